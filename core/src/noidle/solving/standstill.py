"""When planning again: would a little more standstill gain much?"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from noidle.instances.notes import speaks_of_flags
from noidle.problem.instance import Instance, changed, excess
from noidle.problem.lengths import in_all_its_units, in_words
from noidle.problem.objective import Goal
from noidle.problem.posing import objective_ticks, value_unit
from noidle.problem.result import Result, with_the_time_of
from noidle.problem.schedule import Schedule
from noidle.problem.timing import earliest_times

_HOUR = 3600
# What a gain must be, as a multiple of the standstill that it costs: for a little, and for more.
_WORTH_A_LITTLE, _WORTH_MORE = 3, 10
# An hour is both a little standstill and much gain. So is this share of a standstill or a value.
_SHARE = Fraction(1, 10)


class _Figures(NamedTuple):
    standstill: int
    value: int


def ask_for_more_standstill(
    result: Result, solve: Callable[[Instance], Result]
) -> tuple[Result, str | None]:
    """The result with the time that the asking took, and advice if there is any.

    `solve` takes the same shop with more standstill free.
    """
    if result.schedule is None or result.interrupted or not _could_stand(result.schedule.instance):
        return result, None
    shop, goal = result.schedule.instance, result.objective
    ours = _figures(shop, result.schedule, goal)
    # From the ticks of values to those of times, which differ if weights have decimals.
    to_time = Fraction(1, 10 ** (value_unit(shop, goal).decimals - shop.unit.decimals))
    hour = math.ceil(_HOUR / (shop.unit.seconds or _HOUR))
    for allowed, worth in _tries(shop, ours.standstill, int(ours.value * to_time), hour):
        answer = solve(changed(shop, may_stand=allowed))
        result = with_the_time_of(result, answer)
        if answer.schedule is None or answer.interrupted:
            break
        theirs = _figures(shop, answer.schedule, goal)
        more, gain = theirs.standstill - ours.standstill, ours.value - theirs.value
        is_much = gain * to_time >= hour or gain >= _SHARE * ours.value
        needs_the_flag = excess(shop, theirs.standstill) > excess(shop, ours.standstill)
        if needs_the_flag and is_much and gain * to_time >= worth * more:
            return result, _advice(shop, goal, ours, theirs)
    return result, None


def _advice(shop: Instance, goal: Goal, ours: _Figures, theirs: _Figures) -> str:
    more = in_words(shop, theirs.standstill - ours.standstill)
    old, new = (in_words(shop, one.value, value_unit(shop, goal)) for one in (ours, theirs))
    time = in_all_its_units(shop, theirs.standstill)
    option = f'--may-stand "{time}"' if speaks_of_flags.get() else f'may_stand="{time}"'
    return (
        f"{more} more standstill would take the {goal.replace('-', ' ')} from {old} to {new}; "
        f"for that plan, give {option}"
    )


def _could_stand(shop: Instance) -> bool:
    """Whether a running machine has work left, and there are sequences to choose from."""
    running = (past.running and flag for past, flag in zip(shop.past, shop.no_idle, strict=False))
    return any(running) and shop.jobs - len(shop.first) > 1


def _tries(shop: Instance, standstill: int, value: int, hour: int) -> Iterator[tuple[int, int]]:
    """The standstill to allow, and its worth. No gain exceeds the value, which limits both."""
    so_far, little = max(standstill, shop.may_stand), max(int(_SHARE * standstill), hour)
    if value > 0:
        yield so_far + min(little, value // _WORTH_A_LITTLE), _WORTH_A_LITTLE
    if value // _WORTH_MORE > little:
        yield so_far + value // _WORTH_MORE, _WORTH_MORE


def _figures(shop: Instance, schedule: Schedule, goal: Goal) -> _Figures:
    _, ends, standstill = earliest_times(shop, schedule.order)
    return _Figures(standstill, objective_ticks(shop, ends, goal))
