"""A sheet for each machine, with its operations day by day."""

import datetime as dt
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from noidle import Instance
from noidle.toolkit import (
    WEEKDAYS,
    SheetContent,
    Ticks,
    Timetable,
    Value,
    WallClock,
    note,
    shown_names,
)
from noidle_planner.handouts.looks import changeover_names, columns_for_the_floor, names_a_comment
from noidle_planner.handouts.workbook import names
from noidle_planner.handouts.workbook.values import (
    carried_value,
    length_value,
    printable,
    time_value,
)
from noidle_planner.plan.campaigns import Campaign, campaigns_of
from noidle_planner.plan.orders import Order
from noidle_planner.words.dates import BriefTimes, date_of_issue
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
    changeover: str  # such as "White to Sand"

    @property
    def takes_time(self) -> bool:
        return self.end > self.start


class _Instruction(NamedTuple):
    """To light the machine, or to let it go out."""

    time: int
    text: str


class _Spelling:
    """Each function remembers its answers, as the run lists have most of their values in common."""

    def __init__(self, instance: Instance) -> None:
        self.time = cache(partial(time_value, instance, WallClock(instance)))
        self.length = cache(partial(length_value, instance, spell=working_time))
        self.words = cache(partial(working_time, instance))
        self.whole_date = BriefTimes(instance, None).time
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
    campaigns = campaigns_of(timetable)
    issued = date_of_issue()
    sheets = {}
    for machine, title in enumerate(names.run_list_titles(instance)):
        queue = _queue(instance, machine, orders, [matrix[machine, jobs] for matrix in matrices])
        own_campaigns = [campaign for campaign in campaigns if campaign.machine == machine]
        instructions = _instructions(shown_names(instance)[machine], own_campaigns, spell)
        sheets[title] = _run_list(instance, instructions, queue, spell, issued)
    return sheets


def _queue(
    instance: Instance, machine: int, orders: list[Order], times: list[Ticks]
) -> list[_Operation]:
    """What the machine has to do, in turn. `times` are those of an `_Operation`, by position."""
    starts, ends, *_ = times
    turns = np.lexsort((ends, starts))
    in_turn = [orders[position] for position in turns]
    changeovers = changeover_names(instance, machine, [order.job for order in in_turn])
    queue = map(_Operation, in_turn, *(own[turns].tolist() for own in times), changeovers)
    return [operation for operation in queue if operation.takes_time or operation.setup]


def _instructions(name: str, campaigns: list[Campaign], spell: _Spelling) -> list[_Instruction]:
    instructions = []
    for _, lit, out in campaigns:
        if lit is not None:
            instructions.append(_Instruction(lit, f"Light {name}: {spell.whole_date(lit)}"))
        instructions.append(_Instruction(out, f"Let {name} go out: {spell.whole_date(out)}"))
    return instructions


def _run_list(
    instance: Instance,
    instructions: list[_Instruction],
    queue: list[_Operation],
    spell: _Spelling,
    issued: str,
) -> SheetContent:
    carried_columns = columns_for_the_floor(instance)
    has_setups = any(operation.setup for operation in queue)
    header: list[Value] = list(_WORK_COLUMNS)
    if has_setups:
        header += names.SETUP_COLUMNS
    header += (printable(heading) for heading, _ in carried_columns)

    now = instance.past[0].now if instance.past else 0
    rows: list[list[Value]] = []
    heading_rows, late_rows, past_rows = set(), set(), set()
    day = None
    # In a tie, the instruction comes first.
    steps: list[_Instruction | _Operation] = [*instructions, *queue]
    for step in sorted(steps, key=_begin_of):
        begin = spell.time(_begin_of(step))
        if isinstance(begin, dt.datetime) and begin.date() != day:
            day = begin.date()
            heading_rows.add(len(rows))
            rows.append([f"{WEEKDAYS[day.weekday()]} {day}"])
        if isinstance(step, _Instruction):
            heading_rows.add(len(rows))
            rows.append([step.text])
            continue

        if now and step.end <= now:
            past_rows.add(len(rows))
        elif step.order.late and step.takes_time:
            late_rows.add(len(rows))
        setup_cells = _setup_cells(step, spell) if has_setups else []
        if step.takes_time:
            carried = [spell.carried(cells[step.order.job]) for _, cells in carried_columns]
            rows.append([*_work_cells(step, spell), *setup_cells, *carried])
        else:
            # The order only passes by, but the machine is changed over for it.
            rows.append([*(None for _ in _WORK_COLUMNS), *setup_cells])

    caption = f"Issued {issued}."
    if late_rows:
        caption += " Red: the order will be late."
    if past_rows:
        caption += " Grey: done."
    return SheetContent(
        [header, *rows, [], [caption]],
        marked=late_rows,
        is_long_list=True,
        headings={*heading_rows, len(rows) + 1},
        brief_dates=instance.start is not None,
        faint=past_rows,
        comments=[at for at, heading in enumerate(header) if names_a_comment(str(heading))],
        page_header=caption,
    )


def _begin_of(step: _Instruction | _Operation) -> int:
    return step.time if isinstance(step, _Instruction) else step.setup_start


def _work_cells(operation: _Operation, spell: _Spelling) -> list[Value]:
    order = operation.order
    times = spell.time(operation.start), spell.time(operation.end)
    return [order.position, order.name, *times, spell.length(operation.duration)]


def _setup_cells(operation: _Operation, spell: _Spelling) -> list[Value]:
    if not operation.setup:
        return [None, None]
    length = spell.words(operation.setup)
    text = f"{length}, {operation.changeover}" if operation.changeover else length
    return [spell.time(operation.setup_start), printable(text)]
