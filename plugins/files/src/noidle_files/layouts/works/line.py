"""The sheet Line: each machine's stage, no-idle flag, hours, changeovers and other rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from noidle import InputError, Instance
from noidle.toolkit import note, quote
from noidle_files.cells.numbers import is_number, plain
from noidle_files.cells.units import unit_in
from noidle_files.layouts.no_idle import YES_OR_NO
from noidle_files.layouts.parallel.in_columns import has_unanswered_counts
from noidle_files.layouts.stages.in_tables import heads_stages
from noidle_files.layouts.stages.names import places_among
from noidle_files.layouts.stages.stated import (
    StageCell,
    has_parallel_machines,
    stages_of_all_machines,
)
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.changeover_times import ChangeoverTimes, with_changeovers_and_waits
from noidle_files.layouts.works.changeovers import read_changeovers
from noidle_files.layouts.works.draft import Pending
from noidle_files.layouts.works.job_columns import check_wait, note_upper_limit, times_by_job
from noidle_files.layouts.works.orders import Orders
from noidle_files.layouts.works.pausing import pausing_in
from noidle_files.layouts.works.relighting import Relighting
from noidle_files.layouts.works.sheets import Cell, SheetRows, Table
from noidle_files.layouts.works.ticks import ticks_of
from noidle_files.layouts.works.titles import Sheets, title_for_changeovers

LINE = (
    "Machine",
    "Stage",
    "No-idle",
    "Hours",
    "Changeover by",
    "Changeover",
    "Set up for",
    "Wait after",
    "Relight",
    "May pause",
)


def refuse_unread_stages(line: Table) -> None:
    """A further column may count a row's machines, or put several rows into one stage."""
    for field in line.others(LINE):
        cells = [plain(cell).casefold() for cell in field.cells]
        names = list(filter(None, cells))
        if heads_stages(field.heading) and len(set(names)) < len(names):
            raise InputError(
                f"{field.head}: {quote(field.heading)} seems to group parallel machines; if so, "
                "call it Stage"
            )
        if has_unanswered_counts(field, line.source):
            raise InputError(
                f"{field.head}: {quote(field.heading)} seems to count parallel machines; give each "
                "machine a row of its own, with the same name under Stage, and delete this column"
            )


def stages_in_the_sheet(line: Table) -> dict[str, str]:
    """Each machine's stage. A column Stage that is empty throughout gives none."""
    column = line.column("Stage")
    if column is None:
        return {}
    machines = map(plain, line.texts("Machine"))
    rows = zip(machines, line.cells(column.heading), strict=True)
    stages = stages_of_all_machines([StageCell(machine, *cell) for machine, cell in rows])
    if stages and not has_parallel_machines(stages):
        note(
            f"{column.head}: with stages, each machine has its own sequence, and orders may "
            "overtake; for one sequence, leave the column empty"
        )
    return stages


def with_the_line(shop: Instance, line: Table, orders: Orders, sheets: Sheets) -> Instance:
    """The shop with what the sheet Line, and the sheets of changeovers, say of its machines."""
    source = sheets.source
    own_sheets = sheets.changeovers(list(map(plain, line.texts("Machine"))))
    if column := line.column("Wait after"):
        note_upper_limit(column.heading, column.head)
    no_idle = [False] * shop.machines
    hours: dict[int, str | None] = {}
    waits: dict[int, Sequence[Fraction]] = {}
    changeovers: dict[int, ChangeoverTimes] = {}
    for machine, cells in _rows_by_machine(shop, line).items():
        row = _MachineRow(machine, cells, shop, line, orders, sheets)
        no_idle[machine] = row.is_no_idle()
        if own_hours := row.hours():
            hours[machine] = own_hours
        if own_waits := row.waits():
            waits[machine] = own_waits
        if own_changeovers := row.changeovers(own_sheets.get(row.name)):
            changeovers[machine] = own_changeovers
    if source.hints.no_idle is not None:
        shop = shop.with_no_idle(source.hints.no_idle)
    elif line.column("No-idle"):
        shop = shop.with_no_idle(no_idle)
    else:
        note(f"{line.source.label}: without a column No-idle, every machine is no-idle")
        shop = shop.with_no_idle([True] * shop.machines)
    shop = with_changeovers_and_waits(shop, changeovers, waits, source.label)
    return rules.with_calendar(shop, hours, [], source.label)


def pending_in_line(shop: Instance, line: Table) -> Pending:
    """The columns Relight and May pause."""
    column = line.column("Relight")
    unit = unit_in(column.heading) if column else None
    pending = Pending()
    for machine, cells in _rows_by_machine(shop, line).items():
        time, place = cells["Relight"]
        if time:
            pending.relighting.append(Relighting(machine, time, place, unit))
        text, place = cells["May pause"]
        if text:
            pending.pausing.append(pausing_in(text, machine, place))
    _note_ticks_alone(line)
    return pending


def _note_ticks_alone(line: Table) -> None:
    """Whoever ticks the machines that may pause means that the others may not."""
    column = line.column("May pause")
    if column and set(map(str.casefold, column.cells)) == {"x", ""}:
        note(f"{column.head}: an empty cell means that work may pause too; if it may not, type no")


def _rows_by_machine(shop: Instance, line: Table) -> dict[int, dict[str, Cell]]:
    columns = {heading: line.cells(heading) for heading in LINE}
    rows = places_among(list(map(plain, line.texts("Machine"))), shop)
    return {
        machine: {heading: cells[row] for heading, cells in columns.items()}
        for machine, row in enumerate(rows)
        if row is not None
    }


@dataclass(frozen=True)
class _MachineRow:
    """One machine's row of the sheet, with all that its cells may refer to."""

    machine: int
    cells: dict[str, Cell]  # by the column's heading
    shop: Instance
    line: Table
    orders: Orders
    sheets: Sheets

    @property
    def name(self) -> str:
        return plain(self.cells["Machine"].text)

    def is_no_idle(self) -> bool:
        text, place = self.cells["No-idle"]
        if text.casefold() not in YES_OR_NO:
            raise InputError(f"{place}: {quote(text)} is neither yes nor no")
        return YES_OR_NO[text.casefold()]

    def hours(self) -> str | None:
        text, place = self.cells["Hours"]
        hours = rules.hours_at(plain(text), place) if text else None
        if hours:
            rules.needed_start(self.shop, place)
        return hours

    def waits(self) -> list[Fraction] | None:
        """Each job's wait after this machine. The cell has one time, or names a column."""
        text, place = self.cells["Wait after"]
        if not is_number(text) and self.orders.has(text):
            return times_by_job(self.shop, text, place, self.sheets.source)
        check_wait(text, place)
        time = self._time("Wait after")
        return None if time is None else [time] * self.shop.jobs

    def changeovers(self, sheet: SheetRows | None) -> ChangeoverTimes | None:
        by = self.cells["Changeover by"]
        set_up_for = self.cells["Set up for"]
        usual = self._time("Changeover")
        has_changeovers = by.text or usual or sheet or set_up_for.text
        if self.sheets.source.hints.no_setups or not has_changeovers:
            return None
        if not by.text:
            raise InputError(
                f"{by.place}: the cell is empty; name the column whose change needs the "
                "changeover, such as Product, or Order for every order"
            )
        column = self.orders.column(by.text, by.place)
        if sheet is None:
            kinds = {cell.casefold() for cell in column.cells if cell}
            sheet = self.sheets.changeovers_called_otherwise(self.name, kinds)
        if usual is None and sheet is None:
            titles = title_for_changeovers(self.name)
            if (stage := self.sheets.source.stage_of.get(self.name, self.name)) != self.name:
                titles += f", or {title_for_changeovers(stage)} for its stage {quote(stage)}"
            raise InputError(
                f"{self.cells['Changeover'].place}: the changeover's time is missing; type it "
                f"here, or add a sheet {titles}"
            )
        return read_changeovers(self.shop, self.machine, column, usual, set_up_for, sheet)

    def _time(self, heading: str) -> Fraction | None:
        """The ticks in the cell under this heading, or None if it is empty."""
        text, place = self.cells[heading]
        column = self.line.column(heading)
        if not text or column is None:
            return None
        return ticks_of(self.shop, text, place, unit_in(column.heading), self.sheets.source)
