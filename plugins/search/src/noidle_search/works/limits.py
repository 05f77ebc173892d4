"""What the tree's bound looks up, worked out once for a shop or once for a target."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import JOB, NEVER, Array, johnson_sequence
from noidle_search.works.shop import AFTER, CLOSES, MAY_IDLE, Clock, Works

# So many machines before each count as its feeders, in shops of up to so many operations.
_FEEDERS, _MOST_OPERATIONS = 7, 20_000
_MOST_NIGHTS = 200
# A machine that may idle and is not the last needs this part of the largest load to get feeders.
_BUSY = 0.6


class Changes(NamedTuple):
    """By machine and job."""

    least: Array  # the least set-up into the job's kind from another kind
    most: Array  # the longest set-up before it


class Nights(NamedTuple):
    """For pairs of machines: a job that leaves the first at x reaches the second at y, in work.

    That function jumps where a machine from the first to the second closes, and the points are
    those just before and after each jump. Where none of them closes, the pair has no points but
    `lags`, and its jobs are in Johnson's sequence.
    """

    first_pairs: Array  # [second machine], and one more
    feeders: Array  # [pair]: the first machine
    by_yield: Array  # [pair, rank]: jobs by their time on the second for each unit on the first
    lags: Array  # [pair, job]: the least time from leaving the first to reaching the second, or -1
    first_points: Array  # [pair], and one more
    points: Array  # [point, x or y]


class Deadlines(NamedTuple):
    """For a largest cost of at most a target."""

    latest: Array  # [machine, job]: its latest end, in work
    by_latest: Array  # [machine, rank]


def make_twins(works: Works, after_the_opening: Array) -> Array:
    """[job]: one that some best sequence has before it, or itself.

    Of two jobs that differ in their due dates at most, the one that is due first can go first.
    """
    twins = np.arange(len(works.due))
    traits = np.vstack([works.times, works.waits, works.kinds, works.release, works.weights]).T
    latest_with: dict[bytes, int] = {}
    for job in after_the_opening[np.argsort(works.due[after_the_opening])].tolist():
        own = traits[job].tobytes()
        twins[job] = latest_with.get(own, job)
        latest_with[own] = job
    return twins


def make_changes(works: Works) -> Changes:
    least, most = np.zeros_like(works.times), np.zeros_like(works.times)
    for machine in np.flatnonzero(works.first_rows):
        used, examples, kinds = np.unique(
            works.kinds[machine], return_index=True, return_inverse=True
        )
        table = works.setups[works.rows[machine, examples][:, None] + used]
        first = works.setups[works.first_rows[machine] + used]
        most[machine] = np.maximum(table.max(axis=0), first)[kinds]
        np.fill_diagonal(table, table.max())
        least[machine] = table.min(axis=0)[kinds]
    return Changes(least, most)


def make_nights(works: Works, clocks: list[Clock], until: int) -> Nights:
    machines, jobs = works.times.shape
    first_pairs, first_points = [0], [0]
    feeders, by_yield, lags = [], [], []
    points = [np.zeros((0, 2), np.int64)]
    for second in range(machines):
        for first in _feeders(works, second):
            times = works.times[[first, second]]
            if any(clock.ever_closes for clock in clocks[first : second + 1]):
                lag = np.full(jobs, -1)
                by_yield.append(_by_yield(*times.tolist()))
                points.append(_jumps(works, clocks, first, second, until))
            else:
                lag = (works.times + works.waits)[first:second].sum(axis=0) - works.times[first]
                by_yield.append(johnson_sequence(*(times + lag)).tolist())
            feeders.append(first)
            lags.append(lag)
            first_points.append(sum(map(len, points)))
        first_pairs.append(len(feeders))
    return Nights(
        first_pairs=np.array(first_pairs, np.int64),
        feeders=np.array(feeders, np.int64),
        by_yield=np.array(by_yield, JOB).reshape(-1, jobs),
        lags=np.array(lags, np.int64).reshape(-1, jobs),
        first_points=np.array(first_points, np.int64),
        points=np.concatenate(points),
    )


def _feeders(works: Works, machine: int) -> range:
    """The earlier machines that are worth pairing with this one."""
    if works.times.size > _MOST_OPERATIONS:
        return range(0)
    loads = works.times.sum(axis=1)
    is_busy = loads[machine] >= _BUSY * loads.max()
    if is_busy or works.modes[machine] != MAY_IDLE or machine == len(loads) - 1:
        return range(max(machine - _FEEDERS, 0), machine)
    return range(0)


def _by_yield(first: list[int], second: list[int]) -> list[int]:
    """The jobs by their time on the second machine for each unit on the first, the most first."""

    def yield_of(job: int) -> Fraction:
        return Fraction(second[job], first[job]) if first[job] else Fraction(NEVER)

    return sorted(range(len(first)), key=yield_of, reverse=True)


def _jumps(works: Works, clocks: list[Clock], first: int, second: int, until: int) -> Array:
    """The points of a pair, for a job with the least time and the least wait on every machine."""
    times, waits = works.times.min(axis=1), works.waits.min(axis=1)
    times[second] = 0  # The job only has to arrive there.
    # Going backward: the latest ends that still make some closing, in each machine's work in turn.
    latest = np.zeros(0, np.int64)
    for machine in range(second, first - 1, -1):
        clock = clocks[machine]
        closes = clock.periods[CLOSES][1:-1]
        latest = np.append(latest, clock.in_work(closes[closes < until][:_MOST_NIGHTS]))
        if machine > first:
            ready = clock.latest_time(np.maximum(latest - times[machine], 0))
            latest = clocks[machine - 1].in_work(np.maximum(ready - waits[machine - 1], 0))
    # Going forward: when a job arrives that just makes such a closing, or just misses it.
    leaves = ends = np.unique([latest, latest + 1])
    for machine in range(first + 1, second + 1):
        ready = clocks[machine - 1].earliest_time(ends) + waits[machine - 1]
        ends = clocks[machine].in_work(ready) + times[machine]
    return np.stack([leaves, ends], axis=1)


def make_deadlines(works: Works, clocks: list[Clock], target: int, horizon: int) -> Deadlines:
    """A job may end up to `target // weight` after its due date. From there it goes backward."""
    spare = np.minimum(target // np.maximum(works.weights, 1), 2 * horizon - works.due)
    ready = np.where(works.weights > 0, works.due + spare, 2 * horizon)
    latest = np.zeros_like(works.times)
    for machine in reversed(range(len(clocks))):
        latest[machine] = clocks[machine].in_work(ready - works.waits[machine])
        ready = clocks[machine].latest_time(latest[machine] - works.times[machine])
    return Deadlines(latest, np.argsort(latest).astype(JOB))


def unpaused_starts(clock: Clock, starts: Array, times: Array) -> Array:
    """The first starts from these on, in work, at which the operations lie within one period."""
    after = clock.periods[AFTER]
    while True:
        closing = after[np.searchsorted(after, starts, "right")]
        would_pause = starts + times > closing
        if not would_pause.any():
            return starts
        starts = np.where(would_pause, closing, starts)


def ends_after(works: Works, clocks: list[Clock], machine: int, in_work: Array) -> Array:
    """[point, job]: its earliest end, if it leaves this machine at that time in work."""
    ready = clocks[machine].earliest_time(in_work) + works.waits[machine]
    for later in range(machine + 1, len(clocks)):
        starts = clocks[later].in_work(ready)
        if not works.may_pause[later]:
            starts = unpaused_starts(clocks[later], starts, works.times[later])
        ends = clocks[later].earliest_time(starts + works.times[later])
        ready = np.maximum(ends, ready) + works.waits[later]
    return np.asarray(ready)
