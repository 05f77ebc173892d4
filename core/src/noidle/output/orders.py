"""A schedule job by job, as a planner reads it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from noidle.errors import counted, listing
from noidle.problem.calendar import briefly, in_full, moment
from noidle.problem.instance import Instance, Ticks
from noidle.problem.lengths import in_words
from noidle.problem.objective import Tardiness
from noidle.problem.posing import job_ends, lateness, overdue_jobs
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle.problem.timing import earliest_times
from noidle.problem.unit import Unit


class Order(NamedTuple):
    """Times are in ticks: the start on the first machine, and the end after the last."""

    position: int
    job: int
    name: str
    start: int
    end: int
    due: int | None
    late: int


def timed_orders(
    instance: Instance, order: Sequence[int], starts: Ticks, ends: Ticks
) -> list[Order]:
    due, late = instance.due or [None] * instance.jobs, lateness(instance, ends)
    last = job_ends(instance, ends)
    return [
        Order(
            position,
            job,
            instance.job_names[job],
            int(starts[0, job]),
            last[job],
            due[job],
            late[job],
        )
        for position, job in enumerate(order, 1)
    ]


def times_of(schedule: Schedule) -> tuple[Instance, Sequence[int], Ticks, Ticks]:
    return schedule.instance, schedule.order, *earliest_times(schedule.instance, schedule.order)[:2]


def orders_of(schedule: Schedule) -> list[Order]:
    return timed_orders(*times_of(schedule))


def exactly(instance: Instance, ticks: int, unit: Unit) -> str:
    """As the input spells it, and in words."""
    text, words = unit.text(ticks), in_words(instance, ticks, unit)
    return words if words.split()[::2] == [text] else f"{text} ({words})"


def brief_times(instance: Instance, end: int) -> Callable[..., str]:
    """Spells a time of a plan that has this end, with as much of the date as it takes."""
    if instance.start is None:
        return lambda ticks, is_an_end=False: instance.unit.text(ticks)
    shown = [0, end, *(due for due in instance.due if due is not None)]
    days = (moment(instance, max(shown)) - moment(instance, min(shown))).total_seconds() / 86400
    return lambda ticks, is_an_end=False: briefly(moment(instance, ticks), days, is_an_end)


def lateness_in_words(instance: Instance, orders: Sequence[Order]) -> str:
    late, text = [order.late for order in orders if order.late], partial(in_words, instance)
    if not late:
        return "no order is late"
    share = f"{len(late):,} of {counted(len(orders), 'order')} late"
    return f"{share}, by " + (
        f"up to {text(max(late))} and {text(sum(late))} in all" if late[1:] else text(late[0])
    )


def verdict_in_words(instance: Instance, result: Result) -> str | None:
    """Whether everything can be on time, where the run has shown that."""
    if not isinstance(result.objective, Tardiness):
        return None
    every = "every order that has a weight" if 0 in instance.weights else "every order"
    if result.value == 0:
        return f"{every.capitalize()} can be on time."
    if not result.bound:
        return None
    least = in_words(instance, result.unit.ticks(result.bound), result.unit, at_least=True)
    is_delay = result.objective is Tardiness.MAX and not instance.weights
    claim = f"Not {every} can be on time"
    if instance.may_stand:
        claim += " from here with the standstill that is allowed"
    elif instance.past:
        claim += " from here with the least standstill"
    elif instance.first:
        claim += " after this opening"
    if is_delay:
        claim += f": in any plan, one is at least {least} late"
    return f"{claim}."


def overdue_in_words(
    instance: Instance, orders: Sequence[Order], result: Result | None
) -> str | None:
    if not (overdue := overdue_jobs(instance)):
        return None
    names = listing((order.name for order in orders if order.job in overdue), 8)
    counts = instance.weights or [1] * instance.jobs
    others = [order for order in orders if order.job not in overdue and counts[order.job]]
    every = "others that have a weight" if 0 in counts else "others"
    if not others:
        answer = ""
    elif not any(order.late for order in others):
        answer = f" All {every} can be on time, and are in this plan."
    elif result is None or not isinstance(result.objective, Tardiness):
        answer = ""
    elif result.others_on_time is None:
        answer = f" Whether all {every} can be on time is not known."
    elif result.others_on_time:
        answer = f" All {every} can be on time, in a plan that makes an overdue order later still."
    else:
        answer = f" Not all {every} can be on time."
    return f"Overdue before the start: {names}.{answer}"


def headline(schedule: Schedule) -> str:
    instance, orders = schedule.instance, orders_of(schedule)
    ends = [order.end for order in orders]
    parts = [f"makespan {in_words(instance, max(ends))}"]
    if instance.start is not None:
        parts.append(f"ends {in_full(moment(instance, max(ends)))}")
    if instance.due:
        parts.append(lateness_in_words(instance, orders))
    return ", ".join(
        parts if parts[1:] else [*parts, f"total completion {in_words(instance, sum(ends))}"]
    )


def dated_keys(instance: Instance, orders: Sequence[Order]) -> dict[str, Any]:
    """What JSON outputs gain from due dates and a start."""
    if not instance.due and instance.start is None:
        return {}

    def record(order: Order) -> dict[str, Any]:
        times: dict[str, int | None] = {"start": order.start, "end": order.end}
        times |= {"due": order.due} if instance.due else {}
        found: dict[str, Any] = {"position": order.position, "job": order.name}
        found |= {key: None if t is None else instance.unit.number(t) for key, t in times.items()}
        found |= {"late": instance.unit.number(order.late)} if instance.due else {}
        for key, ticks in times.items() if instance.start else ():
            found[f"{key}_at"] = None if ticks is None else in_full(moment(instance, ticks))
        return found

    span = {"start_at": 0, "end_at": max(order.end for order in orders)} if instance.start else {}
    moments = {key: in_full(moment(instance, ticks)) for key, ticks in span.items()}
    overdue = [instance.job_names[job] for job in sorted(overdue_jobs(instance))]
    return {
        **moments,
        **({"overdue": overdue} if overdue else {}),
        "orders": list(map(record, orders)),
    }
