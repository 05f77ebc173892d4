"""Other numbers before, between and after the times of a file.

    3 2
    31 12
    18 35
    24 20
    Due dates
    120 150 90

A block with one number a job becomes a column beside the times. One square matrix a machine becomes
the set-up times. Routes and counts of machines show another kind of shop, which is refused. All
else is left out with a note.
"""

import itertools
import re
import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import counted, listing, note, quote
from noidle_files.cells.grid import Field, Row, Source, column_field, note_left_out, row_field
from noidle_files.cells.numbers import whole
from noidle_files.cells.words import all_numbered, is_other_data, is_setup, mentions, only
from noidle_files.layouts.common import is_all_numbers, is_permutation, magnitude, whole_or_zero
from noidle_files.layouts.parallel import add_up_to, are_counts, flags_answer_counts
from noidle_files.layouts.refusals import parallel_machines_error
from noidle_files.layouts.roles import Role, Use
from noidle_files.layouts.roles.guessing import beside_the_times
from noidle_files.layouts.sections import is_label

# The block "Reldue" of Ruiz's files has four columns. The third is the weight of earliness.
_RELDUE_COLUMNS = {"release": 0, "due": 1, "weight": 3}


class _Block(NamedTuple):
    """Rows of numbers of one width. The caption may be empty."""

    caption: str
    rows: list[Row]

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)


def other_data(
    around: Sequence[Row],
    body: list[Row],
    size: tuple[int, int],
    source: Source,
    columns: Sequence[Field] = (),
) -> list[Use]:
    """What the rows `around` the times add to a shop of so many jobs and machines.

    `body` has the times, and `columns` are further columns that were found in its rows.
    """
    jobs, machines = size
    uses = list(map(beside_the_times, columns))

    def add_columns(fields: list[Field]) -> None:
        # A flag can name a column by its number, which counts on after the machines.
        number = machines + len(uses) + 1
        uses.extend(beside_the_times(field._replace(number=number)) for field in fields)

    for row in filter(_has_its_own_label, around):
        if field := _labelled_row_as_column(row, jobs, source):
            add_columns([field])
        else:
            note_left_out([row], source, "is no row of times")

    blocks = list(_blocks([row for row in around if not _has_its_own_label(row)], body))
    matrix_rows = [row for block in blocks if _may_be_setups(block, jobs) for row in block.rows]
    if matrix_rows and len(matrix_rows) == jobs * machines and not source.hints.no_setups:
        uses.append(_as_setups(matrix_rows, source))
        blocks = [block for block in blocks if not _may_be_setups(block, jobs)]

    ignored = []
    for block in blocks:
        _check_no_routes(block, size, source)
        if _may_count_machines(block, body, size):
            check_no_machine_counts(block.rows, size, source)
        if fields := _block_as_columns(block, jobs, source):
            add_columns(fields)
        else:
            ignored.append(block)
    _note_ignored(ignored, jobs, source)
    return _with_the_likely_due_dates(uses, body, machines)


def _has_its_own_label(row: Row) -> bool:
    """Like "Due: 120 150 90", but not a caption such as "Machine 2"."""
    is_mostly_numbers = len(row.filled) / 2 <= row.numbers < len(row.filled)
    is_numbered_caption = row.numbers == 1 and only(row.filled[0], "job", "machine")
    return is_mostly_numbers and not is_numbered_caption and not is_label(row)


def _labelled_row_as_column(row: Row, jobs: int, source: Source) -> Field | None:
    label, *cells = row.filled
    if len(cells) == jobs and row.numbers == jobs and is_other_data(label):
        return row_field(source, Row(row.number, cells), range(jobs), label)
    return None


def _blocks(around: list[Row], body: list[Row]) -> Iterator[_Block]:
    """Group the rows of numbers by the caption above them, and then by their width."""
    among_the_times = range(body[0].number, body[-1].number)
    caption = ""
    for are_numbers, group in itertools.groupby(around, is_all_numbers):
        rows = list(group)
        if are_numbers:
            by_width: dict[int, list[Row]] = {}
            for row in rows:
                by_width.setdefault(len(row.filled), []).append(Row(row.number, row.filled))
            for equally_wide in by_width.values():
                yield _Block(caption, equally_wide)
        elif rows[-1].number in among_the_times:
            caption = ""
        else:
            caption = rows[-1].text.strip(":= ")


def _is_ruiz_setups(caption: str) -> bool:
    """Ruiz's files call their sequence-dependent set-ups SSD."""
    return caption.upper() == "SSD"


def _is_blank_or_a_machine(caption: str) -> bool:
    return not caption or all_numbered([caption], "machine")


def _may_be_setups(block: _Block, jobs: int) -> bool:
    """Whether the block is one or more square matrices, and its caption says nothing else."""
    caption = block.caption
    caption_fits = is_setup(caption) or _is_ruiz_setups(caption) or _is_blank_or_a_machine(caption)
    return caption_fits and jobs > 1 and block.width == jobs and len(block.rows) % jobs == 0


def _as_setups(rows: list[Row], source: Source) -> Use:
    note(
        f"{source.at(rows[0])}: read as set-up times, one matrix a machine, from the job of the "
        "row to that of the column; to leave them out, use --no-setups"
    )
    field = Field("set-ups", [], lambda at: source.at(rows[at]), number=0, matrix=rows)
    return Use(field, Role.SETUPS)


def _check_no_routes(block: _Block, size: tuple[int, int], source: Source) -> None:
    """Refuse rows that give each job a route of its own through the machines."""
    jobs, machines = size
    rows = block.rows[:jobs]
    if block.width != machines or not all(is_permutation(row.cells) for row in rows):
        return
    routes = {tuple(map(whole, row.cells)) for row in rows}
    if len(routes) > 1:
        raise InputError(
            f"{source.at(rows[0])}: the jobs visit the machines in different sequences, so this is "
            "a job shop, not a flow shop"
        )


def _may_count_machines(block: _Block, body: list[Row], size: tuple[int, int]) -> bool:
    if block.caption:
        return mentions(block.caption, "several", "stage") and not is_other_data(block.caption)
    # After the times of a square shop, it may as well be a weight for each job.
    jobs, machines = size
    is_in_front = block.rows[0] < body[0]
    return is_in_front or jobs != machines


def check_no_machine_counts(rows: Sequence[Row], size: tuple[int, int], source: Source) -> None:
    """Refuse spare rows that have a small number for each stage, or that share out the machines."""
    jobs, machines = size
    cells = [cell for row in rows for cell in row.filled]
    is_one_row_or_column = len(rows) in (1, len(cells))
    is_a_numbering = cells == [str(number) for number in range(1, len(cells) + 1)]
    if not is_one_row_or_column or is_a_numbering:
        return
    has_one_a_stage = len(cells) == machines and are_counts(cells)
    shares_out = len(cells) != jobs and add_up_to(cells, machines)
    if (has_one_a_stage or shares_out) and not flags_answer_counts(cells, source.hints):
        raise parallel_machines_error(
            source.at(rows[0]), f"besides the times stand the counts {listing(cells, 8)}"
        )


def _block_as_columns(block: _Block, jobs: int, source: Source) -> list[Field]:
    """The block's columns, if it says something about each job. Otherwise there are none."""
    caption, rows = block
    if _lists_the_jobs(rows, jobs) and not is_other_data(caption):
        return []
    heading = caption or f"row {rows[0].number}"
    shape = (len(rows), block.width)
    if shape == (1, jobs):
        return [row_field(source, rows[0], range(jobs), heading)]
    if shape == (jobs, 1):
        return [column_field(source, rows, 0)._replace(heading=heading)]
    if shape == (jobs, 4) and caption.lower() == "reldue":
        fields = [column_field(source, rows, at, name) for name, at in _RELDUE_COLUMNS.items()]
        # A column that such a file does not use has -1 throughout.
        return [field for field in fields if set(field.cells) != {"-1"}]
    return []


def _lists_the_jobs(rows: list[Row], jobs: int) -> bool:
    """Whether these are the jobs' numbers, or a sequence of them."""
    numbers = sorted(whole_or_zero(cell) for row in rows[:jobs] for cell in row.cells[:jobs])
    return numbers in (list(range(jobs)), list(range(1, jobs + 1)))


def _with_the_likely_due_dates(uses: list[Use], body: list[Row], machines: int) -> list[Use]:
    """Without named due dates, take the one unnamed column that exceeds a job's usual length."""
    unnamed = [use for use in uses if re.fullmatch(r"(row|column) \d+", use.field.heading)]
    if not unnamed or any(use.role is Role.DUE for use in uses):
        return uses
    usual_time = statistics.median(magnitude(cell) for row in body for cell in row.cells)
    job_length = usual_time * machines
    likely = [use for use in unnamed if max(map(magnitude, use.field.cells)) > job_length]
    if len(likely) != 1:
        return uses
    return [Use(use.field, Role.DUE) if use is likely[0] else use for use in uses]


def _note_ignored(blocks: list[_Block], jobs: int, source: Source) -> None:
    if not blocks:
        return
    row_counts: dict[str, int] = {}
    for block in blocks:
        what = _description(block, jobs)
        row_counts[what] = row_counts.get(what, 0) + len(block.rows)
    parts = [f"{counted(count, 'row')} of {what}" for what, count in row_counts.items()]
    first = min(block.rows[0] for block in blocks)
    note(f"{source.at(first)}: ignored besides the processing times: {listing(parts, 4)}")


def _description(block: _Block, jobs: int) -> str:
    """What an ignored block seems to hold."""
    caption = block.caption
    if is_setup(caption):
        return "set-up times"
    # A matrix of set-ups may have a further row and column for the machine's first state.
    is_square = jobs > 1 and block.width in (jobs, jobs + 1) and len(block.rows) >= jobs
    if _is_ruiz_setups(caption) or (is_square and not is_other_data(caption)):
        # Captions such as M1 and M2 are not quoted, so that all the matrices count together.
        if _is_blank_or_a_machine(caption):
            return "set-up times (it seems)"
        return f"set-up times (it seems, under {quote(caption)})"
    return quote(caption) if caption else "other numbers"
