"""A report before it has a format."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Cell:
    """What a reader sees, and the numbers behind it for spreadsheets, by name."""

    text: str
    numbers: Mapping[str, float | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    """`key` names the table in files. Its first `fixed` columns repeat when it is split.

    A `detail` table is left out of the terminal.
    """

    key: str
    title: str
    headers: list[str]
    rows: list[list[Cell]]
    fixed: int = 1
    totals: bool = False
    detail: bool = False

    def is_numeric(self, column: int) -> bool:
        return any(row[column].numbers for row in self.rows)

    def panels(self, widths: list[int], room: int) -> Iterator[list[int]]:
        """The columns of as few, equally full parts as keep each within the room."""
        fixed, rest = list(range(self.fixed)), list(range(self.fixed, len(self.headers)))
        for count in range(1, len(rest) + 1):
            size = -(-len(rest) // count)
            parts = [fixed + rest[at : at + size] for at in range(0, len(rest), size)]
            if size == 1 or all(sum(widths[column] for column in part) <= room for part in parts):
                yield from parts
                return
        yield fixed


@dataclass(frozen=True)
class Chart:
    key: str
    title: str
    draw: Callable[[], "Figure"]


@dataclass(frozen=True)
class Alert:
    text: str


@dataclass(frozen=True)
class Section:
    title: str
    parts: list[str | Alert | Table | Chart]
    # What opens a page is seen in a terminal only if it comes last.
    closes_in_the_terminal: bool = False
    # Other sections have tables of the same titles.
    names_its_tables: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    sections: list[Section]

    @property
    def tables(self) -> list[Table]:
        return [
            part for section in self.sections for part in section.parts if isinstance(part, Table)
        ]


def count_cell(count: int) -> Cell:
    return Cell(str(count), {"": count})


def number_cell(value: float | None, digits: int = 2) -> Cell:
    """A value too small for the digits gets more of them, so that it does not read as zero."""
    if value is None:
        return Cell("-", {"": None})
    value = round(value, 9) + 0.0
    if digits == 2 and 0 < abs(value) < 0.095:
        digits += 1
    text = f"{value:.{digits}f}"
    return Cell(f"<{10.0**-digits:.{digits}f}" if value > 0 == float(text) else text, {"": value})
