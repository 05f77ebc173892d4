"""Instances from lists, NumPy arrays and pandas DataFrames."""

from collections.abc import Sequence
from typing import Any

from noidle import InputError, Instance
from noidle.toolkit import Hints, changed
from noidle_files.cells.grid import Source, make_rows
from noidle_files.cells.values import as_cell
from noidle_files.layouts.common import with_hints
from noidle_files.layouts.dating import with_opening
from noidle_files.layouts.matrix import from_matrix
from noidle_files.layouts.rereading import as_chosen
from noidle_files.layouts.rows import read_rows


def read_values(
    times: Any, name: str, jobs: Sequence[str], machines: Sequence[str], hints: Hints
) -> Instance:
    """`jobs` and `machines` are names. If given, they replace those that a DataFrame has."""
    # The opening is added last, as it may use the new names.
    source = with_hints(Source(name, name, hints), first=())
    is_data_frame = hasattr(times, "columns") and hasattr(times, "itertuples")
    has_stages_by_new_names = bool(machines and (hints.stage or hints.stages))
    if is_data_frame and _has_names(times):
        if has_stages_by_new_names:
            shop = _renamed_and_grouped(times, machines, source)
        else:
            shop = _renamed(_from_data_frame(times, source), machines)
    else:
        matrix = times.itertuples(index=False, name=None) if is_data_frame else times
        if has_stages_by_new_names:
            shop = from_matrix(matrix, source, machine_names=machines)
        else:
            shop = _renamed(from_matrix(matrix, source), machines)
    return with_opening(changed(shop, job_names=jobs or shop.job_names), hints)


def _renamed_and_grouped(frame: Any, machines: Sequence[str], source: Source) -> Instance:
    """Only the frame's own labels tell which of its columns are machines, so it is read first."""
    hints = source.hints
    each_alone = with_hints(source, stage=None, stages=list(machines), machines=())
    shop = changed(_from_data_frame(frame, each_alone), machine_names=machines)
    return as_chosen(shop, Hints(stage=hints.stage, stages=hints.stages, machines=hints.machines))


def _renamed(shop: Instance, machines: Sequence[str]) -> Instance:
    """A stage that is called after its machine gets the new name too."""
    if not machines:
        return shop
    new_name = dict(zip(shop.machine_names, machines, strict=False))
    stages = [new_name.get(stage, stage) for stage in shop.stages]
    return changed(shop, machine_names=machines, stages=stages)


def _has_names(frame: Any) -> bool:
    """A frame with nothing but pandas' own numbers is a bare matrix."""
    return _has_row_names(frame) or not _is_default(frame.columns)


def _has_row_names(frame: Any) -> bool:
    return not _is_default(frame.index) or frame.index.name is not None


def _from_data_frame(frame: Any, source: Source) -> Instance:
    """A frame with names is read as a table."""
    has_row_names = _has_row_names(frame)
    has_a_header = not _is_default(frame.columns)
    values = frame.itertuples(index=has_row_names, name=None)
    # The rows count from 1 under the header, as those of a list do.
    lines = [(number, list(map(as_cell, line))) for number, line in enumerate(values, 1)]
    if has_a_header:
        header = list(map(as_cell, frame.columns))
        if has_row_names:
            header.insert(0, as_cell(frame.index.name))
        lines.insert(0, (0, header))
    rows = list(make_rows(lines))
    if len(rows) < len(lines):
        raise InputError(f"{source.label}: a row has no times at all; drop it or fill it in")
    # Without an index, the first column may still hold names.
    ids = True if has_row_names else None
    return read_rows(iter(rows), with_hints(source, header=has_a_header, ids=ids))[0]


def _is_default(labels: Any) -> bool:
    """Whether the labels are 0, 1, 2 and so on, which pandas gives where there are none."""
    return list(labels) == list(range(len(labels)))
