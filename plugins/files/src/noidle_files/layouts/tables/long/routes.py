"""Grouping a long table's rows by job."""

import dataclasses
from collections.abc import Iterator, Sequence

from noidle import InputError
from noidle.toolkit import Hints
from noidle_files.cells.grid import Field, Row, Source, check_shape, note_left_out
from noidle_files.cells.numbers import plain, whole
from noidle_files.cells.words import is_total
from noidle_files.layouts.common import whole_or_zero
from noidle_files.layouts.refusals import PARALLEL, unrecognised
from noidle_files.layouts.roles import Use, machine_headings
from noidle_files.layouts.roles.overriding import overridden
from noidle_files.layouts.tables.long.columns import Columns

# One job's rows by machine, in the sequence in which the job visits them.
Route = dict[str, Row]
# The route of each job.
Routes = dict[str, Route]


def all_rows(routes: Routes) -> Iterator[Row]:
    for route in routes.values():
        yield from route.values()


def first_row(route: Route) -> Row:
    return next(iter(route.values()))


def routes_in(body: Sequence[Row], header: Row, columns: Columns, source: Source) -> Routes:
    """A route goes as --machines says, or else by a column of steps, or else as the rows do."""
    chosen = _chosen_machines(body, columns, source)
    routes = _grouped_by_job(body, header, columns, chosen, source)
    if not routes:
        raise unrecognised(source.label, "no operations under the header")
    if chosen:
        return {job: _along(chosen, route) for job, route in routes.items()}
    step = columns.step
    if step is not None and all(whole(row.cell(step)) is not None for row in all_rows(routes)):
        return {job: _by_step(route, step, source) for job, route in routes.items()}
    return routes


def _chosen_machines(body: Sequence[Row], columns: Columns, source: Source) -> list[str]:
    """The machines that --machines names, as the table spells them."""
    if not source.hints.machines:
        return []
    # Each machine becomes a column without cells, so that the flag finds it as in a wide table.
    names = dict.fromkeys(plain(row.cell(columns.machine)) for row in body)
    uses = [Use(Field(name, (), str, number)) for number, name in enumerate(names, 1)]
    just_this_flag = dataclasses.replace(source, hints=Hints(machines=source.hints.machines))
    return machine_headings(overridden(uses, just_this_flag))


def _grouped_by_job(
    body: Sequence[Row], header: Row, columns: Columns, chosen: list[str], source: Source
) -> Routes:
    routes: Routes = {}
    machines: set[str] = set()
    for row in body:
        job = plain(row.cell(columns.job))
        machine = plain(row.cell(columns.machine))
        is_a_total = not source.hints.keep_all and (is_total(job) or is_total(machine))
        is_a_remark = job not in routes and len(row.filled) == 1 and not row.numbers
        if is_a_total or is_a_remark or row.cells == header.cells:
            note_left_out([row], source, "is no operation")
            continue
        if not job:
            raise _empty_name_error(row, header, columns.job, source)
        if not machine:
            raise _empty_name_error(row, header, columns.machine, source)
        if not columns.assumed and len(row.cells) > len(header.cells):
            raise InputError(f"{source.at(row)}: more cells than the header has")
        route = routes.setdefault(job, {})
        if chosen and machine not in chosen:
            continue
        if machine in route:
            raise _duplicate_error(job, machine, row, route[machine], source)
        route[machine] = row
        machines.add(machine)
        check_shape(source, len(routes), len(machines))
    return routes


def _empty_name_error(row: Row, header: Row, column: int, source: Source) -> InputError:
    place = source.at(row, header.cell(column) or column)
    return InputError(f"{place}: the name is empty; fill it in on every row")


def _duplicate_error(job: str, machine: str, row: Row, earlier: Row, source: Source) -> InputError:
    message = (
        f"{source.at(row)}: duplicate operation: job {job} is on {machine} in row "
        f"{earlier.number} too. Repeated visits to a machine are not modelled"
    )
    if row.cells == earlier.cells:
        message += "; if the row is a mere copy, delete it"
    return InputError(message)


def _along(machines: list[str], route: Route) -> Route:
    return {machine: route[machine] for machine in machines if machine in route}


def _by_step(route: Route, step: int, source: Source) -> Route:
    """The route, sorted by the numbers in this column."""
    _check_one_machine_a_step(route, step, source)
    machines = sorted(route, key=lambda machine: whole_or_zero(route[machine].cell(step)))
    return _along(machines, route)


def _check_one_machine_a_step(route: Route, step: int, source: Source) -> None:
    # A column with one number throughout says nothing about the route.
    if len({row.cell(step) for row in route.values()}) == 1:
        return
    machine_of_step: dict[str, str] = {}
    for machine, row in route.items():
        other = machine_of_step.setdefault(row.cell(step), machine)
        if source.stage_of.get(other, other) != source.stage_of.get(machine, machine):
            raise InputError(
                f"{source.at(row)}: step {row.cell(step)} is on both {other} and {machine}, so "
                f"these seem to be {PARALLEL}"
            )
