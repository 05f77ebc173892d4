"""Timing plans: each machine's queue in turn, from when its jobs leave the machine before."""

from collections.abc import Collection, Sequence

import numpy as np

from noidle.problem.instance import Instance, Ticks
from noidle.problem.machine_timing import MachineTiming
from noidle.problem.sequences import ABSENT, Queues

Stop = tuple[int, int]  # a machine, and the job before which it is relit


def machine_timings(instance: Instance) -> list[MachineTiming]:
    return [
        MachineTiming(instance, machine, times) for machine, times in enumerate(instance.matrix)
    ]


class Passage:
    """The jobs on their way through the machines, which must be timed in the line's order."""

    def __init__(self, instance: Instance) -> None:
        self.timings = machine_timings(instance)
        if instance.waits:
            self.waits = np.array(instance.waits, np.int64).T
        else:
            self.waits = np.zeros((instance.machines, instance.jobs), np.int64)
        # By job: when its next operation can start.
        self.ready = np.array(instance.release or [0] * instance.jobs, np.int64)

    def advance(self, machine: int, jobs: Ticks, places: Sequence[int]) -> Ticks:
        """Move `ready` on past a machine, and return the ends of its jobs to come.

        It is relit before the jobs at these places.
        """
        timing, waits = self.timings[machine], self.waits[machine]
        ends = timing.ends(jobs, self.ready[jobs], places)
        self.ready[jobs] = ends + waits[jobs]
        if begun := timing.past.begun:
            self.ready[begun] = timing.past.begun_ends + waits[begun]
        return ends

    def advance_with_free_stops(self, machine: int, queue: Sequence[int]) -> list[Stop]:
        """Move `ready` on past a machine, and return its stops in the gaps that are long enough."""
        timing = self.timings[machine]
        jobs = timing.jobs_to_come(queue)
        gaps = timing.gaps(jobs, timing.ends_if_idling(jobs, self.ready[jobs]))
        places = np.flatnonzero(gaps.is_long).tolist()
        self.advance(machine, jobs, places)
        return [(machine, int(jobs[place])) for place in places]


def earliest_times(
    instance: Instance, queues: Queues, stops: Collection[Stop]
) -> tuple[Ticks, Ticks, int]:
    """The earliest starts and ends by machine and job, and the standstill."""
    starts = np.full((instance.machines, instance.jobs), ABSENT, np.int64)
    ends = starts.copy()
    standstill = 0
    passage = Passage(instance)
    for machine, timing in enumerate(passage.timings):
        jobs, past = timing.jobs_to_come(queues[machine]), timing.past
        relit = [job for own, job in stops if own == machine]
        places = np.flatnonzero(np.isin(jobs, relit)).tolist() if relit else []
        own_ends = passage.advance(machine, jobs, places)
        ends[machine, jobs] = own_ends
        starts[machine, jobs] = timing.starts(own_ends, timing.times[jobs])
        ends[machine, past.begun] = past.begun_ends
        starts[machine, past.begun] = [start for start in past.starts if start is not None]
        standstill += int(timing.standstill(jobs, own_ends))
    return starts, ends, standstill


def stops_in_long_gaps(instance: Instance, queues: Queues) -> list[Stop]:
    """A stop in each gap that is long enough anyway. It makes no job end later."""
    stops: list[Stop] = []
    if instance.relight:
        passage = Passage(instance)
        for machine, queue in enumerate(queues):
            stops += passage.advance_with_free_stops(machine, queue)
    return stops


def time_sequences(
    instance: Instance, sequences: Ticks, places_of_stops: Sequence[Sequence[int]]
) -> tuple[Ticks, Ticks]:
    """When each position is done, after its last wait, and each sequence's standstill.

    The shop has no stages. `sequences` and the ends have a column for each sequence. All have the
    same opening, and the same stops: for each machine, their places among the jobs that it has not
    begun.
    """
    passage = Passage(instance)
    ready = passage.ready[sequences]
    standstill = np.zeros(sequences.shape[1], np.int64)
    for timing, waits, places in zip(passage.timings, passage.waits, places_of_stops, strict=True):
        if timing.past.begun:
            to_come = ~np.isin(sequences[:, 0], timing.past.begun)
            begun_ends = np.zeros_like(timing.times)
            begun_ends[timing.past.begun] = timing.past.begun_ends
            ends = begun_ends[sequences]
            ends[to_come] = timing.ends(sequences[to_come], ready[to_come], places)
            standstill += timing.standstill(sequences[to_come], ends[to_come])
        else:
            ends = timing.ends(sequences, ready, places)
            standstill += timing.standstill(sequences, ends)
        ready = ends + waits[sequences] if instance.waits else ends
    return ready, standstill


def setup_times(instance: Instance, queues: Queues, starts: Ticks) -> tuple[Ticks, Ticks]:
    """The start and the length of the set-up before each operation, by machine and job."""
    setup_starts, lengths = starts.copy(), np.zeros_like(starts)
    if not (instance.setups or instance.past):
        return setup_starts, lengths
    for machine, timing in enumerate(machine_timings(instance)):
        jobs, past = timing.jobs_to_come(queues[machine]), timing.past
        lengths[machine, jobs] = timing.setups(jobs)
        setup_starts[machine, jobs] = timing.starts(starts[machine, jobs], lengths[machine, jobs])
        setup_starts[machine, list(past.jobs)] = past.setup_starts
        lengths[machine, list(past.jobs)] = past.setups
    return setup_starts, lengths
