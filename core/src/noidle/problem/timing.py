"""Timing job orders."""

from collections.abc import Iterator, Sequence

import numpy as np

from noidle.problem.instance import Instance, Ticks


def earliest_ends(instance: Instance, orders: Ticks) -> Iterator[Ticks]:
    """Machine by machine, the earliest end of each position. `orders` has one order a column."""
    ready = np.array(instance.release or [0] * instance.jobs, dtype=np.int64)[orders]
    for times, no_idle in zip(instance.matrix, instance.no_idle, strict=True):
        work = times[orders]
        worked = _running(np.add, work.copy())
        # A machine that may idle takes each delay when it comes; a no-idle one takes all at first.
        delay = ready + work - worked
        ready = worked + (delay.max(axis=0) if no_idle else _running(np.maximum, delay))
        yield ready


def _running(operation: np.ufunc, rows: Ticks) -> Ticks:
    """In place. On many short columns, `accumulate` takes several times as long as a loop."""
    if len(rows) > rows.shape[1]:
        return operation.accumulate(rows, out=rows)
    for at in range(1, len(rows)):
        operation(rows[at - 1], rows[at], out=rows[at])
    return rows


def earliest_starts(instance: Instance, order: Sequence[int]) -> Ticks:
    """The earliest start of every operation, by machine and job."""
    positions, starts = np.asarray(order), -instance.matrix
    for machine, ends in enumerate(earliest_ends(instance, positions[:, None])):
        starts[machine, positions] += ends[:, 0]
    return starts
