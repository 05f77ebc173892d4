"""Solving a formulation: build, hand over, solve, and read the answer back in whole ticks."""

import contextlib
import functools
import math
import time
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from noidle.errors import InputError, note
from noidle.plugins.methods import Answer, Formulation, Model, Options
from noidle.problem.instance import Instance, common_step, given_rules, in_steps_of
from noidle.problem.objective import SUMS, Goal
from noidle.problem.ranking import without_needless_stops
from noidle.problem.result import Settings
from noidle.solving.interrupts import STUCK
from noidle.solving.program import Program, Vector, compile_model
from noidle.solving.solvers import load_solver
from noidle.solving.solvers.base import TOLERANCE, Solution, Solver
from noidle.solving.verdict import Verdict, judge

# With numbers this large, a solver's tolerance is half a tick. Near 1e9, SCIP may not even return.
_TOO_LARGE = 0.5 / TOLERANCE
# The times of such a model are rounded, so that its largest number is about this.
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
    _best: Verdict = field(default_factory=Verdict, init=False)  # of the solver's incumbents

    def solve(self, options: Options, incumbent: Verdict) -> Answer:
        """`incumbent` is the warm start. It has no schedule if there is none."""
        solver = self._loaded_solver(options, incumbent)
        if solver is None:
            return Answer(None)
        doubt = self._doubt()
        solver.watcher = functools.partial(self._report, options, doubt)
        solution = solver.solve(options.remaining(), options.should_stop)
        if solution.failure:
            raise InputError(
                f"{solver.name} ends with '{solution.failure}', yet every shop has a schedule"
            )
        if solution.stuck:
            self._caveat(f"{solver.name} {STUCK}, and may go on until Python ends")
        return self._answer(solution, doubt)

    def lp_bound(self, seconds: float) -> float | None:
        """The optimum of the LP relaxation in ticks, by HiGHS whatever the solver of the run."""
        built = self._built
        solver = load_solver("highs")(Settings(), verbose=False)
        solver.load(built.program.relaxed(), None, lambda: False)
        bound = solver.solve(seconds, lambda: False).bound
        if bound is None:
            return None
        rounding = 0 if built.exact else self._terms
        return built.step * (bound + built.program.constant - rounding)

    def _loaded_solver(self, options: Options, incumbent: Verdict) -> Solver | None:
        """A solver that holds the model and the warm start, or None if the run had to stop."""
        started = time.perf_counter()
        solver = load_solver(self.settings.solver)(self.settings, self.verbose)
        self.details.update(solver_version=solver.version, solver_parameters=solver.parameters)
        built = self._built
        program = built.program
        self.details["size"] = program.size
        solver.tell_apart(program.largest)
        start = None
        if incumbent.schedule is not None and incumbent.value is not None:
            start = self._point_for(incumbent.schedule.order, options)
            if start is None and built.exact:
                program = program.with_cutoff(incumbent.value // built.step)
        is_loaded = not options.should_stop() and solver.load(program, start, options.should_stop)
        self.details["build_seconds"] = time.perf_counter() - started
        return solver if is_loaded else None

    def _point_for(self, sequence: tuple[int, ...], options: Options) -> Vector | None:
        """Values of all variables for one sequence: the optimum with that sequence fixed."""
        encode = self._built.model.encode_order
        if encode is None:
            return None
        solver = load_solver(self.settings.solver)(self.settings, verbose=False)
        if not solver.load(self._built.program.fixing(encode(sequence)), None, options.should_stop):
            return None
        return solver.solve(options.remaining() / 2, options.should_stop).point

    def _report(self, options: Options, doubt: float, point: Vector, solver_bound: float) -> None:
        """Report an incumbent's true value. Rounding or slack can make the model's differ."""
        program = self._built.program
        self._best = self._best.combined(self._timed(point))
        # Before its first bound, a solver gives its own infinity.
        bound = min(max(solver_bound + program.constant - doubt, 0), program.value_of(point))
        options.report(self._best.value, self._built.step * _round_up(bound))

    def _answer(self, solution: Solution, doubt: float) -> Answer:
        """The solver's solution in the shop's own ticks."""
        _, program, step, _ = self._built
        bound = None
        if solution.bound is not None:
            bound = step * _round_up(solution.bound + program.constant - doubt)
        if solution.point is None:
            return Answer(None, bound, nodes=solution.nodes)
        program.assign(solution.point)
        answer = self._read()
        # Several tolerances can add up to a tick, and then the claim is no fault of the model.
        leeway = doubt + int(program.largest * TOLERANCE * self._terms)
        claimed = step * math.ceil(round(program.value_of(solution.point)) + leeway)
        # The solver's last point need not be its best. But if the model claims less than that
        # point's sequence takes, the sequence is kept, so that the check reports the fault.
        last = self._timed(solution.point)
        if last.value is not None and last.value <= claimed:
            best = last.combined(self._best).schedule
            if best is not None:
                # A solver breaks no ties, and so relights wherever that costs nothing.
                best = without_needless_stops(best, self.objective)
                answer = Answer(best.order, queues=best.queues, stops=best.stops)
        return replace(answer, bound=bound, value=claimed, nodes=solution.nodes)

    def _read(self) -> Answer:
        """The plan that the model's variables hold."""
        model = self._built.model
        return Answer(
            model.read_order(),
            queues=model.read_queues() if model.read_queues else None,
            stops=model.read_stops() if model.read_stops else (),
        )

    def _timed(self, point: Vector) -> Verdict:
        """The checked schedule of a point, or an empty verdict if its sequence is faulty.

        A faulty sequence is an error only in the solver's last point.
        """
        with contextlib.suppress(Exception, SystemExit):
            self._built.program.assign(point)
            return judge(self.instance, self.objective, self._read())
        return Verdict()

    @functools.cached_property
    def _built(self) -> _Built:
        """The model in the largest step that divides all times, or rounded if that is too fine."""
        if self.instance.hours or self.instance.closed:
            # A calendar is in dates, which no step scales.
            return self._in_steps_of(1, exact=True)
        built = self._in_steps_of(common_step(self.instance) or 1, exact=True)
        if built.program.largest < _TOO_LARGE:
            return built
        factor = math.ceil(built.program.largest / _AFTER_ROUNDING)
        rounded = self._in_steps_of(built.step * factor, exact=False)
        # Rounding cannot shrink a constant of the model's own.
        return rounded if rounded.program.largest < _TOO_LARGE else built

    def _in_steps_of(self, step: int, exact: bool) -> _Built:
        model = self.formulation.builders[self.objective](in_steps_of(self.instance, step))
        return _Built(model, compile_model(model), step, exact)

    @property
    def _terms(self) -> int:
        """How many of the shop's times, added or subtracted, an objective value can be made of."""
        shop = self.instance
        operations = shop.jobs * shop.machines
        # A job's end is made of one date of each kind, and of any other time once an operation.
        per_end = operations
        for rule in given_rules(shop):
            if rule.is_time:
                per_end += operations if "machine" in rule.axes else 1
        weights = [int(weight) for weight in shop.weights or [1] * shop.jobs]
        ends = sum(weights) if self.objective in SUMS else max(weights)
        return ends * per_end

    def _doubt(self) -> float:
        """By how many of its ticks the model's optimum can be off. The user is told of any."""
        built = self._built
        largest = built.program.largest
        if not built.exact:
            self._say_too_large(largest * built.step)
            return self._terms
        if largest >= _TOO_LARGE:
            self._say_too_large(largest)
            return self._terms * (largest * TOLERANCE)
        return 0

    def _say_too_large(self, size: float) -> None:
        self._caveat(
            f"{self.formulation.name} has numbers up to {size:.1e} here, too large for a MILP "
            "solver to tell schedules one step apart, so its bound is lowered and proves nothing "
            "exactly; round the times, or use a method that needs no solver"
        )

    def _caveat(self, message: str) -> None:
        self.details["message"] = message
        note(message)


def _round_up(bound: float) -> int:
    """Every schedule's value is whole; the margin keeps rounding noise from adding a tick."""
    return math.ceil(bound - min(0.5, 1e-3 + 1e-6 * abs(bound)) - 1e-12 * abs(bound))
