"""One pass through the sets, from one end.

Each set keeps, lane by lane, the least idle time of any path to it that is still there. That and
the same from the other end bound every segment's span for an edge. An edge goes if the spans leave
the box or reach the cutoff. What is left raises the idle times, so the next pass removes more.
"""

from typing import Any, NamedTuple

import numpy as np

from noidle_search.kernels.arrays import NEVER, SIEVE_WIDTH, Array, as_variable
from noidle_search.kernels.bits import lowest_bit
from noidle_search.kernels.compiling import kernel, step
from noidle_search.kernels.lanes import (
    bits_under,
    filled,
    from_1_back,
    from_2_back,
    from_4_back,
    from_8_back,
    load_pairs,
    maximum,
    minimum,
    mirrored,
    store,
    total,
)
from noidle_search.kernels.references import held
from noidle_search.nodes import FRONT
from noidle_search.proving.sieve.frame import (
    COUNTS,
    FIRST_LOAD,
    GOES_ON,
    LOW_BITS,
    OPENS,
    SECOND_LOAD,
    Frame,
)

# Entries of `Graph.counters`: the sets that the pass has done, and the bound at the latest.
DONE, BOUND = range(2)
_LOW = 2**LOW_BITS - 1
_EDGE_WORK = 3


class Graph(NamedTuple):
    """A set is the bits of the jobs fixed at its own end."""

    edges: Array  # [end, set]: the jobs that may be the latest
    idle: Array  # [end, set, lane]
    costs: Array  # [end, set]: the least sum of its jobs' ends in the tail
    highest: Array  # [end, lane]: the box's limit on each span
    guides: Array  # [set]: the bounds summed along the most promising path to it
    choices: Array  # [set]: the latest job of that path
    counters: Array


def make_graph(frame: Frame) -> Graph:
    sets, dtype = 1 << frame.own.shape[1], frame.own.dtype
    return Graph(
        np.tile(np.arange(sets, dtype=np.uint32), (2, 1)),
        np.zeros((2, sets, SIEVE_WIDTH), dtype),
        np.zeros((2, sets), np.int64),
        np.zeros((2, SIEVE_WIDTH), dtype),
        np.zeros(sets, np.float32),
        np.zeros(sets, np.uint8),
        np.zeros(2, np.int64),
    )


@kernel
def sweep(frame: Frame, graph: Graph, sets: Array, end: int, cutoff: int, quota: int) -> int:
    """Go on through `sets`, the front's in rising order. Returns the work done."""
    frame, graph = held(frame), held(graph)
    full, counters, work = graph.edges.shape[1] - 1, graph.counters, 0
    while work < quota and counters[DONE] < len(sets):
        at = counters[DONE]
        node = as_variable(sets[at]) if end == FRONT else full ^ as_variable(sets[-1 - at])
        work += _visit(frame, graph, end & 1, node, full ^ node, cutoff)
        counters[DONE] += 1
    return work


@step
def _visit(frame: Frame, graph: Graph, end: int, node: int, rest: int, cutoff: int) -> int:
    lanes, edges, other = frame.lanes, graph.edges, end ^ 1
    loads, counts = load_pairs(lanes, end, SECOND_LOAD), load_pairs(lanes, end, COUNTS)
    beyond = load_pairs(graph.idle, other, rest)
    onward = loads + (mirrored(from_1_back(beyond)) & load_pairs(lanes, end, GOES_ON))
    floor = (load_pairs(lanes, end, FIRST_LOAD) + mirrored(beyond)) & load_pairs(lanes, end, OPENS)
    sums, least = _sums_of(frame, end, node), loads
    leads_on, left, kept, work = (
        rest == 0 or edges[other, rest] != 0,
        np.int64(edges[end, node]),
        0,
        10,
    )
    least_cost, least_bound, least_guide = NEVER, NEVER, np.inf
    while left:
        job = lowest_bit(left)
        source, left, bound, work = node ^ 1 << job, left & left - 1, NEVER, work + _EDGE_WORK
        if leads_on and (source == 0 or edges[end, source]):
            idle = _advance(frame, graph, end, source, job, sums)
            spans = _running_maximum(frame, end, maximum(idle + onward, floor)) & counts
            bound, cost = total(spans) + frame.constant, 0
            if frame.tail_machines:
                before = source if end == FRONT else rest
                cost = graph.costs[end, source] + _end_in_the_tail(frame, graph, before, job)
                bound = frame.own.shape[1] * bound + cost + graph.costs[other, rest]
            if bound < cutoff and not bits_under(load_pairs(graph.highest, end), spans):
                idle = maximum(idle, spans - loads)
                least, kept = minimum(least, idle) if kept else idle, kept | 1 << job
                least_cost, least_bound = min(least_cost, cost), min(least_bound, bound)
                guide = graph.guides[source] + (bound - cutoff)
                if guide < least_guide:
                    least_guide, graph.choices[node] = guide, job
                continue
        edges[other, rest | 1 << job] &= ~(1 << job)
    edges[end, node], graph.counters[BOUND] = kept, least_bound
    if kept:
        store(least, graph.idle, end, node)
        graph.guides[node] = least_guide
        if frame.tail_machines:
            graph.costs[end, node] = least_cost
    return work


@step
def _sums_of(frame: Frame, end: int, node: int) -> Any:
    return load_pairs(frame.sums, end, 0, node & _LOW) + load_pairs(
        frame.sums, end, 1, node >> LOW_BITS
    )


@step
def _advance(frame: Frame, graph: Graph, end: int, source: int, job: int, sums: Any) -> Any:
    """The idle times after the job. `sums` are those of the set with it."""
    sums = sums + load_pairs(frame.own, end, job)
    lead = maximum(load_pairs(graph.idle, end, source) - sums, filled(sums, 0))
    return sums + _running_maximum(frame, end, lead)


@step
def _running_maximum(frame: Frame, end: int, lanes: Any) -> Any:
    """Within each segment, of numbers that are none negative."""
    if frame.doublings > 0:
        lanes = maximum(lanes, from_1_back(lanes) & load_pairs(frame.lanes, end, 0))
        lanes = maximum(lanes, from_2_back(lanes) & load_pairs(frame.lanes, end, 1))
    if frame.doublings > 2:
        lanes = maximum(lanes, from_4_back(lanes) & load_pairs(frame.lanes, end, 2))
    if frame.doublings > 3:
        lanes = maximum(lanes, from_8_back(lanes) & load_pairs(frame.lanes, end, 3))
    return lanes


@step
def _end_in_the_tail(frame: Frame, graph: Graph, before: int, job: int) -> int:
    after, front = before | 1 << job, as_variable(FRONT)
    ends = frame.last_loads[0, after & _LOW] + frame.last_loads[1, after >> LOW_BITS]
    if frame.tail_machines > 1:
        idle = _advance(frame, graph, front, before, job, _sums_of(frame, front, after))
        ends += total(idle & load_pairs(frame.last_lane, 0))
    return int(ends)
