"""How far a file has been written, for whoever wants to show it."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

Row = TypeVar("Row")
Watcher = Callable[[int, int], None]  # takes the rows that are written, and all rows

_ROWS_A_REPORT = 1_000
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextlib.contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def tracked(rows: Iterable[Row], total: int, before: int = 0) -> Iterator[Row]:
    """The same rows. The file has `total` of them, of which so many come `before` these."""
    watcher = _watcher.get()
    for done, row in enumerate(rows, before + 1):
        yield row
        if watcher is not None and done % _ROWS_A_REPORT == 0:
            watcher(done, total)
