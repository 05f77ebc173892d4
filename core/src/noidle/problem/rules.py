"""The table of rules: one row for each thing that a shop may have besides its times.

Validation, rescaling, the fingerprint, JSON, `unsupported` and the kit's shrinking follow from it.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from noidle.problem.past import Past
from noidle.problem.works import Setups, fields_of

Axis = Literal["job", "machine", "position"]
# The fields of `Setups` and of `Past` that hold times. Their keys in JSON are the same.
_TIME_FIELDS = ("times", "now", "free", "starts", "ends", "setup_starts", "setups", "last_end")


@dataclass(frozen=True)
class Rule:
    """One row of the table.

    A shop's value for the rule is nested tuples, with one level for each of `axes`. If the shop
    does not have the rule, that value is empty or 0.
    """

    field: str  # the field of `Instance`, and the key in JSON
    axes: tuple[Axis, ...]  # along "position", the entries are jobs, and not all need be there
    neutral: object  # the entry that says nothing, such as a weight of 1
    version: int  # the first version of the JSON format that holds it
    is_time: bool = False
    # In coarser steps, a time rounds the way that can only lower the optimum.
    rounds_up: bool = False
    tardiness_only: bool = False  # it plays no part in the other objectives
    option: str | None = None  # the reading option that gives it
    name: str | None = None  # what a method declares in `supports`; None if it need not
    alias: str | None = None  # the released keyword that declares the same
    lack: str = ""  # what is said of a method that does not declare it
    # A fingerprint names it only if the shop has it, so that those of other shops stay the same.
    is_an_addition: bool = False

    def entries(self, value: Any) -> Iterator[Any]:
        """The innermost entries of a value, one after another."""
        entries = iter([value])
        for _ in self.axes:
            entries = itertools.chain.from_iterable(entries)
        return entries

    def is_given(self, value: Any) -> bool:
        return any(entry != self.neutral for entry in self.entries(value))

    def picked(
        self, value: Any, axis: Axis, kept: Sequence[int | None], depth: int = 0
    ) -> tuple[Any, ...] | Any:
        """The value for just the jobs or machines in `kept`. None there is a new machine."""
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
    """A rule's value with `change` applied to each number in it.

    In set-ups and in a past, as objects or as JSON, only the times change. None stays None.
    """
    if value is None:
        return None
    if isinstance(value, list | tuple):
        is_flat = set(map(type, value)) <= {int, str}
        if is_flat:  # The same as below, but quicker for the millions of times of a large shop.
            return tuple(map(change, value))
        return tuple(mapped(part, change) for part in value)
    if isinstance(value, dict):
        times = {key: mapped(part, change) for key, part in value.items() if key in _TIME_FIELDS}
        return value | times
    if isinstance(value, Setups):
        return value._mapped(change)  # noqa: SLF001
    if isinstance(value, Past):
        return value.model_construct(**mapped(fields_of(value), change))
    return change(value)


def leaves(value: Any) -> set[Any]:
    """The numbers that `mapped` would change."""
    found: set[Any] = set()
    mapped(value, found.add)
    return found


def _of_a_works(
    field: str, axes: tuple[Axis, ...], neutral: object, what: str, version: int = 3, **more: Any
) -> Rule:
    return Rule(field, axes, neutral, version, name=field, lack=f"does not take {what}", **more)


TIMES = Rule("times", ("job", "machine"), 0, version=1, is_time=True)
# Fingerprints and JSON list the rules as they stand here, so a new row goes last.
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
    # The sequence to prefer among equally good ones. A method may ignore it, so it has no name.
    Rule("previous", ("position",), neutral=None, version=3),
    _of_a_works("may_stand", (), 0, "--may-stand", is_time=True, is_an_addition=True),
    _of_a_works(
        "relight", ("machine",), None, "relighting", version=4, is_time=True, is_an_addition=True
    ),
    _of_a_works("overtime", ("machine",), (), "overtime", version=4, is_an_addition=True),
    _of_a_works(
        "may_pause",
        ("machine",),
        True,
        "operations that may not pause",
        version=4,
        is_an_addition=True,
    ),
    # A null among the times belongs to this rule too, as it gives a shop stages.
    _of_a_works("stages", ("machine",), None, "stages", version=4, is_an_addition=True),
    # As `previous`, with stages.
    Rule("previous_queues", ("machine", "position"), neutral=None, version=4),
)
# These say only which of two equally good plans to prefer, and so change no value.
PREFERENCES = ("previous", "previous_queues")
TIMED = (TIMES, *(rule for rule in RULES if rule.is_time))
