"""Sentences on when the machines can work."""

import datetime as dt
from collections.abc import Sequence

from noidle import Instance
from noidle.toolkit import WEEKDAYS, DatedSpan, clock_time, in_full, listing, moment, shown_names
from noidle_planner.plan.campaigns import Campaign
from noidle_planner.plan.span import Span
from noidle_planner.words.lengths import working_time

_LISTED_MACHINES = 8
_LISTED_PERIODS = 4


def hours_in_words(instance: Instance, span: Span) -> list[str]:
    """One text for each rule on hours that the shop has."""
    texts = [
        _weekly_hours(instance),
        _times_to_relight(instance),
        _no_pause(instance),
        _overtime(instance),
        _closures(instance, span),
    ]
    return [text for text in texts if text]


def closures_while_lit(instance: Instance, campaigns: Sequence[Campaign]) -> list[str]:
    """A warning for each machine that can be relit, and is closed within a campaign.

    A planner may expect it to go out for a repair, and to need relighting afterwards.
    """
    if not (instance.closed and instance.relight):
        return []
    texts = []
    for machine, name in enumerate(shown_names(instance)):
        if instance.relight[machine] is None:
            continue
        own = [campaign for campaign in campaigns if campaign.machine == machine]
        periods = [
            _period_in_words(closure)
            for closure in sorted(instance.closed[machine])
            if any(_overlap(closure, _dates_of(instance, campaign)) for campaign in own)
        ]
        if periods:
            texts.append(
                f"{name} is closed within a campaign, {listing(periods, _LISTED_PERIODS)}. "
                "Its work pauses, and resumes with no time to relight."
            )
    return texts


def _weekly_hours(instance: Instance) -> str:
    if instance.start is None:
        return ""
    if not instance.hours and instance.closed:
        return "the line runs round the clock, but for its closures"
    if not instance.hours:
        return "the line runs round the clock"
    by_hours: dict[str, list[str]] = {}
    for name, hours in zip(shown_names(instance), instance.hours, strict=True):
        by_hours.setdefault(hours or "round the clock", []).append(name)
    return "; ".join(f"{_listed(names)}: {hours}" for hours, names in by_hours.items())


def _times_to_relight(instance: Instance) -> str:
    by_time: dict[int, list[str]] = {}
    for name, time in zip(shown_names(instance), instance.relight, strict=False):
        if time is not None:
            by_time.setdefault(time, []).append(name)
    return "; ".join(
        f"time to relight {_listed(names)}: {working_time(instance, time)}"
        for time, names in by_time.items()
    )


def _no_pause(instance: Instance) -> str:
    machines = zip(shown_names(instance), instance.may_pause, strict=False)
    names = [name for name, may_pause in machines if not may_pause]
    return f"no pause within an operation: {_listed(names)}" if names else ""


def _overtime(instance: Instance) -> str:
    """Also after the plan's end, where it shows a mistyped date."""
    if not instance.overtime:
        return ""
    from_now_on = _now(instance), dt.datetime.max
    return _dated_periods(instance, "overtime for {}", instance.overtime, from_now_on)


def _closures(instance: Instance, span: Span) -> str:
    if not instance.closed:
        return ""
    rest_of_the_plan = _now(instance), moment(instance, span.end)
    return _dated_periods(instance, "closure of {}", instance.closed, rest_of_the_plan)


def _dated_periods(
    instance: Instance, label: str, periods: Sequence[Sequence[DatedSpan]], within: DatedSpan
) -> str:
    """The first of the `periods`, which are by machine. The machines' names fill the `label`."""
    by_period: dict[DatedSpan, list[str]] = {}
    for name, own in zip(shown_names(instance), periods, strict=True):
        for period in own:
            if _overlap(period, within):
                by_period.setdefault(period, []).append(name)
    texts = []
    for period, names in sorted(by_period.items())[:_LISTED_PERIODS]:
        is_whole_line = len(names) == instance.machines > 1
        machines = "the line" if is_whole_line else _listed(names)
        texts.append(f"{label.format(machines)}: {_period_in_words(period)}")
    if unlisted := len(by_period) - len(texts):
        texts.append(f"and {unlisted:,} more")
    return "; ".join(texts)


def _period_in_words(period: DatedSpan) -> str:
    """An end at midnight is 24:00 of the day before."""
    begin, end = period
    end_time = clock_time(end)
    if end_time == "00:00":
        end, end_time = end - dt.timedelta(days=1), "24:00"
    if end.date() == begin.date():
        return f"{in_full(begin)} to {end_time}"
    return f"{in_full(begin)} to {WEEKDAYS[end.weekday()]} {end.date()} {end_time}"


def _dates_of(instance: Instance, campaign: Campaign) -> DatedSpan:
    lit = _now(instance) if campaign.lit is None else moment(instance, campaign.lit)
    return lit, moment(instance, campaign.out)


def _overlap(one: DatedSpan, other: DatedSpan) -> bool:
    begins, ends = zip(one, other, strict=True)
    return max(begins) < min(ends)


def _now(instance: Instance) -> dt.datetime:
    return moment(instance, instance.past[0].now if instance.past else 0)


def _listed(names: Sequence[str]) -> str:
    return listing(names, _LISTED_MACHINES)
