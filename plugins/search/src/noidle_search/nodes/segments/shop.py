"""Any line laid out for the search tree.

A row is one machine of one segment, so a machine that two segments share has two rows. The tail's
rows come last. Jobs lie side by side in strips, in the narrowest numbers that hold the longest job.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.kernels.arrays import STRIP, Array, lane_type
from noidle_search.kernels.compiling import step
from noidle_search.line import Line, twins
from noidle_search.nodes.segments.johnson import Pairs, choose_pairs


class Shop(NamedTuple):
    times: Array  # [job, row]
    strips: Array  # [strip, row, job]
    edges: Array  # segment s has the rows edges[s]:edges[s + 1]; the tail has all after the last
    pairs: Pairs
    twins: Array  # [job, 2]: the equal job before and after it, or the job itself
    weight: int
    constant: int  # the objective less the weighted makespans of the segments, and the tail's ends
    longest: int  # no job makes a machine wait longer than this
    mean_time: float


def make_shop(line: Line, narrow: type) -> Shop:
    parts = [*line.segments, line.tail]
    times = line.times[[machine for part in parts for machine in part]]
    edges = np.cumsum([0, *map(len, line.segments)], dtype=np.uint32)
    loads, longest = line.times.sum(axis=1), int(times.sum(axis=0).max())
    shared = line.weight * sum(int(loads[segment[-1]]) for segment in line.segments)
    dtype = lane_type(line.times)
    padded: Array = np.zeros((len(times), -(-line.jobs // STRIP) * STRIP), narrow)
    padded[:, : line.jobs] = times
    return Shop(
        times=np.ascontiguousarray(times.T, dtype),
        strips=np.ascontiguousarray(padded.reshape(len(times), -1, STRIP).transpose(1, 0, 2)),
        edges=edges,
        pairs=choose_pairs(times, edges.tolist(), dtype),
        twins=twins(line.times),
        weight=line.weight,
        constant=(0 if line.tail else int(loads[-1])) - shared,
        longest=longest,
        mean_time=float(times.mean()) or 1.0,
    )


@step
def has_tail(shop: Shop) -> bool:
    return bool(shop.edges[-1] < shop.times.shape[1])


def strip_type(line: Line) -> type:
    """A job passes a shared machine's two rows, and so may count twice."""
    dtype = lane_type(line.times)
    return np.int16 if dtype is np.int32 and line.times.sum(axis=0).max() < 2**14 - 1 else dtype
