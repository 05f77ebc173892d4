"""How the heuristics and the provers share the work of a run, in rounds of growing length."""

import threading

from noidle_search.halves.boxes import Halves
from noidle_search.improver import Improver
from noidle_search.prover import Prover
from noidle_search.record import Record

LONGEST_ROUND = 60_000_000
# For a thread that has no box to work on.
_SPARE_ROUND = 10_000_000
# For each unit of the halves' work: that of the heuristics, and that of the tree.
_SHARES = (0.12, 0.01)
_SHARES_IF_HOPELESS = (1.0, 0.1)


def improve(record: Record, improvers: list[Improver], work: int) -> None:
    until = record.work + work
    record.on_every_thread(lambda thread: improvers[thread].improve(until))


def _round_length(record: Record) -> int:
    return min(max(record.work // 2, 100_000), LONGEST_ROUND)


def _freshness(record: Record) -> float:
    """The heuristics' share of the work, which shrinks while they find nothing."""
    return min(max(2 * record.work_at_best / record.work, 0.05), 0.5)


def improve_and_prove(
    record: Record, improvers: list[Improver], prover: Prover, until: int
) -> None:
    while record.chunk(until):
        length = _round_length(record)
        improve(record, improvers, int(length * (1 if prover.hopeless else _freshness(record))))
        prover.prove(record.work + length)


def prove_by_halves(
    record: Record, improvers: list[Improver], prover: Prover, halves: Halves
) -> None:
    """The tree keeps a share, as it copes better with ties, and with many machines to few jobs."""
    tree_is_free = threading.Lock()

    def take_turns(thread: int) -> None:
        improver = improvers[thread]
        while not record.over and not halves.stuck:
            started = record.work
            had_a_box = halves.prove(thread, started + _round_length(record))
            heuristics, tree = _SHARES_IF_HOPELESS if halves.hopeless or not had_a_box else _SHARES
            length = max(record.work - started, 0 if had_a_box else _SPARE_ROUND)
            if (weights := halves.position_weights()) is not None:
                improver.guide_by(weights)
            improver.improve(record.work + int(length * max(heuristics, _freshness(record) / 2)))
            if tree_is_free.acquire(blocking=False):
                prover.prove(record.work + int(length * (1 if prover.many_machines else tree)))
                tree_is_free.release()

    record.on_every_thread(take_turns)
