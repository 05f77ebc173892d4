"""A schedule's operations as rows, and as JSON."""

import datetime as dt
import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from noidle.output.files import write_text
from noidle.output.xlsx import Value
from noidle.plugins.registry import default_hooks
from noidle.problem.calendar import in_full, moment
from noidle.problem.instance import Instance, origin_of
from noidle.problem.posing import all_values, lateness
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle.problem.timetable import Timetable, named_queues, routes_of

SCHEDULE_FORMAT = "noidle-schedule"
ACTUAL_COLUMNS = ("actual_start", "actual_end")
_COLUMNS = ("position", "job", "machine", "start", "end", "duration")


def operation_rows(
    timetable: Timetable,
    spell_time: Callable[[int], Value],
    spell_date: Callable[[dt.datetime], Value],
    spell_due_date: Callable[[dt.datetime], Value] | None = None,
    offers_actual_times: bool = False,
) -> Iterator[list[Value]]:
    """A header, and one row an operation. A job's due date and lateness stand with its last one.

    The columns of actual times are there if they are offered, or if a planner has typed any.
    """
    instance = timetable.instance
    actual_times = origin_of(instance).actual_times
    has_actual_times = offers_actual_times or bool(actual_times)
    has_setups = bool(instance.setups) or any(any(past.setups) for past in instance.past)
    yield _header(instance, has_setups, has_actual_times)

    def date(ticks: int) -> Value:
        return spell_date(moment(instance, ticks))

    def due_date(ticks: int) -> Value:
        if instance.start is None:
            return spell_time(ticks)
        return (spell_due_date or spell_date)(moment(instance, ticks))

    late = lateness(instance, timetable.ends)
    matrices = (timetable.starts, timetable.ends, instance.matrix, *timetable.setups())
    routes = routes_of(instance, timetable.queues)
    places = [{job: place for place, job in enumerate(queue, 1)} for queue in timetable.queues]
    for position, job in enumerate(timetable.sequence, 1):
        name = instance.job_names[job]
        due = instance.due[job] if instance.due else None
        route = routes[job]
        columns = [matrix[route, job].tolist() for matrix in matrices]
        for machine, start, end, duration, setup_start, setup in zip(route, *columns, strict=True):
            machine_name = instance.machine_names[machine]
            row = [position, name, machine_name, *map(spell_time, (start, end, duration))]
            if instance.start:
                row += [date(start), date(end)]
            if due is not None and machine == route[-1]:
                row += [due_date(due), spell_time(late[job])]
            elif instance.due:
                row += [None, None]
            if has_setups:
                row += [spell_time(setup_start) if setup else None, spell_time(setup)]
            if has_setups and instance.start:
                row.append(date(setup_start) if setup else None)
            if instance.stages:
                # The machine stands twice, so that planning again sees if another is typed.
                row += [instance.stages[machine], places[machine][job], machine_name]
            if has_actual_times:
                typed = actual_times.get((name, machine_name), (None, None))
                row += [None if when is None else spell_date(when) for when in typed]
            yield row


def _header(instance: Instance, has_setups: bool, has_actual_times: bool) -> list[Value]:
    header: list[Value] = list(_COLUMNS)
    if instance.start:
        header += ["start_at", "end_at"]
    if instance.due:
        header += ["due", "late"]
    if has_setups:
        header += ["setup_start", "setup"]
    if has_setups and instance.start:
        header.append("setup_start_at")
    if instance.stages:
        header += ["stage", "queue_position", "planned_machine"]
    if has_actual_times:
        header += ACTUAL_COLUMNS
    return header


def plan_keys(timetable: Timetable) -> dict[str, Any]:
    """What a plan's JSON gains from dates and from the rules of a works."""
    return default_hooks().noidle_plan_keys(timetable=timetable) or {}


def write_json(schedule: Schedule, path: Path, result: Result | None) -> None:
    instance = schedule.instance
    timetable = Timetable.of(schedule)
    fields: dict[str, Any] = {
        "format": SCHEDULE_FORMAT,
        "format_version": 1,
        "instance": instance.name,
        "sequence": schedule.sequence,
        "unit": instance.unit.model_dump(),
    }
    for goal, (unit, ticks) in all_values(instance, timetable.ends).items():
        fields[goal.replace("-", "_")] = unit.number(ticks)
    if instance.stages:
        fields["queues"] = named_queues(instance, schedule.queues)
    if result is None:
        fields["notes"] = origin_of(instance).notes
    else:
        fields |= result.model_dump(mode="json")
    fields |= plan_keys(timetable)

    # The long lists go last, with one record a line.
    header, *rows = operation_rows(timetable, instance.unit.number, in_full)
    long_lists = {"operations": [dict(zip(header, row, strict=True)) for row in rows]}
    if "orders" in fields:
        long_lists["orders"] = fields.pop("orders")
    lines = [f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in fields.items()]
    lines += [f'  "{key}": [\n{_one_a_line(records)}\n  ]' for key, records in long_lists.items()]
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _one_a_line(records: Iterable[object]) -> str:
    return ",\n".join(f"    {json.dumps(record, ensure_ascii=False)}" for record in records)
