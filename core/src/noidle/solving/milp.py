"""Solving a formulation: build, hand over, solve, and read the answer back in whole ticks."""

import math
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from noidle.errors import InputError, note
from noidle.plugins.methods import Answer, Formulation, Model, Options
from noidle.problem.instance import Instance
from noidle.problem.objective import Objective
from noidle.problem.result import Settings
from noidle.solving.program import Program, Vector, compile_model
from noidle.solving.solvers import load_solver
from noidle.solving.verdict import Verdict

# All three solvers take a binary within this of 0 or 1 for whole.
_INTEGRALITY = 1e-6


@dataclass
class MilpRun:
    """One formulation on one instance. `details` collects fields of the `Result`."""

    formulation: Formulation
    instance: Instance
    objective: Objective
    settings: Settings
    verbose: bool = False
    details: dict[str, Any] = field(default_factory=dict)

    def solve(self, options: Options, incumbent: Verdict) -> Answer:
        started = time.perf_counter()
        solver = load_solver(self.settings.solver)(self.settings, self.verbose)
        self.details.update(solver_version=solver.version, solver_parameters=solver.parameters)
        factor, model, program = self._build()
        self.details["size"] = program.size
        start = None
        if incumbent.schedule is not None and incumbent.value is not None:
            start = self._complete(model, program, incumbent.schedule.order, options)
            if start is None:
                program = program.with_cutoff(incumbent.value // factor)
        loaded = not options.should_stop() and solver.load(program, start, options.should_stop)
        self.details["build_seconds"] = time.perf_counter() - started
        if not loaded:
            return Answer(None)
        solution = solver.solve(options.remaining(), options.should_stop)
        if solution.failure:
            raise InputError(
                f"{solver.name} ends with '{solution.failure}', yet every shop has a schedule"
            )
        doubt = self._doubt(program)
        order = value = bound = None
        if solution.bound is not None:
            bound = factor * _round_up(solution.bound + program.constant - doubt)
        if solution.point is not None:
            program.assign(solution.point)
            order = model.read_order()
            value = None if doubt else factor * round(program.value_of(solution.point))
        return Answer(order, bound, value, solution.nodes)

    def lp_bound(self, seconds: float) -> float | None:
        """The optimum of the LP relaxation in ticks, by HiGHS whatever the solver of the run."""
        factor, _, program = self._build()
        solver = load_solver("highs")(Settings(), False)
        solver.load(program.relaxed(), None, lambda: False)
        bound = solver.solve(seconds, lambda: False).bound
        return None if bound is None else factor * (bound + program.constant)

    def _build(self) -> tuple[int, Model, Program]:
        """The model of the shop in its largest whole unit, as solvers prefer small numbers."""
        times = self.instance.matrix
        factor = int(np.gcd.reduce(times, axis=None)) or 1
        reduced = tuple(map(tuple, (times.T // factor).tolist()))
        model = self.formulation.builders[self.objective](
            self.instance.model_copy(update={"times": reduced})
        )
        return factor, model, compile_model(model)

    def _complete(
        self, model: Model, program: Program, order: tuple[int, ...], options: Options
    ) -> Vector | None:
        """Values of all variables for one order: the optimum with that order fixed."""
        if model.encode_order is None:
            return None
        solver = load_solver(self.settings.solver)(self.settings, False)
        if not solver.load(program.fixing(model.encode_order(order)), None, options.should_stop):
            return None
        return solver.solve(options.remaining() / 2, options.should_stop).point

    def _doubt(self, program: Program) -> float:
        """How far the solver's tolerance could move the objective, if that is a tick or more."""
        largest = float(np.abs(program.matrix.data).max(initial=0))
        if largest * _INTEGRALITY < 0.5:
            return 0
        self.details["message"] = caveat = (
            f"{self.formulation.name} has coefficients up to {largest:.1e} here, too large for a "
            "MILP solver to tell schedules one step apart, so its bound is lowered and proves "
            "nothing exactly; round the times, or use a method that needs no solver"
        )
        note(caveat)
        jobs = self.instance.jobs
        weight = 1 if self.objective is Objective.MAKESPAN else jobs
        return largest * _INTEGRALITY * weight * jobs * self.instance.machines


def _round_up(bound: float) -> int:
    """Every schedule's value is whole; the margin keeps rounding noise from adding a tick."""
    return math.ceil(bound - min(0.5, 1e-3 + 1e-6 * abs(bound)) - 1e-12 * abs(bound))
