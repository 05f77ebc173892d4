"""A flow shop."""

import csv
import hashlib
import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NonNegativeInt, model_validator

from noidle.errors import InputError, counted, listing, quote
from noidle.problem.limits import check_magnitude, check_size
from noidle.problem.schema import Schema
from noidle.problem.unit import Unit

Ticks = NDArray[np.int64]
MachineChoice = str | int | Iterable[str | int]

# No terminal, XML file or workbook can hold these as text.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_PATTERNS: dict[str, Callable[[int], range]] = {
    "all": range,
    "none": lambda machines: range(0),
    "first-half": lambda machines: range(machines // 2),
    "second-half": lambda machines: range(machines // 2, machines),
    "alternate": lambda machines: range(1, machines, 2),
}
# The latest conversion. A run asks many times, and the largest shop takes 0.1 s each time.
_converted: tuple[object, Ticks] = (None, np.zeros(0, np.int64))


@dataclass(frozen=True)
class Origin:
    """What a shop's file held besides the shop. No two shops differ by it."""

    notes: tuple[str, ...] = field(default=(), compare=False)


class Instance(Schema):
    """Jobs that pass the same machines in the same order.

    `times` has one row a job, in whole ticks; `unit` maps ticks to the user's own unit. Names
    default to "1".."n" and "M1".."Mm", and `no_idle` to every machine.
    """

    name: str = "shop"
    times: tuple[tuple[NonNegativeInt, ...], ...]
    job_names: tuple[str, ...] = ()
    machine_names: tuple[str, ...] = ()
    no_idle: tuple[bool, ...] = ()
    unit: Unit = Field(default_factory=Unit)
    _origin: Origin = Origin()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        jobs, machines = self.jobs, self.machines if self.times else 0
        check_size(jobs, machines)
        for number, row in enumerate(self.times, 1):
            if len(row) != machines:
                raise InputError(f"job {number} has {len(row)} times, but job 1 has {machines}")
        check_magnitude(jobs, sum(map(sum, self.times)), self.unit.decimals)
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
        """Identifies times, unit and no-idle machines; names play no part."""
        flags = "".join("1" if flag else "0" for flag in self.no_idle)
        head = f"{self.jobs} {flags} {self.unit.decimals} {self.unit.clock or ''}\n"
        return hashlib.sha256(head.encode() + self.matrix.astype("<i8").tobytes()).hexdigest()[:16]

    def with_no_idle(self, machines: MachineChoice) -> "Instance":
        """A copy in which just these are no-idle: "all", "none", names, or numbers from 1.

        The patterns "first-half", "second-half" and "alternate" stand for several machines.
        """
        return self.model_copy(update={"no_idle": _choose(self.machine_names, machines)})

    def __repr__(self) -> str:
        size = f"{counted(self.jobs, 'job')}, {counted(self.machines, 'machine')}"
        return f"<Instance {self.name}: {size}, no-idle: {describe_no_idle(self)}>"

    __str__ = __repr__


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


def split_list(items: Iterable[object], names: Container[str]) -> list[str]:
    """Commas separate the entries of each item, unless it is a name. Double quotes guard one."""
    entries = []
    for text in (str(item).strip() for item in items):
        line = " ".join(text.split())
        entries += (
            [text] if text in names else next(csv.reader([line], skipinitialspace=True)) or [""]
        )
    return [entry.strip() for entry in entries]


def names_like(names: Sequence[str], wanted: str) -> list[int]:
    """Where the name stands: as it is, or else in any case, or else without a unit in brackets."""

    def bare(name: str) -> str:
        return re.sub(r"\s*[(\[][^()]*[)\]]$", "", name).casefold()

    for key, sought in (
        (str, wanted),
        (str.casefold, wanted.casefold()),
        (bare, wanted.casefold()),
    ):
        if found := [at for at, name in enumerate(names) if key(name) == sought]:
            return found
    return []


def _choose(names: tuple[str, ...], choice: MachineChoice) -> tuple[bool, ...]:
    if isinstance(choice, str) and choice.strip().lower() in ("all", "none"):
        return (choice.strip().lower() == "all",) * len(names)
    items = (
        [choice] if isinstance(choice, str) or not isinstance(choice, Iterable) else list(choice)
    )
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) != len(names):
            raise InputError(f"no-idle: {len(items)} flags for {len(names)} machines")
        return tuple(bool(item) for item in items)
    chosen = {
        machine for item in split_list(items, names) for machine in _find_machines(names, item)
    }
    return tuple(machine in chosen for machine in range(len(names)))


def _find_machines(names: tuple[str, ...], wanted: str) -> Iterable[int]:
    # An exact name wins over a number, so that machines called 10, 20, 30 can be chosen.
    if wanted in names:
        return [names.index(wanted)]
    if re.fullmatch("[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
        return [int(wanted) - 1]
    alike = names_like(names, wanted)
    if len(alike) == 1:
        return alike
    if not alike and (pattern := _PATTERNS.get(re.sub("[ _]", "-", wanted.lower()))):
        return pattern(len(names))
    machines = listing((f"{number} {name}" for number, name in enumerate(names, 1)), most=60)
    raise InputError(
        f"no-idle: there is no machine {quote(wanted)}. Give {', '.join(_PATTERNS)}, "
        f"or numbers or names from: {machines}"
    )
