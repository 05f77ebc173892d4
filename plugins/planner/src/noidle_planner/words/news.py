"""What is new in a plan that was made again. Every output puts it before all else."""

from noidle import Instance, Result
from noidle.toolkit import SummaryLine, Timetable, WallClock, listing, shown_names
from noidle_planner.plan.changes import REROUTED, changes, reroutings_of
from noidle_planner.plan.machines import machine_totals
from noidle_planner.plan.orders import Order, orders_of
from noidle_planner.words.machines import standstill_in_words

STANDSTILL = "Standstill"


def news(timetable: Timetable, result: Result | None) -> list[SummaryLine]:
    instance = timetable.instance
    if not instance.past:
        return []
    lines = []
    if standstill := standstill_in_words(instance, machine_totals(timetable), result):
        lines.append(SummaryLine(STANDSTILL, standstill, "bold red"))
    lines.append(SummaryLine("Now", WallClock(instance).in_full(instance.past[0].now)))
    lines.append(SummaryLine("Changes", _changes_in_words(timetable)))
    return lines


def _changes_in_words(timetable: Timetable) -> str:
    orders = orders_of(timetable)
    found = changes(timetable, orders)
    if REROUTED in found:
        found[REROUTED] = _reroutings_in_words(timetable.instance, orders)
    parts = [f"{how.replace('_', ' ')}: {listing(names)}" for how, names in found.items() if names]
    if parts:
        return "; ".join(parts)
    if REROUTED in found:
        return "no order is new, rerouted, moved or newly late"
    return "no order is new, moved or newly late"


def _reroutings_in_words(instance: Instance, orders: list[Order]) -> list[str]:
    """For each rerouted order, such as "SO-101 (Press A to Press B)"."""
    names = shown_names(instance)
    texts = []
    for job, reroutings in reroutings_of(instance, orders).items():
        machines = ", ".join(f"{names[old]} to {names[new]}" for old, new in reroutings)
        texts.append(f"{instance.job_names[job]} ({machines})")
    return texts
