"""A schedule's operations as rows, and as JSON."""

import datetime as dt
import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from noidle.output.files import write_text
from noidle.output.orders import Order, dated_keys, orders_of
from noidle.output.sheets import Value
from noidle.problem.calendar import in_full, moment
from noidle.problem.instance import origin_of
from noidle.problem.posing import all_values
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule

SCHEDULE_FORMAT = "noidle-schedule"
_COLUMNS = ("position", "job", "machine", "start", "end", "duration")


def write_json(schedule: Schedule, path: Path, result: Result | None = None) -> None:
    write_text(path, _as_json(schedule, orders_of(schedule), result))


def operations(
    schedule: Schedule,
    orders: list[Order],
    spell: Callable[[int], Value],
    date: Callable[[dt.datetime], Value],
    due: Callable[[Value], Value] = lambda value: value,
) -> Iterator[list[Value]]:
    """Under their header. The job's due date and lateness stand with its last operation."""
    instance, starts = schedule.instance, schedule.starts.T.tolist()
    yield [
        *_COLUMNS,
        *["start_at", "end_at"] * bool(instance.start),
        *["due", "late"] * bool(instance.due),
    ]

    def at(ticks: int) -> Value:
        return date(moment(instance, ticks)) if instance.start else spell(ticks)

    for order in orders:
        steps = zip(
            instance.machine_names, starts[order.job], instance.times[order.job], strict=True
        )
        for machine, start, time in steps:
            row = [order.position, order.name, machine, *map(spell, (start, start + time, time))]
            row += [at(start), at(start + time)] if instance.start else []
            if instance.due:
                is_last = machine == instance.machine_names[-1]
                row += (
                    [due(at(order.due)), spell(order.late)]
                    if is_last and order.due is not None
                    else [None, None]
                )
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
        **dated_keys(instance, orders),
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
