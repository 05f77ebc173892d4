"""A job order with its times."""

from collections import Counter
from collections.abc import Iterable
from typing import Self

from pydantic import model_validator

from noidle.errors import InputError, listing, quote
from noidle.problem.display import facts_html, orders_html
from noidle.problem.instance import Instance, Ticks
from noidle.problem.objective import Goal, Objective, Tardiness
from noidle.problem.posing import all_values, objective_ticks, value_unit
from noidle.problem.schema import Schema
from noidle.problem.timing import earliest_times


class Schedule(Schema):
    """The earliest schedule of `instance` for an `order` of job indices, counted from 0."""

    instance: Instance
    order: tuple[int, ...]

    @model_validator(mode="after")
    def _is_permutation(self) -> Self:
        if sorted(self.order) != list(range(self.instance.jobs)):
            raise InputError(
                f"the order {quote(list(self.order))} is not a permutation of the job indices "
                f"0 to {self.instance.jobs - 1}"
            )
        return self

    @classmethod
    def from_sequence(cls, instance: Instance, sequence: Iterable[str | int]) -> Self:
        """The schedule for job names in order, or for job numbers counted from 1."""
        order = job_indices(instance, [str(job).strip() for job in sequence], "the sequence")
        if missing := sorted(set(range(instance.jobs)) - set(order)):
            names = listing(instance.job_names[job] for job in missing)
            raise InputError(f"the sequence leaves out these jobs: {names}")
        return cls(instance=instance, order=order)

    @property
    def sequence(self) -> tuple[str, ...]:
        """The job names in order."""
        return tuple(self.instance.job_names[job] for job in self.order)

    @property
    def starts(self) -> Ticks:
        """The start of every operation in ticks, by machine and job."""
        return earliest_times(self.instance, self.order)[0]

    @property
    def ends(self) -> Ticks:
        """The end of every operation in ticks, by machine and job."""
        return earliest_times(self.instance, self.order)[1]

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
        values = all_values(self.instance, self.ends).items()
        return {goal.replace("-", " "): unit.text(ticks) for goal, (unit, ticks) in values}

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {text}" for name, text in self._texts().items())
        return f"<Schedule of {self.instance.name}: {listing(self.sequence, most=10)}; {values}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        facts = ((name.capitalize(), text) for name, text in self._texts().items())
        return facts_html(facts) + orders_html(self.instance, self.order, self.starts, self.ends)


def job_indices(instance: Instance, wanted: list[str], what: str) -> tuple[int, ...]:
    """Of job names, or of job numbers counted from 1."""
    index = {name: job for job, name in enumerate(instance.job_names)}
    # Names and numbers are never mixed: "2" could be either.
    unnamed = not any(job in index for job in wanted) and any(map(str.isdecimal, wanted))
    if unnamed or _are_numbers(wanted, index):
        index = {str(job + 1): job for job in range(instance.jobs)}
    found = [index[job] if job in index else _by_first_word(instance, job) for job in wanted]
    for name, job in zip(wanted, found, strict=True):
        if job is None:
            raise InputError(
                f"{what} has no such job as {quote(name)}; give numbers from 1 to "
                f"{instance.jobs}, or names from: {listing(instance.job_names)}"
            )
    for job, count in Counter(found).items():
        if count > 1:
            raise InputError(f"{what} has job {quote(wanted[found.index(job)])} more than once")
    return tuple(job for job in found if job is not None)


def _by_first_word(instance: Instance, word: str) -> int | None:
    """An order's number is enough for "SO-7 Sand 30x30", unless it could be a row's."""
    found = [job for job, name in enumerate(instance.job_names) if name.startswith(f"{word} ")]
    return found[0] if len(found) == 1 and not word.isdecimal() else None


def _are_numbers(wanted: list[str], names: dict[str, int]) -> bool:
    numbers = {str(number) for number in range(1, len(names) + 1)}
    return set(wanted) == numbers != set(names)
