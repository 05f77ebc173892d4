"""The provers of a works with stages."""

import numpy as np

from noidle import Instance
from noidle_search.common.dominance import Table, make_table
from noidle_search.common.kernels.arrays import JOB, NEVER, Array
from noidle_search.common.tree.stack import (
    FRESH,
    LEAST_CUT,
    LEVEL,
    go_to_the_root,
    is_exhausted,
    make_stack,
)
from noidle_search.common.tree.targets import Targets
from noidle_search.works.dive import limits_for, make_aim
from noidle_search.works.shop import Works, no_stops
from noidle_search.works.stage_proofs.dive import dive, make_path
from noidle_search.works.stage_proofs.node import LENGTH, STOPS_AT, make_root
from noidle_search.works.stage_proofs.pools import make_pool
from noidle_search.works.stage_proofs.questions import make_questions
from noidle_search.works.stage_proofs.rest import Rest, rest_of
from noidle_search.works.stage_proofs.root import Root
from noidle_search.works.stage_proofs.states import make_entry
from noidle_search.works.standings import Standings
from noidle_search.works.timing import EXCESS
from noidle_search.works.tree import RankingProver

# Beyond so many jobs to come, or so many for all machines together, a tree gains nothing.
_MOST_JOBS, _MOST_CELLS = 30, 600
# With up to so many jobs to come, one pass is the fastest.
_ONE_PASS_JOBS = 8
# The root's bounds take no more than this part of a short limit.
_ROOT_PART = 0.25
_TABLE_BYTES = 64 * 2**20
_CALL_WORK = 3000


def has_a_tree(machines: int, jobs: int) -> bool:
    return 0 < jobs <= _MOST_JOBS and machines * jobs <= _MOST_CELLS


def jobs_to_come(shop: Instance) -> int:
    """How many have an operation that has not begun."""
    operations = np.zeros(shop.jobs, np.int64)
    allowed = shop.allowed
    for machines in shop.machines_by_stage:
        operations += allowed[machines].any(axis=0)
    for past in shop.past:
        operations[past.begun] -= 1
    return int(np.count_nonzero(operations))


class StageProofs:
    """What a run proves before its turns and after them, and the trees for the turns."""

    def __init__(self, works: Works, record: Standings, horizon: int) -> None:
        self._works, self._record = works, record
        self._rest = rest_of(works, horizon)

    def bound_the_root(self) -> None:
        rest, record = self._rest, self._record
        record.raise_bound(rest.past_cost)
        if len(rest.jobs) == 0:
            return
        root = Root(rest, lambda: record.used > _ROOT_PART or record.options.should_stop())
        record.excess_bound = max(root.standstill - rest.works.may_stand, 0)
        record.raise_bound(root.cost())

    def new_tree(self, in_line_order: bool) -> "StageTree":
        diver = QueueDiver(self._works, self._rest, self._record, in_line_order)
        return StageTree(self._record, diver, in_one_pass=len(self._rest.jobs) <= _ONE_PASS_JOBS)

    def settle(self, work: int) -> None:
        """After the proof of a small works: the least standstill and stops."""
        machines, jobs = self._rest.works.times.shape
        if has_a_tree(machines, jobs) and jobs <= _ONE_PASS_JOBS:
            self.new_tree(in_line_order=True).settle(work)


class QueueDiver:
    """It proves the excess of standstill at first, and any later figure after `turn_to`."""

    nodes_an_entry = 1

    def __init__(self, works: Works, rest: Rest, record: Standings, in_line_order: bool) -> None:
        self._works, self._rest, self._record = works, rest, record
        self._node = make_root(rest)
        self._questions = make_questions(rest.works, in_line_order)
        self._pool, self._entry = make_pool(rest.works), make_entry(rest.works)
        machines, jobs = rest.works.times.shape
        # Each operation joins a queue and may have a gap before it, and each queue is completed.
        depth = 2 * jobs * len(self._node.loose) + machines + 1
        self.stack = make_stack(0, depth)._replace(children=np.zeros(depth * (jobs + 1), JOB))
        self._path = make_path(self._node, self._questions, depth)
        self._aim = make_aim()

    def turn_to(self, figure: int) -> None:
        self._aim = self._aim._replace(figure=figure)
        go_to_the_root(self.stack)

    def new_table(self, entries: int, most_bytes: int) -> Table:
        return make_table(len(self._entry.key), self._entry.state, entries, most_bytes)

    def state(self) -> list[Array]:
        raise NotImplementedError("the queues are searched on one thread")

    def dive(self, table: Table, quota: int) -> int:
        record, counters, aim = self._record, self.stack.counters, self._aim
        if counters[LEVEL] == 0 and counters[FRESH]:
            self._node = make_root(self._rest)
            counters[LEAST_CUT] = NEVER
        aim.limits[:] = limits_for(record.figures, aim.figure, self.stack)
        work, has_a_plan = dive(
            self._rest.works,
            self._node,
            self._questions,
            self._pool,
            self._entry,
            table,
            self.stack,
            self._path,
            aim,
            quota,
        )
        if has_a_plan:
            self._offer_the_node()
        elif aim.figure == EXCESS and is_exhausted(self.stack):
            record.excess_bound = record.excess
        return work + _CALL_WORK

    def _offer_the_node(self) -> None:
        queues, stops = [], no_stops(self._works)
        for machine, choices in enumerate(self._node.choices):
            places = np.arange(choices[LENGTH])
            queue = self._rest.jobs[self._node.queues[machine, places]]
            stops[machine, queue] = (choices[STOPS_AT] >> places) & 1
            queues.append(queue.tolist())
        self._record.judge_queues(queues, stops)


class StageTree(RankingProver):
    def __init__(self, record: Standings, diver: QueueDiver, in_one_pass: bool) -> None:
        super().__init__(record, diver, _TABLE_BYTES)
        self._targets = Targets(in_one_pass)
        self._chores = self._prove_the_standstill()
