"""If some jobs were overdue before the start: can all others be on time?"""

from collections.abc import Callable

from noidle import Instance, Result, Schedule, Tardiness
from noidle.toolkit import (
    Goal,
    changed,
    job_ends,
    lateness,
    objective_ticks,
    overdue_jobs,
    with_schedule_judged,
    with_the_time_of,
)


def with_the_others(result: Result, least_worst: Callable[[Instance], Result]) -> Result:
    """The result with `others_on_time`, and with a better schedule if the side runs find one.

    `least_worst` minimises a shop's maximum tardiness. Its first run asks whether the others can be
    on time while no overdue job ends later than it does now. The second asks if they can at all.
    """
    schedule = result.schedule
    if schedule is None or result.interrupted or not isinstance(result.objective, Tardiness):
        return result
    shop = schedule.instance
    overdue = overdue_jobs(shop)
    if not overdue:
        return result
    weighted = {job for job in range(shop.jobs) if not shop.weights or shop.weights[job]}
    others = weighted - overdue
    ends = schedule.ends
    late_by = lateness(shop, ends)
    if not any(late_by[job] for job in others):
        return result.model_copy(update={"others_on_time": True})
    if shop.past:
        return result  # Another sequence might make the machines stand longer.

    done_at = job_ends(shop, ends)
    due_of_others = {job: shop.due[job] for job in others}
    no_later_than_now = {job: done_at[job] for job in overdue & weighted}
    for due_dates in (due_of_others | no_later_than_now, due_of_others):
        due = [due_dates.get(job) for job in range(shop.jobs)]
        side_run = least_worst(changed(shop, due=due, weights=()))
        result = with_the_time_of(result, side_run)
        if side_run.value == 0 and side_run.schedule is not None:
            found = side_run.schedule.model_copy(update={"instance": shop})
            better = min(schedule, found, key=lambda one: _rank(one, result.objective))
            return with_schedule_judged(result, better).model_copy(update={"others_on_time": True})
        if side_run.interrupted:
            return result
    # A bound above zero proves that one of the others must be late.
    return result.model_copy(update={"others_on_time": False if side_run.bound else None})


def _rank(schedule: Schedule, objective: Goal) -> tuple[int, int, int]:
    """The value decides, then the total tardiness, and then the makespan."""
    shop, ends = schedule.instance, schedule.ends
    return (
        objective_ticks(shop, ends, objective),
        objective_ticks(shop, ends, Tardiness.TOTAL),
        max(job_ends(shop, ends)),
    )
