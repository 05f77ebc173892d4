"""Timing a job order."""

from collections.abc import Sequence

import numpy as np

from noidle.problem.instance import Instance, Ticks


def earliest_starts(instance: Instance, order: Sequence[int]) -> Ticks:
    """The earliest start of every operation, by machine and job."""
    positions = np.asarray(order)
    times = instance.matrix[:, positions]
    starts = np.empty_like(times)
    ready = np.array(instance.release or [0] * instance.jobs, dtype=np.int64)[positions]
    for machine, no_idle in enumerate(instance.no_idle):
        work_before = np.cumsum(times[machine]) - times[machine]
        # A machine that may idle takes each delay when it comes; a no-idle one takes all at first.
        delay = ready - work_before
        begin = work_before + (delay.max() if no_idle else np.maximum.accumulate(delay))
        starts[machine, positions] = begin
        ready = begin + times[machine]
    return starts
