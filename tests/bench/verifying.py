"""How fast `verify` is: whole processes, with the search, the components and the solve."""

from collections.abc import Callable, Iterator
from pathlib import Path

from measure import duration, verdict, verify

BACKUP = "protocols/paper/spanning_line_backup.pp"
LINK_BYTES = 12
# The arguments, the most seconds, and the fewest configurations a second.
ROWS = {
    "line with backup rules, 20": (f"{BACKUP} -n 20", 5, 1e5),
    "line with backup rules, 26": (f"{BACKUP} -n 26", None, 1e5),
    "replication of 101, 14": ("protocols/paper/replication.pp -p word=101 -n 14", None, 1e5),
    "Global-Star, 7": ("protocols/classic/global_star.pp -n 7", None, 1e5),
    "two infections, no edges, 3,000": ("tests/bench/infections.pp -n 3000", None, 2e6),
    "majority, no edges, 300": ("tests/bench/majority.pp -n 300", None, 2e6),
}


def verification(build: Path, is_wanted: Callable[[str], bool]) -> Iterator[list[str]]:
    yield ["Protocol, n", "Configurations", "Time", "Each second", "Bytes each"]
    idle = verify(build, f"{BACKUP} -n 2").peak_bytes
    for name, (arguments, seconds, rate) in ROWS.items():
        if not is_wanted(name):
            continue
        run = min(verify(build, arguments) for _ in range(2))
        result = run.first_result()
        found = result["configurations"]
        each = (run.peak_bytes - idle - LINK_BYTES * result["transitions"]) / found
        yield [
            name,
            f"{found:,}",
            duration(run.seconds) + (f": {verdict(run.seconds <= seconds)}" if seconds else ""),
            f"{found / run.seconds:,.0f}: {verdict(found / run.seconds >= rate)}",
            f"{each:,.0f}: {verdict(each < 150)}",
        ]
