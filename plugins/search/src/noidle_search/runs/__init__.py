"""The three algorithms, put together from the improver and the provers."""

import sys
from typing import Any

import numpy as np
from numba.core import event

from noidle import Answer, Instance, Objective, Options
from noidle_search.bounds.johnson import lower_bound
from noidle_search.heuristics import walk
from noidle_search.heuristics.improver import Improver
from noidle_search.heuristics.insertion import lay_out
from noidle_search.kernels.arrays import lane_type
from noidle_search.line import describe
from noidle_search.record import Record
from noidle_search.runs import pairs, segments
from noidle_search.turns import LONGEST_ROUND, improve


def run(name: str, instance: Instance, objective: Objective, options: Options) -> Answer:
    line = describe(instance, objective)
    record, layout = Record(options, lower_bound(line)), lay_out(line)
    improvers = [Improver(record, line, layout, 0)]
    improvers[0].build()
    if name == "neh" or record.over:
        return record.answer()
    improvers += [Improver(record, line, layout, thread) for thread in range(1, options.threads)]
    tree = pairs if line.pairs_only else segments
    tree.search(record, line, improvers, prove=name == "exact")
    # On a small shop the heuristics have seen all they will ever see long before any limit.
    patience = 300_000 + instance.jobs**6 * instance.machines
    while not record.over and record.work - record.work_at_best < patience:
        improve(record, improvers, min(max(record.work, 100_000), LONGEST_ROUND))
    return record.answer()


class _Announcer(event.Listener):  # type: ignore[misc]
    """Speaks when numba really compiles, and not when it loads from the cache."""

    spoken = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.spoken and module.startswith("noidle_search"):
            self.spoken = True
            print(
                "compiling the search kernels for this kind of run; this happens once",
                file=sys.stderr,
            )

    def on_end(self, ended: Any) -> None:
        pass


def prepare(name: str, instance: Instance, objective: Objective) -> None:
    """Load or compile just the kernels of this run, by calling them on a tiny shop."""
    line = describe(instance, objective)
    time = 1 if lane_type(line.times) is np.int32 else 2**40
    tiny = describe(Instance(times=[[time, time]] * 2), objective)
    with event.install_listener("numba:compile", _Announcer()):
        walk.advance(walk.start_walk(tiny, lay_out(tiny), (0,)), 0, True)
        if name != "neh":
            (pairs if line.pairs_only else segments).prepare(line, tiny, prove=name == "exact")
