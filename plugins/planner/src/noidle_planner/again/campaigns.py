"""Where the previous plan let a no-idle machine go out, and whether one is running now.

A plan holds only times, so its campaigns are read from its gaps.
"""

import datetime as dt

from noidle_planner.again.facts import Operation
from noidle_planner.again.floor import Floor
from noidle_planner.again.replay import History

_A_DAY = dt.timedelta(days=1)


def number_campaigns(queues: list[list[Operation]], floor: Floor) -> None:
    """Give each operation of a no-idle machine its `campaign`."""
    line = _PlannedLine(queues, floor)
    for machine, queue in enumerate(line.queues):
        if not floor.shop.no_idle[machine]:
            continue
        relit = line.after_stops(machine)
        campaign = 0
        for operation in queue:
            if operation in relit:
                campaign += 1
            operation.campaign = campaign


def is_running(history: History, machine: int, floor: Floor) -> bool:
    """For a machine whose next set-up has not begun."""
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


class _PlannedLine:
    def __init__(self, queues: list[list[Operation]], floor: Floor) -> None:
        self._floor = floor
        self.queues = [sorted(queue, key=lambda one: (one.start, one.end)) for queue in queues]
        self._places = [{one.name: at for at, one in enumerate(queue)} for queue in self.queues]

    def after_stops(self, machine: int) -> set[Operation]:
        """The operations that follow a stop.

        Only a running machine stands, so no gap between now and a standstill is a stop.
        """
        found = set()
        stands_later = False
        for earlier, later in reversed(self._gaps(machine)):
            is_over = later.setup_start <= self._floor.now
            if not self._could_be_a_stop(earlier, later):
                stands_later = stands_later or not is_over
            elif is_over or not stands_later:
                found.add(later)
        return found

    def _gaps(self, machine: int) -> list[tuple[Operation, Operation]]:
        """The neighbours between which the machine is open and has nothing to do."""
        earlier, later = self.queues[machine][:-1], self.queues[machine][1:]
        idle = self._floor.calendars[machine].open_time(
            [one.end for one in earlier], [one.setup_start for one in later]
        )
        return [(earlier[at], later[at]) for at, time in enumerate(idle.tolist()) if time > 0]

    def _could_be_a_stop(self, earlier: Operation, later: Operation) -> bool:
        relight = self._floor.relight(later.machine)
        if relight is not None and later.setup_start - earlier.end >= relight:
            return True
        return self._was_lit_for_new_work(earlier, later)

    def _was_lit_for_new_work(self, earlier: Operation, later: Operation) -> bool:
        """Whether the machine had done all its work, and a later plan gave it more.

        Then the next job entered the line after that. A plan also hurries each job to a machine
        that stands for it, so one that was in no hurry shows that the machine was out. Otherwise
        the times fit both, and a machine counts as out once it has had no work for a day.
        """
        entry = self._operation(0, later.name)
        if entry is None or entry.start < earlier.end:
            return False
        if self._could_start_sooner(entry) or self._could_start_sooner(later):
            return True
        date = self._floor.date
        return date(min(later.setup_start, self._floor.now)) - date(earlier.end) >= _A_DAY

    def _could_start_sooner(self, operation: Operation) -> bool:
        machine = operation.machine
        place = self._places[machine][operation.name]
        free = self.queues[machine][place - 1].end if place > 0 else 0
        open_time = self._floor.calendars[machine].open_time
        is_free_sooner = open_time(free, operation.setup_start) > 0
        return bool(is_free_sooner and open_time(self._ready(operation), operation.start) > 0)

    def _ready(self, operation: Operation) -> int:
        if operation.machine == 0:
            return self._floor.release(operation.job)
        before = self._operation(operation.machine - 1, operation.name)
        if before is None:
            return operation.start
        return before.end + self._floor.wait(before.job, before.machine)

    def _operation(self, machine: int, name: str) -> Operation | None:
        place = self._places[machine].get(name)
        return None if place is None else self.queues[machine][place]
