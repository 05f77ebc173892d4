"""What a user can say about a file to override the reader's assumptions."""

from collections.abc import Container, Iterable
from typing import Any, Literal

from pydantic import field_validator

from noidle.errors import unknown
from noidle.problem.instance import split_list
from noidle.problem.schema import Schema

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

    @field_validator("machines", mode="before")
    @classmethod
    def _as_texts(cls, value: Any) -> Any:
        many = isinstance(value, Iterable) and not isinstance(value, str)
        return () if value is None else [str(item) for item in (value if many else [value])]

    @field_validator("sheet", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value

    def named(self, among: Container[str]) -> list[str]:
        """Every column that a hint names."""
        return split_list(self.machines, among)


def hints_from(keywords: dict[str, Any]) -> Hints:
    for name in sorted(keywords.keys() - Hints.model_fields.keys()):
        raise unknown("reading option", name, Hints.model_fields)
    return Hints(**keywords)
