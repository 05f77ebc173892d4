"""The sheet Closed: one closure a row."""

import datetime as dt

from noidle.errors import InputError, note
from noidle.problem.hours import Closure
from noidle.problem.instance import Instance
from noidle_files.cells.dates import Date
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import plain
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.sheets import Cell
from noidle_files.layouts.works.titles import Sheets

_COLUMNS = ("From", "To", "Machine")


def read_closures(
    shop: Instance, sheets: Sheets, machines: list[str]
) -> list[tuple[list[int], Closure]]:
    """`machines` are those of the sheet Line, of which the shop may have just some."""
    if (table := sheets.table("Closed", "From")) is None:
        return []
    table.allow_only(_COLUMNS)
    left_out = {name.casefold() for name in machines} - set(map(str.casefold, shop.machine_names))
    midnights, ends_in = sheets.shown_midnights("Closed"), table.column("To")
    found = []
    for row, begins, ends, (machine, place) in zip(
        table.rows, *map(table.cells, _COLUMNS), strict=True
    ):
        if machine.casefold() not in left_out:
            shows_midnight = ends_in is not None and (row.number, ends_in.number - 1) in midnights
            named = rules.machines_named(shop, plain(machine), place)
            found.append((named, _closure(shop, begins, ends, shows_midnight, sheets.source)))
    return found


def _closure(
    shop: Instance, begins: Cell, ends: Cell, shows_midnight: bool, source: Source
) -> Closure:
    """A workbook stores a day as its first midnight, so such an end may mean either of two."""
    span = rules.closure(shop, (begins[0], ends[0]), (begins[1], ends[1]), source)
    last = _date(shop, ends, source)
    if last is None or last.time is not None or last.day <= span[0]:
        return span
    has_a_time = span[0].time() != dt.time()
    eve = last.day - dt.timedelta(days=1)
    if has_a_time and shows_midnight:
        note(
            f"{ends[1]}: the closure ends at the midnight that begins {last.day:%Y-%m-%d}; to "
            f"close that day too, type {last.day:%Y-%m-%d} 24:00"
        )
        return span[0], last.day
    if has_a_time or shows_midnight:
        note(
            f"{ends[1]}: all of {last.day:%Y-%m-%d} is closed; to end at the midnight that begins "
            f"it, type the day before, {eve:%Y-%m-%d}"
        )
    return span


def _date(shop: Instance, cell: Cell, source: Source) -> Date | None:
    """None for an end that is empty, or just a time of day."""
    try:
        return rules.date_at(cell[0], shop.start, cell[1], source.hints.day_first)
    except InputError:
        return None
