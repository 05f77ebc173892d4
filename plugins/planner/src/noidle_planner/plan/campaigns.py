"""When to light each machine that can be relit, and when to let it go out."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from noidle.toolkit import Ticks, TimedStop, Timetable


class Campaign(NamedTuple):
    machine: int
    lit: int | None  # None if the machine is running when the plan is made again
    out: int


def stops_of(timetable: Timetable) -> list[TimedStop]:
    """All times for which a machine is out.

    Even one that cannot be relit is lit anew if it had done all the work of the previous plan.
    """
    instance = timetable.instance
    stops = timetable.relights()
    finished = [
        machine
        for machine, past in enumerate(instance.past)
        if instance.no_idle[machine] and past.begun and not past.running
    ]
    if not finished:
        return stops
    setup_starts, _ = timetable.setups()
    known = {(stop.machine, stop.job) for stop in stops}
    for machine in finished:
        past = instance.past[machine]
        begun = set(past.begun)
        job = next((job for job in timetable.sequence if job not in begun), None)
        if job is not None and (machine, job) not in known:
            since, until = max(past.begun_ends), int(setup_starts[machine, job])
            stops.append(TimedStop(machine, job, since, until))
    return stops


def campaigns_of(timetable: Timetable) -> list[Campaign]:
    """Those that are not over, by machine and then in time."""
    stops = stops_of(timetable)
    relight = timetable.instance.relight
    machines = {machine for machine, time in enumerate(relight) if time is not None}
    machines.update(stop.machine for stop in stops)
    if not machines:
        return []
    setup_starts, _ = timetable.setups()
    campaigns: list[Campaign] = []
    for machine in sorted(machines):
        relit_for = {stop.job for stop in stops if stop.machine == machine}
        campaigns += _campaigns_on(timetable, machine, relit_for, setup_starts[machine])
    return campaigns


def _campaigns_on(
    timetable: Timetable, machine: int, relit_for: Collection[int], setup_starts: Ticks
) -> Iterator[Campaign]:
    """`setup_starts` are the machine's, by job."""
    past = timetable.instance.past[machine] if timetable.instance.past else None
    ends = timetable.ends[machine]
    begun = set(past.begun if past else ())
    batches: list[list[int]] = [[]]  # the jobs to come, split at the stops
    for job in timetable.sequence:
        if job in begun:
            continue
        if job in relit_for:
            batches.append([])
        batches[-1].append(job)

    if past and past.running:
        jobs = batches.pop(0)
        last_end = past.free if past.last_end is None else past.last_end
        yield Campaign(machine, None, int(ends[jobs[-1]]) if jobs else last_end)
    for jobs in filter(None, batches):
        lit, out = int(setup_starts[jobs[0]]), int(ends[jobs[-1]])
        if lit < out:  # Nobody lights a machine for orders that only pass it by.
            yield Campaign(machine, lit, out)
