"""The three algorithms, put together from the improver and the prover."""

import sys
from typing import Any

import numpy as np
from numba.core import event

from noidle import Answer, Instance, Objective, Options
from noidle_search import beam, dive, walk
from noidle_search.arrays import Array, lane_type
from noidle_search.bounds import lower_bound
from noidle_search.dominance import make_table
from noidle_search.improver import Improver
from noidle_search.insertion import make_line
from noidle_search.prover import Prover
from noidle_search.record import Record
from noidle_search.relaxation import cost_scale, make_relaxation
from noidle_search.shop import make_shop

_LONGEST_ROUND = 60_000_000


def run(name: str, instance: Instance, objective: Objective, options: Options) -> Answer:
    times, summed = instance.matrix, objective is Objective.TOTAL_COMPLETION
    record = Record(options, lower_bound(times, instance.no_idle, summed))
    line = make_line(times, instance.no_idle, summed)
    Improver(record, times, line, None, 0).build()
    if name == "neh" or record.over:
        return record.answer()
    dtype = _tree_type(times, summed)
    shop = (
        make_shop(times, summed, dtype) if name == "exact" or _has_beam(instance, summed) else None
    )
    beam_shop = shop if _has_beam(instance, summed) else None
    improvers = [
        Improver(record, times, line, beam_shop, thread) for thread in range(options.threads)
    ]
    if name == "exact" and shop is not None:
        _improve_and_prove(
            record, improvers, Prover(record, shop, cost_scale(times, dtype) if summed else None)
        )
    else:
        # On a small shop the walk has seen all that it will ever see long before any limit.
        patience = 50 + instance.jobs**4 // 8
        while not record.over and improvers[0].stale_rounds < patience:
            _improve(record, improvers, min(max(record.work, 100_000), _LONGEST_ROUND))
    return record.answer()


def _improve(record: Record, improvers: list[Improver], work: int) -> None:
    until = record.work + work
    record.on_every_thread(lambda thread: improvers[thread].improve(until))


def _improve_and_prove(record: Record, improvers: list[Improver], prover: Prover) -> None:
    """Rounds of growing length. The heuristics' share shrinks while they find nothing."""
    while not record.over:
        length = min(max(record.work // 2, 100_000), _LONGEST_ROUND)
        freshness = min(max(2 * record.work_at_best / record.work, 0.1), 1.0)
        _improve(record, improvers, int(length * (3 if prover.hopeless else freshness)))
        prover.prove(record.work + length)


def _has_beam(instance: Instance, summed: bool) -> bool:
    return not summed and not instance.mixed


def _tree_type(times: Array, summed: bool) -> type:
    """64 bits also where only they leave room for the Lagrangian bound."""
    if summed and cost_scale(times, np.int64) and not cost_scale(times, np.int32):
        return np.int64
    return lane_type(times)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Speaks when numba really compiles, and not when it loads from the cache."""

    spoken = False

    def on_start(self, started: Any) -> None:
        if not self.spoken and started.data["dispatcher"].py_func.__module__.startswith(
            __package__
        ):
            self.spoken = True
            print(
                "compiling the search kernels for this kind of run; this happens once",
                file=sys.stderr,
            )

    def on_end(self, ended: Any) -> None:
        pass


def prepare(name: str, instance: Instance, objective: Objective) -> None:
    """Load or compile just the kernels of this run, by calling them on a shop of one job."""
    times, summed = instance.matrix, objective is Objective.TOTAL_COMPLETION
    tiny = np.full((2, 1), 1 if lane_type(times) is np.int32 else 2**40)
    shop = make_shop(tiny, summed, _tree_type(times, summed))
    with event.install_listener("numba:compile", _Announcer()):
        walk.advance(walk.start_walk(make_line(tiny, [True, True], summed), tiny, (0,)), 0, True)
        if name != "neh" and _has_beam(instance, summed):
            beam.sweep(shop, beam.start_beam(shop, 1, 0, 1.0, 1.0), 0)
        if name == "exact":
            diver, relax = dive.make_diver(shop), make_relaxation(shop, 0) if summed else None
            dive.dive(shop, diver, make_table(diver.nodes, 1, 1), relax, 0)
