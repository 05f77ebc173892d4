"""A shop that already exists is read again as a matrix, so that reading options apply to it."""

from fractions import Fraction
from typing import Any

from noidle import Instance
from noidle.toolkit import (
    ONCE_READ,
    RULES,
    Hints,
    Rule,
    Unit,
    given_rules,
    mapped,
    origin_of,
    with_origin,
)
from noidle_files.cells.grid import Field, Source
from noidle_files.layouts.matrix import from_matrix
from noidle_files.layouts.roles.guessing import beside_the_times
from noidle_files.layouts.stages.names import places_among
from noidle_files.layouts.works.ticks import with_rules


def is_left_open(hints: Hints, option: str) -> bool:
    """Whether the user has given the option no value. True only demands that there is one."""
    return getattr(hints, option) in (None, (), True)


def as_chosen(shop: Instance, hints: Hints) -> Instance:
    """A shop that already exists, under the reading options that still mean something for it."""
    origin = origin_of(shop)
    own_options = {
        option: value
        for option, value in _as_options(shop).items()
        if value and is_left_open(hints, option)
    }
    options = hints.model_copy(update=ONCE_READ | own_options)
    stages = dict(zip(shop.machine_names, shop.stages, strict=False))
    source = Source(shop.name, shop.name, options, stage_of=stages)

    def place_of_job(job: int) -> str:
        return f"{shop.name}, job {job + 1}"

    others = [
        beside_the_times(Field(heading, cells, place_of_job, number=0))
        for heading, cells in origin.columns
    ]
    times = mapped(shop.times, shop.unit.text)
    chosen = from_matrix(times, source, shop.job_names, shop.machine_names, others)
    chosen = with_rules_of(shop, chosen)
    return with_origin(chosen, settings=origin.settings, previous_ends=origin.previous_ends)


def _as_options(shop: Instance) -> dict[str, Any]:
    """The reading options that would give the shop its dates, weights, opening, start and unit."""
    options = {rule.option: _as_typed(rule, shop) for rule in RULES if rule.option}
    options["start"] = shop.start
    options["unit"] = shop.unit.name or origin_of(shop).counts
    return options


def _as_typed(rule: Rule, shop: Instance) -> Any:
    """A rule's value as a user would give it: times as text, and jobs by their names."""
    value = getattr(shop, rule.field)
    if rule.is_time:
        return mapped(value, shop.unit.text)
    if "position" in rule.axes:
        return mapped(value, lambda job: shop.job_names[job])
    return mapped(value, lambda number: number)


def with_rules_of(whole: Instance, chosen: Instance) -> Instance:
    """Give `chosen`, which has some of the machines of `whole`, the rules that no option gives."""
    machines = places_among(whole.machine_names, chosen)
    factor = Fraction(_ticks_per_step(chosen.unit), _ticks_per_step(whole.unit))
    rules = {}
    for rule in given_rules(whole):
        if rule.option is not None or rule.field == "stages":
            continue
        value = rule.picked(getattr(whole, rule.field), "machine", machines)
        if rule.is_time:
            value = mapped(value, factor.__mul__)
        rules[rule.field] = value
    if not rules:
        return chosen
    return with_rules(chosen, whole.name, **rules)


def _ticks_per_step(unit: Unit) -> int:
    """The ticks in a plain 1, or in one minute where the times are written as on a clock."""
    ticks: int = 10**unit.decimals
    if unit.clock == "h:mm:ss":
        return 60 * ticks
    return ticks
