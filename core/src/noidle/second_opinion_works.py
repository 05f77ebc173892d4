"""A plain prover for the makespan of a works, to be read in one sitting. It needs no library.

A *plan* is a sequence, and for each machine that can be relit the jobs before which it goes out.

1. Times. Every rule says that something starts no earlier than something else allows. So a plan has
   one earliest schedule, and leaving out a job or a rule makes nothing end later. Going forward,
   each job starts as early as it can. Going backward, each job that a no-idle machine must follow
   without a gap then moves up to the next one. That leaves the last end of a campaign as it was.

2. Nodes. A node fixes the first jobs of the sequence. For some of the gaps between them, it also
   says whether the machine stays lit or goes out. In the other gaps, a machine that can be relit
   may idle as it likes. So no plan of the node has earlier times than the node.

3. Bounds. After its fixed jobs, each machine has to do all the others. One of them is its last, and
   then has to pass the later machines. It does so no sooner than if it had those to itself.

4. Search. If a machine idles in an undecided gap, but too briefly to relight, the node has a child
   for each decision. Otherwise its times keep the rules, and it has a child for each next job. If
   every node is cut for a bound of at least the value, no plan is better.
"""

import bisect
import itertools
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

# As `Instance.rules` names them. Due dates and weights do not change a makespan.
RULES_TAKEN = frozenset(
    {"mixed", "due", "weights", "release", "first", "setups", "waits"}
    | {"hours", "closed", "overtime", "may_pause", "relight"}
)

Gap = tuple[int, int]  # a machine, and the job after the gap


class Calendar:
    """A machine's open periods, of which the last never ends. Its *clock* runs only in those."""

    def __init__(self, opens: Sequence[int], closes: Sequence[int]) -> None:
        self.opens, self.closes = opens, closes
        lengths = (close - begin for begin, close in zip(opens, closes, strict=True))
        self.clock_at_closing = list(itertools.accumulate(lengths))

    def clock_at(self, when: int) -> int:
        period = bisect.bisect_left(self.closes, when)
        return self.clock_at_closing[period] - (self.closes[period] - max(when, self.opens[period]))

    def time_of(self, reading: int) -> int:
        """The first time by which the clock has this reading."""
        if reading == 0:
            return 0
        period = bisect.bisect_left(self.clock_at_closing, reading)
        return self.closes[period] - (self.clock_at_closing[period] - reading)

    def without_a_pause(self, start: int, length: int) -> int:
        """The first start from this one on, on the clock, that has no closing within the length."""
        period = bisect.bisect_right(self.clock_at_closing, start)
        while start + length > self.clock_at_closing[period]:
            start = self.clock_at_closing[period]
            period += 1
        return start


@dataclass(frozen=True)
class Machine:
    times: Sequence[int]  # by job
    waits: Sequence[int]  # by job, after this machine
    setups: Sequence[Sequence[int]]  # between two kinds; the last row is for the first job
    kinds: Sequence[int]  # by job
    calendar: Calendar
    may_pause: bool
    no_idle: bool
    relight: int | None

    def start(self, job: int, set_up_by: int, ready: int) -> int:
        """When the job can start. That and `set_up_by` are readings of the machine's clock."""
        start = max(set_up_by, self.calendar.clock_at(ready))
        if self.may_pause:
            return start
        return self.calendar.without_a_pause(start, self.times[job])


class Node(NamedTuple):
    sequence: tuple[int, ...]
    stays_lit: frozenset[Gap]
    goes_out: frozenset[Gap]


class Timing(NamedTuple):
    last_ends: list[int]  # by machine
    makespan: int
    # The undecided gaps in which a machine idles: too briefly to relight, or for long enough.
    short: list[Gap]
    long: list[Gap]


def timed(machines: Sequence[Machine], release: Sequence[int], node: Node) -> Timing:
    ready = [release[job] for job in node.sequence]
    last_ends, short, long = [], [], []
    for number, machine in enumerate(machines):
        begins, clock_ends, ends = _on_a_machine(machine, number, node, ready)
        for place, job in enumerate(node.sequence[1:], 1):
            idles = begins[place] > clock_ends[place - 1]
            if machine.relight is None or not idles or (number, job) in node.goes_out:
                continue
            relit = ends[place - 1] + machine.relight
            if begins[place] < machine.calendar.clock_at(relit) or ends[place] < relit:
                short.append((number, job))
            else:
                long.append((number, job))
        last_ends.append(max(ends, default=0))
        ready = [end + machine.waits[job] for end, job in zip(ends, node.sequence, strict=True)]
    return Timing(last_ends, max(ready, default=0), short, long)


def _on_a_machine(
    machine: Machine, number: int, node: Node, ready: list[int]
) -> tuple[list[int], list[int], list[int]]:
    """By place: the set-up's begin and the end on the machine's clock, and the real end."""
    calendar = machine.calendar
    begins, clock_ends, ends = [], [], []
    free, kind = 0, -1
    for job, arrives in zip(node.sequence, ready, strict=True):
        if machine.relight is not None and (number, job) in node.goes_out:
            free += machine.relight
        setup = machine.setups[kind][machine.kinds[job]]
        start = machine.start(job, calendar.clock_at(free) + setup, arrives)
        begins.append(start - setup)
        clock_ends.append(start + machine.times[job])
        # An operation of no time can end while the machine is closed.
        ends.append(max(calendar.time_of(clock_ends[-1]), arrives, free))
        free, kind = ends[-1], machine.kinds[job]

    is_lit_once = machine.no_idle and machine.relight is None
    for place in reversed(range(len(ends) - 1)):
        if is_lit_once or (number, node.sequence[place + 1]) in node.stays_lit:
            begins[place] += begins[place + 1] - clock_ends[place]
            clock_ends[place] = begins[place + 1]
            ends[place] = max(ends[place], calendar.time_of(clock_ends[place]))
    return begins, clock_ends, ends


def bound(machines: Sequence[Machine], timing: Timing, others: list[int]) -> int:
    """On the makespan, if the `others` follow the jobs that are timed."""
    if not others:
        return timing.makespan
    # For each of the others: when it reaches the machine, if it is the last of the sequence.
    ready = dict.fromkeys(others, 0)
    for machine, last_end in zip(machines, timing.last_ends, strict=True):
        all_done = machine.calendar.clock_at(last_end) + sum(machine.times[job] for job in others)
        for job in others:
            start = machine.start(job, all_done - machine.times[job], ready[job])
            end = max(machine.calendar.time_of(start + machine.times[job]), ready[job])
            ready[job] = end + machine.waits[job]
    return max(timing.makespan, min(ready.values()))


def better_plan(
    machines: Sequence[Machine],
    release: Sequence[int],
    first: Sequence[int],
    value: int,
    seconds: float = 1e9,
) -> tuple[list[int], list[Gap]] | None:
    """A sequence that begins with `first`, and its stops, with a makespan under the value, or None.

    It may raise `TimeoutError`.
    """
    deadline = time.monotonic() + seconds
    stack: list[Iterator[Node]] = [iter([Node(tuple(first), frozenset(), frozenset())])]
    while stack:
        node = next(stack[-1], None)
        if node is None:
            stack.pop()
            continue
        if time.monotonic() > deadline:
            raise TimeoutError
        timing = timed(machines, release, node)
        others = sorted(set(range(len(release))) - set(node.sequence))
        if bound(machines, timing, others) >= value:
            continue
        if timing.short:
            gap = timing.short[0]
            stays_lit = node._replace(stays_lit=node.stays_lit | {gap})
            goes_out = node._replace(goes_out=node.goes_out | {gap})
            stack.append(iter([stays_lit, goes_out]))
        elif others:
            stack.append(iter([node._replace(sequence=(*node.sequence, job)) for job in others]))
        else:
            return list(node.sequence), [*node.goes_out, *timing.long]
    return None
