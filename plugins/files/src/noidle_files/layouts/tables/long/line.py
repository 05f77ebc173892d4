"""The line of machines that all the routes of a long table follow."""

import graphlib
import itertools

from noidle import InputError
from noidle.toolkit import listing, note, quote
from noidle_files.cells.grid import Source
from noidle_files.cells.slips import may_be_one_name
from noidle_files.layouts.parallel.in_columns import look_alikes, stage_flags
from noidle_files.layouts.refusals import PARALLEL, unrecognised
from noidle_files.layouts.stages.stated import is_same_stage
from noidle_files.layouts.tables.long.routes import Routes, first_row

_JOB_SHOP = (
    "so this is a job shop, not a flow shop; if only the rows are out of sequence, add a column "
    "'step', or give the route with --machines"
)


def common_route(routes: Routes, source: Source) -> list[str]:
    """The machines from first to last. Only in a shop with stages may a job leave some out."""
    machines = list(dict.fromkeys(machine for route in routes.values() for machine in route))
    gaps = [
        (job, machine)
        for job, route in routes.items()
        for machine in machines
        if machine not in route
    ]
    has_stages = bool(source.stage_of or source.hints.stages or source.hints.overtaking)
    for job, machine in gaps:
        if not (has_stages and routes[job]):
            raise _missing_operation_error(job, machine, routes, machines, source)
    if has_stages:
        _check_spellings(gaps, routes, source)
        _check_look_alikes(gaps, routes, machines, source)
        _note_gaps(gaps, source)
        return _along_the_stages(routes, machines, source)
    for job, route in routes.items():
        if list(route) != machines:
            raise InputError(
                f"{source.at(first_row(route))}: job {job} visits the machines in a "
                f"different sequence than job {next(iter(routes))}, {_JOB_SHOP}"
            )
    return machines


def _along_the_stages(routes: Routes, machines: list[str], source: Source) -> list[str]:
    """The machines in a sequence of stages that no job goes against."""
    stage_of = {machine: source.stage_of.get(machine, machine) for machine in machines}
    stages = list(dict.fromkeys(stage_of.values()))
    if source.stage_of and all(map(str.isdecimal, stages)) and not source.hints.machines:
        return sorted(machines, key=lambda machine: int(stage_of[machine]))
    earlier: dict[str, dict[str, None]] = {stage: {} for stage in stages}
    for route in routes.values():
        for before, after in itertools.pairwise(map(stage_of.__getitem__, route)):
            if before != after:
                earlier[after][before] = None
    try:
        line = list(graphlib.TopologicalSorter(earlier).static_order())
    except graphlib.CycleError as error:
        circle = " to ".join(error.args[1])
        raise InputError(f"{source.label}: jobs go from {circle}, {_JOB_SHOP}") from None
    return sorted(machines, key=lambda machine: line.index(stage_of[machine]))


def _check_spellings(gaps: list[tuple[str, str]], routes: Routes, source: Source) -> None:
    """A slip in a name makes another machine, which has just the jobs that the true one lacks."""
    for one, other in itertools.combinations(dict.fromkeys(machine for _, machine in gaps), 2):
        is_the_same = is_same_stage(one, other)
        if not (is_the_same or may_be_one_name(one, other)):
            continue
        if any(one in route and other in route for route in routes.values()):
            continue
        rows = {
            name: [route[name] for route in routes.values() if name in route]
            for name in (one, other)
        }
        rare, usual = sorted(rows, key=lambda name: len(rows[name]))
        place = source.at(rows[rare][0])
        if is_the_same:
            raise InputError(
                f"{place}: the machine {quote(rare)} is {quote(usual)} in row "
                f"{rows[usual][0].number}; spell it one way, or if these are two machines, let "
                "their names differ by more"
            )
        note(
            f"{place}: {quote(rare)} and {quote(usual)} are read as two machines; if they are "
            "one, spell it one way"
        )


def _note_gaps(gaps: list[tuple[str, str]], source: Source) -> None:
    if gaps:
        examples = listing((f"{job} on {machine}" for job, machine in gaps), 5)
        note(f"{source.label}: a job does not go to a machine for which it has no row: {examples}")


def _check_look_alikes(
    gaps: list[tuple[str, str]], routes: Routes, machines: list[str], source: Source
) -> None:
    """Rows for Melt-1 and Melt-2, of which some jobs lack one, list alternatives."""
    if source.hints.stages:
        return
    for group in look_alikes(machines):
        has_a_choice = any(len(route.keys() & group) > 1 for route in routes.values())
        if has_a_choice and source.stage_of.keys().isdisjoint(group):
            for job, machine in gaps:
                if machine in group:
                    raise _look_alikes_error(job, machine, machines, routes, source)


def _look_alikes_error(
    job: str, missing: str, machines: list[str], routes: Routes, source: Source
) -> InputError:
    groups = look_alikes(machines)
    (group,) = (group for group in groups if missing in group)
    return InputError(
        f"{_place_of(job, routes, source)}: job {job} is missing its operation on {missing}, and "
        f"{listing(group)} seem to be parallel machines; if so, use {stage_flags(groups)}"
    )


def _place_of(job: str, routes: Routes, source: Source) -> str:
    return source.at(first_row(routes[job])) if routes[job] else source.label


def _missing_operation_error(
    job: str, missing: str, routes: Routes, machines: list[str], source: Source
) -> InputError:
    """The error names the likeliest cause: parallel machines, another layout, or a slip."""
    place = _place_of(job, routes, source)
    if not routes[job]:
        return InputError(f"{place}: job {job} has no operation on the chosen machines")
    for other in routes[job]:
        if _are_alternatives(other, missing, routes):
            return InputError(
                f"{place}: each job is on either {other} or {missing}. If that is one "
                f"machine, spell it one way; otherwise they seem to be {PARALLEL}"
            )
    if any(missing in group for group in look_alikes(machines)):
        return _look_alikes_error(job, missing, machines, routes, source)
    cause = f"job {job} is missing its operation on {missing}"
    operations = sum(map(len, routes.values()))
    if operations <= len(routes) * len(machines) / 2:
        return unrecognised(place, f"{cause}, as are half or more of all operations")
    return InputError(
        f"{place}: {cause}; check the spelling of both names, or add a row, with the "
        "time 0 if it needs no work there. If jobs skip machines, use --overtaking"
    )


def _are_alternatives(one: str, other: str, routes: Routes) -> bool:
    """Whether each job is on exactly one of the two machines, and each has several jobs."""
    if any((one in route) == (other in route) for route in routes.values()):
        return False
    jobs_on_one = sum(one in route for route in routes.values())
    jobs_on_other = len(routes) - jobs_on_one
    return jobs_on_one > 1 and jobs_on_other > 1
