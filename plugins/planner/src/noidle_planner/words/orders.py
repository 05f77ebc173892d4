"""Sentences on the orders: when they end, which are late, and whether that could be avoided."""

from collections.abc import Sequence

from noidle import Instance, Result, Tardiness
from noidle.toolkit import WallClock, counted, listing, overdue_jobs
from noidle_planner.plan.orders import Order
from noidle_planner.plan.span import Span
from noidle_planner.words.lengths import in_words


def headline(instance: Instance, orders: Sequence[Order], span: Span) -> str:
    """The plan in one line. Where the makespan counts from an earlier plan, dates replace it."""
    makespan = f"makespan {in_words(instance, span.end)}"
    if instance.start is None:
        parts = [makespan]
    elif span.begin > 0:
        parts = [span_in_words(instance, span)]
    else:
        parts = [makespan, f"ends {WallClock(instance).in_full(span.end)}"]
    if instance.due:
        parts.append(lateness_in_words(instance, orders))
    if instance.start is None and not instance.due:
        total = sum(order.end for order in orders)
        parts.append(f"total completion {in_words(instance, total)}")
    return ", ".join(parts)


def span_in_words(instance: Instance, span: Span) -> str:
    wall_clock = WallClock(instance)
    return f"{wall_clock.in_full(span.begin)} to {wall_clock.in_full(span.end)}"


def origin_in_words(instance: Instance, span: Span) -> str:
    """Empty unless the plan's figures count from before it begins."""
    if instance.start is None or span.begin == 0:
        return ""
    origin = WallClock(instance).in_full(0)
    return f"Makespan and total completion count from the first plan's start, {origin}."


def lateness_in_words(instance: Instance, orders: Sequence[Order]) -> str:
    delays = [order.late for order in orders if order.late]
    if not delays:
        return "no order is late"
    share = f"{len(delays):,} of {counted(len(orders), 'order')} late"
    longest = in_words(instance, max(delays))
    if len(delays) == 1:
        return f"{share}, by {longest}"
    return f"{share}, by up to {longest} and {in_words(instance, sum(delays))} in all"


def verdict_in_words(instance: Instance, result: Result | None) -> str:
    """Whether everything can be on time. Empty unless the run has shown that."""
    if result is None or not isinstance(result.objective, Tardiness):
        return ""
    every = "every order that has a weight" if 0 in instance.weights else "every order"
    if result.value == 0:
        return f"{every.capitalize()} can be on time."
    if not result.bound:
        return ""
    claim = f"Not {every} can be on time"
    if instance.may_stand:
        claim += " from here with the standstill that is allowed"
    elif instance.past:
        claim += " from here with the least standstill"
    elif instance.first:
        claim += " after this opening"
    if result.objective is Tardiness.MAX and not instance.weights:
        least = in_words(instance, result.unit.ticks(result.bound), result.unit, at_least=True)
        claim += f": in any plan, one is at least {least} late"
    return f"{claim}."


def overdue_in_words(instance: Instance, orders: Sequence[Order], result: Result | None) -> str:
    """Empty unless an order was due before the plan's start."""
    overdue = overdue_jobs(instance)
    if not overdue:
        return ""
    names = listing((order.name for order in orders if order.job in overdue), 8)
    sentence = f"Overdue before the start: {names}."
    weights = instance.weights or [1] * instance.jobs
    others = [order for order in orders if order.job not in overdue and weights[order.job]]
    if not others:
        return sentence
    every = "others that have a weight" if 0 in weights else "others"
    if not any(order.late for order in others):
        return f"{sentence} All {every} can be on time, and are in this plan."
    if result is None or not isinstance(result.objective, Tardiness):
        return sentence
    if result.others_on_time is None:
        return f"{sentence} Whether all {every} can be on time is not known."
    if result.others_on_time:
        return (
            f"{sentence} All {every} can be on time, in a plan that makes an overdue order later "
            "still."
        )
    return f"{sentence} Not all {every} can be on time."
