"""The base of every schema."""

from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from noidle.errors import InputError, explain, unknown
from noidle.problem.unmodelled import why_unmodelled


class Schema(BaseModel):
    """A frozen model whose constructor raises `InputError`, like every other way in."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            for fault in error.errors():
                if fault["type"] == "extra_forbidden" and len(fault["loc"]) == 1:
                    key = str(fault["loc"][0])
                    if reason := why_unmodelled(key):
                        raise InputError(f"there is no option {key}, as {reason}") from None
                    raise unknown("key", key, type(self).model_fields) from None
            raise InputError(explain(error)) from None
