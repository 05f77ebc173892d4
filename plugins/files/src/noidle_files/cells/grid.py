"""Rows of text cells: the common form of CSV, plain text and worksheets."""

import contextlib
import functools
import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import Hints, check_size, listing, note, quote
from noidle_files.cells.numbers import is_number, plain


class Row(NamedTuple):
    """A row that is not empty, with its number in the file. Trailing empty cells are cut."""

    number: int
    cells: list[str]

    @property
    def first_column(self) -> int:
        """The column of its first cell that is not empty."""
        return self.cells.index(self.filled[0])

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @property
    def numbers(self) -> int:
        """How many of its cells are numbers."""
        # Most rows of a large file are nothing but digits.
        joined = "".join(self.cells)
        if joined.isascii() and joined.isdecimal():
            return len(self.cells) - self.cells.count("")
        return sum(map(is_number, self.cells))

    @property
    def text(self) -> str:
        """Its cells as a reader would see them, with spaces between."""
        text = " ".join(self.filled)
        # The marks that `plain` removes are not ASCII, so most rows need no second pass.
        return text if text.isascii() else " ".join(map(plain, self.filled))


@dataclass(frozen=True)
class Source:
    """Where rows come from. `separator` is " " for white space, and None outside text files."""

    label: str
    name: str
    hints: Hints
    separator: str | None = None
    hidden_rows: Container[int] = ()  # by number
    hidden_columns: Container[int] = ()  # from 0
    hides_errors: bool = False  # whether an error such as #N/A comes as an empty cell
    stage_of: Mapping[str, str] = field(default_factory=dict)  # by machine, where one is stated

    def at(self, row: Row, column: str | int | None = None) -> str:
        """The place of a row or a cell, for a message. A column is a heading or counts from 0."""
        place = f"{self.label}, row {row.number}"
        if column is None:
            return place
        if isinstance(column, int):
            column += 1
        return f"{place}, column {column}"


def tidy(text: str) -> str:
    """Single spaces, and accents composed, so that names which look equal are equal."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def make_rows(numbered: Iterable[tuple[int, Iterable[str]]]) -> Iterator[Row]:
    """The rows that are not empty, with their cells tidied."""
    # Equal cells are tidied once and share one string, which keeps two million of them small.
    tidied = functools.cache(tidy)
    for number, raw in numbered:
        if cells := trimmed(list(map(tidied, raw))):
            yield Row(number, cells)


def trimmed(cells: list[str]) -> list[str]:
    """Remove the empty cells at the end of this very list, and give it back."""
    while cells and not cells[-1]:
        cells.pop()
    return cells


class Field(NamedTuple):
    """One cell a job under one heading: a table's column, or a row where the rows are machines."""

    heading: str
    cells: Sequence[str]
    place: Callable[[int], str]  # gives the place of a job's cell
    number: int  # from 1, as a flag may name it
    unit: str = ""  # its cell in a row of units
    hidden: bool = False
    head: str = ""  # the heading's place
    typed: bool = True  # False for a list of values, where nothing has to be guessed
    unmultiplied: Container[int] = ()  # the jobs whose times no quantity multiplies
    matrix: Sequence[Row] = ()  # the rows of a matrix that it has in place of cells

    def place_of(self, cell: str) -> str:
        """The place of the first cell with this text."""
        return self.place(list(self.cells).index(cell))


def column_field(source: Source, rows: Sequence[Row], column: int, heading: str = "") -> Field:
    return Field(
        heading,
        [row.cell(column) for row in rows],
        lambda job: source.at(rows[job], heading or column),
        column + 1,
        hidden=column in source.hidden_columns,
    )


def row_field(
    source: Source, row: Row, columns: Sequence[int], heading: str = "", names: Sequence[str] = ()
) -> Field:
    return Field(
        heading,
        [row.cell(column) for column in columns],
        lambda job: source.at(row, names[job] if names else columns[job]),
        row.number,
    )


def note_hidden(rows: Iterable[Row], source: Source) -> None:
    if hidden := [str(row.number) for row in rows if row.number in source.hidden_rows]:
        note(
            f"{source.label}: hidden or filtered rows are read too: {listing(hidden, 8)}; delete "
            "them if they do not belong"
        )


def note_left_out(rows: Iterable[Row], source: Source, why: str) -> None:
    for row in rows:
        note(f"{source.at(row)}: {quote(row.text)} {why}, and is left out")


@contextlib.contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Put the place before the message of any `InputError` that is raised within."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def check_shape(source: Source, jobs: int, machines: int) -> None:
    with errors_at(source.label):
        check_size(jobs, machines)
