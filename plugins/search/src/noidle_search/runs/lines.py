"""One algorithm on one line."""

from typing import Any

from noidle_search.heuristics.improver import Improver
from noidle_search.heuristics.insertion import lay_out
from noidle_search.kernels.arrays import NEVER
from noidle_search.line import Line
from noidle_search.proving.sieve import frame
from noidle_search.proving.sieve.prover import Sieve, first_sweep_work
from noidle_search.record import Record
from noidle_search.runs import pairs, segments
from noidle_search.turns import LONGEST_ROUND, improve, improve_and_prove


def room_for(line: Line) -> Any:
    """The module that has its tree and beams. A dated tail has none."""
    return pairs if line.pairs_only else None if line.tail and line.dates else segments


def search(name: str, line: Line, record: Record) -> None:
    """From the record's order, if it has one."""
    layout, options = lay_out(line), record.options
    improvers = [Improver(record, line, layout, 0)]
    if record.value == NEVER:
        improvers[0].build()
    if name == "neh" or record.over:
        return
    improvers += [Improver(record, line, layout, thread) for thread in range(1, options.threads)]
    if room := room_for(line):
        room.search(record, line, improvers, prove=name == "exact")
    elif name == "exact" and frame.applies_to(line):
        # Every edge that a better value removes early saves many sweeps.
        improve(record, improvers, 1000 * line.times.size + first_sweep_work(line))
        if not record.over:
            improve_and_prove(record, improvers, Sieve(record, line), NEVER)
    # On a small shop the heuristics have seen all they will ever see long before any limit.
    patience = 300_000 + line.jobs**5 * line.times.size
    while not record.over and record.work - record.work_at_best < patience:
        improve(record, improvers, min(max(record.work, 100_000), LONGEST_ROUND))
