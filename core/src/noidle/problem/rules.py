"""The table of rules: one row for each thing that a shop may have besides its times.

Validation, rescaling, the fingerprint, JSON, `unsupported` and the kit's shrinking follow from it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Axis = Literal["job", "machine", "position"]


@dataclass(frozen=True)
class Rule:
    """Its value is nested tuples, one level an axis, and is empty where it says nothing."""

    field: str  # of `Instance`, and the key in JSON
    axes: tuple[Axis, ...]  # entries by position are jobs, and may be fewer than the jobs
    neutral: object  # an entry that says nothing
    version: int  # of the JSON format
    is_time: bool = False
    # In coarser steps, a time rounds the way that can only lower the optimum.
    rounds_up: bool = False
    tardiness_only: bool = False
    option: str | None = None  # the reading option that gives it
    # What a method declares in `supports`, the released keyword for that, and what it lacks if not.
    name: str | None = None
    alias: str | None = None
    lack: str = ""

    def entries(self, value: Any) -> Iterator[Any]:
        for _ in self.axes[1:]:
            value = (entry for part in value for entry in part)
        return iter(value)

    def is_given(self, value: Any) -> bool:
        return any(entry != self.neutral for entry in self.entries(value))

    def mapped(self, value: Any, change: Callable[[Any], Any], depth: int = 1) -> tuple[Any, ...]:
        """None stays."""
        if depth < len(self.axes):
            return tuple(self.mapped(part, change, depth + 1) for part in value)
        return tuple(None if entry is None else change(entry) for entry in value)

    def picked(
        self, value: Any, axis: Axis, kept: Sequence[int | None], depth: int = 0
    ) -> tuple[Any, ...] | Any:
        """For just these jobs or machines, in this order. None stands for a new machine."""
        if depth == len(self.axes) or value == ():
            return value
        if self.axes[depth] == "position" and axis == "job":
            return tuple(kept.index(job) for job in value if job in kept)
        if self.axes[depth] == axis:
            value = [self.neutral if at is None else value[at] for at in kept]
        return tuple(self.picked(part, axis, kept, depth + 1) for part in value)


TIMES = Rule("times", ("job", "machine"), 0, version=1, is_time=True)
# Fingerprints and JSON follow this order, so a new row goes last.
RULES = (
    Rule(
        "no_idle",
        ("machine",),
        neutral=True,
        version=1,
        name="mixed",
        alias="mixed_shops",
        lack="needs every machine to be no-idle",
    ),
    # A method takes due dates by taking a tardiness objective.
    Rule(
        "due",
        ("job",),
        neutral=None,
        version=2,
        is_time=True,
        rounds_up=True,
        tardiness_only=True,
        option="due",
    ),
    Rule(
        "release",
        ("job",),
        neutral=0,
        version=2,
        is_time=True,
        option="release",
        name="release",
        alias="release_dates",
        lack="does not take release dates",
    ),
    Rule(
        "weights",
        ("job",),
        neutral=1,
        version=2,
        tardiness_only=True,
        option="weight",
        name="weights",
        alias="weights",
        lack="does not take weights",
    ),
    Rule(
        "first",
        ("position",),
        neutral=None,
        version=2,
        option="first",
        name="first",
        alias="fixed_opening",
        lack="does not take a fixed opening",
    ),
)
TIMED = (TIMES, *(rule for rule in RULES if rule.is_time))
