"""When planning again with stops or stages: is the previous plan still as good as the new one?

A method is given the previous sequence and queues, but may ignore them, and has to find the stops
anew.
"""

from noidle import Result, Schedule
from noidle.toolkit import (
    dispatch,
    figures_of,
    origin_of,
    possible_stops,
    with_schedule_judged,
    without_needless_stops,
)


def no_worse_than_before(result: Result) -> Result:
    """The result, with the previous plan unless its own is better. New orders go last in that."""
    if result.schedule is None:
        return result
    shop = result.schedule.instance
    if not (shop.previous_queues or (shop.previous and shop.relight)):
        return result
    sequence = tuple(dict.fromkeys([*shop.first, *shop.previous, *result.schedule.order]))
    queues, _ = dispatch(shop, sequence, kept=shop.previous_queues)
    stops = set(origin_of(shop).previous_stops).intersection(possible_stops(shop, queues))
    previous = Schedule(instance=shop, order=sequence, queues=queues, stops=tuple(stops))
    before, now = (figures_of(plan, result.objective) for plan in (previous, result.schedule))
    if before < now or (before == now and not _has_new_work(previous)):
        return with_schedule_judged(result, without_needless_stops(previous, result.objective))
    return result


def _has_new_work(plan: Schedule) -> bool:
    """Whether it has an operation that the previous plan had not, or had on another machine."""
    shop = plan.instance
    old_queues = shop.previous_queues or [shop.previous] * shop.machines
    return any(set(new) - set(old) for new, old in zip(plan.queues, old_queues, strict=True))
