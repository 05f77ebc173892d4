"""The shop on a scale that is fine enough for every time of the previous plan."""

import datetime as dt
import math
from fractions import Fraction
from typing import Any

import numpy as np

from noidle import Instance
from noidle.toolkit import (
    DatedSpan,
    Ticks,
    WorkingTime,
    in_full,
    machines_for,
    open_periods,
    seconds_from,
    stage_name,
)
from noidle_planner.again.previous import Plan

_Dated = tuple[tuple[DatedSpan, ...], ...]  # each machine's closures, or its overtime


class Calendar:
    """One machine's open time, in steps."""

    def __init__(self, periods: Ticks) -> None:
        self._clock = WorkingTime(periods)

    def open_time(self, start: Any, end: Any) -> Any:
        """Between two times, or between two lists of them."""
        return self._clock.open_time_by(np.array(end)) - self._clock.open_time_by(np.array(start))

    def after(self, start: int, work: int) -> int:
        """When so much work ends."""
        return max(
            int(self._clock.tick_at(self._clock.open_time_by(np.array(start)) + work)), start
        )

    def before(self, end: int, work: int) -> int:
        """When so much work has to start."""
        open_time = self._clock.open_time_by(np.array(end)) - work
        return min(int(self._clock.tick_at(open_time, resumes=True)), end)

    def next_open(self, time: int) -> int:
        return max(
            int(self._clock.tick_at(self._clock.open_time_by(np.array(time)), resumes=True)), time
        )

    def next_without_a_pause(self, time: int, work: int) -> int:
        """The first start from which one period holds so much work."""
        start = self.next_open(time)
        while self.after(start, work) > start + work:
            start = int(self._clock.next_opening(np.array(start)))
        return start


class Floor:
    """Times are whole *steps* from the plan's start. A job is None if the book has it no more."""

    def __init__(self, shop: Instance, plan: Plan) -> None:
        assert shop.unit.seconds is not None
        self.shop = shop
        self.machines_by_stage = stages = shop.machines_by_stage
        self.stage_of = [stage for stage, machines in enumerate(stages) for _ in machines]
        self.stage_names = [stage_name(shop, own[0]) for own in stages]
        self._start = plan.start
        now = seconds_from(plan.start, plan.now)
        times = {now, shop.unit.seconds}
        for row in plan.rows:
            given = (*row.start.given, *row.end.given, row.duration, row.setup_start, row.setup)
            times.update(time for time in given if time is not None)
        # The step is the greatest common divisor of these fractions of seconds.
        parts = math.lcm(*(time.denominator for time in times))
        self._step = Fraction(math.gcd(*(int(time * parts) for time in times)), parts)
        self._steps = {time: int(time / self._step) for time in times}
        self._steps_a_tick = self._steps[shop.unit.seconds]
        self.now = self._steps[now]

        self._until = max(self._steps.values()) + shop.horizon * self._steps_a_tick + 1
        self.calendars = self._calendars(shop.closed, shop.overtime)
        self.without_closures = self._calendars((), shop.overtime)
        self.without_overtime = self._calendars(shop.closed, ())

    def _calendars(self, closed: _Dated, overtime: _Dated) -> list[Calendar]:
        calendars = []
        for machine in range(self.shop.machines):
            periods = open_periods(
                self.shop.hours[machine] if self.shop.hours else None,
                closed[machine] if closed else (),
                self._start,
                self._step,
                self._until,
                overtime[machine] if overtime else (),
            )
            calendars.append(Calendar(periods))
        return calendars

    def steps(self, seconds: Fraction | None) -> int | None:
        return None if seconds is None else self._steps[seconds]

    def ticks(self, steps: int) -> Fraction:
        return Fraction(steps, self._steps_a_tick)

    def date(self, steps: int) -> dt.datetime:
        return self._start + dt.timedelta(seconds=round(steps * self._step))

    def spelled(self, steps: int) -> str:
        return in_full(self.date(steps))

    def has_a_closure(self, machine: int, since: int, until: int) -> bool:
        """Whether one takes any of the machine's hours between these times."""
        in_hours = self.without_closures[machine].open_time(since, until)
        return bool(self.calendars[machine].open_time(since, until) < in_hours)

    def machines_beside(self, machine: int) -> list[int]:
        """The others of its stage."""
        stage = self.machines_by_stage[self.stage_of[machine]]
        return [other for other in stage if other != machine]

    def time(self, job: int, machine: int) -> int | None:
        """None if the job is barred from the machine."""
        ticks = self.shop.times[job][machine]
        return None if ticks is None else ticks * self._steps_a_tick

    def skips(self, job: int, stage: int) -> bool:
        return not machines_for(self.shop, job, self.machines_by_stage[stage])

    def release(self, job: int | None) -> int:
        if job is None or not self.shop.release:
            return 0
        return self.shop.release[job] * self._steps_a_tick

    def relight(self, machine: int) -> int | None:
        ticks = self.shop.relight[machine] if self.shop.relight else None
        return None if ticks is None else ticks * self._steps_a_tick

    def may_pause(self, job: int | None, machine: int) -> bool:
        """Of a job that has left the book, it is not known that any period holds it."""
        return job is None or not self.shop.may_pause or self.shop.may_pause[machine]

    def wait(self, job: int | None, machine: int) -> int:
        if job is None or not self.shop.waits:
            return 0
        return self.shop.waits[job][machine] * self._steps_a_tick

    def setup(self, machine: int, earlier: int | None, job: int) -> int:
        """After the `earlier` job, or as the machine's first."""
        setups = self.shop.setups[machine] if self.shop.setups else None
        if setups is None:
            return 0
        row = -1 if earlier is None else setups.rows[earlier]
        return int(setups.table[row, setups.rows[job]]) * self._steps_a_tick
