"""A shop as it stands at some moment of its previous plan."""

import datetime as dt
from fractions import Fraction
from typing import Any

import numpy as np

from noidle.errors import InputError, listing, note
from noidle.problem.calendar import in_full, moment, ticks_at
from noidle.problem.instance import Instance, changed, with_origin
from noidle.problem.past import Past
from noidle.problem.rules import mapped
from noidle.problem.timing import clock_of
from noidle_files.cells.grid import tidy
from noidle_files.layouts.works.ticks import with_rules
from noidle_files.schedules.previous import Plan, Planned


def continued(shop: Instance, plan: Plan) -> Instance:
    machines = {tidy(name): at for at, name in enumerate(shop.machine_names)}
    jobs = {tidy(name): at for at, name in enumerate(shop.job_names)}
    if (theirs := dict.fromkeys(one.machine for one in plan.operations)).keys() != machines.keys():
        raise InputError(
            f"{plan.label} is the plan of another line: it has the machines {listing(theirs)}, and "
            f"{shop.name} has {listing(machines)}"
        )
    names = list(dict.fromkeys(one.job for one in plan.operations))
    if gone := [name for name in names if name not in jobs]:
        note(
            f"{plan.label}: these orders are no longer in the book, and are left out: "
            f"{listing(gone)}"
        )
    previous = [jobs[name] for name in names if name in jobs]
    shop, now = _from_the_start_of(plan, shop), Fraction((plan.now - plan.start).total_seconds())
    queues: list[list[Planned]] = [[] for _ in machines]
    for one in plan.operations:
        queues[machines[one.machine]].append(one)
    running = [any(o.setup_start < now for o in q) and any(o.end > now for o in q) for q in queues]
    queues = [[one for one in queue if one.job in jobs] for queue in queues]
    _check(queues, now)
    begun = [_begun(queue, now) for queue in queues]
    touched = {jobs[one.job] for own in begun for one in own}
    opening = previous[
        : max((at + 1 for at, job in enumerate(previous) if job in touched), default=0)
    ]
    tick = shop.unit.seconds or 1
    past = [
        {
            "now": now / tick,
            "free": now / tick,
            "running": is_running,
            "jobs": [jobs[one.job] for one in own],
            "starts": [one.start / tick if one.start < now else None for one in own],
            "ends": [one.end / tick if one.start < now else None for one in own],
            "setup_starts": [one.setup_start / tick for one in own],
            "setups": [one.setup / tick for one in own],
        }
        for own, is_running in zip(begun, running, strict=True)
    ]
    first = list(dict.fromkeys([*opening, *shop.first]))
    shop = with_rules(shop, plan.label, past=past, first=first, previous=previous)
    shop = changed(shop, past=[_finished(shop, at, own) for at, own in enumerate(begun)])
    ends = {jobs[one.job]: plan.start + dt.timedelta(seconds=float(one.end)) for one in queues[-1]}
    return with_origin(shop, previous_ends=tuple(map(ends.get, range(shop.jobs))))


def _from_the_start_of(plan: Plan, shop: Instance) -> Instance:
    if shop.start == plan.start:
        return changed(shop, past=()) if shop.past else shop
    note(f"{plan.label}: time counts from this plan's start, {in_full(plan.start)}")
    shift = -ticks_at(shop, plan.start)
    due = mapped(shop.due, lambda ticks: ticks + shift)
    release = mapped(shop.release, lambda ticks: max(ticks + shift, 0) if ticks else 0)
    # The calendar's step depends on the start, so it comes back afterwards.
    moved = changed(shop, start=plan.start, hours=(), closed=(), past=())
    return with_rules(
        moved, plan.label, due=due, release=release, hours=shop.hours, closed=shop.closed
    )


def _check(queues: list[list[Planned]], now: Fraction) -> None:
    before: dict[str, Planned] | None = None
    for queue in queues:
        own: dict[str, Planned] = {}
        under_way = None
        for one in queue:
            if own.setdefault(one.job, one) is not one:
                raise InputError(f"{one.place}: {one.job} on {one.machine} stands twice; keep one")
            if one.start >= now:
                continue
            earlier = None if before is None else before.get(one.job)
            if before is not None and (not earlier or earlier.start >= now or earlier.end > now):
                raise InputError(
                    f"{one.place}: {one.job} has begun on {one.machine}, but has not left the "
                    "machine before it by --now; correct one of the two rows"
                )
            if one.end > now and under_way:
                raise InputError(
                    f"{one.place}: {one.machine} cannot work on both {under_way.job} and {one.job} "
                    "at --now; correct one of the two rows"
                )
            under_way = one if one.end > now else under_way
        before = own


def _begun(queue: list[Planned], now: Fraction) -> list[Planned]:
    """In the order of time. Only the next job's set-up can have begun, on a free machine."""
    begun = sorted(
        (one for one in queue if one.start < now),
        key=lambda one: (one.end > now, one.start, one.end),
    )
    following = next((one for one in queue if one.start >= now), None)
    if following and following.setup_start < now and all(one.end <= now for one in begun):
        begun.append(following)
    return begun


def _finished(shop: Instance, machine: int, rows: list[Planned]) -> Past:
    """What is under way does its remaining work in today's hours."""
    past, clock = shop.past[machine], clock_of(shop, machine)

    def after(start: int, work: int) -> int:
        return max(int(clock.moment(clock.worked(np.array(start)) + work)), past.now)

    changes: dict[str, Any] = {}
    if past.jobs and (start := past.starts[-1]) is None:
        changes = {"free": after(past.setup_starts[-1], past.setups[-1])}
    elif past.jobs and start is not None and (planned := past.ends[-1] or 0) > past.now:
        end = after(start, shop.times[past.jobs[-1]][machine])
        changes = {"free": end, "ends": (*past.ends[:-1], end)}
        if end < planned:
            note(
                f"{rows[-1].place}: by its start and today's hours it ends at "
                f"{in_full(moment(shop, end))}, earlier than in the plan; if something holds it "
                "up, say so with --closed"
            )
    return past.model_copy(update=changes)
