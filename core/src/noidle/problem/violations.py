"""Checking a schedule against the rules. This shares no code with the timing, on purpose."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from noidle.problem.hours import WEEK, merged, seconds_from, shifts, since_monday
from noidle.problem.instance import Instance, Ticks


@dataclass(frozen=True)
class Violation:
    kind: str
    message: str


def find_violations(
    instance: Instance, starts: Ticks, ends: Ticks, ties: Sequence[int] = ()
) -> list[Violation]:
    """Every broken rule. `starts` and `ends` are in ticks, by machine and job.

    Where zero times leave the order open, that of `ties` counts.
    """
    return list(_Check(instance, starts, ends, ties or instance.first).all())


class _Check:
    def __init__(self, shop: Instance, starts: Ticks, ends: Ticks, ties: Sequence[int]) -> None:
        self.shop, self.starts, self.ends, self.text = shop, starts, ends, shop.unit.text
        # What had begun when the plan was made again is a fact, and breaks no rule.
        self.planned = np.ones(starts.shape, bool)
        for machine, past in enumerate(shop.past):
            self.planned[machine, past.begun] = False
        self.order = common_order(starts, ends, ties, shop.first if shop.past else ())

    def all(self) -> Iterator[Violation]:
        shop, names = self.shop, self.shop.job_names
        yield from self._early_starts()
        yield from self._wrong_durations()
        yield from self._precedence()
        for machine in range(shop.machines):
            yield from self._changed_past(machine) if shop.past else ()
            yield from self._gaps(machine)
        yield from self._differing_order()
        for at in np.flatnonzero(self.order[: len(shop.first)] != shop.first)[:1]:
            found, wanted = names[self.order[at]], names[shop.first[at]]
            yield Violation("wrong opening", f"job {found} has position {at + 1}, not job {wanted}")

    def _operation(self, machine: int, job: int) -> str:
        return f"job {self.shop.job_names[job]} on {self.shop.machine_names[machine]}"

    def _starts(self, machine: int, job: int) -> str:
        return f"{self._operation(machine, job)} starts at {self.text(self.starts[machine, job])}"

    def _open_time(self, machine: int, begins: Any, ends: Any) -> Any:
        """Whole weeks and the rest, less the closures' share."""
        shop, start, tick = self.shop, self.shop.start, self.shop.unit.seconds
        if not (shop.hours or shop.closed) or start is None or tick is None:
            return ends - begins
        hours, lead = shop.hours and shop.hours[machine], since_monday(start)
        week, own = int(WEEK / tick), shifts(hours) if hours else []
        spans = [(int((a - lead) / tick), int((b - a) / tick)) for a, b in own]

        def between(one: Any, other: Any) -> Any:
            counts = (
                sign * ((t - opens) // week * length + np.minimum((t - opens) % week, length))
                for opens, length in spans
                for sign, t in ((1, other), (-1, one))
            )
            return sum(counts) if hours else other - one

        closed = shop.closed[machine] if shop.closed else ()
        shut = merged([int(seconds_from(start, when) / tick) for when in span] for span in closed)
        lost = (between(np.clip(begins, a, b), np.clip(ends, a, b)) for a, b in shut)
        return between(begins, ends) - sum(lost)

    def _early_starts(self) -> Iterator[Violation]:
        for machine, job in np.argwhere((self.starts < 0) & self.planned):
            yield Violation("negative start", self._starts(machine, job))
        for job, release in enumerate(self.shop.release):
            if 0 <= self.starts[0, job] < release and self.planned[0, job]:
                cause = f"{self._starts(0, job)}, before its release at {self.text(release)}"
                yield Violation("early start", cause)

    def _wrong_durations(self) -> Iterator[Violation]:
        text, needed, taken = self.text, self.shop.matrix, self.ends - self.starts
        spans = enumerate(zip(self.starts, self.ends, strict=True))
        worked = np.array([self._open_time(machine, *span) for machine, span in spans])
        for machine, job in np.argwhere(((worked != needed) | (taken < 0)) & self.planned):
            at = machine, job
            in_hours = f", {text(worked[at])} of it in working hours" * int(worked[at] != taken[at])
            yield Violation(
                "closed hours" if worked[at] < needed[at] <= taken[at] else "wrong duration",
                f"{self._operation(*at)} lasts {text(taken[at])}{in_hours}, "
                f"but needs {text(needed[at])}",
            )

    def _precedence(self) -> Iterator[Violation]:
        shop, text = self.shop, self.text
        ready = self.ends + (np.array(shop.waits).T if shop.waits else 0)
        for machine, job in np.argwhere((self.starts[1:] < ready[:-1]) & self.planned[1:]):
            start, name = self._starts(machine + 1, job), shop.machine_names[machine]
            if self.starts[machine + 1, job] < (end := self.ends[machine, job]):
                yield Violation("precedence", f"{start}, before it leaves {name} at {text(end)}")
            else:
                cause = f"{start}, but has to wait after {name} until {text(ready[machine, job])}"
                yield Violation("short wait", cause)

    def _changed_past(self, machine: int) -> Iterator[Violation]:
        past, text = self.shop.past[machine], self.text
        for job, start, end in zip(past.begun, past.starts, past.ends, strict=False):
            if (start, end) != (self.starts[machine, job], self.ends[machine, job]):
                cause = f"had begun, and runs from {text(start or 0)} to {text(end or 0)}"
                yield Violation("changed past", f"{self._operation(machine, job)} {cause}")
        early = (self.starts[machine] < past.free) & self.planned[machine]
        for job in np.flatnonzero(early).tolist():
            cause = f"{self._starts(machine, job)}, but nothing new can before {text(past.free)}"
            yield Violation("changed past", cause)

    def _gaps(self, machine: int) -> Iterator[Violation]:
        """Before each job, the machine has time for its set-up, and a no-idle one no more."""
        shop, text, name = self.shop, self.text, self.shop.machine_names[machine]
        past = shop.past[machine] if shop.past else None
        queue = self.order[self.planned[machine, self.order]]
        queue = queue[np.lexsort((self.ends[machine, queue], self.starts[machine, queue]))]
        start, end = self.starts[machine, queue], self.ends[machine, queue]
        busy_until = np.maximum.accumulate(end)
        holder = np.maximum.accumulate(np.where(end == busy_until, np.arange(len(end)), 0))
        free = np.append(past.free if past else 0, busy_until)[:-1]
        needed = np.zeros_like(start)
        if len(queue) and (setups := shop.setups and shop.setups[machine]):
            last = setups.rows[past.begun[-1]] if past and past.begun else -1
            needed = setups.table[[last, *setups.rows[queue[:-1]]], setups.rows[queue]]
            needed[0] *= not past or None not in past.ends
        gap = self._open_time(machine, free, start)
        is_idle = (gap > needed) & (shop.no_idle[machine] and not (past and past.running))
        for at in np.flatnonzero((start < free) | (gap < needed) | is_idle):
            earlier, later = (shop.job_names[queue[one]] for one in (holder[at - 1], at))
            begins, ends = text(start[at]), text(free[at])
            if at and start[at] < free[at]:
                cause = (
                    f"{name} starts job {later} at {begins}, before job {earlier} ends at {ends}"
                )
                yield Violation("overlap", cause)
            elif 0 <= gap[at] < needed[at]:
                cause = f"{name} has {text(gap[at])} to set up for job {later} at {begins}"
                yield Violation("missing set-up", f"{cause}, but needs {text(needed[at])}")
            elif at:
                cause = (
                    f"{name} is idle from {ends} to {begins}, between jobs {earlier} and {later}"
                )
                also = f", beyond its set-up of {text(needed[at])}" * bool(needed[at])
                yield Violation("idle gap", cause + also)

    def _differing_order(self) -> Iterator[Violation]:
        for machine, name in enumerate(self.shop.machine_names):
            order = self.order[self.planned[machine, self.order]]
            start, end = np.diff(self.starts[machine, order]), np.diff(self.ends[machine, order])
            for at in np.flatnonzero((start < 0) | ((start == 0) & (end < 0))):
                first, second = (self.shop.job_names[job] for job in order[at : at + 2])
                cause = f"{name} takes job {second} before job {first}, unlike an earlier machine"
                yield Violation("differing order", cause)


def common_order(
    starts: Ticks, ends: Ticks, ties: Sequence[int] = (), begun: Sequence[int] = ()
) -> Ticks:
    """The `begun` jobs, then the first machine's order. Later machines and `ties` break ties."""
    ranks = np.full((2, starts.shape[1]), starts.shape[1])
    ranks[0, list(ties)], ranks[1, list(begun)] = range(len(ties)), range(len(begun))
    keys = [row for machine in range(len(starts)) for row in (starts[machine], ends[machine])]
    return np.lexsort([ranks[0], *keys[::-1], ranks[1]]).astype(np.int64)
