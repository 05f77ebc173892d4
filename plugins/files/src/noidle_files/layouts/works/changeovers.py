"""One machine's changeovers, from its row of the sheet Line and from its own sheet."""

from fractions import Fraction
from typing import Any

from noidle.errors import InputError, note, quote, unknown
from noidle.problem.instance import Instance
from noidle_files.cells.grid import Field, Row, Source
from noidle_files.cells.numbers import plain
from noidle_files.cells.units import unit_in
from noidle_files.layouts.works.rules import by_kind, kinds_in
from noidle_files.layouts.works.sheets import table_under
from noidle_files.layouts.works.ticks import exact_ticks

Cell = tuple[str, str]  # with its place
_NONE = ("-", "\N{EN DASH}", "\N{EM DASH}", "x")


def read_changeovers(
    shop: Instance,
    column: Field,
    usual: Fraction | None,
    before: Cell,
    sheet: tuple[Source, list[Row]] | None,
) -> dict[str, Any]:
    """`usual` is the time of any change that the sheet does not have."""
    jobs = kinds_in(column)
    names, times = _listed(shop, *sheet) if sheet else ({}, {})
    spelled = {kind.casefold(): kind for kind in jobs}
    opening = spelled.get(plain(before[0]).casefold(), plain(before[0]))
    places = {kind: column.place(jobs.index(kind)) for kind in spelled.values()}
    for kind, place in (
        places | ({opening: before[1]} if opening not in ("", *places) else {})
    ).items():
        if kind.casefold() in names or (sheet is None and kind in places):
            continue
        if usual is None:
            raise InputError(
                f"{place}: {unknown('kind', kind, names.values())}; or add it to its changeovers"
            )
        note(f"{place}: {quote(kind)} has no changeovers of its own, and takes the usual time")

    def needs(one: str, other: str) -> Fraction:
        time = times.get((one.casefold(), other.casefold()), Fraction() if one == other else usual)
        if time is None:
            assert sheet is not None
            raise InputError(
                f"{sheet[0].label}: the changeover from {quote(one)} to {quote(other)} is missing; "
                "add it, or give a usual time under Changeover on the sheet Line"
            )
        return time

    return by_kind(jobs, needs, column.head, opening or None)


def _listed(
    shop: Instance, source: Source, rows: list[Row]
) -> tuple[dict[str, str], dict[tuple[str, str], Fraction]]:
    """The kinds by their folded names, and the times from one to another."""
    table = table_under(source, rows, "From")
    if table and table.column("To") and (time := table.column("Time")):
        columns = (table.cells(name) for name in ("From", "To", "Time"))
        entries = [(one, other, *cell) for (one, _), (other, _), cell in zip(*columns, strict=True)]
        unit = unit_in(time.heading)
    else:
        entries, unit = _from_a_matrix(source, rows)
    names: dict[str, str] = {}
    cells: dict[tuple[str, str], Cell] = {}
    for one, other, cell, place in entries:
        if not (one and other):
            raise InputError(f"{place}: this time lacks the kind that it is from or to")
        names |= {plain(kind).casefold(): plain(kind) for kind in (one, other)}
        pair = plain(one).casefold(), plain(other).casefold()
        if pair in cells:
            raise InputError(
                f"{place}: from {quote(plain(one))} to {quote(plain(other))} stands twice"
            )
        if cell and not (cell.casefold() in _NONE and pair[0] == pair[1]):
            cells[pair] = cell, place
    places = dict(reversed(cells.values()))
    exact = exact_ticks(shop, places, places.__getitem__, unit, source)
    return names, {pair: exact[cell] for pair, (cell, _) in cells.items()}


def _from_a_matrix(source: Source, rows: list[Row]) -> tuple[list[tuple[str, ...]], str | None]:
    """Its header is the first row with several cells. A unit stands in the corner or a title."""
    at = next((at for at, row in enumerate(rows[:-1]) if len(row.filled) > 1), None)
    if at is None:
        raise InputError(
            f"{source.label}: it needs a matrix, with the kinds over the columns and before the "
            "rows, or the columns From, To and Time"
        )
    header, body = rows[at], rows[at + 1 :]
    first = min(row.cells.index(row.filled[0]) for row in body)
    entries = [
        (row.cell(first), kind, row.cell(column), source.at(row, plain(kind) or column))
        for row in body
        for column in range(first + 1, max(len(header.cells), len(row.cells)))
        if (kind := header.cell(column)) or row.cell(column)
    ]
    titles = [header.cell(first), *(row.text for row in rows[:at])]
    return list(entries), next(filter(None, map(unit_in, titles)), None)
