"""Parts of a works' run that are lent to the search of a plain line."""

from collections.abc import Callable

import numpy as np

from noidle import Instance, Objective, Tardiness
from noidle_search.bounds.johnson import lower_bound
from noidle_search.kernels.arrays import JOB, NEVER, Array
from noidle_search.line.dated import line_of
from noidle_search.record import Record
from noidle_search.runs import dates, lines
from noidle_search.works.shop import Clock, Works

Goal = Objective | Tardiness
Offer = Callable[[Array], None]
# Under this, the works' own tree is done before the line's kernels have compiled.
_FEWEST_JOBS = 9


def has_one_clock(shop: Instance, objective: Goal) -> bool:
    if shop.setups or shop.waits or shop.past or objective is Objective.TOTAL_COMPLETION:
        return False
    calendars = {shop.open_periods(machine).tobytes() for machine in range(shop.machines)}
    is_dated = bool(shop.hours or shop.closed)
    return is_dated and len(calendars) == 1 and shop.jobs - len(shop.first) >= _FEWEST_JOBS


def in_working_time(name: str, shop: Instance, works: Works, record: Record, offer: Offer) -> None:
    """Where all machines share a calendar, it is a plain shop on another clock.

    That gives the makespan, or says whether every job can be on time.
    """
    clock, counts = Clock(works, 0), works.weights > 0
    due = np.where(counts, np.minimum(clock.worked(works.due), works.due), shop.horizon)
    plain = Instance(
        times=shop.times,
        no_idle=shop.no_idle,
        release=clock.worked(works.release).tolist(),
        due=due.tolist() if shop.due else (),
        first=shop.first,
    )
    if shop.due:
        _Lent(plain, Tardiness.MAX, record, offer, int, lambda: record.bound > 0).search(name)
    else:
        on_the_clock = lambda bound: int(clock.moment(np.array(bound)))  # noqa: E731
        _Lent(plain, Objective.MAKESPAN, record, offer, on_the_clock, lambda: False).search(name)


def first_part(shop: Instance, objective: Goal, record: Record, offer: Offer) -> None:
    """The line's heuristics are the quicker to start with, and its bound is for few late jobs."""
    options, tuning = record.options, record.tuning

    def is_over() -> bool:
        most = min(tuning.lent_work, tuning.lent_share * (options.work_limit or NEVER))
        return (
            record.work > most or options.remaining() < (1 - tuning.lent_share) * options.time_limit
        )

    _Lent(shop, objective, record, offer, int, is_over).search("exact")


class _Lent(Record):
    """Its work, its orders and its bound, once `converted`, count for the whole run."""

    def __init__(
        self,
        shop: Instance,
        objective: Goal,
        whole: Record,
        offer: Offer,
        converted: Callable[[int], int],
        is_over: Callable[[], bool],
    ) -> None:
        self._line, self._book = line_of(shop, objective)
        super().__init__(whole.options, lower_bound(self._line), self._line.tick, whole.tuning)
        self._whole, self._offer, self._converted, self._is_over = whole, offer, converted, is_over

    def search(self, name: str) -> None:
        self.report()
        if self._book is None:
            lines.search(name, self._line, self)
        else:
            dates.search(name, self._book, self._line, self)

    def offer(self, order: Array, value: int) -> None:
        if value < self.value:
            super().offer(order, value)
            self._offer(
                np.array(self._book.whole_order(order.tolist()) if self._book else order, JOB)
            )

    def spend(self, work: int, nodes: int = 0) -> None:
        super().spend(work)
        self._whole.spend(work, nodes)

    def chunk_beyond_the_proof(self, until: int) -> int:
        if self.bound >= self.value or self._is_over():
            return 0
        return min(super().chunk_beyond_the_proof(until), self._whole.chunk(NEVER))

    def report(self) -> None:
        self._whole.raise_bound(self._converted(self.bound * self._tick))
