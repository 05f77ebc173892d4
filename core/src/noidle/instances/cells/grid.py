"""Rows of text cells: the common form of CSV, plain text and worksheets."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from noidle.errors import InputError, listing, note
from noidle.instances.cells.numbers import is_number, parse_amounts, plain
from noidle.instances.cells.words import stem
from noidle.instances.hints import Hints
from noidle.problem.instance import Instance
from noidle.problem.limits import check_size


class Row(NamedTuple):
    """A row that is not empty, with its number in the file. Trailing empty cells are cut."""

    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def numbers(self) -> int:
        return sum(map(is_number, self.cells))

    @property
    def text(self) -> str:
        return " ".join(map(plain, self.filled))


@dataclass(frozen=True)
class Source:
    """Where rows come from. `separator` is " " for white space, and None outside text files."""

    label: str
    name: str
    hints: Hints
    separator: str | None = None

    def at(self, row: Row, column: str | int | None = None) -> str:
        place = f"{self.label}, row {row.number}"
        if column is None:
            return place
        return f"{place}, column {column + 1 if isinstance(column, int) else column}"


def tidy(text: str) -> str:
    """Single spaces, and accents composed, so that names which look equal are equal."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def make_rows(numbered: Iterable[tuple[int, Iterable[str]]]) -> Iterator[Row]:
    # Equal cells share one string, which keeps two million of them small.
    shared: dict[str, str] = {}
    for number, raw in numbered:
        cells = [shared.get(cell) or shared.setdefault(cell, tidy(cell)) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells)


def build_instance(
    source: Source,
    rows: Sequence[Row],
    columns: Sequence[int],
    *,
    rows_are_jobs: bool,
    row_names: Sequence[str] = (),
    column_names: Sequence[str] = (),
) -> Instance:
    """The shop whose times stand in these columns of these rows."""
    shape = (len(rows), len(columns))
    check_shape(source, *(shape if rows_are_jobs else shape[::-1]))
    cells = [[row.cell(column) for column in columns] for row in rows]

    def locate(cell: str) -> str:
        row, at = next(
            (row, line.index(cell)) for row, line in zip(rows, cells, strict=True) if cell in line
        )
        return source.at(row, column_names[at] if column_names else columns[at])

    every = (cell for line in cells for cell in line)
    amounts = parse_amounts(every, locate, source.hints.decimal, source.separator)
    _note_machine_order(source, column_names if rows_are_jobs else row_names)
    times = [tuple(map(amounts.ticks.__getitem__, line)) for line in cells]
    return located_instance(
        source,
        times=times if rows_are_jobs else list(zip(*times, strict=True)),
        job_names=row_names if rows_are_jobs else column_names,
        machine_names=column_names if rows_are_jobs else row_names,
        unit=amounts.unit,
    )


def _note_machine_order(source: Source, names: Sequence[str]) -> None:
    numbers = [re.fullmatch(r"\D*(\d{1,9})", name) for name in names]
    if len({stem(name) for name in names}) == 1 and all(numbers):
        found = [int(number[1]) for number in numbers if number]
        if found != sorted(found):
            note(f"{source.label}: jobs pass the machines in the file's order: {listing(names)}")


def check_shape(source: Source, jobs: int, machines: int) -> None:
    try:
        check_size(jobs, machines)
    except InputError as error:
        raise InputError(f"{source.label}: {error}") from None


def located_instance(source: Source, **fields: object) -> Instance:
    try:
        return Instance(name=source.name, **fields)
    except InputError as error:
        raise InputError(f"{source.label}: {error}") from None
