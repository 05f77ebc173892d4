"""Who searches a shop with the rules of a works."""

import threading
from collections.abc import Callable

import numpy as np

from noidle import Answer, Instance, Objective, Options, Tardiness
from noidle_search.bounds.johnson import lower_bound
from noidle_search.kernels.arrays import JOB, NEVER, Array
from noidle_search.kernels.watching import announcing, off_the_clock
from noidle_search.line.dated import line_of
from noidle_search.record import Record
from noidle_search.runs import dates, lines
from noidle_search.tuning import Tuning
from noidle_search.works.annealing import Annealer, first_order
from noidle_search.works.shop import Clock, Works, make_works
from noidle_search.works.standings import Standings
from noidle_search.works.tree import Tree

Goal = Objective | Tardiness


def run(
    name: str, shop: Instance, objective: Goal, options: Options, tuning: Tuning | None = None
) -> Answer:
    works = make_works(shop, objective)
    order, placed = first_order(works, shop.first)
    record = Standings(options, order, tuning)
    with off_the_clock(options.untimed, options.should_stop):
        _search(name, shop, objective, works, record, placed)
    return record.answer()


def prepare(name: str) -> None:
    tiny = Instance(times=[[3, 1], [1, 3], [2, 2], [4, 4]], waits=[[1, 0]] * 4)
    with announcing():
        run(name, tiny, Objective.TOTAL_COMPLETION, Options())


def _search(
    name: str, shop: Instance, objective: Goal, works: Works, record: Standings, placed: int
) -> None:
    is_tardiness, tuning = isinstance(objective, Tardiness), record.tuning
    threads = range(1 if name == "neh" else record.options.threads)
    annealers = [Annealer(works, record, is_tardiness, thread) for thread in threads]
    tree = Tree(works, record, annealers[0], shop.horizon)
    tree.bound_the_root()
    annealers[0].build(placed)
    if name == "neh":
        return
    has_ties = is_tardiness or bool(shop.previous)
    record.reserve = tuning.reserve * has_ties
    if _has_one_clock(shop) and objective is not Objective.TOTAL_COMPLETION and not record.over:
        _search_in_working_time(name, shop, works, record, annealers[0].offer)
    free = shop.jobs - works.fixed
    share = tuning.annealing_when_provable if free <= tuning.provable_works else tuning.annealing
    patience = NEVER if name == "exact" else 300_000 + 10 * free**5 * works.times.size

    def take_turns(thread: int) -> None:
        while not record.over and record.work - record.work_at_best < patience:
            length = min(max(record.work // 4, tuning.shortest_round), tuning.longest_round)
            annealers[thread].improve(record.work + int(length * share))
            if name == "exact" and thread == 0:
                tree.prove(record.work + length)

    record.on_every_thread(take_turns)
    record.reserve = 0
    if has_ties:
        annealers[0].settle(tuning.work_on_ties)


def _has_one_clock(shop: Instance) -> bool:
    """On a small shop, the engine is done before the other provers have compiled."""
    if shop.setups or shop.waits or shop.past or shop.jobs - len(shop.first) < 9:
        return False
    return len({shop.open_periods(machine).tobytes() for machine in range(shop.machines)}) == 1


def _search_in_working_time(
    name: str, shop: Instance, works: Works, record: Standings, offer: Callable[[Array], None]
) -> None:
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
    line, book = line_of(plain, Tardiness.MAX if shop.due else Objective.MAKESPAN)

    one_at_a_time = threading.Lock()

    class OnThatClock(Record):
        def offer(self, order: Array, value: int) -> None:
            with one_at_a_time:
                if value >= self.value:
                    return
                super().offer(order, value)
                offer(np.array(book.whole_order(order.tolist()) if book else order, JOB))

        def spend(self, work: int, nodes: int = 0) -> None:
            super().spend(work)
            record.spend(work, nodes)

        def chunk(self, until: int) -> int:
            is_answered = shop.due and self.bound > 0
            return 0 if is_answered else min(super().chunk(until), record.chunk(NEVER))

        def chunk_beyond_the_proof(self, until: int) -> int:
            return 0 if self.bound >= self.value else super().chunk_beyond_the_proof(until)

        def report(self) -> None:
            bound = self.bound * line.tick
            record.raise_bound(bound if shop.due else int(clock.moment(np.array(bound))))

    part = OnThatClock(record.options, lower_bound(line), line.tick, record.tuning)
    part.report()
    if book is None:
        lines.search(name, line, part)
    else:
        dates.search(name, book, line, part)
