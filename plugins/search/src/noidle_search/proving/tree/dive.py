"""Depth-first branch and bound from both ends, which can pause at any node and be split."""

from typing import NamedTuple

import numpy as np

from noidle_search.bounds.relaxation import Relaxation, inherit, step_work, tighten
from noidle_search.bounds.root import ROOT_STEPS
from noidle_search.kernels.arrays import JOB, NEVER, Array
from noidle_search.kernels.compiling import kernel, step
from noidle_search.nodes.dominance import Table, is_dominated
from noidle_search.nodes.node import (
    FRONT,
    IN_BACK,
    IN_FRONT,
    Bench,
    Nodes,
    bound_children,
    choose_end,
    make_bench,
    make_child,
    make_nodes,
    set_free,
    settle,
)
from noidle_search.nodes.shop import Shop
from noidle_search.proving.tree.exchange import rule_out_reorderable

# Entries of `Diver.counters`. LEVEL is -1 when there is nothing left to do.
LEVEL, FRESH, CUTOFF, FOUND, NODES = range(5)
# Columns of `Diver.levels`: the children still to visit, their end, and the job that led here.
NEXT, STOP, END, ENTERED = range(4)
# With fewer free jobs, branching is cheaper than the Lagrangian bound.
_FEWEST_TO_RELAX = 8
_MOST_STEPS = 30
_MOST_WORK_A_NODE = 1_000_000
# Under that bound, the back's children grow smaller subtrees than their bounds suggest.
_LEAN_TO_THE_BACK = 1.4


class Diver(NamedTuple):
    """Looks for an order under CUTOFF."""

    nodes: Nodes
    bench: Bench
    levels: Array
    children: Array  # every level's children, best first, one level after another
    order: Array  # the fixed jobs in their places
    best: Array  # the order of value FOUND
    counters: Array


def make_diver(shop: Shop) -> Diver:
    jobs = len(shop.last)
    counters = np.zeros(5, np.int64)
    counters[[LEVEL, FOUND]] = -1, NEVER
    return Diver(
        make_nodes(shop, jobs + 1),
        make_bench(shop),
        levels=np.zeros((jobs + 1, 4), np.int64),
        children=np.empty(jobs * (jobs + 1) // 2, JOB),
        order=np.zeros(jobs, JOB),
        best=np.zeros(jobs, JOB),
        counters=counters,
    )


def share_work(donor: Diver, idle: Diver) -> bool:
    """Give the idle diver every other child of the donor's shallowest open level."""
    depth = donor.counters[LEVEL]
    waiting = np.flatnonzero(
        donor.levels[: max(depth, 0), NEXT] < donor.levels[: max(depth, 0), STOP]
    )
    if not len(waiting):
        return False
    level = waiting[0]
    start, stop = donor.levels[level, [NEXT, STOP]]
    given, kept = donor.children[start:stop:2].copy(), donor.children[start + 1 : stop : 2].copy()
    donor.levels[level, NEXT] = stop - len(kept)
    donor.children[stop - len(kept) : stop] = kept
    for source, target in zip(
        (*donor.nodes, donor.levels), (*idle.nodes, idle.levels), strict=True
    ):
        target[: depth + 1] = source[: depth + 1]
    idle.bench.free[:], idle.bench.flat[:], idle.order[:] = (
        donor.bench.free,
        donor.bench.flat,
        donor.order,
    )
    # The taker climbs back from the donor's depth, finding nothing to do until this level.
    idle.levels[: depth + 1, NEXT] = idle.levels[: depth + 1, STOP]
    idle.levels[level, NEXT] = stop - len(given)
    idle.children[stop - len(given) : stop] = given
    idle.counters[[LEVEL, FRESH]] = depth, False
    return True


@kernel
def dive(shop: Shop, diver: Diver, table: Table, relax: Relaxation | None, quota: int) -> int:
    """Go on for about `quota` units of work, and return the work done.

    `relax` is None for makespan, which spares compiling what only total completion time needs.
    """
    counters, levels, work = diver.counters, diver.levels, 0
    while work < quota and counters[LEVEL] >= 0:
        level = counters[LEVEL]
        if counters[FRESH]:
            counters[FRESH] = False
            work += _expand(shop, diver, table, relax, level)
        elif levels[level, NEXT] < levels[level, STOP]:
            _descend(shop, diver, level)
        else:
            if level:
                set_free(shop, diver.bench, levels[level, ENTERED], True)
            counters[LEVEL] -= 1
    return work


@step
def _descend(shop: Shop, diver: Diver, level: int) -> None:
    levels, counts, jobs = diver.levels, diver.nodes.counts, len(diver.order)
    job, end = diver.children[levels[level, NEXT]], levels[level, END]
    levels[level, NEXT] += 1
    make_child(shop, diver.nodes, level, level + 1, job, end)
    set_free(shop, diver.bench, job, False)
    diver.order[counts[level, IN_FRONT] if end == FRONT else jobs - 1 - counts[level, IN_BACK]] = (
        job
    )
    levels[level + 1, ENTERED] = job
    diver.counters[LEVEL], diver.counters[FRESH] = level + 1, True


@step
def _expand(shop: Shop, diver: Diver, table: Table, relax: Relaxation | None, level: int) -> int:
    """Bound the node and list its children; return the work done."""
    nodes, bench, counters, levels = diver.nodes, diver.bench, diver.counters, diver.levels
    free, cutoff, lean = len(diver.order) - level, counters[CUTOFF], 1.0
    one_pass = len(shop.head) * len(diver.order)
    levels[level, NEXT] = levels[level, STOP] = levels[level - 1, STOP] if level else 0
    counters[NODES] += 1
    settled = settle(shop, bench, nodes, level)
    if free == 0:
        _reach_leaf(diver, settled)
        return one_pass
    if level > 1 and is_dominated(table, nodes, level, shop.weight):
        return 2 * one_pass + 100
    bound, work = bound_children(shop, bench, nodes, level, settled, cutoff), 8 * one_pass + 200
    if relax is not None and relax.scale and bound < cutoff:
        lean = _LEAN_TO_THE_BACK
        rule_out_reorderable(shop, bench, nodes, level, diver.order, cutoff, relax.scratch)
        work += 4 * len(shop.head) * level * (1 + free // 8)
        if free >= _FEWEST_TO_RELAX:
            if level:
                inherit(
                    relax, level - 1, nodes.counts[level, IN_FRONT], free, levels[level - 1, END]
                )
            each = step_work(shop, free)
            steps, age = min(1 + _MOST_WORK_A_NODE // each, _MOST_STEPS), 0 if level else ROOT_STEPS
            relaxed, steps = tighten(
                shop, bench, relax, nodes, level, level, settled, cutoff, steps, age
            )
            bound, work = max(bound, relaxed), work + steps * each
    if bound < cutoff:
        _list_children(diver, level, choose_end(bench, cutoff, lean))
    return work


@step
def _reach_leaf(diver: Diver, value: int) -> None:
    counters = diver.counters
    if value < counters[CUTOFF]:
        counters[CUTOFF] = counters[FOUND] = value
        for position in range(len(diver.order)):
            diver.best[position] = diver.order[position]


@step
def _list_children(diver: Diver, level: int, end: int) -> None:
    bounds, children, counters = diver.bench.bounds, diver.children, diver.counters
    start = stop = diver.levels[level, NEXT]
    for job in range(len(diver.order)):
        if bounds[end, job] >= counters[CUTOFF]:
            continue
        at = stop
        while at > start and bounds[end, children[at - 1]] > bounds[end, job]:
            children[at] = children[at - 1]
            at -= 1
        children[at] = job
        stop += 1
    diver.levels[level, STOP], diver.levels[level, END] = stop, end
