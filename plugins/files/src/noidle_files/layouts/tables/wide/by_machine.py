"""Making a shop of a wide table with one machine a row.

The columns are then jobs, which may have any name, and it is the rows that get roles.
"""

from collections.abc import Sequence
from dataclasses import replace

from noidle import InputError, Instance
from noidle.toolkit import note
from noidle_files.cells.grid import Field, Row, Source, check_shape, row_field
from noidle_files.cells.units import unit_called
from noidle_files.cells.words import is_other_data
from noidle_files.layouts.building import build
from noidle_files.layouts.extras import other_data
from noidle_files.layouts.parallel import counts_error
from noidle_files.layouts.parallel.in_columns import check_headings, has_unanswered_counts
from noidle_files.layouts.roles import (
    EMPTY,
    IDS,
    TEXT,
    TOTAL,
    Use,
    machine_headings,
    machines_of,
    with_their_reasons,
)
from noidle_files.layouts.roles.guessing import guess_roles, why_no_times
from noidle_files.layouts.tables.wide.frame import Frame
from noidle_files.layouts.tables.wide.names import (
    is_about_the_line,
    job_names_in_header,
    speaks_of_several_machines,
    with_numbered_machines,
)


def read_by_machine(
    frame: Frame, columns: list[Use], around: Sequence[Row], source: Source
) -> Instance:
    """`columns` have the roles that were guessed before it was known that they are jobs."""
    units: Sequence[str] = [""] * len(frame.body)
    jobs = []
    unused = []
    for column in columns:
        if _holds_units(column.field):
            units = column.field.cells
        elif reason := _why_no_job(column, source):
            if has_unanswered_counts(column.field, source):
                raise counts_error(column.label, column.field.cells, column.field.head)
            unused.append(replace(column, reason=reason))
        else:
            jobs.append(column.field)
    _note_unused(unused, source)
    job_names = job_names_in_header(jobs) if frame.header else []
    check_shape(source, len(jobs), len(frame.body))

    uses = guess_roles(_rows_as_fields(frame, jobs, job_names, units, source), source.hints)
    check_headings(machine_headings(uses), source)
    if frame.name_column is None:
        uses = with_numbered_machines(uses)
    others = other_data(around, frame.body, (len(jobs), len(machines_of(uses))), source)
    return build(source, [*uses, *others], job_names)


def _holds_units(field: Field) -> bool:
    return why_no_times(field) == TEXT and all(unit_called(cell) for cell in field.cells if cell)


def _why_no_job(column: Use, source: Source) -> str | None:
    if reason := why_no_times(column.field):
        return reason
    if column.reason in (TOTAL, IDS):
        return column.reason
    heading = column.field.heading
    is_no_name_of_a_job = (
        is_other_data(heading, may_be_a_job=True)
        or is_about_the_line(heading)
        or speaks_of_several_machines(heading)
    )
    if is_no_name_of_a_job and not source.hints.keep_all:
        return "no job's name"
    return None


def _note_unused(unused: list[Use], source: Source) -> None:
    if not unused:
        return
    message = f"{source.label}: these columns are left out: {with_their_reasons(unused)}"
    if any(use.reason not in (TEXT, EMPTY) for use in unused):
        message += "; if they are jobs, use --keep-all"
    note(message)


def _rows_as_fields(
    frame: Frame, jobs: list[Field], job_names: list[str], units: Sequence[str], source: Source
) -> list[Field]:
    """Each row with its name, its unit, and its cells in the columns of the jobs."""
    columns = [job.number - 1 for job in jobs]
    fields = []
    for row, unit in zip(frame.body, units, strict=True):
        field = row_field(source, row, columns, frame.name_of(row), job_names)._replace(unit=unit)
        if frame.name_column is not None:
            field = field._replace(head=source.at(row, frame.name_column))
            if not field.heading:
                raise InputError(f"{field.head}: the name is empty; give every row a name")
        fields.append(field)
    return fields
