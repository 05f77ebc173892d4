"""What noidle raises and warns, and the wording that its messages share."""

import contextlib
import difflib
import inspect
import os
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

from pydantic import ValidationError


class InputError(ValueError):
    """A file, name or option cannot be used. The message says where, why and what to do."""


class TooLargeError(InputError):
    """A model would not fit in memory."""


class Note(UserWarning):
    """An assumption or a caveat that the user should see."""


_gathered: ContextVar[list[str] | None] = ContextVar("notes", default=None)
_PACKAGE = os.path.dirname(__file__) + os.sep


def note(message: str) -> None:
    """The warning points at the user's own line."""
    if (notes := _gathered.get()) is not None:
        notes.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith((_PACKAGE, contextlib.__file__)):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Note, stacklevel=level)


@contextlib.contextmanager
def gathering_notes() -> Iterator[list[str]]:
    """Notes go to the list instead, until it is known which of them matter."""
    notes: list[str] = []
    token = _gathered.set(notes)
    try:
        yield notes
    finally:
        _gathered.reset(token)


def quote(text: object, width: int = 40) -> str:
    """Users' text inside a message: quoted, shortened, and with control characters spelled out."""
    plain = str(text)
    return repr(plain if len(plain) <= width else plain[: width - 3] + "...")


def listing(names: Iterable[str], most: int = 20) -> str:
    items = list(names)
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among the choices, with the nearest one."""
    known = list(choices)
    by_folded = {choice.casefold(): choice for choice in known}
    near = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    hint = f"; did you mean {by_folded[near[0]]}?" if near else "."
    return InputError(f"unknown {kind} {quote(name)}{hint} Choose from: {listing(known)}")


def explain(error: BaseException) -> str:
    """One line for any exception."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"])
        cause = first["msg"].removeprefix("Value error, ")
        return f"{place}: {cause}" if place else cause
    text = " ".join(str(error).split())
    if isinstance(error, InputError):
        return text
    return f"{type(error).__name__}: {text}" if text else type(error).__name__
