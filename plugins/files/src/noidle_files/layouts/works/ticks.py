"""Further times in a shop's own ticks, which become finer where they have to.

Every rule that the core's table marks as a time is scaled with the ticks. Of any other rule, this
module must know what a change of ticks does to it, and it refuses one that it does not know.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from fractions import Fraction
from typing import Any

from noidle import InputError, Instance
from noidle.toolkit import (
    RULES,
    TIMED,
    Rule,
    Unit,
    calendar_step,
    changed,
    common_step,
    leaves,
    listing,
    mapped,
    note,
    origin_of,
    quote,
    rescaled,
    unit_name_of,
    with_origin,
)
from noidle_files.cells.grid import Source, errors_at
from noidle_files.cells.numbers import NO_STORED_VALUE, is_number, parse_amounts, plain, roughly
from noidle_files.cells.units import MILLISECONDS

_MOST_DECIMALS = 9
# The rules that are no times, named as in `Instance.rules`. Those of the calendar hold moments,
# each of which must fall on a tick; see `_calendar_steps`.
_OF_THE_CALENDAR = frozenset({"hours", "closed", "overtime"})
_REGARDLESS_OF_TICKS = frozenset(
    {"mixed", "weights", "first", "previous", "may_pause", "stages", "previous_queues"}
)


def exact_ticks(
    shop: Instance,
    cells: Iterable[str],
    place: Callable[[str], str],
    unit: str | None,
    source: Source,
) -> dict[str, Fraction]:
    """Each different cell's time in the shop's ticks, which may be a fraction.

    A plain number counts `unit`, or else what the shop's own times count.
    """
    shop_counts = unit_name_of(shop)
    ticks = {}
    for cell in dict.fromkeys(cells):
        if cell not in ("", NO_STORED_VALUE) and not is_number(cell):
            raise InputError(
                f"{place(cell)}: {quote(plain(cell))} is not a time; type one as in 40 min or 1:30"
            )
        amounts = parse_amounts([cell], place, source.hints.decimal, source.separator)
        cell_counts = amounts.counts
        if cell_counts is None and unit in MILLISECONDS:
            cell_counts = unit
        if cell_counts is None and shop.unit.clock and roughly(cell):
            # Beside durations such as 1:30, a plain number other than 0 is open to doubt.
            cell_counts = source.hints.unit or origin_of(shop).counts or shop_counts
            note(f"{place(cell)}: {quote(plain(cell))} counts {cell_counts}; if not, add its unit")
        scale = Fraction(10) ** (shop.unit.decimals - amounts.unit.decimals)
        if cell_counts:
            if not shop_counts:
                raise InputError(
                    f"{place(cell)}: this counts {cell_counts}, so say what the times count with "
                    "--unit s, min, h or d"
                )
            scale *= Fraction(MILLISECONDS[cell_counts], MILLISECONDS[shop_counts])
        ticks[cell] = amounts.ticks[cell] * scale
    return ticks


def ticks_of(shop: Instance, cell: str, place: str, unit: str | None, source: Source) -> Fraction:
    """As `exact_ticks`, for one cell."""
    return exact_ticks(shop, [cell], lambda _: place, unit, source)[cell]


def with_rules(shop: Instance, label: str, **rules: Any) -> Instance:
    """The shop with these fields, whose times may be fractions of its ticks."""
    timed = {rule.field: rules[rule.field] for rule in TIMED if rule.field in rules}
    times = leaves(list(timed.values()))
    with errors_at(label):
        _check_known(_name(rule) for rule in RULES if rule.field in rules)
        finer, factor = fine_enough_for(shop, times | _calendar_steps(shop, rules), label)
        if factor == 1 and all(type(time) is int for time in times):
            return changed(shop, **rules)
        ticks = {time: int(time * factor) for time in times}
        scaled = {field: mapped(value, ticks.__getitem__) for field, value in timed.items()}
        return changed(finer, **(rules | scaled))


def _check_known(rule_names: Iterable[str]) -> None:
    known = {*map(_name, TIMED), *_OF_THE_CALENDAR, *_REGARDLESS_OF_TICKS}
    if strangers := sorted(set(rule_names) - known):
        raise InputError(
            f"this reader does not take {listing(map(quote, strangers))}, as it cannot fit such a "
            "rule to the shop's unit of time; leave it out"
        )


def _name(rule: Rule) -> str:
    return rule.name or rule.field


def _calendar_steps(shop: Instance, rules: dict[str, Any]) -> set[Fraction]:
    """The step in ticks on which all hours and dated periods fall, if the shop can have any."""
    tick = shop.unit.seconds
    if not (shop.start and tick):
        return set()
    hours = rules.get("hours", shop.hours)
    dated = [*rules.get("closed", shop.closed), *rules.get("overtime", shop.overtime)]
    return {calendar_step(shop.start, hours, dated) / tick}


def fine_enough_for(
    shop: Instance, times: Collection[Fraction | int], label: str
) -> tuple[Instance, Fraction]:
    """The shop in ticks that make these times whole, and how many of them an old tick has."""
    _check_known(shop.rules)
    denominator = math.lcm(*(Fraction(time).denominator for time in times))
    if denominator == 1:
        return shop, Fraction(1)
    numerators = (int(time * denominator) for time in (common_step(shop), *times))
    step = Fraction(math.gcd(*numerators), denominator)
    for unit, factor in _other_units(shop):
        if (step * factor).denominator == 1:
            return _in_unit(shop, unit, factor, label), factor
    raise InputError("the times are too fine; round them")


def _other_units(shop: Instance) -> Iterator[tuple[Unit, Fraction]]:
    """The units to try, each with its ticks to one of the shop's.

    More decimals come first. A clock serves where none would do, as for 20 min in hours.
    """
    own = shop.unit
    if not own.clock:
        for more in range(1, _MOST_DECIMALS + 1):
            yield own.model_copy(update={"decimals": own.decimals + more}), Fraction(10**more)
    if counts := unit_name_of(shop):
        seconds_a_tick = Fraction(MILLISECONDS[counts], 1000 * 10**own.decimals)
        yield Unit(clock="h:mm"), seconds_a_tick / 60
        for decimals in range(_MOST_DECIMALS + 1):
            yield Unit(clock="h:mm:ss", decimals=decimals), seconds_a_tick * 10**decimals


def _in_unit(shop: Instance, unit: Unit, factor: Fraction, label: str) -> Instance:
    counts = unit_name_of(shop)
    if unit.clock and not shop.unit.clock:
        note(
            f"{label}: some times are no decimal part of 1 {counts}, so all are now {unit.clock} "
            "durations"
        )
    scaled = rescaled(shop, lambda ticks: int(ticks * factor), unit)
    return with_origin(scaled, counts=origin_of(shop).counts or counts)
