"""Runs and operations as flat records, which `pandas.DataFrame` takes."""

from typing import Any

from noidle.output.orders import orders_of
from noidle.output.schedule_file import operations
from noidle.problem.result import ModelSize, Result
from noidle.problem.schedule import Schedule


def operation_records(schedule: Schedule) -> list[dict[str, Any]]:
    number = schedule.instance.unit.number
    header, *rows = operations(schedule, orders_of(schedule), number, lambda when: when)
    return [dict(zip(map(str, header), row, strict=True)) for row in rows]


def run_record(result: Result) -> dict[str, Any]:
    fields = result.model_dump(mode="json", exclude={"format_version", "trace"})
    settings, size, unit = (fields.pop(name) for name in ("settings", "size", "unit"))
    counts = {"h:mm": "min", "h:mm:ss": "s"}.get(unit["clock"], unit.get("name"))
    # The run's own `solver` is None for an algorithm.
    rest = {name: value for name, value in settings.items() if name not in fields}
    sizes = size or dict.fromkeys(ModelSize.model_fields)
    return {**fields, "overran": result.overran, "gap": result.gap, "unit": counts, **rest, **sizes}
