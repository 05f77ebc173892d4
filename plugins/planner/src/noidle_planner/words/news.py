"""What is new in a plan that was made again. Every output puts it before all else."""

from noidle import Result
from noidle.toolkit import SummaryLine, Timetable, WallClock, listing
from noidle_planner.plan.changes import changes
from noidle_planner.plan.machines import machine_totals
from noidle_planner.plan.orders import orders_of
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
    found = changes(timetable.instance, orders_of(timetable))
    parts = [f"{how.replace('_', ' ')}: {listing(names)}" for how, names in found.items() if names]
    return "; ".join(parts) or "no order is new, moved or newly late"
