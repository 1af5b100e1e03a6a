"""The two workloads with edges, as NFsim runs them."""

import subprocess
import sys
import tempfile
from math import log
from pathlib import Path

from measure import Measurement, measure

FLIPPING_TIME = 5_000_000

MODEL = """begin model
begin molecule types
A({sites})
end molecule types
begin seed species
{seeds}
end seed species
begin observables
Molecules Done A({done})
end observables
begin reaction rules
{rules}
end reaction rules
end model
writeXML()
"""


def model(workload: str, n: int) -> str:
    # A pair of agents meets at this rate in parallel time.
    rate = 2 / (n - 1)
    if workload == "line":
        return MODEL.format(
            sites="s~L~F~H~T~R,l,r",
            seeds=f"A(s~L,l,r) 1\nA(s~F,l,r) {n - 1}",
            done="s~R",
            rules=f"A(s~L,r) + A(s~F,l) -> A(s~T,r!1).A(s~H,l!1) {rate}\n"
            f"A(s~H,r) + A(s~F,l) -> A(s~R,r!1).A(s~H,l!1) {rate}",
        )
    return MODEL.format(
        sites="s~S~A~B,p",
        seeds=f"A(s~S,p) {n}",
        done="p!+",
        rules=f"A(s~S,p) + A(s~S,p) -> A(s~A,p!1).A(s~B,p!1) {rate / 2}\n"
        f"A(s~A,p!1).A(s~B,p!1) -> A(s~B,p!1).A(s~A,p!1) {rate}",
    )


def run(peers: Path, workload: str, n: int, limit: float) -> Measurement:
    tools = next(peers.glob("lib/*/site-packages/bionetgen/bng-linux"))
    # Looking no further than a rule reaches is what keeps NFsim fast on a long line.
    options = ["-cb", "-utl", "1"] if workload == "line" else ["-utl", "2"]
    end = n * log(n) if workload == "line" else FLIPPING_TIME
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.bngl").write_text(model(workload, n))
        translate = ["perl", str(tools / "BNG2.pl"), "model.bngl"]
        subprocess.run(translate, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        command = [str(tools / "bin/NFsim"), "-xml", "model.xml", "-o", "out", "-oSteps", "1"]
        command += ["-sim", str(round(end)), "-gml", str(2 * n), "-seed", "1", *options]
        measured = measure(command, limit, folder)
        if measured.finished and float((folder / "out").read_text().split()[-1]) < n - 10:
            sys.exit(f"NFsim did not finish the {workload}")
    return measured
