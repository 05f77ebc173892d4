"""Overtime, which goes into a shop once the machines' hours and closures are settled."""

import datetime as dt
from collections.abc import Iterator, Sequence

from noidle import InputError, Instance
from noidle.toolkit import DatedSpan, listing, note, shifts, since_monday, stage_around
from noidle_files.cells.grid import Source
from noidle_files.layouts.works.restarting import counted_from
from noidle_files.layouts.works.rules import Period
from noidle_files.layouts.works.ticks import with_rules

_WEEK = dt.timedelta(weeks=1)


def with_overtime(
    shop: Instance, periods: Sequence[Period], had_hours: Sequence[str | None], source: Source
) -> Instance:
    """`had_hours` are the machines' hours before the flags, which may have taken some away."""
    if not periods:
        return shop
    if source.hints.previous is not None:
        shop = _from_before(min(period.span[1] for period in periods), shop, source.label)
    is_a_part = bool(source.hints.machines)
    given = [(period, _machines(shop, period, had_hours, is_a_part)) for period in periods]
    try:
        new_shop = _with_periods(shop, given, source.label)
    except InputError:
        # The core knows no places. A period that it refuses on its own is the one to name.
        for period, machines in given:
            _with_periods(shop, [(period, machines)], period.place)
        raise
    for period, machines in given:
        _note_no_effect(shop, period, machines)
    return new_shop


def _with_periods(shop: Instance, given: list[tuple[Period, list[int]]], place: str) -> Instance:
    """Each period comes with the machines that get it."""
    spans: list[set[DatedSpan]] = [set() for _ in range(shop.machines)]
    for period, machines in given:
        for machine in machines:
            spans[machine].add(period.span)
    return with_rules(shop, place, overtime=list(map(sorted, spans)))


def _from_before(moment: dt.datetime, shop: Instance, label: str) -> Instance:
    """The shop with a start before this moment, so that it can hold overtime that ends then.

    The previous plan's start will replace it. Whole weeks need no finer ticks.
    """
    assert shop.start is not None
    if shop.start < moment:
        return shop
    weeks = (shop.start - moment) // _WEEK + 1
    return counted_from(shop, shop.start - weeks * _WEEK, label)


def _machines(
    shop: Instance, period: Period, had_hours: Sequence[str | None], is_a_part: bool
) -> list[int]:
    """Those that get this overtime. Without a name, they are all that have hours.

    `is_a_part` says that the shop may have just some of the file's machines.
    """
    with_hours = [machine for machine, hours in enumerate(shop.hours) if hours]
    if period.machines is None and with_hours:
        return with_hours
    if period.machines is None:
        if not (any(had_hours) or is_a_part):
            raise InputError(
                f"{period.place}: overtime adds to weekly hours, but no machine has any; give "
                "them hours, or leave the overtime out"
            )
        note(f"{period.place}: the overtime is left out, as the flags leave no machine with hours")
        return []
    machines = []
    for machine in period.machines:
        if had_hours and had_hours[machine] and machine not in with_hours:
            name = shop.machine_names[machine]
            note(f"{period.place}: the overtime is left out, as --hours keeps {name} always open")
        elif machine not in with_hours and _is_named_with_its_stage(shop, machine, period):
            name = shop.machine_names[machine]
            note(f"{period.place}: the overtime adds nothing for {name}, as that is always open")
        else:
            machines.append(machine)
    return machines


def _is_named_with_its_stage(shop: Instance, machine: int, period: Period) -> bool:
    """Whether the overtime is for its whole stage, of which another machine has hours."""
    stage = stage_around(shop, machine)
    has_hours = bool(shop.hours) and any(shop.hours[other] for other in stage)
    return has_hours and set(stage) <= set(period.machines or ())


def _note_no_effect(shop: Instance, period: Period, machines: list[int]) -> None:
    by_cause: dict[str, list[str]] = {}
    for machine in machines:
        if cause := _why_no_effect(shop, machine, period.span):
            by_cause.setdefault(cause, []).append(shop.machine_names[machine])
        elif period.machines is None:
            return  # It is for whichever machines would otherwise be closed.
    for cause, names in by_cause.items():
        note(f"{period.place}: the overtime adds nothing for {listing(names)}, as {cause}")


def _why_no_effect(shop: Instance, machine: int, span: DatedSpan) -> str | None:
    closures = shop.closed[machine] if shop.closed else ()
    weekly = list(_shifts_around(span, shop.hours[machine]))
    if _is_covered(span, closures):
        return "it lies within a closure, and a closure wins"
    if _is_covered(span, weekly):
        return "it lies within the weekly hours"
    if _is_covered(span, [*closures, *weekly]):
        return "the weekly hours and a closure cover it, and a closure wins"
    return None


def _shifts_around(span: DatedSpan, hours: str | None) -> Iterator[DatedSpan]:
    """The shifts in the weeks that the span touches."""
    begins, ends = span
    monday = begins - dt.timedelta(seconds=int(since_monday(begins)))
    while monday < ends:
        for opens, closes in shifts(hours):
            yield monday + dt.timedelta(seconds=opens), monday + dt.timedelta(seconds=closes)
        monday += _WEEK


def _is_covered(span: DatedSpan, others: Sequence[DatedSpan]) -> bool:
    reached, ends = span
    for other_begins, other_ends in sorted(others):
        if other_begins > reached:
            break
        reached = max(reached, other_ends)
    return reached >= ends
