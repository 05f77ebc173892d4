"""What a function's bytecode does, whatever its place and layout in a file."""

import bisect
import dis
from collections.abc import Iterator
from types import CodeType
from typing import NamedTuple

_PADDING = ("NOP", "EXTENDED_ARG")
_MUTATORS = frozenset(
    {"add", "append", "appendleft", "clear", "discard", "extend", "insert", "pop", "popitem"}
    | {"popleft", "remove", "reverse", "setdefault", "sort", "update"}
)
_CONSTRUCTORS = ("__init__", "__post_init__", "<module>")
_SCOPES = {
    "GLOBAL": "global",
    "DEREF": "closure",
    "ATTR": "attribute",
    "METHOD": "attribute",
    "FAST": "local",
}


class Holder(NamedTuple):
    """Where a value is kept: in a global, a closure, an attribute or a local."""

    scope: str
    name: str


def with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_nested(constant)


def operations(code: CodeType) -> list[tuple[str, object]]:
    """With constants by value and jumps by count, as a docstring or a line break moves them."""
    kept = [one for one in dis.get_instructions(code) if one.opname not in _PADDING]
    offsets = [one.offset for one in kept]
    return [
        (one.opname, bisect.bisect_left(offsets, one.argval))
        if one.opcode in dis.hasjrel
        else (one.opname, one.argval)
        for one in kept
    ]


def names_in(code: CodeType) -> set[str]:
    """All that may name an attribute, also for `getattr`."""
    return {*code.co_names, *(one for one in code.co_consts if isinstance(one, str))}


def globals_read(code: CodeType) -> set[str]:
    return {
        one.argval
        for nested in with_nested(code)
        for one in dis.get_instructions(nested)
        if one.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    }


def imports(code: CodeType) -> Iterator[tuple[str, int]]:
    """Each module, and the number of dots before it."""
    steps = operations(code)
    for at, (name, module) in enumerate(steps):
        if name == "IMPORT_NAME":
            level = steps[at - 2][1]
            yield str(module), level if isinstance(level, int) else 0


def written(code: CodeType) -> Iterator[Holder]:
    """What it assigns to or changes in place, as in `calls += 1`, `cache[key] = 1` or `log.append`.

    An expression starts where its first name does, and that tells whose item is set.
    """
    latest: dict[object, Holder] = {}
    for one in dis.get_instructions(code):
        start = one.positions and (one.positions.lineno, one.positions.col_offset)
        action, kind, *_ = *one.opname.split("_"), ""
        holder = Holder(_SCOPES[kind], str(one.argval)) if kind in _SCOPES else None
        calls_a_mutator = kind in ("ATTR", "METHOD") and one.argval in _MUTATORS
        if calls_a_mutator or one.opname in ("STORE_SUBSCR", "DELETE_SUBSCR", "STORE_SLICE"):
            if start in latest:
                yield latest[start]
        elif holder and action == "LOAD":
            latest[start] = holder
        elif holder and action == "STORE" and _outlives_the_call(holder, code):
            yield holder


def _outlives_the_call(assigned: Holder, code: CodeType) -> bool:
    if assigned.scope == "closure":
        return assigned.name in code.co_freevars
    return assigned.scope != "local" and code.co_name not in _CONSTRUCTORS
