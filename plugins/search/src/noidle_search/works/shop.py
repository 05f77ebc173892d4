"""A works as arrays.

A time *in work* is on a machine's own clock, which stands still while the machine is closed.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from noidle import Instance, Objective, Past, Tardiness
from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.common.rules import require

# The rules that this engine takes. A shop with any other is refused.
TAKEN = frozenset(
    {"mixed", "due", "release", "weights", "first"}
    | {"setups", "waits", "hours", "closed", "past", "previous", "may_stand"}
    | {"relight", "overtime", "may_pause"}
    | {"stages", "previous_queues"}
)

# A machine's modes. A no-idle machine is HELD_BACK until it can work without a gap, unless it is
# RUNNING already. The tree lets one that is held back idle within limits, and calls that BOXED.
MAY_IDLE, HELD_BACK, RUNNING, BOXED = range(4)
# Columns of `Works.periods`: when a period opens and closes, and the same two times in work.
OPENS, CLOSES, BEFORE, AFTER = range(4)
# The rows of `Works.delays`.
LEAST, MOST = 0, 1
# In `Works.relight`, for a machine that cannot be relit.
LIT_ONCE = -1
# In `Works.set_up_for`.
NO_JOB = -1


class Works(NamedTuple):
    """A job costs `weight * max(0, end - due)`. Without due dates, that is its end.

    In a shop with one sequence, each machine is a stage and takes every job.
    """

    has_stages: bool  # whether each machine has a sequence of its own
    edges: Array  # stage s has the machines edges[s]:edges[s + 1]
    allowed: Array  # [machine, job]. What has begun at a stage is allowed only on its own machine.
    times: Array  # [machine, job]
    waits: Array  # [machine, job]
    begun_ends: Array  # [machine, job]: the end of an operation that has begun, or NEVER
    begun_places: Array  # [machine, job]: its place in the machine's past if it has begun, or -1
    set_up_for: Array  # [machine]: the job of which only the set-up has begun, or NO_JOB
    release: Array
    due: Array
    weights: Array
    ranks: Array  # [job]: its place in the previous sequence, or -1
    old_places: Array  # [machine, job]: the same in that machine's previous queue
    # The set-up from one job to another is `setups[rows[machine, one] + kinds[machine, other]]`.
    setups: Array
    rows: Array
    kinds: Array
    first_rows: Array  # [machine]: the row for its first new job; 0 if it has no set-ups
    periods: Array  # of all machines, one after another
    first_periods: Array  # [machine]; 0 if it never closes
    may_pause: Array  # [machine]: whether an operation may span a closing
    modes: Array  # [machine]: up to its first stop; after a stop it is HELD_BACK
    free: Array  # [machine]: when it can begin anything new
    relight: Array  # [machine]: the least length of a stop, by the clock, or LIT_ONCE
    kilns: Array  # the machines that can be relit
    relit_from: Array  # [machine]: `free` after a stop before its first job to come, or NEVER
    delays: Array  # [LEAST or MOST, machine]: its open time that is neither a job nor a set-up
    first: Array  # the jobs that go in front on the machines that they take
    fixed: int  # how many jobs the opening has. With stages, there is no opening.
    worst: bool  # whether the largest cost counts, and not the sum
    may_stand: int  # so much standstill costs nothing


def make_works(shop: Instance, objective: Objective | Tardiness) -> Works:
    require(shop, TAKEN)
    times, jobs = shop.matrix, shop.jobs
    pasts = list(shop.past or [Past(now=0, free=0)] * shop.machines)
    begun_ends = np.full_like(times, NEVER)
    for machine, past in enumerate(pasts):
        begun_ends[machine, past.begun] = past.begun_ends
    ranks = np.full(jobs, -1, np.int64)
    ranks[list(shop.previous)] = range(len(shop.previous))
    modes = [_mode(no_idle, past) for no_idle, past in zip(shop.no_idle, pasts, strict=True)]
    setups, rows, kinds, first_rows = _setups(shop, pasts)
    periods, first_periods = _periods(shop)
    may_pause = np.array(shop.may_pause or [True] * shop.machines) | (first_periods == 0)
    relight = shop.relight or [None] * shop.machines
    return Works(
        has_stages=bool(shop.stages),
        edges=np.array([0, *(stage.stop for stage in shop.machines_by_stage)], np.int64),
        allowed=_allowed(shop, pasts),
        times=times,
        waits=np.array(shop.waits, np.int64).T.copy() if shop.waits else np.zeros_like(times),
        begun_ends=begun_ends,
        begun_places=_places([past.begun for past in pasts], jobs),
        set_up_for=np.array(list(map(_set_up_for, pasts)), np.int64),
        release=np.array(shop.release or [0] * jobs, np.int64),
        due=np.array(shop.due or [0] * jobs, np.int64),
        weights=np.array(shop.weights or [1] * jobs, np.int64),
        ranks=ranks,
        old_places=_places(shop.previous_queues or [shop.previous] * shop.machines, jobs),
        setups=setups,
        rows=rows,
        kinds=kinds,
        first_rows=first_rows,
        periods=periods,
        first_periods=first_periods,
        may_pause=may_pause,
        modes=np.array(modes, np.int64),
        free=np.array([past.free for past in pasts], np.int64),
        relight=np.array([LIT_ONCE if time is None else time for time in relight], np.int64),
        kilns=np.flatnonzero([time is not None for time in relight]),
        relit_from=np.array(list(map(_relit_from, relight, pasts)), np.int64),
        delays=np.array([[0] * shop.machines, [NEVER] * shop.machines], np.int64),
        first=np.array(shop.first, np.int64),
        fixed=0 if shop.stages else len(shop.first),
        worst=objective in (Objective.MAKESPAN, Tardiness.MAX),
        may_stand=shop.may_stand,
    )


def no_stops(works: Works) -> Array:
    """A plan's stops are held as `stops[machine, job]`: whether it is relit before that job."""
    return np.zeros(works.times.shape, np.bool_)


def as_pairs(stops: Array) -> tuple[tuple[int, int], ...]:
    """The stops as an `Answer` has them."""
    return tuple((machine, job) for machine, job in np.argwhere(stops).tolist())


def from_pairs(works: Works, pairs: Iterable[tuple[int, int]]) -> Array:
    stops = no_stops(works)
    for machine, job in pairs:
        stops[machine, job] = True
    return stops


def least_standstill(least_excess: int, may_stand: int) -> int:
    """A bound on the standstill, from one on the part of it that exceeds `may_stand`."""
    return least_excess + may_stand if least_excess else 0


def stages_of(works: Works) -> list[slice]:
    """Each stage's machines."""
    return list(itertools.starmap(slice, itertools.pairwise(works.edges.tolist())))


def to_come(works: Works) -> Array:
    """[machine, job]: whether it may yet take the job."""
    return np.asarray(works.allowed & (works.begun_ends == NEVER))


def jobs_to_place(works: Works) -> int:
    """How many come after the opening. With stages, how many have an operation to come."""
    if works.has_stages:
        return int(np.count_nonzero(to_come(works).any(axis=0)))
    return len(works.due) - works.fixed


def ready_after_the_past(works: Works) -> Array:
    """[job]: when it has left its last operation that has begun, or else its release."""
    ready = works.release.copy()
    for machine, job in np.argwhere(works.begun_ends != NEVER):
        ready[job] = works.begun_ends[machine, job] + works.waits[machine, job]
    return ready


def _allowed(shop: Instance, pasts: list[Past]) -> Array:
    allowed = shop.allowed
    for stage in shop.machines_by_stage:
        for machine in stage:
            bound = list(pasts[machine].jobs)
            allowed[stage.start : stage.stop, bound] = False
            allowed[machine, bound] = True
    return allowed


def _set_up_for(past: Past) -> int:
    return past.jobs[-1] if None in past.ends else NO_JOB


def _places(queues: Sequence[Sequence[int]], jobs: int) -> Array:
    """[machine, job]: its place in that queue, or -1."""
    places = np.full((len(queues), jobs), -1, np.int32)
    for machine, queue in enumerate(queues):
        if queue:
            places[machine, list(queue)] = range(len(queue))
    return places


def _mode(no_idle: bool, past: Past) -> int:
    if not no_idle:
        return MAY_IDLE
    return RUNNING if past.running else HELD_BACK


def _relit_from(relight: int | None, past: Past) -> int:
    if relight is None or not past.running:
        return NEVER
    last_end = past.free if past.last_end is None else past.last_end
    return max(past.free, last_end + relight)


def _setups(shop: Instance, pasts: list[Past]) -> tuple[Array, Array, Array, Array]:
    """All machines' matrices in one array. Its first entry is the 0 for those that have none."""
    parts, size = [np.zeros(1, np.int64)], 1
    rows, kinds = np.zeros((2, shop.machines, shop.jobs), np.int64)
    first_rows = np.zeros(shop.machines, np.int64)
    for machine, (own, past) in enumerate(zip(shop.setups, pasts, strict=False)):
        if own is None:
            continue
        matrix = own.table[:-1]
        if None in past.ends:
            first_row = np.zeros_like(matrix[0])  # That set-up has begun, and is part of the past.
        elif past.begun:
            first_row = matrix[own.rows[past.begun[-1]]]
        else:
            first_row = own.table[-1]
        parts += [matrix.ravel(), first_row]
        kinds[machine] = own.rows
        rows[machine] = size + len(matrix) * own.rows
        first_rows[machine] = size + matrix.size
        size += own.table.size
    return np.concatenate(parts), rows, kinds, first_rows


def _periods(shop: Instance) -> tuple[Array, Array]:
    """All calendars in one array. Machines with the same calendar share it.

    Each begins with a period that stops a search backward, and an empty one at 0.
    """
    parts = [np.zeros((1, 4), np.int64)]
    first_periods = np.zeros(shop.machines, np.int64)
    first_of: dict[bytes, int] = {}
    for machine in range(shop.machines):
        periods = shop.open_periods(machine)
        opens, closes = periods
        if len(opens) == 1 and opens[0] == 0:
            continue
        calendar = periods.tobytes()
        if calendar not in first_of:
            first_of[calendar] = sum(map(len, parts)) + 1
            after = np.cumsum(closes - opens)
            before = after - (closes - opens)
            parts.append(np.array([[-NEVER] * 4, [0] * 4], np.int64))
            parts.append(np.stack([opens, closes, before, after], axis=1))
        first_periods[machine] = first_of[calendar]
    return np.concatenate(parts), first_periods


class Clock:
    """One machine's calendar, which converts whole arrays."""

    def __init__(self, works: Works, machine: int) -> None:
        first = works.first_periods[machine]
        self.ever_closes = bool(first)
        from_its_first = works.periods[first:]
        last = np.argmax(from_its_first[:, CLOSES] > NEVER)
        self.periods = from_its_first[: last + 1].T

    def in_work(self, times: Array) -> Array:
        """How long the machine has been open by each time."""
        if not self.ever_closes:
            return times
        opens, closes, before, _ = self.periods
        period = np.searchsorted(closes, times)
        return np.asarray(before[period] + np.maximum(times - opens[period], 0))

    def earliest_time(self, in_work: Array) -> Array:
        """When the machine has first been open for so long."""
        if not self.ever_closes:
            return in_work
        opens, _, before, after = self.periods
        period = np.searchsorted(after, in_work)
        return np.asarray(opens[period] + in_work - before[period])

    def latest_time(self, in_work: Array) -> Array:
        """The last time at which it has been open for at most so long."""
        return self.earliest_time(in_work + 1) - 1
