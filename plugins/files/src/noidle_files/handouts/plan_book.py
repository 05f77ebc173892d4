"""The sheets of a schedule's workbook: operations, summary, orders and run lists."""

import datetime as dt
import re
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from noidle.errors import note
from noidle.output.machines import hours_in_words, no_idle_in_words, shown_names
from noidle.output.orders import (
    Order,
    lateness_in_words,
    overdue_in_words,
    times_of,
    verdict_in_words,
)
from noidle.output.schedule_file import ACTUAL_COLUMNS, operations
from noidle.output.sheets import Sheet, Value, sheet_titles
from noidle.output.summary import news
from noidle.problem.calendar import moment
from noidle.problem.hours import WEEKDAYS
from noidle.problem.instance import UNPRINTABLE, Instance, counts_of, origin_of
from noidle.problem.lengths import in_words
from noidle.problem.posing import all_values
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle.problem.timing import setup_times
from noidle.problem.unit import Unit
from noidle_files.cells.numbers import plain
from noidle_files.handouts.looks import (
    changeover_names,
    changeovers_in_words,
    columns_for_the_floor,
    remarks_of,
)

# Beyond these, the first sheet's filter serves better.
_MOST_RUN_LISTS, _MOST_LISTED_OPERATIONS = 40, 100_000


def sheet_value(unit: Unit, ticks: int | None) -> Value:
    if ticks is None or unit.clock is None:
        return None if ticks is None else unit.number(ticks)
    # A spreadsheet shows a negative duration as ####.
    seconds = unit.number(ticks) * (60 if unit.clock == "h:mm" else 1)
    return unit.text(ticks) if ticks < 0 else dt.timedelta(seconds=seconds)


def _when(instance: Instance) -> Callable[[int | None], Value]:
    if instance.start is None:
        return lambda ticks: sheet_value(instance.unit, ticks)
    return lambda ticks: None if ticks is None else moment(instance, ticks)


def due_value(when: Value) -> Value:
    """A midnight as the day that it ends, which is how a due date is typed and read."""
    if isinstance(when, dt.datetime) and when.time() == dt.time():
        return when.date() - dt.timedelta(days=1)
    return when


def _length(instance: Instance, ticks: int) -> Value:
    """In words where the unit is known. A duration stays one, which a sheet can add up."""
    is_plain = instance.unit.clock or not counts_of(instance)
    return sheet_value(instance.unit, ticks) if is_plain else in_words(instance, ticks)


def operation_sheet(schedule: Schedule, orders: list[Order]) -> Sheet:
    """The rows of the CSV. A plan with dates also has room for what really happened."""
    instance = schedule.instance
    spell = partial(sheet_value, instance.unit)
    is_dated = instance.start is not None
    header, *rows = operations(
        schedule, orders, spell, lambda when: when, due_value, offers_actual_times=is_dated
    )
    late = {
        at * instance.machines + step for at in _late(orders) for step in range(instance.machines)
    }
    to_fill = [at for at, name in enumerate(header) if name in ACTUAL_COLUMNS]
    return Sheet([header, *rows], late, filtered=True, dates_to_fill=to_fill)


def summary(schedule: Schedule, orders: list[Order], result: Result | None) -> Sheet:
    times = instance, _, _, ends = times_of(schedule)
    first: list[list[Value]] = [[name.lower(), text] for name, text in news(times, result)]
    rows: list[list[Value]] = [["instance", instance.name], *first]
    rows.append(["no-idle", no_idle_in_words(instance)])

    def add(name: str, unit: Unit, ticks: int) -> None:
        words = in_words(instance, ticks, unit)
        rows.append([name, sheet_value(unit, ticks)])
        if words != unit.text(ticks):
            rows[-1].append(words)

    for goal, (unit, ticks) in all_values(instance, ends).items():
        add(goal.replace("-", " "), unit, ticks)
    if result is not None:
        rows += [
            ["objective", result.objective.value],
            ["method", result.method],
            ["status", result.status.value],
        ]
        if result.bound is not None:
            add("bound", result.unit, result.unit.ticks(result.bound))
    if instance.start is not None:
        end = moment(instance, max(order.end for order in orders))
        rows += [["starts", instance.start], ["ends", end], ["hours", hours_in_words(instance)]]
    if instance.due:
        rows.append(["late", lateness_in_words(instance, orders)])
    if verdict := result and verdict_in_words(instance, result):
        rows.append(["on time", verdict])
    if overdue := overdue_in_words(instance, orders, result):
        rows.append(["overdue", overdue])
    rows += (["changeovers", text] for text in changeovers_in_words(times))
    rows += (["note", _printable(text)] for text in origin_of(instance).notes)
    return Sheet(rows, marked=[0] if len(first) > 2 else [])


def order_sheet(instance: Instance, orders: list[Order]) -> Sheet:
    when, others, remarks = (
        _when(instance),
        origin_of(instance).columns,
        remarks_of(instance, orders),
    )
    header: list[Value] = ["position", "job", "start", "end"]
    if instance.due:
        header += ["due", "late"]
    if instance.past:
        header.append("change")
    rows = [[*header, *(_printable(name) for name, _ in others)]]
    for order in orders:
        row: list[Value] = [order.position, order.name, when(order.start), when(order.end)]
        if instance.due:
            row += [
                due_value(when(order.due)),
                _length(instance, order.late) if order.late else None,
            ]
        if instance.past:
            row.append(remarks.get(order.name))
        rows.append(row + [_carried(cells[order.job]) for _, cells in others])
    return Sheet(rows, _late(orders), filtered=True)


class _Spelling(NamedTuple):
    """Each remembers its answers, since the run lists have most of their values in common."""

    when: Callable[[int], Value]
    length: Callable[[int], Value]
    words: Callable[[int], str]
    carried: Callable[[str], Value]


def run_lists(schedule: Schedule, orders: list[Order], taken: list[str]) -> dict[str, Sheet]:
    instance, sequence, starts, ends = times_of(schedule)
    if (
        instance.machines > _MOST_RUN_LISTS
        or instance.jobs * instance.machines > _MOST_LISTED_OPERATIONS
    ):
        note("the shop is too large for a sheet a machine; filter the first sheet instead")
        return {}
    times = np.array([starts, ends, *setup_times(instance, sequence, starts)]).transpose(1, 2, 0)
    titles = sheet_titles(shown_names(instance), taken)
    spell = _Spelling(
        when=cache(_when(instance)),
        length=cache(partial(_length, instance)),
        words=cache(partial(in_words, instance)),
        carried=cache(_carried),
    )
    return {
        title: _run_list(instance, machine, orders, times[machine].tolist(), spell)
        for machine, title in enumerate(titles)
    }


def _run_list(
    instance: Instance, machine: int, orders: list[Order], times: list[list[int]], spell: _Spelling
) -> Sheet:
    """`times` has each job's start and end, and its set-up's start and length."""
    columns = columns_for_the_floor(instance)
    has_setups, now = any(setup for *_, setup in times), instance.past and instance.past[0].now
    header = ["position", "job", "start", "end", "duration"]
    if has_setups:
        header += ["set up from", "changeover"]
    rows: list[list[Value]] = [[*header, *(_printable(name) for name, _ in columns)]]
    headings, late, past, day = set(), set(), set(), None
    queue = sorted(orders, key=lambda order: times[order.job][:2])
    changes = changeover_names(instance, machine, [order.job for order in queue])
    for order, change in zip(queue, changes, strict=True):
        start, end, begins, setup = times[order.job]
        begins_at = spell.when(begins)
        if isinstance(begins_at, dt.datetime) and begins_at.date() != day:
            day = begins_at.date()
            headings.add(len(rows) - 1)
            rows.append([f"{WEEKDAYS[day.weekday()]} {day}"])
        if order.late:
            late.add(len(rows) - 1)
        if now and end <= now:
            past.add(len(rows) - 1)
        row: list[Value] = [order.position, order.name, spell.when(start), spell.when(end)]
        row.append(spell.length(instance.times[order.job][machine]))
        if setup:
            text = f"{spell.words(setup)}, {change}" if change else spell.words(setup)
            row += [begins_at, _printable(text)]
        elif has_setups:
            row += [None, None]
        rows.append(row + [spell.carried(cells[order.job]) for _, cells in columns])
    return Sheet(rows, late, filtered=True, headings=headings, faint=past)


def _late(orders: list[Order]) -> set[int]:
    return {at for at, order in enumerate(orders) if order.late}


def _printable(text: str) -> str:
    return UNPRINTABLE.sub(" ", text)


def _carried(cell: str) -> Value:
    """Plain numbers and dates are such again. A code with leading zeros stays text."""
    text = plain(cell)
    if re.fullmatch(r"0|-?[1-9]\d{0,10}", text, re.ASCII):
        return int(text)
    if text != cell and re.fullmatch(r"-?[\d.e+-]+", text):
        return float(text)
    try:
        when = (
            dt.datetime.fromisoformat(text)
            if re.fullmatch(r"[2-9]\d{3}-\d\d-\d\d( [\d:]+)?", text)
            else None
        )
    except ValueError:
        when = None
    return (when if " " in text else when.date()) if when else _printable(text) or None
