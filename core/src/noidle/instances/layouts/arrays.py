"""Instances from lists, NumPy arrays and DataFrames."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from noidle.errors import InputError
from noidle.instances.cells.grid import Source, make_rows
from noidle.instances.cells.values import as_cell
from noidle.instances.hints import Rows, hints_from
from noidle.instances.layouts.dating import with_opening
from noidle.instances.layouts.formats import read_rows
from noidle.instances.layouts.matrix import from_matrix
from noidle.instances.notes import announced
from noidle.problem.instance import Instance, changed
from noidle.problem.naming import MachineChoice


def from_times(
    times: Any,
    *,
    rows: Rows | None = None,
    name: str = "shop",
    job_names: Sequence[str] = (),
    machine_names: Sequence[str] = (),
    no_idle: MachineChoice | None = None,
    **hints: Any,
) -> Instance:
    """A shop from nested lists, an array or a DataFrame: one job a row, unless `rows` says not.

    A DataFrame is read like a spreadsheet, so its labels become names. `hints` are as for `read`.
    """
    source = Source(name, name, hints_from({"rows": rows, "decimal": ".", **hints}))

    def read() -> list[Instance]:
        is_frame = hasattr(times, "columns") and hasattr(times, "itertuples")
        # The opening may use the new names.
        later = dataclasses.replace(source, hints=source.hints.model_copy(update={"first": ()}))
        instance = _from_frame(times, later) if is_frame else from_matrix(times, later)
        renamed = {
            "job_names": [str(job) for job in job_names] or instance.job_names,
            "machine_names": [str(machine) for machine in machine_names] or instance.machine_names,
        }
        return [with_opening(changed(instance, **renamed), source.hints)]

    return announced(read, no_idle)[0]


def _from_frame(frame: Any, source: Source) -> Instance:
    labelled = list(frame.index) != list(range(len(frame))) or frame.index.name is not None
    headed = list(frame.columns) != list(range(len(frame.columns)))
    lines = [list(map(as_cell, line)) for line in frame.itertuples(index=labelled, name=None)]
    if not labelled and not headed:
        return from_matrix(frame.itertuples(index=False, name=None), source)
    corner = [as_cell(frame.index.name)] if labelled else []
    if headed:
        lines.insert(0, corner + [as_cell(column) for column in frame.columns])
    hints = source.hints.model_copy(update={"header": headed, "ids": labelled or None})
    source = Source(source.label, source.name, hints)
    # Rows count from 1 under the header, as in a list.
    rows = list(make_rows(enumerate(lines, 1 - headed)))
    if len(rows) < len(lines):
        raise InputError(f"{source.label}: a row has no times at all; drop it or fill it in")
    return read_rows(iter(rows), source)[0]
