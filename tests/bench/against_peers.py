"""Races popjit against ppsim, batss, rebop and NFsim."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import ceil, inf
from pathlib import Path

import nfsim
from measure import Measurement, duration, measure, popjit, verdict

PYTHON_PEERS = ["ppsim multibatch", "ppsim gillespie", "batss", "rebop"]
SHORT_ROW = 0.5
# A peer is stopped once it has taken this long, and half again as long as the target asks.
PATIENCE = 12
ALLOWANCE_FOR_START_UP = 5

ARGUMENTS = {
    "majority": "tests/bench/majority.pp --time 10",
    "election": "protocols/paper/leader_election.pp",
    "averaging200": "tests/bench/averaging.pp --time 10",
    "averaging2000": "tests/bench/averaging.pp -p top=2000 --time 10",
    "line": "protocols/paper/spanning_line.pp",
    "flipping": f"tests/bench/flipping.pp --time {nfsim.FLIPPING_TIME}",
}


@dataclass(frozen=True)
class Row:
    workload: str
    power: int
    target: int

    @property
    def name(self) -> str:
        return f"{self.workload.replace('averaging', 'averaging on 0..')}, 1e{self.power}"

    @property
    def has_edges(self) -> bool:
        return self.workload in ("line", "flipping")


ROWS = [
    *(Row("majority", power, 3) for power in (4, 6, 8, 10, 12)),
    *(Row(workload, power, 3) for workload in ("election", "averaging200") for power in (6, 8)),
    Row("averaging2000", 6, 20),
    Row("line", 6, 30),
    Row("flipping", 6, 30),
]


def seconds_by_engine(build: Path, row: Row) -> dict[str, float]:
    """For one trial. A forced engine that takes twice as long as `auto` is left out."""
    arguments = f"{ARGUMENTS[row.workload]} -n 1e{row.power} --jobs 1"
    trials = 1
    while (seconds := popjit(build, f"{arguments} --trials {trials}").seconds) < SHORT_ROW:
        if row.workload == "averaging2000":
            break
        trials = ceil(trials * min(20, 1.4 * SHORT_ROW / seconds))
    best = dict.fromkeys(
        ["auto", "step", "skip", *([] if row.has_edges else ["batch"])], 2 * seconds
    )
    for _ in range(3):
        for engine in list(best):
            run = popjit(build, f"{arguments} --trials {trials} --engine {engine}", 2 * seconds)
            best[engine] = min(best[engine], run.seconds)
            if not run.finished and engine != "auto":
                del best[engine]
    return {engine: total / trials for engine, total in best.items()}


class Peers:
    def __init__(self, build: Path) -> None:
        self.folder = build / "peers"
        # A peer that was wrong, or out of time, is not tried on the same workload at a larger n.
        self.given_up: dict[tuple[str, str], Measurement] = {}

    def time(self, peer: str, row: Row, limit: float) -> Measurement:
        if peer == "NFsim":
            return nfsim.run(self.folder, row.workload, 10**row.power, 6 * limit)
        known = self.given_up.get((peer, row.workload))
        if known and known.seconds >= limit:
            return known
        worker = Path(__file__).with_name("peer_worker.py")
        command = [str(self.folder / "bin/python"), str(worker), peer, row.workload]
        run = measure([*command, str(10**row.power)], limit + ALLOWANCE_FOR_START_UP)
        run = replace(run, seconds=float(run.output.split()[-1]) if run.finished else limit)
        if not run.finished or run.seconds == inf:
            self.given_up[peer, row.workload] = run
        return run


def peers(build: Path, is_wanted: Callable[[str], bool]) -> Iterator[list[str]]:
    yield ["Workload, n", "popjit", "Best forced engine", "Fastest peer", "Ratio", "Target"]
    others = Peers(build)
    for row in (row for row in ROWS if is_wanted(row.name)):
        engines = seconds_by_engine(build, row)
        ours = engines.pop("auto")
        forced = min(engines, key=engines.__getitem__, default=None)
        limit = max(PATIENCE, 1.5 * row.target * ours)
        times: dict[str, Measurement] = {}
        for peer in ["NFsim"] if row.has_edges else PYTHON_PEERS:
            times[peer] = others.time(peer, row, limit)
            print(f"  {row.name}: {peer} {times[peer].seconds:.3g} s", file=sys.stderr)
        name, best = min(times.items(), key=lambda item: item[1].seconds)
        more = "" if best.finished else "> "
        is_close = forced is None or ours <= 1.2 * engines[forced]
        yield [
            row.name,
            duration(ours),
            f"{forced}, {duration(engines[forced])}: {verdict(is_close)}"
            if forced
            else "none near",
            f"{name if best.finished else 'all'}, {more}{duration(best.seconds)}",
            f"{more}{best.seconds / ours:,.1f}",
            f"{row.target}: {verdict(best.seconds >= row.target * ours)}",
        ]
