"""How the side questions measure a gain, and how they advise."""

import datetime as dt
import math
from fractions import Fraction

from noidle import Instance, Tardiness
from noidle.toolkit import (
    Goal,
    moment,
    speaks_of_flags,
    value_unit,
)
from noidle_planner.words.lengths import in_words

HOUR = 3600  # seconds


def as_time(shop: Instance, goal: Goal, value: int) -> Fraction:
    """A value in the ticks of times. They differ from its own if weights have decimals."""
    return Fraction(value, 10 ** (value_unit(shop, goal).decimals - shop.unit.decimals))


def an_hour(shop: Instance) -> int:
    """In ticks. If the unit is not known, one tick counts as an hour."""
    return math.ceil(HOUR / (shop.unit.seconds or HOUR))


def change_in_words(shop: Instance, goal: Goal, old: int, new: int) -> str:
    """Such as "the makespan from 3 d to 2 d 4 h"."""
    name = goal.replace("-", " ")
    if shop.weights and isinstance(goal, Tardiness):
        name = f"weighted {name}"
    unit = value_unit(shop, goal)
    return f"the {name} from {in_words(shop, old, unit)} to {in_words(shop, new, unit)}"


def as_typed(**options: list[str]) -> str:
    """The options, each with its values, as flags or else as Python's keywords."""
    parts = []
    if speaks_of_flags.get():
        for name, values in options.items():
            flag = name.replace("_", "-")
            for value in values:
                parts.append(f'--{flag} "{value}"' if " " in value else f"--{flag} {value}")
        return " ".join(parts)
    for name, values in options.items():
        quoted = ", ".join(f'"{value}"' for value in values)
        parts.append(f"{name}={quoted}" if len(values) == 1 else f"{name}=[{quoted}]")
    return ", ".join(parts)


def closed_from_now(shop: Instance, machine: int, until: dt.datetime) -> str:
    """The option that keeps a machine out until then, when planning again."""
    name, now = shop.machine_names[machine], moment(shop, shop.past[machine].now)
    return as_typed(closed=[f"{name}={now:%Y-%m-%d %H:%M}..{until:%Y-%m-%d %H:%M}"])
