"""Timing plans: each machine's queue in turn, from when its jobs leave the machine before."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from noidle.problem.instance import Instance, Ticks
from noidle.problem.machine_timing import MachineTiming

Queues = Sequence[Sequence[int]]  # each machine's jobs, in sequence
Stop = tuple[int, int]  # a machine, and the job before which it is relit


def machine_timings(instance: Instance) -> list[MachineTiming]:
    return [
        MachineTiming(instance, machine, times) for machine, times in enumerate(instance.matrix)
    ]


def earliest_times(
    instance: Instance, queues: Queues, stops: Collection[Stop]
) -> tuple[Ticks, Ticks, int]:
    """The earliest starts and ends by machine and job, and the standstill."""
    starts = np.zeros((instance.machines, instance.jobs), np.int64)
    ends = np.zeros_like(starts)
    standstill = 0
    ready = _releases(instance)
    for machine, (timing, waits) in enumerate(_line(instance)):
        jobs, past = timing.jobs_to_come(queues[machine]), timing.past
        relit = [job for own, job in stops if own == machine]
        places = np.flatnonzero(np.isin(jobs, relit)).tolist() if relit else []
        ends[machine] = _ends_by_job(timing, jobs, timing.ends(jobs, ready[jobs], places))
        starts[machine] = timing.starts(ends[machine], timing.times)
        starts[machine, past.begun] = [start for start in past.starts if start is not None]
        standstill += int(timing.standstill(jobs, ends[machine, jobs]))
        ready = ends[machine] + waits
    return starts, ends, standstill


def stops_in_long_gaps(instance: Instance, sequence: Sequence[int]) -> list[Stop]:
    """The stops of a bare sequence: where a machine that could idle would do so for long enough.

    Such a stop makes no job end later.
    """
    stops: list[Stop] = []
    if not instance.relight:
        return stops
    ready = _releases(instance)
    for machine, (timing, waits) in enumerate(_line(instance)):
        jobs = timing.jobs_to_come(sequence)
        gaps = timing.gaps(jobs, timing.ends_if_idling(jobs, ready[jobs]))
        places = np.flatnonzero(gaps.is_long).tolist()
        stops += [(machine, int(jobs[place])) for place in places]
        ready = _ends_by_job(timing, jobs, timing.ends(jobs, ready[jobs], places)) + waits
    return stops


def time_sequences(
    instance: Instance, sequences: Ticks, places_of_stops: Sequence[Sequence[int]]
) -> tuple[Ticks, Ticks]:
    """When each position is done, after its last wait, and each sequence's standstill.

    `sequences` and the ends have a column for each sequence. All have the same opening, and the
    same stops: for each machine, their places among the jobs that it has not begun.
    """
    ready = _releases(instance)[sequences]
    standstill = np.zeros(sequences.shape[1], np.int64)
    for (timing, waits), places in zip(_line(instance), places_of_stops, strict=True):
        if timing.past.begun:
            to_come = ~np.isin(sequences[:, 0], timing.past.begun)
            ends = _ends_by_job(timing, [], [])[sequences]
            ends[to_come] = timing.ends(sequences[to_come], ready[to_come], places)
            standstill += timing.standstill(sequences[to_come], ends[to_come])
        else:
            ends = timing.ends(sequences, ready, places)
            standstill += timing.standstill(sequences, ends)
        ready = ends + waits[sequences] if instance.waits else ends
    return ready, standstill


def setup_times(instance: Instance, sequence: Sequence[int], starts: Ticks) -> tuple[Ticks, Ticks]:
    """The start and the length of the set-up before each operation, by machine and job."""
    setup_starts, lengths = starts.copy(), np.zeros_like(starts)
    if not (instance.setups or instance.past):
        return setup_starts, lengths
    for machine, timing in enumerate(machine_timings(instance)):
        jobs, past = timing.jobs_to_come(sequence), timing.past
        lengths[machine, jobs] = timing.setups(jobs)
        setup_starts[machine] = timing.starts(starts[machine], lengths[machine])
        setup_starts[machine, list(past.jobs)] = past.setup_starts
        lengths[machine, list(past.jobs)] = past.setups
    return setup_starts, lengths


def _releases(instance: Instance) -> Ticks:
    return np.array(instance.release or [0] * instance.jobs, np.int64)


def _line(instance: Instance) -> Iterator[tuple[MachineTiming, Ticks]]:
    """Each machine's timing, and the jobs' waits after it."""
    if instance.waits:
        waits = np.array(instance.waits, np.int64).T
    else:
        waits = np.zeros((instance.machines, instance.jobs), np.int64)
    return zip(machine_timings(instance), waits, strict=True)


def _ends_by_job(timing: MachineTiming, jobs: Ticks | list[int], ends: Ticks | list[int]) -> Ticks:
    """The ends of these jobs to come, together with those of the jobs that have begun."""
    by_job = np.zeros_like(timing.times)
    by_job[jobs] = ends
    by_job[timing.past.begun] = timing.past.begun_ends
    return by_job
