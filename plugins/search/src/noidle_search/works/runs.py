"""One algorithm in the works' engine, which also takes tours and large sums with dates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from noidle import Instance, Objective, Options, Schedule, Tardiness
from noidle_search.common.goal import Goal
from noidle_search.common.kernels.arrays import NEVER
from noidle_search.common.kernels.watching import off_the_clock
from noidle_search.common.record import CountedAnswer, Record
from noidle_search.common.tuning import Tuning
from noidle_search.common.turns import ProverSpec, improve_alone, take_turns
from noidle_search.line.rules import is_a_line
from noidle_search.works import lent, one_sequence, plain, ties
from noidle_search.works.annealing import WorksAnnealer, first_sequence
from noidle_search.works.provers import Improver, RunContext, in_equal_turns, proofs_for
from noidle_search.works.shop import from_pairs, jobs_to_place, least_standstill, make_works
from noidle_search.works.stages import layout
from noidle_search.works.stages.mirror import mirrored
from noidle_search.works.standings import Standings

# So much annealing of a tiny works reaches all of its kernels.
_WORK_UP_TO_A_SHAKE = 3_000_000


@dataclass(frozen=True)
class Lineup:
    """Who takes the turns. Each is asked for only if the run gets so far."""

    provers: Callable[[], list[ProverSpec[RunContext]]]
    # Gives one walker for each thread, which then takes the annealer's place.
    walkers: Callable[[Record], Sequence[Improver]] | None = None
    # Searches the same shop with one sequence, if its stages only let the jobs overtake.
    one_sequence: Callable[[Options], CountedAnswer] | None = None


def run(
    name: str, shop: Instance, objective: Goal, options: Options, tuning: Tuning, lineup: Lineup
) -> CountedAnswer:
    search = _Search(shop, objective, options, tuning)
    with off_the_clock(options.untimed, options.should_stop):
        search.run(name, lineup)
    standstill_bound = least_standstill(search.record.excess_bound, shop.may_stand)
    answer = replace(search.record.answer(), standstill_bound=standstill_bound)
    if name == "neh" and shop.stages:
        # Jobs that start together then stand as they were dispatched.
        return replace(answer, order=search.built or answer.order)
    return answer


def tiny_works(has_stages: bool = False) -> Instance:
    """A shop to compile on. Its numbers are irregular, so that its provers get to start."""
    jobs, machines = range(6), range(3)
    times = [[(7 * job + 3 * job**2 * machine) % 11 + 1 for machine in machines] for job in jobs]
    matrix = [[(5 * one + other**2) % 7 for other in jobs] for one in jobs]
    setups = {"times": matrix, "kinds": list("abcdef"), "jobs": list("abcdef")}
    stages = list("aab") if has_stages else []
    return Instance(times=times, setups=[setups] * len(machines), stages=stages)


def prepare_the_rest(name: str, shop: Instance, objective: Goal, tiny: Instance) -> None:
    """Load or compile those kernels of the shop's run that a run on the `tiny` works lacks."""
    if is_a_line(shop):
        works = make_works(tiny, Objective.TOTAL_COMPLETION)
        sequence, _ = first_sequence(works, ())
        plain.PlainAnnealer(works, Standings(Options(), works, sequence), 0).wander(0, 1.0)
        lent.prepare_holding_back(shop)
    elif name != "neh" and lent.has_one_clock(shop, objective):
        lent.prepare_working_time(name, shop, make_works(shop, objective))
    if name != "neh" and shop.relight:
        prepare_the_annealing(tiny, has_kilns=True)


def prepare_the_annealing(tiny: Instance, has_kilns: bool) -> None:
    if has_kilns:
        tiny = tiny.model_copy(update={"relight": (1,) * tiny.machines})
    works = make_works(tiny, Objective.MAKESPAN)
    sequence, placed = first_sequence(works, ())
    record = Standings(Options(), works, sequence)
    annealer = WorksAnnealer(works, record, is_tardiness=False, thread=0)
    annealer.build(placed)
    annealer.offer(record.sequence)
    annealer.improve(_WORK_UP_TO_A_SHAKE)
    ties.load_kernels(works, record)


class _Search:
    def __init__(self, shop: Instance, objective: Goal, options: Options, tuning: Tuning) -> None:
        self._shop, self._objective = shop, objective
        self._works = make_works(shop, objective)
        sequence, self._placed = first_sequence(self._works, shop.first)
        self._image = mirrored(shop, objective)
        self.record = Standings(options, self._works, sequence, tuning)
        self.built: list[int] = []  # NEH's sequence

    def run(self, name: str, lineup: Lineup) -> None:
        shop, record = self._shop, self.record
        annealer = self._annealer(0)
        record.judge = annealer.offer
        line_search = None
        if is_a_line(shop):
            record.judge(record.sequence)
            line_search = lent.search_as_a_line_first(shop, self._objective, record)
            lent.hold_back(shop, self._works, record)
        if shop.previous_queues and shop.stages and name != "neh":
            annealer.offer_with_free_stops(layout.from_queues(self._works, shop.previous_queues))
        proofs = proofs_for(self._works, record, shop.horizon)
        proofs.bound_the_root()
        if line_search is None:
            self.built = annealer.build(self._placed).tolist()
            self._enter_as_bare(self.built)
        if name == "neh":
            return
        if lineup.one_sequence is not None and not record.over:
            one_sequence.search_first(lineup.one_sequence, self._works, record)
        ties.load_kernels(self._works, record)
        has_ties = isinstance(self._objective, Tardiness) or bool(
            shop.previous or shop.previous_queues or shop.may_stand or shop.relight
        )
        if has_ties:
            record.reserve = record.tuning.reserve
        if lent.has_one_clock(shop, self._objective) and not record.over:
            lent.in_working_time(name, shop, self._works, record)
        if not record.over:
            self._take_turns(
                name,
                lineup,
                RunContext(record, self._improvers(lineup, annealer, line_search), proofs),
            )
        record.reserve = 0
        ties.drop_needless_stops(self._works, record)
        figures_before = record.figures
        if name == "exact":
            proofs.settle(record.tuning.work_on_ties)
        if has_ties:
            ties.break_ties(annealer, record)
        if record.figures != figures_before:
            ties.drop_needless_stops(self._works, record)

    def _enter_as_bare(self, sequence: list[int]) -> None:
        """With the queues and stops that anyone gets who passes this sequence alone to noidle."""
        shop, record = self._shop, self.record
        if not (shop.relight or shop.stages):
            record.judge(np.array(sequence))
            return
        # `from_sequence` takes jobs by name, and would not find one that ends in a blank.
        numbers = tuple(map(str, range(shop.jobs)))
        schedule = Schedule.from_sequence(shop.model_copy(update={"job_names": numbers}), sequence)
        stops = from_pairs(self._works, schedule.stops)
        if shop.stages:
            record.judge_queues(schedule.queues, stops)
        else:
            record.judge(np.array(sequence), stops)

    def _annealer(self, thread: int) -> WorksAnnealer:
        return WorksAnnealer(
            self._works, self.record, isinstance(self._objective, Tardiness), thread, self._image
        )

    def _improvers(
        self, lineup: Lineup, first_annealer: WorksAnnealer, line_search: lent.LineSearch | None
    ) -> Sequence[Improver]:
        """One for each thread. A sum without the rules of a works comes with a `line_search`."""
        record = self.record
        threads = range(record.options.threads)
        if lineup.walkers is not None:
            return lineup.walkers(record)
        if line_search is None:
            return [first_annealer, *(self._annealer(thread) for thread in threads[1:])]
        if self._shop.jobs < record.tuning.fewest_annealed:
            return [lent.Walker(line_search, thread) for thread in threads]
        return [plain.PlainAnnealer(self._works, record, thread) for thread in threads]

    def _take_turns(self, name: str, lineup: Lineup, context: RunContext) -> None:
        record, jobs = self.record, jobs_to_place(self._works)
        if name == "exact":
            for_ties = record.reserve, record.longest_reserve
            if lineup.walkers is None:
                _keep_the_last_part(record, jobs)
            take_turns(context, in_equal_turns(lineup.provers(), record.tuning))
            record.reserve, record.longest_reserve = for_ties
            patience = NEVER
        else:
            patience = 3_000_000 + 10 * jobs**5 * self._works.times.size
        improve_alone(context, patience)


def _keep_the_last_part(record: Record, jobs: int) -> None:
    """While a proof is likely, the heuristics get little. They catch up if it does not come."""
    tuning, options = record.tuning, record.options
    if jobs > tuning.provable_works or options.threads > 1:
        return
    need = (jobs / tuning.provable_works) ** 5
    part = tuning.last_part
    if options.work_limit:
        part = min(part, need * tuning.last_work / options.work_limit)
    seconds_for_ties = record.longest_reserve if record.reserve else 0
    record.reserve += part
    record.longest_reserve = seconds_for_ties + need * tuning.last_seconds
