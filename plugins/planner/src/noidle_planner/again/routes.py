"""Each order's way through the stages in the previous plan, and the rows that it lacks."""

from collections import Counter, defaultdict
from typing import NamedTuple

from noidle import InputError
from noidle_planner.again.facts import Operation
from noidle_planner.again.floor import Floor
from noidle_planner.again.previous import Plan


class Route(NamedTuple):
    name: str
    job: int | None
    operations: list[Operation]  # in line order
    last: Operation | None  # None if that row is deleted
    # The stages that it has to visit, and has no row for.
    deleted: list[int]  # The planner deleted the row.
    added: list[int]  # The book has given it the stage since.
    # Whether a row of it is left out, as its machine has left the book.
    lost_a_machine: bool

    @property
    def is_whole(self) -> bool:
        return not (self.deleted or self.lost_a_machine)


def linked_routes(operations: list[Operation], plan: Plan, floor: Floor) -> list[Route]:
    """In the plan's sequence. It sets each operation's `before_on_its_route`.

    It refuses an operation that has begun although an earlier row of its order is missing.
    """
    by_name: dict[str, list[Operation]] = {row.job: [] for row in plan.rows}
    for one in sorted(operations, key=lambda one: one.machine):
        by_name[one.name].append(one)
    rows = Counter(row.job for row in plan.rows)
    incomplete = _stages_that_may_lack_rows(operations, plan, floor)
    routes = []
    for name, own in by_name.items():
        if not own:
            continue
        missing = _missing_stages(own, plan, floor)
        deleted = [stage for stage in missing if stage in incomplete]
        lacks_its_last_row = bool(deleted) and deleted[-1] > floor.stage_of[own[-1].machine]
        route = Route(
            name,
            own[0].job,
            own,
            last=None if lacks_its_last_row else own[-1],
            deleted=deleted,
            added=[stage for stage in missing if stage not in incomplete],
            lost_a_machine=len(own) < rows[name],
        )
        _link(route, floor)
        routes.append(route)
    return routes


def _missing_stages(operations: list[Operation], plan: Plan, floor: Floor) -> list[int]:
    job = operations[0].job
    visited = {floor.stage_of[one.machine] for one in operations}
    others = [stage for stage in range(len(floor.stage_names)) if stage not in visited]
    if job is not None:
        return [stage for stage in others if not floor.skips(job, stage)]
    # Only without stages is it known where an order had to go that has left the book.
    return [] if floor.shop.stages or plan.has_stages else others


def _stages_that_may_lack_rows(operations: list[Operation], plan: Plan, floor: Floor) -> set[int]:
    """In a plan with stages, a deleted row leaves a hole in the positions of its queue."""
    if not floor.shop.stages:
        return set(range(floor.shop.machines))
    positions: defaultdict[str, list[int]] = defaultdict(list)
    for row in plan.rows:
        if row.queue_position is not None:
            positions[row.planned_machine_name or row.machine].append(row.queue_position)
    whole_queues = {name for name, own in positions.items() if _has_no_hole(own)}
    return {
        floor.stage_of[one.machine]
        for one in operations
        if one.planned_machine_name not in whole_queues
    }


def _has_no_hole(positions: list[int]) -> bool:
    """They count from 1."""
    return max(positions) <= len(positions)


def _link(route: Route, floor: Floor) -> None:
    # An order that has lost its machine has still to visit that stage.
    to_visit = route.deleted + route.added if route.lost_a_machine else route.deleted
    before = None
    for one in route.operations:
        if _is_no_longer_needed(one, floor):
            continue
        one.before_on_its_route = before
        before = one
        if passed := [stage for stage in to_visit if stage < floor.stage_of[one.machine]]:
            one.follows_a_missing_row = True
            _refuse_if_begun(one, route, max(passed), floor)


def _is_no_longer_needed(operation: Operation, floor: Floor) -> bool:
    """Whether the book now lets its order skip the stage, and it plainly has not begun."""
    if operation.job is None or not floor.skips(operation.job, floor.stage_of[operation.machine]):
        return False
    is_to_come = operation.start >= floor.now and operation.known_by(floor.now) is None
    return is_to_come or operation.is_not_begun


def _refuse_if_begun(operation: Operation, route: Route, missing: int, floor: Floor) -> None:
    """A deleted row may have been done or not, so no later operation may have begun."""
    is_in_the_book = route.job is not None
    is_expected = operation.start < floor.now and is_in_the_book and not route.lost_a_machine
    if not is_expected and operation.known_by(floor.now) is None:
        return
    advice = "put that row back, as a plan keeps its finished rows"
    if route.lost_a_machine:
        advice = "type the machine and the times with which it passed that stage"
    elif floor.shop.stages:
        advice += ", or let the order skip that stage in the book"
    raise InputError(
        f"{operation.place}: {route.name} has begun on "
        f"{floor.shop.machine_names[operation.machine]}, but has no row for "
        f"{floor.stage_names[missing]}; {advice}"
    )
