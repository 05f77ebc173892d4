"""The diver of a works, which searches the tree once for each box.

A machine that is held back makes a prefix's times depend on the jobs after it. A *box* is a range
of that machine's delay. Within a box, the machine starts with the least delay and may idle up to
the most. That only makes ends earlier, and it makes a prefix's times final, so that one prefix can
dominate another. Where a sequence is good only by such idling, the box is split.
"""

from dataclasses import dataclass

import numpy as np

from noidle_search.common.dominance import Table, clear
from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.common.tree.stack import (
    LEAST_CUT,
    LEVEL,
    NODES,
    go_to_the_root,
    is_exhausted,
    make_stack,
)
from noidle_search.works.dive import NO_LIMIT, dive, limits_for, make_aim
from noidle_search.works.gaps import stops_of
from noidle_search.works.limits import make_deadlines
from noidle_search.works.node import make_node, make_tables
from noidle_search.works.outcomes import make_chooser
from noidle_search.works.path import make_path
from noidle_search.works.prefixes import MOST_JOBS_FOR_DOMINANCE, make_keys, table_for
from noidle_search.works.shop import BOXED, HELD_BACK, LEAST, LIT_ONCE, MOST, Clock, Works
from noidle_search.works.standings import Standings
from noidle_search.works.timing import COST, EXCESS

# With more machines that are held back, there would be too many boxes.
_MOST_BOXED = 2
_CALL_WORK = 3000
_DEADLINE_WORK = 10_000  # for each machine


@dataclass
class _Box:
    delays: Array  # [least or most, machine]
    bound: int = 0  # on the figure that is being proved


class BoxDiver:
    """A pass searches each box whose bound is under the cutoff, the lowest first.

    It proves the excess of standstill at first, and any later figure after `turn_to`.
    """

    nodes_an_entry = 4

    def __init__(self, works: Works, record: Standings, clocks: list[Clock], horizon: int) -> None:
        self._works, self._record = works, record
        self._clocks, self._horizon = clocks, horizon
        self.tables = make_tables(works, clocks, record.sequence[works.fixed :], NO_LIMIT, horizon)
        self._deadlines_target = NO_LIMIT
        jobs, kilns = len(works.due), len(works.kilns)
        self.stack = make_stack(jobs, depth=jobs + kilns * jobs)
        self.stack.sequence[:] = record.sequence
        self.node = make_node(works, self.stack.sequence)
        self._path = make_path(self.stack, works.fixed)
        self._chooser = make_chooser(works, self.node.gaps)
        self._keys = make_keys(works, self.node, applies=_can_be_boxed(works))
        self._aim = make_aim()
        self._boxes: list[_Box] = []
        self._box: _Box | None = None  # the one that is being searched

    def bound_the_root(self) -> None:
        """Raise the record's bounds to the root's, and leave the root in `node`."""
        record = self._record
        # With no room for any excess, the search ends at its first node.
        self._begin([-1, NO_LIMIT, NO_LIMIT, NO_LIMIT])
        work, _ = self._call_the_kernel(self.new_table(0, 0), 1)
        record.spend(work, int(self.stack.counters[NODES]))
        self.stack.counters[NODES] = 0
        record.excess_bound = max(record.excess_bound, int(self._aim.bounds[EXCESS]))
        record.raise_bound(self._aim.bounds[COST])

    def make_the_first_box(self) -> None:
        """It begins at the delays that `bound_the_root` found."""
        works = self._works
        delays = works.delays.copy()
        if self._keys.applies:
            is_held = _is_held_throughout(works)
            delays[LEAST, is_held] = self.node.delays[is_held]
            works = works._replace(modes=np.where(is_held, BOXED, works.modes))
        self._works = works._replace(delays=delays)
        self._boxes = [_Box(delays)]

    def turn_to(self, figure: int) -> None:
        self._aim = self._aim._replace(figure=figure)
        self._boxes = [_Box(box.delays) for box in self._boxes]
        self._box = None

    def new_table(self, entries: int, most_bytes: int) -> Table:
        return table_for(self._keys, self.node, entries, most_bytes)

    def state(self) -> list[Array]:
        raise NotImplementedError("the boxes are searched on one thread")

    def dive(self, table: Table, quota: int) -> int:
        # New limits move the deadlines, and a better sequence ranks the children better.
        if self._box is None or self._aim.limits.tolist() != self._limits():
            self._take_a_box(table)
        box = self._box
        if box is None:
            return 0
        work, has_a_sequence = self._call_the_kernel(table, quota)
        if has_a_sequence:
            sequence = self.node.sequence
            self._record.judge(sequence, stops_of(self._works, self.node.gaps, sequence))
            figure = self._aim.figure
            if self._record.figures[figure] > self._aim.limits[figure]:
                self._split(box)
            self._take_a_box(table)
        elif is_exhausted(self.stack):
            box.bound = int(self.stack.counters[LEAST_CUT])
            self._take_a_box(table)
        return work

    def _limits(self) -> list[int]:
        return limits_for(self._record.figures, self._aim.figure, self.stack)

    def _take_a_box(self, table: Table) -> None:
        """Begin on the box with the least bound. If even that is over the limit, the pass ends."""
        record, figure, limits = self._record, self._aim.figure, self._limits()
        box = min(self._boxes, key=lambda box: box.bound)
        proved = min(box.bound, record.figures[figure])
        if figure == EXCESS:
            record.excess_bound = max(record.excess_bound, proved)
        elif figure == COST:
            record.raise_bound(proved)
        if box.bound > limits[figure]:
            self._box = None
            self.stack.counters[LEVEL] = -1
            self.stack.counters[LEAST_CUT] = box.bound
            return
        # Entries hold for one box only. Without kilns, some are of searches that are not over.
        if box is not self._box or len(self.node.gaps.kilns) == 0:
            clear(table)
        self._box = box
        self._works = self._works._replace(delays=box.delays)
        self._begin(limits)

    def _begin(self, limits: list[int]) -> None:
        """Go to the root, to search within these limits."""
        self._aim.limits[:] = limits
        self.node.sequence[:] = self._record.sequence
        self.node.gaps.decisions[:] = self.node.gaps.at_the_root
        go_to_the_root(self.stack)
        self.stack.counters[LEAST_CUT] = NEVER
        if self._works.worst and limits[COST] != self._deadlines_target:
            self._deadlines_target = limits[COST]
            deadlines = make_deadlines(self._works, self._clocks, limits[COST], self._horizon)
            self.tables = self.tables._replace(deadlines=deadlines)
            self._record.spend(_DEADLINE_WORK * len(self._clocks))

    def _split(self, box: _Box) -> None:
        """Split the box at the first machine on which the node's sequence has to idle."""
        needed = self.node.delays
        has_to_idle = (self._works.modes == BOXED) & (needed > box.delays[LEAST])
        machine = np.flatnonzero(has_to_idle)[0]
        least, most = box.delays[:, machine]
        middle = min(needed[machine], most - (most - least) // 8)
        later = _Box(box.delays.copy(), box.bound)
        box.delays[MOST, machine] = middle - 1
        later.delays[LEAST, machine] = middle
        self._boxes.append(later)

    def _call_the_kernel(self, table: Table, quota: int) -> tuple[int, bool]:
        work, has_a_sequence = dive(
            self._works,
            self.tables,
            self.node,
            self.stack,
            self._path,
            self._chooser,
            self._keys,
            table,
            self._aim,
            quota,
        )
        return work + _CALL_WORK, has_a_sequence


def _is_held_throughout(works: Works) -> Array:
    return np.asarray((works.modes == HELD_BACK) & (works.relight == LIT_ONCE))


def _can_be_boxed(works: Works) -> bool:
    is_held = _is_held_throughout(works)
    if not works.release.any():
        is_held[0] = False  # Nothing can delay the first machine.
    jobs_to_place = len(works.due) - works.fixed
    most_boxed = _MOST_BOXED
    if len(works.kilns):
        most_boxed -= 1  # Each box has to decide the same gaps again.
    return bool(is_held.sum() <= most_boxed) and jobs_to_place <= MOST_JOBS_FOR_DOMINANCE
