"""What one run of one method gives, and the settings it ran under."""

import operator
from enum import StrEnum
from typing import Any, Literal

from pydantic import ConfigDict, Field

from noidle.errors import listing
from noidle.problem.display import facts_html, marked_if_weighted, orders_html
from noidle.problem.instance import Instance, origin_of
from noidle.problem.objective import Goal, Tardiness
from noidle.problem.posing import fingerprint_of, unit_of
from noidle.problem.schedule import Schedule
from noidle.problem.schema import Schema
from noidle.problem.timetable import Timetable, named_queues, relight_records
from noidle.problem.unit import Unit

OptionValue = bool | int | float | str
# All three solvers take a seed up to this.
MAX_SEED = 2_000_000_000


class Status(StrEnum):
    """How a run ended. `OPTIMAL` means that the bound equals the value."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    NO_SOLUTION = "no-solution"
    UNSUPPORTED = "unsupported"
    ERROR = "error"


class Settings(Schema):
    """What a run was asked to do, besides instance, objective and method."""

    time_limit: float = Field(default=60, gt=0, le=1e9)
    # Such as n*m/2*60ms, if the limit follows from the shop's size.
    time_formula: str | None = Field(default=None, exclude_if=operator.not_)
    work_limit: int | None = Field(default=None, gt=0)
    seed: int = Field(default=0, ge=0, le=MAX_SEED)
    threads: int = Field(default=1, ge=1, le=256)
    solver: str = "scip"
    solver_options: dict[str, OptionValue] = Field(default_factory=dict)
    warm_start: bool = False


class ModelSize(Schema):
    """A model as it is handed to the solver, before presolve."""

    variables: int
    binaries: int
    integers: int
    constraints: int
    nonzeros: int


class Result(Schema):
    """One checked run. `value` and `bound` are in the input's unit."""

    model_config = ConfigDict(extra="ignore", serialize_by_alias=True, validate_by_name=True)

    format_version: Literal[1, 2] = 1
    instance: str
    jobs: int
    machines: int
    objective: Goal
    method: str
    status: Status
    value: int | float | None = None
    bound: int | float | None = None
    sequence: tuple[str, ...] | None = None
    # Stored as `queues`. Without stages, `sequence` says it all.
    stage_queues: dict[str, tuple[str, ...]] | None = Field(
        default=None, alias="queues", exclude_if=operator.not_, repr=False
    )
    seconds: float = 0
    cpu_seconds: float = 0
    build_seconds: float = 0
    nodes: int | None = None
    message: str | None = None
    interrupted: bool = False
    fingerprint: str
    no_idle: tuple[bool, ...]
    unit: Unit = Field(default_factory=Unit)
    settings: Settings = Field(default_factory=Settings)
    solver: str | None = None
    solver_version: str | None = None
    solver_parameters: dict[str, OptionValue] = Field(default_factory=dict)
    size: ModelSize | None = None
    lp_bound: float | None = None
    host: str | None = None
    notes: tuple[str, ...] = ()
    # If some jobs were overdue before the start: can all others be on time? None if not known.
    others_on_time: bool | None = Field(default=None, exclude_if=lambda answer: answer is None)
    # When planning again: how long running machines stand, and the least that they must.
    standstill: int | float | None = Field(default=None, exclude_if=lambda time: time is None)
    standstill_bound: int | float | None = Field(default=None, exclude_if=lambda time: time is None)
    # Each stop: its "machine", the "job" that it is relit for, and "from" when "to" when it is out.
    relights: tuple[dict[str, Any], ...] = Field(default=(), exclude_if=operator.not_)
    # Whether it took clearly longer than its time limit.
    overran: bool = Field(default=False, exclude_if=operator.not_)
    # The seconds, the value and the bound at each improvement, and at the end.
    trace: tuple[tuple[float, int | float | None, int | float | None], ...] = ()
    schedule: Schedule | None = Field(default=None, exclude=True)

    @property
    def gap(self) -> float | None:
        """`(value - bound) / value`: how much of the value a better schedule could still save."""
        if self.value is None or self.bound is None:
            return None
        return (self.value - self.bound) / self.value if self.value else 0.0

    @property
    def stops(self) -> tuple[tuple[str, str], ...]:
        """For each stop, the names of its machine and of the job before which that is relit."""
        return tuple((relight["machine"], relight["job"]) for relight in self.relights)

    @property
    def queues(self) -> dict[str, tuple[str, ...]] | None:
        """Each machine's jobs in sequence, by name. Without stages, it needs the `schedule`."""
        if self.schedule is None:
            return self.stage_queues
        return named_queues(self.schedule.instance, self.schedule.queues)

    def __repr__(self) -> str:
        head = f"<Result {self.instance}, {self.objective} by {self.method}: {self.status}"
        if self.sequence is None:
            return f"{head} ({self.message})>" if self.message else f"{head}>"
        figures = spelled(self, self.value)
        if self.bound not in (None, self.value):
            figures += f", bound {spelled(self, self.bound)}"
        return f"{head} {figures}; sequence {listing(self.sequence, most=10)}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        value = None if self.value is None else spelled(self, self.value)
        if value is not None and self.schedule is not None:
            value = marked_if_weighted(value, self.schedule.instance, self.objective)
        facts = {
            "Instance": self.instance,
            "Objective": self.objective,
            "Method": f"{self.method}, {self.seconds:.2f} s",
            "Status": self.status,
            "Value": value,
            "Bound": None if self.bound is None else spelled(self, self.bound),
            "Message": self.message,
        }
        html = facts_html(facts.items())
        if self.schedule is not None:
            html += orders_html(self.schedule)
        return html


def fields_of_plan(schedule: Schedule) -> dict[str, Any]:
    """The fields of a `Result` that say what its plan is."""
    shop = schedule.instance
    relights = relight_records(Timetable.of(schedule)) if shop.relight else []
    return {
        "schedule": schedule,
        "sequence": schedule.sequence,
        "stage_queues": named_queues(shop, schedule.queues) if shop.stages else None,
        "relights": tuple(relights),
    }


def is_an_overrun(seconds: float, limit: float) -> bool:
    """Whether a run took clearly too long. The margin is for timing and checking its answer."""
    return seconds > limit + max(0.1, 0.1 * limit)


def with_the_time_of(result: Result, side_run: Result) -> Result:
    """The result with the time of a run on a side question, and with that run's Ctrl-C."""
    return result.model_copy(
        update={
            "seconds": result.seconds + side_run.seconds,
            "cpu_seconds": result.cpu_seconds + side_run.cpu_seconds,
            "interrupted": side_run.interrupted,
        }
    )


def spelled(result: Result, number: float | None) -> str:
    """A value or a bound of the result, as the input spells times."""
    return "none" if number is None else result.unit.text(result.unit.ticks(number))


def empty_result(
    instance: Instance,
    objective: Goal,
    method: str,
    settings: Settings,
    status: Status,
    message: str | None = None,
) -> Result:
    """A result that says which run it is, and holds no schedule."""
    return Result(
        format_version=2 if isinstance(objective, Tardiness) else 1,
        instance=instance.name,
        jobs=instance.jobs,
        machines=instance.machines,
        fingerprint=fingerprint_of(instance, objective),
        no_idle=instance.no_idle,
        unit=unit_of(instance, objective),
        objective=objective,
        method=method,
        settings=settings,
        status=status,
        message=message,
        notes=origin_of(instance).notes,
    )
