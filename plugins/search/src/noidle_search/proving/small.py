"""Trying every order of a small shop, in less time than the kernels take to load."""

import math

import numpy as np

from noidle import Answer
from noidle_search.line import Line

# Orders times rows: a few hundredths of a second.
_MOST_CELLS = 3_000_000
_MOST_JOBS = 9


def is_small(line: Line) -> bool:
    rows = sum(map(len, line.segments)) + len(line.tail)
    return line.jobs <= _MOST_JOBS and math.factorial(line.jobs) * rows <= _MOST_CELLS


def try_every_order(line: Line) -> Answer:
    """Position by position, so that orders share the work on their common prefix."""
    parts = [*line.segments, line.tail]
    fronts = [[np.zeros(1, np.int64) for _ in part] for part in parts]
    left, values = np.arange(line.jobs, dtype=np.uint8)[None], np.zeros(1, np.int64)
    for count in range(line.jobs, 0, -1):
        for part, front in zip(parts, fronts, strict=True):
            ready = np.zeros((1, 1), np.int64)
            for row, machine in enumerate(part):
                ready = np.maximum(ready, front[row][:, None]) + line.times[machine][left]
                front[row] = ready.reshape(-1)
        values = np.repeat(values, count) + (fronts[-1][-1] if line.tail else 0)
        others = [np.delete(np.arange(count), at) for at in range(count)]
        left = left[:, others].reshape(len(values), count - 1)
    for segment, front in zip(line.segments, fronts, strict=False):
        values += line.weight * (front[-1] - line.times[segment[-1]].sum())
    best, jobs = int(np.argmin(values)), list(range(line.jobs))
    value = int(values[best]) + (0 if line.tail else int(line.times[-1].sum()))
    choices = np.unravel_index(best, range(line.jobs, 0, -1))
    return Answer([jobs.pop(choice) for choice in choices], value * line.tick, value * line.tick)
