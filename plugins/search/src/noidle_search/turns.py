"""How the heuristics and the provers share the work of a run, in rounds of growing length."""

import functools
import threading
from collections.abc import Callable, Sequence

from noidle_search.heuristics.beams.pairs import PairBeams
from noidle_search.heuristics.improver import Improver
from noidle_search.line import Line
from noidle_search.nodes import chain
from noidle_search.proving.halves.boxes import Halves
from noidle_search.proving.tree.chain import ChainDiver
from noidle_search.proving.tree.prover import Prover
from noidle_search.record import Record

LONGEST_ROUND = 60_000_000
# For a thread that has no box to work on.
_SPARE_ROUND = 10_000_000
# The heuristics' least work for each unit of the halves'.
_HEURISTICS_SHARE = 0.12
# A rival's work for each unit of the first prover's.
_LEAST_SHARE, _CHAINS_SHARE, _MOST_SHARE = 0.02, 0.06, 3.0
# Most shops are proved before this, and so never need the chains' kernel.
_WORK_BEFORE_CHAINS = 20_000_000


def improve(record: Record, improvers: list[Improver], work: int) -> None:
    until = record.work + work
    record.on_every_thread(lambda thread: improvers[thread].improve(until))


def _round_length(record: Record) -> int:
    return min(max(record.work // 2, 100_000), LONGEST_ROUND)


def _freshness(record: Record) -> float:
    """The heuristics' share of the work, which shrinks while they find nothing."""
    return min(max(2 * record.work_at_best / record.work, 0.05), 0.5)


class Rival:
    """A second prover, which is far faster than the first on some shops and useless on others.

    So its share of the work grows while it raises the bound, and shrinks while the first does.
    It is set up at its first turn.
    """

    def __init__(
        self,
        record: Record,
        set_up: Callable[[], Prover],
        share: float,
        start: int = 0,
        fading: float = 0.9,
    ) -> None:
        """It has no turn before the run's work reaches `start`.

        A turn in which nobody raises the bound leaves it the part `fading` of its share.
        """
        self._record, self._set_up, self._start = record, set_up, start
        self._share, self._fading, self._bound = share, fading, record.bound
        self._lock = threading.Lock()

    @functools.cached_property
    def prover(self) -> Prover:
        return self._set_up()

    @property
    def leads(self) -> bool:
        return "prover" in vars(self) and self.prover.bound >= self._record.bound

    def take_turn(self, length: int, least: float) -> None:
        """With at least the share `least`, unless another thread is at it."""
        record = self._record
        if record.over or record.work < self._start or not self._lock.acquire(blocking=False):
            return
        before = record.bound
        self.prover.prove(record.work + int(length * max(self._share, least)))
        if self.prover.bound > before:
            self._share = min(3 * max(self._share, 0.1), _MOST_SHARE)
        elif not self.leads:
            self._share *= 0.5 if before > self._bound else self._fading
        else:
            self._share = max(0.9 * self._share, min(self._share, 1.0))
        self._bound = record.bound
        self._lock.release()


def chain_rivals(record: Record, line: Line, lean: bool = False) -> list[Rival]:
    """The tree of chains, where it applies."""
    if not chain.applies_to(line):
        return []
    set_up = functools.partial(Prover, record, functools.partial(ChainDiver, line), lean)
    return [Rival(record, set_up, _CHAINS_SHARE, _WORK_BEFORE_CHAINS, fading=0.5)]


def improve_and_prove(
    record: Record,
    improvers: list[Improver],
    prover: Prover,
    until: int,
    rivals: Sequence[Rival] = (),
    when_hopeless: int = 1,
) -> None:
    """With no proof in reach, the heuristics get `when_hopeless` times the prover's work."""
    while record.chunk(until):
        length = _round_length(record)
        leader = next((rival.prover for rival in rivals if rival.leads), prover)
        share = when_hopeless if leader.hopeless else _freshness(record)
        improve(record, improvers, int(length * share))
        prover.prove(record.work + length)
        for rival in rivals:
            rival.take_turn(length, _LEAST_SHARE / 2)


def prove_by_halves(
    record: Record,
    improvers: list[Improver],
    beams: list[PairBeams],
    rivals: list[tuple[Rival, float]],
    halves: Halves,
) -> None:
    """Each thread takes its own turns, as a meeting can last for seconds.

    Each rival comes with its least share.
    """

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
            least = 1.0 if not had_a_box else 0.15 if hopeless else _LEAST_SHARE
            for rival, own in rivals:
                rival.take_turn(length, max(least, own))

    record.on_every_thread(take_turns)
