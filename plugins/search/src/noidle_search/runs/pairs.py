"""Who searches a line whose machines are all no-idle."""

from functools import partial

import numpy as np

from noidle import Options
from noidle_search.bounds.relaxation import cost_scale, make_relaxation
from noidle_search.bounds.root import relax_root, tuned_relaxation
from noidle_search.bounds.sorting import raise_by_sorting
from noidle_search.heuristics.beams.pairs import PairBeams
from noidle_search.heuristics.improver import Improver
from noidle_search.kernels.arrays import NEVER
from noidle_search.line import Line
from noidle_search.nodes.pairs.node import make_bench, make_nodes
from noidle_search.nodes.pairs.shop import make_shop
from noidle_search.proving.halves.boxes import Halves, compile_kernels
from noidle_search.proving.halves.frame import applies_to
from noidle_search.proving.tree.pairs import PairDiver, has_many_machines
from noidle_search.proving.tree.prover import Prover
from noidle_search.record import Record
from noidle_search.turns import (
    LONGEST_ROUND,
    improve,
    improve_and_prove,
    prove_by_halves,
    rivals_for,
    tree_as_rival,
)

_HEAD_START = 20
# The tree alone proves small shops before the halves have tuned their multipliers.
_FEWEST_JOBS_FOR_HALVES = 12
_WORK_BEFORE_HALVES = 2_000_000


def search(record: Record, line: Line, improvers: list[Improver], prove: bool) -> None:
    """Give the improvers their beams, and with `prove`, go on until the run is over."""
    dtype = _tree_type(line)
    scale = cost_scale(line.times, dtype) if line.tail else 0
    if line.tail and not scale:
        raise_by_sorting(record, line)
    # On the largest shops each step of setting up takes a noticeable time.
    if record.over:
        return
    shop = make_shop(line, dtype)
    root = tuned_relaxation(record, shop, scale) if line.tail else None
    # Without the Lagrangian bound, a beam for total completion time is too short-sighted.
    beams = [PairBeams(shop, root) for _ in improvers if scale or not line.tail]
    for improver, own in zip(improvers, beams, strict=False):
        improver.add_beams(own)
    if not prove:
        return
    # A few narrow beams first: the search is slow to find what they find at once.
    improve(record, improvers, min(_HEAD_START * shop.head.size * line.jobs, 5 * LONGEST_ROUND))
    if record.over:
        return
    new_diver = partial(PairDiver, shop, root)
    if root is not None and _has_halves(line):
        prover = Prover(record, new_diver, frugal=True)
        improve_and_prove(record, improvers, prover, record.work + _WORK_BEFORE_HALVES)
        if not record.over:
            tree = tree_as_rival(record, prover, float(has_many_machines(shop)))
            rivals = [tree, *rivals_for(record, line, frugal=True)]
            prove_by_halves(record, improvers, beams, rivals, Halves(record, line.times, root))
    else:
        improve_and_prove(
            record, improvers, Prover(record, new_diver), NEVER, rivals_for(record, line)
        )


def _has_halves(line: Line) -> bool:
    times, large = line.times, line.jobs >= _FEWEST_JOBS_FOR_HALVES
    return bool(line.tail) and large and applies_to(times) and cost_scale(times, np.int64) > 0


def _tree_type(line: Line) -> type:
    """64 bits also where only they leave room for the Lagrangian bound."""
    if line.tail and cost_scale(line.times, np.int64) and not cost_scale(line.times, np.int32):
        return np.int64
    return line.dtype


def prepare(line: Line, tiny: Line, prove: bool) -> None:
    shop = make_shop(tiny, _tree_type(line))
    root = make_relaxation(shop, 0) if line.tail else None
    if root is not None:
        relax_root(shop, make_bench(shop), root, make_nodes(shop, 1), 0, 0)
    beams = PairBeams(shop, root)
    beams.start(1, Record(Options(), 0), np.random.default_rng(0))
    beams.sweep(0)
    if prove:
        diver = PairDiver(shop, root)
        diver.dive(diver.new_table(1, 1), 0)
        if _has_halves(line):
            compile_kernels(line.times)
