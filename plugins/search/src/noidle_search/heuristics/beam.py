"""Beam search over the two-ended tree.

Many children tie on the bound, so the guide adds what is likely still to come: a machine pair
whose running sum of d is close under its peak, at either end, will probably have to raise it.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.bounds.relaxation import Relaxation, borrow_root, step_work, tighten
from noidle_search.kernels.arrays import JOB, NEVER, Array, as_variable
from noidle_search.kernels.compiling import kernel, step
from noidle_search.kernels.lanes import converted, filled, maximum, total
from noidle_search.nodes.dominance import Table, is_dominated, make_table
from noidle_search.nodes.node import (
    FRONT,
    IN_FRONT,
    Bench,
    Nodes,
    after_fixing,
    bound_children,
    choose_end,
    make_bench,
    make_child,
    make_nodes,
    set_free,
    settle,
)
from noidle_search.nodes.shop import Shop

# Entries of `Beam.counters`. WAITING nodes of the layer at DEPTH are still to be expanded.
DEPTH, WAITING, KEPT, CUTOFF, FOUND, NODES = range(6)
_REAL = np.zeros(0, np.float32)
_TABLE_BYTES = 16 * 2**20
_BEAM_BYTES = 64 * 2**20


class Beam(NamedTuple):
    """Layers take turns in the two halves of `nodes`; its last node mirrors the bench."""

    nodes: Nodes
    bench: Bench
    table: Table
    guides: Array  # [slot]: a heap of the next layer's candidates, the worst on top
    moves: Array  # [depth, slot]: (parent slot * 2 + end) << 16 | job
    best: Array
    counters: Array
    margin: float  # room under the peak that counts as safe
    caution: float  # the guide's weight on the lack of room


def widest_beam(shop: Shop) -> int:
    jobs = len(shop.last)
    return max(_BEAM_BYTES // (8 * jobs + 6 * shop.head[:, 0].nbytes + jobs // 2 + 100), 1)


def start_beam(shop: Shop, width: int, cutoff: int, margin: float, caution: float) -> Beam:
    jobs, nodes = len(shop.last), make_nodes(shop, 2 * width + 1)
    counters = np.array([0, 1, 0, cutoff, NEVER, 0], np.int64)
    margin *= shop.mean_time
    return Beam(
        nodes,
        make_bench(shop),
        make_table(nodes, 8 * width, _TABLE_BYTES),
        np.zeros(width),
        np.empty((jobs, width), np.int64),
        np.zeros(jobs, JOB),
        counters,
        margin,
        shop.weight * caution / margin,
    )


def is_over(beam: Beam) -> bool:
    return not (beam.counters[WAITING] or beam.counters[KEPT])


@kernel
def sweep(shop: Shop, beam: Beam, relax: Relaxation | None, quota: int) -> int:
    """Go on for about `quota` units of work, and return the work done."""
    counters, width, work = beam.counters, len(beam.guides), 0
    while work < quota and (counters[WAITING] or counters[KEPT]):
        if counters[WAITING]:
            counters[WAITING] -= 1
            work += _expand(shop, beam, relax, counters[WAITING])
            continue
        depth = counters[DEPTH]
        for slot in range(counters[KEPT]):
            move = beam.moves[depth, slot]
            parent, child = depth % 2 * width + (move >> 17), (depth + 1) % 2 * width + slot
            make_child(shop, beam.nodes, parent, child, JOB(move & 0xFFFF), move >> 16 & 1)
        counters[DEPTH], counters[WAITING], counters[KEPT] = depth + 1, counters[KEPT], 0
    return work


@step
def _expand(shop: Shop, beam: Beam, relax: Relaxation | None, slot: int) -> int:
    counters, bench, jobs = beam.counters, beam.bench, len(beam.best)
    depth, cutoff, one_pass = counters[DEPTH], counters[CUTOFF], len(shop.head) * len(beam.best)
    node = depth % 2 * len(beam.guides) + slot
    counters[NODES] += 1
    work = 2 * one_pass + 100 + _move_bench(shop, bench, beam.nodes, node)
    settled = settle(shop, bench, beam.nodes, node)
    if settled >= cutoff or is_dominated(beam.table, beam.nodes, node, shop.weight):
        return work
    if depth == jobs:
        counters[CUTOFF] = counters[FOUND] = settled
        _trace(beam, slot)
        return work
    bound_children(shop, bench, beam.nodes, node, settled, cutoff)
    if relax is not None and relax.scale and jobs - depth > 2:
        borrow_root(relax, beam.nodes.counts[node, IN_FRONT], jobs - depth)
        one = as_variable(1)
        tighten(shop, bench, relax, beam.nodes, node, one, settled, cutoff, one, one)
        work += step_work(shop, jobs - depth)
    end = choose_end(bench, cutoff, 1.0)
    for job in shop.shortest_first:
        bound = bench.bounds[end, job]
        if bound < cutoff and (counters[KEPT] < len(beam.guides) or bound < beam.guides[0]):
            guide = bound + beam.caution * _danger(shop, beam.nodes, node, job, end, beam.margin)
            _offer(beam, guide, (2 * slot + end) << 16 | job)
            work += 4 * len(shop.head)
    return work + 8 * one_pass


@step
def _move_bench(shop: Shop, bench: Bench, nodes: Nodes, node: int) -> int:
    """Free and fix the jobs in which this node differs from the last one."""
    mirror, words, work = len(nodes.sets) - 1, nodes.sets.shape[1] // 2, 0
    for word in range(words):
        fixed = nodes.sets[node, word] | nodes.sets[node, words + word]
        changed = fixed ^ nodes.sets[mirror, word]
        nodes.sets[mirror, word] = fixed
        for bit in range(64 if changed else 0):
            if changed >> bit & 1:
                set_free(shop, bench, JOB(64 * word + bit), not fixed >> bit & 1)
                work += shop.slots.shape[1]
    return work


@step
def _danger(shop: Shop, nodes: Nodes, node: int, job: int, end: int, margin: float) -> float:
    """The sum, over both ends and all pairs, of the squared lack of room after this move."""
    real = filled(_REAL, margin)
    danger = filled(real, 0)
    for block in range(len(shop.head)):
        before, after, peak = after_fixing(shop, nodes, node, block, job, end)
        front = maximum(real - converted(real, peak - before), filled(real, 0))
        back = maximum(real - converted(real, peak - after), filled(real, 0))
        danger = danger + front * front + back * back
    return float(total(danger))


@step
def _offer(beam: Beam, guide: float, move: int) -> None:
    guides, moves, depth, kept = beam.guides, beam.moves, beam.counters[DEPTH], beam.counters[KEPT]
    if kept < len(guides):
        at = kept
        beam.counters[KEPT] += 1
        while at and guides[(at - 1) >> 1] < guide:
            guides[at], moves[depth, at] = guides[(at - 1) >> 1], moves[depth, (at - 1) >> 1]
            at = (at - 1) >> 1
    elif guide < guides[0]:
        at, child = 0, 1
        while child < kept:
            child += child + 1 < kept and guides[child + 1] > guides[child]
            if guides[child] <= guide:
                break
            guides[at], moves[depth, at] = guides[child], moves[depth, child]
            at, child = child, 2 * child + 1
    else:
        return
    guides[at], moves[depth, at] = guide, move


@step
def _trace(beam: Beam, slot: int) -> None:
    """Follow a leaf's moves back to the root, filling the order from the middle outwards."""
    jobs = len(beam.best)
    front = back = beam.nodes.counts[jobs % 2 * len(beam.guides) + slot, IN_FRONT]
    for depth in range(jobs - 1, -1, -1):
        move = beam.moves[depth, slot]
        slot = move >> 17
        if move >> 16 & 1 == FRONT:
            front -= 1
            beam.best[front] = move & 0xFFFF
        else:
            beam.best[back] = move & 0xFFFF
            back += 1
