"""When planning again with stops: is the previous plan still as good as the new one?

A method is given the previous sequence, but has to find its stops anew.
"""

from noidle import Result, Schedule
from noidle.toolkit import (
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
    if not (shop.previous and shop.relight):
        return result
    sequence = tuple(dict.fromkeys([*shop.first, *shop.previous, *result.schedule.order]))
    stops = set(origin_of(shop).previous_stops).intersection(
        possible_stops(shop, [sequence] * shop.machines)
    )
    previous = Schedule(instance=shop, order=sequence, stops=tuple(stops))
    before, now = (figures_of(plan, result.objective) for plan in (previous, result.schedule))
    has_new_orders = len(shop.previous) < shop.jobs
    if before < now or (before == now and not has_new_orders):
        return with_schedule_judged(result, without_needless_stops(previous, result.objective))
    return result
