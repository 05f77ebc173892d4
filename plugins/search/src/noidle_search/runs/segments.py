"""Who searches a line on which some machines may idle."""

from functools import partial

import numpy as np

from noidle import Options
from noidle_search.bounds.flows import Flows
from noidle_search.bounds.paths import paths_of, tuned_flows
from noidle_search.bounds.sorting import raise_by_sorting
from noidle_search.heuristics.beams.guides import CompletionGuides, Guides, MakespanGuides
from noidle_search.heuristics.beams.segments import SegmentBeams
from noidle_search.heuristics.improver import Improver
from noidle_search.kernels.arrays import NEVER
from noidle_search.line import Line
from noidle_search.nodes.segments.node import MOST_JOBS_WITH_A_TAIL
from noidle_search.nodes.segments.shop import SegmentShop, make_shop, strip_type
from noidle_search.proving.tree.prover import Prover
from noidle_search.proving.tree.segments import SegmentDiver
from noidle_search.record import Record
from noidle_search.turns import LONGEST_ROUND, Rival, improve, improve_and_prove, rivals_for

_HEAD_START = 2
_DASH_WORK = 300_000
_LEAN_TO_THE_BACK = 0.7
# The bound has all but stopped by then, while wider beams still gain.
_SHARE_WHEN_HOPELESS = 4
# From here on, tuning the root takes long enough that a first order should not wait for it.
_SLOW_ROOT_JOBS = 100
# Jobs squared times rows: the work of a Lagrangian step, and a quarter of the tree's bytes.
_MOST_CELLS = 2**23


def search(record: Record, line: Line, improvers: list[Improver], prove: bool) -> None:
    """Give the improvers their beams, and with `prove`, go on until the run is over."""
    shop = make_shop(line, strip_type(line))
    root = _relax(record, line, shop, improvers) if line.tail else None
    prover = None
    if prove and not record.over and (root or not line.tail):
        prover = Prover(record, partial(SegmentDiver, shop, root))
        prover.dash(_DASH_WORK)
    if not line.tail and not record.over:
        _guide(improvers, shop, MakespanGuides(shop))
    if prover is not None and not record.over:
        _first_beams(record, shop, improvers)
        rivals = rivals_for(record, line)
        if shop.probes:
            # Where the last due dates decide, the tree has to begin at the back.
            divers = partial(SegmentDiver, shop._replace(back_weight=_LEAN_TO_THE_BACK), None)
            rivals.append(Rival(record, partial(Prover, record, divers, True), 0.5, least=0.15))
        improve_and_prove(record, improvers, prover, NEVER, rivals, _SHARE_WHEN_HOPELESS)


def _relax(
    record: Record, line: Line, shop: SegmentShop, improvers: list[Improver]
) -> Flows | None:
    """Bound the root and guide the beams by it. None if the shop is too large for the tree."""
    fits = line.jobs <= MOST_JOBS_WITH_A_TAIL and line.jobs * shop.times.size <= _MOST_CELLS
    if line.jobs >= _SLOW_ROOT_JOBS or not fits:
        blend = raise_by_sorting(record, line)
        if not record.over:
            _guide(improvers, shop, CompletionGuides(shop, paths_of(shop, blend)))
            _first_beams(record, shop, improvers)
    if record.over or not fits:
        return None
    root, paths = tuned_flows(record, shop)
    _guide(improvers, shop, CompletionGuides(shop, paths))
    return root


def _guide(improvers: list[Improver], shop: SegmentShop, guides: Guides) -> None:
    for improver in improvers:
        improver.add_beams(SegmentBeams(shop, guides))


def _first_beams(record: Record, shop: SegmentShop, improvers: list[Improver]) -> None:
    """The tree is slow to find what a few narrow beams find at once."""
    work = _HEAD_START * shop.times.size * len(shop.times)
    improve(record, improvers, min(work, LONGEST_ROUND))


def prepare(line: Line, tiny: Line, prove: bool) -> None:
    shop, record, root = make_shop(tiny, strip_type(line)), Record(Options(work_limit=1), 0), None
    if line.tail:
        root, paths = tuned_flows(record, shop)
    beams = SegmentBeams(shop, CompletionGuides(shop, paths) if line.tail else MakespanGuides(shop))
    beams.start(1, record, np.random.default_rng(0))
    beams.sweep(0)
    if prove:
        diver = SegmentDiver(shop, root)
        diver.dive(diver.new_table(1, 1), 0)
