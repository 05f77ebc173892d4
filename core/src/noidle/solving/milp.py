"""Solving a formulation: build, hand over, solve, and read the answer back in whole ticks."""

import contextlib
import functools
import math
import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from noidle.errors import InputError, note
from noidle.plugins.methods import Answer, Formulation, Model, Options
from noidle.problem.instance import Instance, common_step, given_rules, in_steps_of
from noidle.problem.objective import SUMS, Goal
from noidle.problem.result import Settings
from noidle.solving.interrupts import STUCK
from noidle.solving.program import Program, Vector, compile_model
from noidle.solving.solvers import load_solver
from noidle.solving.solvers.base import TOLERANCE
from noidle.solving.verdict import Verdict, judge

# From here on, a solver's tolerance is half a tick. Near 1e9, SCIP may not even return.
_TOO_LARGE = 0.5 / TOLERANCE
_AFTER_ROUNDING = 50_000


class _Built(NamedTuple):
    """A model whose tick is `step` of the shop's. Unless `exact`, its times are rounded down."""

    model: Model
    program: Program
    step: int
    exact: bool


@dataclass
class MilpRun:
    """One formulation on one instance. `details` collects fields of the `Result`."""

    formulation: Formulation
    instance: Instance
    objective: Goal
    settings: Settings
    verbose: bool = False
    details: dict[str, Any] = field(default_factory=dict)

    def solve(self, options: Options, incumbent: Verdict) -> Answer:
        started = time.perf_counter()
        solver = load_solver(self.settings.solver)(self.settings, self.verbose)
        self.details.update(solver_version=solver.version, solver_parameters=solver.parameters)
        built = self._built
        model, program = built.model, built.program
        self.details["size"], start = program.size, None
        solver.tell_apart(program.largest)
        if incumbent.schedule is not None and incumbent.value is not None:
            start = self._complete(model, program, incumbent.schedule.order, options)
            if start is None and built.exact:
                program = program.with_cutoff(incumbent.value // built.step)
        loaded = not options.should_stop() and solver.load(program, start, options.should_stop)
        self.details["build_seconds"] = time.perf_counter() - started
        if not loaded:
            return Answer(None)
        doubt, best = self._doubt(built), Verdict()

        def report(point: Vector, least: float) -> None:
            """Report the sequence's true value. Rounding or slack can make the model's differ."""
            nonlocal best
            best = best.combined(self._timed(point))
            # Before its first bound, a solver gives its own infinity.
            least = min(max(least + program.constant - doubt, 0), program.value_of(point))
            options.report(best.value, built.step * _round_up(least))

        solver.watcher = report
        solution = solver.solve(options.remaining(), options.should_stop)
        if solution.failure:
            raise InputError(
                f"{solver.name} ends with '{solution.failure}', yet every shop has a schedule"
            )
        order, value, bound = None, None, None
        if solution.stuck:
            self._caveat(f"{solver.name} {STUCK}, and may go on until Python ends")
        if solution.bound is not None:
            bound = built.step * _round_up(solution.bound + program.constant - doubt)
        if solution.point is not None:
            program.assign(solution.point)
            order = model.read_order()
            # Several tolerances can add up to a tick, and then the claim is no fault of the model.
            leeway = doubt + int(built.program.largest * TOLERANCE * self._terms)
            value = built.step * math.ceil(round(program.value_of(solution.point)) + leeway)
            last = self._timed(solution.point)
            # The solver's last point need not be its best. But if the model claims less than that
            # point's sequence takes, the sequence is kept, so that the check reports the fault.
            if last.value is not None and last.value <= value:
                chosen = last.combined(best).schedule
                order = order if chosen is None else chosen.order
        return Answer(order, bound, value, solution.nodes)

    def _timed(self, point: Vector) -> Verdict:
        """Empty if the model's sequence is faulty. That is an error only in the last point."""
        with contextlib.suppress(Exception, SystemExit):
            self._built.program.assign(point)
            return judge(self.instance, self.objective, Answer(self._built.model.read_order()))
        return Verdict()

    def lp_bound(self, seconds: float) -> float | None:
        """The optimum of the LP relaxation in ticks, by HiGHS whatever the solver of the run."""
        built, solver = self._built, load_solver("highs")(Settings(), False)
        solver.load(built.program.relaxed(), None, lambda: False)
        bound = solver.solve(seconds, lambda: False).bound
        rounding = 0 if built.exact else self._terms
        return None if bound is None else built.step * (bound + built.program.constant - rounding)

    @functools.cached_property
    def _built(self) -> _Built:
        """In the shop's largest whole unit, or in a larger one if the numbers still are too."""
        # A calendar is in dates, which no step scales.
        has_dates = self.instance.hours or self.instance.closed
        step = 1 if has_dates else common_step(self.instance) or 1
        built = self._in_steps_of(step, exact=True)
        if built.program.largest >= _TOO_LARGE and not has_dates:
            rounded = self._in_steps_of(
                step * math.ceil(built.program.largest / _AFTER_ROUNDING), False
            )
            # Rounding cannot shrink a constant of the model's own.
            return rounded if rounded.program.largest < _TOO_LARGE else built
        return built

    def _in_steps_of(self, step: int, exact: bool) -> _Built:
        model = self.formulation.builders[self.objective](in_steps_of(self.instance, step))
        return _Built(model, compile_model(model), step, exact)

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

    @property
    def _terms(self) -> int:
        """How many times, with either sign, an objective value can be made of."""
        shop = self.instance
        ends = (sum if self.objective in SUMS else max)(map(int, shop.weights or [1] * shop.jobs))
        # A path meets one date of each kind, and any other time once an operation.
        operations, timed = shop.jobs * shop.machines, (r for r in given_rules(shop) if r.is_time)
        return ends * (operations + sum(operations if "machine" in r.axes else 1 for r in timed))

    def _doubt(self, built: _Built) -> float:
        """How many of its ticks the model's optimum can be off, by rounding or by tolerance."""
        largest = built.program.largest
        if built.exact and largest < _TOO_LARGE:
            return 0
        size = largest * (1 if built.exact else built.step)
        self._caveat(
            f"{self.formulation.name} has numbers up to {size:.1e} here, too large for a MILP "
            "solver to tell schedules one step apart, so its bound is lowered and proves nothing "
            "exactly; round the times, or use a method that needs no solver"
        )
        return self._terms * (largest * TOLERANCE if built.exact else 1)

    def _caveat(self, message: str) -> None:
        self.details["message"] = message
        note(message)


def _round_up(bound: float) -> int:
    """Every schedule's value is whole; the margin keeps rounding noise from adding a tick."""
    return math.ceil(bound - min(0.5, 1e-3 + 1e-6 * abs(bound)) - 1e-12 * abs(bound))
