"""A reading's notes: kept with the shop that they are about, and said briefly."""

import re
from collections.abc import Callable, Iterable
from contextvars import ContextVar

from noidle.errors import InputError, gathering_notes, listing, note
from noidle.plugins.hints import Hints
from noidle.problem.instance import Instance, origin_of, with_origin
from noidle.problem.naming import MachineChoice

# The command sets this. Elsewhere, options are keywords.
speaks_of_flags = ContextVar("speaks_of_flags", default=False)
_FLAG = re.compile(
    r"""(?<![\w'"-])--(no-)?([a-z]+(?:-all|-first|-stand)?)(?: (jobs|machines|'[.,]')(?![\w-]))?"""
)


def with_their_notes(read: Callable[[], Iterable[Instance]]) -> list[Instance]:
    """Each shop keeps the notes that `read` makes, before its own."""
    try:
        with gathering_notes() as notes:
            instances = list(read())
    except InputError:
        # What was assumed on the way is often the cause.
        for message in _summarised(notes):
            note(message)
        raise
    return [with_origin(one, notes=(*notes, *origin_of(one).notes)) for one in instances]


def announced(
    read: Callable[[], Iterable[Instance]], no_idle: MachineChoice | None
) -> list[Instance]:
    """Read, and say the notes of just these shops."""

    def read_with_no_idle() -> Iterable[Instance]:
        if no_idle is None:
            return read()
        return [one.with_no_idle(no_idle) for one in read()]

    try:
        instances = with_their_notes(read_with_no_idle)
    except InputError as error:
        raise InputError(f"{error}{_keywords_for(str(error))}") from None
    for message in _summarised(message for one in instances for message in origin_of(one).notes):
        note(message)
    return [with_origin(one, notes=tuple(_summarised(origin_of(one).notes))) for one in instances]


def _summarised(notes: Iterable[str]) -> list[str]:
    """Of the notes that differ only in their place, numbers and quotations, the first."""
    alike: dict[str, list[str]] = {}
    for message in dict.fromkeys(notes):
        cause = message.partition(": ")[2]
        alike.setdefault(re.sub(r"""'.*'|".*"|\d+""", "", cause), []).append(message)
    return [_in_keywords(first) + _and_more(first, rest) for first, *rest in alike.values()]


def _and_more(first: str, rest: list[str]) -> str:
    """What follows the first of several like notes: the others' places and quotations."""
    if not rest:
        return ""
    known = first.partition(": ")[0].split(", ")

    def named(message: str) -> str:
        place, _, cause = message.partition(": ")
        own = [part for part in place.split(", ") if part not in known]
        return " ".join([*own, *re.findall(r"^'.*?'(?= )", cause)])

    names = listing(filter(None, map(named, rest)), 10)
    more = f"and {len(rest)} more like it"
    return f" ({more}: {names})" if names else f" ({more})"


def _in_keywords(message: str) -> str:
    """`--rows jobs` as `rows='jobs'`, unless the command is speaking."""

    def keyword(match: re.Match[str]) -> str:
        negation, flag, value = match.groups()
        name = flag.replace("-", "_")
        if name in ("day_first", "month_first"):
            return f"day_first={name == 'day_first'}"
        if name not in Hints.model_fields:
            return match[0]
        if name in ("header", "ids", "keep_all", "overtaking", "setups"):
            # A switch takes no value, so a word after it belongs to the sentence.
            switch = f"{name}={not negation}"
            return f"{switch} {value}" if value else switch
        if not value:
            return f"{name}=..."
        bare = value.strip("'")
        return f"{name}={bare!r}"

    return message if speaks_of_flags.get() else _FLAG.sub(keyword, message)


def _keywords_for(message: str) -> str:
    """What follows an error that advises flags."""
    keywords = []
    for match in _FLAG.finditer(message):
        keyword = _in_keywords(match[0])
        if keyword != match[0] and keyword not in keywords:
            keywords.append(keyword)
    return f" (in Python: {', '.join(keywords)})" if keywords else ""
