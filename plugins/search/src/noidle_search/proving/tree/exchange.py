"""Ruling out a child whose fixed jobs have a strictly better order, for total completion time.

The table of visited nodes only knows orders that came earlier in the search. This tries the new
job against each job already fixed at its end: moved in front of it, swapped with it, or passed by
it. Each move shifts the contributions of the jobs between by one amount, so all take O(mn).
"""

from noidle_search.kernels.arrays import NEVER, Array
from noidle_search.kernels.compiling import step
from noidle_search.kernels.lanes import filled, load, maximum, store, total
from noidle_search.nodes import FRONT, IN_BACK, IN_FRONT
from noidle_search.nodes.pairs.node import Bench, Nodes
from noidle_search.nodes.pairs.shop import PairShop

_RUN, _HIGHEST = 0, 1


@step
def rule_out_reorderable(
    shop: PairShop, bench: Bench, nodes: Nodes, node: int, order: Array, cutoff: int, scratch: Array
) -> None:
    for end in range(2):
        for job in shop.shortest_first:
            if bench.bounds[end, job] < cutoff and _has_better_order(
                shop, nodes, node, order, job, end, scratch
            ):
                bench.bounds[end, job] = NEVER - 1


@step
def _has_better_order(
    shop: PairShop, nodes: Nodes, node: int, order: Array, job: int, end: int, scratch: Array
) -> bool:
    """The back is the front seen in a mirror, where d changes sign and T[r] becomes T[r+1]."""
    zero, sign = filled(shop.head, 0), 1 if end == FRONT else -1
    signs, mirrored = filled(shop.head, sign), filled(shop.head, end)
    fixed = nodes.counts[node, IN_FRONT if end == FRONT else IN_BACK]
    for block in range(len(shop.head)):
        store(load(nodes.sums, node, end, block), scratch, _RUN, block)
        store(filled(shop.head, shop.absent), scratch, _HIGHEST, block)
    between = 0
    for distance in range(1, fixed + 1):
        other = order[fixed - distance if end == FRONT else len(order) - 1 - fixed + distance]
        moved, swapped, passed = zero, zero, zero
        for block in range(len(shop.head)):
            own_delta, other_delta = (
                load(shop.delta, block, job) * signs,
                load(shop.delta, block, other) * signs,
            )
            own_head = load(shop.head, block, job) + own_delta * mirrored
            other_head = load(shop.head, block, other) + other_delta * mirrored
            inner = load(nodes.sums, node, end, block)
            peak = maximum(load(nodes.peak, node, block), inner + own_head)
            run, highest = load(scratch, _RUN, block) - other_delta, load(scratch, _HIGHEST, block)
            other_last = inner + own_delta - other_delta + other_head
            swapped = swapped + maximum(
                zero,
                maximum(maximum(run + own_head, other_last), highest + own_delta - other_delta)
                - peak,
            )
            passed = passed + maximum(
                zero, maximum(maximum(highest, inner + own_head) - other_delta, other_last) - peak
            )
            highest = maximum(highest, run + other_head)
            moved = moved + maximum(zero, maximum(run + own_head, highest + own_delta) - peak)
            store(run, scratch, _RUN, block)
            store(highest, scratch, _HIGHEST, block)
        own_time, other_time = shop.last[job], shop.last[other]
        if (
            sign * (distance * own_time - between - other_time) + shop.weight * total(moved) < 0
            or sign * distance * (own_time - other_time) + shop.weight * total(swapped) < 0
            or sign * (between + own_time - distance * other_time) + shop.weight * total(passed) < 0
        ):
            return True
        between += other_time
    return False
