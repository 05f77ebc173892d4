"""The three algorithms, put together from the improver and the provers."""

import numpy as np
import numpy.random  # It would load on first use, on the clock.

from noidle import Answer, Instance, Options
from noidle_search.bounds.johnson import lower_bound
from noidle_search.heuristics import walk
from noidle_search.heuristics.improver import Improver
from noidle_search.heuristics.insertion import lay_out
from noidle_search.kernels.arrays import lane_type
from noidle_search.kernels.watching import announcing, off_the_clock
from noidle_search.line import Line, describe
from noidle_search.nodes import chain
from noidle_search.proving.sieve import frame
from noidle_search.proving.sieve.prover import Sieve
from noidle_search.proving.tree.chain import ChainDiver
from noidle_search.record import Record
from noidle_search.runs import pairs, segments
from noidle_search.turns import LONGEST_ROUND, improve


def run(name: str, line: Line, options: Options) -> Answer:
    record = Record(options, lower_bound(line), line.tick)
    with off_the_clock(options.untimed, options.should_stop):
        _search(name, line, record)
    return record.answer()


def _search(name: str, line: Line, record: Record) -> None:
    layout, options = lay_out(line), record.options
    improvers = [Improver(record, line, layout, 0)]
    improvers[0].build()
    if name == "neh" or record.over:
        return
    improvers += [Improver(record, line, layout, thread) for thread in range(1, options.threads)]
    tree = pairs if line.pairs_only else segments
    tree.search(record, line, improvers, prove=name == "exact")
    # On a small shop the heuristics have seen all they will ever see long before any limit.
    patience = 300_000 + line.jobs**5 * line.times.size
    while not record.over and record.work - record.work_at_best < patience:
        improve(record, improvers, min(max(record.work, 100_000), LONGEST_ROUND))


def prepare(name: str, line: Line) -> None:
    """Load or compile all kernels that the run may reach, by calling them on a tiny shop."""
    time = 1 if lane_type(line.times) is np.int32 else 2**40
    tiny = describe(Instance(times=[[time, time]] * 2), line.objective)
    with announcing():
        walk.advance(walk.start_walk(tiny, lay_out(tiny), (0,)), 0, True)
        if name != "neh":
            (pairs if line.pairs_only else segments).prepare(line, tiny, prove=name == "exact")
        if name == "exact" and chain.applies_to(line):
            diver = ChainDiver(tiny)
            diver.dive(diver.new_table(1, 1), 0)
        if name == "exact" and frame.applies_to(line):
            Sieve(Record(Options(work_limit=1), 0), tiny).prove(1)
