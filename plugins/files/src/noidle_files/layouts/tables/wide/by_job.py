"""Making a shop of a wide table with one job a row, of which some rows may be no jobs."""

import statistics
from collections.abc import Sequence

from noidle import InputError, Instance
from noidle.toolkit import note, quote
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import is_number, plain
from noidle_files.cells.words import is_other_data, is_summary, only, says_other_data, stem, words
from noidle_files.layouts import parallel
from noidle_files.layouts.building import build
from noidle_files.layouts.common import magnitude, whole_or_zero
from noidle_files.layouts.extras import other_data
from noidle_files.layouts.parallel.in_columns import check_headings
from noidle_files.layouts.refusals import PARALLEL
from noidle_files.layouts.roles import SAMPLE_CELLS, Use, machine_headings, machines_of
from noidle_files.layouts.roles.guessing import guess_roles
from noidle_files.layouts.tables.wide.frame import Frame
from noidle_files.layouts.tables.wide.names import (
    is_about_the_line,
    job_names_in_column,
    speaks_of_several_machines,
    with_numbered_machines,
)
from noidle_files.layouts.tables.wide.totals import drop_sums

# A row whose numbers are this many times below the others may count machines.
_FAR_BELOW = 5


def read_by_job(frame: Frame, uses: list[Use], around: Sequence[Row], source: Source) -> Instance:
    headings = machine_headings(uses)
    small_rows = _rows_of_small_counts(frame, uses, source)
    if frame.name_column is not None:
        job_rows = _job_rows(frame, frame.name_column, small_rows, source)
        if len(job_rows) < len(frame.body):
            # Without the other rows, the columns may have other roles.
            frame.body = job_rows
            uses = drop_sums(frame, guess_roles(frame.fields(source), source.hints), source)
    check_headings(headings, source)
    if not source.hints.stage:
        _note_small_rows(small_rows, frame, source)

    job_names = []
    if frame.name_column is not None:
        job_names = job_names_in_column(frame, frame.name_column, source)
    if frame.header is None:
        uses = with_numbered_machines(uses)
    size = (len(frame.body), len(machines_of(uses)))
    others = other_data(around, frame.body, size, source)
    return build(source, [*uses, *others], job_names)


def _rows_of_small_counts(frame: Frame, uses: list[Use], source: Source) -> list[Row]:
    """A first or last row that counts machines stands out, whatever language its name is in."""
    if len(frame.body) < 4 or source.hints.keep_all:
        return []
    columns = [use.field.cells for use in machines_of(uses)]
    found = []
    for at in (0, -1):
        cells = [column[at] for column in columns]
        if not parallel.are_counts(cells):
            continue
        sample = [cell for column in columns for cell in column[:SAMPLE_CELLS]]
        if _FAR_BELOW * max(map(whole_or_zero, cells)) <= statistics.median(map(magnitude, sample)):
            found.append(frame.body[at])
    return found


def _note_small_rows(rows: list[Row], frame: Frame, source: Source) -> None:
    for row in rows:
        reading = "read as an order" if row in frame.body else "left out"
        note(
            f"{source.at(row)}: {quote(row.text)} has far smaller numbers than the other rows, and "
            f"is {reading}; if it counts each stage's machines, these are {PARALLEL}"
        )


def _job_rows(frame: Frame, name_column: int, small_rows: list[Row], source: Source) -> list[Row]:
    if source.hints.keep_all:
        return frame.body
    rows = [
        row for row in frame.body if _judge_is_a_job(row, name_column, row in small_rows, source)
    ]
    if not rows:
        raise InputError(f"{source.label}: no row is an order; if they are, use --keep-all")
    return rows


def _judge_is_a_job(row: Row, name_column: int, is_small: bool, source: Source) -> bool:
    """A row is a job unless its name plainly says that it is other data. Doubts get a note."""
    name = plain(row.cell(name_column) or row.filled[0])
    if is_number(name):
        return True
    cells = row.filled[1:]
    # Small numbers under a name such as "Ovens" are evidence enough of parallel machines.
    has_counts = parallel.counts_machines(name, cells) or (
        is_small and parallel.hints_at_machines(name)
    )
    if has_counts and not parallel.flags_answer_counts(cells, source.hints):
        raise parallel.counting_row_error(name, cells, source.at(row))
    if has_counts or says_other_data(name) or is_about_the_line(name):
        note(
            f"{source.at(row)}: {quote(name)} is no order, and is left out; if it is one, "
            "give it another name"
        )
        return False
    if _is_a_doubtful_job(name, cells):
        note(f"{source.at(row)}: {quote(name)} is read as an order; if it is none, delete it")
    return True


def _is_a_doubtful_job(name: str, cells: list[str]) -> bool:
    """Like "Cooling time", "Ovens", "Average" or "Weight"."""
    has_a_word_for_time = any(len(word) > 3 and only(word, "time") for word in words(name))
    return (
        (has_a_word_for_time and not stem(name))
        or (parallel.hints_at_machines(name) and parallel.are_counts(cells))
        or speaks_of_several_machines(name)
        or is_summary(name)
        or is_other_data(name, may_be_a_job=True)
    )
