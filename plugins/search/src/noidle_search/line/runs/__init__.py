"""The algorithms on a line, put together from the improver and the provers."""

from dataclasses import replace

import numpy.random  # noqa: F401 - It would load on first use, on the clock.

from noidle import Options
from noidle_search.common.kernels.watching import announcing, off_the_clock
from noidle_search.common.record import CountedAnswer, Record
from noidle_search.common.tuning import Tuning
from noidle_search.line.bounds.johnson import lower_bound
from noidle_search.line.dated import Book
from noidle_search.line.heuristics import published, walk
from noidle_search.line.heuristics.insertion import lay_out
from noidle_search.line.runs import dates, turns
from noidle_search.line.runs.context import tiny_like
from noidle_search.line.runs.provers import provers_for
from noidle_search.line.shop import Line


def run(
    name: str, line: Line, options: Options, book: Book | None = None, tuning: Tuning | None = None
) -> CountedAnswer:
    """The answer's sequence is of the line's jobs, and so lacks the book's opening."""
    record = Record(options, lower_bound(line), line.tick, tuning)
    with off_the_clock(options.untimed, options.should_stop):
        search(name, line, book, record)
    return record.answer()


def search(name: str, line: Line, book: Book | None, record: Record) -> None:
    if book is None:
        turns.search(name, line, record)
    else:
        dates.search(name, book, line, record)


def prepare(name: str, line: Line, book: Book | None = None, tuning: Tuning | None = None) -> None:
    """Load or compile all kernels that the run may reach, by calling them on a tiny shop."""
    tuning = tuning or Tuning()
    with announcing():
        _prepare(name, line, tuning)
        if book is not None and (book.worst or dates.borrows_a_bound(name, book, line, tuning)):
            as_a_makespan, _ = book.as_a_makespan(book.highest_value)
            _prepare(name, as_a_makespan, tuning)


def _prepare(name: str, line: Line, tuning: Tuning) -> None:
    tiny = tiny_like(line)
    walked = replace(tiny, dates=tiny.all_dates) if line.dates else tiny
    walk.advance(walk.start_walk(walked, lay_out(walked), (0,)), 0, True)
    if name == "ig":
        published.iterate(walk.start_walk(tiny, lay_out(tiny), (0,)), 0)
    elif name != "neh" and (tree := turns.main_tree_of(line)):
        tree.prepare(line, prove=name == "exact")
    if name == "exact":
        for spec in provers_for(line, tuning):
            spec.compile()
