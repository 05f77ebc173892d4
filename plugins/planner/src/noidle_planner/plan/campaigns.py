"""When to light each machine that can be relit, and when to let it go out."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from noidle import Instance
from noidle.toolkit import Ticks, TimedStop, Timetable


class Campaign(NamedTuple):
    machine: int
    lit: int | None  # None if the machine is running when the plan is made again
    out: int


def past_with_relighting(free: int, running: bool, last_end: int, relight: int) -> dict[str, int]:
    """The fields of a `Past` that change if its machine can be relit."""
    last_end = min(last_end, free)  # An order that is cancelled while it is under way ends now.
    if not running:
        free = max(free, last_end + relight)
    return {"free": free, "last_end": last_end}


def counts_as_out_since(
    instance: Instance, campaign: Campaign, campaigns: Iterable[Campaign]
) -> int | None:
    """Its last work, if a waiting machine is relit too soon for a stop that began only now."""
    machine = campaign.machine
    relight = instance.relight[machine] if instance.relight else None
    if campaign.lit is not None or relight is None:
        return None
    lightings = (one.lit for one in campaigns if one.machine == machine and one.lit is not None)
    if any(lit < campaign.out + relight for lit in lightings):
        return instance.past[machine].last_end
    return None


def timed_stops_of(timetable: Timetable) -> list[TimedStop]:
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
    begins = _work_begins(timetable)
    for machine in finished:
        past = instance.past[machine]
        begun = set(past.begun)
        job = next((job for job in timetable.queues[machine] if job not in begun), None)
        if job is not None and job not in relit_for(instance, stops, machine):
            since = max(past.begun_ends) if past.last_end is None else past.last_end
            stops.append(TimedStop(machine, job, since, int(begins[machine, job])))
    return stops


def relit_for(instance: Instance, stops: list[TimedStop], machine: int) -> set[int]:
    """The jobs for which the machine has still to be relit."""
    now = instance.past[machine].now if instance.past else 0
    return {stop.job for stop in stops if stop.machine == machine and stop.until >= now}


def _work_begins(timetable: Timetable) -> Ticks:
    """By machine and job: when the set-up starts, or the operation if the set-up has begun."""
    begins, _ = timetable.setups()
    for machine, past in enumerate(timetable.instance.past):
        begins[machine, list(past.jobs)] = timetable.starts[machine, list(past.jobs)]
    return begins


def campaigns_of(timetable: Timetable) -> list[Campaign]:
    """Those that are not over, by machine and then in time."""
    stops = timed_stops_of(timetable)
    relight = timetable.instance.relight
    machines = {machine for machine, time in enumerate(relight) if time is not None}
    machines.update(stop.machine for stop in stops)
    if not machines:
        return []
    begins = _work_begins(timetable)
    campaigns: list[Campaign] = []
    for machine in sorted(machines):
        after_stops = relit_for(timetable.instance, stops, machine)
        campaigns += _campaigns_on(timetable, machine, after_stops, begins[machine])
    return campaigns


def _campaigns_on(
    timetable: Timetable, machine: int, after_stops: Collection[int], begins: Ticks
) -> Iterator[Campaign]:
    """`begins` are the machine's, by job."""
    past = timetable.instance.past[machine] if timetable.instance.past else None
    ends = timetable.ends[machine]
    begun = set(past.begun if past else ())
    batches: list[list[int]] = [[]]  # the jobs to come, split at the stops
    for job in timetable.queues[machine]:
        if job in begun:
            continue
        if job in after_stops:
            batches.append([])
        batches[-1].append(job)

    if past and past.running:
        jobs = batches.pop(0)
        yield Campaign(machine, None, int(ends[jobs[-1]]) if jobs else past.free)
    for jobs in filter(None, batches):
        lit, out = int(begins[jobs[0]]), int(ends[jobs[-1]])
        if lit < out:  # Nobody lights a machine for orders that only pass it by.
            yield Campaign(machine, lit, out)
