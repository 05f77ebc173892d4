"""What all timing of a works shares, and the timing of one campaign, by which the tree goes.

Each machine is timed on its own clock, which stands while it is closed. On that clock, a job ends
at the machine's *load* so far, which is its jobs and set-ups, plus its *delay*, which is all else:

    delay = the largest, over the jobs so far, of (the job's arrival - the load before it starts)

A machine that is held back takes its whole delay before its first job, and so never idles. Its
*stops* cut its jobs into *campaigns*. Each is timed like a machine of its own, which is held back,
and is free from the last end before it plus the time to relight.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array, as_variable, unsigned
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import AFTER, BEFORE, CLOSES, HELD_BACK, LEAST, OPENS, RUNNING, Works

# A plan is a sequence with its stops. These are its figures. Plans rank by the first figure in
# which they differ.
EXCESS = 0  # the part of the standstill that is over what the shop allows
COST = 1  # the objective
STANDSTILL = 2  # how long the no-idle machines that are running stand idle
STOPS = 3  # how many there are
SWITCHED = 4  # with stages: how many operations are on another machine than in the previous plan
MOVED = 5  # how far the jobs are from their places in the previous plan
TOTAL = 6  # the sum of the jobs' costs
MAKESPAN = 7
FRONTS = 8  # the machines' last ends, each on its own clock: their mean, or see `stages.passage`
FIGURES = 9


class Bench(NamedTuple):
    """One thread's arrays for timing."""

    ready: Array  # [position]: when the job can start on the next machine
    ends: Array  # [position]: when it ends on this machine, on the machine's clock


class Campaign(NamedTuple):
    """The positions `low:high` on one machine, with no stop between them."""

    low: int
    high: int
    mode: int
    free: int  # when its first set-up can begin
    row: int  # of the set-ups before its first job


def make_bench(works: Works) -> Bench:
    jobs = len(works.due)
    return Bench(ready=np.zeros(jobs, np.int64), ends=np.zeros(jobs, np.int64))


@step
def reading_at(periods: Array, at: int, time: int) -> tuple[int, int]:
    """What a machine's clock shows at this time, and the period in which that lies.

    The search begins at the period `at`, so the next call should pass the one that is returned.
    The period 0 stands for a machine that never closes.
    """
    if at == 0:
        return time, at
    while time > periods[unsigned(at), CLOSES]:
        at += 1
    while time <= periods[unsigned(at - 1), CLOSES]:
        at -= 1
    return periods[unsigned(at), BEFORE] + max(time - periods[unsigned(at), OPENS], 0), at


@step
def time_at(periods: Array, at: int, reading: int) -> tuple[int, int]:
    """The earliest time at which a machine's clock has this reading, and the period as above."""
    if at == 0:
        return reading, at
    while reading > periods[unsigned(at), AFTER]:
        at += 1
    while reading <= periods[unsigned(at - 1), AFTER]:
        at -= 1
    return periods[unsigned(at), OPENS] + reading - periods[unsigned(at), BEFORE], at


@step
def unpaused(periods: Array, at: int, start: int, time: int) -> tuple[int, int]:
    """The first start from this one on at which an operation lies within one period.

    Both starts are on the machine's clock. The period is passed and returned as above.
    """
    while start < periods[unsigned(at), BEFORE]:
        at -= 1
    while start + time > periods[unsigned(at), AFTER]:
        at += 1
        start = max(start, periods[unsigned(at), BEFORE])
    return start, at


@step
def first_campaign(works: Works, machine: int, high: int) -> Campaign:
    mode, free, row = works.modes[machine], works.free[machine], works.first_rows[machine]
    return Campaign(as_variable(0), high, mode, free, row)


@step
def stage_count(works: Works) -> int:
    return len(works.edges) - 1


@step
def stage_of(works: Works, machine: int) -> int:
    stage = 0
    while works.edges[stage + 1] <= machine:
        stage += 1
    return stage


@step
def has_begun(works: Works, machine: int, position: int, job: int) -> bool:
    """If so, the operation's end is a fact."""
    return bool(position < works.fixed and works.begun_ends[machine, job] != NEVER)


@step
def load_campaign(
    works: Works, bench: Bench, machine: int, sequence: Array, campaign: Campaign
) -> tuple[int, int, int]:
    """Fill `ends` from `ready`. In a campaign that is held back, they still lack its delay.

    Returns the campaign's load, its whole delay, and the row of set-ups for the next job.
    """
    periods, setups = works.periods, works.setups
    ready, ends = bench.ready, bench.ends
    times, kinds, rows = works.times[machine], works.kinds[machine], works.rows[machine]
    is_held_back, may_pause = campaign.mode == HELD_BACK, works.may_pause[machine]
    delay, period = reading_at(periods, works.first_periods[machine], campaign.free)
    delay = max(delay, works.delays[LEAST, machine])
    row = campaign.row
    load = 0
    for position in range(unsigned(campaign.low), unsigned(campaign.high)):
        job = sequence[position]
        if has_begun(works, machine, position, job):
            continue
        arrives, period = reading_at(periods, period, ready[position])
        load += setups[unsigned(row + kinds[job])]
        delay = max(delay, arrives - load)
        if not may_pause:
            start, period = unpaused(periods, period, load + delay, times[job])
            delay = start - load
        load += times[job]
        ends[position] = load if is_held_back else load + delay
        row = rows[job]
    return load, delay, row


@step
def pass_campaign_on(
    works: Works, bench: Bench, machine: int, sequence: Array, campaign: Campaign, delay: int
) -> int:
    """Fill `ready` for the next machine from `ends`, and return the time of the last end."""
    periods, waits = works.periods, works.waits[machine]
    ready, ends = bench.ready, bench.ends
    lacking_delay = delay if campaign.mode == HELD_BACK else 0
    period = works.first_periods[machine]
    latest = campaign.free
    for position in range(unsigned(campaign.low), unsigned(campaign.high)):
        job = sequence[position]
        if has_begun(works, machine, position, job):
            ready[position] = works.begun_ends[machine, job] + waits[job]
            continue
        end, period = time_at(periods, period, ends[position] + lacking_delay)
        # An operation of no time may lie in closed hours, where the machine's clock cannot tell.
        latest = max(latest, end, ready[position])
        ready[position] = latest + waits[job]
    return int(latest)


@step
def standstill_of(works: Works, machine: int, delay: int) -> int:
    """A running machine stands for all its delay from the time when it can begin anything new."""
    if works.modes[machine] != RUNNING:
        return 0
    available, _ = reading_at(works.periods, works.first_periods[machine], works.free[machine])
    return delay - available


@step
def excess_of(works: Works, standstill: int) -> int:
    return max(standstill - works.may_stand, 0)


@step
def cost_of(works: Works, job: int, end: int) -> int:
    return int(works.weights[job] * max(end - works.due[job], 0))
