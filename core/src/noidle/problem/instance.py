"""A flow shop."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NaiveDatetime, NonNegativeInt, model_validator

from noidle.errors import InputError, counted, listing, quote
from noidle.problem.limits import check_calendar, check_magnitude, check_size, check_tardiness
from noidle.problem.naming import MachineChoice, choose_machines
from noidle.problem.rules import RULES, TIMED, TIMES, Axis, Rule
from noidle.problem.schema import Schema
from noidle.problem.unit import Unit

Ticks = NDArray[np.int64]

# No terminal, XML file or workbook can hold these as text.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
# The latest conversion. A run asks many times, and the largest shop takes 0.1 s each time.
_converted: tuple[object, Ticks] = (None, np.zeros(0, np.int64))


@dataclass(frozen=True)
class Origin:
    """What a shop's file held besides the shop. No two shops differ by it."""

    notes: tuple[str, ...] = field(default=(), compare=False)
    # The file's other columns, each with a heading and a cell a job.
    columns: tuple[tuple[str, Sequence[str]], ...] = field(default=(), compare=False)
    # Why its due dates cannot be used.
    due_fault: str = field(default="", compare=False)


class Instance(Schema):
    """Jobs that pass the same machines in the same order.

    `times` has one row a job, in whole ticks; `unit` maps ticks to the user's own unit. Names
    default to "1".."n" and "M1".."Mm", and `no_idle` to every machine. `due` and `release` count
    ticks from the `start`, and `first` has the indices of the jobs that open every order.
    """

    name: str = "shop"
    times: tuple[tuple[NonNegativeInt, ...], ...]
    job_names: tuple[str, ...] = ()
    machine_names: tuple[str, ...] = ()
    no_idle: tuple[bool, ...] = ()
    unit: Unit = Field(default_factory=Unit)
    due: tuple[int | None, ...] = ()
    release: tuple[NonNegativeInt, ...] = ()
    weights: tuple[NonNegativeInt | Annotated[float, Field(ge=0, allow_inf_nan=False)], ...] = ()
    first: tuple[NonNegativeInt, ...] = ()
    start: NaiveDatetime | None = None
    _origin: Origin = Origin()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        jobs, machines = self.jobs, self.machines if self.times else 0
        check_size(jobs, machines)
        for number, row in enumerate(self.times, 1):
            if len(row) != machines:
                raise InputError(f"job {number} has {len(row)} times, but job 1 has {machines}")
        for rule in RULES:
            self._check(rule)
        self._check_magnitudes()
        defaults: dict[str, tuple[Any, ...]] = {
            "job_names": tuple(str(job + 1) for job in range(jobs)),
            "machine_names": tuple(f"M{machine + 1}" for machine in range(machines)),
            "no_idle": (True,) * machines,
        }
        for name, default in defaults.items():
            given = getattr(self, name)
            if not given:
                object.__setattr__(self, name, default)
            elif len(given) != len(default):
                raise InputError(f"{name} has {len(given)} entries; {len(default)} are needed")
        _check_names("instance", [self.name])
        _check_names("job", self.job_names)
        _check_names("machine", self.machine_names)
        return self

    def _check(self, rule: Rule) -> None:
        if not (value := getattr(self, rule.field)):
            return
        parts = [value]
        for axis in rule.axes:
            count = self.machines if axis == "machine" else self.jobs
            for part in parts:
                if axis == "position" and (len(set(part)) < len(part) or max(part) >= count):
                    raise InputError(
                        f"{rule.field} must hold different job indices, from 0 to {count - 1}"
                    )
                if axis != "position" and len(part) != count:
                    raise InputError(f"{rule.field} has {len(part)} entries; {count} are needed")
            parts = [entry for part in parts for entry in part]
        if not rule.is_given(value):
            object.__setattr__(self, rule.field, ())

    def _check_magnitudes(self) -> None:
        whole = tuple(int(weight) if weight % 1 == 0 else weight for weight in self.weights)
        object.__setattr__(self, "weights", whole)
        horizon, dates = self.horizon, [0, *(date for date in self.due if date is not None)]
        check_magnitude(self.jobs, horizon, self.unit.decimals)
        if self.due:
            decimals = weight_decimals(self)
            weight = math.ceil(sum(self.weights or [self.jobs]) * 10**decimals)
            check_tardiness(
                weight * (horizon - min(dates)), max(dates), self.unit.decimals + decimals
            )
        if self.start is not None:
            if self.unit.seconds is None:
                raise InputError("a start needs a unit with a clock or a name")
            check_calendar(
                self.start, min(dates) * self.unit.seconds, max(*dates, horizon) * self.unit.seconds
            )

    @property
    def horizon(self) -> int:
        """No job of an earliest schedule ends later, in ticks."""
        return max(self.release, default=0) + sum(map(sum, self.times))

    @property
    def jobs(self) -> int:
        return len(self.times)

    @property
    def machines(self) -> int:
        return len(self.times[0])

    @property
    def matrix(self) -> Ticks:
        """A new array of the times, one row a machine: the literature's `T[r, i]`."""
        global _converted
        times, matrix = _converted
        if times is not self.times:
            matrix = np.ascontiguousarray(np.array(self.times, dtype=np.int64).T)
            _converted = self.times, matrix
        return matrix.copy()

    @property
    def mixed(self) -> bool:
        """Whether any machine may idle."""
        return not all(self.no_idle)

    @property
    def fingerprint(self) -> str:
        """Identifies the times, the unit and the rules, but for due dates and weights."""
        shop, flags = undated(self), "".join("1" if flag else "0" for flag in self.no_idle)
        dates = spelled_rules(shop, tardiness_only=False)
        head = f"{shop.jobs} {flags} {shop.unit.decimals} {shop.unit.clock or ''}{dates}\n"
        return hashlib.sha256(head.encode() + shop.matrix.astype("<i8").tobytes()).hexdigest()[:16]

    def with_no_idle(self, machines: MachineChoice) -> "Instance":
        """A copy in which just these are no-idle: "all", "none", names, or numbers from 1.

        The patterns "first-half", "second-half" and "alternate" stand for several machines.
        """
        return self.model_copy(update={"no_idle": choose_machines(self.machine_names, machines)})

    def __repr__(self) -> str:
        size = f"{counted(self.jobs, 'job')}, {counted(self.machines, 'machine')}"
        return f"<Instance {self.name}: {size}, no-idle: {describe_no_idle(self)}>"

    __str__ = __repr__


def changed(instance: Instance, **fields: object) -> Instance:
    """A copy that is checked again."""
    return with_origin(Instance(**{**dict(instance), **fields}), **vars(origin_of(instance)))


def given_rules(instance: Instance) -> list[Rule]:
    return [rule for rule in RULES if rule.is_given(getattr(instance, rule.field))]


def spelled_rules(instance: Instance, tardiness_only: bool) -> str:
    """For a fingerprint: all of each format version that it has any of, so old ones stay."""
    rules = [rule for rule in RULES if rule.version > 1 and rule.tardiness_only == tardiness_only]
    versions = {rule.version for rule in rules if getattr(instance, rule.field)}
    return "".join(f" {getattr(instance, r.field)}" for r in rules if r.version in versions)


def rescaled(instance: Instance, scale: Callable[[int], int], unit: Unit) -> Instance:
    times = {rule.field: rule.mapped(getattr(instance, rule.field), scale) for rule in TIMED}
    return changed(instance, **times, unit=unit)


def in_steps_of(instance: Instance, step: int) -> Instance:
    """With one tick for so many, rounded so that no order's value rises. It is not checked."""

    def coarse(rule: Rule) -> tuple[Any, ...]:
        spare = (step - 1) * rule.rounds_up
        return rule.mapped(getattr(instance, rule.field), lambda time: (time + spare) // step)

    return instance.model_copy(update={rule.field: coarse(rule) for rule in TIMED})


def common_step(instance: Instance) -> int:
    """The greatest common divisor of all that is a time, or 0 if all are 0."""
    others = (time for rule in TIMED[1:] for time in rule.entries(getattr(instance, rule.field)))
    return math.gcd(int(np.gcd.reduce(instance.matrix, axis=None)), *filter(None, others))


def picked(instance: Instance, axis: Axis, kept: Sequence[int]) -> Instance:
    """With just these jobs or machines, under new names."""
    rules = {r.field: r.picked(getattr(instance, r.field), axis, kept) for r in (TIMES, *RULES)}
    return changed(instance, **rules, **{f"{axis}_names": ()})


def refined(instance: Instance, decimals: int) -> Instance:
    """With so many more decimals, or fewer."""
    if not decimals:
        return instance
    unit = Unit(**{**dict(instance.unit), "decimals": instance.unit.decimals + decimals})
    factor = Fraction(10) ** decimals
    return rescaled(instance, lambda ticks: ticks * factor.numerator // factor.denominator, unit)


def undated(instance: Instance) -> Instance:
    """Without due dates and weights, and without the decimals that only those needed."""
    dated = {r.field: () for r in RULES if r.tardiness_only and getattr(instance, r.field)}
    if not dated:
        return instance
    shop, decimals = instance.model_copy(update=dated), instance.unit.decimals
    common = common_step(shop) if decimals else 1
    return refined(shop, -next(n for n in range(decimals, -1, -1) if common % 10**n == 0))


def weight_decimals(instance: Instance) -> int:
    exponents = (Decimal(repr(weight)).as_tuple().exponent for weight in instance.weights)
    return max([0, *(-int(exponent) for exponent in exponents)])


def origin_of(instance: Instance) -> Origin:
    return instance._origin  # noqa: SLF001


def with_origin(instance: Instance, **changes: Any) -> Instance:
    copy = instance.model_copy()
    copy._origin = replace(origin_of(instance), **changes)  # noqa: SLF001
    return copy


def describe_no_idle(instance: Instance) -> str:
    if not instance.mixed:
        return "all"
    flagged = zip(instance.machine_names, instance.no_idle, strict=True)
    return listing(name for name, flag in flagged if flag) or "none"


def _check_names(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if not name.strip():
            raise InputError(f"one {kind} has an empty name; give it one")
        if UNPRINTABLE.search(name):
            raise InputError(f"the {kind} name {quote(name)} has a control character; remove it")
        if count > 1:
            raise InputError(f"duplicate {kind} name {quote(name)}; give each {kind} its own")
