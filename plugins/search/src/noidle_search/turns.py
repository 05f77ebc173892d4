"""How the heuristics and the provers share the work of a run, in rounds of growing length."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from noidle_search.heuristics.beams.pairs import PairBeams
from noidle_search.heuristics.improver import Improver
from noidle_search.line import Line
from noidle_search.nodes import chain
from noidle_search.proving.halves.boxes import Halves
from noidle_search.proving.sieve import frame
from noidle_search.proving.sieve.prover import Sieve, first_sweep_work
from noidle_search.proving.tree.chain import ChainDiver
from noidle_search.proving.tree.prover import Prover
from noidle_search.record import Record

LONGEST_ROUND = 60_000_000
# For a thread that has no box to work on.
_SPARE_ROUND = 10_000_000
# The heuristics' least work for each unit of the halves'.
_HEURISTICS_SHARE = 0.12
# Where a rival outdoes the tree, the beams on that tree are short-sighted too.
_WALK_WHEN_OUTDONE = 0.7
# A rival's work for each unit of the first prover's.
_LEAST_SHARE, _MOST_SHARE = 0.02, 3.0
_CHAINS_SHARE, _SIEVE_SHARE, _TREE_SHARE, _SHARE_WHEN_STUCK = 0.06, 3.0, 0.3, 0.15
_SIEVE_SHARE_BEHIND_THE_TREE = 0.15
# A machine's standard deviation over the mean time. Uniform times have 0.58.
_WIDE_SPREAD = 0.68
# Most shops are proved before this, and so never need the rivals' kernels.
_WORK_BEFORE_RIVALS = 20_000_000
_SWEEPS_TO_WAIT = 5
# A run that gets this far can afford to let a rival finish a longer pass.
_LONG_RUN = 300_000_000


def improve(record: Record, improvers: list[Improver], work: int, beams: bool = True) -> None:
    until = record.work + work
    record.on_every_thread(lambda thread: improvers[thread].improve(until, beams))


def _round_length(record: Record) -> int:
    return min(max(record.work // 2, 100_000), LONGEST_ROUND)


def _freshness(record: Record) -> float:
    """The heuristics' share of the work, which shrinks while they find nothing."""
    return min(max(2 * record.work_at_best / record.work, 0.05), 0.5)


class _Proving(Protocol):
    bound: int  # what its own work has proved

    @property
    def hopeless(self) -> bool: ...

    def prove(self, until: int) -> None: ...


@dataclass
class Rival:
    """A second prover, which is far faster than the first on some shops and useless on others.

    So its share of the work grows while it raises the bound, and shrinks while the first does.
    """

    record: Record
    set_up: Callable[[], _Proving]  # called at its first turn
    share: float
    least: float = _LEAST_SHARE / 2
    least_when_stuck: float = 0  # while the first prover seems to get nowhere
    start: int = 0  # it has no turn before the run's work reaches this
    fading: float = 0.9  # what a turn in which nobody raises the bound leaves of its share
    prover: _Proving | None = None
    _bound: int = 0
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def leads(self) -> bool:
        return self.prover is not None and self.prover.bound >= self.record.bound

    def take_turn(self, length: int, stuck: bool = False) -> None:
        """Unless another thread is at it."""
        record = self.record
        if record.over or record.work < self.start or not self._lock.acquire(blocking=False):
            return
        before = record.bound
        if self.prover is None:
            self.prover, self._bound = self.set_up(), before
        share = max(self.share, self.least, stuck * self.least_when_stuck)
        self.prover.prove(record.work + int(length * share))
        if self.prover.bound > before:
            self.share = min(3 * max(self.share, 0.1), _MOST_SHARE)
        elif not self.leads:
            self.share *= 0.5 if before > self._bound else self.fading
        else:
            self.share = max(0.9 * self.share, min(self.share, 1.0))
        self._bound = record.bound
        self._lock.release()


def rivals_for(record: Record, line: Line, frugal: bool = False) -> list[Rival]:
    """The tree of chains and the sieve, where they apply."""
    rivals = []
    if chain.applies_to(line):
        chains = partial(Prover, record, partial(ChainDiver, line), frugal)
        rivals.append(
            Rival(
                record,
                chains,
                _CHAINS_SHARE,
                least_when_stuck=0 if frugal else 0.08,
                start=_WORK_BEFORE_RIVALS,
                fading=0.5,
            )
        )
    if frame.applies_to(line):
        # It needs several sweeps to show any progress, and has then done most of its work.
        start = _WORK_BEFORE_RIVALS + _SWEEPS_TO_WAIT * first_sweep_work(line)
        sieve = partial(Sieve, record, line)
        share = _SIEVE_SHARE_BEHIND_THE_TREE if _suits_the_tree(line) else _SIEVE_SHARE
        rivals.append(Rival(record, sieve, share, share, start=start))
    return rivals


def _suits_the_tree(line: Line) -> bool:
    """The sieve bounds a long tail weakly, and wins there only if the times vary widely."""
    long_tail = 2 * len(line.tail) > len(line.times) + 1
    even = line.times.std(axis=1).mean() < _WIDE_SPREAD * line.times.mean()
    return long_tail and bool(even) and line.dates is None


def tree_as_rival(record: Record, tree: Prover, least: float) -> Rival:
    return Rival(record, lambda: tree, _TREE_SHARE, max(least, _LEAST_SHARE), _SHARE_WHEN_STUCK)


def improve_and_prove(
    record: Record,
    improvers: list[Improver],
    prover: _Proving,
    until: int,
    rivals: Sequence[Rival] = (),
    when_hopeless: int = 1,
) -> None:
    """With no proof in reach, the heuristics get `when_hopeless` times the prover's work."""
    while record.chunk(until):
        length = _round_length(record)
        leader = next((rival.prover for rival in rivals if rival.leads), None) or prover
        share = when_hopeless if leader.hopeless else _freshness(record)
        improve(record, improvers, int(length * share))
        if leader is not prover:
            improve(record, improvers, int(length * _WALK_WHEN_OUTDONE), beams=False)
        prover.prove(record.work + length)
        for rival in rivals:
            rival.take_turn(length, record.work > _LONG_RUN)


def prove_by_halves(
    record: Record,
    improvers: list[Improver],
    beams: list[PairBeams],
    rivals: list[Rival],
    halves: Halves,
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
            if any(rival.leads for rival in rivals[1:]):
                improver.improve(record.work + int(length * _WALK_WHEN_OUTDONE), beams=False)
            share = 1 if hopeless else max(_HEURISTICS_SHARE, _freshness(record) / 2)
            improver.improve(record.work + int(length * share))
            for rival in rivals:
                rival.take_turn(length if had_a_box else 4 * length, hopeless)

    record.on_every_thread(take_turns)
