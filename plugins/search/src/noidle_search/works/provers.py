"""The table of provers for a works, and how any provers of a works share its rounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

from noidle import Instance, Objective, Tardiness
from noidle_search.common.tuning import Tuning
from noidle_search.common.turns import Lead, ProverSpec, Proving, Threads, applying
from noidle_search.works.shop import Works, jobs_to_place, make_works
from noidle_search.works.stage_proofs.tree import StageProofs, has_a_tree
from noidle_search.works.standings import Standings
from noidle_search.works.tree import Tree


class Improver(Protocol):
    def improve(self, until: int) -> None:
        """Look for better sequences until the run's work reaches `until`."""


class Proofs(Protocol):
    """What a run proves before its turns, in them, and after them."""

    def bound_the_root(self) -> None: ...

    def new_prover(self, in_line_order: bool) -> Proving:
        """`in_line_order` chooses between the two trees for stages."""

    def settle(self, work: int) -> None: ...


@dataclass(frozen=True)
class RunContext:
    record: Standings
    improvers: Sequence[Improver]  # one for each thread
    proofs: Proofs  # whose root is bounded already

    def improve(self, work: int, beams: bool = True, thread: int | None = None) -> None:
        """A works has no beams, so `beams` changes nothing."""
        until = self.record.work + work
        if thread is None:
            self.record.on_every_thread(lambda one: self.improvers[one].improve(until))
        else:
            self.improvers[thread].improve(until)


def proofs_for(works: Works, record: Standings, horizon: int) -> Proofs:
    if works.has_stages:
        return StageProofs(works, record, horizon)
    return Tree(works, record, horizon)


def provers_for(
    shop: Instance, objective: Objective | Tardiness, tuning: Tuning
) -> list[ProverSpec[RunContext]]:
    if shop.stages:
        return applying(_provers_for_stages(make_works(shop, objective), tuning), tuning)
    jobs = shop.jobs - len(shop.first)
    if jobs <= tuning.provable_works:
        heuristics = tuning.heuristics_when_provable
    elif jobs > tuning.large_works:
        heuristics = tuning.heuristics_at_size
    elif shop.hours and objective in (Objective.TOTAL_COMPLETION, Tardiness.TOTAL):
        heuristics = tuning.heuristics_with_nights
    else:
        heuristics = tuning.heuristics_in_a_works
    specs: list[ProverSpec[RunContext]] = [
        ProverSpec("works", applies=True, build=_prover, lead=Lead(heuristics))
    ]
    return applying(specs, tuning)


def _provers_for_stages(works: Works, tuning: Tuning) -> list[ProverSpec[RunContext]]:
    jobs = jobs_to_place(works)
    applies, is_provable = has_a_tree(len(works.times), jobs), jobs <= tuning.provable_stages
    if is_provable:
        lead = Lead(tuning.heuristics_when_provable)
    elif jobs <= tuning.provable_works:
        lead = Lead(tuning.heuristics_in_a_works)
    else:
        lead = Lead(tuning.heuristics_at_size)
    by_failures: ProverSpec[RunContext] = ProverSpec(
        "stages",
        applies=applies,
        build=_prover,
        start=lambda context: jobs**3 * tuning.annealing_before_stages,
        lead=lead,
    )
    in_line_order = replace(
        by_failures,
        name="stages in line order",
        applies=applies and is_provable,
        build=partial(_prover, in_line_order=True),
    )
    return [by_failures, in_line_order]


def _prover(context: RunContext, in_line_order: bool = False) -> Proving:
    return context.proofs.new_prover(in_line_order)


def in_equal_turns(
    specs: list[ProverSpec[RunContext]], tuning: Tuning
) -> list[ProverSpec[RunContext]]:
    """The provers split each round. The heuristics get the least share that any of them grants."""
    if not specs:
        return []
    least, most = min(spec.lead.heuristics for spec in specs)
    lead = Lead(
        heuristics=(least * len(specs), most * len(specs)),
        round_part=tuning.round_of_a_works / len(specs),
        threads=Threads.FIRST_PROVES,
    )
    return [replace(spec, lead=lead) for spec in specs]
