"""The no-idle machines that cannot be relit: a plan holds them back, or they stand."""

import datetime as dt
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noidle import Instance, Schedule
from noidle.toolkit import (
    WallClock,
    changed,
    clock_of,
    in_full,
    machine_timings,
    moment,
    origin_of,
    stage_around,
    ticks_at,
)
from noidle_planner.questions.figures import an_hour, as_typed, closed_from_now

_HOURS_A_DAY = 24


class EmptyTime(NamedTuple):
    since: int
    until: int


class Hold(NamedTuple):
    """How a machine is held back."""

    machine: int
    lit: int
    could_begin: int
    gap: EmptyTime  # the longest that it would have then


def lit_once(shop: Instance, running: bool) -> list[int]:
    """The no-idle machines without a time to relight that are running, or those that are not."""
    machines = []
    for machine, no_idle in enumerate(shop.no_idle):
        can_be_relit = bool(shop.relight) and shop.relight[machine] is not None
        is_running = bool(shop.past) and shop.past[machine].running
        if no_idle and not can_be_relit and is_running == running:
            machines.append(machine)
    return machines


def held_back(schedule: Schedule, machines: list[int]) -> Hold | None:
    """The first of these machines, all lit once, that the plan lights later than it could begin."""
    shop = schedule.instance
    for machine in machines:
        no_idle = [flag and own != machine for own, flag in enumerate(shop.no_idle)]
        idling = schedule.model_copy(update={"instance": changed(shop, no_idle=no_idle)})
        if hold := held_back_against(schedule, idling, machine):
            return hold
    return None


def held_back_against(ours: Schedule, freer: Schedule, machine: int) -> Hold | None:
    """Our first campaign that `freer`, a plan of the same queues, begins sooner and breaks."""
    timing = machine_timings(ours.instance)[machine]
    jobs = timing.jobs_to_come(ours.queues[machine]).tolist()
    firsts = [
        place
        for place, job in enumerate(jobs)
        if (machine, job) in ours.stops or (place == 0 and not timing.is_running)
    ]
    our_gaps, their_gaps = _gaps(ours, machine), _gaps(freer, machine)
    for first, beyond in itertools.pairwise([*firsts, len(jobs)]):
        lit, could_begin = our_gaps[first].until, their_gaps[first].until
        within = their_gaps[first + 1 : beyond]
        if could_begin < lit and within:
            gap, length = _longest(ours.instance, machine, within)
            if length > 0:
                return Hold(machine, lit, could_begin, gap)
    return None


def why_it_is_lit_late(shop: Instance, hold: Hold) -> str:
    times = hold.lit, hold.could_begin, *hold.gap
    lit, could_begin, since, until = map(WallClock(shop).in_full, times)
    return (
        f"{shop.machine_names[hold.machine]} is not lit until {lit}, although it could begin on "
        f"{could_begin}. Lit then, it would stand from {since} to {until}, so it is held back, "
        "and that makes orders late"
    )


def long_standstill_note(schedule: Schedule) -> str | None:
    """On the first running machine that has no work for a day or more, if there is one."""
    shop = schedule.instance
    if shop.start is None:
        return None
    last_ends = origin_of(shop).last_ends
    for machine in lit_once(shop, running=True):
        gaps = _gaps(schedule, machine)
        if not gaps:
            continue
        if last_ends and (last_end := last_ends[machine]):
            gaps[0] = EmptyTime(min(int(ticks_at(shop, last_end)), gaps[0].since), gaps[0].until)
        gap, length = _longest(shop, machine, gaps)
        if length >= _HOURS_A_DAY * an_hour(shop):
            name = shop.machine_names[machine]
            option = as_typed(relight=[f"{name}={_HOURS_A_DAY} h"])
            since, until = map(WallClock(shop).in_full, gap)
            return (
                f"{name} counts as running while it has no work from {since} to {until}. If it "
                f"can go out, give {option}, with the time that relighting really takes"
            )
    return None


def lit_again_notes(schedule: Schedule) -> Iterator[str]:
    """On each machine that had done its work, and is lit anew though its stage has others.

    New orders after a day or more are the usual reason for that, and need no note.
    """
    shop = schedule.instance
    origin = origin_of(shop)
    if not origin.last_ends:
        return
    for machine in lit_once(shop, running=False):
        went_out = origin.last_ends[machine]
        was_planned = origin.previous_lightings[machine] is not None
        if went_out is None or was_planned or len(stage_around(shop, machine)) == 1:
            continue
        jobs = set(schedule.queues[machine]) - set(shop.past[machine].begun)
        if not jobs:
            continue
        lit = moment(shop, _gaps(schedule, machine)[0].until)
        if jobs.isdisjoint(shop.previous) and lit - went_out >= dt.timedelta(days=1):
            continue
        name = shop.machine_names[machine]
        in_a_year = moment(shop, shop.past[machine].now) + dt.timedelta(days=365)
        yield (
            f"{name} went out after its last work at {in_full(went_out)}, and this plan lights it "
            f"again at {in_full(lit)}, though no time to relight is given. To keep it out, add "
            f"{closed_from_now(shop, machine, in_a_year)}; or give "
            f"{as_typed(relight=[f'{name}={_HOURS_A_DAY} h'])}, with the time that it really takes"
        )


def _gaps(schedule: Schedule, machine: int) -> list[EmptyTime]:
    """Before each job that the machine has still to begin, up to that job's set-up."""
    timing = machine_timings(schedule.instance)[machine]
    jobs = timing.jobs_to_come(schedule.queues[machine])
    gaps = timing.gaps(jobs, schedule.ends[machine, jobs])
    return list(map(EmptyTime, gaps.since.tolist(), gaps.until.tolist()))


def _longest(shop: Instance, machine: int, gaps: list[EmptyTime]) -> tuple[EmptyTime, int]:
    """The gap in which the machine is open for longest, and for how long."""
    by_the_starts, by_the_ends = clock_of(shop, machine).open_time_by(np.array(gaps).T)
    lengths = by_the_ends - by_the_starts
    return gaps[int(lengths.argmax())], int(lengths.max())
