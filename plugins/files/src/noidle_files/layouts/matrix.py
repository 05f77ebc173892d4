"""A bare matrix of Python or NumPy values, such as [[31, 12], [18, 35]]."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from noidle import InputError, Instance
from noidle.toolkit import counted, quote
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.values import as_cell
from noidle_files.layouts.building import from_rows
from noidle_files.layouts.roles import Use


def from_matrix(
    times: Any,
    source: Source,
    job_names: Sequence[str] = (),
    machine_names: Sequence[str] = (),
    others: Sequence[Use] = (),
) -> Instance:
    """Every entry is a time: nothing is taken for a header, an id or a total.

    None bars the job from the machine. NaN is a missing time, and so an error.
    """
    rows = _as_rows(times, source)
    rows_are_jobs = source.hints.rows != "machines"
    return from_rows(
        source,
        rows,
        range(len(rows[0].cells)),
        rows_are_jobs=rows_are_jobs,
        row_names=job_names if rows_are_jobs else machine_names,
        column_names=machine_names if rows_are_jobs else job_names,
        others=others,
    )


def _as_rows(times: Any, source: Source) -> list[Row]:
    lines = list(times) if _is_list(times) else []
    if not lines or not all(map(_is_list, lines)):
        raise InputError(
            f"{source.label}: the times must be a table, one list of numbers a job, "
            f"not {quote(times)}"
        )
    rows = [Row(number, list(map(_as_time, line))) for number, line in enumerate(lines, 1)]
    width = len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width:
            raise InputError(
                f"{source.at(row)}: {counted(len(row.cells), 'time')}, but row 1 has {width}"
            )
    return rows


def _as_time(value: object) -> str:
    return "-" if value is None else as_cell(value)


def _is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | set)
