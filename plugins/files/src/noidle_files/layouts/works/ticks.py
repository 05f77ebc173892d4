"""Further times in a shop's own ticks, which become finer where they have to."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from noidle.errors import InputError, note, quote
from noidle.problem.hours import calendar_step
from noidle.problem.instance import (
    Instance,
    changed,
    common_step,
    counts_of,
    origin_of,
    rescaled,
    with_origin,
)
from noidle.problem.rules import TIMED, leaves, mapped
from noidle.problem.unit import Unit
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import parse_amounts, plain, roughly
from noidle_files.cells.units import MILLISECONDS

_MOST_DECIMALS = 9


def exact_ticks(
    shop: Instance,
    cells: Iterable[str],
    place: Callable[[str], str],
    unit: str | None,
    source: Source,
) -> dict[str, Fraction]:
    """Of each cell. A plain number counts `unit`, or else what the shop's times count."""
    ours, found = counts_of(shop), {}
    for cell in dict.fromkeys(cells):
        amounts = parse_amounts([cell], place, source.hints.decimal, source.separator)
        theirs = amounts.counts or (unit if unit in MILLISECONDS else None)
        if theirs is None and shop.unit.clock and roughly(cell):
            theirs = source.hints.unit or origin_of(shop).counts or ours
            note(f"{place(cell)}: {quote(plain(cell))} counts {theirs}; if not, add its unit")
        if theirs and not ours:
            raise InputError(
                f"{place(cell)}: this counts {theirs}, so say what the times count with --unit s, "
                "min, h or d"
            )
        ratio = Fraction(MILLISECONDS[theirs], MILLISECONDS[ours]) if theirs and ours else 1
        scale = Fraction(10) ** (shop.unit.decimals - amounts.unit.decimals)
        found[cell] = amounts.ticks[cell] * scale * ratio
    return found


def with_rules(shop: Instance, label: str, **rules: Any) -> Instance:
    """`rules` are fields of the shop. Their times may be fractions of its ticks."""
    timed = {rule.field: rules[rule.field] for rule in TIMED if rule.field in rules}
    given, tick = leaves(list(timed.values())), shop.unit.seconds
    exact = set(given)
    try:
        if shop.start and tick:
            hours, closed = rules.get("hours", shop.hours), rules.get("closed", shop.closed)
            exact.add(calendar_step(shop.start, hours, closed) / tick)
        finer, factor = _finer(shop, exact, label)
        if factor == 1 and all(type(value) is int for value in given):
            return changed(shop, **rules)
        whole = {value: int(value * factor) for value in exact}
        return changed(finer, **rules | {k: mapped(v, whole.__getitem__) for k, v in timed.items()})
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _finer(shop: Instance, values: set[Any], label: str) -> tuple[Instance, Fraction]:
    """With more decimals, or on a clock where no decimals would do, as for 20 min in hours."""
    parts, unit = math.lcm(*(Fraction(value).denominator for value in values)), shop.unit
    if parts == 1:
        return shop, Fraction(1)
    counts, more = counts_of(shop), range(1, _MOST_DECIMALS + 1)
    choices = [
        (unit.model_copy(update={"decimals": unit.decimals + count}), Fraction(10**count))
        for count in more
    ]
    if counts:
        tick = Fraction(MILLISECONDS[counts], 1000 * 10**unit.decimals)
        clocks = [Unit(clock="h:mm"), *(Unit(clock="h:mm:ss", decimals=n) for n in (0, *more))]
        on_a_clock = [(clock, tick / (clock.seconds or 1)) for clock in clocks]
        choices = on_a_clock if unit.clock else choices + on_a_clock
    step = Fraction(math.gcd(common_step(shop) * parts, *(int(v * parts) for v in values)), parts)
    for finer, factor in choices:
        if (step * factor).denominator == 1:
            if finer.clock and not unit.clock:
                note(
                    f"{label}: some times are no decimal part of 1 {counts}, so all are now "
                    f"{finer.clock} durations"
                )
            scaled = rescaled(shop, lambda ticks: int(ticks * factor), finer)  # noqa: B023
            return with_origin(scaled, counts=origin_of(shop).counts or counts), factor
    raise InputError("the times are too fine; round them")
