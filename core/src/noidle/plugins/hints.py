"""What a user can say about a file to override the reader's assumptions."""

import datetime as dt
from collections.abc import Container, Iterable
from pathlib import Path
from typing import Any, Literal

from pydantic import field_validator, model_validator

from noidle.errors import InputError, unknown
from noidle.problem.naming import split_list
from noidle.problem.objective import Goal, Tardiness
from noidle.problem.schema import Schema
from noidle.problem.unmodelled import why_unmodelled

Column = str | tuple[Any, ...]
_FOR_FILES = ("rows", "sheet", "encoding", "separator", "header", "ids")
# What no longer means anything for a shop that has been read.
ONCE_READ = {**dict.fromkeys(_FOR_FILES), "keep_all": False, "decimal": "."}
_UNITS = ("s", "min", "h", "d")
Rows = Literal["jobs", "machines"]


class Hints(Schema):
    """None leaves the decision to the file."""

    rows: Rows | None = None
    sheet: str | None = None
    header: bool | None = None
    ids: bool | None = None
    keep_all: bool = False
    decimal: Literal[".", ","] | None = None
    separator: str | None = None
    encoding: str | None = None
    machines: tuple[str, ...] = ()
    # A column's name, or one cell a job. True demands due dates, and False ignores them.
    due: bool | Column | None = None
    release: Column | None = None
    weight: Column | None = None
    quantity: Column | None = None
    first: tuple[str, ...] = ()
    start: str | dt.datetime | dt.date | None = None
    day_first: bool | None = None
    unit: Literal["s", "min", "h", "d"] | None = None
    # Hours and closures without a machine depend on it.
    no_idle: Any = None
    # As their flags, alone or in a list; or as the keys of the JSON format.
    hours: Any = None
    closed: Any = None
    changeover: Any = None
    wait: Any = None
    setups: Any = None
    waits: Any = None
    relight: Any = None
    overtime: Any = None
    no_pause: Any = None
    may_pause: Any = None
    stage: Any = None
    stages: Any = None
    overtaking: bool = False
    no_setups: bool = False
    previous: str | Path | None = None
    now: str | dt.datetime | dt.date | None = None
    may_stand: Any = None  # a time, as text or a number

    @field_validator("due", "release", "weight", "quantity", mode="before")
    @classmethod
    def _as_a_column(cls, value: Any) -> Any:
        if _is_many(value):
            return tuple(value)
        return str(value) if type(value) is int else value

    @field_validator(
        "no_idle",
        "hours",
        "closed",
        "setups",
        "waits",
        "relight",
        "overtime",
        "no_pause",
        "may_pause",
        "stage",
        "stages",
        mode="before",
    )
    @classmethod
    def _as_a_list(cls, value: Any) -> Any:
        if not _is_many(value) or isinstance(value, dict):
            return value
        return value.tolist() if hasattr(value, "tolist") else list(value)

    @model_validator(mode="before")
    @classmethod
    def _stages_by_name(cls, given: Any) -> Any:
        """As in JSON, `stages` can be an object by stage. It then says the same as `stage`."""
        if isinstance(given.get("stages"), dict) and not given.get("stage"):
            return {**given, "stage": given["stages"], "stages": None}
        return given

    @field_validator("unit", mode="before")
    @classmethod
    def _known_unit(cls, value: Any) -> Any:
        if value not in (None, *_UNITS):
            raise unknown("unit", str(value), _UNITS)
        return value

    @field_validator("machines", "first", mode="before")
    @classmethod
    def _as_texts(cls, value: Any) -> Any:
        if value is None:
            return ()
        return [str(item) for item in value] if _is_many(value) else [str(value)]

    @field_validator("sheet", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value

    def named(self, among: Container[str]) -> list[str]:
        """Every column that a hint names."""
        columns = self.due, self.release, self.weight, self.quantity
        return split_list(self.machines, among) + [
            name for name in columns if isinstance(name, str)
        ]


def _is_many(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def changes_a_shop(hints: Hints) -> bool:
    """Whether any hint, besides `no_idle`, still matters for a shop that has been read."""
    return hints.model_copy(update={**ONCE_READ, "no_idle": None}) != Hints(decimal=".")


def hints_from(keywords: dict[str, Any]) -> Hints:
    keywords = {"weight" if name == "weights" else name: value for name, value in keywords.items()}
    if others := keywords.keys() - Hints.model_fields.keys():
        name = min(others)
        if reason := why_unmodelled(name):
            raise InputError(f"there is no option {name}, as {reason}")
        raise unknown("reading option", name, Hints.model_fields)
    return Hints(**keywords)


def with_due_dates_required(objectives: Iterable[Goal], keywords: dict[str, Any]) -> dict[str, Any]:
    """Under a tardiness objective, due dates that cannot be read are an error, and no note."""
    asks = keywords.get("due") is None and any(isinstance(one, Tardiness) for one in objectives)
    return {**keywords, "due": True} if asks else keywords
