"""Making a shop of a long table, by turning its rows into one column a machine."""

from collections.abc import Sequence

from noidle import Instance
from noidle.toolkit import note, quote
from noidle_files.cells.grid import Row, Source, column_field, note_hidden, note_left_out
from noidle_files.cells.numbers import is_dash, is_number, plain
from noidle_files.cells.units import (
    MILLISECONDS,
    NO_TIME,
    is_for_one_piece,
    rate_in,
    unit_called,
    unit_in,
)
from noidle_files.cells.words import is_other_data, mentions, words
from noidle_files.layouts.building import build
from noidle_files.layouts.common import with_hints
from noidle_files.layouts.refusals import unrecognised
from noidle_files.layouts.roles import Use
from noidle_files.layouts.roles.guessing import beside_the_times
from noidle_files.layouts.stages.columns import with_chosen_stages
from noidle_files.layouts.stages.flags import with_stage_flags
from noidle_files.layouts.tables.long.columns import Columns, has_another_unit
from noidle_files.layouts.tables.long.line import common_route
from noidle_files.layouts.tables.long.routes import (
    Routes,
    all_rows,
    first_row,
    routes_in,
)

# These words fit a time as well as other data. pandas calls any such column "value".
_VAGUE_WORDS = ("value", "length", "amount", "data")


def read_long_table(rows: Sequence[Row], columns: Columns, source: Source) -> Instance:
    header = columns.header_in(rows)
    body = rows[columns.rows_above :]
    _check_for_times(header, body, columns, source)
    if columns.assumed and source.hints.rows is None:
        _note_assumed_columns(header, columns, source)
    if columns.rows_above:
        note_left_out(rows[: columns.rows_above - 1], source, "is above the table")
    names = list(dict.fromkeys(plain(row.cell(columns.machine)) for row in body))
    source = with_chosen_stages(with_stage_flags(source, names), names)
    routes = routes_in(body, header, columns, source)
    machines = common_route(routes, source)
    note_hidden(body, source)

    further = _further_columns(header, body, columns)
    of_units = [column for column in further if _holds_units(routes, column)]
    unit_column = of_units[-1] if of_units else None
    uses = _columns_of_times(routes, machines, header, columns.time, unit_column, source)
    for column in further:
        if column not in of_units:
            uses.append(_column_of_job_data(routes, header, column, source))
    if source.hints.machines:
        # The flag has been applied. It may have named machines by numbers, which no longer hold.
        source = with_hints(source, machines=machines)
    return build(source, uses, list(routes))


def _check_for_times(header: Row, body: Sequence[Row], columns: Columns, source: Source) -> None:
    """Refuse a table that lists jobs and machines with something else than times."""
    if not body:
        return
    heading = header.cell(columns.time)
    is_lined_up = len(header.filled) == len(body[0].filled)
    if columns.assumed and is_lined_up and _heads_no_times(heading):
        raise unrecognised(
            source.at(header, columns.time), f"{quote(heading, 60)} is no processing time"
        )
    if not any(is_number(row.cell(columns.time)) for row in body):
        raise unrecognised(source.at(header), f"no times stand under {quote(header.text, 60)}")
    # The unit may stand in the next cell.
    unit = body[0].cell(columns.time + 1)
    if rate_in(unit) and unit_called(unit) == NO_TIME:
        raise unrecognised(source.at(body[0]), f"{quote(unit)} is no unit of time")


def _heads_no_times(heading: str) -> bool:
    telling = " ".join(word for word in words(heading) if word not in _VAGUE_WORDS)
    if is_other_data(telling) or has_another_unit(heading):
        return True
    return mentions(telling, "other") and not mentions(telling, "time")


def _note_assumed_columns(header: Row, columns: Columns, source: Source) -> None:
    heading = header.cell(columns.time)
    where = f"under {quote(heading)}" if heading else f"in column {columns.time + 1}"
    note(
        f"{source.label}: read as one operation a row, with the job in column "
        f"{columns.job + 1}, the machine in column {columns.machine + 1} and the time "
        f"{where}; if not, add the header job, machine, time, or use --rows"
    )


def _further_columns(header: Row, body: Sequence[Row], columns: Columns) -> list[int]:
    if columns.assumed:
        return []
    taken = (columns.job, columns.machine, columns.time, columns.step)
    further = [column for column in range(len(header.cells)) if column not in taken]
    return [at for at in further if any(row.cell(at) for row in (header, *body))]


def _holds_units(routes: Routes, column: int) -> bool:
    return all(unit_called(row.cell(column)) in MILLISECONDS for row in all_rows(routes))


def _columns_of_times(
    routes: Routes,
    machines: list[str],
    header: Row,
    time_column: int,
    unit_column: int | None,
    source: Source,
) -> list[Use]:
    """One column a machine. A unit in the heading of the times wins over a column of units."""
    heading = header.cell(time_column)
    stated_unit = unit_in(heading)
    unit = stated_unit or ""
    if is_for_one_piece(heading):
        unit += "/piece"

    def time_in(row: Row | None) -> str:
        if row is None or is_dash(row.cell(time_column)):
            return "-"
        if unit_column is None or stated_unit is not None:
            return row.cell(time_column)
        return f"{row.cell(time_column)} {unit_called(row.cell(unit_column))}"

    uses = []
    for number, machine in enumerate(machines, 1):
        # An operation that has no row is placed at the first row of its job.
        rows = [route.get(machine) or first_row(route) for route in routes.values()]
        cells = [time_in(route.get(machine)) for route in routes.values()]
        field = column_field(source, rows, time_column, heading)
        uses.append(Use(field._replace(heading=machine, cells=cells, number=number, unit=unit)))
    return uses


def _column_of_job_data(routes: Routes, header: Row, column: int, source: Source) -> Use:
    """A further column with one cell a job. If a job's rows differ, it gets all their values."""
    cells = []
    for route in routes.values():
        values = [row.cell(column) for row in route.values() if row.cell(column)]
        cells.append(" / ".join(dict.fromkeys(values)))
    first_rows = list(map(first_row, routes.values()))
    field = column_field(source, first_rows, column, plain(header.cell(column)))
    return beside_the_times(field._replace(cells=cells))
