"""What a user can say about a file to override the reader's assumptions."""

from typing import Literal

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
