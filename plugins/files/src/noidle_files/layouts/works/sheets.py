"""The sheets of a works' workbook, as tables with named columns."""

import difflib
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from noidle.errors import InputError, note, quote
from noidle.problem.naming import names_like
from noidle.problem.unmodelled import why_unmodelled
from noidle_files.cells.grid import Field, Row, Source, column_field, note_hidden, note_left_out
from noidle_files.cells.numbers import NO_STORED_VALUE, plain

HEADER_WITHIN = 30
Cell = tuple[str, str]  # with its place
Sheet = tuple[Source, list[Row]]


@dataclass(frozen=True)
class Table:
    source: Source
    header: Row
    rows: list[Row]

    @cached_property
    def fields(self) -> list[Field]:
        return [
            column_field(self.source, self.rows, at, plain(cell))._replace(
                head=self.source.at(self.header, at)
            )
            for at, cell in enumerate(self.header.cells)
            if cell
        ]

    def column(self, name: str) -> Field | None:
        """Whatever its letter case, its hyphens and its unit in brackets."""
        headings = [_folded(plain(cell)) for cell in self.header.cells]
        found = names_like(headings, _folded(name)) if name else []
        if len(found) > 1:
            raise InputError(
                f"{self.source.at(self.header)}: two columns are called {name}; keep one"
            )
        return next((field for field in self.fields if [field.number - 1] == found), None)

    def cells(self, name: str) -> list[Cell]:
        """With their places. They are empty if the column is not there."""
        field = self.column(name)
        cells = field.cells if field else [""] * len(self.rows)
        if field and NO_STORED_VALUE in cells:
            place = field.place_of(NO_STORED_VALUE)
            raise InputError(f"{place}: the formula has no stored value; recalculate and save it")
        return [
            (cell, self.source.at(row, name)) for cell, row in zip(cells, self.rows, strict=True)
        ]

    def keys(self, name: str) -> dict[str, int]:
        """The rows by that column, whose cells must be filled and differ."""
        seen: dict[str, int] = {}
        for at, (cell, place) in enumerate(self.cells(name)):
            if not cell:
                raise InputError(f"{place}: the cell is empty; fill it in, or delete the row")
            if (earlier := seen.setdefault(plain(cell).casefold(), at)) != at:
                raise InputError(
                    f"{place}: duplicate name {quote(plain(cell))}, also in row "
                    f"{self.rows[earlier].number}; give each row its own"
                )
        return seen

    def others(self, known: Iterable[str]) -> list[Field]:
        taken = {field.number for name in known if (field := self.column(name))}
        return [field for field in self.fields if field.number not in taken]

    def allow_only(self, known: Sequence[str]) -> None:
        for field in (field for field in self.others(known) if any(field.cells)):
            if reason := why_unmodelled(field.heading):
                note(f"{field.head}: {quote(field.heading)} plays no part, as {reason}")
            elif near := nearest(field.heading, [name for name in known if not self.column(name)]):
                raise InputError(
                    f"{field.head}: unknown column {quote(field.heading)}; did you mean {near}?"
                )
            else:
                note(f"{field.head}: {quote(field.heading)} is a column that plays no part")


def table_under(source: Source, rows: list[Row], name: str, quiet: bool = False) -> Table | None:
    """Its header is the first row with that column, unless that is a title over another."""
    found = [
        at
        for at, row in enumerate(rows[:HEADER_WITHIN])
        if names_like(list(map(plain, row.cells)), name)
    ]
    if not found:
        return None
    at = next((at for at in found[:2] if len(rows[at].filled) > 1), found[0])
    return Table(source, rows[at], rows[at + 1 :]) if quiet else table_at(source, rows, at)


def table_at(source: Source, rows: list[Row], at: int) -> Table:
    """With that row as its header. Notes name what stands outside it."""
    header, body = rows[at], rows[at + 1 :]
    note_left_out(rows[:at], source, "stands above the header")
    note_hidden(body, source)
    headed = {at for at, cell in enumerate(header.cells) if cell}
    note_loose(body, headed, source, "has no header")
    return Table(source, header, [row for row in body if any(map(row.cell, headed))])


def note_loose(rows: Iterable[Row], used: Container[int], source: Source, why: str) -> None:
    """The cells in other columns."""
    for row in rows:
        for column, cell in enumerate(row.cells):
            if cell and column not in used:
                note(f"{source.at(row, column)}: {quote(plain(cell))} {why}, and is left out")


def nearest(name: str, known: Sequence[str]) -> str | None:
    by_folded = {_folded(one): one for one in known}
    near = difflib.get_close_matches(_folded(name.partition("(")[0]), by_folded, n=1, cutoff=0.78)
    return by_folded[near[0]] if near else None


def _folded(name: str) -> str:
    return "".join(sign for sign in name.casefold() if sign not in " -_?:")
