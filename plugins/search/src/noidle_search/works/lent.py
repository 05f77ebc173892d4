"""Parts of a works' run that are lent to the search of a line."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from noidle import Instance, Objective, Tardiness
from noidle_search.common.goal import Goal
from noidle_search.common.kernels.arrays import JOB, NEVER, Array
from noidle_search.common.record import Record
from noidle_search.common.tuning import Tuning
from noidle_search.line import runs as line_runs
from noidle_search.line.bounds.johnson import lower_bound
from noidle_search.line.dated import line_of
from noidle_search.line.heuristics.improver import Improver
from noidle_search.line.heuristics.insertion import lay_out
from noidle_search.works.shop import LEAST, Clock, Works
from noidle_search.works.standings import Standings

# The rules that still hold for the shop in working time, which `_on_its_clock` builds.
TAKEN_ON_ONE_CLOCK = frozenset(
    {"mixed", "due", "release", "weights", "first", "previous", "may_stand"}
    | {"hours", "closed", "overtime"}
)
# The rules under which the shop that `line_up_to_last_no_idle` builds bounds the real one's delay.
TAKEN_BY_HOLDING_BACK = frozenset(
    {"mixed", "due", "release", "weights", "first", "previous", "may_stand"}
)
# With fewer jobs, the works' own tree is done before the line's kernels have compiled.
_FEWEST_JOBS = 9
_SLOW_TO_COMPILE = frozenset({"chains", "sieve"})


class LineSearch(Record):
    """The record of a search on a line, within the `whole` run of a works.

    Its work counts toward the whole run's limit. Its sequences go to the whole run too, and so
    does its bound, as `bound_for_the_whole` translates it. If that is None, the line is only a
    part of the shop, and neither is passed on.
    """

    def __init__(
        self,
        shop: Instance,
        objective: Goal,
        whole: Standings,
        bound_for_the_whole: Callable[[int], int] | None,
        is_over: Callable[[], bool],
    ) -> None:
        self.line, self._book = line_of(shop, objective)
        super().__init__(whole.options, lower_bound(self.line), self.line.tick, whole.tuning)
        self.whole, self.is_over = whole, is_over
        self._bound_for_the_whole = bound_for_the_whole

    def search(self, name: str) -> None:
        self.report()
        line_runs.search(name, self.line, self._book, self)

    def offer(self, sequence: Array, value: int) -> None:
        if value >= self.value:
            return
        super().offer(sequence, value)
        if self._bound_for_the_whole is not None:
            jobs = sequence.tolist()
            if self._book is not None:
                jobs = self._book.whole_sequence(jobs)
            self.whole.judge(np.array(jobs, JOB))

    def spend(self, work: int, nodes: int = 0) -> None:
        super().spend(work)
        self.whole.spend(work, nodes)

    def chunk_beyond_the_proof(self, until: int) -> int:
        if self.bound >= self.value or self.is_over():
            return 0
        return min(super().chunk_beyond_the_proof(until), self.whole.chunk(NEVER))

    def report(self) -> None:
        if self._bound_for_the_whole is not None:
            self.whole.raise_bound(self._bound_for_the_whole(self.bound_in_ticks))


class Walker:
    """The line's iterated greedy, which takes turns in the whole run."""

    def __init__(self, line_search: LineSearch, thread: int) -> None:
        self._line_search = line_search
        self._improver = Improver(line_search, line_search.line, lay_out(line_search.line), thread)

    def improve(self, until: int) -> None:
        work = until - self._line_search.whole.work
        self._improver.improve(self._line_search.work + work)


def has_one_clock(shop: Instance, objective: Goal) -> bool:
    """Whether all machines share a calendar, and the shop is a plain line in its working time."""
    if not shop.rules <= TAKEN_ON_ONE_CLOCK or objective is Objective.TOTAL_COMPLETION:
        return False
    if not (shop.hours or shop.closed) or shop.jobs - len(shop.first) < _FEWEST_JOBS:
        return False
    calendars = {shop.open_periods(machine).tobytes() for machine in range(shop.machines)}
    return len(calendars) == 1


def in_working_time(name: str, shop: Instance, works: Works, record: Standings) -> None:
    """Search a shop that has one clock as a line.

    That gives the makespan, or says whether every job can be on time. A job is at least as late by
    the clock as in working time, so the line's bound on the tardiness holds too.
    """
    clock = Clock(works, 0)

    def by_the_clock(makespan: int) -> int:
        return int(clock.earliest_time(np.array(makespan)))

    line, goal = _on_its_clock(shop, works)
    if goal is Objective.MAKESPAN:
        LineSearch(line, goal, record, by_the_clock, is_over=lambda: False).search(name)
    else:
        LineSearch(line, goal, record, _unchanged, is_over=lambda: record.bound > 0).search(name)


def prepare_working_time(name: str, shop: Instance, works: Works) -> None:
    line_runs.prepare(name, *line_of(*_on_its_clock(shop, works)))


def _on_its_clock(shop: Instance, works: Works) -> tuple[Instance, Goal]:
    """The shop with its dates in working time, and the objective to solve that for."""
    clock, due = Clock(works, 0), []
    if shop.due:
        # A date before the start stays negative. A job without weight is never late.
        in_work = np.minimum(clock.in_work(works.due), works.due)
        due = np.where(works.weights > 0, in_work, shop.horizon).tolist()
    line = Instance(
        times=shop.times,
        no_idle=shop.no_idle,
        release=clock.in_work(works.release).tolist(),
        due=due,
        first=shop.first,
    )
    return line, Tardiness.MAX if due else Objective.MAKESPAN


def search_as_a_line_first(shop: Instance, objective: Goal, record: Standings) -> LineSearch:
    """Begin a sum without the rules of a works with a short search of its line.

    The line's heuristics are quicker at first, and its bound suits shops with few late jobs.
    Returns the line_search, on which a `Walker` can go on.
    """
    is_over = _budget_spent(record, record.tuning.lent_share, record.tuning.lent_work)
    line_search = LineSearch(shop, objective, record, _unchanged, is_over)
    line_search.search("exact")
    line_search.is_over = lambda: False
    return line_search


def hold_back(shop: Instance, works: Works, record: Standings) -> None:
    """Set the last no-idle machine's least delay: the makespan up to it, less its load."""
    part = line_up_to_last_no_idle(shop)
    if part is None or record.over:
        return
    is_over = _budget_spent(record, record.tuning.lent_share / 4, record.tuning.stretch_work)
    line_search = LineSearch(part, Objective.MAKESPAN, record, None, is_over)
    line_search.tuning = replace(record.tuning, without=_SLOW_TO_COMPILE)
    line_search.search("exact")
    load = int(part.matrix[-1].sum())
    works.delays[LEAST, part.machines - 1] = max(line_search.bound_in_ticks - load, 0)


def prepare_holding_back(shop: Instance) -> None:
    if part := line_up_to_last_no_idle(shop):
        line, book = line_of(part, Objective.MAKESPAN)
        line_runs.prepare("exact", line, book, Tuning(without=_SLOW_TO_COMPILE))


def line_up_to_last_no_idle(shop: Instance) -> Instance | None:
    """The line up to its last no-idle machine, if there is one after the first machine."""
    no_idle = [machine for machine, flag in enumerate(shop.no_idle) if flag]
    machines = max(no_idle, default=0) + 1
    if machines == 1 or not shop.rules <= TAKEN_BY_HOLDING_BACK:
        return None
    return Instance(
        times=shop.matrix[:machines].T.tolist(),
        no_idle=shop.no_idle[:machines],
        release=shop.release,
        first=shop.first,
    )


def _unchanged(bound: int) -> int:
    return bound


def _budget_spent(record: Record, share: float, work: int) -> Callable[[], bool]:
    """A test of whether that share of the limit, or that much work, has passed since now."""
    used, until = record.used + share, record.work + work
    return lambda: record.work > until or record.used > used
