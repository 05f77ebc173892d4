"""The three algorithms, put together from the improver and the provers."""

import sys
from typing import Any

import numpy as np
from numba.core import event

from noidle import Answer, Instance, Objective, Options
from noidle_search.bounds.johnson import lower_bound
from noidle_search.bounds.relaxation import cost_scale, make_relaxation
from noidle_search.bounds.root import relax_root, tuned_relaxation
from noidle_search.bounds.sorting import raise_by_sorting
from noidle_search.heuristics import beam, walk
from noidle_search.heuristics.improver import Improver
from noidle_search.heuristics.insertion import lay_out
from noidle_search.kernels.arrays import NEVER, lane_type
from noidle_search.line import Line, describe
from noidle_search.nodes.dominance import make_table
from noidle_search.nodes.shop import make_shop
from noidle_search.proving.halves.boxes import Halves, compile_kernels
from noidle_search.proving.halves.frame import applies_to
from noidle_search.proving.tree import dive
from noidle_search.proving.tree.prover import Prover
from noidle_search.record import Record
from noidle_search.turns import LONGEST_ROUND, improve, improve_and_prove, prove_by_halves

_HEAD_START = 20
# The tree alone proves small shops before the halves have tuned their multipliers.
_FEWEST_JOBS_FOR_HALVES = 12
_WORK_BEFORE_HALVES = 2_000_000


def run(name: str, instance: Instance, objective: Objective, options: Options) -> Answer:
    line = describe(instance, objective)
    record, layout = Record(options, lower_bound(line)), lay_out(line)
    Improver(record, line, layout, 0).build()
    if name == "neh" or record.over:
        return record.answer()
    improvers = [Improver(record, line, layout, thread) for thread in range(options.threads)]
    if not instance.mixed:
        _use_the_tree(record, line, improvers, prove=name == "exact")
    # On a small shop the heuristics have seen all they will ever see long before any limit.
    patience = 300_000 + instance.jobs**6 * instance.machines
    while not record.over and record.work - record.work_at_best < patience:
        improve(record, improvers, min(max(record.work, 100_000), LONGEST_ROUND))
    return record.answer()


def _use_the_tree(record: Record, line: Line, improvers: list[Improver], prove: bool) -> None:
    """Give the improvers their beams, and with `prove`, go on until the run is over."""
    times, dtype = line.times, _tree_type(line)
    scale = cost_scale(times, dtype) if line.tail else 0
    if line.tail and not scale:
        raise_by_sorting(record, times)
    # On the largest shops each step of setting up takes a noticeable time.
    if record.over:
        return
    shop = make_shop(line, dtype)
    root = tuned_relaxation(record, shop, scale) if line.tail else None
    # Without the Lagrangian bound, a beam for total completion time is too short-sighted.
    for improver in improvers if scale or not line.tail else ():
        improver.add_beam(shop, root)
    if not prove:
        return
    # A few narrow beams first: the search is slow to find what they find at once.
    improve(record, improvers, min(_HEAD_START * shop.head.size * len(times[0]), 5 * LONGEST_ROUND))
    if record.over:
        return
    if root is not None and _has_halves(line):
        prover = Prover(record, shop, root, lean=True)
        improve_and_prove(record, improvers, prover, record.work + _WORK_BEFORE_HALVES)
        if not record.over:
            prove_by_halves(record, improvers, prover, Halves(record, times, root))
    else:
        improve_and_prove(record, improvers, Prover(record, shop, root, lean=False), NEVER)


def _has_halves(line: Line) -> bool:
    times, large = line.times, line.jobs >= _FEWEST_JOBS_FOR_HALVES
    return bool(line.tail) and large and applies_to(times) and cost_scale(times, np.int64) > 0


def _tree_type(line: Line) -> type:
    """64 bits also where only they leave room for the Lagrangian bound."""
    times = line.times
    if line.tail and cost_scale(times, np.int64) and not cost_scale(times, np.int32):
        return np.int64
    return lane_type(times)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Speaks when numba really compiles, and not when it loads from the cache."""

    spoken = False

    def on_start(self, started: Any) -> None:
        if not self.spoken and started.data["dispatcher"].py_func.__module__.startswith(
            __package__
        ):
            self.spoken = True
            print(
                "compiling the search kernels for this kind of run; this happens once",
                file=sys.stderr,
            )

    def on_end(self, ended: Any) -> None:
        pass


def prepare(name: str, instance: Instance, objective: Objective) -> None:
    """Load or compile just the kernels of this run, by calling them on a shop of one job."""
    line = describe(instance, objective)
    time = 1 if lane_type(line.times) is np.int32 else 2**40
    tiny = describe(Instance(times=[[time, time]]), objective)
    shop = make_shop(tiny, _tree_type(line))
    with event.install_listener("numba:compile", _Announcer()):
        walk.advance(walk.start_walk(tiny, lay_out(tiny), (0,)), 0, True)
        if name == "neh" or instance.mixed:
            return
        diver, relax = dive.make_diver(shop), make_relaxation(shop, 0) if line.tail else None
        if relax is not None:
            relax_root(shop, diver.bench, relax, diver.nodes, 0, 0)
        beam.sweep(shop, beam.start_beam(shop, 1, 0, 1.0, 1.0), relax, 0)
        if name == "exact":
            dive.dive(shop, diver, make_table(diver.nodes, 1, 1), relax, 0)
            if _has_halves(line):
                compile_kernels(line.times)
