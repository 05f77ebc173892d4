"""A schedule as CSV, a workbook or JSON: the start and end of every operation."""

import datetime as dt
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from noidle.output.files import write_text
from noidle.output.sheets import Value, write_csv, write_workbook
from noidle.problem.instance import describe_no_idle
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle.problem.unit import Unit

EXTENSIONS = (".csv", ".xlsx", ".json")
_COLUMNS = ("position", "job", "machine", "start", "end", "duration")


def write_schedule(path: Path, schedule: Schedule, result: Result | None = None) -> None:
    unit, kind = schedule.instance.unit, path.suffix.lower()
    if kind == ".csv":
        write_csv(path, [_COLUMNS, *_operations(schedule, unit.text)])
    elif kind == ".xlsx":
        operations = _operations(schedule, lambda ticks: sheet_value(unit, ticks))
        write_workbook(
            path, {"Schedule": [_COLUMNS, *operations], "Summary": _summary(schedule, result)}
        )
    else:
        write_text(path, _as_json(schedule, result))


def sheet_value(unit: Unit, ticks: int) -> Value:
    if unit.clock is None:
        return unit.number(ticks)
    return dt.timedelta(seconds=unit.number(ticks) * (60 if unit.clock == "h:mm" else 1))


def _operations(schedule: Schedule, spell: Callable[[int], Value]) -> Iterator[list[Value]]:
    instance, starts = schedule.instance, schedule.starts.T.tolist()
    for position, job in enumerate(schedule.order, 1):
        steps = zip(instance.machine_names, starts[job], instance.times[job], strict=True)
        for machine, start, time in steps:
            yield [
                position,
                instance.job_names[job],
                machine,
                *map(spell, (start, start + time, time)),
            ]


def _summary(schedule: Schedule, result: Result | None) -> list[list[Value]]:
    instance, unit = schedule.instance, schedule.instance.unit
    rows: list[list[Value]] = [
        ["instance", instance.name],
        ["no-idle", describe_no_idle(instance)],
        ["makespan", sheet_value(unit, unit.ticks(schedule.makespan))],
        ["total completion", sheet_value(unit, unit.ticks(schedule.total_completion))],
    ]
    if result is not None:
        rows += [
            ["objective", result.objective.value],
            ["method", result.method],
            ["status", result.status.value],
        ]
        if result.bound is not None:
            rows.append(["bound", sheet_value(unit, unit.ticks(result.bound))])
    return rows


def _as_json(schedule: Schedule, result: Result | None) -> str:
    instance = schedule.instance
    head: dict[str, Any] = {
        "format": "noidle-schedule",
        "format_version": 1,
        "instance": instance.name,
        "sequence": schedule.sequence,
        "unit": instance.unit.model_dump(),
        "makespan": schedule.makespan,
        "total_completion": schedule.total_completion,
        **(result.model_dump(mode="json") if result else {}),
    }
    fields = "".join(
        f'  "{key}": {json.dumps(value, ensure_ascii=False)},\n' for key, value in head.items()
    )
    operations = ",\n".join(
        "    " + json.dumps(dict(zip(_COLUMNS, operation, strict=True)), ensure_ascii=False)
        for operation in _operations(schedule, instance.unit.number)
    )
    return f'{{\n{fields}  "operations": [\n{operations}\n  ]\n}}\n'
