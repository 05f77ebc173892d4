"""The provers of a works with stages."""

from noidle_search.common.tree.targets import Targets
from noidle_search.works.shop import Works
from noidle_search.works.stage_proofs.diver import QueueDiver
from noidle_search.works.stage_proofs.rest import rest_of
from noidle_search.works.stage_proofs.root import Root
from noidle_search.works.standings import Standings
from noidle_search.works.tree import RankingProver

# Beyond so many jobs to come, or so many for all machines together, a tree gains nothing.
_MOST_JOBS, _MOST_CELLS = 30, 600
# With up to so many jobs to come, one pass is the fastest.
_ONE_PASS_JOBS = 8
# The root's bounds take no more than this part of a short limit.
_ROOT_PART = 0.25
_TABLE_BYTES = 64 * 2**20


def has_a_tree(machines: int, jobs: int) -> bool:
    return 0 < jobs <= _MOST_JOBS and machines * jobs <= _MOST_CELLS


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

    def new_prover(self, in_line_order: bool) -> "StageTree":
        diver = QueueDiver(self._works, self._rest, self._record, in_line_order)
        return StageTree(self._record, diver, in_one_pass=len(self._rest.jobs) <= _ONE_PASS_JOBS)

    def settle(self, work: int) -> None:
        """After the proof of a small works: the least standstill and stops."""
        machines, jobs = self._rest.works.times.shape
        if has_a_tree(machines, jobs) and jobs <= _ONE_PASS_JOBS:
            self.new_prover(in_line_order=True).settle(work)


class StageTree(RankingProver):
    def __init__(self, record: Standings, diver: QueueDiver, in_one_pass: bool) -> None:
        super().__init__(record, diver, _TABLE_BYTES)
        self._targets = Targets(in_one_pass)
        self._chores = self._prove_the_standstill()
