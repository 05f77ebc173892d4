"""Instances from lists, NumPy arrays and DataFrames."""

from collections.abc import Sequence
from typing import Any

from noidle.errors import InputError
from noidle.plugins.hints import Hints
from noidle.problem.instance import Instance, changed
from noidle_files.cells.grid import Source, make_rows
from noidle_files.cells.values import as_cell
from noidle_files.layouts.dating import with_opening
from noidle_files.layouts.formats import read_rows
from noidle_files.layouts.matrix import from_matrix


def read_values(
    times: Any, name: str, jobs: Sequence[str], machines: Sequence[str], hints: Hints
) -> Instance:
    is_frame = hasattr(times, "columns") and hasattr(times, "itertuples")
    # The opening may use the new names.
    source = Source(name, name, hints.model_copy(update={"first": ()}))
    shop = _from_frame(times, source) if is_frame else from_matrix(times, source)
    names = {"job_names": jobs or shop.job_names, "machine_names": machines or shop.machine_names}
    return with_opening(changed(shop, **names), hints)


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
