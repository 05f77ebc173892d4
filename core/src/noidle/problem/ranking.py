"""Which of two plans is better."""

from typing import NamedTuple

from noidle.problem.instance import excess_standstill
from noidle.problem.objective import Goal
from noidle.problem.posing import objective_ticks
from noidle.problem.schedule import Schedule
from noidle.problem.timing import earliest_times


class Figures(NamedTuple):
    """Plans rank by the first figure in which they differ. Times and values are in ticks."""

    excess: int  # the standstill beyond `may_stand`
    value: int
    standstill: int
    stops: int


def figures_of(schedule: Schedule, goal: Goal) -> Figures:
    shop = schedule.instance
    _, ends, standstill = earliest_times(shop, schedule.queues, schedule.stops)
    return Figures(
        excess=excess_standstill(shop, standstill),
        value=objective_ticks(shop, ends, goal),
        standstill=standstill,
        stops=len(schedule.stops),
    )


def without_needless_stops(schedule: Schedule, goal: Goal) -> Schedule:
    """Stops are dropped one by one, for as long as the plan gets no worse."""
    if not schedule.stops:
        return schedule
    best = figures_of(schedule, goal)
    has_dropped = True
    while has_dropped:
        has_dropped = False
        for stop in schedule.stops:
            others = tuple(other for other in schedule.stops if other != stop)
            simpler = schedule.model_copy(update={"stops": others})
            figures = figures_of(simpler, goal)
            if figures < best:
                schedule, best, has_dropped = simpler, figures, True
    return schedule
