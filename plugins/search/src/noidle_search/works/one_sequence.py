"""Starting a shop whose jobs may overtake from the search of the same shop with one sequence.

That search is much the stronger, and overtaking seldom gains more than a few per cent.
"""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass

from noidle import Instance, Options
from noidle_search.common.record import CountedAnswer
from noidle_search.works.shop import Works, from_pairs
from noidle_search.works.standings import Standings

# With fewer jobs, the annealing needs no help, and the other kernels need not compile.
_FEWEST_JOBS = 9


@dataclass(frozen=True, kw_only=True)
class _FirstPart(Options):
    """The limits of the first part of a run."""

    whole: Standings
    seconds_after: float

    def remaining(self) -> float:
        return self.whole.options.remaining() - self.seconds_after

    def should_stop(self) -> bool:
        return self.whole.over or self.remaining() <= 0

    def untimed(self) -> AbstractContextManager[None]:
        return self.whole.options.untimed()

    def report(self, value: int | None, bound: int | None) -> None:
        """Its bound does not hold once jobs may overtake."""
        if value is not None and value < self.whole.value:
            self.whole.options.report(value, self.whole.bound)


def with_one_sequence(shop: Instance) -> Instance | None:
    """The same shop without stages, if they only let the jobs overtake."""
    is_in_series = len(set(shop.stages)) == shop.machines and shop.allowed.all()
    # What has begun need not have done so in one sequence.
    if not is_in_series or shop.past or shop.jobs - len(shop.first) < _FEWEST_JOBS:
        return None
    return shop.model_copy(update={"stages": (), "previous_queues": ()})


def search_first(
    search: Callable[[Options], CountedAnswer], works: Works, record: Standings
) -> None:
    """Give that `search` a part of each limit, and enter its plan."""
    options, share = record.options, record.tuning.one_sequence_share
    seconds, seconds_after, work = math.inf, 0.0, None
    if options.time_limit < math.inf:
        seconds = share * options.remaining()
        seconds_after = options.remaining() - seconds
    if options.work_limit:
        work = max(int(share * (options.work_limit - record.work)), 1)
    elif options.time_limit == math.inf:
        work = record.tuning.one_sequence_work
    first_part = _FirstPart(
        time_limit=seconds,
        work_limit=work,
        seed=options.seed,
        threads=options.threads,
        whole=record,
        seconds_after=seconds_after,
    )
    answer = search(first_part)
    # Without a work limit, booking it would only lengthen the run's rounds and use up its patience.
    if options.work_limit:
        record.spend(answer.work)
    if answer.order is not None:
        stops = from_pairs(works, answer.stops)
        record.judge_queues([answer.order] * len(works.times), stops)
