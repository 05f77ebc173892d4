"""A sheet for each machine, with its operations day by day."""

import datetime as dt
from bisect import bisect_left, bisect_right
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
    clock_of,
    clock_time,
    moment,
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
from noidle_planner.plan.campaigns import Campaign, campaigns_of, counts_as_out_since
from noidle_planner.plan.orders import Order
from noidle_planner.plan.stages import operation_count
from noidle_planner.words.dates import BriefTimes, date_of_issue
from noidle_planner.words.lengths import working_time

# Beyond these, the first sheet's filter serves better.
_MOST_STAGES = 40
_MOST_OPERATIONS = 100_000
_WORK_COLUMNS = (*names.FIRST_COLUMNS, names.DURATION_COLUMN)


class _Operation(NamedTuple):
    order: Order
    start: int
    end: int
    duration: int
    setup_start: int
    setup: int
    setup_end: int
    changeover: str  # such as "White to Sand"

    @property
    def takes_time(self) -> bool:
        return self.end > self.start


class _Part(NamedTuple):
    """What one day has of an operation and its changeover. It takes one row."""

    operation: _Operation
    setup_from: int | None
    work_from: int | None

    @property
    def time(self) -> int:
        return min(ticks for ticks in (self.setup_from, self.work_from) if ticks is not None)


class _Instruction(NamedTuple):
    """To light the machine, or to let it go out."""

    time: int
    text: str


class _Spelling:
    """Each function remembers its answers, as the run lists have most of their values in common."""

    def __init__(self, instance: Instance) -> None:
        wall_clock = WallClock(instance)
        self.time_of_day = cache(lambda ticks: clock_time(wall_clock.moment(ticks)))
        self.time = cache(partial(time_value, instance, wall_clock))
        self.length = cache(partial(length_value, instance, spell=working_time))
        self.words = cache(partial(working_time, instance))
        self.whole_date = BriefTimes(instance, None).time
        self.carried = cache(carried_value)
        self.machines = shown_names(instance)


def run_lists(timetable: Timetable, orders: list[Order]) -> dict[str, SheetContent]:
    """By title."""
    instance = timetable.instance
    stages = len(instance.machines_by_stage)
    if stages > _MOST_STAGES or operation_count(instance) > _MOST_OPERATIONS:
        note("the shop is too large for a sheet a machine; filter the first sheet instead")
        return {}
    matrices = (timetable.starts, timetable.ends, instance.matrix, *timetable.setups())
    by_job = {order.job: order for order in orders}
    spell = _Spelling(instance)
    campaigns = campaigns_of(timetable)
    issued = date_of_issue()
    sheets = {}
    for machine, title in enumerate(names.run_list_titles(instance)):
        jobs = list(timetable.queues[machine])
        own_orders = [by_job[job] for job in jobs]
        times = [matrix[machine, jobs] for matrix in matrices]
        queue = _queue(instance, machine, own_orders, times)
        own_campaigns = [campaign for campaign in campaigns if campaign.machine == machine]
        parts = _parts(instance, machine, queue, own_campaigns)
        instructions = _instructions(instance, own_campaigns, spell)
        sheets[title] = _run_list(instance, machine, instructions, parts, spell, issued)
    return sheets


def _queue(
    instance: Instance, machine: int, orders: list[Order], times: list[Ticks]
) -> list[_Operation]:
    """What the machine has to do, in turn. `times` are those of an `_Operation`, as `orders`."""
    starts, ends, _, setup_starts, setups = times
    clock = clock_of(instance, machine)
    setup_ends = np.minimum(clock.tick_at(clock.open_time_by(setup_starts) + setups), starts)
    turns = np.lexsort((ends, starts))
    in_turn = [orders[place] for place in turns]
    times_in_turn = [own[turns].tolist() for own in (*times, setup_ends)]
    changeovers = changeover_names(instance, machine, [order.job for order in in_turn])
    return list(map(_Operation, in_turn, *times_in_turn, changeovers))


def _parts(
    instance: Instance, machine: int, queue: list[_Operation], campaigns: list[Campaign]
) -> list[_Part]:
    """A changeover shares a row with the work of the same day, unless a stop lies between them."""
    openings = instance.open_periods(machine)[0].tolist()
    lit_at = {campaign.lit for campaign in campaigns}
    parts = []
    for operation in queue:
        setup = _begins_by_day(instance, openings, operation.setup_start, operation.setup_end)
        work = _begins_by_day(instance, openings, operation.start, operation.end)
        if operation.start in lit_at:
            parts += [_Part(operation, begin, None) for begin in setup.values()]
            parts += [_Part(operation, None, begin) for begin in work.values()]
        else:
            parts += [_Part(operation, setup.get(day), work.get(day)) for day in setup | work]
    return parts


def _begins_by_day(
    instance: Instance, openings: list[int], start: int, end: int
) -> dict[dt.date | None, int]:
    """When some work begins, and when it resumes on each later day. Without dates, None is the day.

    `openings` are the beginnings of the machine's open periods.
    """
    if start >= end:
        return {}
    if instance.start is None:
        return {None: start}
    resumptions = openings[bisect_right(openings, start) : bisect_left(openings, end)]
    begins: dict[dt.date | None, int] = {}
    for ticks in (start, *resumptions):
        begins.setdefault(moment(instance, ticks).date(), ticks)
    return begins


def _instructions(
    instance: Instance, campaigns: list[Campaign], spell: _Spelling
) -> list[_Instruction]:
    instructions = []
    for campaign in campaigns:
        machine, lit, out = campaign
        name = spell.machines[machine]
        if (since := counts_as_out_since(instance, campaign, campaigns)) is not None:
            text = f"{name} counts as out since its last work: {spell.whole_date(since)}"
            instructions.append(_Instruction(since, text))
            continue
        if lit is not None:
            instructions.append(_Instruction(lit, f"Light {name}: {spell.whole_date(lit)}"))
        instructions.append(_Instruction(out, f"Let {name} go out: {spell.whole_date(out)}"))
    return instructions


def _run_list(
    instance: Instance,
    machine: int,
    instructions: list[_Instruction],
    parts: list[_Part],
    spell: _Spelling,
    issued: str,
) -> SheetContent:
    carried_columns = columns_for_the_floor(instance)
    has_setups = any(part.operation.setup for part in parts)
    header: list[Value] = list(_WORK_COLUMNS)
    if has_setups:
        header += names.SETUP_COLUMNS
    if instance.stages:
        header += names.NEIGHBOUR_COLUMNS
    header += (printable(heading) for heading, _ in carried_columns)

    now = instance.past[0].now if instance.past else 0
    rows: list[list[Value]] = []
    heading_rows, late_rows, past_rows = set(), set(), set()
    day = None
    # In a tie, the instruction comes first.
    steps: list[_Instruction | _Part] = [*instructions, *parts]
    for step in sorted(steps, key=lambda step: step.time):
        begin = spell.time(step.time)
        if isinstance(begin, dt.datetime) and begin.date() != day:
            day = begin.date()
            heading_rows.add(len(rows))
            rows.append([f"{WEEKDAYS[day.weekday()]} {day}"])
        if isinstance(step, _Instruction):
            heading_rows.add(len(rows))
            rows.append([step.text])
            continue

        operation = step.operation
        end = operation.setup_end if step.work_from is None else operation.end
        if now and end <= now:
            past_rows.add(len(rows))
        elif operation.order.late and step.work_from is not None:
            late_rows.add(len(rows))
        row = _work_cells(step, spell)
        if has_setups:
            row += _setup_cells(step, spell)
        if step.work_from is not None:
            if instance.stages:
                row += _neighbour_cells(operation.order, machine, spell)
            row += (spell.carried(cells[operation.order.job]) for _, cells in carried_columns)
        rows.append(row)

    if instance.stages and not parts:
        heading_rows.add(len(rows))
        rows.append([f"{spell.machines[machine]} has no work in this plan."])

    caption = f"Issued {issued}."
    if instance.stages and parts:
        caption += " Work from the top down: a position is the order's place on the sheet Orders."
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
        wrapped_columns=[at for at, heading in enumerate(header) if names_a_comment(str(heading))],
        page_header=caption,
    )


def _work_cells(part: _Part, spell: _Spelling) -> list[Value]:
    operation, order = part.operation, part.operation.order
    if part.work_from is None:
        return [None for _ in _WORK_COLUMNS]
    end = spell.time(operation.end)
    if part.work_from == operation.start:
        start = spell.time(operation.start)
        return [order.position, order.name, start, end, spell.length(operation.duration)]
    # Only the first row has a position and a duration, so that no work is counted twice.
    resumes = names.RESUMES + spell.time_of_day(part.work_from)
    return [None, order.name + names.CONTINUED, resumes, end, None]


def _neighbour_cells(order: Order, machine: int, spell: _Spelling) -> list[Value]:
    """The machines before and after this one on the order's route."""
    step = order.route.index(machine)
    before = None if machine == order.route[0] else spell.machines[order.route[step - 1]]
    after = None if machine == order.route[-1] else spell.machines[order.route[step + 1]]
    return [before, after]


def _setup_cells(part: _Part, spell: _Spelling) -> list[Value]:
    operation = part.operation
    if part.setup_from is None:
        return [None, None]
    is_continued = part.setup_from > operation.setup_start
    details = ["continued" if is_continued else spell.words(operation.setup)]
    if operation.changeover:
        details.append(operation.changeover)
    if operation.takes_time and part.work_from is None:
        details.append(f"for {operation.order.name}")
    return [spell.time(part.setup_from), printable(", ".join(details))]
