"""Where a machine that can be relit goes out."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from noidle.errors import InputError, quote
from noidle.problem.instance import Instance, Ticks
from noidle.problem.machine_timing import MachineTiming
from noidle.problem.sequences import Queues
from noidle.problem.timing import Stop, machine_timings


class TimedStop(NamedTuple):
    """A stop with its times: the machine is out from `since`, and is relit for `job` by `until`."""

    machine: int
    job: int
    since: int
    until: int


def checked_stops(instance: Instance, queues: Queues, stops: Iterable[Stop]) -> tuple[Stop, ...]:
    """The stops by machine and then in sequence, each once. Raises if one is impossible."""
    wanted = set(stops)
    if not wanted:
        return ()
    possible = possible_stops(instance, queues)
    if impossible := wanted.difference(possible):
        raise InputError(_why_impossible(instance, queues, min(impossible)))
    return tuple(stop for stop in possible if stop in wanted)


def possible_stops(instance: Instance, queues: Queues) -> list[Stop]:
    stops: list[Stop] = []
    if not instance.relight:
        return stops
    for machine, timing in enumerate(machine_timings(instance)):
        jobs = timing.jobs_to_come(queues[machine]).tolist()
        stops += [(machine, jobs[place]) for place in timing.places_for_stops(len(jobs))]
    return stops


def _why_impossible(instance: Instance, queues: Queues, stop: Stop) -> str:
    machine, job = stop
    if machine not in range(instance.machines) or job not in range(instance.jobs):
        return f"the stop {quote(stop)} is no pair of a machine and a job, both counted from 0"
    if not instance.relight or instance.relight[machine] is None:
        cause = "the shop gives that machine no time to relight"
    elif job not in queues[machine]:
        cause = "that job is not in its queue"
    elif instance.past and job in instance.past[machine].begun:
        cause = "that job has begun there"
    else:
        cause = "that is its first job, and a stop lies between two"
    name = instance.machine_names[machine]
    return f"{name} cannot be relit before job {instance.job_names[job]}: {cause}"


def relights_of(
    instance: Instance, queues: Queues, ends: Ticks, stops: Iterable[Stop]
) -> list[TimedStop]:
    """The given stops, and all others that these ends show, also in the past."""
    relights: list[TimedStop] = []
    if not instance.relight:
        return relights
    given = set(stops)
    for machine, timing in enumerate(machine_timings(instance)):
        relights += _past_relights(machine, timing)
        jobs = timing.jobs_to_come(queues[machine])
        gaps = timing.gaps(jobs, ends[machine, jobs])
        is_out = gaps.is_long & _is_ever_open(timing, gaps.since, gaps.until)
        if timing.is_running:
            is_out &= ~gaps.is_standstill
        for place, job in enumerate(jobs.tolist()):
            if is_out[place] or (machine, job) in given:
                since, until = int(gaps.since[place]), int(gaps.until[place])
                relights.append(TimedStop(machine, job, since, until))
    return relights


def _past_relights(machine: int, timing: MachineTiming) -> list[TimedStop]:
    past = timing.past
    if timing.relight is None:
        return []
    clock = timing.clock
    gaps = list(zip(past.jobs[1:], past.begun_ends, past.setup_starts[1:], strict=False))
    # It may also have gone out between a set-up and its operation.
    setups = zip(past.jobs, past.setup_starts, past.setups, past.starts, strict=True)
    for job, setup_start, setup, start in setups:
        if setup and start is not None:
            setup_end = clock.tick_at(clock.open_time_by(np.array(setup_start)) + setup)
            gaps.append((job, int(setup_end), start))
    gaps.sort(key=lambda gap: gap[1])
    return [
        TimedStop(machine, job, since, until)
        for job, since, until in gaps
        if until - since >= timing.relight and _is_ever_open(timing, since, until)
    ]


def _is_ever_open(
    timing: MachineTiming, since: Ticks | int, until: Ticks | int
) -> NDArray[np.bool_]:
    """A machine that is closed all that time has no gap in its work, and needs no stop."""
    open_time_by = timing.clock.open_time_by
    return np.asarray(open_time_by(np.asarray(until)) > open_time_by(np.asarray(since)))
