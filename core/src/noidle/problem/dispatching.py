"""From a bare sequence to a whole plan: each job's machines, and the stops."""

import bisect
from collections.abc import Sequence

from noidle.problem.instance import Instance
from noidle.problem.machine_timing import past_of
from noidle.problem.sequences import Queues
from noidle.problem.timing import Passage, Stop, stops_in_long_gaps


def dispatch(
    instance: Instance, sequence: Sequence[int], kept: Queues = ()
) -> tuple[Queues, list[Stop]]:
    """The queues and the stops of a bare sequence.

    The first stage takes the jobs in this sequence, and each later one as they arrive. Each job
    goes to the machine that would end it first. But the jobs of the queues `kept` keep their
    machine and their turn, as far as the shop allows, and the others follow them.
    """
    if not instance.stages:
        one_sequence = [sequence] * instance.machines
        return one_sequence, stops_in_long_gaps(instance, one_sequence)
    passage = Passage(instance)
    queues: list[list[int]] = []
    stops: list[Stop] = []
    for stage, machines in enumerate(instance.machines_by_stage):
        ready = passage.ready.tolist()
        arrivals = sequence if stage == 0 else sorted(sequence, key=ready.__getitem__)
        queues += _queues_of_a_stage(instance, machines, arrivals, ready, kept)
        for machine in machines:
            stops += passage.advance_with_free_stops(machine, queues[machine])
    return queues, stops


def _queues_of_a_stage(
    instance: Instance, machines: range, arrivals: Sequence[int], ready: list[int], kept: Queues
) -> list[list[int]]:
    """The queues of one stage."""
    queues = [_GrowingQueue(instance, machine) for machine in machines]
    # A job is bound to the machine on which its set-up or its operation has begun.
    bound_to = {job: queue for queue in queues for job in queue.past.jobs}
    queued_already = {job for queue in queues for job in queue.jobs}
    kept_in = {
        job: queue
        for queue, jobs in zip(queues, kept[machines.start : machines.stop], strict=False)
        for job in jobs
        if job in queue.times
    }
    settled = kept_in | bound_to
    # In turn: the bound jobs, those of `first`, the kept queues, and the others as they arrive.
    for job in dict.fromkeys([*bound_to, *instance.first, *kept_in, *arrivals]):
        able = [queue for queue in queues if job in queue.times]
        if job in queued_already or not able:
            continue
        chosen = settled.get(job) or min(able, key=lambda queue: queue.end_of(job, ready[job]))
        chosen.take(job, ready[job])
    return [queue.jobs for queue in queues]


class _GrowingQueue:
    """A machine that takes one job after another, and may wait for each.

    It only chooses machines; `MachineTiming` times the plan. That works on whole queues, so asking
    it for each job and machine would take time in the square of the jobs.
    """

    def __init__(self, instance: Instance, machine: int) -> None:
        self.past = past_of(instance, machine)
        self.jobs = list(self.past.begun)
        by_job = enumerate(times[machine] for times in instance.times)
        self.times = {job: time for job, time in by_job if time is not None}
        self._free = self.past.free
        self._opens, self._closes = instance.open_periods(machine).tolist()
        self._setups = instance.setups[machine] if instance.setups else None
        self._may_pause = instance.may_pause[machine] if instance.may_pause else True

    def take(self, job: int, ready: int) -> None:
        self._free = self.end_of(job, ready)
        self.jobs.append(job)

    def end_of(self, job: int, ready: int) -> int:
        """When it would end the job, if that came next."""
        time = self.times[job]
        start = max(self._done_at(self._free, self._setup_for(job)), ready)
        if time > 0 and not self._may_pause:
            period = bisect.bisect_right(self._closes, start)
            while max(start, self._opens[period]) + time > self._closes[period]:
                period += 1
            start = max(start, self._opens[period])
        return self._done_at(start, time)

    def _setup_for(self, job: int) -> int:
        setups = self._setups
        if setups is None or job in self.past.jobs:
            return 0
        # The table's last row has the set-ups before a machine's first job.
        row = setups.rows[self.jobs[-1]] if self.jobs else -1
        return int(setups.table[row, setups.rows[job]])

    def _done_at(self, time: int, work: int) -> int:
        """When so much work is done, which can begin at this time."""
        period = bisect.bisect_right(self._closes, time)
        while work > 0:
            time = max(time, self._opens[period])
            part = min(work, self._closes[period] - time)
            time, work, period = time + part, work - part, period + 1
        return time
