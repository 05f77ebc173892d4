"""The text files of the hybrid flow shop benchmark, whose stages have identical machines.

    3           <- the jobs
    2           <- the stages
    2 1         <- each stage's number of machines
    31 12
    18 35
    24 20

The stages are called S1, S2 and so on, and the machines of the first "S1 M1" and "S1 M2".
"""

import dataclasses
import statistics
from collections.abc import Sequence

from noidle import InputError, Instance
from noidle.toolkit import counted, listing, note, quote
from noidle_files.cells.grid import Row, Source, note_left_out
from noidle_files.cells.numbers import DASHES, is_number
from noidle_files.cells.separator import COMMENT, SPACE
from noidle_files.cells.words import heads_times, is_about_machines
from noidle_files.layouts.building import from_rows
from noidle_files.layouts.common import magnitude, whole_or_zero
from noidle_files.layouts.parallel import MOST_LABELLED, MOST_UNLABELLED, is_a_route
from noidle_files.layouts.sized.searching import far_row
from noidle_files.layouts.sized.size_line import Size, size_at

# A row whose numbers are this many times below the others is more like counts than like times.
_FAR_BELOW = 5
# A first job that is so unlikely is none.
_LEAST_CHANCE = 1 / 10_000


def read_hybrid(rows: list[Row], source: Source) -> Instance | None:
    """The shop, or None unless the rows have exactly this layout."""
    if source.hints.header is False or source.hints.rows == "machines":
        return None
    lines = [Row(row.number, row.filled) for row in rows if not COMMENT.match(row.filled[0])]
    start = next((at for at, row in enumerate(lines) if any(map(is_number, row.cells))), None)
    size = None if start is None else size_at(lines, start)
    if start is None or size is None or lines[start].numbers > 2:
        return None
    below = [row for row in lines[start + size.row_count :] if not _is_a_caption(row)]
    jobs, stages = size.numbers
    if len(below) not in (jobs, jobs + 1) or not all(_has_times(row, stages) for row in below):
        return None
    if len(below) < 2 or not _are_counts(below, size, source):
        return None
    if len(below) == jobs:
        if size.row_count == 2 and _is_far_below(below):
            _check_is_not_cut_short(below, source)
        return None

    counts = list(map(whole_or_zero, below[0].cells))
    note_left_out(lines[:start], source, "is above the size line")
    note(
        f"{source.at(below[0])}: read as a hybrid flow shop of {counted(jobs, 'job')} and "
        f"{counted(stages, 'stage')}, with {listing(below[0].cells)} parallel machines; if the "
        "file has nothing but times, use --no-header"
    )
    names = [f"S{number}" for number in range(1, stages + 1)]
    source = dataclasses.replace(source, stage_of=_machines_of(names, counts))
    return from_rows(source, below[1:], range(stages), rows_are_jobs=True, column_names=names)


def _check_is_not_cut_short(rows: list[Row], source: Source) -> None:
    """There is a row for each job, but the first looks like each stage's number of machines."""
    first = rows[0]
    most = max(map(whole_or_zero, first.cells))
    longest_time = max(magnitude(cell) for row in rows for cell in row.cells)
    chance_as_a_job = (most / longest_time) ** len(first.cells)
    if most > 1 and chance_as_a_job < _LEAST_CHANCE and not source.hints.keep_all:
        raise InputError(
            f"{source.at(first)}: {quote(first.text)} seems to count each stage's parallel "
            f"machines, but then {counted(len(rows), 'job')} are announced and {len(rows) - 1} "
            "found. If so, add the missing job, or correct the number of jobs; if this row is a "
            "job, use --keep-all"
        )
    note(
        f"{source.at(first)}: {quote(first.text)} is read as a job; if it counts each stage's "
        "parallel machines, the file is cut short"
    )


def _is_a_caption(row: Row) -> bool:
    return not row.numbers and (is_about_machines(row.text) or heads_times(row.text))


def _has_times(row: Row, count: int) -> bool:
    return len(row.cells) == count and all(is_number(cell) or cell in DASHES for cell in row.cells)


def _are_counts(rows: list[Row], size: Size, source: Source) -> bool:
    """Whether the first of these rows counts machines, and is not a job too many or a header."""
    cells = rows[0].cells
    counts = list(map(whole_or_zero, cells))
    if not 1 <= min(counts) <= max(counts) <= MOST_LABELLED:
        return False
    if far_row(rows, size.numbers):
        return False  # The row too many holds due dates.
    is_like_the_benchmark = size.row_count == 2 or size.labelled
    if max(counts) > MOST_UNLABELLED:
        are_all_equal = len(counts) > 1 and len(set(counts)) == 1
        return are_all_equal or (is_like_the_benchmark and _is_far_below(rows))
    may_be_a_header = is_a_route(cells) and counts == sorted(counts)
    may_be_one_table = len(cells) == 2 and source.separator not in (SPACE, "\t")
    return is_like_the_benchmark or not (may_be_a_header or may_be_one_table)


def _is_far_below(rows: list[Row]) -> bool:
    """Whether the first row's numbers are far smaller than those of the others."""
    first, *others = (statistics.fmean(map(magnitude, row.cells)) for row in rows)
    return _FAR_BELOW * first <= statistics.fmean(others)


def _machines_of(stages: Sequence[str], counts: Sequence[int]) -> dict[str, str]:
    """The stage by machine."""
    machines = {}
    for stage, count in zip(stages, counts, strict=True):
        for number in range(1, count + 1):
            machines[f"{stage} M{number}"] = stage
    return machines
