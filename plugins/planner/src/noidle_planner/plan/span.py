"""The stretch of time that a plan's outputs show."""

import math
from typing import NamedTuple

from noidle.toolkit import DAY, Timetable, job_ends


class Span(NamedTuple):
    begin: int
    end: int

    @property
    def length(self) -> int:
        """At least one tick, so that a chart has a scale."""
        return max(self.end - self.begin, 1)


def span_of(timetable: Timetable) -> Span:
    """A plan that was made again begins now, or with the recent work that is still in its book.

    Work is recent unless a whole day without any order on the line has followed it. The ticks go on
    counting from the first plan's start, which may be weeks ago.
    """
    instance = timetable.instance
    ends = job_ends(instance, timetable.ends)
    if not instance.past:
        return Span(0, max(ends))
    day = DAY / instance.unit.seconds if instance.unit.seconds else math.inf
    setup_starts, _ = timetable.setups()
    # A later machine may be set up for a job before its first operation starts.
    starts = setup_starts.min(axis=0, where=timetable.visits, initial=max(ends)).tolist()
    begin = min(instance.past[0].now, max(ends))
    for end, start in sorted(zip(ends, starts, strict=True), reverse=True):
        if begin - end < day:
            begin = min(begin, start)
    return Span(max(begin, 0), max(ends))
