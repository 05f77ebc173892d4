"""The two kinds of method, and what passes between them and the core."""

import functools
import importlib
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from noidle.errors import unknown
from noidle.plugins.clock import Clock
from noidle.problem.instance import Instance, given_rules
from noidle.problem.objective import Goal, Objective, Tardiness, parse_objective
from noidle.problem.rules import RULES, Rule

if TYPE_CHECKING:
    import cvxpy as cp


@dataclass(frozen=True)
class Model:
    """A MILP whose optimum is the instance's, in ticks.

    `read_order` is called once the variables have values, and gives the job indices from 0.
    `encode_order`, if given, maps a sequence to values of the variables that decide it. A warm
    start then becomes the solver's incumbent instead of a cutoff. `read_queues` and `read_stops`
    are like `read_order`, and give what an `Answer` has under `queues` and `stops`.
    """

    objective: "cp.Expression | cp.Minimize"
    constraints: "Sequence[cp.Constraint]"
    read_order: Callable[[], Sequence[int]]
    encode_order: "Callable[[Sequence[int]], Mapping[cp.Variable, Any]] | None" = None
    read_queues: Callable[[], Sequence[Sequence[int]]] | None = None
    read_stops: Callable[[], Collection[tuple[int, int]]] | None = None


def _positional_nonzeros(jobs: int, machines: int) -> int:
    return 3 * machines * jobs**2


@dataclass(frozen=True, kw_only=True)
class _Method:
    name: str
    summary: str = ""
    family: str = ""
    reference: str = ""
    supports: Collection[str] = frozenset()
    mixed_shops: bool = False
    release_dates: bool = False
    weights: bool = False
    fixed_opening: bool = False
    rank: int = 0

    def __post_init__(self) -> None:
        valid = isinstance(self.name, str) and re.fullmatch("[a-z0-9][a-z0-9_.-]*", self.name)
        if not valid or self.name in ("auto", "all"):
            raise ValueError(
                f"{self.name!r} cannot name a method: use lower-case letters, digits, '-', '_' "
                "and '.', and neither 'auto' nor 'all'"
            )
        for name, kind in (("summary", str), ("family", str), ("reference", str), ("rank", int)):
            if not isinstance(getattr(self, name), kind):
                raise TypeError(f"the {name} of {self.name} must be of type {kind.__name__}")
        self._settle_supports()

    def _settle_supports(self) -> None:
        """`supports` may name a rule by its keyword, such as "mixed_shops". It sets that too."""
        by_name = {name: rule for rule in RULES for name in (rule.alias, rule.name) if name}
        names = [self.supports] if isinstance(self.supports, str) else list(self.supports)
        for name in names:
            if name not in by_name:
                raise unknown("rule", str(name), (rule.name for rule in RULES if rule.name))
            if keyword := by_name[name].alias:
                object.__setattr__(self, keyword, True)
        object.__setattr__(self, "supports", frozenset(by_name[name].name for name in names))


@dataclass(frozen=True, kw_only=True)
class Formulation(_Method):
    """A MILP model, with one builder for each objective that it supports.

    `nonzeros(jobs, machines)` estimates the matrix, so that a model too large is never built.
    """

    builders: Mapping[Any, Callable[[Instance], Model]]
    nonzeros: Callable[[int, int], int] = _positional_nonzeros

    def __post_init__(self) -> None:
        super().__post_init__()
        builders = {parse_objective(key): build for key, build in self.builders.items()}
        if not builders or not all(map(callable, [*builders.values(), self.nonzeros])):
            raise TypeError(f"the builders of {self.name} must map objectives to functions")
        object.__setattr__(self, "builders", builders)

    @property
    def objectives(self) -> tuple[Goal, ...]:
        return tuple(self.builders)


@dataclass(frozen=True)
class Answer:
    """What an algorithm found, in ticks. The core times the plan itself and checks the claims.

    `queues` has each machine's jobs in sequence, by default `order`. `stops` has pairs of a machine
    and the job before which it is relit. All count from 0.
    """

    order: Sequence[int] | None
    bound: int | None = None
    value: int | None = None
    nodes: int | None = None
    # When planning again, less standstill wins unless both are within `may_stand`. So `bound`
    # need only hold for sequences whose standstill is within that, or at most that of `order`.
    standstill_bound: int = 0
    queues: Sequence[Sequence[int]] | None = None
    stops: Collection[tuple[int, int]] = ()


@dataclass(frozen=True, kw_only=True)
class Options:
    """The limits of one run of an algorithm, and its line to the user."""

    time_limit: float = math.inf
    work_limit: int | None = None
    seed: int = 0
    threads: int = 1
    _interrupted: Callable[[], bool] = field(default=lambda: False, repr=False)
    _progress: Callable[[int | None, int | None], None] | None = field(default=None, repr=False)
    _clock: Clock = field(default_factory=Clock, repr=False)

    def remaining(self) -> float:
        """Seconds left before the time limit."""
        return self.time_limit - self._clock.seconds

    def should_stop(self) -> bool:
        """True after the time limit or Ctrl-C. Ask several times a second."""
        return self._interrupted() or self.remaining() <= 0

    def untimed(self) -> AbstractContextManager[None]:
        """A `with` block in which the run's clock stands still, for imports and compilation."""
        return self._clock.paused()

    def report(self, value: int | None, bound: int | None) -> None:
        """Show the best value and bound so far, in ticks."""
        if self._progress is not None:
            self._progress(value, bound)


@dataclass(frozen=True, kw_only=True)
class Algorithm(_Method):
    """A method that finds a sequence by itself.

    A `heuristic` does not set out to prove, and may warm-start formulations. `prepare` runs before
    the clock starts, for imports and compilation. A `lazy` algorithm does those by itself as it
    needs them, so only studies prepare it: once before their workers start, and in each worker.
    """

    run: Callable[[Instance, Any, Options], Answer]
    objectives: Collection[Goal] = tuple(Objective)
    heuristic: bool = False
    prepare: Callable[[Instance, Any], None] | None = None
    lazy: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.run) or not (self.prepare is None or callable(self.prepare)):
            raise TypeError(f"run and prepare of {self.name} must be functions")
        object.__setattr__(self, "objectives", tuple(map(parse_objective, self.objectives)))


Method = Formulation | Algorithm


def why_unsupported(method: Method, instance: Instance, objective: Goal) -> str | None:
    if objective not in method.objectives:
        return f"{method.name} does not minimise {objective}"
    for rule in given_rules(instance):
        counts = isinstance(objective, Tardiness) or not rule.tardiness_only
        if counts and not takes(method, rule):
            return f"{method.name} {rule.lack}"
    return None


def takes(method: Method, rule: Rule) -> bool:
    if rule.name is None:
        return True  # It needs no declaring.
    if rule.alias and getattr(method, rule.alias):
        return True
    return rule.name in method.supports


def lazy_builders(
    module: str, objectives: Iterable[str] = tuple(Objective)
) -> dict[Any, Callable[[Instance], Model]]:
    """Builders for the objectives from `build(instance, objective)` in the named module.

    The module is imported on first use, so that listing plugins does not load cvxpy.
    """
    return {
        objective: functools.partial(_build, module, objective)
        for objective in map(parse_objective, objectives)
    }


def _build(module: str, objective: Goal, instance: Instance) -> Model:
    model: Model = importlib.import_module(module).build(instance, objective)
    return model
