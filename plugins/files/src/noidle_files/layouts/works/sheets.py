"""The sheets of a works' workbook, as tables with named columns."""

import difflib
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import names_like, note, quote, why_unmodelled
from noidle_files.cells.grid import Field, Row, Source, column_field, note_hidden, note_left_out
from noidle_files.cells.numbers import NO_STORED_VALUE, plain

# A header may stand under titles and remarks, but within so many rows.
HEADER_WITHIN = 30
# A heading with such a part is probably meant as that column.
_BY_PART = {
    **dict.fromkeys(("relight", "relit"), "Relight"),
    "paus": "May pause",
    **dict.fromkeys(("stag", "group", "parallel"), "Stage"),
}


class Cell(NamedTuple):
    text: str
    place: str


class SheetRows(NamedTuple):
    """A sheet that has been read, but whose header is not yet known."""

    source: Source
    rows: list[Row]


@dataclass(frozen=True)
class Table:
    source: Source
    header: Row
    rows: list[Row]

    @cached_property
    def fields(self) -> list[Field]:
        """The columns that have a heading."""
        fields = []
        for column, heading in enumerate(self.header.cells):
            if heading:
                field = column_field(self.source, self.rows, column, plain(heading))
                fields.append(field._replace(head=self.source.at(self.header, column)))
        return fields

    def column(self, name: str) -> Field | None:
        """The column of this name, whatever its letter case, hyphens and unit in brackets."""
        headings = [_folded(plain(cell)) for cell in self.header.cells]
        found = names_like(headings, _folded(name)) if name else []
        if len(found) > 1:
            raise InputError(
                f"{self.source.at(self.header)}: two columns are called {name}; keep one"
            )
        for field in self.fields:
            if field.number - 1 in found:
                return field
        return None

    def texts(self, name: str) -> list[str]:
        """What each row has in that column. All are empty if the column is not there."""
        field = self.column(name)
        if field is None:
            return [""] * len(self.rows)
        if NO_STORED_VALUE in field.cells:
            place = field.place_of(NO_STORED_VALUE)
            raise InputError(f"{place}: the formula has no stored value; recalculate and save it")
        return list(field.cells)

    def cells(self, name: str) -> list[Cell]:
        """As `texts`, each with its place."""
        places = (self.source.at(row, name) for row in self.rows)
        return list(map(Cell, self.texts(name), places))

    def rows_by_name(self, column: str) -> dict[str, int]:
        """Each row's index by its name in lower case. No name may be missing or stand twice."""
        rows: dict[str, int] = {}
        for at, (text, place) in enumerate(self.cells(column)):
            if not text:
                raise InputError(f"{place}: the cell is empty; fill it in, or delete the row")
            earlier = rows.setdefault(plain(text).casefold(), at)
            if earlier != at:
                raise InputError(
                    f"{place}: duplicate name {quote(plain(text))}, also in row "
                    f"{self.rows[earlier].number}; give each row its own"
                )
        return rows

    def others(self, known: Iterable[str]) -> list[Field]:
        """The columns that have none of these names."""
        taken = {field.number for name in known if (field := self.column(name))}
        return [field for field in self.fields if field.number not in taken]

    def allow_only(self, known: Sequence[str]) -> None:
        """Note each other column with content, and refuse one that looks like a misspelling."""
        missing = [name for name in known if not self.column(name)]
        # Too many ordinary words, such as State and Storage, are spelled nearly like Stage.
        may_be_misspelt = [name for name in missing if name != "Stage"]
        for field in self.others(known):
            if not any(field.cells):
                continue
            if reason := why_unmodelled(field.heading):
                note(f"{field.head}: {quote(field.heading)} plays no part, as {reason}")
            elif near := nearest(field.heading, may_be_misspelt):
                raise InputError(
                    f"{field.head}: unknown column {quote(field.heading)}; did you mean {near}?"
                )
            elif (meant := _meant(field.heading)) in missing:
                note(
                    f"{field.head}: {quote(field.heading)} is a column that plays no part; the one "
                    f"that counts is called {meant}"
                )
            else:
                note(f"{field.head}: {quote(field.heading)} is a column that plays no part")


def _meant(heading: str) -> str | None:
    return next((name for part, name in _BY_PART.items() if part in _folded(heading)), None)


def table_under(source: Source, rows: list[Row], name: str, quiet: bool = False) -> Table | None:
    """The table whose header is the first row with that column, or None if no row has it.

    A `quiet` one is only for a look at its header, and gives no notes.
    """
    found = [
        at
        for at, row in enumerate(rows[:HEADER_WITHIN])
        if names_like(list(map(plain, row.cells)), name)
    ]
    if not found:
        return None
    at = found[0]
    # That word alone may be a title over the real header.
    if len(rows[at].filled) == 1 and len(found) > 1 and len(rows[found[1]].filled) > 1:
        at = found[1]
    if quiet:
        return Table(source, rows[at], rows[at + 1 :])
    return table_at(source, rows, at)


def table_at(source: Source, rows: list[Row], at: int) -> Table:
    """The table with that row as its header. Notes name what stands outside it."""
    header, body = rows[at], rows[at + 1 :]
    note_left_out(rows[:at], source, "stands above the header")
    note_hidden(body, source)
    headed = {column for column, cell in enumerate(header.cells) if cell}
    note_loose(body, headed, source, "has no header")
    return Table(source, header, [row for row in body if any(map(row.cell, headed))])


def note_loose(rows: Iterable[Row], used: Container[int], source: Source, why: str) -> None:
    """Note each cell that stands outside the `used` columns."""
    for row in rows:
        for column, cell in enumerate(row.cells):
            if cell and column not in used:
                note(f"{source.at(row, column)}: {quote(plain(cell))} {why}, and is left out")


def nearest(name: str, known: Sequence[str]) -> str | None:
    """The known name of which this one may be a misspelling."""
    by_folded = {_folded(one): one for one in known}
    near = difflib.get_close_matches(_folded(name.partition("(")[0]), by_folded, n=1, cutoff=0.78)
    return by_folded[near[0]] if near else None


def _folded(name: str) -> str:
    return "".join(sign for sign in name.casefold() if sign not in " -_?:")
