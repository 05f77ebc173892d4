"""A Lagrangian bound on total completion time for shops too large for the assignment problem.

F[r] is at least Johnson's bound, at least the mean of its contributions, and so at least any blend
of the two. The mean weighs each job's d by its position, as the last machine does its times. The
best order for a blend is therefore a sorted one.
"""

import numpy as np

from noidle_search.bounds.johnson import johnson_spans
from noidle_search.kernels.arrays import Array
from noidle_search.record import Record

_STEPS = 50
_FINEST_SCALE = 1024


def raise_by_sorting(record: Record, times: Array) -> None:
    jobs, first, second = times.shape[1], times[:-1], times[1:]
    # Blends count in whole parts of the scale, so that the bound is exact.
    scale = min(2**61 // (jobs * int(times.sum()) + 1), _FINEST_SCALE)
    delta, loads = first - second, second.sum(axis=1)
    johnson = jobs * (johnson_spans(first, second) - loads)
    blend, drift, swing = np.zeros((3, len(delta)))
    from_the_end = np.empty(jobs, np.int64)
    for age in range(_STEPS):
        if record.over or not scale:
            return
        parts = (blend * scale).astype(np.int64)
        from_the_end[np.argsort(scale * times[-1] + parts @ delta)] = np.arange(jobs, 0, -1)
        gains = delta @ from_the_end + loads - johnson
        bound = int(johnson.sum() + times[-1] @ from_the_end) - int(parts @ -gains) // scale
        record.raise_bound(bound)
        record.spend(times.size)
        drift, swing = 0.7 * drift + 0.3 * gains, 0.9 * swing + 0.1 * gains.astype(float) ** 2
        blend = np.clip(blend + 0.15 / (1 + age / 10) * drift / np.sqrt(swing + 1), 0, 1)
