"""Relighting in a positional model. The thesis has none.

OUT[r]  how long machine r must stay out, to be relit
Y[r,j]  1 if machine r is relit before position j
H       no schedule needs a longer gap
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from noidle import Instance
from noidle.modelling import Assignment, variable

if TYPE_CHECKING:
    import cvxpy as cp


class Stops:
    """The binaries Y, for those machines that can be relit."""

    def __init__(self, instance: Instance, jobs: Assignment) -> None:
        self._instance = instance
        self._jobs = jobs
        self.machines = [r for r, time in enumerate(instance.relight) if time is not None]
        self.Y = variable("Y", self.machines, range(1, instance.jobs), kind="binary")

    def constraints(self, gaps: cp.Expression) -> list[cp.Constraint]:
        """`gaps[r,j]` is how long machine r neither works nor sets up between j and j+1."""
        if self.Y.size == 0:
            return []
        OUT = np.diag([self._instance.relight[r] for r in self.machines])
        H = self._instance.horizon
        return [
            # (O1) a machine that goes out stays out for long enough
            gaps[self.machines] >= OUT @ self.Y,
            # (O2) without a stop, it has no gap
            gaps[self.machines] <= H * self.Y,
        ]

    def read(self) -> list[tuple[int, int]]:
        if self.Y.size == 0:
            return []
        sequence = np.argmax(np.asarray(self._jobs.Z.value), axis=0)
        is_stop = np.asarray(self.Y.value) > 0.5
        return [(self.machines[row], int(sequence[j + 1])) for row, j in np.argwhere(is_stop)]
