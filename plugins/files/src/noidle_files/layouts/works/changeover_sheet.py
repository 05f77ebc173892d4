"""A machine's sheet of changeovers, a list or a matrix, as one flat list of entries."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from noidle.errors import InputError, note, quote
from noidle_files.cells.grid import Row, Source, note_hidden, note_left_out
from noidle_files.cells.numbers import plain
from noidle_files.cells.words import is_setup, only
from noidle_files.layouts.works import directions
from noidle_files.layouts.works.sheets import HEADER_WITHIN, Table, table_at, table_under

_LIST = ("From", "To", "Time")


class Entries(NamedTuple):
    """From one kind to another takes the time in a cell, which may be empty."""

    ones: list[str]
    others: list[str]
    cells: list[str]
    place: Callable[[int], str]
    unit: str | None


def read_entries(
    source: Source, rows: list[Row], kinds: Collection[str], names: Collection[str]
) -> Entries:
    """`kinds` are those of the orders, folded. `names` may stand in labels: the machine's, say."""
    named = table_under(source, rows, "From", quiet=True)
    if named and all(map(named.column, _LIST)):
        return _listed(table_at(source, rows, rows.index(named.header)), _LIST)
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        labels = list(map(plain, row.filled))
        if len(labels) < 2:
            continue
        if not any(label.casefold() in kinds for label in labels):
            if headings := _headings_of_a_list(labels):
                return _listed(table_at(source, rows, at), headings)
            if all(directions.is_plain(label, names) for label in labels):
                continue
        if at + 1 < len(rows):
            return _from_a_matrix(source, rows, at, names)
    raise InputError(
        f"{source.label}: it needs a matrix, with the kinds over the columns and before the "
        "rows, or the columns From, To and Time"
    )


def _headings_of_a_list(labels: list[str]) -> tuple[str, ...] | None:
    """Those that stand for From, To and Time, as in "Von", "Nach" and "Minuten"."""
    ones = [label for label in labels if directions.sides_in(label) == ["from"]]
    others = [label for label in labels if directions.sides_in(label) == ["to"]]
    times = [
        label
        for label in labels
        if not directions.sides_in(label)
        and (is_setup(label) or only(label, "time", "filler") or directions.unit_of(label))
    ]
    return (*ones, *others, *times) if len(ones) == len(others) == len(times) == 1 else None


def _listed(table: Table, headings: tuple[str, ...]) -> Entries:
    table.allow_only(headings)
    ones, others, cells = ([cell for cell, _ in table.cells(name)] for name in headings)
    time = table.column(headings[-1])
    assert time is not None
    return Entries(ones, others, cells, time.place, directions.unit_of(time.heading))


def _from_a_matrix(source: Source, rows: list[Row], at: int, names: Collection[str]) -> Entries:
    titles, header, body = rows[:at], rows[at], rows[at + 1 :]
    note_hidden(body, source)
    first = min(row.cells.index(next(filter(None, row.cells))) for row in body)
    margin = _margin(header, body, first)
    if margin:
        first += 1
    width = max(len(row.cells) for row in rows[at:])
    columns = [
        column
        for column in range(first + 1, width)
        if header.cell(column) or any(row.cell(column) for row in body)
    ]

    def place(entry: int) -> str:
        row, column = body[entry // len(columns)], columns[entry % len(columns)]
        return source.at(row, plain(header.cell(column)) or column)

    downwards: list[str] = []
    cells: list[str] = []
    for row in body:
        downwards += [row.cell(first)] * len(columns)
        cells += map((row.cells + [""] * (width - len(row.cells))).__getitem__, columns)
    across = list(map(header.cell, columns)) * len(body)
    corner = Row(header.number, [*header.cells[: first + 1], margin])
    unit = next(filter(None, (directions.unit_of(row.text) for row in (corner, *titles))), None)
    unread = [row for row in titles if not _is_heeded(row.text, unit, names)]
    note_left_out(unread, source, "stands above the header")
    if _side_of_rows(source, corner, titles, names) == "to":
        return Entries(across, downwards, cells, place, unit)
    return Entries(downwards, across, cells, place, unit)


def _margin(header: Row, body: list[Row], column: int) -> str:
    """A label such as "From" in a column of its own, left of the kinds."""
    labels = list({row.cell(column) for row in body} - {""})
    is_label = len(labels) == 1 and directions.sides_in(labels[0]) and not header.cell(column + 1)
    return labels[0] if is_label else ""


def _is_heeded(title: str, unit: str | None, names: Collection[str]) -> bool:
    if own := directions.unit_of(title):
        return own == unit
    return directions.is_plain(title, names) or directions.side_by_axes(title) is not None


def _side_of_rows(
    source: Source, corner: Row, titles: list[Row], names: Collection[str]
) -> directions.Side:
    side, is_certain = directions.side_of_rows(
        corner.text, [" / ".join(row.filled) for row in titles]
    )
    if side == "to" or not is_certain or not directions.is_plain(corner.text, names):
        way = {"from": "row to that of the column", "to": "column to that of the row"}[side]
        other = {"from": "To \\ from", "to": "From \\ to"}[side]
        with_corner = f"with {quote(corner.text)} in the corner, " if corner.text else ""
        note(
            f"{source.at(corner)}: {with_corner}each time is read from the kind of the {way}; for "
            f'the other way, type "{other}" in the corner'
        )
    return side
