"""When planning again: must a machine that is out be hot sooner than the floor expects?"""

import datetime as dt

from noidle import Instance, Schedule
from noidle.toolkit import Timetable, WallClock, in_full, moment, origin_of
from noidle_planner.plan.campaigns import campaigns_of
from noidle_planner.questions.figures import closed_from_now


def earlier_lighting_notes(schedule: Schedule) -> list[str]:
    """A stop only has to be long enough, so a plan may ask for a cold machine this very minute."""
    shop = schedule.instance
    expected = origin_of(shop).previous_lightings
    if not expected or not any(shop.no_idle):
        return []
    campaigns = campaigns_of(Timetable.of(schedule))
    notes = []
    for machine, previous in enumerate(expected):
        lit = next((one.lit for one in campaigns if one.machine == machine), None)
        if lit is not None and previous is not None and moment(shop, lit) < previous:
            notes.append(_note(shop, machine, lit, previous))
    return notes


def _note(shop: Instance, machine: int, lit: int, previous: dt.datetime) -> str:
    name = shop.machine_names[machine]
    closure = closed_from_now(shop, machine, previous)
    return (
        f"{name} is out, and must be hot by {WallClock(shop).in_full(lit)}, although the previous "
        f"plan said {in_full(previous)}. If that is too soon, add {closure}"
    )
