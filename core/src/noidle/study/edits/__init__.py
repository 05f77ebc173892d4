"""Telling whether a method's code has been edited since a run was made.

A digest covers what the method's functions can reach of their author's code and data. Comments,
docstrings, layout and the rest of the file are no part of it, and libraries count by name alone.
"""

import hashlib
import logging
import sys
from importlib.metadata import files

from noidle.plugins.methods import Formulation, Method
from noidle.plugins.registry import registry
from noidle.study.edits.objects import spelled_out

# Each Python spells code in its own way. Change the number with any change to the spelling here.
_SPELLING = f"{sys.implementation.cache_tag}.1"


def digest_of(method: Method) -> str | None:
    """None if its code cannot be made out, which must not stop a study."""
    if isinstance(method, Formulation):
        functions: list[object] = [method.builders[goal] for goal in sorted(method.builders)]
    else:
        functions = [method.run, method.prepare]
    try:
        text = spelled_out(functions, _packages_with(method))
    except Exception:
        logging.getLogger("noidle").debug("no digest of %s", method.name, exc_info=True)
        return None
    digest = hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]
    return f"{_SPELLING}:{digest}"


def _packages_with(method: Method) -> set[str]:
    """The top-level modules of its distribution, which lie among the libraries."""
    entry = registry().installed.get(method.name)
    if entry is None or entry.method is not method or entry.distribution is None:
        return set()
    return {path.parts[0].partition(".")[0] for path in files(entry.distribution) or ()}


def is_edited(before: str | None, now: str | None) -> bool:
    """False where it cannot be told, as for the runs of an earlier release or of another Python."""
    if before is None or now is None:
        return False
    return before != now and before.partition(":")[0] == now.partition(":")[0]
