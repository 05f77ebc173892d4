"""Where the previous plan let a no-idle machine go out, and whether one is running now.

A plan holds only times, so its campaigns are read from its gaps.
"""

import datetime as dt
import itertools
from typing import NamedTuple

from noidle_planner.again.facts import Operation, by_planned_times
from noidle_planner.again.floor import Floor
from noidle_planner.again.replay import History

_A_DAY = dt.timedelta(days=1)


class _Gap(NamedTuple):
    """A time in which a machine is open, and the plan has nothing for it to do."""

    since: int
    until: int
    following: Operation
    is_after_the_setup: bool


def number_campaigns(planned_queues: list[list[Operation]], floor: Floor) -> None:
    """Give each operation of a no-idle machine its `setup_campaign` and its `campaign`."""
    for queue in map(by_planned_times, planned_queues):
        if not floor.shop.no_idle[queue[0].planned_machine]:
            continue
        stops = _PlannedQueue(queue, floor).stops()
        out_before_the_setup = {stop.following for stop in stops if not stop.is_after_the_setup}
        out_after_the_setup = {stop.following for stop in stops if stop.is_after_the_setup}
        campaign = 0
        for operation in queue:
            if operation in out_before_the_setup:
                campaign += 1
            operation.setup_campaign = campaign
            if operation in out_after_the_setup:
                campaign += 1
            operation.campaign = campaign


def is_running(history: History, machine: int, floor: Floor) -> bool:
    if history.last_end is None:
        return False
    if history.last_end > floor.now:
        return True
    relight = floor.relight(machine)
    if relight is not None and history.last_end + relight <= floor.now:
        return False
    if relight is not None and history.last_end == floor.now:
        return True  # Whatever was planned, it can still go on.
    return any(one.campaign <= history.campaign for one in history.to_come)


def stops_to_come(history: History, running: bool) -> list[int]:
    """The jobs of the book before which the previous plan would still relight the machine."""
    jobs = []
    campaign = history.campaign if running else None
    for operation in history.to_come:
        if operation.job is None:
            continue
        if campaign is not None and operation.campaign > campaign:
            jobs.append(operation.job)
        campaign = operation.campaign
    return jobs


def next_lighting(history: History) -> int | None:
    """When the previous plan would next use a machine that is not running."""
    if history.setup is not None:
        return history.setup.operation.start
    work = (one for one in history.to_come if one.setup or one.time_in_the_plan)
    return next((one.setup_start for one in work), None)


class _PlannedQueue:
    def __init__(self, queue: list[Operation], floor: Floor) -> None:
        self._queue = queue
        self._machine = queue[0].planned_machine
        self._floor = floor

    def stops(self) -> list[_Gap]:
        """The gaps that could be stops, but for those that the machine is to run through.

        Once it has gone out, it is held back and never stands. So if a standstill is still to
        come, the machine runs from now until then.
        """
        now = self._floor.now
        possible = []
        runs_until = now
        for gap in self._gaps():
            if self._could_be_a_stop(gap):
                possible.append(gap)
            else:
                runs_until = max(runs_until, gap.until)
        return [gap for gap in possible if gap.until <= now or gap.until > runs_until]

    def _gaps(self) -> list[_Gap]:
        queue = self._queue
        gaps = [
            _Gap(earlier.end, later.setup_start, later, is_after_the_setup=False)
            for earlier, later in itertools.pairwise(queue)
        ]
        gaps += [_Gap(one.setup_end, one.start, one, is_after_the_setup=True) for one in queue]
        idle = self._floor.calendars[self._machine].open_time(
            [gap.since for gap in gaps], [gap.until for gap in gaps]
        )
        return [gap for gap, time in zip(gaps, idle.tolist(), strict=True) if time > 0]

    def _could_be_a_stop(self, gap: _Gap) -> bool:
        relight = self._floor.relight(self._machine)
        if relight is not None and gap.until - gap.since >= relight:
            return True
        return not gap.is_after_the_setup and self._was_lit_for_new_work(gap)

    def _was_lit_for_new_work(self, gap: _Gap) -> bool:
        """Whether the machine had done all its work, and a later plan gave it more.

        Then the next job entered the line after that. A plan also hurries each job to a machine
        that stands for it, so one that was in no hurry shows that the machine was out. Otherwise
        the times fit both, and a machine counts as out once it has had no work for a day.
        """
        entry = gap.following
        while entry.before_on_its_route is not None:
            entry = entry.before_on_its_route
        if gap.following.follows_a_missing_row or entry.start < gap.since:
            return self._was_lit_to_help_out(gap)
        if self._could_start_sooner(entry) or self._could_start_sooner(gap.following):
            return True
        date = self._floor.date
        return date(min(gap.until, self._floor.now)) - date(gap.since) >= _A_DAY

    def _was_lit_to_help_out(self, gap: _Gap) -> bool:
        """Whether it went out, and was lit again for a job of another machine of its stage.

        With a time to relight, only the gap's length tells.
        """
        floor, machine = self._floor, self._machine
        if floor.relight(machine) is not None or not floor.machines_beside(machine):
            return False
        return self._could_start_sooner(gap.following)

    def _could_start_sooner(self, operation: Operation) -> bool:
        free = 0 if operation.before_on_its_machine is None else operation.before_on_its_machine.end
        open_time = self._floor.calendars[operation.planned_machine].open_time
        if self._floor.shop.stages and self._begins_at_now(operation):
            return False
        is_free_sooner = open_time(free, operation.setup_start) > 0
        return bool(is_free_sooner and open_time(self._ready(operation), operation.start) > 0)

    def _begins_at_now(self, operation: Operation) -> bool:
        """Whether its set-up starts at the machine's first open time from now.

        If the plan was made at this same moment, it could have given the machine no work sooner.
        With stages that is common, as a machine that is waiting takes over from another.
        """
        now, start = self._floor.now, operation.setup_start
        return now <= start <= self._floor.calendars[operation.planned_machine].next_open(now)

    def _ready(self, operation: Operation) -> int:
        before = operation.before_on_its_route
        if before is None:
            return self._floor.release(operation.job)
        return before.end + self._floor.wait(before.job, before.planned_machine)
