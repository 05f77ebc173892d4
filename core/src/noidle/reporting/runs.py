"""Stored runs, cut down to what a report needs."""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from noidle.errors import counted, note
from noidle.problem.naming import pattern_of
from noidle.problem.objective import Goal
from noidle.problem.result import Result, Status, is_an_overrun
from noidle.reporting.matrices import Matrices
from noidle.study.environment import Environment
from noidle.study.store import StoredRun, read_manifest, read_runs, study_folder

# A solver may stop just short of its limit.
_AT_THE_LIMIT = 0.97


class Variant(NamedTuple):
    """A method with all settings that make its runs incomparable to another's, but the seed."""

    method: str
    solver: str | None
    time_limit: float | str  # seconds, or a formula
    work_limit: int | None
    warm_start: bool
    options: str

    @property
    def spelled_limit(self) -> str:
        return self.time_limit if isinstance(self.time_limit, str) else f"{self.time_limit:g} s"


@dataclass(frozen=True, slots=True)
class Run:
    instance: str
    fingerprint: str
    jobs: int
    machines: int
    no_idle: str
    objective: Goal
    variant: Variant
    seed: int
    status: Status
    value: float | None
    bound: float | None
    seconds: float
    limit: float
    steps: tuple[tuple[float, float], ...]  # when it reached each value
    lp_bound: float | None = None
    size: tuple[int, ...] | None = None
    message: str | None = None
    solver_setup: str = ""
    # Where a study has recorded them: the method's kind, and a digest of its code.
    heuristic: bool | None = None
    code: str | None = None

    @property
    def timed_out(self) -> bool:
        return self.status is not Status.OPTIMAL and self.seconds >= _AT_THE_LIMIT * self.limit

    @property
    def charged_seconds(self) -> float:
        """The run's time, with a time-out counted at the limit, unless it overran."""
        if is_an_overrun(self.seconds, limit := self.limit):
            return self.seconds
        if self.timed_out or self.status is Status.NO_SOLUTION:
            return limit
        return min(self.seconds, limit)

    @property
    def proof_seconds(self) -> float:
        """The time to a proof; the limit if there is none, however early the run gave up."""
        return self.charged_seconds if self.status is Status.OPTIMAL else self.limit


@dataclass(frozen=True)
class Study:
    runs: list[Run]
    environments: Sequence[Environment] = ()
    workers: Sequence[int] = ()
    # By fingerprint, a name that the instances with the same times share.
    matrices: Mapping[str, str] = field(default_factory=dict)


def slim(result: Result) -> Run:
    settings, size = result.settings, result.size
    options = json.dumps(settings.solver_options, sort_keys=True) if settings.solver_options else ""
    # In a suite, each instance of a random group has machines of its own.
    group = re.fullmatch(r"(?:mixed|pan-ruiz)_.*_(random(\d\d))", result.instance)
    is_drawn = group and sum(result.no_idle) == result.machines * int(group[2]) // 100
    trace = result.trace or [(result.seconds, result.value, result.bound)]
    reached = {value: at for at, value, _ in trace[::-1] if value is not None}
    parameters = (
        f"{key}={value}"
        for key, value in result.solver_parameters.items()
        if "seed" not in key.lower()
    )
    setup = f"{result.solver} {result.solver_version}: {', '.join(parameters)}"
    return Run(
        instance=sys.intern(result.instance),
        fingerprint=sys.intern(result.fingerprint),
        jobs=result.jobs,
        machines=result.machines,
        no_idle=group[1] if group and is_drawn else pattern_of(result.no_idle),
        objective=result.objective,
        variant=Variant(
            result.method,
            result.solver,
            settings.time_formula or settings.time_limit,
            settings.work_limit,
            settings.warm_start,
            options,
        ),
        seed=settings.seed,
        status=result.status,
        value=result.value,
        bound=result.bound,
        seconds=result.seconds,
        limit=settings.time_limit,
        steps=tuple(sorted((at, value) for value, at in reached.items())),
        lp_bound=result.lp_bound,
        size=None
        if size is None
        else (size.binaries, size.variables - size.binaries, size.constraints, size.nonzeros),
        message=result.message,
        solver_setup=sys.intern(setup) if result.solver_version else "",
        heuristic=result.heuristic if isinstance(result, StoredRun) else None,
        code=result.code if isinstance(result, StoredRun) else None,
    )


def load_study(parts: Iterable[Path | Result]) -> Study:
    """Merge folders and results. A run that several hold counts once."""
    runs: dict[tuple[object, ...], Run] = {}
    environments: list[Environment] = []
    workers: set[int] = set()
    repeats, matrices = 0, Matrices()
    for part in parts:
        if isinstance(part, Path):
            manifest = read_manifest(folder := study_folder(part))
            environments += [one for one in manifest.environments if one not in environments]
            workers.update(manifest.workers)
        for result in read_runs(folder) if isinstance(part, Path) else [part]:
            matrices.learn(result, folder if isinstance(part, Path) else None)
            run = slim(result)
            key: tuple[object, ...] = (
                run.instance,
                run.fingerprint,
                run.objective,
                run.variant,
                run.seed,
            )
            earlier = runs.get(key)
            if earlier is not None and conflicts([earlier, run]):
                key = (*key, len(runs))
            elif earlier is not None:
                repeats += 1
                if run.status is Status.ERROR:
                    continue
            runs[key] = run
    if repeats:
        note(f"{counted(repeats, 'run')} stored more than once; the last that ended well counts")
    return Study(list(runs.values()), environments, sorted(workers), matrices.by_fingerprint)


def conflicts(runs: Iterable[Run]) -> list[str]:
    """Where one method proves a bound that another's checked schedule beats."""
    groups = defaultdict(list)
    for run in runs:
        groups[run.fingerprint, run.objective].append(run)
    found = []
    for group in groups.values():
        values = [(run.value, run) for run in group if run.value is not None]
        if not values:
            continue
        value, best = min(values, key=lambda entry: entry[0])
        found += [
            f"{run.instance}, {run.objective}: {run.variant.method} proves "
            f"{'the optimum' if run.status is Status.OPTIMAL else 'the bound'} {run.bound}, but "
            f"{best.variant.method} has a checked schedule of {value}"
            for run in group
            if run.bound is not None and run.bound > value
        ]
    return found
