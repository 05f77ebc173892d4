"""How the heuristics and the provers share the work of a run, in rounds of growing length."""

import threading

from noidle_search.heuristics.beams.pairs import PairBeams
from noidle_search.heuristics.improver import Improver
from noidle_search.proving.halves.boxes import Halves
from noidle_search.proving.tree.prover import Prover
from noidle_search.record import Record

LONGEST_ROUND = 60_000_000
# For a thread that has no box to work on.
_SPARE_ROUND = 10_000_000
# The heuristics' least work for each unit of the halves'.
_HEURISTICS_SHARE = 0.12


def improve(record: Record, improvers: list[Improver], work: int) -> None:
    until = record.work + work
    record.on_every_thread(lambda thread: improvers[thread].improve(until))


def _round_length(record: Record) -> int:
    return min(max(record.work // 2, 100_000), LONGEST_ROUND)


def _freshness(record: Record) -> float:
    """The heuristics' share of the work, which shrinks while they find nothing."""
    return min(max(2 * record.work_at_best / record.work, 0.05), 0.5)


def improve_and_prove(
    record: Record, improvers: list[Improver], prover: Prover, until: int, when_hopeless: int = 1
) -> None:
    """With no proof in reach, the heuristics get `when_hopeless` times the prover's work."""
    while record.chunk(until):
        length = _round_length(record)
        share = when_hopeless if prover.hopeless else _freshness(record)
        improve(record, improvers, int(length * share))
        prover.prove(record.work + length)


class Rival:
    """The tree beside the halves. It is far faster on some shops, as with a few very long jobs.

    So its share of the work grows while it raises the bound, and shrinks while they do.
    """

    def __init__(self, record: Record, prover: Prover, favoured: bool) -> None:
        self._record, self._prover, self._favoured = record, prover, favoured
        self._share, self._bound = 0.3, record.bound
        self._lock = threading.Lock()

    def take_turn(self, length: int, least: float) -> None:
        """With at least the share `least`, unless another thread is at it."""
        record, prover = self._record, self._prover
        if not self._lock.acquire(blocking=False):
            return
        least = 1.0 if self._favoured else least
        before = record.bound
        prover.prove(record.work + int(length * max(self._share, least)))
        if prover.bound > before:
            self._share = min(3 * max(self._share, 0.1), 3.0)
        else:
            self._share *= 0.5 if before > self._bound else 0.9
        self._bound = record.bound
        self._lock.release()


def prove_by_halves(
    record: Record, improvers: list[Improver], beams: list[PairBeams], tree: Rival, halves: Halves
) -> None:
    """Each thread takes its own turns, as a meeting can last for seconds."""

    def take_turns(thread: int) -> None:
        improver = improvers[thread]
        while not record.over:
            started = record.work
            had_a_box = halves.prove(thread, started + _round_length(record))
            length = max(record.work - started, 0 if had_a_box else _SPARE_ROUND)
            hopeless = halves.hopeless or not had_a_box
            if (weights := halves.position_weights()) is not None:
                beams[thread].guide_by(weights)
            share = 1 if hopeless else max(_HEURISTICS_SHARE, _freshness(record) / 2)
            improver.improve(record.work + int(length * share))
            tree.take_turn(length, 1.0 if not had_a_box else 0.15 if hopeless else 0.02)

    record.on_every_thread(take_turns)
