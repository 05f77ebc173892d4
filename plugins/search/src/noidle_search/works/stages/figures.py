"""The figures of a trial with stages, once it is timed."""

from noidle_search.common.kernels.arrays import Array, unsigned
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import LIT_ONCE, RUNNING, Works
from noidle_search.works.stages.layout import NO_MACHINE
from noidle_search.works.stages.lists import list_at, machines_at
from noidle_search.works.stages.passage import Passage
from noidle_search.works.timing import (
    FRONTS,
    MOVED,
    STANDSTILL,
    STOPS,
    SWITCHED,
    cost_of,
    stage_count,
)
from noidle_search.works.trials import Timing, set_the_main_figures, standstill_and_stops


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

    jobs, ends = list_at(works, trial, 0), passage.trial_ready[-1]
    total = worst = makespan = 0
    for position in range(unsigned(length)):
        job = jobs[position]
        cost = cost_of(works, job, ends[job])
        total += cost
        worst = max(worst, cost)
        makespan = max(makespan, ends[job])

    set_the_main_figures(works, figures, standstill, stops, total, worst, makespan)
    figures[FRONTS] = int(fronts)
    work = length // 2 + 2 * machines + 40
    if passage.has_a_previous_plan and length == len(works.due):
        figures[SWITCHED], figures[MOVED] = _switched_and_moved(works, passage, trial)
        work += length * machines // 2
    return work


@step
def _switched_and_moved(works: Works, passage: Passage, trial: Array) -> tuple[int, int]:
    """The operations on another machine, and how far the others have moved among themselves."""
    switched = moved = 0
    new_rank_at_old_place = passage.new_rank_at_old_place  # of a job that stays, or else -1
    for stage in range(stage_count(works)):
        jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
        for machine in range(works.edges[stage], works.edges[stage + 1]):
            old_places, staying = works.old_places[machine], 0
            for job in jobs:
                own = machines[job]
                if own == NO_MACHINE or old_places[job] < 0:
                    continue
                if own == machine:
                    new_rank_at_old_place[old_places[job]] = staying
                    staying += 1
                elif works.old_places[own, job] < 0:
                    switched += 1
            old_rank = place = 0
            while old_rank < staying:
                if new_rank_at_old_place[place] >= 0:
                    moved += abs(new_rank_at_old_place[place] - old_rank)
                    new_rank_at_old_place[place] = -1
                    old_rank += 1
                place += 1
    return switched, moved
