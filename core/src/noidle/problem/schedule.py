"""A sequence of jobs with its times."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from pydantic import field_validator, model_validator

from noidle.errors import InputError, listing, quote
from noidle.problem.dispatching import dispatch
from noidle.problem.display import facts_html, marked_if_weighted, orders_html
from noidle.problem.instance import Instance, Ticks
from noidle.problem.objective import Goal, Objective, Tardiness
from noidle.problem.posing import all_values, objective_ticks, value_unit
from noidle.problem.queues import checked_queues, in_one_sequence, offers_a_choice
from noidle.problem.schema import Schema
from noidle.problem.sequences import Queues, sequence_of
from noidle.problem.stops import checked_stops
from noidle.problem.timing import earliest_times


class Schedule(Schema):
    """The earliest schedule of `instance` for the sequence `order`. All indices count from 0.

    `queues` has each machine's jobs in sequence. Without them, each machine keeps to `order`, which
    is not possible if a job can choose its machine: then they are those of `from_sequence`.

    `stops` has pairs of a machine and the job before which it is relit. The schedule has just
    these, so without any, each no-idle machine is lit once.

    With stages, the queues are the plan, and `order` is sorted by the jobs' first starts.
    """

    instance: Instance
    order: tuple[int, ...]
    queues: tuple[tuple[int, ...], ...] = ()
    stops: tuple[tuple[int, int], ...] = ()

    @field_validator("queues", mode="before")
    @classmethod
    def _none_is_the_default(cls, given: object) -> object:
        return () if given is None else given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if sorted(self.order) != list(range(self.instance.jobs)):
            raise InputError(
                f"the sequence {quote(list(self.order))} is not a permutation of the job indices "
                f"0 to {self.instance.jobs - 1}"
            )
        shop = self.instance
        queues = checked_queues(shop, self.order, self.queues or _default_queues(shop, self.order))
        object.__setattr__(self, "queues", queues)
        object.__setattr__(self, "stops", checked_stops(shop, queues, self.stops))
        if shop.stages:
            starts, ends, _ = earliest_times(shop, queues, self.stops)
            object.__setattr__(self, "order", tuple(sequence_of(shop, starts, ends, self.order)))
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy that is given another `order` takes that for its queues too.

        Programs that were written before schedules had queues rely on that.
        """
        changes = dict(update or {})
        if "order" in changes and "queues" not in changes:
            changes["queues"] = _default_queues(self.instance, changes["order"])
        if self.instance.stages and changes.keys() & {"queues", "stops"}:
            # It is made anew, as its `order` follows from its times.
            return type(self)(**dict(self) | changes)
        return super().model_copy(update=changes, deep=deep)

    @classmethod
    def from_sequence(cls, instance: Instance, sequence: Iterable[str | int]) -> Self:
        """The schedule for a sequence of job names, or of job numbers counted from 1.

        A machine that can be relit goes out wherever it would otherwise wait for long enough.
        With stages, the first stage takes the jobs in this sequence, and the others as they arrive,
        each on the machine that would end it first.
        """
        jobs = job_indices(instance, [str(job).strip() for job in sequence], "the sequence")
        if missing := sorted(set(range(instance.jobs)) - set(jobs)):
            names = listing(instance.job_names[job] for job in missing)
            raise InputError(f"the sequence leaves out these jobs: {names}")
        queues, stops = dispatch(instance, jobs)
        return cls(instance=instance, order=jobs, queues=queues, stops=stops)

    @property
    def sequence(self) -> tuple[str, ...]:
        """The names of the jobs, from the first to the last."""
        return tuple(self.instance.job_names[job] for job in self.order)

    @property
    def starts(self) -> Ticks:
        """The start of every operation in ticks, by machine and job.

        Where a job is not in a machine's queue, it is far below 0, and so is the end.
        """
        return earliest_times(self.instance, self.queues, self.stops)[0]

    @property
    def ends(self) -> Ticks:
        """The end of every operation in ticks, by machine and job."""
        return earliest_times(self.instance, self.queues, self.stops)[1]

    @property
    def makespan(self) -> int | float:
        """In the input's unit, as are the other values."""
        return self._value(Objective.MAKESPAN)

    @property
    def total_completion(self) -> int | float:
        return self._value(Objective.TOTAL_COMPLETION)

    @property
    def total_tardiness(self) -> int | float:
        return self._value(Tardiness.TOTAL)

    @property
    def max_tardiness(self) -> int | float:
        return self._value(Tardiness.MAX)

    def _value(self, objective: Goal) -> int | float:
        ticks = objective_ticks(self.instance, self.ends, objective)
        return value_unit(self.instance, objective).number(ticks)

    def _texts(self) -> dict[str, str]:
        """The name and the value of each objective that the shop has the data for."""
        return {
            goal.replace("-", " "): marked_if_weighted(unit.text(ticks), self.instance, goal)
            for goal, (unit, ticks) in all_values(self.instance, self.ends).items()
        }

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {text}" for name, text in self._texts().items())
        return f"<Schedule of {self.instance.name}: {listing(self.sequence, most=10)}; {values}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        facts = ((name.capitalize(), text) for name, text in self._texts().items())
        return facts_html(facts) + orders_html(self)


def _default_queues(instance: Instance, sequence: Sequence[int]) -> Queues:
    if instance.stages and offers_a_choice(instance):
        queues, _ = dispatch(instance, sequence)
        return queues
    return in_one_sequence(instance, sequence)


def job_indices(instance: Instance, wanted: list[str], what: str) -> tuple[int, ...]:
    """The indices for job names, or for job numbers counted from 1. Errors speak of `what`."""
    if _are_numbers(wanted, instance.job_names):
        index = {str(job + 1): job for job in range(instance.jobs)}
    else:
        index = {name: job for job, name in enumerate(instance.job_names)}
    found = []
    for name in wanted:
        job = index[name] if name in index else _by_first_word(instance, name)
        if job is None:
            raise InputError(
                f"{what} has no such job as {quote(name)}; give numbers from 1 to "
                f"{instance.jobs}, or names from: {listing(instance.job_names)}"
            )
        found.append(job)
    for job, count in Counter(found).items():
        if count > 1:
            raise InputError(f"{what} has job {quote(wanted[found.index(job)])} more than once")
    return tuple(found)


def _are_numbers(wanted: list[str], job_names: tuple[str, ...]) -> bool:
    """Names and numbers are never mixed, because "2" could be either."""
    names = set(job_names)
    if names.isdisjoint(wanted):
        return any(word.isdecimal() for word in wanted)
    all_numbers = {str(number) for number in range(1, len(names) + 1)}
    return set(wanted) == all_numbers and names != all_numbers


def _by_first_word(instance: Instance, word: str) -> int | None:
    """The one job whose name begins with this word, as "SO-7 Sand 30x30" does with "SO-7".

    A plain number finds none, because it could also mean the job in that row.
    """
    if word.isdecimal():
        return None
    found = [job for job, name in enumerate(instance.job_names) if name.startswith(f"{word} ")]
    return found[0] if len(found) == 1 else None
