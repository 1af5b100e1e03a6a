"""Puts measurements into the docs, as tables after markers."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

Table = list[list[str]]


@dataclass(frozen=True)
class Point:
    x: float
    mean: float
    error: float

    def __str__(self) -> str:
        digits = 3 if self.mean < 1 else 2 if self.mean < 100 else 0
        return f"{self.mean:.{digits}f} ± {self.error:.{digits}f}"


def markdown(table: Table) -> str:
    rows = [table[0], ["---"] * len(table[0]), *table[1:]]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def replace_tables(page: Path, tables: dict[str, Table]) -> None:
    """A table follows the line `<!-- NAME -->`."""
    text = page.read_text()
    for name, table in tables.items():
        marker = f"<!-- {name} -->\n"
        text, found = re.subn(rf"{marker}(\|.*\n)*", marker + markdown(table), text)
        if found != 1:
            raise ValueError(f"{page} has no single place for the table {name}")
    page.write_text(text)
