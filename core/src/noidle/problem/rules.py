"""The table of rules: one row for each thing that a shop may have besides its times.

Validation, rescaling, the fingerprint, JSON, `unsupported` and the kit's shrinking follow from it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from noidle.problem.past import Past
from noidle.problem.works import Setups, fields_of

Axis = Literal["job", "machine", "position"]
# Of an entry with several parts, as an object or in JSON.
_TIMES = ("times", "now", "free", "starts", "ends", "setup_starts", "setups")


@dataclass(frozen=True)
class Rule:
    """Its value is nested tuples, one level an axis, and is empty or 0 where it says nothing."""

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
    # A fingerprint names it only where a shop has it, so that those of other shops stay.
    is_an_addition: bool = False

    def entries(self, value: Any) -> Iterator[Any]:
        if not self.axes:
            return iter([value])
        for _ in self.axes[1:]:
            value = (entry for part in value for entry in part)
        return iter(value)

    def is_given(self, value: Any) -> bool:
        return any(entry != self.neutral for entry in self.entries(value))

    def picked(
        self, value: Any, axis: Axis, kept: Sequence[int | None], depth: int = 0
    ) -> tuple[Any, ...] | Any:
        """For just these jobs or machines, in this order. None stands for a new machine."""
        if isinstance(value, Setups | Past) and axis == "job":
            return value._picked(kept)  # noqa: SLF001
        if depth == len(self.axes) or value == ():
            return value
        if self.axes[depth] == "position" and axis == "job":
            return tuple(kept.index(job) for job in value if job in kept)
        if self.axes[depth] == axis:
            value = [self.neutral if at is None else value[at] for at in kept]
        return tuple(self.picked(part, axis, kept, depth + 1) for part in value)


def mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """With each number changed. Of an entry with several parts, just the times. None stays."""
    if isinstance(value, list | tuple):
        is_flat = set(map(type, value)) <= {int, str}
        return tuple(map(change, value) if is_flat else (mapped(one, change) for one in value))
    if isinstance(value, dict):
        return {key: mapped(one, change) if key in _TIMES else one for key, one in value.items()}
    if isinstance(value, Setups):
        return value._mapped(change)  # noqa: SLF001
    if isinstance(value, Past):
        return value.model_construct(**mapped(fields_of(value), change))
    return None if value is None else change(value)


def leaves(value: Any) -> set[Any]:
    """What `mapped` would change."""
    found: set[Any] = set()
    mapped(value, found.add)
    return found


def _of_a_works(
    field: str, axes: tuple[Axis, ...], neutral: object, what: str, **more: Any
) -> Rule:
    return Rule(field, axes, neutral, version=3, name=field, lack=f"does not take {what}", **more)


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
    _of_a_works("setups", ("machine",), None, "set-ups", is_time=True),
    _of_a_works("waits", ("job", "machine"), 0, "waits", is_time=True),
    _of_a_works("hours", ("machine",), None, "working hours"),
    _of_a_works("closed", ("machine",), (), "closures"),
    _of_a_works("past", ("machine",), None, "a plan that has begun", is_time=True),
    # Any method may pass over the order that is preferred among equal ones.
    Rule("previous", ("position",), neutral=None, version=3),
    _of_a_works("may_stand", (), 0, "--may-stand", is_time=True, is_an_addition=True),
)
TIMED = (TIMES, *(rule for rule in RULES if rule.is_time))
