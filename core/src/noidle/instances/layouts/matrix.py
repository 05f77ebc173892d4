"""A bare matrix of Python or NumPy values."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from noidle.errors import InputError, counted, quote
from noidle.instances.cells.grid import Row, Source
from noidle.instances.cells.numbers import stored
from noidle.instances.cells.workbook import cell_text
from noidle.instances.hints import Hints
from noidle.instances.layouts.building import from_rows
from noidle.instances.layouts.roles import Use
from noidle.problem.instance import Instance


def from_matrix(
    times: Any,
    source: Source,
    jobs: Sequence[str] = (),
    machines: Sequence[str] = (),
    others: Sequence[Use] = (),
) -> Instance:
    """Every entry is a time: nothing is taken for a header, an id or a total."""
    lines = list(times) if is_list(times) else []
    if not lines or not all(map(is_list, lines)):
        raise InputError(
            f"{source.label}: the times must be a table, one list of numbers a job, "
            f"not {quote(times)}"
        )
    rows = [Row(number, list(map(as_cell, line))) for number, line in enumerate(lines, 1)]
    width = len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width:
            raise InputError(
                f"{source.at(row)}: {counted(len(row.cells), 'time')}, but row 1 has {width}"
            )
    by_job = source.hints.rows != "machines"
    row_names, column_names = (jobs, machines) if by_job else (machines, jobs)
    return from_rows(
        source,
        rows,
        range(width),
        rows_are_jobs=by_job,
        row_names=row_names,
        column_names=column_names,
        others=others,
    )


def as_chosen(instance: Instance, hints: Hints) -> Instance:
    """A shop that is already there, under the reading options that still mean something for it."""
    if not hints.machines:
        return instance
    source = Source(
        instance.name, instance.name, hints.model_copy(update={"rows": None, "decimal": "."})
    )
    times = [list(map(instance.unit.text, job)) for job in instance.times]
    chosen = from_matrix(times, source, instance.job_names, instance.machine_names)
    return with_flags_of(instance, chosen)


def with_flags_of(whole: Instance, chosen: Instance) -> Instance:
    """The chosen machines keep whether they are no-idle."""
    flags = dict(zip(whole.machine_names, whole.no_idle, strict=True))
    return chosen.with_no_idle([flags.get(name, True) for name in chosen.machine_names])


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | set)


def as_cell(value: object) -> str:
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    elif isinstance(value, np.floating):
        # The shortest spelling, so that a float32's 4.2 does not become 4.19999980926514.
        value = float(str(value))
    elif isinstance(value, np.generic):
        value = value.item()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, Decimal):
        return stored(value)
    if isinstance(value, numbers.Real) and not isinstance(value, int | float):
        value = float(value)
    return cell_text(value).strip()
