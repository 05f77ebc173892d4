"""The sheets of a schedule's workbook that are for handing out: summary, orders and run lists."""

import datetime as dt
import re
from collections.abc import Callable

from noidle.errors import note
from noidle.output.orders import Order, lateness_in_words, overdue_in_words, verdict_in_words
from noidle.output.sheets import Sheet, Value, sheet_titles
from noidle.problem.calendar import moment
from noidle.problem.instance import UNPRINTABLE, Instance, describe_no_idle, origin_of
from noidle.problem.posing import all_values
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle.problem.unit import Unit
from noidle_files.cells.numbers import plain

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


def summary(schedule: Schedule, orders: list[Order], result: Result | None) -> list[list[Value]]:
    instance, ends = schedule.instance, schedule.ends
    rows: list[list[Value]] = [["instance", instance.name], ["no-idle", describe_no_idle(instance)]]
    for goal, (unit, ticks) in all_values(instance, ends).items():
        rows.append([goal.replace("-", " "), sheet_value(unit, ticks)])
    if result is not None:
        rows += [
            ["objective", result.objective.value],
            ["method", result.method],
            ["status", result.status.value],
        ]
        if result.bound is not None:
            rows.append(["bound", sheet_value(result.unit, result.unit.ticks(result.bound))])
    if instance.start is not None:
        rows += [["starts", instance.start], ["ends", moment(instance, int(ends.max()))]]
    if instance.due:
        rows.append(["late", lateness_in_words(instance, orders)])
    if verdict := result and verdict_in_words(instance, result):
        rows.append(["on time", verdict])
    if overdue := overdue_in_words(instance, orders, result):
        rows.append(["overdue", overdue])
    return rows + [["note", _printable(text)] for text in origin_of(instance).notes]


def order_sheet(instance: Instance, orders: list[Order]) -> Sheet:
    when, others = _when(instance), origin_of(instance).columns
    header: list[Value] = ["position", "job", "start", "end", *["due", "late"] * bool(instance.due)]
    rows = [header + [_printable(heading) for heading, _ in others]]
    for order in orders:
        row: list[Value] = [order.position, order.name, when(order.start), when(order.end)]
        if instance.due:
            row += [due_value(when(order.due)), sheet_value(instance.unit, order.late or None)]
        rows.append(row + [_carried(cells[order.job]) for _, cells in others])
    return Sheet(rows, _late(orders), filtered=True)


def run_lists(schedule: Schedule, orders: list[Order], taken: list[str]) -> dict[str, Sheet]:
    instance, when, starts = schedule.instance, _when(schedule.instance), schedule.starts.tolist()
    if (
        instance.machines > _MOST_RUN_LISTS
        or instance.jobs * instance.machines > _MOST_LISTED_OPERATIONS
    ):
        note("the shop is too large for a sheet a machine; filter the first sheet instead")
        return {}
    sheets = {}
    for machine, title in enumerate(sheet_titles(instance.machine_names, taken)):
        rows: list[list[Value]] = [["position", "job", "start", "end", "duration"]]
        for order in orders:
            start, time = starts[machine][order.job], instance.times[order.job][machine]
            rows.append(
                [
                    order.position,
                    order.name,
                    when(start),
                    when(start + time),
                    sheet_value(instance.unit, time),
                ]
            )
        sheets[title] = Sheet(rows, _late(orders), filtered=True)
    return sheets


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
