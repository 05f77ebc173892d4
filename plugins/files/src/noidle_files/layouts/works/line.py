"""The sheet Line: each machine's no-idle flag, hours, changeovers and wait."""

from collections.abc import Sequence
from fractions import Fraction

from noidle.errors import InputError, note, quote
from noidle.problem.instance import Instance
from noidle_files.cells.numbers import is_number, plain
from noidle_files.cells.units import unit_in
from noidle_files.layouts.no_idle import FLAGS
from noidle_files.layouts.parallel import counts_machines
from noidle_files.layouts.refusals import parallel_machines_error
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.changeovers import read_changeovers
from noidle_files.layouts.works.flags import by_job, check_wait, note_upper_limit
from noidle_files.layouts.works.matrices import Matrix, with_matrices
from noidle_files.layouts.works.orders import Orders
from noidle_files.layouts.works.sheets import Cell, Sheet, Table
from noidle_files.layouts.works.ticks import exact_ticks
from noidle_files.layouts.works.titles import Sheets, title_for_changeovers

LINE = ("Machine", "No-idle", "Hours", "Changeover by", "Changeover", "Set up for", "Wait after")


def refuse_parallel_machines(line: Table) -> None:
    """A further column may count a row's machines, or put several rows into one stage."""
    for field in line.others(LINE):
        cells = [plain(cell) for cell in field.cells]
        stages = [cell.casefold() for cell in cells if cell]
        if field.heading.casefold() == "stage" and len(set(stages)) < len(stages):
            raise parallel_machines_error(field.head, "several machines have the same 'Stage'")
        if counts_machines(field.heading, [cell or "1" for cell in cells]):
            raise parallel_machines_error(field.head, f"{quote(field.heading)} counts machines")


def with_the_line(shop: Instance, line: Table, orders: Orders, sheets: Sheets) -> Instance:
    source, cells = sheets.source, {name: line.cells(name) for name in LINE}
    names = [plain(cell) for cell, _ in cells["Machine"]]
    own_sheets = sheets.changeovers(names)
    if column := line.column("Wait after"):
        note_upper_limit(column.heading, column.head)
    flags = [False] * shop.machines
    hours: dict[int, str | None] = {}
    waits: dict[int, Sequence[Fraction]] = {}
    matrices: dict[int, Matrix] = {}
    for at, name in enumerate(shop.machine_names):
        if name not in names:
            continue
        own = {column: found[names.index(name)] for column, found in cells.items()}
        machine = _Machine(name, own, shop, line, orders, sheets)
        flags[at], hours[at] = machine.is_no_idle(), machine.hours()
        if wait := machine.wait():
            waits[at] = wait
        if matrix := machine.changeovers(own_sheets.get(name)):
            matrices[at] = matrix
    if source.hints.no_idle is None and not line.column("No-idle"):
        note(f"{line.source.label}: without a column No-idle, every machine is no-idle")
        flags = [True] * shop.machines
    shop = shop.with_no_idle(flags if source.hints.no_idle is None else source.hints.no_idle)
    shop = with_matrices(shop, matrices, waits, source.label)
    return rules.with_calendar(shop, {at: h for at, h in hours.items() if h}, [], source.label)


class _Machine:
    """One row of the sheet, by column."""

    def __init__(
        self,
        name: str,
        cells: dict[str, Cell],
        shop: Instance,
        line: Table,
        orders: Orders,
        sheets: Sheets,
    ) -> None:
        self._name, self._cells, self._shop = name, cells, shop
        self._line, self._orders, self._sheets = line, orders, sheets

    def _time(self, column: str) -> Fraction | None:
        (cell, place), field = self._cells[column], self._line.column(column)
        if not (cell and field):
            return None
        unit, source = unit_in(field.heading), self._sheets.source
        return exact_ticks(self._shop, [cell], lambda _: place, unit, source)[cell]

    def is_no_idle(self) -> bool:
        cell, place = self._cells["No-idle"]
        if cell.casefold() not in FLAGS:
            raise InputError(f"{place}: {quote(cell)} is neither yes nor no")
        return FLAGS[cell.casefold()]

    def hours(self) -> str | None:
        cell, place = self._cells["Hours"]
        if not cell or not (text := rules.hours_at(plain(cell), place)):
            return None
        rules.needed_start(self._shop, place)
        return text

    def wait(self) -> list[Fraction] | None:
        cell, place = self._cells["Wait after"]
        if not is_number(cell) and self._orders.has(cell):
            return by_job(self._shop, cell, place, self._sheets.source)
        check_wait(cell, place)
        time = self._time("Wait after")
        return None if time is None else [time] * self._shop.jobs

    def changeovers(self, sheet: Sheet | None) -> Matrix | None:
        (by, place), before = self._cells["Changeover by"], self._cells["Set up for"]
        usual = self._time("Changeover")
        if self._sheets.source.hints.no_setups or not (by or usual or sheet or before[0]):
            return None
        if not by:
            raise InputError(
                f"{place}: the cell is empty; name the column whose change needs the changeover, "
                "such as Product, or Order for every order"
            )
        column = self._orders.column(by, place)
        kinds = {cell.casefold() for cell in column.cells if cell}
        sheet = sheet or self._sheets.changeovers_called_otherwise(self._name, kinds)
        if usual is None and sheet is None:
            raise InputError(
                f"{self._cells['Changeover'][1]}: the changeover's time is missing; type it here, "
                f"or add a sheet {title_for_changeovers(self._name)}"
            )
        return read_changeovers(self._shop, self._name, column, usual, before, sheet)
