"""Who searches a shop with the rules of a works, or a sum that no other prover takes."""

from collections.abc import Sequence
from typing import Protocol

from noidle import Answer, Instance, Objective, Options, Tardiness
from noidle_search.kernels.arrays import NEVER
from noidle_search.kernels.watching import announcing, off_the_clock
from noidle_search.runs import lent
from noidle_search.tours.prover import TourProver
from noidle_search.tours.rows import is_a_tour, make_rows
from noidle_search.tours.walk import Walker
from noidle_search.tuning import Tuning
from noidle_search.works.annealing import Annealer, first_order
from noidle_search.works.shop import Works, has_rules_of_a_works, make_works
from noidle_search.works.standings import Standings
from noidle_search.works.tree import Tree

Goal = Objective | Tardiness


class _Improver(Protocol):
    def improve(self, until: int) -> None: ...


class _Prover(Protocol):
    def prove(self, until: int) -> None: ...


def run(
    name: str, shop: Instance, objective: Goal, options: Options, tuning: Tuning | None = None
) -> Answer:
    works = make_works(shop, objective)
    order, placed = first_order(works, shop.first)
    record = Standings(options, order, tuning)
    with off_the_clock(options.untimed, options.should_stop):
        _search(name, shop, objective, works, record, placed)
    return record.answer()


def prepare(name: str, shop: Instance, objective: Goal) -> None:
    """Load or compile the kernels of its run, by solving a tiny shop of its kind."""
    times = [
        [(7 * job + 3 * job**2 * machine) % 11 + 1 for machine in range(3)] for job in range(6)
    ]
    setups = [[[(5 * one + other**2) % 7 for other in range(6)] for one in range(6)]] * 3
    goal = objective if is_a_tour(shop, objective) else Objective.TOTAL_COMPLETION
    with announcing():
        run(name, Instance(times=times, setups=setups), goal, Options())


def _search(
    name: str, shop: Instance, objective: Goal, works: Works, record: Standings, placed: int
) -> None:
    is_tardiness, tuning = isinstance(objective, Tardiness), record.tuning
    threads = range(1 if name == "neh" else record.options.threads)
    annealers = [Annealer(works, record, is_tardiness, thread) for thread in threads]
    tree, has_ties = (
        Tree(works, record, annealers[0], shop.horizon),
        is_tardiness or bool(shop.previous),
    )
    tree.bound_the_root()
    if has_rules_of_a_works(shop):
        annealers[0].build(placed)
    else:
        annealers[0].offer(record.order)
        lent.first_part(shop, objective, record, annealers[0].offer)
    if name == "neh":
        return
    record.reserve = tuning.reserve * has_ties
    if lent.has_one_clock(shop, objective) and not record.over:
        lent.in_working_time(name, shop, works, record, annealers[0].offer)
    free = shop.jobs - works.fixed
    improvers: Sequence[_Improver] = annealers
    provers: list[_Prover] = [tree]
    is_provable = free <= tuning.provable_works
    if is_a_tour(shop, objective) and "tours" not in tuning.without and not record.over:
        rows, tours = make_rows(shop), TourProver(shop, record, annealers[0].offer)
        improvers = [Walker(rows, record, annealers[at].offer, at) for at in threads]
        provers, is_provable = [tours] if tours.has_a_table else [tours, tree], tours.has_a_table
    share = tuning.annealing_when_provable if is_provable else tuning.annealing
    share *= tuning.annealing_at_size if free > tuning.large_works else 1
    patience = NEVER if name == "exact" else 300_000 + 10 * free**5 * works.times.size

    def take_turns(thread: int) -> None:
        while not record.over and record.work - record.work_at_best < patience:
            length = min(max(record.work // 4, tuning.shortest_round), tuning.longest_round)
            improvers[thread].improve(record.work + int(length * share))
            for prover in provers if name == "exact" and thread == 0 else ():
                prover.prove(record.work + length // len(provers))

    record.on_every_thread(take_turns)
    record.reserve = 0
    if has_ties:
        annealers[0].settle(tuning.work_on_ties)
