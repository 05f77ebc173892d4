"""Stages in the core: the shop, timing queues, a bare sequence, the check and the best plan."""

import json
import random

import numpy as np
import pytest

import noidle
import simulation
import simulation_stages as truth
from noidle import Algorithm, Answer, InputError, Instance, Note, Past, Result, Schedule
from noidle.problem.all_plans import best_of_all_plans
from noidle.problem.dispatching import dispatch
from noidle.problem.enumeration import enumerate_sequences
from noidle.problem.instance import changed
from noidle.problem.objective import GOALS
from noidle.problem.posing import job_ends
from noidle.problem.sequences import ABSENT
from noidle.problem.timing import earliest_times
from noidle.problem.violations import find_violations
from noidle.study.stored import with_schedule

# B cannot use the second press, and C is not glazed.
SHOP = Instance(
    times=[[4, 6, 2, 3], [3, None, 2, 1], [5, 2, None, 2]],
    job_names=["A", "B", "C"],
    machine_names=["Press 1", "Press 2", "Glazing", "Kiln"],
    stages=["Press", "Press", "Glazing", "Kiln"],
    no_idle=[False, False, False, True],
)
QUEUES = ((1, 0), (2,), (1, 0), (2, 1, 0))


def shops_and_states(seed, count, **sizes):
    rng = random.Random(seed)
    for shop in truth.random_stages(seed, count, **sizes):
        yield truth.with_a_past(rng, shop) if rng.random() < 0.4 else (shop, None)


def rows_of(schedule):
    starts, ends = schedule.starts, schedule.ends
    return [
        {job: (starts[machine, job], ends[machine, job]) for job in queue}
        for machine, queue in enumerate(schedule.queues)
    ]


def test_a_plan_by_hand():
    schedule = Schedule(instance=SHOP, order=[0, 1, 2], queues=QUEUES)
    assert rows_of(schedule) == [
        {1: (0, 3), 0: (3, 7)},
        {2: (0, 2)},
        {1: (3, 5), 0: (7, 9)},
        {2: (6, 8), 1: (8, 9), 0: (9, 12)},
    ]
    assert (schedule.makespan, schedule.total_completion) == (12, 29)
    assert schedule.sequence == ("B", "C", "A")
    assert "<td>Press</td><td>Press 1</td><td>B, A</td>" in schedule._repr_html_()


def test_any_queues_are_timed_as_in_the_simulation_and_pass_the_check():
    rng = random.Random(1)
    for shop, state in shops_and_states(1, 100, jobs=(1, 6), machines=(1, 6)):
        queues, stops = truth.random_plan(rng, shop, state)
        schedule = Schedule(instance=shop, order=range(shop.jobs), queues=queues, stops=stops)
        rows, ends, standstill = truth.simulate(shop, queues, stops, state)
        assert rows_of(schedule) == rows
        assert job_ends(shop, schedule.ends) == ends
        assert max(ends) <= shop.horizon
        # Read from the times alone, a long gap at the end of a standstill counts as a stop.
        found = earliest_times(shop, queues, stops)[2]
        assert found <= standstill if shop.relight else found == standstill
        assert not find_violations(shop, schedule.starts, schedule.ends, (), queues)
        first_starts = [min(row[job][0] for row in rows if job in row) for job in schedule.order]
        assert first_starts == sorted(first_starts)


def test_the_best_of_all_plans_is_that_of_plain_enumeration():
    for shop, state in shops_and_states(2, 40, jobs=(2, 3)):
        found = truth.outcomes(shop, state)
        for goal in GOALS:
            best = min((max(s - shop.may_stand, 0), truth.cost(shop, goal, e)) for e, s in found)
            assert best_of_all_plans(shop, goal) == best


def dispatched_by_the_simulation(shop, sequence, state):
    """Without relighting. Each machine is tried by running its whole queue, as if it could idle."""
    idling = shop.with_no_idle("none")
    ready, queues = shop.release or [0] * shop.jobs, [[] for _ in shop.no_idle]
    for number, machines in enumerate(truth.stages_of(shop)):
        arrivals = sorted(sequence, key=ready.__getitem__) if number else sequence
        begun = [job for m in machines for job in (state[m][0] if state else ())]
        for job in dict.fromkeys([*begun, *shop.first, *arrivals]):
            ends = {
                m: truth.through(idling, m, [*queues[m], job], (), ready, state)[0][job][1]
                for m in truth.able_machines(shop, machines, job, state)
            }
            if ends:
                queues[min(ends, key=ends.get)].append(job)
        for machine in machines:
            ready = truth.through(shop, machine, queues[machine], (), ready, state)[1]
    return queues


def test_a_bare_sequence_goes_by_arrival_to_the_machine_that_ends_it_first():
    rng = random.Random(3)
    for shop, state in shops_and_states(3, 80, jobs=(2, 6), machines=(2, 6)):
        lit_once = changed(shop, relight=())
        sequence = rng.sample(range(shop.jobs), shop.jobs)
        queues = dispatched_by_the_simulation(lit_once, sequence, state)
        assert dispatch(lit_once, sequence) == (queues, [])


def test_a_bare_sequence_gets_the_stops_that_cost_nothing():
    shop = Instance(
        times=[[1, None, 1], [None, 9, 1]], stages=["P", "P", "K"], relight=[None, None, 5]
    )
    bare = Schedule.from_sequence(shop, [2, 1])
    assert (bare.queues, bare.stops) == (((0,), (1,), (0, 1)), ((2, 1),))
    assert bare.total_completion == 2 + 10


def test_kept_queues_stay_and_other_jobs_follow():
    assert dispatch(SHOP, [0, 1, 2], QUEUES)[0] == [list(queue) for queue in QUEUES]
    # B is barred from the press that it had, and A is new.
    queues, _ = dispatch(SHOP, [0, 1, 2], [[2], [1], [1], [2, 1]])
    assert queues == [[2, 1], [0], [1, 0], [2, 1, 0]]


def test_without_queues_a_choice_is_dispatched_and_else_the_order_holds():
    assert Schedule(instance=SHOP, order=[2, 1, 0]) == Schedule.from_sequence(SHOP, "CBA")
    skipping = Instance(times=[[9, 1], [None, 1]])
    assert skipping.stages == ("M1", "M2")
    assert Schedule(instance=skipping, order=[0, 1]).queues == ((0,), (0, 1))
    assert Schedule.from_sequence(skipping, [1, 2]).queues == ((0,), (1, 0))


def test_a_schedule_has_just_the_stops_that_it_is_given():
    times = [[1, None, 1], [10, 10, 1]]
    shop = Instance(times=times, stages=["P", "P", "K"], relight=[None, None, 3])
    assert Schedule.from_sequence(shop, [1, 2]).stops == ((2, 1),)
    lit_once = Schedule(instance=shop, order=[0, 1], stops=())
    assert (lit_once.stops, lit_once.total_completion) == ((), 10 + 11)
    relit = lit_once.model_copy(update={"stops": [(2, 1)]})
    assert relit.total_completion == 2 + 11
    assert relit.model_copy(update={"order": [0, 1]}).stops == ((2, 1),)


def test_stored_queues_go_by_name_and_not_by_their_sequence():
    schedule = Schedule(instance=SHOP, order=[0, 1, 2], queues=QUEUES)
    result = noidle.solve(
        SHOP, method=noidle.Algorithm(name="fixed", run=_fixed, supports=SHOP.rules)
    )
    stored = result.model_dump()
    stored["queues"] = dict(reversed(stored["queues"].items()))
    assert with_schedule(noidle.Result(**stored), SHOP).schedule == schedule


def _fixed(instance, objective, options):
    return noidle.Answer([0, 1, 2], queues=QUEUES)


def test_each_machine_as_a_stage_times_one_sequence_as_a_line_does():
    for shop in simulation.random_works(4, 30, campaigns=True):
        order = list(dict.fromkeys([*shop.first, *range(shop.jobs)]))
        overtaking = Schedule(instance=changed(shop, stages=shop.machine_names), order=order)
        assert (overtaking.ends == Schedule(instance=shop, order=order).ends).all()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"stages": ["P", "G", "P", "K"]}, "has Press 1 and Glazing, but Press 2 stands between"),
        ({"stages": ["P", "P", " ", "K"]}, "one stage has an empty name"),
        ({"times": [[1] * 4, [None] * 4, [1] * 4]}, "job B is barred from every machine"),
    ],
)
def test_a_shop_that_cannot_be_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        changed(SHOP, **fields)


@pytest.mark.parametrize(
    ("begun", "message"),
    [
        ({1: 1}, "job B on Press 2, from which it is barred"),
        ({0: 0, 1: 0}, "job A on Press 2, and once more"),
        ({0: 0, 3: 0}, "job A on Kiln, but not at the stage Glazing"),
    ],
)
def test_a_past_that_cannot_be_is_refused(begun, message):
    times = {"starts": [0], "ends": [1], "setup_starts": [0], "setups": [0]}
    pasts = [Past(now=1, free=1)] * 4
    for machine, job in begun.items():
        pasts[machine] = Past(now=1, free=1, jobs=[job], **times)
    with pytest.raises(InputError, match=message):
        changed(SHOP, past=pasts)


@pytest.mark.parametrize(
    ("presses", "message"),
    [
        ([[0], [2, 1]], "Press 2 has job B, which is barred"),
        ([[1, 0], [2, 0]], "job A is in the queues of both Press 1 and Press 2"),
        ([[1, 0, 0], [2]], "Press 1 has job A twice"),
        ([[1], [2]], "job A is in no queue of the stage Press; it needs one of: Press 1, Press 2"),
        ([[1, 0], [2, -1]], "none of the job indices"),
        ([[1, 0, 2]], "queues has 3 entries"),
    ],
)
def test_wrong_queues_are_refused(presses, message):
    with pytest.raises(InputError, match=message):
        Schedule(instance=SHOP, order=[0, 1, 2], queues=[*presses, *QUEUES[2:]])


@pytest.mark.parametrize(
    ("edits", "kinds"),
    [
        ({(0, 1): None, (1, 1): (2, 3)}, ["barred machine"]),
        ({(2, 2): (2, 3)}, ["barred machine"]),
        ({(1, 0): (2, 8)}, ["two machines", "precedence"]),
        ({(2, 0): None}, ["missing operation"]),
        ({(1, 2): (5, 7)}, ["precedence"]),
        ({(1, 2): None, (0, 2): (0, 2)}, ["wrong duration", "overlap"]),
    ],
)
def test_the_check_finds_a_wrong_machine(edits, kinds):
    starts, ends, _ = earliest_times(SHOP, QUEUES, ())
    for at, times in edits.items():
        starts[at], ends[at] = times or (ABSENT, ABSENT)
    assert [violation.kind for violation in find_violations(SHOP, starts, ends)] == kinds


def test_the_check_knows_first_and_a_release_at_a_later_stage():
    starts, ends, _ = earliest_times(SHOP, QUEUES, ())
    (wrong,) = find_violations(changed(SHOP, first=[1]), starts, ends)
    assert wrong.message == "Kiln takes job C before job B, which must come first"
    assert not find_violations(changed(SHOP, first=[2, 1]), starts, ends)
    (early,) = find_violations(changed(SHOP, release=[0, 0, 1]), starts, ends)
    assert "job C on Press 2 starts at 0, before its release" in early.message


def test_no_operation_of_an_earliest_plan_can_start_sooner_unnoticed():
    rng = random.Random(5)
    for shop in truth.random_stages(5, 40, campaigns=False):
        # An operation of no time could be passed, which makes another plan.
        times = [[1 if time == 0 else time for time in row] for row in shop.times]
        plain = changed(shop, times=times, hours=(), closed=()).with_no_idle("none")
        queues, _ = truth.random_plan(rng, plain)
        starts, ends, _ = earliest_times(plain, queues, ())
        for machine, job in np.argwhere(starts != ABSENT):
            shift = np.zeros_like(starts)
            shift[machine, job] = 1
            assert find_violations(plain, starts - shift, ends - shift, (), queues)


def test_the_fingerprint_sees_groups_and_bars_but_no_names():
    assert changed(SHOP, stages=list("aabc")).fingerprint == SHOP.fingerprint
    zeros = [[time or 0 for time in times] for times in SHOP.times]
    others = changed(SHOP, stages=list("abbc")), changed(SHOP, times=zeros)
    assert len({shop.fingerprint for shop in (SHOP, *others)}) == 3


def test_a_stage_stands_for_its_machines():
    assert SHOP.with_no_idle("press").no_idle == (True, True, False, False)
    with pytest.raises(InputError, match=r"or a stage: Press$"):
        SHOP.with_no_idle("Saw")
    twins = changed(SHOP, machine_names=["Press", "Press 2", "Glazing", "Kiln"])
    with pytest.warns(Note, match="both a machine and a stage"):
        assert twins.with_no_idle("Press").no_idle == (True, False, False, False)


def test_a_result_keeps_an_algorithms_queues():
    answer = Answer([0, 1, 2], queues=QUEUES)
    mine = Algorithm(name="mine", run=lambda *_: answer, supports=["stages", "mixed", "first"])
    result = noidle.solve(SHOP, method=mine)
    by_name = {"Press 1": "BA", "Press 2": "C", "Glazing": "BA", "Kiln": "CBA"}
    stored = result.model_dump_json()
    assert json.loads(stored)["queues"] == {name: list(jobs) for name, jobs in by_name.items()}
    assert Result.model_validate_json(stored).queues == result.queues
    assert (result.value, result.sequence) == (12, ("B", "C", "A"))
    out_of_turn = noidle.solve(changed(SHOP, first=[0]), method=mine)
    assert "takes job B before job A, which must come first" in out_of_turn.message


def test_enumerating_sequences_would_miss_plans_and_is_refused():
    with pytest.raises(InputError, match="each machine has its own sequence"):
        enumerate_sequences(SHOP)
