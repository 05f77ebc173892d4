"""A plan machine by machine."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from noidle.toolkit import Ticks, Timetable, WorkingTime, clock_of, job_ends, shown_names
from noidle_planner.plan.campaigns import relit_for, timed_stops_of
from noidle_planner.plan.span import Span


class Standstill(NamedTuple):
    """A gap of a no-idle machine that is running when a plan is made again."""

    since: int
    length: int  # in the machine's open time


class Totals(NamedTuple):
    """The defaults are those of a machine that gets no job."""

    name: str
    jobs: int = 0  # how many
    start: int = 0
    end: int = 0
    work: int = 0
    changeovers: int = 0  # how many
    setup: int = 0  # how long they take in all
    idle: int = 0  # without the time that it is out
    standstills: Sequence[Standstill] = ()


class Load(NamedTuple):
    """Of a machine, or of several together, over a plan's span."""

    busy: int  # with work and changeovers
    open_time: int

    @property
    def share(self) -> float:
        return self.busy / self.open_time if self.open_time else 0.0


def machine_totals(timetable: Timetable, span: Span | None = None) -> list[Totals]:
    """With a `span`, they leave out the orders that were done before it."""
    instance = timetable.instance
    setup_starts, setups = timetable.setups()
    is_counted = np.ones(instance.jobs, bool)
    if span is not None:
        # If all orders ended before the plan's start, the last one still counts.
        counts_from = min(span.begin, span.end)
        is_counted = np.array(job_ends(instance, timetable.ends)) >= counts_from
    times = instance.matrix
    visits = timetable.visits
    stops = timed_stops_of(timetable)
    totals = []
    for machine, name in enumerate(shown_names(instance)):
        jobs = np.flatnonzero(visits[machine] & is_counted)
        if not len(jobs):
            totals.append(Totals(name))
            continue
        start = int(setup_starts[machine, jobs].min())
        end = int(timetable.ends[machine, jobs].max())
        clock = clock_of(instance, machine)
        own_stops = [stop for stop in stops if stop.machine == machine and stop.until >= start]
        open_time = _open_time(clock, start, end)
        out = sum(_open_time(clock, max(stop.since, start), stop.until) for stop in own_stops)
        after_stops = relit_for(instance, stops, machine)
        work = int(times[machine, jobs].sum())
        setup = int(setups[machine, jobs].sum())
        totals.append(
            Totals(
                name=name,
                jobs=len(jobs),
                start=start,
                end=end,
                work=work,
                changeovers=int(np.count_nonzero(setups[machine, jobs])),
                setup=setup,
                idle=max(open_time - out - work - setup, 0),
                standstills=_standstills(timetable, machine, setups[machine], after_stops),
            )
        )
    return totals


def loads_of(timetable: Timetable, span: Span) -> list[Load]:
    """By machine."""
    loads = []
    for machine, totals in enumerate(machine_totals(timetable, span)):
        open_time = _open_time(clock_of(timetable.instance, machine), span.begin, span.end)
        # What has begun may have been worked in closed hours.
        loads.append(Load(min(totals.work + totals.setup, open_time), open_time))
    return loads


def _open_time(clock: WorkingTime, since: int, until: int) -> int:
    by_since, by_until = clock.open_time_by(np.array([since, until]))
    return int(by_until - by_since)


def _standstills(
    timetable: Timetable, machine: int, setups: Ticks, after_stops: Collection[int]
) -> list[Standstill]:
    """From now on. `setups` are the machine's, by job. A stop is no standstill."""
    instance = timetable.instance
    if not (instance.past and instance.past[machine].running and instance.no_idle[machine]):
        return []
    past = instance.past[machine]
    clock = clock_of(instance, machine)
    begun = set(past.begun)
    jobs = [job for job in timetable.queues[machine] if job not in begun]
    # A set-up that has begun is over by `past.free`.
    setups_to_come = np.where(np.isin(jobs, past.jobs), 0, setups[jobs])
    ends_before = clock.open_time_by(np.append(past.free, timetable.ends[machine, jobs])[:-1])
    gaps = clock.open_time_by(timetable.starts[machine, jobs]) - ends_before - setups_to_come
    gap_starts = clock.tick_at(ends_before, resumes=True)
    return [
        Standstill(int(since), int(gap))
        for job, since, gap in zip(jobs, gap_starts, gaps, strict=True)
        if gap > 0 and job not in after_stops
    ]
