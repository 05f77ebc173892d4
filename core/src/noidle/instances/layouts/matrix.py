"""A bare matrix of Python or NumPy values."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from noidle.errors import InputError, counted, quote
from noidle.instances.cells.grid import Field, Row, Source
from noidle.instances.cells.values import as_cell
from noidle.instances.hints import Hints
from noidle.instances.layouts.building import from_rows
from noidle.instances.layouts.roles import Use, besides
from noidle.problem.instance import Instance, origin_of

_FOR_FILES = ("rows", "sheet", "encoding", "separator", "header", "ids")
_ONCE_READ = {**dict.fromkeys(_FOR_FILES), "keep_all": False, "decimal": "."}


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


def changes_a_shop(hints: Hints) -> bool:
    return hints.model_copy(update=_ONCE_READ) != Hints(decimal=".")


def as_chosen(instance: Instance, hints: Hints) -> Instance:
    """A shop that is already there, under the reading options that still mean something for it."""
    if not changes_a_shop(hints):
        return instance
    text = instance.unit.text
    kept = {
        "due": tuple("" if date is None else text(date) for date in instance.due),
        "release": tuple(map(text, instance.release)),
        "weight": instance.weights,
        "first": tuple(instance.job_names[job] for job in instance.first),
        "start": instance.start,
        "unit": instance.unit.name,
    }
    kept = {
        name: value
        for name, value in kept.items()
        if value and getattr(hints, name) in (None, (), True)
    }
    source = Source(instance.name, instance.name, hints.model_copy(update=_ONCE_READ | kept))
    others = [
        besides(Field(heading, cells, lambda job: f"{instance.name}, job {job + 1}", 0))
        for heading, cells in origin_of(instance).columns
    ]
    times = [list(map(text, job)) for job in instance.times]
    chosen = from_matrix(times, source, instance.job_names, instance.machine_names, others)
    return with_flags_of(instance, chosen)


def with_flags_of(whole: Instance, chosen: Instance) -> Instance:
    """The chosen machines keep whether they are no-idle."""
    flags = dict(zip(whole.machine_names, whole.no_idle, strict=True))
    return chosen.with_no_idle([flags.get(name, True) for name in chosen.machine_names])


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | set)
