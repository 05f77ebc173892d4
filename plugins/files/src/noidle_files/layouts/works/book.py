"""The works' workbook, which declares its shop. Whatever is guessed or left out gets a note."""

from dataclasses import replace
from typing import Any

from noidle import InputError, Instance
from noidle.toolkit import Hints, listing, note, with_origin
from noidle_files.cells.books.sheet import Book
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import plain
from noidle_files.layouts.parallel.in_columns import look_alikes
from noidle_files.layouts.stages.flags import with_stage_flags
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.draft import Draft, Pending
from noidle_files.layouts.works.flags import pending_in_statements, with_statements
from noidle_files.layouts.works.line import (
    LINE,
    pending_in_line,
    refuse_unread_stages,
    stages_in_the_sheet,
    with_the_line,
)
from noidle_files.layouts.works.orders import Orders
from noidle_files.layouts.works.period_sheets import read_periods
from noidle_files.layouts.works.relighting import machines_of
from noidle_files.layouts.works.settings import SOLVING, STATEMENTS, read_settings
from noidle_files.layouts.works.sheets import Table, table_under
from noidle_files.layouts.works.spans import CLOSED, OVERTIME
from noidle_files.layouts.works.statements import columns_named
from noidle_files.layouts.works.titles import Sheets
from noidle_files.layouts.works.totals import without_totals


def read_works(book: Book, source: Source) -> Draft | None:
    """The shop that the workbook declares, or None if it is another kind of workbook."""
    sheets = Sheets(book, source)
    flags = source.hints
    if flags.sheet is not None or not _declares_a_line(sheets):
        return None
    line = sheets.needed_table("Line", "Machine")
    refuse_unread_stages(line)
    line.allow_only(LINE)

    settings_sheet = sheets.get("Settings")
    settings = read_settings(*settings_sheet) if settings_sheet else {}
    source = replace(source, hints=_with_settings(flags, settings))
    sheets.source = source
    if "no_idle" in settings and flags.no_idle is None and (column := line.column("No-idle")):
        note(f"{column.head}: the column 'No-idle' plays no part, as Settings has such a row")
    in_settings = _statements_in(settings, source)

    orders = Orders(sheets.needed_table("Orders", "Order"), sheets.table("Products", "Product"))
    # A machine that has a column of times is no row of totals, whatever it is called.
    line = without_totals(line, "Machine", is_entry=lambda row: orders.has(row.filled[0]))
    machines = _machine_names(line)
    source = with_stage_flags(replace(source, stage_of=stages_in_the_sheet(line)), machines)
    sheets.source = source
    columns_for_rules = [
        *map(plain, line.texts("Changeover by")),
        *map(plain, line.texts("Wait after")),
        *columns_named(in_settings.hints),
        *columns_named(source.hints),
    ]
    shop = orders.shop(machines, columns_for_rules, source)
    _note_look_alikes(shop, line, source)

    def row_of(option: str) -> str:
        return f"{in_settings.label}, {option.replace('_', ' ').capitalize()}"

    shop = with_the_line(shop, line, orders, sheets)
    shop = rules.with_calendar(shop, {}, read_periods(shop, CLOSED, sheets, machines), source.label)
    shop = with_statements(shop, in_settings, row_of)
    of_line = pending_in_line(shop, line)
    of_overtime = Pending(overtime=read_periods(shop, OVERTIME, sheets, machines))
    of_settings = pending_in_statements(shop, in_settings, row_of)
    _note_overruled(shop, of_line, of_settings)
    sheets.note_unused()
    solving = tuple((key, value) for key, value in settings.items() if key in SOLVING)
    return Draft(with_origin(shop, settings=solving), of_line + of_overtime + of_settings)


def _note_look_alikes(shop: Instance, line: Table, source: Source) -> None:
    if source.stage_of or source.hints.stages:
        return
    for group in look_alikes(shop.machine_names):
        note(
            f"{line.source.label}: {listing(group)} are read in series, but are perhaps parallel "
            "machines; if an order needs just one of them, give them one name in a column Stage"
        )


def _note_overruled(shop: Instance, of_line: Pending, of_settings: Pending) -> None:
    """Note each cell of the sheet Line over which a row of Settings wins."""
    relit = {machine for one in of_settings.relighting for machine in machines_of(shop, one)}
    for cell in of_line.relighting:
        if cell.machine in relit:
            note(f"{cell.place}: the cell plays no part, as the row Relight of Settings wins")
    pausing = {one.machine: one.may_pause for one in of_settings.pausing}
    for machine, may_pause, place in of_line.pausing:
        if machine in pausing and pausing[machine] != may_pause:
            note(f"{place}: the cell plays no part, as the row No pause of Settings wins")


def _declares_a_line(sheets: Sheets) -> bool:
    """A lone sheet Line may well be a table of times, with one machine a row."""
    if not sheets.has("Line"):
        return False
    line = table_under(*sheets.top("Line"), "Machine", quiet=True)
    return line is not None and (sheets.has("Orders") or not line.others(LINE))


def _with_settings(flags: Hints, settings: dict[str, Any]) -> Hints:
    """The reading options, where the sheet Settings fills in those that no flag gives."""
    # An objective that merely asks for due dates leaves the choice of their column open.
    unset = Hints(due=True) if flags.due is True else Hints()
    options = dict(flags)
    for key, value in settings.items():
        is_a_reading_option = key not in SOLVING and key not in STATEMENTS
        if is_a_reading_option and getattr(flags, key) == getattr(unset, key):
            options[key] = value
    if flags.stage or flags.stages:
        options["overtaking"] = flags.overtaking  # Jobs overtake in those stages anyway.
    return Hints(**options)


def _statements_in(settings: dict[str, Any], source: Source) -> Source:
    """The sheet Settings as a source, whose rows of hours, closures and so on act as flags."""
    statements = {key: settings.get(key) for key in STATEMENTS}
    hints = Hints(day_first=source.hints.day_first, decimal=source.hints.decimal, **statements)
    return replace(source, label=f"{source.label}, sheet Settings", hints=hints)


def _machine_names(line: Table) -> list[str]:
    if not line.rows_by_name("Machine"):
        raise InputError(f"{line.source.label}: it has no machine; list one a row, along the route")
    return list(map(plain, line.texts("Machine")))
