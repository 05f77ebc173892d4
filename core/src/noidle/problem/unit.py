"""How whole ticks map to the times that a user wrote."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from noidle.problem.limits import MAX_DECIMALS
from noidle.problem.schema import Schema

Clock = Literal["h:mm", "h:mm:ss"]


class Unit(Schema):
    """A tick is `10 ** -decimals` of the input's unit, or a minute or second of a `clock`."""

    decimals: int = Field(default=0, ge=0, le=MAX_DECIMALS)
    clock: Clock | None = None

    def number(self, ticks: int) -> int | float:
        """Ticks in the input's unit; durations count minutes (h:mm) or seconds (h:mm:ss)."""
        return int(ticks) / int(10**self.decimals) if self.decimals else int(ticks)

    def ticks(self, number: float) -> int:
        return round(Decimal(repr(number)).scaleb(self.decimals))

    def text(self, ticks: int) -> str:
        """Ticks as the input spells times."""
        sign, size = "-" if ticks < 0 else "", abs(int(ticks))
        whole, fraction = divmod(size, 10**self.decimals)
        tail = f".{fraction:0{self.decimals}}" if self.decimals else ""
        if self.clock == "h:mm":
            return f"{sign}{whole // 60}:{whole % 60:02}{tail}"
        if self.clock == "h:mm:ss":
            return f"{sign}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}{tail}"
        return f"{sign}{whole}{tail}"
