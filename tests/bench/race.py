"""Races popjit against handwritten C++: whole processes, in turn, on one core.

usage: race.py BUILD_FOLDER [WORD...]   runs the rows whose names contain any WORD
"""

import json
import os
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
START_UP_LIMIT = 0.1
# The best of several rounds is kept, since other work on the machine only ever adds time.
ROUNDS = 3
SECONDS_PER_ROW = 60


@dataclass(frozen=True)
class Row:
    name: str
    baseline: str
    popjit: str
    stop: str
    share: float
    bytes_per_agent: float = float("inf")
    megabytes: float = float("inf")


LINE = "protocols/paper/spanning_line.pp"
OPTIMAL = "protocols/paper/optimal_line.pp"
CYCLE = "tests/bench/cycle.pp --engine step"
AT_MAX = "'count(<max>) > 0'"
CLOCK = f"protocols/paper/matching_clock.pp -p max=6 --until {AT_MAX} --goal {AT_MAX}"

ROWS = [
    Row("line 1e7", "line 1e7", f"{LINE} -n 1e7", "silent", 0.5, bytes_per_agent=32),
    Row("line 1e8", "line 1e8", f"{LINE} -n 1e8", "silent", 0.5, bytes_per_agent=32),
    Row("clock 1e6", "clock 1e6 6", f"{CLOCK} -n 1e6", "until", 1.0),
    Row("optimal line 1e6", "clock 1e6 6", f"{OPTIMAL} -n 1e6", "silent", 3.0, megabytes=300),
    Row("cycle 1e4", "cycle 1e4 50000", f"{CYCLE} -n 1e4 --time 50000", "limit", 0.8),
    Row("cycle 1e8", "cycle 1e8 2", f"{CYCLE} -n 1e8 --time 2", "limit", 0.33),
]

START_UPS = {
    "start-up, line 100": f"{LINE} -n 100",
    "start-up, clock 100, step": f"{CLOCK} -n 100 --engine step",
}


@dataclass(frozen=True, order=True)
class Measurement:
    seconds: float
    peak_bytes: int
    output: str


def measure(command: list[str]) -> Measurement:
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{shlex.join(command)} failed")
    return Measurement(time.perf_counter() - start, usage.ru_maxrss * 1024, output)


def popjit_command(build: Path, arguments: str) -> list[str]:
    return [str(build / "popjit"), "run", *shlex.split(arguments), "--seed", "1", "--json"]


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def race(build: Path, row: Row) -> bool:
    theirs: list[Measurement] = []
    ours: list[Measurement] = []
    while len(ours) < ROUNDS and sum(run.seconds for run in theirs + ours) < SECONDS_PER_ROW:
        theirs.append(measure([str(build / "tests/handwritten"), *row.baseline.split()]))
        ours.append(measure(popjit_command(build, row.popjit)))
    baseline, best = min(theirs), min(ours)
    result = json.loads(best.output)
    if result["stop"] != row.stop or result["goal"] is False:
        sys.exit(f"{row.name} did not do its job: {best.output}")
    share = best.seconds / baseline.seconds
    per_agent, megabytes = best.peak_bytes / result["n"], best.peak_bytes / 1e6
    met = share <= row.share and per_agent < row.bytes_per_agent and megabytes < row.megabytes
    print(
        f"{row.name:26} {baseline.seconds:9.2f} s {best.seconds:7.2f} s {share:6.2f} "
        f"{row.share:7.2f} {megabytes:7.0f} {per_agent:8.1f}  {verdict(met)}",
        flush=True,
    )
    return met


def start_up(build: Path, name: str) -> bool:
    seconds = min(measure(popjit_command(build, START_UPS[name])) for _ in range(10)).seconds
    met = seconds < START_UP_LIMIT
    print(f"{name:38} {seconds:7.3f} s {START_UP_LIMIT:12.2f} s {'':16}  {verdict(met)}")
    return met


def main(build: Path, words: list[str]) -> int:
    def is_wanted(name: str) -> bool:
        return not words or any(word in name for word in words)

    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"{'':26} handwritten    popjit  share  target      MB  B/agent")
    results = [race(build, row) for row in ROWS if is_wanted(row.name)]
    results += [start_up(build, name) for name in START_UPS if is_wanted(name)]
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2:]))
