"""The moves of a plan with stages.

A move changes a few jobs' places or machines, and may let the jobs around those overtake each
other. The rest of the plan stays as it is. Each move returns whether it has found anything to do.
"""

from noidle_search.common.kernels.arrays import Array, unsigned
from noidle_search.common.kernels.compiling import step
from noidle_search.common.kernels.randomness import below, uniform
from noidle_search.common.sequences import move_job, position_of
from noidle_search.works.shop import Works
from noidle_search.works.stages.layout import ANY_MACHINE, NO_MACHINE
from noidle_search.works.stages.lists import list_at, machines_at
from noidle_search.works.stages.passage import Passage, begin_a_change
from noidle_search.works.timing import stage_count

# The share of the moves of jobs that go any distance, and the longest distance of the others.
_FAR, _NEAR = 0.3, 8
# The shares that change all stages, that are swaps, and in which the jobs keep their machines.
_ALL_STAGES, _SWAPS, _SAME_MACHINES = 0.8, 0.4, 0.3
# The share of all moves that let jobs overtake, and how many positions beyond their own range.
_OVERTAKING, _BEYOND = 0.8, 4
# What becomes of the jobs of a range of positions. The three are equally likely.
_CHOOSE_ANEW, _HAND_OVER, _EXCHANGE = range(3)


@step
def move_jobs(works: Works, passage: Passage, trial: Array, stream: Array) -> bool:
    """At a range of stages, take a job to another's place and machine, or swap the two."""
    stages, jobs = stage_count(works), len(works.due)
    first_stage, last_stage = _draw_stages(stream, stages)
    stage = first_stage + below(stream, last_stage + 1 - first_stage)
    if jobs - passage.fixed[stage] < 2:
        return False
    one, other = _draw_positions(stream, passage.fixed[stage], jobs)
    own_list, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    job, other_job = own_list[one], own_list[other]
    if machines[job] == NO_MACHINE or machines[other_job] == NO_MACHINE:
        return False

    swaps, keeps_machines = uniform(stream) < _SWAPS, uniform(stream) < _SAME_MACHINES
    low, high = jobs, 0
    for stage in range(first_stage, last_stage + 1):
        own_list, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
        at, other_at = position_of(own_list, job), position_of(own_list, other_job)
        low, high = min(low, at, other_at), max(high, at + 1, other_at + 1)
        # The two may be in the other sequence at this stage. Then they stay so.
        if (at < other_at) == (one < other):
            _move(own_list, passage.fixed[stage], job, other_at)
            if swaps:
                _move(own_list, passage.fixed[stage], other_job, at)
        if not keeps_machines:
            machine, other_machine = machines[job], machines[other_job]
            _give(works, machines, job, other_machine)
            if swaps:
                _give(works, machines, other_job, machine)
    _begin_around(works, passage, trial, stream, first_stage, low, high)
    return True


@step
def change_machines(works: Works, passage: Passage, trial: Array, stream: Array) -> bool:
    """At one stage, give the jobs of a range of positions other machines."""
    stage, jobs = below(stream, stage_count(works)), len(works.due)
    first, count = works.edges[stage], works.edges[stage + 1] - works.edges[stage]
    own_list, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    position = below(stream, jobs)
    machine = machines[own_list[position]]
    if count == 1 or passage.is_uniform[stage] or machine == NO_MACHINE:
        return False
    other = first + (machine - first + 1 + below(stream, count - 1)) % count
    # Short ranges are the likeliest, but it may be the whole list.
    span = int((2.0 * jobs) ** (uniform(stream) ** 2))
    low = position - below(stream, span)
    low, high = max(low, 0), min(low + span, jobs)

    _begin_around(works, passage, trial, stream, stage, low, high)
    kind = below(stream, 3)
    if kind == _CHOOSE_ANEW:
        _open_the_choices(works, trial, stage, low, high)
        if below(stream, 2):
            passage.changes[0]["avoided"] = machine
        return True
    for job in own_list[low:high]:
        if machines[job] == machine:
            _give(works, machines, job, other)
        elif machines[job] == other and kind == _EXCHANGE:
            _give(works, machines, job, machine)
    return True


@step
def _draw_stages(stream: Array, stages: int) -> tuple[int, int]:
    """The first and the last."""
    if uniform(stream) < _ALL_STAGES:
        return 0, stages - 1
    one, other = below(stream, stages), below(stream, stages)
    kind = below(stream, 3)
    if kind == 0:
        return 0, one
    if kind == 1:
        return one, stages - 1
    return min(one, other), max(one, other)


@step
def _draw_positions(stream: Array, fixed: int, jobs: int) -> tuple[int, int]:
    """Two different ones from `fixed` on."""
    one = fixed + below(stream, jobs - fixed)
    low, high = fixed, jobs
    if uniform(stream) >= _FAR:
        low, high = max(one - _NEAR, fixed), min(one + _NEAR + 1, jobs)
    other = low + below(stream, high - low - 1)
    if other >= one:
        other += 1
    return one, other


@step
def _move(jobs: Array, fixed: int, job: int, to: int) -> None:
    """To that position, as far as the fixed jobs let it."""
    at = position_of(jobs, job)
    if at >= fixed:
        move_job(jobs, at, max(to, fixed))


@step
def _give(works: Works, machines: Array, job: int, machine: int) -> None:
    """That machine, if the job may take it."""
    if machine != NO_MACHINE and machines[job] != NO_MACHINE and works.allowed[machine, job]:
        machines[job] = machine


@step
def _begin_around(
    works: Works, passage: Passage, trial: Array, stream: Array, first: int, low: int, high: int
) -> None:
    """Tell the timing of a change at the positions `low:high`, from the `first` stage on."""
    change = begin_a_change(passage, first, low)
    if uniform(stream) < _OVERTAKING:
        change["overtaking_from"], change["overtaking_to"] = low, high + _BEYOND
    # A uniform stage then chooses all later machines anew.
    for stage in range(first, stage_count(works)):
        if passage.is_uniform[stage]:
            _open_the_choices(works, trial, stage, low, min(low + 2, len(works.due)))


@step
def _open_the_choices(works: Works, trial: Array, stage: int, low: int, high: int) -> None:
    jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    for position in range(unsigned(low), unsigned(high)):
        if machines[jobs[position]] != NO_MACHINE:
            machines[jobs[position]] = ANY_MACHINE
