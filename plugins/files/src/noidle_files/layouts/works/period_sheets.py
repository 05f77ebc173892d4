"""The sheets Closed and Overtime: one period a row."""

import datetime as dt

from noidle import InputError, Instance
from noidle.toolkit import DatedSpan, note
from noidle_files.cells.dates import Date
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import plain
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.periods import Kind, listed_machines, span_between
from noidle_files.layouts.works.sheets import Cell
from noidle_files.layouts.works.titles import Sheets

_COLUMNS = ("From", "To", "Machine")


def read_periods(
    shop: Instance, kind: Kind, sheets: Sheets, all_machines: list[str]
) -> list[rules.Period]:
    """`all_machines` are those of the sheet Line, of which the shop may have just some."""
    table = sheets.table(kind.sheet, "From")
    if table is None:
        return []
    table.allow_only(_COLUMNS)
    midnights = sheets.shown_midnights(kind.sheet)
    ends = table.column("To")
    periods = []
    for row, begin, end, machine in zip(table.rows, *map(table.cells, _COLUMNS), strict=True):
        machines = listed_machines(shop, plain(machine.text), all_machines, machine.place)
        if machines == []:
            continue
        shows_midnight = ends is not None and (row.number, ends.number - 1) in midnights
        span = _span(shop, begin, end, shows_midnight, kind, sheets.source)
        periods.append(rules.Period(span, machines, table.source.at(row)))
    return periods


def _span(
    shop: Instance, begin: Cell, end: Cell, shows_midnight: bool, kind: Kind, source: Source
) -> DatedSpan:
    """A workbook stores a day as its first midnight, so such an end may mean that or the next.

    It means the first only if the cell shows 00:00 and the period begins at a time of day.
    """
    begins, ends = span_between(shop, begin, end, kind, source)
    last = _date(shop, end, source)
    if last is None or last.time is not None or last.day <= begins:
        return begins, ends
    begins_within_a_day = begins.time() != dt.time()
    if begins_within_a_day and shows_midnight:
        note(
            f"{end.place}: the {kind.noun} ends at the midnight that begins {last.day:%Y-%m-%d}; "
            f"to {kind.verb} that day too, type {last.day:%Y-%m-%d} 24:00"
        )
        return begins, last.day
    if begins_within_a_day or shows_midnight:
        eve = last.day - dt.timedelta(days=1)
        note(
            f"{end.place}: all of {last.day:%Y-%m-%d} is {kind.state}; to end at the midnight "
            f"that begins it, type the day before, {eve:%Y-%m-%d}"
        )
    return begins, ends


def _date(shop: Instance, cell: Cell, source: Source) -> Date | None:
    """The cell's date, or None if it is empty or has just a time of day."""
    try:
        return rules.date_at(cell.text, shop.start, cell.place, source.hints.day_first)
    except InputError:
        return None
