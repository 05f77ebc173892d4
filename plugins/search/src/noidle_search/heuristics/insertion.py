"""Pricing every position at which a job could join a sequence, for any set of no-idle machines.

Heads and tails (Taillard, 1990) price all positions of a segment in O(mn), eight segments at a
time. If the last machine is no-idle, total completion time follows from the makespan. If it is
not, the line's tail is timed afresh for each position.
"""

import itertools
from typing import NamedTuple

import numpy as np

from noidle_search.kernels.arrays import STRIP, WIDTH, Array, in_blocks, lane_type
from noidle_search.kernels.compiling import step
from noidle_search.kernels.lanes import (
    converted,
    filled,
    load,
    load_strip,
    maximum,
    store,
    strip_of,
    total,
    where_under,
)
from noidle_search.line import Line


class Layout(NamedTuple):
    """A shop laid out for insertion. Block b of segments has the rows `edges[b]:edges[b + 1]`."""

    times: Array  # [row, job, segment]; short segments are padded with zero times
    edges: Array
    shared: Array  # [job]: time that the sum of the segments' makespans counts in excess
    tail: Array  # [job, machine]


class Scratch(NamedTuple):
    prices: Array  # [position]: the objective with the job inserted there
    sums: Array  # [position, segment]
    tails: Array  # [row of a block, position, segment]
    passes: Array  # [3, position, segment]
    ends: Array  # [machine of the tail]
    fronts: Array  # [machine of the tail, lane]
    totals: Array  # [1, lane]
    numbers: Array  # [1, lane]


def lay_out(line: Line) -> Layout:
    times, dtype = line.times, lane_type(line.times)
    ends = [segment[-1] for segment in line.segments]
    shared = times[ends if len(line.tail) > 1 else ends[:-1]].sum(axis=0)
    # Segments of like length share a block, so that little is padding.
    parts = sorted(line.segments, key=len)
    rows, edges = [in_blocks(times[:0], dtype)[:0]], [0]
    padded = np.vstack([times, np.zeros_like(times[:1])])
    for at in range(len(parts), 0, -WIDTH):
        block = parts[max(at - WIDTH, 0) : at]
        for machines in itertools.zip_longest(*block, fillvalue=-1):
            rows.append(in_blocks(padded[list(machines)], dtype))
        edges.append(len(rows) - 1)
    tail = np.ascontiguousarray(times[line.tail].T, dtype)
    return Layout(np.concatenate(rows), np.array(edges), shared, tail)


def make_scratch(layout: Layout) -> Scratch:
    positions, dtype = len(layout.tail) + 1, layout.times.dtype
    return Scratch(
        prices=np.zeros(positions, np.int64),
        sums=np.zeros((positions, WIDTH), dtype),
        tails=np.zeros((np.diff(layout.edges).max(initial=0) + 1, positions, WIDTH), dtype),
        passes=np.zeros((3, positions, WIDTH), dtype),
        ends=np.zeros(layout.tail.shape[1], np.int64),
        fronts=np.zeros((layout.tail.shape[1], STRIP), dtype),
        totals=np.zeros((1, STRIP), np.int64),
        numbers=np.arange(STRIP, dtype=dtype)[None],
    )


@step
def price(
    layout: Layout, scratch: Scratch, order: Array, length: int, job: int, low: int, high: int
) -> int:
    """Set `prices[low:high]` for inserting `job` into `order[:length]`. Returns the work done."""
    for position in range(length + 1):
        store(filled(layout.times, 0), scratch.sums, position)
    for block in range(len(layout.edges) - 1):
        first, stop = layout.edges[block], layout.edges[block + 1]
        if stop - first == 2:
            _add_pairs(layout.times, first, scratch, order, length, job)
        else:
            _add_segments(layout.times, first, stop - first, scratch, order, length, job)
    excess = layout.shared[job]
    for position in range(length):
        excess += layout.shared[order[position]]
    for position in range(low, high):
        scratch.prices[position] = total(load(scratch.sums, position)) - excess
    work = (length + 8) * (len(layout.times) + 2)
    if layout.tail.shape[1] > 1:
        _add_tail_completions(layout.tail, scratch, order, length, job, low, high)
        timed = (high - low + STRIP - 1) // STRIP * (length - (low + high) // 2 + STRIP) + high // 3
        work += timed * (layout.tail.shape[1] + 2) // 2
    elif layout.tail.shape[1]:
        _makespans_to_totals(layout.tail, scratch.prices, order, length, job, low, high)
    return work


@step
def _add_pairs(
    times: Array, row: int, scratch: Scratch, order: Array, length: int, job: int
) -> None:
    """Two-machine segments, the only kind in a pure no-idle shop, in one pass each way."""
    zero = filled(times, 0)
    tail_1, tail_2 = zero, zero
    for position in range(length, -1, -1):
        if position < length:
            tail_2 = tail_2 + load(times, row + 1, order[position])
            tail_1 = maximum(tail_1, tail_2) + load(times, row, order[position])
        store(tail_1, scratch.tails, 0, position)
        store(tail_2, scratch.tails, 1, position)
    head_1, head_2 = zero, zero
    own_1, own_2 = load(times, row, job), load(times, row + 1, job)
    for position in range(length + 1):
        end_1 = head_1 + own_1
        end_2 = maximum(end_1, head_2) + own_2
        span = maximum(
            end_1 + load(scratch.tails, 0, position), end_2 + load(scratch.tails, 1, position)
        )
        store(load(scratch.sums, position) + span, scratch.sums, position)
        if position < length:
            head_1 = head_1 + load(times, row, order[position])
            head_2 = maximum(head_1, head_2) + load(times, row + 1, order[position])


@step
def _add_segments(
    times: Array, first: int, rows: int, scratch: Scratch, order: Array, length: int, job: int
) -> None:
    """span[p] = max over machines r of (end of the job on r at position p) + tail[r, p]."""
    zero, tails, passes = filled(times, 0), scratch.tails, scratch.passes
    heads, ends, spans = 0, 1, 2
    for position in range(length + 1):
        store(zero, tails, rows, position)
        for part in range(3):
            store(zero, passes, part, position)
    for row in range(rows - 1, -1, -1):
        tail = zero
        store(tail, tails, row, length)
        for position in range(length - 1, -1, -1):
            tail = maximum(tail, load(tails, row + 1, position)) + load(
                times, first + row, order[position]
            )
            store(tail, tails, row, position)
    for row in range(rows):
        head, own = zero, load(times, first + row, job)
        for position in range(length + 1):
            end = maximum(load(passes, ends, position), head) + own
            store(end, passes, ends, position)
            store(
                maximum(load(passes, spans, position), end + load(tails, row, position)),
                passes,
                spans,
                position,
            )
            if position < length:
                head = maximum(head, load(passes, heads, position)) + load(
                    times, first + row, order[position]
                )
                store(head, passes, heads, position)
    for position in range(length + 1):
        store(load(scratch.sums, position) + load(passes, spans, position), scratch.sums, position)


@step
def _makespans_to_totals(
    tail: Array, prices: Array, order: Array, length: int, job: int, low: int, high: int
) -> None:
    """On a no-idle last machine, a job ends at the makespan less the work that follows it."""
    early = 0
    for position in range(length):
        early += position * tail[order[position], 0]
    after = 0
    for position in range(length, low - 1, -1):
        if position < high:
            prices[position] = (
                (length + 1) * prices[position] - early - after - position * tail[job, 0]
            )
        if position:
            after += tail[order[position - 1], 0]


@step
def _add_tail_completions(
    tail: Array, scratch: Scratch, order: Array, length: int, job: int, low: int, high: int
) -> None:
    """Prices hold the start of the tail; add the ends within it, a strip of positions at a time."""
    ends, before = scratch.ends, 0
    for machine in range(len(ends)):
        ends[machine] = 0
    for position in range(high):
        if position >= low and (position - low) % STRIP == 0:
            _time_a_strip(tail, scratch, order, length, job, position)
            for lane in range(min(STRIP, high - position)):
                start = scratch.prices[position + lane]
                scratch.prices[position + lane] = (
                    (length + 1) * start + before + scratch.totals[0, lane]
                )
        end = 0
        for machine in range(len(ends) if position < length else 0):
            end = ends[machine] = max(end, ends[machine]) + tail[order[position], machine]
        before += end


@step
def _time_a_strip(
    tail: Array, scratch: Scratch, order: Array, length: int, job: int, first: int
) -> None:
    """Sum the ends from the position `first` on. Lane l has the job at `first + l`."""
    fronts, totals = scratch.fronts, strip_of(scratch.totals, 0)
    places = load_strip(scratch.numbers, 0) + strip_of(fronts, first)
    for machine in range(len(fronts)):
        store(strip_of(fronts, scratch.ends[machine]), fronts, machine)
    for position in range(first, length + 1):
        here, end = filled(places, position), filled(places, 0)
        unmoved, shifted = order[position], order[max(position - 1, 0)]
        for machine in range(len(fronts)):
            time = filled(here, tail[shifted, machine])
            if position < first + STRIP:
                time = where_under(places, here, time, filled(here, tail[job, machine]))
                time = where_under(here, places, filled(here, tail[unmoved, machine]), time)
            end = maximum(end, load_strip(fronts, machine)) + time
            store(end, fronts, machine)
        totals = totals + converted(totals, end)
    store(totals, scratch.totals, 0)
