"""Where some orders were overdue before the start: can all others be on time?"""

from collections.abc import Callable

from noidle.problem.instance import Instance, changed
from noidle.problem.objective import Tardiness
from noidle.problem.posing import job_ends, lateness, objective_ticks, overdue_jobs
from noidle.problem.result import Result, Status, with_the_time_of
from noidle.problem.schedule import Schedule


def with_the_others(result: Result, least_worst: Callable[[Instance], Result]) -> Result:
    """With `others_on_time`, and with a better plan if the asking finds one.

    `least_worst` minimises a shop's maximum tardiness. It is asked first whether the others can be
    on time while no overdue order ends later than now, and then whether they can at all.
    """
    plan = result.schedule
    if plan is None or result.interrupted or not isinstance(result.objective, Tardiness):
        return result
    shop = plan.instance
    if not (overdue := overdue_jobs(shop)):
        return result
    ends, weights = plan.ends, shop.weights or [1] * shop.jobs
    others = {j: due for j, due in enumerate(shop.due) if weights[j] and j not in overdue}
    if not any(late for job, late in enumerate(lateness(shop, ends)) if job in others):
        return result.model_copy(update={"others_on_time": True})
    if shop.past:
        return result  # Another order might stand longer.
    as_now = {j: end for j, end in enumerate(job_ends(shop, ends)) if j in overdue and weights[j]}
    for due in (others | as_now, others):
        answer = least_worst(changed(shop, due=list(map(due.get, range(shop.jobs))), weights=()))
        result = with_the_time_of(result, answer)
        if answer.value == 0 and answer.schedule is not None:
            found = Schedule(instance=shop, order=answer.schedule.order)
            better = min(plan, found, key=lambda one: _rank(one, result))
            return _with_plan(result, better).model_copy(update={"others_on_time": True})
        if answer.interrupted:
            return result
    return result.model_copy(update={"others_on_time": False if answer.bound else None})


def _rank(plan: Schedule, result: Result) -> tuple[int, ...]:
    ends, goals = plan.ends, (result.objective, Tardiness.TOTAL)
    return (
        *(objective_ticks(plan.instance, ends, goal) for goal in goals),
        max(job_ends(plan.instance, ends)),
    )


def _with_plan(result: Result, plan: Schedule) -> Result:
    value = result.unit.number(_rank(plan, result)[0])
    if result.bound is not None and value < result.bound:
        message = f"it claims the bound {result.bound}, but a sequence gives {value}"
        nothing = dict.fromkeys(("value", "bound", "sequence", "schedule"))
        return result.model_copy(update={**nothing, "status": Status.ERROR, "message": message})
    status = Status.OPTIMAL if value == result.bound else Status.FEASIBLE
    return result.model_copy(
        update={"value": value, "status": status, "sequence": plan.sequence, "schedule": plan}
    )
