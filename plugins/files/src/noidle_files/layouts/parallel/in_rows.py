"""Signs of parallel machines in a file's rows: in labels, captions, headers and the size line."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from noidle import InputError
from noidle.toolkit import listing, quote
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import is_number
from noidle_files.cells.separator import SPACE
from noidle_files.cells.units import MILLISECONDS, unit_called
from noidle_files.cells.words import (
    axis_of,
    heads_times,
    is_about_machines,
    is_other_data,
    mentions,
    unnumbered,
    words,
)
from noidle_files.layouts.common import whole_or_zero
from noidle_files.layouts.pairs import has_pairs
from noidle_files.layouts.parallel import (
    add_up_to,
    are_counts,
    are_rising,
    check_counts,
    counting_row_error,
    counts_machines,
    flags_answer_counts,
)
from noidle_files.layouts.parallel.in_columns import stage_flag
from noidle_files.layouts.parallel.in_keys import assignments_in, check_stated_size
from noidle_files.layouts.refusals import parallel_machines_error
from noidle_files.layouts.stages.in_tables import heads_machines, heads_stages

# The signs stand before or after the times, so only so many rows at each end are looked at.
_OUTER_ROWS = 200
_LONGEST_SIZE_LINE = 30


def check_rows(rows: Sequence[Row], source: Source) -> None:
    """Refuse rows that show parallel machines, before their layout is known."""
    opening = range(min(len(rows), _OUTER_ROWS))
    closing = range(max(len(rows) - _OUTER_ROWS, _OUTER_ROWS), len(rows))
    labels = {at: _label_of(rows[at]) for at in (*opening, *closing)}
    rows_with_label = Counter(labels.values())
    for at, label in labels.items():
        if not rows[at].numbers:
            _check_text(rows[at], rows[at + 1 : at + _OUTER_ROWS], source)
        # A label that repeats is part of the names, as in "Stage 1 4 4" and "Stage 2 3 5".
        elif rows_with_label[label] == 1 or mentions(label, "several"):
            _check_labelled_row(rows, at, label, source)

    statements = [rows[at].text for at in opening if labels[at] and rows[at].numbers <= 3]
    check_stated_size(assignments_in("\n".join(statements)), source)

    unlabelled = [at for at in opening if not labels[at]]
    if unlabelled:
        _check_size_line(rows[unlabelled[0] :], source)


def _label_of(row: Row) -> str:
    """The words before the row's first number."""
    return " ".join(itertools.takewhile(lambda cell: not is_number(cell), row.filled))


def _while_with_numbers(rows: Sequence[Row]) -> Iterator[Row]:
    return itertools.takewhile(lambda row: row.numbers, rows)


def _check_labelled_row(rows: Sequence[Row], at: int, label: str, source: Source) -> None:
    """Refuse a row such as "Machines 2 1 3"."""
    if source.hints.keep_all:
        return
    row = rows[at]
    cells = row.filled[-row.numbers :]
    if flags_answer_counts(cells, source.hints):
        return
    # Within a table, 2, 1, 3 cannot be a route.
    is_in_a_table = at > 0 and len(rows[at - 1].cells) == len(row.cells)
    if is_in_a_table and counts_machines(label, cells) and not are_rising(cells):
        raise counting_row_error(label, cells, source.at(row))
    check_counts(label, cells, source.at(row), source.hints)


def _check_text(row: Row, below: Sequence[Row], source: Source) -> None:
    """A row of text may be a comment with numbers in it, a caption, or a header."""
    if len(row.filled) == 1:
        for label, counts in assignments_in(row.text).items():
            check_counts(label, counts, source.at(row), source.hints)
    if is_about_machines(row.text):
        counts = _numbers_under_caption(row.text, below)
        check_counts(row.text, counts, source.at(row), source.hints)
    for column, counts in _counting_columns(row, below):
        check_counts(row.cells[column], counts, source.at(row, column), source.hints)
    if not (source.hints.machines or source.hints.stage):
        _check_one_machine_a_stage(row, below, source)
        _check_upper_header(row, below, source)


def _numbers_under_caption(caption: str, below: Sequence[Row]) -> list[str]:
    """The list that a caption heads, which is on one line or has one number a line."""
    lines = [row.filled for row in _while_with_numbers(below)]
    if not lines:
        return []
    if len(lines[0]) == 1:
        return [cells[0] for cells in itertools.takewhile(lambda cells: len(cells) == 1, lines)]
    # A mere "Machines" may span the columns of the times.
    is_a_matrix = len(lines) > 1 and len(lines[1]) == len(lines[0])
    if is_a_matrix and len(words(caption)) == 1:
        return []
    return lines[0]


def _counting_columns(header: Row, below: Sequence[Row]) -> Iterator[tuple[int, list[str]]]:
    """Each column like "Number of machines" that gives every stage one number, with those."""
    for column, heading in enumerate(header.cells):
        if not (is_about_machines(heading) and mentions(heading, "several", "quantity")):
            continue
        stages = _column_of_stages(header, before=column)
        if stages is None:
            continue
        body = [row for row in _while_with_numbers(below) if row.cell(column)]
        pairs = [(row.cell(stages), row.cell(column)) for row in body]
        count_by_stage = dict(pairs)
        if len(count_by_stage) == len(set(pairs)):
            yield column, list(count_by_stage.values())


def _column_of_stages(header: Row, before: int) -> int | None:
    """The nearest column to the left that names stages, or else the first unless it has jobs."""
    for column in reversed(range(before)):
        if mentions(header.cells[column], "machine", "step"):
            return column
    if before == 0 or axis_of(header.cells[0]) == "job":
        return None
    return 0


def _check_one_machine_a_stage(header: Row, below: Sequence[Row], source: Source) -> None:
    first_machine: dict[str, str] = {}
    for stage, machine in _stages_with_machines(header, below):
        if not (stage and machine):
            continue
        first = first_machine.setdefault(stage, machine)
        if first != machine:
            raise parallel_machines_error(
                source.at(header), f"{quote(stage)} has both {first} and {machine}"
            )


def _stages_with_machines(header: Row, below: Sequence[Row]) -> list[tuple[str, str]]:
    """Pairs of a stage and a machine, from two columns or from two lines of a header."""
    stages = [at for at, cell in enumerate(header.cells) if heads_stages(cell)]
    machines = [at for at, cell in enumerate(header.cells) if heads_machines(cell)]
    if stages and machines:
        return [(row.cell(stages[0]), row.cell(machines[0])) for row in _while_with_numbers(below)]
    if stages == [0] and below and not below[0].numbers:
        pairs = zip(header.cells[1:], below[0].cells[1:], strict=False)
        return [(stage, name) for stage, name in pairs if not unit_called(name)]
    return []


def _check_upper_header(upper: Row, below: Sequence[Row], source: Source) -> None:
    """Refuse a line above the header that has one name for parallel machines.

            Press               Kiln
    Order   Press A   Press B   Kiln
    """
    if source.stage_of or source.hints.stages or len(below) < 2:
        return
    header = below[0]
    lines_up = source.separator != SPACE or len(upper.cells) == len(header.cells)
    if header.numbers or not below[1].numbers or not lines_up:
        return
    groups = _headings_under(upper, header)
    for label, headings in groups.items():
        # A lone "Stage 1" is a title.
        is_one_of_the_stages = len(groups) > 1 and _numbers_a_stage(label)
        machines = [one for one in headings if is_one_of_the_stages or _is_one_of(label, one)]
        if len(machines) > 1:
            raise InputError(
                f"{source.at(upper)}: {quote(label)} stands above {listing(machines)}, so these "
                "seem to be parallel machines. If a job needs just one of them, use "
                f"{stage_flag(label, machines)}; if it passes them all, delete this row, or name "
                "the machines with --machines"
            )


def _headings_under(upper: Row, header: Row) -> dict[str, list[str]]:
    """By label, without the corner. A merged cell has its text only in its first column."""
    groups: dict[str, list[str]] = {}
    label = ""
    for column in range(1, len(header.cells)):
        label = upper.cell(column) or label
        heading = header.cell(column)
        is_no_machine = unit_called(heading) in MILLISECONDS or is_other_data(heading)
        if label and heading and not is_no_machine:
            groups.setdefault(label, []).append(heading)
    return groups


def _numbers_a_stage(label: str) -> bool:
    return heads_stages(unnumbered(label) or "")


def _is_one_of(label: str, heading: str) -> bool:
    """Like "Press A" or "A" under "Press" or "Presses", but not "Machine 1" under "Machines"."""
    if is_about_machines(label) or heads_times(label):
        return False
    if len(heading) == 1:
        return mentions(label, "station")
    kind = unnumbered(heading)
    return kind is not None and " ".join(words(label)) in (kind, f"{kind}s", f"{kind}es")


def _check_size_line(rows: Sequence[Row], source: Source) -> None:
    """Refuse a first row that announces the size of a shop with stages."""
    size = [whole_or_zero(cell) for cell in rows[0].filled[:_LONGEST_SIZE_LINE]]
    if len(size) < 3 or source.hints.header is False:
        return
    place = source.at(rows[0])
    line = quote(rows[0].text)
    if _has_machines_and_stages(size, rows):
        raise parallel_machines_error(
            place, f"{line} announces {size[1]} machines, but the rows have {size[2]} stages"
        )
    if _is_followed_by_counts(size, rows):
        raise parallel_machines_error(place, f"the next row shares out the machines of {line}")
    if _has_a_count_for_each_stage(size, rows):
        raise parallel_machines_error(place, f"{line} has a count for each of {size[1]} stages")


def _has_machines_and_stages(size: list[int], rows: Sequence[Row]) -> bool:
    """As in "20 6 3", for 20 jobs on 6 machines in 3 stages."""
    if len(size) != 3:
        return False
    jobs, machines, stages = size
    return 1 < stages < machines and stages != jobs and _jobs_follow(size, rows, stages)


def _is_followed_by_counts(size: list[int], rows: Sequence[Row]) -> bool:
    """As in "20 6 3" above "2 1 3". The machines and the stages may stand either way round."""
    jobs, *others = size
    has_a_spare_row = jobs > 2 and len(rows) == jobs + 2
    if not has_a_spare_row:
        return False
    counts = rows[1].filled
    return len(counts) in others and any(add_up_to(counts, machines) for machines in others)


def _has_a_count_for_each_stage(size: list[int], rows: Sequence[Row]) -> bool:
    """As in "20 3 2 1 3", for 20 jobs in 3 stages of 2, 1 and 3 machines."""
    _, stages, *counts = size
    if len(counts) != stages or counts == list(range(1, stages + 1)):
        return False
    return are_counts(rows[0].filled[2:]) and _jobs_follow(size, rows, stages)


def _jobs_follow(size: list[int], rows: Sequence[Row], stages: int) -> bool:
    """Whether the size line is followed by its jobs, each with a time or a pair for each stage."""
    jobs = size[0]
    if jobs < 2:
        return False
    body = [Row(row.number, row.filled) for row in rows[1 : jobs + 2]]
    as_wide_as_pairs = [row for row in body if len(row.cells) == 2 * stages]
    if len(as_wide_as_pairs) >= jobs and has_pairs(as_wide_as_pairs[:jobs], stages):
        return True
    # If the rows are as wide as the first one, that is a job like them.
    if stages == len(size):
        return False
    return sum(row.numbers == stages for row in body) >= jobs
