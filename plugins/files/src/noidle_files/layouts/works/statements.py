"""The text of the flags that say something of a machine."""

import re
from collections.abc import Iterator
from typing import Any

from noidle.plugins.hints import Hints

# At the last "=" that is no part of "<=".
_STATEMENT = re.compile(r"(.*)(?<!<)=(.*)", re.DOTALL)


def statements(given: Any) -> Iterator[tuple[str, Any]]:
    """From "MACHINE=TEXT", a list of such, or a dict by machine. Without a machine, it is ""."""
    if isinstance(given, dict):
        for name, value in given.items():
            values = value if isinstance(value, list | tuple) else [value]
            yield from ((str(name), "always" if one is None else one) for one in values)
        return
    if given is None:
        return
    for one in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(one, str):
            yield "", one
        elif match := _STATEMENT.fullmatch(one):
            yield match[1].strip(), match[2].strip()
        else:
            yield "", one.strip()


def changeover_parts(text: str) -> tuple[str, str]:
    """The time, and the column by which it goes, if any."""
    time, column, *_ = *re.split(r"\s+by\s+", text, maxsplit=1, flags=re.IGNORECASE), ""
    return time, column


def columns_named(hints: Hints) -> list[str]:
    """With the times, which name no column as a rule."""
    changeovers = (changeover_parts(str(text)) for _, text in statements(hints.changeover))
    waits = (str(text) for _, text in statements(hints.wait))
    return [*(part for parts in changeovers for part in parts if part), *waits]
