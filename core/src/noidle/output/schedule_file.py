"""A schedule's operations as rows, and as JSON."""

import datetime as dt
import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from noidle.output.files import write_text
from noidle.output.orders import Order, orders_of, times_of
from noidle.output.sheets import Value
from noidle.output.summary import plan_keys
from noidle.problem.calendar import in_full, moment
from noidle.problem.instance import origin_of
from noidle.problem.posing import all_values
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle.problem.timing import setup_times

SCHEDULE_FORMAT = "noidle-schedule"
_COLUMNS = ("position", "job", "machine", "start", "end", "duration")
ACTUAL_COLUMNS = ("actual_start", "actual_end")


def write_json(schedule: Schedule, path: Path, result: Result | None = None) -> None:
    write_text(path, _as_json(schedule, orders_of(schedule), result))


def operations(
    schedule: Schedule,
    orders: list[Order],
    spell: Callable[[int], Value],
    date: Callable[[dt.datetime], Value],
    due: Callable[[Value], Value] = lambda value: value,
    offers_actual_times: bool = False,
) -> Iterator[list[Value]]:
    """Under their header. The job's due date and lateness stand with its last operation.

    The columns of actual times are there if they are offered, or if a planner has typed any.
    """
    instance, sequence, starts, ends = times_of(schedule)
    has_setups = bool(instance.setups) or any(any(past.setups) for past in instance.past)
    times = [starts, ends, instance.matrix, *setup_times(instance, sequence, starts)]
    actual_times = origin_of(instance).actual_times
    has_actual_times = offers_actual_times or bool(actual_times)
    header: list[Value] = list(_COLUMNS)
    if instance.start:
        header += ["start_at", "end_at"]
    if instance.due:
        header += ["due", "late"]
    if has_setups:
        header += ["setup_start", "setup"]
    if has_setups and instance.start:
        header.append("setup_start_at")
    if has_actual_times:
        header += ACTUAL_COLUMNS
    yield header

    def at(ticks: int) -> Value:
        return date(moment(instance, ticks)) if instance.start else spell(ticks)

    for order in orders:
        steps = zip(
            instance.machine_names, *(one[:, order.job].tolist() for one in times), strict=True
        )
        for machine, start, end, time, begins, setup in steps:
            row = [order.position, order.name, machine, *map(spell, (start, end, time))]
            row += [at(start), at(end)] if instance.start else []
            if order.due is not None and machine == instance.machine_names[-1]:
                row += [due(at(order.due)), spell(order.late)]
            elif instance.due:
                row += [None, None]
            if has_setups:
                row += [spell(begins) if setup else None, spell(setup)]
            if has_setups and instance.start:
                row.append(at(begins) if setup else None)
            if has_actual_times:
                typed = actual_times.get((order.name, machine), (None, None))
                row += [None if when is None else date(when) for when in typed]
            yield row


def _as_json(schedule: Schedule, orders: list[Order], result: Result | None) -> str:
    instance = schedule.instance
    values = all_values(instance, schedule.ends).items()
    head: dict[str, Any] = {
        "format": SCHEDULE_FORMAT,
        "format_version": 1,
        "instance": instance.name,
        "sequence": schedule.sequence,
        "unit": instance.unit.model_dump(),
        **{goal.replace("-", "_"): unit.number(ticks) for goal, (unit, ticks) in values},
        **(result.model_dump(mode="json") if result else {"notes": origin_of(instance).notes}),
        **plan_keys(times_of(schedule)),
    }
    header, *rows = operations(schedule, orders, instance.unit.number, in_full)
    lists = {
        "operations": [dict(zip(header, row, strict=True)) for row in rows],
        **({"orders": head.pop("orders")} if "orders" in head else {}),
    }
    fields = [f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in head.items()]
    fields += [f'  "{key}": [\n{_one_a_line(records)}\n  ]' for key, records in lists.items()]
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _one_a_line(records: Iterable[object]) -> str:
    return ",\n".join(f"    {json.dumps(record, ensure_ascii=False)}" for record in records)
