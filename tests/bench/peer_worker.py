"""Runs one workload in one Python peer, and prints its seconds, without Python's start-up.
It prints `inf` if the peer's result is wrong.

usage: peer_worker.py PEER WORKLOAD N      (in the peers' own environment)
"""

import importlib
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

Rules = dict[tuple[str, str], tuple[str, str]]
Counts = dict[str, int]
# The call that runs a simulation, and the one that reads the counts, given what the first returned.
Run = tuple[Callable[[], Any], Callable[[Any], Counts]]
TIME = 10
SECONDS_OF_REPEATS = 1


def average(one: int, other: int) -> tuple[int, int]:
    return (one + other) // 2, (one + other + 1) // 2


def start_of(workload: str, n: int) -> dict[str, int]:
    if workload == "majority":
        return {"A": n * 51 // 100, "B": n - n * 51 // 100}
    if workload == "election":
        return {"L": n}
    return {"s0": n // 2, f"s{workload.removeprefix('averaging')}": n - n // 2}


def rules_of(workload: str) -> Rules:
    """Each unordered pair that changes the counts, once."""
    if workload == "majority":
        return {("A", "B"): ("U", "U"), ("A", "U"): ("A", "A"), ("B", "U"): ("B", "B")}
    if workload == "election":
        return {("L", "L"): ("L", "F")}
    top = int(workload.removeprefix("averaging"))
    return {
        (f"s{i}", f"s{j}"): (f"s{average(i, j)[0]}", f"s{average(i, j)[1]}")
        for i in range(top + 1)
        for j in range(i + 2, top + 1)
    }


def end_of(workload: str, n: int) -> float:
    # An election is silent by then, but for a chance of e^-200.
    return 100.0 * n if workload == "election" else TIME


def is_plausible(workload: str, n: int, counts: Counts) -> bool:
    if workload == "majority":
        return counts.get("U", 0) < n / 4
    if workload == "election":
        return counts["L"] == 1
    middle = int(workload.removeprefix("averaging")) // 2
    near = [counts.get(f"s{middle + offset}", 0) for offset in range(-20, 21)]
    # At time 10 most agents are near the middle, and they are still spread over many states.
    return sum(near) > n / 2 and sum(count > 0 for count in near) > 10


def simulated(simulation: Any, until: float | None, end: float) -> Run:
    def counts(_: object) -> Counts:
        final = simulation.config_dict
        return {getattr(state, "name", state): count for state, count in final.items()}

    run = partial(simulation.run, until, history_interval=end, stopping_interval=end, timer=False)
    return run, counts


def ppsim(module: Any, workload: str, n: int, method: str) -> Run:
    simulation = module.Simulation(
        start_of(workload, n), rules_of(workload), simulator_method=method
    )
    end = end_of(workload, n)
    until = None if workload == "election" else end
    return simulated(simulation, until, end)


def batss(module: Any, workload: str, n: int) -> Run:
    rules = rules_of(workload)
    names = sorted({state for rule in rules.items() for side in rule for state in side})
    kinds = dict(zip(names, module.species(" ".join(names)), strict=True))
    reactions = [kinds[a] + kinds[b] >> kinds[c] + kinds[d] for (a, b), (c, d) in rules.items()]
    start = {kinds[state]: count for state, count in start_of(workload, n).items()}
    simulation = module.Simulation(start, reactions)
    # At rate 1 in volume n, a pair meets half as often as in parallel time.
    end = 2 * end_of(workload, n)
    return simulated(simulation, end, end)


def rebop(module: Any, workload: str, n: int) -> Run:
    system = module.Gillespie()
    for (one, other), after in rules_of(workload).items():
        system.add_reaction((1 if one == other else 2) / (n - 1), [one, other], list(after))
    is_large = workload.startswith("averaging")
    run = partial(system.run, start_of(workload, n), end_of(workload, n), 1, sparse=is_large)
    return run, lambda history: {state: int(counts[-1]) for state, counts in history.items()}


def main(peer: str, workload: str, n: int) -> None:
    name, _, method = peer.partition(" ")
    module = importlib.import_module(name)
    builders: dict[str, Callable[[], Run]] = {
        "ppsim": partial(ppsim, module, workload, n, method),
        "batss": partial(batss, module, workload, n),
        "rebop": partial(rebop, module, workload, n),
    }
    times: list[float] = []
    first = time.perf_counter()
    while time.perf_counter() - first < SECONDS_OF_REPEATS:
        start = time.perf_counter()
        run, read = builders[name]()
        if workload != "averaging2000":  # Only that row counts the building of the table.
            start = time.perf_counter()
        returned = run()
        times.append(time.perf_counter() - start)
        if not is_plausible(workload, n, read(returned)):
            print("inf")
            return
    print(min(times))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
