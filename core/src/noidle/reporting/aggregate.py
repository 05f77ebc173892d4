"""Counts and averages over runs."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TypeVar

from noidle.errors import counted, unknown
from noidle.problem.objective import GOALS, Goal, Objective, Tardiness
from noidle.problem.result import Status
from noidle.reporting.best_known import best_known
from noidle.reporting.kinds import is_heuristic
from noidle.reporting.matrices import matrix_by_name
from noidle.reporting.runs import Run, Variant

SHIFT_SECONDS = 1.0
TIME, VALUE = "time to a proof", "deviation"
_K = TypeVar("_K", bound=Hashable)


@dataclass(frozen=True)
class Average:
    """A value and how many runs it covers. With none, the value is None."""

    value: float | None
    runs: int


def average(values: Iterable[float | None]) -> Average:
    known = [value for value in values if value is not None]
    return Average(fmean(known) if known else None, len(known))


def grouped(runs: Iterable[Run], key: Callable[[Run], _K]) -> dict[_K, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def attempted(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if run.status is not Status.UNSUPPORTED]


def counts(runs: Iterable[Run]) -> Counter[Status]:
    return Counter(run.status for run in runs)


def mean_time(runs: Sequence[Run]) -> Average:
    return average(run.charged_seconds for run in attempted(runs) if run.status is not Status.ERROR)


def proof_time(runs: Sequence[Run]) -> Average:
    """The shifted geometric mean of the times to a proof."""
    logs = average(math.log(run.proof_seconds + SHIFT_SECONDS) for run in attempted(runs))
    return Average(None if logs.value is None else math.exp(logs.value) - SHIFT_SECONDS, logs.runs)


def final_gap(runs: Sequence[Run]) -> Average:
    return average(_percent(run.value, run.bound, run.value) for run in runs)


def _percent(high: float | None, low: float | None, base: float | None) -> float | None:
    if high is None or low is None or base is None:
        return None
    if base == 0:
        return 0.0 if high == low else None
    return 100 * (high - low) / base


class Field:
    """All runs of a report: who took part, and the best value of each instance."""

    def __init__(
        self,
        everyone: Sequence[Run],
        only: Sequence[str] = (),
        matrices: Mapping[str, str] | None = None,
    ) -> None:
        """With `only`, the other methods still set the best and worst values."""
        self.runs = runs = _chosen(everyone, only) if only else everyone
        self.objectives = [o for o in GOALS if any(run.objective is o for run in runs)]
        self.labels = _labels(list(dict.fromkeys(run.variant for run in runs)))
        self.methods = sorted(set(self.labels.values()))
        self.heuristics = {m for m, own in self.by_method(runs).items() if is_heuristic(own)}
        self._matrices = matrices or {}
        self._mixed = any(run.no_idle != "all" for run in runs)
        self._best: dict[tuple[str, Goal], float] = {}
        self._worst: dict[tuple[str, Goal], float] = {}
        cases = grouped(everyone, lambda run: (run.fingerprint, run.objective))
        for key, group in cases.items():
            values = [best_known().get(key), *(run.value for run in group)]
            if known := [value for value in values if value is not None]:
                self._best[key], self._worst[key] = min(known), max(known)
                if min(known) == max(known):
                    # Every final index is then 0, but the earlier values still need a scale.
                    earlier = (value for run in group for _, value in run.steps)
                    self._worst[key] = max([*known, *earlier])

    def by_method(self, runs: Iterable[Run]) -> dict[str, list[Run]]:
        groups = grouped(runs, lambda run: self.labels[run.variant])
        return {method: groups.get(method, []) for method in self.methods}

    def by_size(self, runs: Iterable[Run]) -> dict[str, list[Run]]:
        groups = grouped(runs, lambda run: (run.jobs, run.machines, run.no_idle))
        return {
            f"{jobs}x{machines}" + (f" [{flags}]" if self._mixed else ""): groups[
                jobs, machines, flags
            ]
            for jobs, machines, flags in sorted(groups)
        }

    def of(self, objective: Goal) -> list[Run]:
        return [run for run in self.runs if run.objective is objective]

    def taking_part(self, runs: Iterable[Run]) -> dict[str, list[Run]]:
        """As `by_method`, but only those that attempted any of these runs."""
        return {method: own for method, own in self.by_method(attempted(runs)).items() if own}

    def of_provers(self, runs: Iterable[Run]) -> list[Run]:
        """The attempts at a proof. A heuristic makes none, though its value may meet a bound."""
        return [run for run in attempted(runs) if self.labels[run.variant] not in self.heuristics]

    def best(self, run: Run) -> float | None:
        return self._best.get((run.fingerprint, run.objective))

    def arpd(self, runs: Sequence[Run]) -> Average:
        """The average relative percentage deviation from the best value.

        Tardiness can be 0, so it has the relative deviation index: the part of the way from the
        best value to the worst.
        """
        return average(map(self.deviation, runs))

    def deviation(self, run: Run, value: float | None = None) -> float | None:
        """Of its final value, or of an earlier one."""
        value, best = run.value if value is None else value, self.best(run)
        if value is None or best is None:
            return None
        if isinstance(run.objective, Objective):
            return _percent(value, best, best)
        return _percent(value, best, self._worst[run.fingerprint, run.objective] - best)

    def lp_gap(self, runs: Sequence[Run]) -> Average:
        """How far the LP relaxation lies under the best value, in per cent."""
        return average(_percent(self.best(run), run.lp_bound, self.best(run)) for run in runs)

    def samples(self, runs: Iterable[Run]) -> "Samples":
        """Of one objective's runs, those on the instances that all their methods share."""
        found = {
            method: grouped(own, lambda run: run.fingerprint)
            for method, own in self.taking_part(runs).items()
        }
        common = sorted(set.intersection(*map(set, found.values()))) if found else []
        matrices: dict[str, list[str]] = defaultdict(list)
        for instance in common:
            name = next(iter(found.values()))[instance][0].instance
            matrix = self._matrices.get(instance) or matrix_by_name(name) or instance
            matrices[matrix].append(instance)
        return Samples(found, list(matrices.values()))

    def valued(self, objective: Goal) -> "Samples":
        return self.samples(run for run in self.of(objective) if self.deviation(run) is not None)

    def tested(self, objective: Goal) -> dict[str, tuple["Samples", dict[str, list[float]]]]:
        """What is worth a test: the provers' times if any has a proof, and values unless all do."""
        runs, found = attempted(self.of(objective)), {}
        if counts(provers := self.of_provers(runs))[Status.OPTIMAL]:
            samples = self.samples(provers)
            found[TIME] = samples, samples.means(lambda run: run.proof_seconds)
        if len(runs) > counts(provers)[Status.OPTIMAL]:
            samples = self.valued(objective)
            found[VALUE] = samples, samples.means(lambda run: self.deviation(run) or 0)
        return found


@dataclass(frozen=True)
class Samples:
    """Runs as a test may count them: one sample for each matrix of times.

    The seeds of an instance are not independent, and nor are the instances that differ only in
    their no-idle machines or other rules.
    """

    runs: Mapping[str, Mapping[str, list[Run]]]  # by method and fingerprint
    matrices: list[list[str]]  # the fingerprints of each

    @property
    def instances(self) -> int:
        return sum(map(len, self.matrices))

    @property
    def share_times(self) -> bool:
        return self.instances > len(self.matrices)

    def __str__(self) -> str:
        instances, count = counted(self.instances, "instance"), len(self.matrices)
        if not self.share_times:
            return instances
        return f"{count:,} {'matrix' if count == 1 else 'matrices'} of times ({instances})"

    def means(
        self, figure: Callable[[Run], float], over_seeds: Callable[[list[float]], float] = fmean
    ) -> dict[str, list[float]]:
        """By method, the figure's mean for each matrix."""
        return {
            method: [
                fmean(over_seeds(list(map(figure, own[instance]))) for instance in instances)
                for instances in self.matrices
            ]
            for method, own in self.runs.items()
        }


def deviation_name(objectives: Iterable[Goal]) -> str:
    names = ("RDI" if isinstance(objective, Tardiness) else "ARPD" for objective in objectives)
    return "/".join(dict.fromkeys(names))


def _chosen(runs: Sequence[Run], names: Sequence[str]) -> list[Run]:
    """By a method's name, or by a label such as ts2/highs."""
    labels = _labels(list(dict.fromkeys(run.variant for run in runs)))
    known = dict.fromkeys([*(variant.method for variant in labels), *labels.values()])
    wanted = {name.lower() for name in names}
    for name in sorted(wanted - known.keys()):
        raise unknown("method", name, known)
    return [run for run in runs if wanted & {run.variant.method, labels[run.variant]}]


def _labels(variants: list[Variant]) -> dict[Variant, str]:
    """A method's name, with whatever settings differ within the report."""
    solved = [variant for variant in variants if variant.solver]
    options = sorted({variant.options for variant in solved} - {""})

    def differs(among: list[Variant], name: str) -> bool:
        return len({getattr(variant, name) for variant in among}) > 1

    def label(v: Variant) -> str:
        same_solver = [other for other in solved if other.solver == v.solver]
        parts = [
            v.method,
            v.solver if differs(solved, "solver") else None,
            v.spelled_limit.replace(" ", "") if differs(variants, "time_limit") else None,
            f"work{v.work_limit}" if v.work_limit and differs(variants, "work_limit") else None,
            "warm" if v.warm_start and differs(solved, "warm_start") else None,
            f"options{options.index(v.options) + 1}"
            if v.options and differs(same_solver, "options")
            else None,
        ]
        return "/".join(filter(None, parts))

    return {variant: label(variant) for variant in variants}
