"""Checking a schedule against the rules. This shares no code with the timing, on purpose."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from noidle.problem.instance import Instance, Ticks


@dataclass(frozen=True)
class Violation:
    kind: str
    message: str


def find_violations(instance: Instance, starts: Ticks, ends: Ticks) -> list[Violation]:
    """Every broken rule. `starts` and `ends` are in ticks, by machine and job."""
    rules = (
        _negative_starts,
        _early_starts,
        _wrong_durations,
        _precedence,
        _overlaps_and_gaps,
        _differing_order,
        _wrong_opening,
    )
    return [violation for rule in rules for violation in rule(instance, starts, ends)]


def _operation(instance: Instance, machine: int, job: int) -> str:
    return f"job {instance.job_names[job]} on {instance.machine_names[machine]}"


def _negative_starts(instance: Instance, starts: Ticks, ends: Ticks) -> Iterator[Violation]:
    for machine, job in np.argwhere(starts < 0):
        start = instance.unit.text(starts[machine, job])
        yield Violation("negative start", f"{_operation(instance, machine, job)} starts at {start}")


def _early_starts(instance: Instance, starts: Ticks, ends: Ticks) -> Iterator[Violation]:
    text = instance.unit.text
    for job, release in enumerate(instance.release):
        if 0 <= starts[0, job] < release:
            yield Violation(
                "early start",
                f"{_operation(instance, 0, job)} starts at {text(starts[0, job])}, before its "
                f"release at {text(release)}",
            )


def _wrong_opening(instance: Instance, starts: Ticks, ends: Ticks) -> Iterator[Violation]:
    order = common_order(starts, ends, instance.first) if instance.first else ()
    for position, (wanted, found) in enumerate(zip(instance.first, order, strict=False), 1):
        if wanted != found:
            names = instance.job_names
            yield Violation(
                "wrong opening",
                f"job {names[found]} has position {position}, not job {names[wanted]}",
            )
            return


def _wrong_durations(instance: Instance, starts: Ticks, ends: Ticks) -> Iterator[Violation]:
    text, needed, taken = instance.unit.text, instance.matrix, ends - starts
    for machine, job in np.argwhere(taken != needed):
        yield Violation(
            "wrong duration",
            f"{_operation(instance, machine, job)} lasts {text(taken[machine, job])}, "
            f"but needs {text(needed[machine, job])}",
        )


def _precedence(instance: Instance, starts: Ticks, ends: Ticks) -> Iterator[Violation]:
    text = instance.unit.text
    for machine, job in np.argwhere(starts[1:] < ends[:-1]):
        yield Violation(
            "precedence",
            f"{_operation(instance, machine + 1, job)} starts at {text(starts[machine + 1, job])}, "
            f"before it leaves {instance.machine_names[machine]} at {text(ends[machine, job])}",
        )


def _overlaps_and_gaps(instance: Instance, starts: Ticks, ends: Ticks) -> Iterator[Violation]:
    text, jobs, queue = instance.unit.text, instance.job_names, np.arange(instance.jobs)
    for machine, name in enumerate(instance.machine_names):
        # From the last machine's queue, which as a rule is sorted already.
        queue = queue[np.lexsort((ends[machine, queue], starts[machine, queue]))]
        start, end = starts[machine, queue], ends[machine, queue]
        busy_until = np.maximum.accumulate(end)
        holder = np.maximum.accumulate(np.where(end == busy_until, np.arange(len(end)), 0))
        breaks_a_rule = np.not_equal if instance.no_idle[machine] else np.less
        for at in np.flatnonzero(breaks_a_rule(start[1:], busy_until[:-1])):
            earlier, later = jobs[queue[holder[at]]], jobs[queue[at + 1]]
            free, taken = text(busy_until[at]), text(start[at + 1])
            if start[at + 1] < busy_until[at]:
                yield Violation(
                    "overlap",
                    f"{name} starts job {later} at {taken}, before job {earlier} ends at {free}",
                )
            else:
                yield Violation(
                    "idle gap",
                    f"{name} is idle from {free} to {taken}, between jobs {earlier} and {later}",
                )


def common_order(starts: Ticks, ends: Ticks, first: Sequence[int] = ()) -> Ticks:
    """The first machine's order. Later machines, then the opening, break the ties of zero times."""
    ranks = np.full(starts.shape[1], len(first))
    ranks[list(first)] = range(len(first))
    keys = [row for machine in range(len(starts)) for row in (starts[machine], ends[machine])]
    return np.lexsort([ranks, *keys[::-1]]).astype(np.int64)


def _differing_order(instance: Instance, starts: Ticks, ends: Ticks) -> Iterator[Violation]:
    order = common_order(starts, ends)
    start_step, end_step = np.diff(starts[:, order]), np.diff(ends[:, order])
    for machine, at in np.argwhere((start_step < 0) | ((start_step == 0) & (end_step < 0))):
        first, second = instance.job_names[order[at]], instance.job_names[order[at + 1]]
        yield Violation(
            "differing order",
            f"{instance.machine_names[machine]} takes job {second} before job {first}, "
            "unlike an earlier machine",
        )
