"""The readers and writers of files that a plugin provides."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from noidle.plugins.hints import Hints
from noidle.problem.audit import Audit
from noidle.problem.instance import Instance
from noidle.problem.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class _Format:
    name: str
    suffixes: Sequence[str]

    def __post_init__(self) -> None:
        suffixes = [self.suffixes] if isinstance(self.suffixes, str) else list(self.suffixes)
        if not (isinstance(self.name, str) and self.name):
            raise ValueError(f"{self.name!r} cannot name a format: give some text")
        if not suffixes or not all(re.fullmatch(r"\.[\w-]+", str(one)) for one in suffixes):
            raise ValueError(f"the suffixes of {self.name} must be like '.xyz', not {suffixes}")
        if not callable(getattr(self, "read", getattr(self, "write", None))):
            raise TypeError(f"read or write of {self.name} must be a function")
        object.__setattr__(self, "suffixes", tuple(one.lower() for one in suffixes))


@dataclass(frozen=True, kw_only=True)
class Reader(_Format):
    """`read(path)` gives the instances of a file that has one of the `suffixes`."""

    read: Callable[[Path], Iterable[Instance]]


@dataclass(frozen=True, kw_only=True)
class Writer(_Format):
    """`write(schedule, path)` saves a schedule as a file that has one of the `suffixes`."""

    write: Callable[[Schedule, Path], object]


@dataclass(frozen=True, kw_only=True)
class GeneralReader(Reader):
    """The default plugin's. It takes every file that no other does, and all reading options."""

    read_file: Callable[[str, str, Hints], tuple[list[Instance], str]]
    read_values: Callable[[Any, str, Sequence[str], Sequence[str], Hints], Instance]
    as_chosen: Callable[[Instance, Hints], Instance]
    better_order: Callable[..., list[int] | None]  # the second opinion
    audit: Callable[[Instance, str, Hints, bool], Audit]


@dataclass(frozen=True, kw_only=True)
class Handout(Writer):
    """One of noidle's own. Its `write` gets the result too, and saves the file safely by itself."""

    write: Callable[..., object]
    is_chart: bool = False  # for --gantt, and not for --output
    check: Callable[[Instance, Path], None] | None = None  # refuses before solving
    write_instance: Callable[[Instance, Path], None] | None = None
    write_template: Callable[[Path], None] | None = None
    draw: Callable[[Schedule], Any] | None = None  # gives a matplotlib figure
