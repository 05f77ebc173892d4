"""A quick lower bound for any shop, mixed ones included."""

import numpy as np

from noidle_search.kernels.arrays import Array, johnson_order
from noidle_search.line import Line


def lower_bound(line: Line) -> int:
    """The better of bounding the line segment by segment, and as one ordinary flow shop."""
    times, loads = line.times, line.times.sum(axis=1)
    two_machine_spans = johnson_spans(times[:-1], times[1:])

    def span(part: range) -> int:
        return _makespan_bound(times[part], two_machine_spans[part[:-1]])

    delays = sum(span(part) - int(loads[part[-1]]) for part in line.segments)
    if not line.tail:
        return max(delays + int(loads[-1]), span(range(len(times))))
    by_segment = line.weight * delays + _completion_bound(times[line.tail])
    return max(by_segment, _completion_bound(times))


def johnson_spans(first: Array, second: Array) -> Array:
    """The least makespan of each two-machine shop."""
    order = johnson_order(first, second)
    first, second = np.take_along_axis(first, order, 1), np.take_along_axis(second, order, 1)
    spans: Array = (np.cumsum(first - second, axis=1) + second).max(axis=1) + second.sum(axis=1)
    return spans


def _makespan_bound(times: Array, two_machine_spans: Array) -> int:
    """Two neighbouring machines, with the shortest way there and the shortest way on."""
    if len(times) <= 2:
        return int(two_machine_spans[0] if len(times) == 2 else times.sum())
    through = np.cumsum(times, axis=0)
    heads, tails = (through - times).min(axis=1), (through[-1] - through).min(axis=1)
    # Between the first and the last machine, the others act as time lags.
    lagged = johnson_spans(through[-2:-1], through[-1:] - times[:1])[0] - times[1:-1].sum()
    return int(max((heads[:-1] + two_machine_spans + tails[1:]).max(), lagged, through[-1].max()))


def _completion_bound(times: Array) -> int:
    """One machine takes the jobs shortest first; every job then still has the later machines."""
    jobs, through = times.shape[1], np.cumsum(times, axis=0)
    queues = np.sort(times, axis=1) @ np.arange(jobs, 0, -1)
    bounds = jobs * (through - times).min(axis=1) + queues + (through[-1] - through).sum(axis=1)
    return int(max(bounds.max(), through[-1].sum()))
