"""Checking a schedule against the rules. This shares no code with the timing, on purpose."""

import bisect
import contextlib
import datetime as dt
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from noidle.errors import listing
from noidle.problem.calendar import in_full, moment
from noidle.problem.hours import WEEK, DatedSpan, merged, seconds_from, shifts, since_monday
from noidle.problem.instance import Instance, Ticks
from noidle.problem.past import Past
from noidle.problem.sequences import ABSENT, Queues, first_machines, queues_of, sequence_of


@dataclass(frozen=True)
class Violation:
    kind: str
    message: str


def find_violations(
    instance: Instance,
    starts: Ticks,
    ends: Ticks,
    sequence_for_ties: Sequence[int] = (),
    queues_for_ties: Queues = (),
) -> list[Violation]:
    """Every broken rule. `starts` and `ends` are in ticks, by machine and job, or else ABSENT.

    Zero times may leave a tie as to which job is earlier. The given queues or sequence decide that.
    """
    sequence = sequence_of(instance, starts, ends, sequence_for_ties or instance.first)
    queues = queues_of(instance, starts, ends, sequence, queues_for_ties)
    return list(_Check(instance, starts, ends, queues).all())


class _Check:
    def __init__(self, shop: Instance, starts: Ticks, ends: Ticks, queues: Queues) -> None:
        self.shop = shop
        self.starts, self.ends = starts, ends
        self.queues = queues
        self.text = shop.unit.text
        self.visits = starts != ABSENT
        # What had begun when the plan was made again is a fact, and breaks no rule.
        self.is_planned = self.visits.copy()
        for machine, past in enumerate(shop.past):
            self.is_planned[machine, past.begun] = False

    def all(self) -> Iterator[Violation]:
        if self.shop.stages:
            yield from self._wrong_machines()
        yield from self._early_starts()
        yield from self._wrong_durations()
        yield from self._precedence()
        for machine in range(self.shop.machines):
            if self.shop.past:
                yield from self._changed_past(machine)
            yield from self._gaps(machine)
        if self.shop.stages:
            yield from self._wrong_fronts()
        else:
            yield from self._differing_sequences()
            yield from self._wrong_opening()

    def _wrong_machines(self) -> Iterator[Violation]:
        """A job takes one machine of each stage that has any for it."""
        shop, allowed = self.shop, self.shop.allowed
        for machine, job in np.argwhere(self.visits & ~allowed):
            cause = f"job {shop.job_names[job]} is on {shop.machine_names[machine]}"
            yield Violation("barred machine", f"{cause}, which cannot make it")
        for machines in shop.machines_by_stage:
            stage = shop.stages[machines.start]
            names = np.array(shop.machine_names, object)[machines]
            visits, can_take = self.visits[machines], allowed[machines]
            for job in np.flatnonzero(visits.sum(axis=0) > 1):
                cause = f"job {shop.job_names[job]} is on {' and on '.join(names[visits[:, job]])}"
                yield Violation("two machines", f"{cause}, but takes one of the stage {stage}")
            for job in np.flatnonzero(can_take.any(axis=0) & ~visits.any(axis=0)):
                cause = f"job {shop.job_names[job]} is on no machine of the stage {stage}"
                able = listing(names[can_take[:, job]])
                yield Violation("missing operation", f"{cause}; it needs one of: {able}")

    def _early_starts(self) -> Iterator[Violation]:
        for machine, job in np.argwhere((self.starts < 0) & self.is_planned):
            yield Violation("negative start", self._starts_at(machine, job))
        machines = first_machines(self.starts).tolist()
        for job, release in enumerate(self.shop.release):
            at = machines[job], job
            if 0 <= self.starts[at] < release and self.is_planned[at]:
                cause = f"{self._starts_at(*at)}, before its release at {self.text(release)}"
                yield self._dated("early start", cause, release)

    def _wrong_durations(self) -> Iterator[Violation]:
        needed = self.shop.matrix
        taken = self.ends - self.starts
        in_hours = np.array(
            [
                _open_time(self.shop, machine, self.starts[machine], self.ends[machine])
                for machine in range(self.shop.machines)
            ]
        )
        is_wrong = ((in_hours != needed) | (taken < 0)) & self.shop.allowed
        for machine, job in np.argwhere(is_wrong & self.is_planned):
            at = machine, job
            cause = f"{self._operation(machine, job)} lasts {self.text(taken[at])}"
            if in_hours[at] != taken[at]:
                cause += f", {self.text(in_hours[at])} of it in working hours"
            kind = "closed hours" if in_hours[at] < needed[at] <= taken[at] else "wrong duration"
            yield Violation(kind, f"{cause}, but needs {self.text(needed[at])}")
        has_paused = (in_hours < taken) & ~is_wrong & self.is_planned
        for machine, job in np.argwhere(has_paused):
            if self.shop.may_pause and not self.shop.may_pause[machine]:
                at = machine, job
                pause = self.text(taken[at] - in_hours[at])
                cause = f"{self._starts_at(machine, job)}, and pauses for {pause}, which it may not"
                yield self._dated("paused operation", cause, self.starts[at])

    def _precedence(self) -> Iterator[Violation]:
        shop, jobs = self.shop, np.arange(self.shop.jobs)
        ready = self.ends + np.array(shop.waits).T if shop.waits else self.ends
        comes_from = np.full(shop.jobs, -1)  # the machine of each job's operation before
        for machines in shop.machines_by_stage:
            for machine in machines:
                is_early = (comes_from >= 0) & (self.starts[machine] < ready[comes_from, jobs])
                for job in np.flatnonzero(is_early & self.is_planned[machine]).tolist():
                    before = comes_from[job]
                    yield self._too_early(machine, job, before, ready[before, job])
            for machine in machines:
                comes_from[self.visits[machine]] = machine

    def _too_early(self, machine: int, job: int, before: int, ready: int) -> Violation:
        start, name = self._starts_at(machine, job), self.shop.machine_names[before]
        end = self.ends[before, job]
        if self.starts[machine, job] < end:
            cause = f"{start}, before it leaves {name} at {self.text(end)}"
            return self._dated("precedence", cause, end)
        cause = f"{start}, but has to wait after {name} until {self.text(ready)}"
        return self._dated("short wait", cause, ready)

    def _changed_past(self, machine: int) -> Iterator[Violation]:
        past, text = self.shop.past[machine], self.text
        for job, start, end in zip(past.begun, past.starts, past.ends, strict=False):
            if (start, end) != (self.starts[machine, job], self.ends[machine, job]):
                cause = f"had begun, and runs from {text(start or 0)} to {text(end or 0)}"
                yield Violation("changed past", f"{self._operation(machine, job)} {cause}")
        is_early = (self.starts[machine] < past.free) & self.is_planned[machine]
        for job in np.flatnonzero(is_early).tolist():
            cause = f"{self._starts_at(machine, job)}, but nothing new can before {text(past.free)}"
            yield self._dated("changed past", cause, past.free)

    def _gaps(self, machine: int) -> Iterator[Violation]:
        """Before each job, a machine needs time for its set-up.

        A no-idle one may take no more, unless it stays out for so long that it can be relit.
        """
        shop, text = self.shop, self.text
        name = shop.machine_names[machine]
        past = shop.past[machine] if shop.past else Past(now=0, free=0)
        queue = self._planned_jobs(machine)
        queue = queue[np.lexsort((self.ends[machine, queue], self.starts[machine, queue]))]
        starts, ends = self.starts[machine, queue], self.ends[machine, queue]
        # Operations may overlap, so the one that holds the machine longest need not be the latest.
        busy_until = np.maximum.accumulate(ends)
        holder = np.maximum.accumulate(np.where(ends == busy_until, np.arange(len(ends)), 0))
        available = np.append(past.free, busy_until)[:-1]
        gaps = _open_time(shop, machine, available, starts)
        needed = _needed_setups(shop, machine, past, queue)

        is_wrong = (starts < available) | (gaps < needed)
        relight = shop.relight[machine] if shop.relight else None
        if shop.no_idle[machine] and not past.running:
            is_idle = gaps > needed
            if relight is not None:
                relit = available + relight
                has_time_to_set_up = _open_time(shop, machine, relit, starts) >= needed
                stays_out_long_enough = (starts >= relit) & has_time_to_set_up
                is_idle &= ~stays_out_long_enough
            is_wrong |= is_idle
        for at in np.flatnonzero(is_wrong):
            earlier = shop.job_names[queue[holder[at - 1]]]
            job = shop.job_names[queue[at]]
            start, end = text(starts[at]), text(available[at])
            if at > 0 and starts[at] < available[at]:
                cause = f"{name} starts job {job} at {start}, before job {earlier} ends at {end}"
                yield self._dated("overlap", cause, starts[at])
            elif 0 <= gaps[at] < needed[at]:
                cause = f"{name} has {text(gaps[at])} to set up for job {job} at {start}"
                cause += f", but needs {text(needed[at])}"
                yield self._dated("missing set-up", cause, starts[at])
            elif at > 0:
                cause = f"{name} is idle from {end} to {start}, between jobs {earlier} and {job}"
                if needed[at] > 0:
                    cause += f", beyond its set-up of {text(needed[at])}"
                if relight is None:
                    yield self._dated("idle gap", cause, available[at])
                else:
                    cause += f"; to be relit, it must stay out for {text(relight)}"
                    yield self._dated("short stop", cause, available[at])

    def _differing_sequences(self) -> Iterator[Violation]:
        for machine, name in enumerate(self.shop.machine_names):
            jobs = self._planned_jobs(machine)
            start_steps = np.diff(self.starts[machine, jobs])
            end_steps = np.diff(self.ends[machine, jobs])
            is_overtaken = (start_steps < 0) | ((start_steps == 0) & (end_steps < 0))
            for at in np.flatnonzero(is_overtaken):
                first, second = self.shop.job_names[jobs[at]], self.shop.job_names[jobs[at + 1]]
                cause = f"{name} takes job {second} before job {first}, unlike an earlier machine"
                yield Violation("differing order", cause)

    def _wrong_opening(self) -> Iterator[Violation]:
        """Only the first wrong position is named, as the others follow from it."""
        names = self.shop.job_names
        for at, wanted in enumerate(self.shop.first):
            found = self.queues[0][at]
            if found != wanted:
                cause = f"job {names[found]} has position {at + 1}, not job {names[wanted]}"
                yield Violation("wrong opening", cause)
                return

    def _wrong_fronts(self) -> Iterator[Violation]:
        """A machine takes the job whose set-up has begun, and then those of `first` that it has."""
        shop = self.shop
        for machine, name in enumerate(shop.machine_names):
            queue = self._planned_jobs(machine).tolist()
            past = shop.past[machine] if shop.past else Past(now=0, free=0)
            set_up_for = [job for job in past.jobs if job not in past.begun]
            if queue[: len(set_up_for)] != set_up_for:
                cause = f"{name} had begun to set up for job {shop.job_names[set_up_for[0]]}"
                yield Violation("changed past", f"{cause}, but does not take it next")
                continue
            queue = queue[len(set_up_for) :]
            in_front = [job for job in shop.first if self.is_planned[machine, job]]
            in_front = [job for job in in_front if job not in set_up_for]
            for found, wanted in zip(queue, in_front, strict=False):
                if found != wanted:
                    cause = f"{name} takes job {shop.job_names[found]} before job "
                    cause += f"{shop.job_names[wanted]}, which must come first"
                    yield Violation("wrong opening", cause)
                    break

    def _planned_jobs(self, machine: int) -> Ticks:
        """The machine's queue, without the jobs that had begun on it."""
        queue = np.array(self.queues[machine], np.int64)
        jobs: Ticks = queue[self.is_planned[machine, queue]]
        return jobs

    def _operation(self, machine: int, job: int) -> str:
        return f"job {self.shop.job_names[job]} on {self.shop.machine_names[machine]}"

    def _starts_at(self, machine: int, job: int) -> str:
        return f"{self._operation(machine, job)} starts at {self.text(self.starts[machine, job])}"

    def _dated(self, kind: str, cause: str, ticks: int) -> Violation:
        """A cause names times as a schedule file counts them. This adds the date of one."""
        if self.shop.start is not None:
            with contextlib.suppress(OverflowError):  # A file may hold any number.
                cause += f" ({self.text(ticks)} is {in_full(moment(self.shop, ticks))})"
        return Violation(kind, cause)


def _needed_setups(shop: Instance, machine: int, past: Past, queue: Ticks) -> Ticks:
    """The set-up before each job of the queue."""
    setups = shop.setups[machine] if shop.setups else None
    if setups is None or len(queue) == 0:
        return np.zeros_like(queue)
    kinds = setups.rows[queue]
    # The table's last row has the set-ups before a machine's first job.
    kind_at_first = setups.rows[past.begun[-1]] if past.begun else -1
    needed: Ticks = setups.table[[kind_at_first, *kinds[:-1]], kinds]
    if None in past.ends:  # The first set-up has begun, and so belongs to the past.
        needed[0] = 0
    return needed


def _open_time(shop: Instance, machine: int, begins: Ticks, ends: Ticks) -> Ticks:
    """How long the machine is open in each span: in its shifts, but for the dated exceptions."""
    start, tick = shop.start, shop.unit.seconds
    if start is None or tick is None:
        return ends - begins
    weekly = _weekly_shifts(shop.hours[machine] if shop.hours else None, start, tick)

    def in_shifts(since: Ticks, until: Ticks) -> Ticks:
        if not weekly:
            return until - since
        week = int(WEEK / tick)
        return _shift_time(weekly, week, until) - _shift_time(weekly, week, since)

    total = in_shifts(begins, ends)
    for first, last, is_open in _exceptions(shop, machine, start, tick):
        since, until = np.clip(begins, first, last), np.clip(ends, first, last)
        total = total - in_shifts(since, until)
        if is_open:
            total = total + until - since
    return total


def _exceptions(
    shop: Instance, machine: int, start: dt.datetime, tick: Fraction
) -> Iterator[tuple[int, int, bool]]:
    """The spans of overtime and of closures, cut so that none overlap, and whether each is open."""

    def edges(spans: Sequence[DatedSpan]) -> list[int]:
        ticks = [[int(seconds_from(start, when) / tick) for when in span] for span in spans]
        return [edge for span in merged(ticks) for edge in span]

    closed = edges(shop.closed[machine] if shop.closed else ())
    overtime = edges(shop.overtime[machine] if shop.overtime else ())
    for first, last in itertools.pairwise(sorted({*closed, *overtime})):
        # A tick lies within a span if an odd number of edges has passed.
        if bisect.bisect(closed, first) % 2 == 1:
            yield first, last, False
        elif bisect.bisect(overtime, first) % 2 == 1:
            yield first, last, True


def _weekly_shifts(hours: str | None, start: dt.datetime, tick: Fraction) -> list[tuple[int, int]]:
    """When each shift of the first week opens, and its length, in ticks."""
    if not hours:
        return []
    lead = since_monday(start)
    return [
        (int((opens - lead) / tick), int((closes - opens) / tick))
        for opens, closes in shifts(hours)
    ]


def _shift_time(weekly: list[tuple[int, int]], week: int, until: Ticks) -> Ticks:
    """The time in shifts from the first week's beginning up to each of these ticks."""
    total = np.zeros_like(until)
    for opens, length in weekly:
        whole_weeks, rest = np.divmod(until - opens, week)
        total = total + whole_weeks * length + np.minimum(rest, length)
    return total
