"""When planning again: would a little more standstill gain much?"""

from collections.abc import Callable, Iterator
from fractions import Fraction

from noidle import Instance, Result, Schedule
from noidle.toolkit import Goal, changed, figures_of, listing, stops_in_long_gaps, with_the_time_of
from noidle_planner.questions.figures import an_hour, as_time, as_typed, change_in_words
from noidle_planner.questions.plans import with_stops
from noidle_planner.words.lengths import in_all_its_units, in_words

# More standstill is advised only if the value gains so many times the extra standstill.
_RATIO_FOR_A_LITTLE = 3
_RATIO_FOR_MORE = 10
# Extra standstill is *a little* up to an hour, or up to this share of the standstill so far.
# A gain is *much* from an hour on, or from this share of the value.
_SHARE = Fraction(1, 10)


def ask_for_more_standstill(
    result: Result, solve: Callable[[Instance], Result]
) -> tuple[Result, str | None]:
    """The result with the time of the side runs added, and advice if there is any.

    `solve` is given the same shop with a larger `may_stand`.
    """
    ours, goal = result.schedule, result.objective
    if ours is None or not _running_machines(ours.instance):
        return result, None
    shop = ours.instance
    for theirs in _kept_lit(ours):
        if _pays(ours, theirs, goal, _RATIO_FOR_A_LITTLE):
            return result, _advice(ours, theirs, goal)
    if result.interrupted or not _has_another_plan(ours):
        return result, None
    for may_stand, ratio in _tries(ours, goal):
        side_run = solve(changed(shop, may_stand=may_stand))
        result = with_the_time_of(result, side_run)
        if side_run.schedule is None or side_run.interrupted:
            break
        theirs = side_run.schedule.model_copy(update={"instance": shop})
        if _pays(ours, theirs, goal, ratio):
            return result, _advice(ours, theirs, goal)
    return result, None


def _running_machines(shop: Instance) -> list[int]:
    return [
        machine for machine, past in enumerate(shop.past) if past.running and shop.no_idle[machine]
    ]


def _has_another_plan(ours: Schedule) -> bool:
    """With stages, even a single operation to come may choose its machine."""
    shop = ours.instance
    if not shop.stages:
        return shop.jobs - len(shop.first) >= 2
    return sum(map(len, ours.queues)) > sum(len(past.jobs) for past in shop.past)


def _stops_on(schedule: Schedule, machine: int) -> list[tuple[int, int]]:
    return [(own, job) for own, job in schedule.stops if own == machine]


def _kept_lit(ours: Schedule) -> Iterator[Schedule]:
    """The same queues, with running machines that stand where they were to go out next."""
    shop = ours.instance
    going_out = [machine for machine in _running_machines(shop) if _stops_on(ours, machine)]
    for machine in going_out:
        next_stop = _stops_on(ours, machine)[0]
        yield with_stops(ours, [stop for stop in ours.stops if stop != next_stop])
    if going_out:
        yield with_stops(ours, stops_in_long_gaps(shop, ours.queues))


def _tries(ours: Schedule, goal: Goal) -> Iterator[tuple[int, int]]:
    """For each side run: its `may_stand`, and the ratio that its gain must reach.

    No gain exceeds the value, so extra standstill beyond the value over the ratio cannot pay.
    """
    shop, figures = ours.instance, figures_of(ours, goal)
    value = int(as_time(shop, goal, figures.value))
    so_far = max(figures.standstill, shop.may_stand)
    little = max(int(_SHARE * figures.standstill), an_hour(shop))
    if value > 0:
        yield so_far + min(little, value // _RATIO_FOR_A_LITTLE), _RATIO_FOR_A_LITTLE
    if value // _RATIO_FOR_MORE > little:
        yield so_far + value // _RATIO_FOR_MORE, _RATIO_FOR_MORE


def _pays(ours: Schedule, theirs: Schedule, goal: Goal, ratio: int) -> bool:
    shop = ours.instance
    old, new = figures_of(ours, goal), figures_of(theirs, goal)
    gain = as_time(shop, goal, old.value - new.value)
    is_much = gain >= an_hour(shop) or gain >= _SHARE * as_time(shop, goal, old.value)
    needs_the_option = new.excess > old.excess
    return needs_the_option and is_much and gain >= ratio * (new.standstill - old.standstill)


def _advice(ours: Schedule, theirs: Schedule, goal: Goal) -> str:
    shop = ours.instance
    old, new = figures_of(ours, goal), figures_of(theirs, goal)
    extra = in_words(shop, new.standstill - old.standstill)
    gain = f"take {change_in_words(shop, goal, old.value, new.value)}"
    spared = [
        shop.machine_names[machine]
        for machine in _running_machines(shop)
        if len(_stops_on(theirs, machine)) < len(_stops_on(ours, machine))
    ]
    if spared:
        gain = f"keep {listing(spared)} from going out, and {gain}"
    option = as_typed(may_stand=[in_all_its_units(shop, new.standstill)])
    return f"{extra} more standstill would {gain}; for that plan, give {option}"
