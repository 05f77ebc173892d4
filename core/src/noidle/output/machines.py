"""A schedule machine by machine."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from noidle.errors import listing
from noidle.problem.calendar import in_full, moment
from noidle.problem.instance import Instance, Ticks
from noidle.problem.lengths import in_words
from noidle.problem.result import Result
from noidle.problem.timing import clock_of, setup_times

_UNIT = re.compile(
    r"\s*[(\[](in )?(m?s|secs?|seconds|(?i:min(s|utes)?|h(rs?|ours)?|days)|d|h+:mm(:ss)?)\.?"
    r"((/| per | / )[^()]*)?[)\]]$"
)
_LISTED_STOPS = 4


class Totals(NamedTuple):
    """In ticks. `stops` are a running machine's, from now on: since when, and how long."""

    name: str
    start: int
    end: int
    work: int
    changeovers: int
    setup: int
    idle: int
    stops: list[tuple[int, int]]


def shown_names(instance: Instance) -> Sequence[str]:
    """The machines' names without a unit, unless that tells them apart."""
    names = [_UNIT.sub("", name) or name for name in instance.machine_names]
    return names if len(set(names)) == len(names) else instance.machine_names


def no_idle_in_words(instance: Instance) -> str:
    flagged = (
        name for name, flag in zip(shown_names(instance), instance.no_idle, strict=True) if flag
    )
    return (listing(flagged) or "none") if instance.mixed else "all"


def hours_in_words(instance: Instance) -> str:
    """Empty without a start."""
    by_hours: dict[str, list[str]] = {}
    for name, hours in zip(shown_names(instance), instance.hours, strict=False):
        by_hours.setdefault(hours or "round the clock", []).append(name)
    parts = [f"{listing(names, 8)}: {hours}" for hours, names in by_hours.items()]
    text = "; ".join(parts) or "the line runs round the clock" * bool(instance.start)
    return text + ", but for its closures" * bool(instance.closed and not parts)


def machine_totals(
    instance: Instance, order: Sequence[int], starts: Ticks, ends: Ticks
) -> list[Totals]:
    (begins, setups), found = setup_times(instance, order, starts), []
    for at, (name, times) in enumerate(zip(shown_names(instance), instance.matrix, strict=True)):
        clock, stops = clock_of(instance, at), []
        if instance.past and (past := instance.past[at]).running and instance.no_idle[at]:
            begun = set(past.begun)
            jobs = [job for job in order if job not in begun]
            free = clock.worked(np.append(past.free, ends[at, jobs])[:-1])
            gaps = (
                clock.worked(starts[at, jobs]) - free - setups[at, jobs] * ~np.isin(jobs, past.jobs)
            )
            since = clock.moment(free, resumes=True)
            stops = [(int(one), int(gap)) for one, gap in zip(since, gaps, strict=True) if gap > 0]
        span = np.array([begins[at].min(), ends[at].max()])
        work, setup = int(times.sum()), int(setups[at].sum())
        idle = max(int(np.ptp(clock.worked(span))) - work - setup, 0)
        count = int(np.count_nonzero(setups[at]))
        found.append(Totals(name, int(span[0]), int(span[1]), work, count, setup, idle, stops))
    return found


def standstill_in_words(instance: Instance, totals: Sequence[Totals], result: Result | None) -> str:
    """The longest gaps first. Empty if no machine stands."""
    stops = [(length, since, one.name) for one in totals for since, length in one.stops]
    if not stops:
        return ""
    stops.sort(key=lambda stop: (-stop[0], stop[1]))
    text = ", ".join(
        f"{name} stands from {in_full(moment(instance, since))} for {in_words(instance, length)}"
        for length, since, name in stops[:_LISTED_STOPS]
    )
    if rest := stops[_LISTED_STOPS:]:
        text += f", and {len(rest)} more of up to {in_words(instance, rest[0][0])}"
    total = sum(length for length, _, _ in stops)
    verdicts = [f"{in_words(instance, total)} in all"] if len(stops) > 1 else []
    if total <= instance.may_stand:
        verdicts.append(f"within the {in_words(instance, instance.may_stand)} that is free")
    elif result is not None and result.standstill_bound is not None:
        verdicts.append(_whether_it_is_least(instance, result.standstill_bound, result.standstill))
    return f"{text}. That is {', and '.join(verdicts)}." if verdicts else f"{text}."


def _whether_it_is_least(instance: Instance, bound: float, standstill: float | None) -> str:
    if bound == standstill:
        return "proved to be the least"
    if not bound:
        return "not proved to be the least"
    least = in_words(instance, instance.unit.ticks(bound), at_least=True)
    return f"not proved to be the least, which is {least} or more"


def machine_keys(instance: Instance, totals: Sequence[Totals]) -> dict[str, Any]:
    """What JSON outputs gain from set-ups and a past."""
    number, named = instance.unit.number, list(zip(instance.machine_names, totals, strict=True))
    changeovers = [
        {"machine": n, "count": one.changeovers, "time": number(one.setup)} for n, one in named
    ]
    stops = [
        {"machine": name, "from": in_full(moment(instance, since)), "length": number(length)}
        for name, one in named
        for since, length in one.stops
    ]
    keys = {"changeovers": changeovers} if instance.setups else {}
    return keys | ({"stops": stops} if instance.past else {})
