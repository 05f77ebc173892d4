"""A plan machine by machine."""

from collections.abc import Collection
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
    name: str
    start: int
    end: int
    work: int
    changeovers: int  # how many
    setup: int  # how long they take in all
    idle: int  # without the time that it is out
    standstills: list[Standstill]


def machine_totals(timetable: Timetable, span: Span | None = None) -> list[Totals]:
    """With a `span`, they leave out the orders that were done before it."""
    instance = timetable.instance
    setup_starts, setups = timetable.setups()
    is_counted = np.ones(instance.jobs, bool)
    if span is not None:
        # If all orders ended before the plan's start, the last one still counts.
        counts_from = min(span.begin, span.end)
        is_counted = np.array(job_ends(instance, timetable.ends)) >= counts_from
    loads = instance.matrix[:, is_counted].sum(axis=1)
    stops = timed_stops_of(timetable)
    totals = []
    for machine, name in enumerate(shown_names(instance)):
        start = int(setup_starts[machine, is_counted].min())
        end = int(timetable.ends[machine].max())
        clock = clock_of(instance, machine)
        own_stops = [stop for stop in stops if stop.machine == machine and stop.until >= start]
        open_time = _open_time(clock, start, end)
        out = sum(_open_time(clock, max(stop.since, start), stop.until) for stop in own_stops)
        after_stops = relit_for(instance, stops, machine)
        work = int(loads[machine])
        setup = int(setups[machine, is_counted].sum())
        totals.append(
            Totals(
                name=name,
                start=start,
                end=end,
                work=work,
                changeovers=int(np.count_nonzero(setups[machine, is_counted])),
                setup=setup,
                idle=max(open_time - out - work - setup, 0),
                standstills=_standstills(timetable, machine, setups[machine], after_stops),
            )
        )
    return totals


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
    jobs = [job for job in timetable.sequence if job not in begun]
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
