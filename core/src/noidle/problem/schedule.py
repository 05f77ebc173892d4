"""A job order with its times."""

from collections import Counter
from collections.abc import Iterable
from typing import Self

from pydantic import model_validator

from noidle.errors import InputError, listing, quote
from noidle.problem.instance import Instance, Ticks
from noidle.problem.objective import Objective
from noidle.problem.schema import Schema
from noidle.problem.timing import earliest_starts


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
        wanted = [str(job).strip() for job in sequence]
        index = {name: job for job, name in enumerate(instance.job_names)}
        # Names and numbers are never mixed: "2" could be either.
        if not any(job in index for job in wanted) or _are_numbers(wanted, index):
            index = {str(job + 1): job for job in range(instance.jobs)}
        for job, count in Counter(wanted).items():
            if job not in index:
                raise InputError(
                    f"the sequence has no such job as {quote(job)}; give numbers from 1 to "
                    f"{instance.jobs}, or names from: {listing(instance.job_names)}"
                )
            if count > 1:
                raise InputError(f"the sequence has job {quote(job)} more than once")
        order = tuple(index[job] for job in wanted)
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
        return earliest_starts(self.instance, self.order)

    @property
    def ends(self) -> Ticks:
        """The end of every operation in ticks, by machine and job."""
        return self.starts + self.instance.matrix

    @property
    def makespan(self) -> int | float:
        """In the input's unit."""
        return self.instance.unit.number(objective_ticks(self.ends, Objective.MAKESPAN))

    @property
    def total_completion(self) -> int | float:
        """In the input's unit."""
        return self.instance.unit.number(objective_ticks(self.ends, Objective.TOTAL_COMPLETION))

    def __repr__(self) -> str:
        return (
            f"<Schedule of {self.instance.name}: {listing(self.sequence, most=10)}; "
            f"makespan {self.makespan}, total completion {self.total_completion}>"
        )

    __str__ = __repr__


def objective_ticks(ends: Ticks, objective: Objective) -> int:
    completions = ends[-1].tolist()
    return int(max(completions) if objective is Objective.MAKESPAN else sum(completions))


def _are_numbers(wanted: list[str], names: dict[str, int]) -> bool:
    numbers = {str(number) for number in range(1, len(names) + 1)}
    return set(wanted) == numbers != set(names)
