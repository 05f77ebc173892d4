"""What a machine had begun when its shop is planned again."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import Field, NonNegativeInt

from noidle.problem.schema import Schema


class Past(Schema):
    """What one machine had begun by `now`, in ticks. It can begin more from `free` on.

    Each list has an entry for each of `jobs`. If only the set-up of the last of those has begun,
    its start and its end are None.

    A `running` no-idle machine cannot put off its start any more, so it may have to stand.
    If it can be relit, it may go out instead. Such a stop counts from `last_end`, the end of its
    last operation or set-up, or from `free` if that is None.
    """

    now: NonNegativeInt
    free: NonNegativeInt
    running: bool = False
    jobs: tuple[NonNegativeInt, ...] = ()
    starts: tuple[int | None, ...] = ()
    ends: tuple[int | None, ...] = ()
    setup_starts: tuple[int, ...] = ()
    setups: tuple[NonNegativeInt, ...] = ()
    last_end: int | None = Field(default=None, exclude_if=lambda end: end is None)

    @property
    def begun(self) -> list[int]:
        """The jobs whose operations have a start and an end."""
        return [job for job, end in zip(self.jobs, self.ends, strict=True) if end is not None]

    @property
    def begun_ends(self) -> list[int]:
        return [end for end in self.ends if end is not None]

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        """A fingerprint spells the `repr`, and must stay as it is for a past without `last_end`."""
        return (entry for entry in super().__repr_args__() if entry != ("last_end", None))

    def _picked(self, kept: Sequence[Any]) -> "Past":
        """The past of just these jobs, each under its index in `kept`."""
        places = [place for place, job in enumerate(self.jobs) if job in kept]
        fields = dict(self)
        for name, entries in self:
            if isinstance(entries, tuple):
                fields[name] = [entries[place] for place in places]
        fields["jobs"] = [kept.index(job) for job in fields["jobs"]]
        return Past(**fields)
