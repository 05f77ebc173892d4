"""The moves of a plan with stages.

A move changes a few jobs' places or machines. Around those, it may let the timing choose the
machines anew, and let jobs overtake. The rest of the plan stays as it is.
"""

from noidle_search.common.kernels.arrays import Array, unsigned
from noidle_search.common.kernels.compiling import step
from noidle_search.common.kernels.randomness import below, uniform
from noidle_search.common.sequences import move_job, position_of
from noidle_search.works.shop import Works
from noidle_search.works.stages.layout import ANY_MACHINE, NO_MACHINE
from noidle_search.works.stages.passage import (
    Change,
    Passage,
    begin_a_change,
    list_at,
    machines_at,
)

(
    P_FAR,
    P_NEAR,
    P_ALL,
    P_SWAP,
    P_RUN,
    P_LONG,
    P_KIND,
    P_OPEN,
    P_END,
    P_OVER,
    P_SLACK,
    P_MACH,
    P_BUSY,
    P_GAP,
    P_BACK,
    P_FILTER,
    P_KEEP,
    P_REDO,
) = range(18)


@step
def move_jobs(
    works: Works, passage: Passage, trial: Array, stream: Array, allowance: float
) -> bool:
    """Take a run of jobs to another job's place, or swap two runs, at a range of stages.

    Returns whether it has found such a move.
    """
    P = passage.P
    stages, jobs = len(passage.fixed), len(works.due)
    first_stage, last_stage = _draw_stages(stream, stages, P)
    stage = first_stage + below(stream, last_stage + 1 - first_stage)
    fixed = passage.fixed[stage]
    if jobs - fixed < 2:
        return False
    own_list, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    one = fixed + below(stream, jobs - fixed)
    if uniform(stream) < P[P_BACK]:
        one = jobs - 1 - below(stream, min(15, jobs - fixed))
    seeks_its_kind = works.first_rows[works.edges[stage]] != 0 and uniform(stream) < P[P_KIND]
    is_far = uniform(stream) < P[P_FAR]
    other = one
    for _ in range(8):
        if is_far:
            other = fixed + below(stream, jobs - fixed)
        else:
            near = int(P[P_NEAR])
            low, high = max(one - near, fixed), min(one + near + 1, jobs)
            other = low + below(stream, high - low)
        machine = machines[own_list[other]]
        if other == one or machine == NO_MACHINE:
            continue
        if (
            not seeks_its_kind
            or works.kinds[machine, own_list[one]] == works.kinds[machine, own_list[other]]
        ):
            break
    if one == other or machines[own_list[one]] == NO_MACHINE:
        return False
    if uniform(stream) < 0.5:
        one, other = other, one
    longest = 1 + below(stream, int(P[P_LONG])) if uniform(stream) < P[P_RUN] else 1
    swaps = uniform(stream) < P[P_SWAP]
    count = _draw_a_run(own_list, machines, one, other, longest, passage.runs[0])
    other_count = _draw_a_run(
        own_list, machines, other, one, longest if swaps else 0, passage.runs[1]
    )
    run, other_run = passage.runs[0, :count], passage.runs[1, :other_count]
    job, other_job = own_list[one], own_list[other]
    if P[P_FILTER] > 0 and not works.worst:
        ends = passage.ready[-1]
        shift = ends[other_job] - ends[job]
        added = 0.0
        size = 0.0
        for j in run:
            added += works.weights[j] * (
                max(ends[j] + shift - works.due[j], 0) - max(ends[j] - works.due[j], 0)
            )
            size += passage.sizes[j]
        for j in other_run:
            added += works.weights[j] * (
                max(ends[j] - shift - works.due[j], 0) - max(ends[j] - works.due[j], 0)
            )
            size -= passage.sizes[j]
        pace = (
            -size * abs(shift) / abs(one - other)
            if one < other
            else size * abs(shift) / abs(one - other)
        )
        for position in range(min(one, other) + 1, max(one, other)):
            j = own_list[position]
            added += works.weights[j] * (
                max(ends[j] + pace - works.due[j], 0) - max(ends[j] - works.due[j], 0)
            )
        if added > P[P_FILTER] * allowance:
            return False

    opens = uniform(stream) < P[P_OPEN]
    keeps = uniform(stream) < P[P_KEEP]
    low, high = jobs, 0
    for stage in range(first_stage, last_stage + 1):
        own_list, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
        at, other_at = position_of(own_list, job), position_of(own_list, other_job)
        machine, other_machine = machines[job], machines[other_job]
        if keeps:
            machine = other_machine = NO_MACHINE
        fixed = passage.fixed[stage]
        low, high = min(low, at, other_at), max(high, at, other_at)
        low = min(
            low,
            _move_a_run(
                works, own_list, machines, fixed, run, other_at, one < other, other_machine
            ),
        )
        low = min(
            low, _move_a_run(works, own_list, machines, fixed, other_run, at, other < one, machine)
        )
    change = begin_a_change(passage, first_stage, low)
    high = min(high + int(P[P_SLACK]), jobs)
    if uniform(stream) < P[P_OVER]:
        change["overtaking_from"], change["overtaking_to"] = low, high
    if uniform(stream) < P[P_END]:
        high = jobs
    _draw_a_rule(change, stream, P)
    for stage in range(first_stage, stages):
        if passage.is_uniform[stage]:
            _open_the_choices(works, trial, stage, low, min(low + 2, jobs))
        elif opens:
            _open_the_choices(works, trial, stage, low, high)
    return True


@step
def _draw_stages(stream: Array, stages: int, P) -> tuple[int, int]:
    """The first and the last."""
    if uniform(stream) < P[P_ALL]:
        return 0, stages - 1
    one, other = below(stream, stages), below(stream, stages)
    kind = below(stream, 3)
    if kind == 0:
        return 0, one
    if kind == 1:
        return one, stages - 1
    return min(one, other), max(one, other)


@step
def _draw_a_run(
    jobs: Array, machines: Array, position: int, toward: int, longest: int, room: Array
) -> int:
    """The job at that position and its neighbours in its queue, up to half the way `toward`."""
    machine, count = machines[jobs[position]], 0
    for at in range(
        position, (position + toward + 1) // 2 - (toward < position), 1 if position < toward else -1
    ):
        if count == longest:
            break
        if machines[jobs[at]] == machine:
            room[count] = jobs[at]
            count += 1
    return count


@step
def _move_a_run(
    works: Works,
    jobs: Array,
    machines: Array,
    fixed: int,
    run: Array,
    to: int,
    is_to_the_back: bool,
    machine: int,
) -> int:
    """Move its jobs to that position and that machine, as far as they may go there.

    Returns the first position that any of them had.
    """
    low = len(jobs)
    for job in run:
        at = position_of(jobs, job)
        low = min(low, at)
        if at >= fixed and (at < to) == is_to_the_back:
            move_job(jobs, at, max(to, fixed))
        if machine < ANY_MACHINE and machines[job] != NO_MACHINE and works.allowed[machine, job]:
            machines[job] = machine
    return low


@step
def _open_the_choices(works: Works, trial: Array, stage: int, low: int, high: int) -> None:
    jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    for position in range(unsigned(low), unsigned(high)):
        if machines[jobs[position]] != NO_MACHINE:
            machines[jobs[position]] = ANY_MACHINE


@step
def _draw_a_rule(change: Change, stream: Array, P) -> None:
    change["busy_weight"] = P[P_BUSY] * uniform(stream) ** 2
    change["gap_weight"] = P[P_GAP] * uniform(stream) ** 2


@step
def change_machines(works: Works, passage: Passage, trial: Array, stream: Array) -> bool:
    """At one stage, give the jobs of a range of positions other machines."""
    P = passage.P
    stage, jobs = below(stream, len(passage.fixed)), len(works.due)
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
    change = begin_a_change(passage, stage, low)
    _draw_a_rule(change, stream, P)
    kind = below(stream, 4)
    if kind == 0:
        _open_the_choices(works, trial, stage, low, high)
        if below(stream, 2):
            change["avoided"] = machine
    else:
        for job in own_list[low:high]:
            if machines[job] == machine and works.allowed[other, job]:
                machines[job] = other
            elif kind >= 2 and machines[job] == other and works.allowed[machine, job]:
                machines[job] = machine
        if uniform(stream) < P[P_REDO]:
            _open_the_choices(works, trial, stage, high, min(high + 1 + below(stream, 8), jobs))
    high = min(high + int(P[P_SLACK]), jobs)
    if uniform(stream) < P[P_OVER]:
        change["overtaking_from"], change["overtaking_to"] = low, high
    opens = uniform(stream) < P[P_OPEN]
    for later in range(stage + 1, len(passage.fixed)):
        if opens or passage.is_uniform[later]:
            _open_the_choices(works, trial, later, low, high)
    return True
