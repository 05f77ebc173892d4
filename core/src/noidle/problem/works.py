"""What a machine of a works may have besides its times: set-ups."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, NonNegativeInt, model_validator

from noidle.errors import InputError, unknown
from noidle.problem.limits import check_magnitude, check_setups
from noidle.problem.schema import Schema

Ticks = NDArray[np.int64]


class Setups(Schema):
    """One machine's set-ups in ticks, from the row of `times` to its column.

    Rows and columns are the `kinds`, of which `jobs` has one for each job, and `before` is the
    one that the machine starts with. Without kinds, they are the jobs.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    times: tuple[tuple[NonNegativeInt, ...], ...]
    kinds: tuple[str, ...] = ()
    jobs: tuple[str, ...] = ()
    before: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        size, known = len(self.kinds or self.times), set(self.kinds)
        check_setups(size**2)
        if [size] * size != list(map(len, self.times)) or len(known) < len(self.kinds):
            raise InputError(f"times must be {size} rows of {size}, for different kinds or jobs")
        for kind in (*self.jobs, self.before):
            if kind is not None and kind not in known:
                raise unknown("kind", kind, self.kinds)
        check_magnitude(1, self.longest, 0)
        return self

    @cached_property
    def longest(self) -> int:
        return max(map(max, self.times), default=0)

    @cached_property
    def _distinct(self) -> frozenset[int]:
        """Millions of set-ups mostly have a handful of different times."""
        return frozenset[int]().union(*self.times)

    @cached_property
    def table(self) -> Ticks:
        """`times`, and a last row with the set-ups before the first job."""
        opening = self.times[self.kinds.index(self.before)] if self.before else None
        return np.array([*self.times, opening or [0] * len(self.times)], np.int64)

    @cached_property
    def rows(self) -> Ticks:
        """Each job's row and column in `table`."""
        index = {kind: at for at, kind in enumerate(self.kinds)}
        return np.array([index[kind] for kind in self.jobs] or range(len(self.times)), np.int64)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Setups) and fields_of(self) == fields_of(other)

    def __hash__(self) -> int:
        return hash(self.times)

    def _picked(self, kept: Sequence[Any]) -> "Setups":
        if self.kinds:
            return Setups(**fields_of(self) | {"jobs": [self.jobs[job] for job in kept]})
        return Setups(times=[[self.times[one][other] for other in kept] for one in kept])

    def _mapped(self, change: Callable[[Any], Any]) -> "Setups":
        """With each different time changed once. It is not checked."""
        new = {time: change(time) for time in self._distinct}
        times = tuple(tuple(map(new.__getitem__, row)) for row in self.times)
        return Setups.model_construct(**fields_of(self) | {"times": times})

    @cached_property
    def _identity(self) -> str:
        """Whatever the kinds are called, and however they are listed."""
        index = {row: at for at, row in enumerate(dict.fromkeys(self.rows.tolist()))}
        used = self.table[np.ix_([*index, -1], list(index))].astype("<i8", copy=False)
        kinds = str(list(map(index.get, self.rows.tolist())))
        return hashlib.sha256(kinds.encode() + used.tobytes()).hexdigest()


def fields_of(entry: Any) -> dict[str, Any]:
    """Without what it has cached."""
    return {name: getattr(entry, name) for name in type(entry).model_fields}
