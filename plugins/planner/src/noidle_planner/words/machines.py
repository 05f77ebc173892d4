"""Sentences on the machines: their changeovers and their standstill."""

from collections.abc import Sequence

from noidle import Instance, Result
from noidle.toolkit import (
    Timetable,
    WallClock,
    counted,
)
from noidle_planner.plan.machines import Totals, machine_totals
from noidle_planner.words.lengths import in_words, working_time

_LISTED_STANDSTILLS = 4


def changeovers_in_words(timetable: Timetable) -> list[str]:
    """One text for each machine that has set-ups."""
    instance = timetable.instance
    if not instance.setups:
        return []
    texts = []
    for totals, setups in zip(machine_totals(timetable), instance.setups, strict=True):
        if setups:
            count = counted(totals.changeovers, "changeover")
            texts.append(f"{totals.name}: {count}, {working_time(instance, totals.setup)}")
    return texts


def standstill_in_words(instance: Instance, totals: Sequence[Totals], result: Result | None) -> str:
    """The longest gaps first. Empty if no machine stands."""
    gaps = [(machine.name, gap) for machine in totals for gap in machine.standstills]
    if not gaps:
        return ""
    gaps.sort(key=lambda named: (-named[1].length, named[1].since))
    parts = []
    for name, gap in gaps[:_LISTED_STANDSTILLS]:
        since = WallClock(instance).in_full(gap.since)
        parts.append(f"{name} stands from {since} for {in_words(instance, gap.length)}")
    if unlisted := [gap.length for _, gap in gaps[_LISTED_STANDSTILLS:]]:
        parts.append(f"and {len(unlisted)} more of up to {in_words(instance, max(unlisted))}")
    sentence = ", ".join(parts) + "."

    total = sum(gap.length for _, gap in gaps)
    verdicts = []
    if len(gaps) > 1:
        verdicts.append(f"{in_words(instance, total)} in all")
    if total <= instance.may_stand:
        verdicts.append(f"within the {in_words(instance, instance.may_stand)} that is free")
    elif result is not None and result.standstill_bound is not None:
        verdicts.append(_whether_it_is_least(instance, result.standstill_bound, result.standstill))
    if verdicts:
        sentence += f" That is {', and '.join(verdicts)}."
    return sentence


def _whether_it_is_least(instance: Instance, bound: float, standstill: float | None) -> str:
    if bound == standstill:
        return "proved to be the least"
    if not bound:
        return "not proved to be the least"
    least = in_words(instance, instance.unit.ticks(bound), at_least=True)
    return f"not proved to be the least, which is {least} or more"
