"""A flow shop."""

import datetime as dt
import hashlib
import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NaiveDatetime, NonNegativeInt, field_validator, model_validator

from noidle.errors import InputError, counted, listing, quote
from noidle.problem import limits
from noidle.problem.conflicts import check_conflicts
from noidle.problem.hours import (
    WEEK,
    calendar_step,
    open_lengths,
    open_periods,
    seconds_from,
    shifts,
)
from noidle.problem.naming import MachineChoice, choose_machines
from noidle.problem.past import Past
from noidle.problem.rules import PREFERENCES, RULES, TIMED, TIMES, Axis, Rule, leaves, mapped
from noidle.problem.schema import Schema
from noidle.problem.unit import Unit
from noidle.problem.works import Setups
from noidle.problem.works import Ticks as Ticks

# No terminal, XML file or workbook can hold these as text.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
# Each with its source. A run asks many times, and the largest shop takes 0.1 s each time.
_latest_arrays: tuple[object, Ticks, NDArray[np.bool_]] = (
    None,
    np.zeros(0, int),
    np.zeros(0, bool),
)
_latest_horizon: tuple[object, int] = (None, 0)


@dataclass(frozen=True)
class Origin:
    """What a shop's file held besides the shop. No two shops differ by it."""

    notes: tuple[str, ...] = field(default=(), compare=False)
    # The file's other columns, each with a heading and a cell a job.
    columns: tuple[tuple[str, Sequence[str]], ...] = field(default=(), compare=False)
    # Why its due dates cannot be used.
    due_fault: str = field(default="", compare=False)
    # What its plain numbers count, also without a start.
    counts: str | None = field(default=None, compare=False)
    # The solving options that it asks for.
    settings: tuple[tuple[str, Any], ...] = field(default=(), compare=False)
    # By job: its end in the previous plan, if that had it.
    previous_ends: tuple[dt.datetime | None, ...] = field(default=(), compare=False)
    # The previous plan's stops that are still to come, each a machine and a job.
    previous_stops: tuple[tuple[int, int], ...] = field(default=(), compare=False)
    # By machine: the end of the last operation or set-up that it had begun, even of a deleted job.
    last_ends: tuple[dt.datetime | None, ...] = field(default=(), compare=False)
    # By machine, if it is not running: when the previous plan would light it next.
    previous_lightings: tuple[dt.datetime | None, ...] = field(default=(), compare=False)
    # By the names of job and machine: the start and the end that a planner typed, or None.
    actual_times: Mapping[tuple[str, str], Sequence[dt.datetime | None]] = field(
        default_factory=dict, compare=False
    )


class Instance(Schema):
    """Jobs that pass the same line of machines in one sequence, or else the same `stages`.

    `times` has one row a job, in whole ticks; `unit` maps ticks to the user's own unit. Names
    default to "1".."n" and "M1".."Mm", and `no_idle` to every machine. `due` and `release` count
    ticks from the `start`, and `first` has the indices of the jobs that open every sequence.
    `waits` is like `times`. `setups`, `hours`, `closed`, `overtime`, `may_pause`, `relight` and
    `past` have one entry a machine. `may_stand` is the standstill that costs nothing when
    planning again.

    `stages` names each machine's stage. A job then takes one machine of each stage, and each
    machine has its own sequence. A time of None bars the job from that machine; without `stages`,
    it makes each machine a stage.
    """

    name: str = "shop"
    times: tuple[tuple[NonNegativeInt | None, ...], ...]
    job_names: tuple[str, ...] = ()
    machine_names: tuple[str, ...] = ()
    no_idle: tuple[bool, ...] = ()
    unit: Unit = Field(default_factory=Unit)
    due: tuple[int | None, ...] = ()
    release: tuple[NonNegativeInt, ...] = ()
    weights: tuple[NonNegativeInt | Annotated[float, Field(ge=0, allow_inf_nan=False)], ...] = ()
    first: tuple[NonNegativeInt, ...] = ()
    start: NaiveDatetime | None = None
    setups: tuple[Setups | None, ...] = ()
    waits: tuple[tuple[NonNegativeInt, ...], ...] = ()
    hours: tuple[str | None, ...] = ()
    closed: tuple[tuple[tuple[NaiveDatetime, NaiveDatetime], ...], ...] = ()
    past: tuple[Past, ...] = ()
    previous: tuple[NonNegativeInt, ...] = ()
    may_stand: NonNegativeInt = 0
    relight: tuple[NonNegativeInt | None, ...] = ()
    overtime: tuple[tuple[tuple[NaiveDatetime, NaiveDatetime], ...], ...] = ()
    may_pause: tuple[bool, ...] = ()
    stages: tuple[str, ...] = ()
    previous_queues: tuple[tuple[NonNegativeInt, ...], ...] = ()
    _origin: Origin = Origin()

    @field_validator("setups", mode="before")
    @classmethod
    def _bare_matrices(cls, given: Any) -> Any:
        bare = (list, tuple, np.ndarray)
        if not isinstance(given, bare):
            return given
        return [{"times": one} if isinstance(one, bare) else one for one in given]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        jobs = self.jobs
        machines = self.machines if self.times else 0
        limits.check_size(jobs, machines)
        for number, row in enumerate(self.times, 1):
            if len(row) != machines:
                raise InputError(f"job {number} has {len(row)} times, but job 1 has {machines}")
        setups = tuple(one if one and one.longest else None for one in self.setups)
        object.__setattr__(self, "setups", setups)
        for rule in RULES:
            self._check(rule)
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
        if not self.stages and any(None in times for times in self.times):
            object.__setattr__(self, "stages", self.machine_names)
        _check_names("stage", set(self.stages))
        self._check_works()
        check_conflicts(self)
        self._check_magnitudes()
        return self

    def _check(self, rule: Rule) -> None:
        """It must have the right length along each axis. If it says nothing, it is emptied."""
        value = getattr(self, rule.field)
        if not value:
            return
        parts = [value]
        for axis in rule.axes:
            count = self.machines if axis == "machine" else self.jobs
            for part in parts:
                if axis == "position" and not _are_different_indices(part, count):
                    raise InputError(
                        f"{rule.field} must hold different job indices, from 0 to {count - 1}"
                    )
                if axis != "position" and len(part) != count:
                    raise InputError(f"{rule.field} has {len(part)} entries; {count} are needed")
            parts = [entry for part in parts for entry in part]
        if not rule.is_given(value):
            object.__setattr__(self, rule.field, ())

    def _check_works(self) -> None:
        limits.check_setups(sum(len(one.times) ** 2 for one in self.setups if one))
        for setups in filter(None, self.setups):
            count = len(setups.jobs or setups.times)
            if count != self.jobs:
                raise InputError(f"setups has entries for {count} jobs; {self.jobs} are needed")
        bound = {job for past in self.past for job in past.jobs}
        if not self.stages and not bound <= set(self.first):
            raise InputError("first must hold every job of the past")

    def _check_magnitudes(self) -> None:
        whole = tuple(int(weight) if weight % 1 == 0 else weight for weight in self.weights)
        object.__setattr__(self, "weights", whole)
        horizon = self.horizon
        dates = [0, *(date for date in self.due if date is not None)]
        limits.check_magnitude(self.jobs, horizon, self.unit.decimals)
        if self.due:
            decimals = weight_decimals(self)
            weight = math.ceil(sum(self.weights or [self.jobs]) * 10**decimals)
            limits.check_tardiness(
                weight * (horizon - min(dates)), max(dates), self.unit.decimals + decimals
            )
        if self.start is not None:
            if self.unit.seconds is None:
                raise InputError("a start needs a unit with a clock or a name")
            limits.check_calendar(
                self.start, min(dates) * self.unit.seconds, max(*dates, horizon) * self.unit.seconds
            )
            for text in filter(None, self.hours):
                weeks = int(horizon * self.unit.seconds / WEEK) + 2
                limits.check_periods(len(shifts(text)) * weeks)

    @property
    def horizon(self) -> int:
        """No job of an earliest schedule ends later, in ticks."""
        loads = [sum(filter(None, times)) for times in zip(*self.times, strict=True)]
        for machine, setups in enumerate(self.setups):
            if setups:
                loads[machine] += self.jobs * setups.longest
        for machine, relight in enumerate(self.relight):
            if relight is not None:
                loads[machine] += self.jobs * relight
        waits = sum(map(max, zip(*self.waits, strict=True)))
        all_ready = max([0, *self.release, *leaves(self.past)])
        tick = self.unit.seconds
        if not (self.hours or self.closed) or self.start is None or tick is None:
            return int(all_ready + sum(loads) + waits)

        # After the last closure, one machine after another does all its work in whole weeks.
        reopens = (seconds_from(self.start, end) / tick for own in self.closed for _, end in own)
        for machine, hours in enumerate(self.hours):
            if hours:
                weeks = self._weeks_for(machine, hours, loads[machine], tick)
                loads[machine] = weeks * int(WEEK / tick)
        return int(max([all_ready, *reopens]) + sum(loads) + waits)

    def _weeks_for(self, machine: int, hours: str, load: int, tick: Fraction) -> int:
        """Within so many weeks, the machine does all its load of jobs that have arrived."""
        periods = open_lengths(hours) or [WEEK]
        if not self.may_pause or self.may_pause[machine]:
            return load * tick // sum(periods) + 1
        # Count only the periods that are long enough for every job.
        longest_job = math.ceil(max(times[machine] or 0 for times in self.times) * tick)
        usable = sum(period for period in periods if period >= min(longest_job, WEEK))
        # The rest of a period is lost only if it is shorter than the next job.
        lost_at_most = load
        begun_weeks = 2  # the first and the last
        return (load + lost_at_most) * tick // usable + begun_weeks

    def open_periods(self, machine: int) -> Ticks:
        """When the machine can work: a row of beginnings and a row of ends, in ticks.

        They reach to the `horizon`, and the last period has no end.
        """
        hours = self.hours[machine] if self.hours else None
        closed = self.closed[machine] if self.closed else ()
        if not (hours or closed):
            return np.array([[0], [2**62]], np.int64)
        overtime = self.overtime[machine] if self.overtime else ()
        until = _horizon_of(self)
        tick = self.unit.seconds
        return open_periods(hours or None, closed, self.start, tick, until, overtime).copy()

    @property
    def jobs(self) -> int:
        return len(self.times)

    @property
    def machines(self) -> int:
        return len(self.times[0])

    @property
    def matrix(self) -> Ticks:
        """A new array of the times, one row a machine: the literature's `T[r, i]`.

        It has 0 where a job is barred; see `allowed`.
        """
        return _arrays_of(self)[0].copy()

    @property
    def allowed(self) -> NDArray[np.bool_]:
        """A new array like `matrix`, which says whether each machine can take each job."""
        return _arrays_of(self)[1].copy()

    @property
    def machines_by_stage(self) -> tuple[range, ...]:
        """The indices of each stage's machines. Without stages, each machine stands alone."""
        stages = []
        first = 0
        for _, names in itertools.groupby(self.stages or self.machine_names):
            after_the_last = first + len(list(names))
            stages.append(range(first, after_the_last))
            first = after_the_last
        return tuple(stages)

    @property
    def mixed(self) -> bool:
        """Whether any machine may idle."""
        return not all(self.no_idle)

    @property
    def rules(self) -> frozenset[str]:
        """The names of all that the shop has besides its times, such as "release" or "setups".

        A method's `supports` uses the same names. "due", "previous" and "previous_queues" need no
        declaring there.
        """
        return frozenset(rule.name or rule.field for rule in given_rules(self))

    @property
    def fingerprint(self) -> str:
        """Identifies the times, the unit and the rules, but for due dates and weights."""
        shop = undated(self)
        flags = "".join("1" if flag else "0" for flag in self.no_idle)
        rules = spelled_rules(shop, tardiness_only=False)
        head = f"{shop.jobs} {flags} {shop.unit.decimals} {shop.unit.clock or ''}{rules}\n"
        return hashlib.sha256(head.encode() + shop.matrix.astype("<i8").tobytes()).hexdigest()[:16]

    def with_no_idle(self, machines: MachineChoice) -> "Instance":
        """A copy in which just these are no-idle: "all", "none", names, or numbers from 1.

        The patterns "first-half", "second-half" and "alternate" stand for several machines, as
        does a stage's name. A machine that may then idle loses its time to relight.
        """
        flags = choose_machines(self.machine_names, machines, self.stages)
        if not (self.relight or self.may_pause):
            return self.model_copy(update={"no_idle": flags})
        relight = [time if flag else None for time, flag in zip(self.relight, flags, strict=False)]
        return changed(self, no_idle=flags, relight=relight)

    def __repr__(self) -> str:
        size = f"{counted(self.jobs, 'job')}, {counted(self.machines, 'machine')}"
        return f"<Instance {self.name}: {size}, no-idle: {describe_no_idle(self)}>"

    __str__ = __repr__


def _arrays_of(instance: Instance) -> tuple[Ticks, NDArray[np.bool_]]:
    """The shop's `matrix` and `allowed`, which the caller must not change."""
    global _latest_arrays
    times, matrix, allowed = _latest_arrays
    if times is not instance.times:
        times = instance.times
        if instance.stages:
            allowed = _by_machine([[time is not None for time in row] for row in times], bool)
            matrix = _by_machine([[time or 0 for time in row] for row in times], np.int64)
        else:
            allowed = np.ones((instance.machines, instance.jobs), bool)
            matrix = _by_machine(times, np.int64)
        _latest_arrays = times, matrix, allowed
    return matrix, allowed


def _by_machine(by_job: object, kind: type) -> NDArray[Any]:
    return np.ascontiguousarray(np.array(by_job, dtype=kind).T)


def _are_different_indices(entries: Sequence[int], count: int) -> bool:
    return len(set(entries)) == len(entries) and max(entries, default=0) < count


def _horizon_of(instance: Instance) -> int:
    global _latest_horizon
    remembered, horizon = _latest_horizon
    if remembered is not instance:
        horizon = instance.horizon
        _latest_horizon = instance, horizon
    return horizon


def changed(instance: Instance, **fields: object) -> Instance:
    """A copy that is checked again."""
    return with_origin(Instance(**{**dict(instance), **fields}), **vars(origin_of(instance)))


def given_rules(instance: Instance) -> list[Rule]:
    return [rule for rule in RULES if rule.is_given(getattr(instance, rule.field))]


def excess_standstill(instance: Instance, standstill: int) -> int:
    """The part of a standstill that is over `may_stand`, and so ranks before the objective."""
    return max(standstill - instance.may_stand, 0)


def spelled_rules(instance: Instance, tardiness_only: bool) -> str:
    """The rules as a fingerprint spells them.

    A shop with any rule of a format version spells all of that version, and of no other. So the
    fingerprints of older shops stay as they are.
    """
    rules = [
        rule
        for rule in RULES
        if rule.version > 1
        and rule.tardiness_only == tardiness_only
        and rule.field not in PREFERENCES
    ]
    versions = {
        rule.version for rule in rules if getattr(instance, rule.field) and not rule.is_an_addition
    }
    text = ""
    for rule in rules:
        if rule.version in versions and not rule.is_an_addition:
            entries = getattr(instance, rule.field)
            text += f" {tuple(getattr(entry, '_identity', entry) for entry in entries)}"
    for rule in rules:
        if rule.is_an_addition and getattr(instance, rule.field):
            value = (
                _stage_identity(instance)
                if rule.field == "stages"
                else getattr(instance, rule.field)
            )
            text += f" {rule.field}={value}"
    if (instance.hours or instance.closed) and not tardiness_only:
        text += f" {instance.start} {instance.unit.seconds}"
    return text


def _stage_identity(instance: Instance) -> str:
    """Which machines form each stage, whatever its name, and which jobs each can take."""
    sizes = [len(machines) for machines in instance.machines_by_stage]
    return f"{sizes} {hashlib.sha256(instance.allowed.tobytes()).hexdigest()}"


def rescaled(instance: Instance, scale: Callable[[int], int], unit: Unit) -> Instance:
    times = {rule.field: mapped(getattr(instance, rule.field), scale) for rule in TIMED}
    return changed(instance, **times, unit=unit)


def in_steps_of(instance: Instance, step: int) -> Instance:
    """With one tick for so many, rounded so that no sequence's value rises. It is not checked."""

    def coarse(rule: Rule) -> Any:
        spare = step - 1 if rule.rounds_up else 0
        return mapped(getattr(instance, rule.field), lambda time: (time + spare) // step)

    return instance.model_copy(update={rule.field: coarse(rule) for rule in TIMED})


def common_step(instance: Instance) -> int:
    """The greatest common divisor of all that is a time, or 0 if all are 0."""
    others = leaves([getattr(instance, rule.field) for rule in RULES if rule.is_time])
    if instance.start and (tick := instance.unit.seconds):
        dated = instance.closed + instance.overtime
        others.add(calendar_step(instance.start, instance.hours, dated) // tick)
    return math.gcd(int(np.gcd.reduce(instance.matrix, axis=None)), *others)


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
    shop = instance.model_copy(update=dated)
    spare_decimals = instance.unit.decimals
    if spare_decimals:
        step = common_step(shop)
        while step % 10**spare_decimals:
            spare_decimals -= 1
    return refined(shop, -spare_decimals)


def weight_decimals(instance: Instance) -> int:
    exponents = (Decimal(repr(weight)).as_tuple().exponent for weight in instance.weights)
    return max([0, *(-int(exponent) for exponent in exponents)])


def unit_name_of(instance: Instance) -> str | None:
    """What a whole number of its unit counts, if that is known."""
    on_a_clock = {"h:mm": "min", "h:mm:ss": "s", None: None}[instance.unit.clock]
    return on_a_clock or instance.unit.name or origin_of(instance).counts


def origin_of(instance: Instance) -> Origin:
    return instance._origin  # noqa: SLF001


def with_origin(instance: Instance, **changes: Any) -> Instance:
    copy = instance.model_copy()
    copy._origin = replace(origin_of(instance), **changes)  # noqa: SLF001
    return copy


def describe_no_idle(instance: Instance, machine_names: Sequence[str] = ()) -> str:
    if not instance.mixed:
        return "all"
    flagged = zip(machine_names or instance.machine_names, instance.no_idle, strict=True)
    return listing(name for name, flag in flagged if flag) or "none"


def _check_names(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if not name.strip():
            raise InputError(f"one {kind} has an empty name; give it one")
        if UNPRINTABLE.search(name):
            raise InputError(f"the {kind} name {quote(name)} has a control character; remove it")
        if count > 1:
            raise InputError(f"duplicate {kind} name {quote(name)}; give each {kind} its own")
