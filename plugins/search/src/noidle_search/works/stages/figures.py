"""The figures of a trial with stages, once it is timed."""

from noidle_search.common.kernels.arrays import Array, unsigned
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import LIT_ONCE, RUNNING, Works
from noidle_search.works.stages.layout import NO_MACHINE
from noidle_search.works.stages.lists import list_at, machines_at
from noidle_search.works.stages.passage import Passage
from noidle_search.works.timing import (
    COST,
    EXCESS,
    FRONTS,
    MAKESPAN,
    MOVED,
    STANDSTILL,
    STOPS,
    SWITCHED,
    TOTAL,
    cost_of,
    excess_of,
)
from noidle_search.works.trials import Timing, standstill_and_stops


@step
def fill_the_figures(works: Works, timing: Timing, trial: Array, length: int) -> int:
    passage, figures, machines = timing.passage, timing.trial_figures, len(works.times)
    standstill, stops, fronts = timing.figures[STANDSTILL], timing.figures[STOPS], 0.0
    for machine in range(machines):
        fronts += passage.front_weights[machine] * passage.trial_fronts[machine]
        if works.modes[machine] != RUNNING and works.relight[machine] == LIT_ONCE:
            continue
        low = timing.lows[machine]
        old = standstill_and_stops(timing.cells[machine], low, timing.lengths[machine])
        new = standstill_and_stops(timing.trial_cells[machine], low, timing.highs[machine])
        standstill, stops = standstill + new[0] - old[0], stops + new[1] - old[1]

    ends = passage.trial_ready[-1]
    total = worst = makespan = 0
    for position in range(unsigned(length)):
        job = trial[position]
        cost = cost_of(works, job, ends[job])
        total += cost
        worst = max(worst, cost)
        makespan = max(makespan, ends[job])

    figures[EXCESS] = excess_of(works, standstill)
    figures[COST] = worst if works.worst else total
    figures[STANDSTILL] = standstill
    figures[STOPS] = stops
    figures[TOTAL] = total
    figures[MAKESPAN] = makespan
    figures[FRONTS] = int(fronts)
    work = length // 2 + 2 * machines + 40
    if passage.has_a_previous_plan and length == len(works.due):
        figures[SWITCHED], figures[MOVED] = _count_the_changes(works, passage, trial)
        work += length * machines // 2
    return work


@step
def _count_the_changes(works: Works, passage: Passage, trial: Array) -> tuple[int, int]:
    """The operations on another machine, and how far the others have moved among themselves."""
    switched = moved = 0
    old_queue = passage.old_queue  # At each old place, it gets the new rank of a job that stays.
    for stage in range(len(passage.fixed)):
        jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
        for machine in range(works.edges[stage], works.edges[stage + 1]):
            old_places, staying = works.old_places[machine], 0
            for job in jobs:
                own = machines[job]
                if own == NO_MACHINE or old_places[job] < 0:
                    continue
                if own == machine:
                    old_queue[old_places[job]] = staying
                    staying += 1
                elif works.old_places[own, job] < 0:
                    switched += 1
            old_rank = place = 0
            while old_rank < staying:
                if old_queue[place] >= 0:
                    moved += abs(old_queue[place] - old_rank)
                    old_queue[place] = -1
                    old_rank += 1
                place += 1
    return switched, moved
