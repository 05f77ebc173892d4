"""The text of the flags that say something of a machine."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from noidle.toolkit import Hints

# A statement is parted at its last "=" that is no part of "<=".
_STATEMENT = re.compile(r"(.*)(?<!<)=(.*)", re.DOTALL)


def statements(given: Any, if_none: str = "always") -> Iterator[tuple[str, Any]]:
    """Pairs of a machine's name and what is said of it. The name is "" if none is given.

    `given` is a text "MACHINE=TEXT", a list of such texts, or a dict by machine. In a dict, None
    stands for `if_none`.
    """
    if isinstance(given, dict):
        for name, value in given.items():
            values = value if isinstance(value, list | tuple) else [value]
            yield from ((str(name), if_none if one is None else one) for one in values)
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


def with_equals_sign(text: str, machines: Iterable[str]) -> str | None:
    """The "Kiln=24 h" that "Kiln 24 h" may stand for, or None if no machine's name leads."""
    for name in sorted(machines, key=len, reverse=True):
        match = re.fullmatch(rf"{re.escape(name)}[ :]+(.+)", text, re.IGNORECASE)
        if match and not name.isdecimal():
            return f"{name}={match[1]}"
    return None


def changeover_parts(text: str) -> tuple[str, str]:
    """The time and the column of "40 min by Colour". Without "by", the column is ""."""
    by = re.search(r"\s+by\s+", text, flags=re.IGNORECASE)
    if by is None:
        return text, ""
    return text[: by.start()], text[by.end() :]


def columns_named(hints: Hints) -> list[str]:
    """All in the changeovers and waits that may name a column. That includes their times."""
    names: list[str] = []
    for _, text in statements(hints.changeover):
        names += filter(None, changeover_parts(str(text)))
    names += (str(text) for _, text in statements(hints.wait))
    return names
