"""Trying every plan of a small works, in less time than the kernels take to load.

A *plan* is a sequence with its stops. The arrays have a row for each position and a column for each
plan.
"""

import itertools

import numpy as np

from noidle import Answer, Instance, Objective, Tardiness
from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.line.proving.small import is_quick
from noidle_search.works.limits import unpaused_starts
from noidle_search.works.shop import (
    HELD_BACK,
    RUNNING,
    Clock,
    Works,
    least_standstill,
    make_works,
)

TAKEN = frozenset(
    {"mixed", "due", "release", "weights", "first"}
    | {"setups", "waits", "hours", "closed", "past", "previous", "may_stand"}
    | {"relight", "overtime", "may_pause"}
)


def is_small(shop: Instance) -> bool:
    """Whether this module takes the shop's rules, and is quick at its size."""
    if not shop.rules <= TAKEN:
        return False
    places = 0  # for stops
    for machine, relight in enumerate(shop.relight):
        if relight is not None:
            places += shop.jobs - len(shop.past[machine].begun) if shop.past else shop.jobs - 1
    return is_quick(shop.jobs - len(shop.first), shop.jobs * shop.machines * 2**places)


def try_every_sequence(shop: Instance, objective: Objective | Tardiness) -> Answer:
    """With every choice of stops. Plans rank by the same figures as in `timing`."""
    works = make_works(shop, objective)
    others = sorted(set(range(shop.jobs)) - set(shop.first))
    sequences = np.array([shop.first + rest for rest in itertools.permutations(others)]).T.copy()
    sequences, stops = _with_every_choice_of_stops(works, sequences)
    ends, standstill = _time_all(works, sequences, stops)
    costs = works.weights[sequences] * np.maximum(ends - works.due[sequences], 0)
    totals = costs.sum(axis=0)
    values = costs.max(axis=0) if works.worst else totals
    excess = np.maximum(standstill - works.may_stand, 0)
    figures = [excess, values, standstill, stops.sum(axis=(0, 1))]
    figures += [_moved(works, sequences), totals, ends.max(axis=0)]
    best = np.lexsort(figures[::-1])[0]
    value, sequence = int(values[best]), sequences[:, best].tolist()
    places = np.argwhere(stops[:, :, best]).tolist()
    return Answer(
        sequence,
        value,
        value,
        standstill_bound=least_standstill(int(excess[best]), works.may_stand),
        stops=tuple((machine, sequence[position]) for machine, position in places),
    )


def _with_every_choice_of_stops(works: Works, sequences: Array) -> tuple[Array, Array]:
    """The plans' sequences, and by machine, position and plan whether a stop comes before it."""
    places = []
    for machine in works.kilns.tolist():
        positions = np.flatnonzero(_is_to_come(works, machine, sequences))
        if works.relit_from[machine] == NEVER:
            positions = positions[1:]
        places += [(machine, position) for position in positions]
    choices = np.arange(2 ** len(places))
    stops = np.zeros((*works.times.shape, len(choices)), bool)
    for bit, (machine, position) in enumerate(places):
        stops[machine, position] = (choices >> bit) & 1
    return np.repeat(sequences, len(choices), axis=1), np.tile(stops, sequences.shape[1])


def _is_to_come(works: Works, machine: int, sequences: Array) -> Array:
    """[position]. What has begun is part of the opening, and so the same in all sequences."""
    return np.asarray(works.begun_ends[machine, sequences[:, 0]] == NEVER)


def _moved(works: Works, sequences: Array) -> Array:
    """How many places the previous sequence's jobs have moved in all. New jobs take no place."""
    old_places = works.ranks[sequences]
    is_known = old_places >= 0
    new_places = np.cumsum(is_known, axis=0) - 1
    return np.asarray(np.where(is_known, np.abs(old_places - new_places), 0).sum(axis=0))


def _time_all(works: Works, sequences: Array, stops: Array) -> tuple[Array, Array]:
    """The jobs' ends, with their last waits, and each plan's standstill."""
    ready = works.release[sequences]
    standstill = np.zeros(sequences.shape[1], np.int64)
    for machine in range(len(works.times)):
        ends = works.begun_ends[machine][sequences]
        to_come = _is_to_come(works, machine, sequences)
        if to_come.any():
            ends[to_come], stood = _time_a_machine(
                works, machine, sequences[to_come], ready[to_come], stops[machine, to_come]
            )
            standstill += stood
        ready = ends + works.waits[machine][sequences]
    return ready, standstill


def _time_a_machine(
    works: Works, machine: int, jobs: Array, ready: Array, stops: Array
) -> tuple[Array, Array]:
    """The ends there, and the machine's standstill.

    Going forward, each job ends as early as it can. Going backward, the jobs of each campaign that
    is held back then close up to its last one.
    """
    clock = Clock(works, machine)
    times, own_rows = works.times[machine][jobs], works.rows[machine][jobs]
    rows_before = np.vstack([np.full_like(own_rows[0], works.first_rows[machine]), own_rows[:-1]])
    setups = works.setups[rows_before + works.kinds[machine][jobs]]
    ends, ends_in_work = np.zeros_like(times), np.zeros_like(times)
    has_gone_out = np.logical_or.accumulate(stops)
    standstill = np.zeros_like(times[0])

    last_end, relit_at = works.free[machine], works.relit_from[machine]
    for position, time in enumerate(times):
        free = np.where(stops[position], relit_at, last_end)
        set_up = clock.in_work(free) + setups[position]
        start = np.maximum(set_up, clock.in_work(ready[position]))
        if not works.may_pause[machine]:
            start = unpaused_starts(clock, start, time)
        if works.modes[machine] == RUNNING:
            standstill += np.where(has_gone_out[position], 0, start - set_up)
        ends_in_work[position] = start + time
        # An operation of no time may lie in closed hours, but still keeps its place in the queue.
        last_end = np.maximum(clock.earliest_time(start + time), np.maximum(ready[position], free))
        ends[position], relit_at = last_end, last_end + works.relight[machine]

    is_held_back = has_gone_out | (works.modes[machine] == HELD_BACK)
    if not is_held_back.any():
        return ends, standstill
    for position in range(len(jobs) - 1, 0, -1):
        closes_up = is_held_back[position] & ~stops[position]
        set_up_from = ends_in_work[position] - times[position] - setups[position]
        ends_in_work[position - 1, closes_up] = set_up_from[closes_up]
    return np.maximum(ends, clock.earliest_time(ends_in_work)), standstill
