"""With stages, a job of `first` is in front on its machines. But are those the quick ones?"""

from fractions import Fraction

from noidle import Instance, Schedule
from noidle.toolkit import WallClock, dispatch, job_ends, listing, routes_of, shown_names
from noidle_planner.questions.figures import an_hour, as_typed

# A job ends clearly sooner if it gains an hour, or this share of the time that it still takes.
_CLEARLY = Fraction(1, 10)


def slow_rush_note(ours: Schedule) -> str | None:
    """On the first such job that would end clearly sooner on other machines, if there is one."""
    shop = ours.instance
    if not shop.first or len(shop.machines_by_stage) == shop.machines:
        return None
    first = set(shop.first)
    others = [[job for job in queue if job not in first] for queue in ours.queues]
    queues, stops = dispatch(shop, ours.order, kept=others)
    hurried = Schedule(instance=shop, order=ours.order, queues=queues, stops=stops)
    ends, sooner_ends = job_ends(shop, ours.ends), job_ends(shop, hurried.ends)
    routes, quick_routes = routes_of(shop, ours.queues), routes_of(shop, hurried.queues)
    names = shown_names(shop)
    for job in shop.first:
        end, sooner = int(ends[job]), int(sooner_ends[job])
        if not _is_clearly_sooner(shop, sooner, end):
            continue
        route, quick_route = routes[job], quick_routes[job]
        slow = listing(names[machine] for machine in route if machine not in quick_route)
        quick = listing(names[machine] for machine in quick_route if machine not in route)
        if slow:
            return (
                f"{shop.job_names[job]} goes first on the machines that it takes, but ends at "
                f"{_spelled(shop, end)}; on {quick} it would end at {_spelled(shop, sooner)}. To "
                f"hurry it, bar it from {slow} with a -, or give it an early due date and a high "
                f"weight, with {as_typed(objective=['total-tardiness'])}"
            )
    return None


def _is_clearly_sooner(shop: Instance, sooner: int, end: int) -> bool:
    gain = end - sooner
    if shop.unit.seconds and gain >= an_hour(shop):
        return True
    now = shop.past[0].now if shop.past else 0
    return gain > 0 and gain >= _CLEARLY * (end - now)


def _spelled(shop: Instance, ticks: int) -> str:
    return WallClock(shop).in_full(ticks) if shop.start else shop.unit.text(ticks)
