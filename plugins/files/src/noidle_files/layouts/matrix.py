"""A bare matrix of Python or NumPy values."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from noidle.errors import InputError, counted, quote
from noidle.plugins.hints import ONCE_READ, Hints
from noidle.problem.instance import Instance, given_rules, origin_of, with_origin
from noidle.problem.rules import RULES, Rule, mapped
from noidle_files.cells.grid import Field, Row, Source
from noidle_files.cells.values import as_cell
from noidle_files.layouts.building import from_rows
from noidle_files.layouts.roles import Use, besides
from noidle_files.layouts.works.ticks import with_rules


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
    text = instance.unit.text

    def as_an_option(rule: Rule) -> Any:
        by_name = instance.job_names.__getitem__ if "position" in rule.axes else lambda one: one
        return mapped(getattr(instance, rule.field), text if rule.is_time else by_name)

    kept: dict[str, Any] = {rule.option: as_an_option(rule) for rule in RULES if rule.option}
    kept |= {"start": instance.start, "unit": instance.unit.name or origin_of(instance).counts}
    kept = {
        name: value
        for name, value in kept.items()
        if value and getattr(hints, name) in (None, (), True)
    }
    source = Source(instance.name, instance.name, hints.model_copy(update=ONCE_READ | kept))
    others = [
        besides(Field(heading, cells, lambda job: f"{instance.name}, job {job + 1}", 0))
        for heading, cells in origin_of(instance).columns
    ]
    times = [list(map(text, job)) for job in instance.times]
    chosen = from_matrix(times, source, instance.job_names, instance.machine_names, others)
    kept = {name: getattr(origin_of(instance), name) for name in ("settings", "previous_ends")}
    return with_origin(with_rules_of(instance, chosen), **kept)


def with_rules_of(whole: Instance, chosen: Instance) -> Instance:
    """The rules that no reading option gives, for the chosen machines and in their unit."""
    at = {name: machine for machine, name in enumerate(whole.machine_names)}
    machines, values = list(map(at.get, chosen.machine_names)), {}
    factor = Fraction(10) ** (chosen.unit.decimals - whole.unit.decimals)
    factor *= Fraction(60) ** ((chosen.unit.clock == "h:mm:ss") - (whole.unit.clock == "h:mm:ss"))
    for rule in (rule for rule in given_rules(whole) if rule.option is None):
        value = rule.picked(getattr(whole, rule.field), "machine", machines)
        values[rule.field] = mapped(value, factor.__mul__) if rule.is_time else value
    return with_rules(chosen, whole.name, **values) if values else chosen


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | set)
