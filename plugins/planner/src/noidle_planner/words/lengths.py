"""Lengths of time in words."""

import math
from fractions import Fraction
from itertools import pairwise

from noidle import Instance
from noidle.toolkit import DAY, Unit, unit_name_of

_HOUR = 3600
_MANY_HOURS = 100 * _HOUR  # Beside so many, minutes are of no interest.
# The seconds in each unit.
_UP_TO_HOURS = {"h": _HOUR, "min": 60, "s": 1}
_UP_TO_DAYS = {"d": DAY, **_UP_TO_HOURS}


def in_words(
    instance: Instance, ticks: int, unit: Unit | None = None, at_least: bool = False
) -> str:
    """In its two largest units, such as "2 d 20 h", if the unit is known.

    It is rounded to the nearest, or down if the length is to be `at_least` so much.
    """
    unit = unit or instance.unit
    seconds = _seconds(instance, ticks, unit)
    if seconds <= 0 or (unit.clock and seconds < DAY):
        return unit.text(ticks)
    if seconds < 1:
        return f"{unit.text(ticks)} {unit_name_of(instance)}"
    step = _second_largest_unit(seconds, _UP_TO_DAYS)
    steps = math.floor(seconds / step) if at_least else round(seconds / step)
    return _in_units(steps * step, _UP_TO_DAYS)


def working_time(instance: Instance, ticks: int) -> str:
    """In hours, such as "70 h". As "2 d 22 h", it would be taken for three working days."""
    if instance.unit.clock:
        return instance.unit.text(ticks)
    if ticks == 0:
        return "0"
    seconds = _seconds(instance, ticks, instance.unit)
    works_whole_days = unit_name_of(instance) == "d" and not instance.hours
    if seconds < 1 or works_whole_days:
        return in_words(instance, ticks)
    step = _HOUR if seconds >= _MANY_HOURS else _second_largest_unit(seconds, _UP_TO_HOURS)
    return _in_units(round(seconds / step) * step, _UP_TO_HOURS)


def as_typed_and_in_words(instance: Instance, ticks: int, unit: Unit) -> str:
    """Such as "4080 (2 d 20 h)", or just "45 min" where the words have that very number."""
    number = unit.text(ticks)
    words = in_words(instance, ticks, unit)
    numbers_in_the_words = words.split()[::2]
    return words if numbers_in_the_words == [number] else f"{number} ({words})"


def in_all_its_units(instance: Instance, ticks: int) -> str:
    """Such as "2 d 20 h 8 min", up to the next second, for typing it in again."""
    seconds = _seconds(instance, ticks, instance.unit)
    return _in_units(math.ceil(seconds), _UP_TO_DAYS) if seconds else instance.unit.text(ticks)


def _seconds(instance: Instance, ticks: int, unit: Unit) -> Fraction:
    """0 if the unit is not known."""
    seconds_a_tick = unit.model_copy(update={"name": unit_name_of(instance)}).seconds
    return Fraction() if seconds_a_tick is None else ticks * seconds_a_tick


def _second_largest_unit(seconds: Fraction, units: dict[str, int]) -> int:
    for larger, smaller in pairwise(units.values()):
        if seconds >= larger:
            return smaller
    return 1


def _in_units(seconds: int, units: dict[str, int]) -> str:
    parts = []
    for name, size in units.items():
        count, seconds = divmod(seconds, size)
        if count:
            parts.append(f"{count} {name}")
    return " ".join(parts)
