"""The stretch of time that a plan's outputs show."""

from typing import NamedTuple

from noidle.toolkit import Timetable, job_ends


class Span(NamedTuple):
    begin: int
    end: int

    @property
    def length(self) -> int:
        """At least one tick, so that a chart has a scale."""
        return max(self.end - self.begin, 1)


def span_of(timetable: Timetable) -> Span:
    """A plan that was made again begins now, or with the first work that is still in its book.

    Its ticks go on counting from the first plan's start, which may be weeks ago.
    """
    instance = timetable.instance
    end = max(job_ends(instance, timetable.ends))
    if not instance.past:
        return Span(0, end)
    setup_starts, _ = timetable.setups()
    first_work = max(int(setup_starts.min()), 0)
    return Span(min(first_work, instance.past[0].now), end)
