"""Choosing the engine for a shop that is too large to enumerate. Importing this loads numba."""

from dataclasses import replace
from functools import partial

from noidle import Instance, Objective, Options
from noidle_search.common.goal import Goal
from noidle_search.common.kernels.watching import announcing
from noidle_search.common.record import CountedAnswer, Record
from noidle_search.common.tuning import Tuning
from noidle_search.common.turns import ProverSpec
from noidle_search.line import runs as line_runs
from noidle_search.line.dated import line_of
from noidle_search.line.rules import is_a_line
from noidle_search.line.runs.provers import provers_for as provers_for_a_line
from noidle_search.line.shop import Line
from noidle_search.tours import provers as tour_provers
from noidle_search.tours import walk as tour_walk
from noidle_search.tours.rows import is_a_tour, make_rows
from noidle_search.works import provers as works_provers
from noidle_search.works import runs as works_runs
from noidle_search.works.one_sequence import with_one_sequence
from noidle_search.works.pricing import MOST_PRICED_JOBS


def run_shop(
    name: str, shop: Instance, objective: Goal, options: Options, tuning: Tuning | None = None
) -> CountedAnswer:
    if is_a_line(shop):
        line, book = line_of(shop, objective)
        if not _needs_the_works_engine(name, line):
            answer = line_runs.run(name, line, options, book, tuning)
            if book is None:
                return answer
            return replace(answer, order=book.whole_sequence(answer.order or ()))
    return run_as_a_works(name, shop, objective, options, tuning)


def prepare_shop(name: str, shop: Instance, objective: Goal) -> None:
    """Load or compile all kernels that `run_shop` may reach."""
    if is_a_line(shop):
        line, book = line_of(shop, objective)
        line_runs.prepare(name, line, book)
        if not _needs_the_works_engine(name, line):
            return
    if shop.stages:
        _prepare_for_stages(name, shop, objective)
    else:
        _prepare_as_a_works(name, shop, objective)


def run_as_a_works(
    name: str, shop: Instance, objective: Goal, options: Options, tuning: Tuning | None = None
) -> CountedAnswer:
    """A tour is a works too, but it brings its own walk and provers."""
    tuning = tuning or Tuning()
    lineup = works_runs.Lineup(partial(_provers_for_a_works, shop, objective, tuning))
    if is_a_tour(shop, objective):
        lineup = replace(lineup, walkers=partial(_tour_walkers, shop))
    if in_series := with_one_sequence(shop):
        search = partial(run_shop, name, in_series, objective, tuning=tuning)
        lineup = replace(lineup, one_sequence=search)
    return works_runs.run(name, shop, objective, options, tuning, lineup)


def _tour_walkers(shop: Instance, record: Record) -> list[works_provers.Improver]:
    rows = make_rows(shop)
    return [tour_walk.TourAnnealer(rows, record, one) for one in range(record.options.threads)]


def _needs_the_works_engine(name: str, line: Line) -> bool:
    """Whether it is a sum with dates that no prover of a line takes, but the works' tree does."""
    is_a_dated_sum = line.dates is not None and not line.dates.worst
    if name != "exact" or not is_a_dated_sum or line.jobs > MOST_PRICED_JOBS:
        return False
    return not provers_for_a_line(line, Tuning())


def _provers_for_a_works(
    shop: Instance, objective: Goal, tuning: Tuning
) -> list[ProverSpec[works_provers.RunContext]]:
    specs: list[ProverSpec[works_provers.RunContext]] = []
    if is_a_tour(shop, objective):
        specs += tour_provers.provers_for(shop, tuning)
        if tour_provers.has_a_tree(shop, tuning):
            return specs
    return specs + works_provers.provers_for(shop, objective, tuning)


def _prepare_for_stages(name: str, shop: Instance, objective: Goal) -> None:
    if name != "neh" and (in_series := with_one_sequence(shop)):
        prepare_shop(name, in_series, objective)
    tiny = works_runs.tiny_works(has_stages=True)
    with announcing():
        works_runs.prepare_the_annealing(tiny, bool(shop.relight))
        if name == "exact" and _provers_for_a_works(shop, objective, Tuning()):
            run_as_a_works(name, tiny, Objective.TOTAL_COMPLETION, Options())


def _prepare_as_a_works(name: str, shop: Instance, objective: Goal) -> None:
    """Solve a tiny shop with each of the real shop's provers alone."""
    tiny = works_runs.tiny_works()
    goal = objective if is_a_tour(shop, objective) else Objective.TOTAL_COMPLETION
    names = frozenset(spec.name for spec in _provers_for_a_works(tiny, goal, Tuning()))
    with announcing():
        for spec in _provers_for_a_works(shop, objective, Tuning()):
            run_as_a_works(name, tiny, goal, Options(), Tuning(without=names - {spec.name}))
        works_runs.prepare_the_rest(name, shop, objective, tiny)
