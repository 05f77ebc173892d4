"""Lengths of time in words."""

import math
from fractions import Fraction
from itertools import pairwise

from noidle.problem.instance import Instance, counts_of
from noidle.problem.unit import Unit

_SPANS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))


def in_words(
    instance: Instance, ticks: int, unit: Unit | None = None, at_least: bool = False
) -> str:
    """In its two largest units, such as "2 d 20 h", if the unit is known."""
    unit = unit or instance.unit
    seconds = _seconds(instance, ticks, unit)
    if seconds <= 0 or (unit.clock and seconds < _SPANS[0][1]):
        return unit.text(ticks)
    if seconds < 1:
        return f"{unit.text(ticks)} {counts_of(instance)}"
    step = next((small for (_, large), (_, small) in pairwise(_SPANS) if seconds >= large), 1)
    steps = math.floor(seconds / step) if at_least else round(seconds / step)
    return _in_spans(steps * step)


def in_all_its_units(instance: Instance, ticks: int) -> str:
    """Such as "2 d 20 h 8 min", up to the next second, for typing it in again."""
    seconds = _seconds(instance, ticks, instance.unit)
    return _in_spans(math.ceil(seconds)) if seconds else instance.unit.text(ticks)


def _seconds(instance: Instance, ticks: int, unit: Unit) -> Fraction:
    """0 if the unit is not known."""
    return ticks * (unit.model_copy(update={"name": counts_of(instance)}).seconds or Fraction())


def _in_spans(seconds: int) -> str:
    parts = []
    for name, size in _SPANS:
        count, seconds = divmod(seconds, size)
        if count:
            parts.append(f"{count} {name}")
    return " ".join(parts)
