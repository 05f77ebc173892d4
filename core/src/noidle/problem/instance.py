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
        self._check_dates()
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

    def _check_dates(self) -> None:
        for name, nothing in (("due", None), ("release", 0), ("weights", 1)):
            if len(given := getattr(self, name)) not in (0, self.jobs):
                raise InputError(f"{name} has {len(given)} entries; {self.jobs} are needed")
            if all(entry == nothing for entry in given):
                object.__setattr__(self, name, ())
        whole = tuple(int(weight) if weight % 1 == 0 else weight for weight in self.weights)
        object.__setattr__(self, "weights", whole)
        if len(set(self.first)) < len(self.first) or max(self.first, default=0) >= self.jobs:
            raise InputError(f"first must hold different job indices, from 0 to {self.jobs - 1}")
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
        """Identifies times, unit, no-idle machines, release dates and the opening.

        Names, due dates and weights play no part.
        """
        shop, flags = undated(self), "".join("1" if flag else "0" for flag in self.no_idle)
        dates = f" {shop.release} {shop.first}" if shop.release or shop.first else ""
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


def rescaled(instance: Instance, scale: Callable[[int], int], unit: Unit) -> Instance:
    return changed(
        instance,
        times=[list(map(scale, job)) for job in instance.times],
        release=list(map(scale, instance.release)),
        due=[None if date is None else scale(date) for date in instance.due],
        unit=unit,
    )


def refined(instance: Instance, decimals: int) -> Instance:
    """With so many more decimals, or fewer."""
    if not decimals:
        return instance
    unit = Unit(**{**dict(instance.unit), "decimals": instance.unit.decimals + decimals})
    factor = Fraction(10) ** decimals
    return rescaled(instance, lambda ticks: ticks * factor.numerator // factor.denominator, unit)


def undated(instance: Instance) -> Instance:
    """Without due dates and weights, and without the decimals that only those needed."""
    if not (instance.due or instance.weights):
        return instance
    shop, decimals = instance.model_copy(update={"due": (), "weights": ()}), instance.unit.decimals
    common = math.gcd(int(np.gcd.reduce(shop.matrix, axis=None)), *shop.release) if decimals else 1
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
