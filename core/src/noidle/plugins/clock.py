"""A run's clock."""

import contextlib
import threading
import time
from collections.abc import Iterator


def _now() -> tuple[float, float]:
    return time.perf_counter(), time.process_time()


class Clock:
    """Wall and processor time since `restart`, less the pauses. Pauses may nest or overlap."""

    def __init__(self) -> None:
        self._lock, self._pauses = threading.Lock(), 0
        self.restart()

    def restart(self) -> None:
        self._counted = 0.0, 0.0
        self._since = _now()

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._counted[0] + (0 if self._pauses else time.perf_counter() - self._since[0])

    @property
    def cpu_seconds(self) -> float:
        with self._lock:
            return self._counted[1] + (0 if self._pauses else time.process_time() - self._since[1])

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        with self._lock:
            if not self._pauses:
                (wall, cpu), counted = _now(), self._counted
                self._counted = (
                    counted[0] + wall - self._since[0],
                    counted[1] + cpu - self._since[1],
                )
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                self._since = _now()
