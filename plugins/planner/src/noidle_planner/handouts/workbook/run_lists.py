"""A sheet for each machine, with its operations day by day."""

import datetime as dt
from functools import cache, partial
from typing import NamedTuple

from noidle import Instance
from noidle.toolkit import WEEKDAYS, SheetContent, Timetable, Value, WallClock, note
from noidle_planner.handouts.looks import changeover_names, columns_for_the_floor
from noidle_planner.handouts.workbook import names
from noidle_planner.handouts.workbook.values import (
    carried_value,
    length_value,
    printable,
    time_value,
)
from noidle_planner.plan.orders import Order
from noidle_planner.words.dates import date_of_issue
from noidle_planner.words.lengths import working_time

# Beyond these, the first sheet's filter serves better.
_MOST_MACHINES = 40
_MOST_OPERATIONS = 100_000
_WORK_COLUMNS = (*names.FIRST_COLUMNS, names.DURATION_COLUMN)


class _Operation(NamedTuple):
    order: Order
    start: int
    end: int
    duration: int
    setup_start: int
    setup: int

    @property
    def takes_time(self) -> bool:
        return self.end > self.start


class _Spelling:
    """Each function remembers its answers, as the run lists have most of their values in common."""

    def __init__(self, instance: Instance) -> None:
        self.time = cache(partial(time_value, instance, WallClock(instance)))
        self.length = cache(partial(length_value, instance, spell=working_time))
        self.words = cache(partial(working_time, instance))
        self.carried = cache(carried_value)


def run_lists(timetable: Timetable, orders: list[Order]) -> dict[str, SheetContent]:
    """By title."""
    instance = timetable.instance
    if instance.machines > _MOST_MACHINES or instance.jobs * instance.machines > _MOST_OPERATIONS:
        note("the shop is too large for a sheet a machine; filter the first sheet instead")
        return {}
    matrices = (timetable.starts, timetable.ends, instance.matrix, *timetable.setups())
    jobs = [order.job for order in orders]
    spell = _Spelling(instance)
    issued = date_of_issue()
    sheets = {}
    for machine, title in enumerate(names.run_list_titles(instance)):
        times = [matrix[machine, jobs].tolist() for matrix in matrices]
        queue = list(map(_Operation, orders, *times))
        queue.sort(key=lambda operation: (operation.start, operation.end))
        sheets[title] = _run_list(instance, machine, queue, spell, issued)
    return sheets


def _run_list(
    instance: Instance, machine: int, queue: list[_Operation], spell: _Spelling, issued: str
) -> SheetContent:
    carried_columns = columns_for_the_floor(instance)
    has_setups = any(operation.setup for operation in queue)
    header: list[Value] = list(_WORK_COLUMNS)
    if has_setups:
        header += names.SETUP_COLUMNS
    header += (printable(heading) for heading, _ in carried_columns)

    now = instance.past[0].now if instance.past else 0
    changeovers = changeover_names(instance, machine, [operation.order.job for operation in queue])
    rows: list[list[Value]] = []
    day_rows, late_rows, past_rows = set(), set(), set()
    day = None
    for operation, changeover in zip(queue, changeovers, strict=True):
        if not (operation.takes_time or operation.setup):
            continue
        order = operation.order
        setup_start = spell.time(operation.setup_start)
        if isinstance(setup_start, dt.datetime) and setup_start.date() != day:
            day = setup_start.date()
            day_rows.add(len(rows))
            rows.append([f"{WEEKDAYS[day.weekday()]} {day}"])
        if now and operation.end <= now:
            past_rows.add(len(rows))
        elif order.late and operation.takes_time:
            late_rows.add(len(rows))

        setup_cells = _setup_cells(operation, changeover, spell) if has_setups else []
        if operation.takes_time:
            carried = [spell.carried(cells[order.job]) for _, cells in carried_columns]
            rows.append([*_work_cells(operation, spell), *setup_cells, *carried])
        else:
            # The order only passes by, but the machine is changed over for it.
            rows.append([None] * len(_WORK_COLUMNS) + setup_cells)

    caption = f"Issued {issued}."
    if late_rows:
        caption += " Red: the order will be late."
    if past_rows:
        caption += " Grey: done."
    return SheetContent(
        [header, *rows, [], [caption]],
        marked=late_rows,
        is_long_list=True,
        headings={*day_rows, len(rows) + 1},
        brief_dates=bool(day_rows),
        faint=past_rows,
    )


def _work_cells(operation: _Operation, spell: _Spelling) -> list[Value]:
    order = operation.order
    times = spell.time(operation.start), spell.time(operation.end)
    return [order.position, order.name, *times, spell.length(operation.duration)]


def _setup_cells(operation: _Operation, changeover: str, spell: _Spelling) -> list[Value]:
    if not operation.setup:
        return [None, None]
    length = spell.words(operation.setup)
    text = f"{length}, {changeover}" if changeover else length
    return [spell.time(operation.setup_start), printable(text)]
