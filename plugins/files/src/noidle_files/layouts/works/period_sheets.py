"""The sheets Closed and Overtime: one period a row."""

import datetime as dt

from noidle import InputError, Instance
from noidle.toolkit import names_like, note
from noidle_files.cells.dates import Date, is_date
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import plain
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.periods import listed_machines
from noidle_files.layouts.works.sheets import Cell, Table
from noidle_files.layouts.works.spans import PeriodType, span_between
from noidle_files.layouts.works.titles import Sheets

_COLUMNS = ("From", "To", "Machine")
_WITH_DATE = ("Date", *_COLUMNS)


def read_periods(
    shop: Instance, period_type: PeriodType, sheets: Sheets, all_machines: list[str]
) -> list[rules.Period]:
    """`all_machines` are those of the sheet Line, of which the shop may have just some."""
    table = sheets.table(period_type.sheet, "From")
    if table is None:
        return []
    # Beside whole dates under From, a column Date may say when the row was entered.
    needs_date = not all(map(is_date, table.texts("From"))) and table.column("Date") is not None
    columns = _WITH_DATE if needs_date else _COLUMNS
    table.allow_only([*columns, "Stage"] if shop.stages else columns)
    begins = table.cells("From")
    if needs_date:
        begins = list(map(_on_its_day, table.cells("Date"), begins))
    midnights = sheets.shown_midnights(period_type.sheet)
    ends = table.column("To")
    periods = []
    rows = zip(table.rows, begins, table.cells("To"), _machine_cells(table, shop), strict=True)
    for row, begin, end, machine in rows:
        machines = listed_machines(
            shop, plain(machine.text), all_machines, machine.place, sheets.source
        )
        if machines == []:
            continue
        shows_midnight = ends is not None and (row.number, ends.number - 1) in midnights
        end = _end_as_meant(shop, begin, end, shows_midnight, period_type, sheets.source)
        span = span_between(shop, begin, end, period_type, sheets.source)
        periods.append(rules.Period(span, machines, table.source.at(row)))
    return periods


def _machine_cells(table: Table, shop: Instance) -> list[Cell]:
    """In a shop with stages, a cell under Stage stands in for an empty one under Machine."""
    if not shop.stages:
        return table.cells("Machine")
    cells = []
    for machine, stage in zip(table.cells("Machine"), table.cells("Stage"), strict=True):
        if machine.text and stage.text:
            named = names_like(shop.machine_names, plain(machine.text))
            if not set(named).intersection(names_like(shop.stages, plain(stage.text))):
                note(f"{stage.place}: the cell plays no part, as the one under Machine counts")
        cells.append(machine if machine.text else stage)
    return cells


def _on_its_day(day: Cell, begin: Cell) -> Cell:
    """The cells under Date and From as one."""
    if is_date(begin.text):
        if day.text:
            note(f"{day.place}: the cell plays no part, as From has a day of its own")
        return begin
    if not is_date(day.text):
        raise InputError(f'{day.place}: type a day here, as in "2027-03-22"')
    return Cell(f"{day.text} {plain(begin.text)}".strip(), begin.place)


def _end_as_meant(
    shop: Instance,
    begin: Cell,
    end: Cell,
    shows_midnight: bool,
    period_type: PeriodType,
    source: Source,
) -> Cell:
    """A workbook stores a day as its first midnight, so such an end may mean that or the next.

    It means the first only if the cell shows 00:00 and the period begins at a time of day.
    """
    first = _date(shop, begin, source)
    last = _date(shop, end, source)
    if first is None or last is None or last.time is not None:
        return end
    begins = first.at(ends_the_day=False)
    if last.day <= begins:
        return end
    day = last.day.date()
    begins_within_a_day = begins.time() != dt.time()
    if begins_within_a_day and shows_midnight:
        note(
            f"{end.place}: the {period_type.noun} ends at the midnight that begins {day}; to "
            f"{period_type.verb} that day too, type {day} 24:00"
        )
        return Cell(f"{day} 00:00", end.place)
    if begins_within_a_day or shows_midnight:
        eve = day - dt.timedelta(days=1)
        note(
            f"{end.place}: all of {day} is {period_type.state}; to end at the midnight that "
            f"begins it, type the day before, {eve}"
        )
    return end


def _date(shop: Instance, cell: Cell, source: Source) -> Date | None:
    """The cell's date, or None if it is empty or has just a time of day."""
    try:
        return rules.date_at(cell.text, shop.start, cell.place, source.hints.day_first)
    except InputError:
        return None
