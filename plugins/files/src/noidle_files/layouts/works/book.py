"""The works' workbook, which declares its shop. Whatever is guessed or left out gets a note."""

from dataclasses import replace
from typing import Any

from noidle.errors import InputError, note
from noidle.plugins.hints import Hints
from noidle.problem.instance import Instance, with_origin
from noidle_files.cells.books.sheet import Book
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import plain
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.closed import read_closures
from noidle_files.layouts.works.flags import with_statements
from noidle_files.layouts.works.line import LINE, refuse_parallel_machines, with_the_line
from noidle_files.layouts.works.orders import Orders
from noidle_files.layouts.works.settings import REPEATED, SOLVING, read_settings
from noidle_files.layouts.works.sheets import table_under
from noidle_files.layouts.works.statements import columns_named
from noidle_files.layouts.works.titles import Sheets
from noidle_files.layouts.works.totals import without_totals


def read_works(book: Book, source: Source) -> Instance | None:
    """None if it is another kind of workbook."""
    sheets, flags = Sheets(book, source), source.hints
    if flags.sheet is not None or not _declares_a_line(sheets):
        return None
    line = sheets.needed_table("Line", "Machine")
    refuse_parallel_machines(line)
    line.allow_only(LINE)
    settings = read_settings(*found) if (found := sheets.get("Settings")) else {}
    chosen = {key: value for key, value in settings.items() if key not in SOLVING + REPEATED}
    hints = Hints(**{**dict(flags), **_unless_given(chosen, flags)})
    source = sheets.source = replace(source, hints=hints)
    if "no_idle" in settings and flags.no_idle is None and (column := line.column("No-idle")):
        note(f"{column.head}: the column 'No-idle' plays no part, as Settings has such a row")

    orders = Orders(sheets.needed_table("Orders", "Order"), sheets.table("Products", "Product"))
    line = without_totals(line, "Machine", lambda row: any(map(orders.has, row.filled[:1])))
    line.keys("Machine")
    names = [plain(cell) for cell, _ in line.cells("Machine")]
    if not names:
        raise InputError(f"{line.source.label}: it has no machine; list one a row, along the route")
    stated = Hints(
        day_first=hints.day_first,
        decimal=hints.decimal,
        **{key: settings.get(key) for key in REPEATED},
    )
    for_rules = [
        *(plain(cell) for name in ("Changeover by", "Wait after") for cell, _ in line.cells(name)),
        *columns_named(stated),
        *columns_named(hints),
    ]
    shop = with_the_line(orders.shop(names, for_rules, source), line, orders, sheets)
    shop = rules.with_calendar(shop, {}, read_closures(shop, sheets, names), source.label)
    in_settings = replace(source, label=f"{source.label}, sheet Settings", hints=stated)
    shop = with_statements(shop, in_settings, lambda key: f"{in_settings.label}, {key.title()}")
    sheets.note_unused()
    return with_origin(shop, settings=tuple((k, v) for k, v in settings.items() if k in SOLVING))


def _declares_a_line(sheets: Sheets) -> bool:
    """A lone sheet Line may well be a table of times, with one machine a row."""
    if not sheets.has("Line"):
        return False
    header = table_under(*sheets.top("Line"), "Machine", quiet=True)
    return header is not None and (sheets.has("Orders") or not header.others(LINE))


def _unless_given(settings: dict[str, Any], flags: Hints) -> dict[str, Any]:
    """An objective that merely asks for due dates leaves the choice of their column open."""
    unset = Hints(due=True if flags.due is True else None)
    return {key: v for key, v in settings.items() if getattr(flags, key) == getattr(unset, key)}
