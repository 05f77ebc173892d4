"""How a run's value and bound improved."""

import itertools
import math
import numbers
import threading
from collections.abc import Callable

from noidle.plugins.clock import Clock
from noidle.problem.result import Result

Progress = Callable[[int | None, int | None], None]
Step = tuple[float, float, float]  # seconds, the value or infinity, the bound or minus infinity
_MOST_STEPS = 200


class Tracer:
    """Keeps what a method reports, and passes it on."""

    def __init__(self, clock: Clock, progress: Progress | None) -> None:
        self._clock, self._progress, self._lock = clock, progress, threading.Lock()
        self._steps: list[Step] = [(0, math.inf, -math.inf)]

    def __call__(self, value: int | None, bound: int | None) -> None:
        _, best, least = self._steps[-1]
        if (value is not None and value < best) or (bound is not None and bound > least):
            with self._lock:
                _, best, least = self._steps[-1]
                best = min(best, int(value)) if isinstance(value, numbers.Real) else best
                least = max(least, int(bound)) if isinstance(bound, numbers.Real) else least
                self._steps.append((self._clock.seconds, best, least))
                if len(self._steps) > 10 * _MOST_STEPS:
                    self._steps = _thinned(self._steps, 5 * _MOST_STEPS)
        if self._progress is not None:
            self._progress(value, bound)

    def added_to(self, result: Result) -> Result:
        """Reports are unchecked, so what is better than the checked result is left out."""
        if result.value is None and result.bound is None:
            return result
        ticks, number = result.unit.ticks, result.unit.number
        best = math.inf if result.value is None else ticks(result.value)
        least = -math.inf if result.bound is None else ticks(result.bound)
        steps = [
            (at, value, min(bound, least)) for at, value, bound in self._steps if value >= best
        ]
        steps = [next(same) for _, same in itertools.groupby(steps, key=lambda step: step[1:])]
        trace = [
            (round(at, 6), *(None if math.isinf(one) else number(int(one)) for one in figures))
            for at, *figures in _thinned(steps, _MOST_STEPS)[1:]
        ]
        last = result.seconds, result.value, result.bound
        return result.model_copy(update={"trace": (*trace, last)})


def _thinned(steps: list[Step], most: int) -> list[Step]:
    """The first value and the last step stay, and those whose gain lasts longest."""

    def area(at: int) -> float:
        (_, value, bound), (begins, lower, higher) = steps[at - 1 : at + 1]
        gain = (value - lower if lower < value else 0) + (higher - bound if higher > bound else 0)
        is_last = at + 1 == len(steps) or (lower < value and lower == steps[-1][1])
        return math.inf if is_last or math.isinf(gain) else gain * (steps[at + 1][0] - begins)

    kept = sorted(range(1, len(steps)), key=area, reverse=True)[: most - 1]
    return [steps[at] for at in [0, *sorted(kept)]]
