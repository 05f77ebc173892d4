"""Where today's book would not allow what has already happened, the past wins."""

from fractions import Fraction

from noidle.toolkit import listing, note
from noidle_planner.again.floor import Floor
from noidle_planner.again.replay import History, all_begun
from noidle_planner.again.routes import Route

Times = list[list[Fraction | int | None]]  # in ticks, by job and machine


def times_under_the_past(
    routes: list[Route], histories: list[History], floor: Floor, label: str
) -> Times:
    times: Times = [list(row) for row in floor.shop.times]
    _allow_what_has_begun(times, histories, floor, label)
    _skip_what_is_passed(times, routes, histories, floor, label)
    return times


def _allow_what_has_begun(times: Times, histories: list[History], floor: Floor, label: str) -> None:
    allowed = []
    for one in all_begun(histories):
        if one.job is not None and one.is_barred:
            times[one.job][one.machine] = floor.ticks(one.time_in_the_plan)
            allowed.append(f"{one.name} on {floor.shop.machine_names[one.machine]}")
    if allowed:
        note(
            f"{label}: the book has no time for these, but they have begun, and so stay as the "
            f"plan has them: {listing(allowed)}. Clear the dates of any that has not begun"
        )


def _skip_what_is_passed(
    times: Times, routes: list[Route], histories: list[History], floor: Floor, label: str
) -> None:
    """A stage that an order has gained is planned only if the order is not yet beyond it."""
    begun = all_begun(histories)
    skipped = []
    to_come = []
    for route in routes:
        if route.job is None or route.lost_a_machine:
            continue
        stages = (floor.stage_of[one.machine] for one in route.operations if one in begun)
        reached = max(stages, default=0)
        for stage in sorted(route.added + route.deleted):
            operation = f"{route.name} on {floor.stage_names[stage]}"
            if stage >= reached:
                to_come.append(operation)
                continue
            skipped.append(operation)
            for machine in floor.machines_by_stage[stage]:
                times[route.job][machine] = None
    if skipped:
        note(
            f"{label}: these operations have no row, and are left out, as their orders are already "
            f"beyond that stage: {listing(skipped)}. To plan one, clear the dates of its order's "
            "later rows"
        )
    if to_come:
        note(f"{label}: these operations have no row, so they have not begun: {listing(to_come)}")
