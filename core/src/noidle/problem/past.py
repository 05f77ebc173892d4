"""What a machine had begun when its shop is planned again."""

from collections.abc import Sequence
from typing import Any

from pydantic import NonNegativeInt

from noidle.problem.schema import Schema


class Past(Schema):
    """What one machine had begun by `now`, in ticks. It can begin more from `free` on.

    The lists follow `jobs`. The last of those has no start and no end if just its set-up has begun.
    A `running` no-idle machine cannot be held back, and so may have to stand.
    """

    now: NonNegativeInt
    free: NonNegativeInt
    running: bool = False
    jobs: tuple[NonNegativeInt, ...] = ()
    starts: tuple[int | None, ...] = ()
    ends: tuple[int | None, ...] = ()
    setup_starts: tuple[int, ...] = ()
    setups: tuple[NonNegativeInt, ...] = ()

    @property
    def begun(self) -> list[int]:
        """The jobs whose operations have a start and an end."""
        return [job for job, end in zip(self.jobs, self.ends, strict=True) if end is not None]

    @property
    def begun_ends(self) -> list[int]:
        return [end for end in self.ends if end is not None]

    def _picked(self, kept: Sequence[Any]) -> "Past":
        stay = [at for at, job in enumerate(self.jobs) if job in kept]
        lists = {k: [v[at] for at in stay] for k, v in self if isinstance(v, tuple)}
        return Past(**dict(self) | lists | {"jobs": list(map(kept.index, lists["jobs"]))})
