"""A shop as it stands at some moment of its previous plan."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from noidle import Instance
from noidle.toolkit import changed, in_full, mapped, note, with_origin
from noidle_files.toolkit import counted_from, with_rules
from noidle_planner.again.book_times import times_under_the_past
from noidle_planner.again.campaigns import (
    is_running,
    next_lighting,
    number_campaigns,
    stops_to_come,
)
from noidle_planner.again.deleted import note_deleted_orders
from noidle_planner.again.facts import Operation, planned_queues_of
from noidle_planner.again.floor import Floor
from noidle_planner.again.placing import place_rows
from noidle_planner.again.previous import Plan
from noidle_planner.again.remarks import remark_on
from noidle_planner.again.replay import History, replay
from noidle_planner.again.routes import Route, linked_routes
from noidle_planner.again.setups import opening_and_setups, setups_with_stages
from noidle_planner.again.typed_machines import note_typed_machines, queues_as_typed
from noidle_planner.again.unread import note_unread_times
from noidle_planner.plan.campaigns import past_with_relighting


def continued(shop: Instance, plan: Plan) -> Instance:
    floor = Floor(_from_the_start_of(plan, shop), plan)
    planned_queues = planned_queues_of(place_rows(plan, floor), floor)
    routes = linked_routes([one for queue in planned_queues for one in queue], plan, floor)
    number_campaigns(planned_queues, floor)
    note_unread_times(plan, floor, routes, planned_queues)
    histories = replay(queues_as_typed(planned_queues, floor), floor)
    times = times_under_the_past(routes, histories, floor, plan.label)
    note_typed_machines(histories, floor, plan.label)
    remark_on(histories, floor, plan.label)

    rules: dict[str, Any]
    if shop.stages:
        setups = setups_with_stages(histories, floor, plan.label)
        rules = {
            "times": times,
            "previous": _by_first_start(routes),
            "previous_queues": list(map(_previous_queue, histories)),
        }
    else:
        opening, setups = opening_and_setups(histories, floor.now)
        rules = {
            "first": list(dict.fromkeys([*opening, *shop.first])),
            "previous": _jobs_of(one for history in histories for one in history.operations),
        }
    histories = [
        replace(history, setup=setup) for history, setup in zip(histories, setups, strict=True)
    ]
    note_deleted_orders(routes, histories, floor, plan.label)
    pasts = [_past(history, machine, floor) for machine, history in enumerate(histories)]
    shop = with_rules(floor.shop, plan.label, past=pasts, **rules)
    ends = {route.job: floor.date(route.last.end) for route in routes if route.last}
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


def _jobs_of(operations: Iterable[Operation]) -> list[int]:
    """Those that the book has, each once."""
    return list(dict.fromkeys(one.job for one in operations if one.job is not None))


def _by_first_start(routes: list[Route]) -> list[int]:
    entries = (route.operations[0] for route in routes)
    return _jobs_of(sorted(entries, key=lambda one: one.start))


def _previous_queue(history: History) -> list[int]:
    """What has begun, as it really did, and then the rest as planned or typed."""
    begun = (one.operation for one in history.begun.values())
    return _jobs_of([*begun, *history.operations])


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
