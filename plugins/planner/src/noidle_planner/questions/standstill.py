"""When planning again: would a little more standstill gain much?"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from noidle import Instance, Result, Schedule
from noidle.toolkit import (
    Goal,
    changed,
    earliest_times,
    excess_standstill,
    objective_ticks,
    speaks_of_flags,
    value_unit,
    with_the_time_of,
)
from noidle_planner.words.lengths import in_all_its_units, in_words

_HOUR = 3600
# More standstill is advised only if the value gains so many times the extra standstill.
_RATIO_FOR_A_LITTLE = 3
_RATIO_FOR_MORE = 10
# Extra standstill is *a little* up to an hour, or up to this share of the standstill so far.
# A gain is *much* from an hour on, or from this share of the value.
_SHARE = Fraction(1, 10)


class _Figures(NamedTuple):
    standstill: int
    value: int


def ask_for_more_standstill(
    result: Result, solve: Callable[[Instance], Result]
) -> tuple[Result, str | None]:
    """The result with the time of the side runs added, and advice if there is any.

    `solve` is given the same shop with a larger `may_stand`.
    """
    if result.schedule is None or result.interrupted or not _could_stand(result.schedule.instance):
        return result, None
    shop, goal = result.schedule.instance, result.objective
    ours = _figures(shop, result.schedule, goal)
    # This turns the ticks of values into those of times. They differ if weights have decimals.
    to_time = Fraction(1, 10 ** (value_unit(shop, goal).decimals - shop.unit.decimals))
    # An hour in ticks. If the unit is not known, one tick counts as an hour.
    hour = math.ceil(_HOUR / (shop.unit.seconds or _HOUR))
    for may_stand, ratio in _tries(shop, ours.standstill, int(ours.value * to_time), hour):
        side_run = solve(changed(shop, may_stand=may_stand))
        result = with_the_time_of(result, side_run)
        if side_run.schedule is None or side_run.interrupted:
            break
        theirs = _figures(shop, side_run.schedule, goal)
        extra = theirs.standstill - ours.standstill
        gain = ours.value - theirs.value
        is_much = gain * to_time >= hour or gain >= _SHARE * ours.value
        needs_the_option = excess_standstill(shop, theirs.standstill) > excess_standstill(
            shop, ours.standstill
        )
        if needs_the_option and is_much and gain * to_time >= ratio * extra:
            return result, _advice(shop, goal, ours, theirs)
    return result, None


def _advice(shop: Instance, goal: Goal, ours: _Figures, theirs: _Figures) -> str:
    extra = in_words(shop, theirs.standstill - ours.standstill)
    name = goal.replace("-", " ")
    old = in_words(shop, ours.value, value_unit(shop, goal))
    new = in_words(shop, theirs.value, value_unit(shop, goal))
    time = in_all_its_units(shop, theirs.standstill)
    option = f'--may-stand "{time}"' if speaks_of_flags.get() else f'may_stand="{time}"'
    return (
        f"{extra} more standstill would take the {name} from {old} to {new}; "
        f"for that plan, give {option}"
    )


def _could_stand(shop: Instance) -> bool:
    """Whether a no-idle machine is running, and there are several sequences to choose from."""
    is_running = any(
        past.running and shop.no_idle[machine] for machine, past in enumerate(shop.past)
    )
    return is_running and shop.jobs - len(shop.first) > 1


def _tries(shop: Instance, standstill: int, value: int, hour: int) -> Iterator[tuple[int, int]]:
    """For each side run: its `may_stand`, and the ratio that its gain must reach.

    No gain exceeds the value, so extra standstill beyond the value over the ratio cannot pay.
    """
    so_far = max(standstill, shop.may_stand)
    little = max(int(_SHARE * standstill), hour)
    if value > 0:
        yield so_far + min(little, value // _RATIO_FOR_A_LITTLE), _RATIO_FOR_A_LITTLE
    if value // _RATIO_FOR_MORE > little:
        yield so_far + value // _RATIO_FOR_MORE, _RATIO_FOR_MORE


def _figures(shop: Instance, schedule: Schedule, goal: Goal) -> _Figures:
    _, ends, standstill = earliest_times(shop, schedule.queues, schedule.stops)
    return _Figures(standstill, objective_ticks(shop, ends, goal))
