"""The spans that a chart draws."""

from typing import NamedTuple

import numpy as np

from noidle.toolkit import Ticks, Timetable, clock_of
from noidle_planner.plan.campaigns import timed_stops_of
from noidle_planner.plan.span import span_of

# The columns of an array of spans.
MACHINE, POSITION, START, END = range(4)


class Bars(NamedTuple):
    """Each array has one span a row, sorted by machine. Positions count from 0."""

    work: Ticks
    pauses: Ticks  # of operations, while the machine is closed
    setups: Ticks
    idle: Ticks
    closed: Ticks
    stops: Ticks  # each under the position of the job for which the machine is relit


def bars_of(timetable: Timetable) -> Bars:
    instance = timetable.instance
    span = span_of(timetable)
    matrices = (timetable.starts, timetable.ends, instance.matrix, *timetable.setups())
    positions = np.argsort(timetable.sequence)  # by job
    relights = timed_stops_of(timetable)
    by_machine = []
    for machine, queue in enumerate(timetable.queues):
        jobs = np.array(queue, np.int64)
        starts, ends, durations, setup_starts, setups = (
            matrix[machine, jobs] for matrix in matrices
        )
        own_positions = positions[jobs]
        clock = clock_of(instance, machine)
        open_periods = instance.open_periods(machine)
        opens, closes = open_periods
        closed_periods = np.array([np.append(0, closes[:-1]), opens]).clip(0, span.end)

        # What has begun may have been worked in closed hours. It is then drawn in one piece.
        is_out_of_hours = clock.open_time_by(ends) - clock.open_time_by(starts) < durations
        out_of_hours = np.array([own_positions, starts, ends]).T[is_out_of_hours]
        regular_ends = np.where(is_out_of_hours, starts, ends)
        setup_ends = np.minimum(clock.tick_at(clock.open_time_by(setup_starts) + setups), starts)
        turns = np.argsort(starts, kind="stable")
        stops = [
            (positions[stop.job], stop.since, stop.until)
            for stop in relights
            if stop.machine == machine
        ]
        # A gap lies before a set-up, or after one that was done before its job came.
        gap_starts = np.append(ends[turns[:-1]], setup_ends[setups > 0])
        gap_ends = np.append(setup_starts[turns[1:]], starts[setups > 0])
        is_a_stop = np.isin(gap_ends, [until for _, _, until in stops])
        work = _within(starts, regular_ends, open_periods, own_positions)
        own = Bars(
            work=np.vstack([work, out_of_hours]),
            pauses=_within(starts, regular_ends, closed_periods, own_positions),
            setups=_within(setup_starts, setup_ends, open_periods, own_positions),
            idle=_within(gap_starts[~is_a_stop], gap_ends[~is_a_stop], open_periods),
            closed=_within(np.array([span.begin]), np.array([span.end]), closed_periods),
            stops=np.array(stops, np.int64).reshape(-1, 3),
        )
        by_machine.append([np.insert(spans, MACHINE, machine, axis=1) for spans in own])
    return Bars(*(_from(span.begin, np.vstack(kind)) for kind in zip(*by_machine, strict=True)))


def _from(begin: int, spans: Ticks) -> Ticks:
    """Without all that lies before the chart's `begin`."""
    spans[:, START] = np.maximum(spans[:, START], begin)
    return np.asarray(spans[spans[:, END] > begin])


def _within(starts: Ticks, ends: Ticks, periods: Ticks, positions: Ticks | None = None) -> Ticks:
    """The pieces of some spans that lie in the periods: rows of a position, a start and an end.

    Spans that belong to no job have their number in place of a position.
    """
    if positions is None:
        positions = np.arange(len(starts))
    period_starts, period_ends = periods
    first_period = np.searchsorted(period_ends, starts, "right")
    piece_counts = np.maximum(np.searchsorted(period_starts, ends) - first_period, 0)
    first_piece = np.cumsum(piece_counts) - piece_counts

    # From here on, one entry a piece.
    span = np.repeat(np.arange(len(starts)), piece_counts)
    period = first_period[span] + np.arange(len(span)) - first_piece[span]
    piece_starts = np.maximum(starts[span], period_starts[period])
    piece_ends = np.minimum(ends[span], period_ends[period])
    pieces = np.array([positions[span], piece_starts, piece_ends]).T
    return np.asarray(pieces[piece_starts < piece_ends])
