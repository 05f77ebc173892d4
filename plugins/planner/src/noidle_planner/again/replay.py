"""What had begun by now: the facts as typed, and all else as planned or as soon after as it could.

The machines are replayed from the first to the last. On each, the operations without a typed start
keep their sequence unless their orders are late, and fill the room that the facts leave. So they do
around an operation for which the planner typed this machine.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from noidle import InputError
from noidle_planner.again.facts import Operation
from noidle_planner.again.floor import Floor


class Begun(NamedTuple):
    operation: Operation
    start: int
    end: int
    setup_start: int
    setup: int
    is_cut_short: bool = False  # by a fact that follows it


class Setup(NamedTuple):
    """One that has begun, while its operation has not."""

    operation: Operation
    start: int
    length: int
    end: int


@dataclass(frozen=True)
class History:
    """Of one machine."""

    operations: list[Operation]
    begun: dict[str, Begun]  # by the job's name, in the sequence in which they began
    setup: Setup | None

    @property
    def to_come(self) -> list[Operation]:
        """What the previous plan still had for the machine."""
        return _planned_to_come(self.operations, self.begun)

    @property
    def last(self) -> Operation | None:
        """The last one to have begun."""
        return next((one.operation for one in reversed(self.begun.values())), None)

    @property
    def last_end(self) -> int | None:
        """Of all that has begun, be it an operation or a set-up."""
        if self.setup is not None:
            return self.setup.end
        return max((one.end for one in self.begun.values()), default=None)

    @property
    def campaign(self) -> int:
        """The one of the previous plan that the machine has reached."""
        if self.setup is not None:
            return self.setup.operation.setup_campaign
        return 0 if self.last is None else self.last.campaign


def _planned_to_come(operations: list[Operation], begun: dict[str, Begun]) -> list[Operation]:
    return [one for one in operations if not one.has_a_typed_machine and one.name not in begun]


def replay(queues: list[list[Operation]], floor: Floor) -> list[History]:
    """`queues` has each machine's operations, by their planned times."""
    downstream_facts = _downstream_facts(queues, floor.now)
    histories = []
    upstream: dict[Operation, Begun] = {}
    for machine, queue in enumerate(queues):
        history = _Machine(floor, machine, queue, upstream, downstream_facts).replay()
        histories.append(history)
        upstream |= all_begun([history])
    return histories


def all_begun(histories: list[History]) -> dict[Operation, Begun]:
    return {one.operation: one for history in histories for one in history.begun.values()}


class _Fact(NamedTuple):
    known: int  # By then, the operation had begun.
    operation: Operation


def _downstream_facts(queues: list[list[Operation]], now: int) -> dict[Operation, _Fact]:
    """For each operation, the earliest fact that shows its order at a later stage."""
    found: dict[Operation, _Fact] = {}
    for queue in reversed(queues):
        for one in queue:
            earliest = found.get(one)
            known = one.known_by(now)
            if known is not None and (earliest is None or known <= earliest.known):
                earliest = _Fact(known, one)
            if earliest is not None and one.before_on_its_route is not None:
                found[one.before_on_its_route] = earliest
    return found


class _Machine:
    def __init__(
        self,
        floor: Floor,
        machine: int,
        operations: list[Operation],
        upstream: dict[Operation, Begun],
        downstream_facts: dict[Operation, _Fact],
    ) -> None:
        self._floor = floor
        self._machine = machine
        self._now = floor.now
        self._calendar = floor.calendars[machine]
        self._operations = operations
        self._upstream = upstream
        self._downstream_facts = downstream_facts
        self._begun: dict[str, Begun] = {}
        self._last: Operation | None = None
        self._busy_until = 0
        known = [(one.known_by(self._now), one) for one in operations]
        self._known = {one: time for time, one in known if time is not None}
        # At one moment, what ends comes before what starts. Then the plan's positions count.
        self._facts_to_come = deque(
            sorted(self._known, key=lambda one: (self._known[one], one.typed_start is not None))
        )

    def replay(self) -> History:
        """A planned operation that cannot begin holds up those behind it.

        One with a typed machine is not held up, and goes before planned work that is in its way.
        """
        expected = self._expected()
        typed = deque(one for one in expected if one.has_a_typed_machine)
        is_held_up = False
        for operation in expected:
            if operation.has_a_typed_machine:
                self._try_typed_up_to(operation, typed)
            elif self._is_shown_by_a_fact(operation):
                self._try(operation)
            elif not is_held_up:
                self._try_typed_before(operation, typed)
                self._try(operation)
                is_held_up = operation.name not in self._begun
        while self._facts_to_come:
            self._begin(self._facts_to_come[0])
        for operation in self._operations:
            if fact := self._downstream_facts.get(operation):
                self._check_that_it_has_left(self._begun.get(operation.name), *fact)
        return History(self._operations, self._begun, self._begun_setup())

    def _try_typed_up_to(self, operation: Operation, typed: deque[Operation]) -> None:
        """`typed` has those with a typed machine that are untried. This one may have left it."""
        while operation in typed:
            self._try(typed.popleft())

    def _try_typed_before(self, planned: Operation, typed: deque[Operation]) -> None:
        while typed and self._is_in_the_way(planned, typed[0]):
            self._try(typed.popleft())

    def _try(self, operation: Operation) -> None:
        """Begin it after the facts that it gives way to, if that is before now."""
        if operation.name in self._begun:
            return
        while self._facts_to_come and self._gives_way(operation, self._facts_to_come[0]):
            self._begin(self._facts_to_come[0])
        if self._is_shown_by_a_fact(operation) or self._start_of(operation) < self._now:
            self._begin(operation)

    def _expected(self) -> list[Operation]:
        """Those without a typed start that may have begun, as planned or else as they arrived."""
        arrivals: dict[Operation, int] = {}
        for one in self._operations:
            if one.typed_start is not None or one.is_not_begun or one.follows_a_missing_row:
                continue
            if one.before_on_its_route is None:
                arrivals[one] = one.start
            elif before := self._upstream.get(one.before_on_its_route):
                # Without stages, no order passes another while that waits.
                arrival = self._ready(one) if self._floor.shop.stages else before.end
                arrivals[one] = max(one.start, arrival)
        return sorted(arrivals, key=arrivals.__getitem__)

    def _is_shown_by_a_fact(self, operation: Operation) -> bool:
        """Whether it must have begun, by a time of its own or of its job on a later machine."""
        return operation in self._known or operation in self._downstream_facts

    def _is_in_the_way(self, operation: Operation, typed: Operation) -> bool:
        """Whether it would still be at work when the one with the typed machine can start."""
        end = self._end_of(operation, self._start_of(operation))
        return self._start_of(typed) < min(end, self._now)

    def _latest_end(self, operation: Operation) -> float:
        if operation in self._known and operation.typed_end is not None:
            return operation.typed_end
        later = self._downstream_facts.get(operation)
        return math.inf if later is None else later.known

    def _gives_way(self, operation: Operation, fact: Operation) -> bool:
        """Whether it comes after the fact. One that has no room there stays, and ends early."""
        if operation is fact:
            return False
        start = self._start_of(operation)
        needed_from = self._start_by_its_end(fact)
        if needed_from is None:
            needed_from = self._known[fact]
        if self._end_of(operation, start) <= needed_from:
            return False
        fact_ends = self._end_of(fact, self._start_of(fact))
        has_room = self._calendar.after(fact_ends, operation.time_in_the_book) <= self._latest_end(
            operation
        )
        return has_room or start >= needed_from

    def _start_by_its_end(self, operation: Operation) -> int | None:
        """Where just the end is typed, and lies so early that the planned start says nothing."""
        end = operation.typed_end
        if operation.typed_start is not None or end is None:
            return None
        if end > operation.start or end == operation.end:
            return None
        return self._calendar.before(end, operation.time_in_the_book)

    def _start_of(self, operation: Operation) -> int:
        """If it comes next."""
        if operation.typed_start is not None:
            return operation.typed_start
        setup = self._setup_of(operation)
        if (start := self._start_by_its_end(operation)) is not None:
            start = max(start, self._calendar.after(self._busy_until, setup))
        elif self._keeps_its_setup(operation):
            start = operation.start
        else:
            start = max(operation.start, self._set_up_by(operation))
        start = max(start, self._ready(operation))
        is_elsewhere = start != operation.start or operation.has_a_typed_machine
        if operation.time_in_the_book and (is_elsewhere or self._starts_in_a_closure(operation)):
            start = self._calendar.next_open(start)
        if start != operation.start or not operation.fits:
            start = self._without_a_pause(operation, start)
        if operation in self._known:
            return min(start, self._known[operation])
        return start

    def _without_a_pause(self, operation: Operation, start: int) -> int:
        """Its start if it may not pause, unless a fact shows that it did not wait for that."""
        time = operation.time_in_the_book
        if not time or self._floor.may_pause(operation.job, self._machine):
            return start
        later = self._calendar.next_without_a_pause(start, time)
        return later if later + time <= self._latest_end(operation) else start

    def _starts_in_a_closure(self, operation: Operation) -> bool:
        in_hours = self._floor.without_closures[self._machine]
        start = operation.start
        return not operation.fits and self._calendar.next_open(start) > in_hours.next_open(start)

    def _end_of(self, operation: Operation, start: int) -> int:
        if operation.typed_end is not None:
            return max(operation.typed_end, start)
        if start != operation.start or not operation.fits:
            end = self._calendar.after(start, operation.time_in_the_book)
        elif operation.new_overtime:
            room = self._calendar.open_time(start, operation.end)
            end = self._calendar.after(start, room - operation.new_overtime)
        else:
            end = operation.end
        return max(end, self._now) if operation.is_not_finished else end

    def _ready(self, operation: Operation) -> int:
        """When its job is there. A wait that the book has gained moves nothing by itself."""
        upstream = operation.before_on_its_route
        before = self._upstream.get(upstream) if upstream else None
        if before is None:
            return min(operation.start, 0)
        earlier = before.operation
        is_corrected = earlier.spans_another_length or earlier.has_a_typed_machine
        if before.end == earlier.end <= operation.start and not is_corrected:
            return before.end
        return before.end + self._floor.wait(operation.job, earlier.machine)

    def _setup_of(self, operation: Operation) -> int:
        """As planned, unless another job comes before it now."""
        last = self._last
        if last is operation.before_on_its_machine and not operation.has_a_typed_machine:
            return operation.setup
        if operation.job is None or (last is not None and last.job is None):
            return operation.setup  # The book no longer says what it would be.
        return self._floor.setup(self._machine, last.job if last else None, operation.job)

    def _keeps_its_setup(self, operation: Operation) -> bool:
        is_in_time = self._last is None or self._free_for(operation) <= operation.setup_start
        return is_in_time and operation.setup_fits and self._setup_of(operation) == operation.setup

    def _setup_start(self, operation: Operation) -> int:
        """The earliest. The planned set-up starts no earlier than planned."""
        if self._setup_of(operation) == operation.setup:
            return max(self._free_for(operation), operation.setup_start)
        return self._free_for(operation)

    def _free_for(self, operation: Operation) -> int:
        """From when the machine can set up for it. A planned stop that begins late ends late."""
        if not self._follows_a_late_stop(operation):
            return self._busy_until
        work = self._setup_of(operation) + operation.time_in_the_book
        return self._relit(operation, self._busy_until, work)

    def _set_up_by(self, operation: Operation) -> int:
        """From when the machine can take it. A planned stop after a late set-up ends late too."""
        end = self._calendar.after(self._setup_start(operation), self._setup_of(operation))
        goes_out_late = operation.campaign > operation.setup_campaign and end > operation.setup_end
        just_goes_on = end >= max(operation.start, self._ready(operation))
        if goes_out_late and not just_goes_on:
            return self._relit(operation, end, operation.time_in_the_book)
        return end

    def _relit(self, operation: Operation, went_out: int, work: int) -> int:
        """When the machine is back for so much `work` on the operation."""
        relit = went_out + (self._floor.relight(self._machine) or 0)
        # A fact may show that it was back sooner.
        facts = (self._known[fact] for fact in self._facts_to_come)
        latest_end = min(self._latest_end(operation), next(facts, math.inf))
        if latest_end < math.inf:
            relit = min(relit, self._calendar.before(int(latest_end), work))
        return max(relit, went_out)

    def _follows_a_late_stop(self, operation: Operation) -> bool:
        """A machine that is still at work when it was to be relit goes on, if the job is there."""
        last = self._last
        if last is None or operation.setup_campaign <= last.campaign:
            return False
        if self._busy_until <= last.end:
            return False
        is_still_at_work = self._busy_until >= operation.setup_start
        set_up_by = self._calendar.after(self._busy_until, self._setup_of(operation))
        return not (is_still_at_work and self._ready(operation) <= set_up_by)

    def _begin(self, operation: Operation) -> None:
        if operation in self._known:
            self._facts_to_come.remove(operation)
        start = self._start_of(operation)
        end = own_end = self._end_of(operation, start)
        if operation.typed_end is None:
            # A fact that starts at the same moment overlaps it, and does not end it.
            known = (self._known[fact] for fact in self._facts_to_come)
            next_fact = next((time for time in known if time > start), math.inf)
            end = int(max(min(end, self._latest_end(operation), next_fact), start))
        setup, setup_start = operation.setup, operation.setup_start
        if start != operation.start or not self._keeps_its_setup(operation):
            room = max(int(self._calendar.open_time(self._busy_until, start)), 0)
            setup = min(self._setup_of(operation), room)
            setup_start = self._calendar.before(start, setup) if setup else start
            if setup == operation.setup and self._was_set_up_ahead(operation):
                earliest = self._calendar.next_open(self._setup_start(operation))
                setup_start = min(setup_start, earliest)
        self._begun[operation.name] = Begun(
            operation, start, end, setup_start, setup, is_cut_short=end < own_end
        )
        self._last = operation
        self._busy_until = max(self._busy_until, end)

    def _was_set_up_ahead(self, operation: Operation) -> bool:
        """Such a set-up was over before its job came, and so does not move with the operation."""
        return bool(self._calendar.open_time(operation.setup_end, operation.start) > 0)

    def _check_that_it_has_left(self, begun: Begun | None, known: int, fact: Operation) -> None:
        if begun is not None and begun.end <= self._now:
            is_in_time = begun.start <= known and not (begun.is_cut_short and begun.start == known)
            if is_in_time:
                return
        names = self._floor.shop.machine_names
        raise InputError(
            f"{fact.place}: {fact.name} has begun on {names[fact.machine]} by "
            f"{self._floor.spelled(known)}, but has not left {names[self._machine]} by then; "
            f"correct this row, or type when it started and ended on {names[self._machine]}"
        )

    def _begun_setup(self) -> Setup | None:
        """Only the next job's can have begun."""
        following = next(iter(_planned_to_come(self._operations, self._begun)), None)
        if following is None or following.is_not_begun:
            return None
        if not following.setup or self._setup_of(following) != following.setup:
            return None
        start = self._calendar.next_open(self._setup_start(following))
        if start >= self._now:
            return None
        return Setup(
            following, start, following.setup, self._calendar.after(start, following.setup)
        )
