"""How a plan differs from the previous one."""

import bisect
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from noidle import Instance
from noidle.toolkit import Timetable, origin_of, routes_of, ticks_at
from noidle_planner.plan.orders import Order

REROUTED = "rerouted"


class Rerouting(NamedTuple):
    """An operation that has gone to another machine of its stage."""

    old: int
    new: int


def changes(timetable: Timetable, orders: Sequence[Order]) -> dict[str, list[str]]:
    """The names of the orders that are new, rerouted (with stages only), moved and newly late.

    Without the new, the rerouted and the moved ones, every machine has its previous queue.
    """
    instance = timetable.instance
    previous_routes = routes_of(instance, instance.previous_queues)
    known = set(instance.previous).union(*instance.previous_queues)
    rerouted = set(reroutings_of(instance, orders))
    if instance.previous_queues:
        pairs = list(zip(instance.previous_queues, timetable.queues, strict=True))
    else:
        pairs = [(instance.previous, timetable.sequence)]

    found = {"new": [order.name for order in orders if order.job not in known]}
    if instance.stages:
        found[REROUTED] = [order.name for order in orders if order.job in rerouted]
    moved = _moved(pairs, rerouted)
    found["moved"] = [order.name for order in orders if order.job in moved]
    found["newly_late"] = [
        order.name
        for order in orders
        if order.late and not _was_late(instance, order, previous_routes[order.job] or order.route)
    ]
    return found


def reroutings_of(instance: Instance, orders: Sequence[Order]) -> dict[int, list[Rerouting]]:
    """By job, for those that have any."""
    reroutings: dict[int, list[Rerouting]] = {}
    if not instance.stages:
        return reroutings
    previous_routes = routes_of(instance, instance.previous_queues)
    for order in orders:
        previous = {instance.stages[machine]: machine for machine in previous_routes[order.job]}
        for machine in order.route:
            old = previous.get(instance.stages[machine], machine)
            if old != machine:
                reroutings.setdefault(order.job, []).append(Rerouting(old, machine))
    return reroutings


def _moved(pairs: Iterable[tuple[Sequence[int], Sequence[int]]], rerouted: set[int]) -> set[int]:
    """For each pair of a previous and a new queue in turn, the fewest more jobs to take out.

    An order that is named once explains its new place on all later machines too.
    """
    moved: set[int] = set()
    for previous, queue in pairs:
        named = moved | rerouted
        place_of = {job: place for place, job in enumerate(previous) if job not in named}
        places = [place_of[job] for job in queue if job in place_of]
        kept = _longest_rising(places)
        moved.update(previous[place] for place in places if place not in kept)
    return moved


def _longest_rising(numbers: list[int]) -> set[int]:
    """A longest rising subsequence of distinct numbers, by patience sorting."""
    lowest_ends: list[int] = []  # of the rising subsequences of each length
    predecessor: dict[int, int | None] = {}
    for number in numbers:
        length = bisect.bisect(lowest_ends, number)
        predecessor[number] = lowest_ends[length - 1] if length else None
        if length == len(lowest_ends):
            lowest_ends.append(number)
        else:
            lowest_ends[length] = number
    found = set()
    last = lowest_ends[-1] if lowest_ends else None
    while last is not None:
        found.add(last)
        last = predecessor[last]
    return found


def _was_late(instance: Instance, order: Order, previous_route: Sequence[int]) -> bool:
    previous_ends = origin_of(instance).previous_ends
    end = previous_ends[order.job] if previous_ends else None
    if end is None or order.due is None:
        return False
    wait = instance.waits[order.job][previous_route[-1]] if instance.waits else 0
    return ticks_at(instance, end) + wait > order.due
