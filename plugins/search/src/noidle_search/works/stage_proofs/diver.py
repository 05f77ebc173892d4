"""What calls the kernel of `dive`, and offers the plans that it finds."""

import numpy as np

from noidle_search.common.dominance import Table, make_table
from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.common.tree.stack import (
    FRESH,
    LEAST_CUT,
    LEVEL,
    go_to_the_root,
    is_exhausted,
    make_stack,
)
from noidle_search.works.dive import limits_for, make_aim
from noidle_search.works.shop import Works, no_stops, stages_of
from noidle_search.works.stage_proofs.dive import dive, make_path
from noidle_search.works.stage_proofs.node import LENGTH, STOPS_AT, make_root
from noidle_search.works.stage_proofs.pools import make_pool
from noidle_search.works.stage_proofs.questions import make_questions
from noidle_search.works.stage_proofs.rest import Rest
from noidle_search.works.stage_proofs.states import make_entry
from noidle_search.works.standings import Standings
from noidle_search.works.timing import EXCESS

_CALL_WORK = 3000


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
        depth = 2 * jobs * len(stages_of(works)) + machines + 1
        # The node has the queues, so the stack needs no sequence of jobs.
        self.stack = make_stack(jobs=0, depth=depth, children_a_level=jobs + 1)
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
