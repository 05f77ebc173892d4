"""The works' workbook, which declares its shop, so that nothing in it is guessed."""

import itertools
import re
from dataclasses import replace
from typing import Any

from noidle.errors import InputError, note, quote, unknown
from noidle.plugins.hints import Hints
from noidle.problem.instance import Instance, with_origin
from noidle.problem.limits import MAX_JOBS, MAX_SETUPS
from noidle_files.cells import workbook
from noidle_files.cells.books.sheet import Book
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import is_number, plain
from noidle_files.cells.units import unit_in
from noidle_files.layouts.no_idle import FLAGS
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.changeovers import read_changeovers
from noidle_files.layouts.works.flags import by_job, with_flags
from noidle_files.layouts.works.orders import Orders
from noidle_files.layouts.works.settings import REPEATED, SOLVING, read_settings
from noidle_files.layouts.works.sheets import HEADER_WITHIN, Table, nearest, table_under
from noidle_files.layouts.works.ticks import exact_ticks

LINE = ("Machine", "No-idle", "Hours", "Changeover by", "Changeover", "Set up for", "Wait after")
_SHEETS = ("Line", "Orders", "Products", "Closed", "Settings")
_LONGEST_TITLE, _MOST_ROWS = 31, MAX_JOBS + HEADER_WITHIN
Sheet = tuple[Source, list[Row]]


def read_works(book: Book, source: Source) -> Instance | None:
    """None if it is another kind of workbook."""
    sheets = _Sheets(book, source)
    if source.hints.sheet is not None or (line := sheets.line()) is None:
        return None
    line.allow_only(LINE)
    settings = read_settings(*found) if (found := sheets.get("Settings")) else {}
    chosen = {key: value for key, value in settings.items() if key not in SOLVING + REPEATED}
    hints = Hints(**{**dict(source.hints), **_unless_given(chosen, source.hints)})
    source = sheets.source = replace(source, hints=hints)
    line.keys("Machine")
    names = [plain(cell) for cell, _ in line.cells("Machine")]
    if not names:
        raise InputError(f"{line.source.label}: it has no machine; list one a row, along the route")
    orders = Orders(
        sheets.table("Orders", "Order", needed=True), sheets.table("Products", "Product")
    )
    shop = orders.shop(names, source)
    rows = [names.index(name) if name in names else None for name in shop.machine_names]
    shop = _with_the_line(shop, line, rows, orders, sheets)
    shop = rules.with_calendar(shop, {}, _closures(shop, sheets, names), source.label)
    own = Hints(day_first=hints.day_first, **{key: settings.get(key) for key in REPEATED})
    shop = with_flags(shop, replace(source, label=f"{source.label}, sheet Settings", hints=own))
    sheets.note_misspelt()
    return with_origin(shop, settings=tuple((k, v) for k, v in settings.items() if k in SOLVING))


def _unless_given(settings: dict[str, Any], flags: Hints) -> dict[str, Any]:
    """An objective that merely asks for due dates leaves the choice of their column open."""
    unset = Hints(due=True if flags.due is True else None)
    return {key: v for key, v in settings.items() if getattr(flags, key) == getattr(unset, key)}


class _Sheets:
    def __init__(self, book: Book, source: Source) -> None:
        self._book, self.source = book, source
        self._titles = {" ".join(title.casefold().split()): title for title in book.titles}

    def _read(self, title: str, most: int) -> Sheet:
        source, stream = workbook.located(self._book, title, self.source)
        if len(rows := list(itertools.islice(stream, most + 1))) > most:
            raise InputError(f"{source.label}: over the limit of {most - HEADER_WITHIN:,} rows")
        return source, rows

    def get(self, name: str) -> Sheet | None:
        title = self._titles.get(name.casefold())
        return None if title is None else self._read(title, _MOST_ROWS)

    def table(self, name: str, key: str, needed: bool = False) -> Any:
        if (sheet := self.get(name)) is None or not (sheet[1] or needed):
            if needed:
                raise InputError(
                    f"{self.source.label}: the sheet {name} is missing; see `noidle template`"
                )
            return None
        if (table := table_under(*sheet, key)) is None:
            raise InputError(f"{sheet[0].label}: the column {key} is missing")
        return table

    def line(self) -> Table | None:
        """A lone sheet Line may well be a table of times, with one machine a row."""
        if (title := self._titles.get("line")) is None:
            return None
        source, stream = workbook.located(self._book, title, self.source)
        header = table_under(
            source, list(itertools.islice(stream, HEADER_WITHIN)), "Machine", quiet=True
        )
        if header is None or ("orders" not in self._titles and header.others(LINE)):
            return None
        return table_under(*self._read(title, _MOST_ROWS), "Machine")

    def changeovers(self, names: list[str]) -> dict[str, Sheet]:
        """By machine. Excel cuts a long title short."""
        found = {}
        for folded, title in self._titles.items():
            if match := re.fullmatch(r"change[- ]?overs?[-_: ]+(.+)", folded):
                fits = str.startswith if len(title) == _LONGEST_TITLE else str.__eq__
                alike = [name for name in names if fits(name.casefold(), match[1])]
                if len(alike) != 1:
                    error = unknown("machine", title[-len(match[1]) :], names)
                    raise InputError(f"{self.source.label}, sheet {title}: {error}")
                found[alike[0]] = self._read(title, MAX_SETUPS // 10 + HEADER_WITHIN)
        return found

    def note_misspelt(self) -> None:
        missing = [name for name in _SHEETS if name.casefold() not in self._titles]
        for title in self._titles.values():
            is_bare = title.casefold().strip() in ("changeover", "changeovers")
            near = (
                "Closed"
                if title.casefold() in ("closures", "holidays")
                else nearest(title, missing)
            )
            if is_bare or near in missing:
                note(
                    f"{self.source.label}: the sheet {quote(title)} plays no part; if it should, "
                    f"call it {'Changeovers MACHINE' if is_bare else near}"
                )


def _with_the_line(
    shop: Instance, line: Table, rows: list[int | None], orders: Orders, sheets: _Sheets
) -> Instance:
    source, cells = sheets.source, {name: line.cells(name) for name in LINE}
    matrices = sheets.changeovers([plain(cell) for cell, _ in cells["Machine"]])
    units = {
        name: field and unit_in(field.heading) for name in LINE for field in [line.column(name)]
    }
    flags, setups = [False] * shop.machines, {}
    hours: dict[int, str | None] = {}
    waits: dict[int, Any] = {}

    def time(name: str, cell: str, place: str) -> Any:
        return exact_ticks(shop, [cell], lambda _: place, units[name] or None, source)[cell]

    for machine, row in ((machine, row) for machine, row in enumerate(rows) if row is not None):
        own = {name: column[row] for name, column in cells.items()}
        if (flag := FLAGS.get(own["No-idle"][0].casefold())) is None:
            raise InputError(
                f"{own['No-idle'][1]}: {quote(own['No-idle'][0])} is neither yes nor no"
            )
        flags[machine] = flag
        if own["Hours"][0] and (text := rules.hours_at(plain(own["Hours"][0]), own["Hours"][1])):
            rules.needed_start(shop, own["Hours"][1])
            hours[machine] = text
        if cell := own["Wait after"][0]:
            if is_number(cell) or not orders.has(cell):
                waits[machine] = [time("Wait after", *own["Wait after"])] * shop.jobs
            else:
                waits[machine] = by_job(shop, cell, own["Wait after"][1], source)
        (by, place), sheet = own["Changeover by"], matrices.get(shop.machine_names[machine])
        usual = time("Changeover", *own["Changeover"]) if own["Changeover"][0] else None
        if source.hints.no_setups or not (by or usual or sheet or own["Set up for"][0]):
            continue
        if not by:
            raise InputError(
                f"{place}: the cell is empty; name the column whose change needs the changeover, "
                "such as Product, or Order for every order"
            )
        if usual is None and sheet is None:
            raise InputError(
                f"{own['Changeover'][1]}: the changeover's time is missing; type it here, or add "
                f"a sheet Changeovers {shop.machine_names[machine]}"
            )
        setups[machine] = read_changeovers(
            shop, orders.column(by, place), usual, own["Set up for"], sheet
        )
    if source.hints.no_idle is None and not line.column("No-idle"):
        note(f"{line.source.label}: without a column No-idle, every machine is no-idle")
        flags = [True] * shop.machines
    shop = shop.with_no_idle(flags if source.hints.no_idle is None else source.hints.no_idle)
    return rules.with_calendar(
        rules.with_times(shop, setups, waits, source.label), hours, [], source.label
    )


def _closures(shop: Instance, sheets: _Sheets, names: list[str]) -> list[Any]:
    if (table := sheets.table("Closed", "From")) is None:
        return []
    for field in table.others(("From", "To", "Machine")):
        if near := nearest(field.heading, [n for n in ("To", "Machine") if not table.column(n)]):
            raise InputError(
                f"{field.head}: unknown column {quote(field.heading)}; did you mean {near}?"
            )
    left_out = {name.casefold() for name in names} - set(map(str.casefold, shop.machine_names))
    columns = (table.cells(name) for name in ("From", "To", "Machine"))
    return [
        (
            rules.machines_named(shop, plain(machine), place),
            rules.closure(shop, (begins[0], ends[0]), (begins[1], ends[1]), sheets.source),
        )
        for begins, ends, (machine, place) in zip(*columns, strict=True)
        if machine.casefold() not in left_out
    ]
