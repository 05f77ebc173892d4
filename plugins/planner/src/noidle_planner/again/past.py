"""A shop as it stands at some moment of its previous plan."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from noidle import Instance
from noidle.toolkit import changed, in_full, mapped, note, with_origin
from noidle_files.toolkit import counted_from, with_rules
from noidle_planner.again.campaigns import (
    is_running,
    next_lighting,
    number_campaigns,
    stops_to_come,
)
from noidle_planner.again.deleted import note_deleted_orders
from noidle_planner.again.facts import operations_of
from noidle_planner.again.floor import Floor
from noidle_planner.again.previous import Plan
from noidle_planner.again.remarks import remark_on
from noidle_planner.again.replay import History, Setup, replay
from noidle_planner.again.unread import note_unread_times
from noidle_planner.plan.campaigns import past_with_relighting


def continued(shop: Instance, plan: Plan) -> Instance:
    floor = Floor(_from_the_start_of(plan, shop), plan)
    queues = operations_of(plan, floor)
    number_campaigns(queues, floor)
    note_unread_times(plan, floor, queues)
    histories = replay(queues, floor)
    remark_on(histories, floor, plan.label)

    opening, setups = _opening(histories, floor.now)
    histories = [
        replace(history, setup=setup) for history, setup in zip(histories, setups, strict=True)
    ]
    note_deleted_orders(histories, floor, plan.label)
    pasts = [_past(history, machine, floor) for machine, history in enumerate(histories)]
    previous = dict.fromkeys(one.job for history in histories for one in history.operations)
    shop = with_rules(
        floor.shop,
        plan.label,
        past=pasts,
        first=list(dict.fromkeys([*opening, *floor.shop.first])),
        previous=[job for job in previous if job is not None],
    )
    ends = {one.job: floor.date(one.end) for one in queues[-1]}
    return with_origin(
        shop,
        previous_ends=tuple(map(ends.get, range(shop.jobs))),
        previous_stops=tuple(
            (machine, job)
            for machine, history in enumerate(histories)
            for job in stops_to_come(history, shop.past[machine].running)
        ),
        last_ends=_dates([history.last_end for history in histories], floor),
        previous_lightings=_dates([next_lighting(history) for history in histories], floor),
        actual_times=_actual_times(histories, floor),
    )


def _dates(times: Iterable[int | None], floor: Floor) -> tuple[dt.datetime | None, ...]:
    return tuple(None if time is None else floor.date(time) for time in times)


def _from_the_start_of(plan: Plan, shop: Instance) -> Instance:
    if shop.start == plan.start:
        return changed(shop, past=()) if shop.past else shop
    note(f"{plan.label}: time counts from this plan's start, {in_full(plan.start)}")
    return counted_from(shop, plan.start, plan.label)


def _opening(histories: list[History], now: int) -> tuple[list[int], list[Setup | None]]:
    """The jobs that have begun, as they really began, and each machine's set-up that has.

    A set-up was only expected. So it counts only for the job that the machine takes next anyway,
    and not for one that should have entered the line by now and has not.
    """
    first_machine = histories[0]
    opening = [one.operation for one in first_machine.begun.values()]
    held_up = {
        one.name
        for one in first_machine.operations
        if one.start < now and one.name not in first_machine.begun
    }
    setups: list[Setup | None] = []
    for history in histories:
        setup = history.setup
        waiting = (one for one in opening if one.job is not None and one.name not in history.begun)
        following = next(waiting, None)
        if setup is None or setup.operation.job is None or setup.operation.name in held_up:
            setup = None
        elif following is None:
            opening.append(setup.operation)
        elif following.name != setup.operation.name:
            setup = None
        setups.append(setup)
    return [one.job for one in opening if one.job is not None], setups


def _past(history: History, machine: int, floor: Floor) -> dict[str, Any]:
    """The fields of a `Past`. Its times may be fractions of ticks."""
    begun = [one for one in history.begun.values() if one.operation.job is not None]
    past: dict[str, Any] = {
        "now": floor.now,
        "free": max([floor.now, *(one.end for one in begun)]),
        "running": is_running(history, machine, floor),
        "jobs": [one.operation.job for one in begun],
        "starts": [one.start for one in begun],
        "ends": [one.end for one in begun],
        "setup_starts": [one.setup_start for one in begun],
        "setups": [one.setup for one in begun],
    }
    if (setup := history.setup) is not None:
        past["free"] = max(past["free"], setup.end)
        past["jobs"].append(setup.operation.job)
        past["starts"].append(None)
        past["ends"].append(None)
        past["setup_starts"].append(setup.start)
        past["setups"].append(setup.length)
    relight = floor.relight(machine)
    if relight is not None and history.last_end is not None:
        past |= past_with_relighting(past["free"], past["running"], history.last_end, relight)
    in_ticks: dict[str, Any] = mapped(past, floor.ticks)
    return in_ticks


def _actual_times(
    histories: list[History], floor: Floor
) -> dict[tuple[str, str], list[dt.datetime | None]]:
    """The new plan repeats them, so that they are still facts the next time."""
    shop = floor.shop
    found = {}
    for one in (begun.operation for history in histories for begun in history.begun.values()):
        typed = one.typed_start, one.typed_end
        if one.job is not None and typed != (None, None):
            dates = list(_dates(typed, floor))
            found[shop.job_names[one.job], shop.machine_names[one.machine]] = dates
    return found
