"""The plain prover: alone, through `check --optimal`, and against `exact`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import noidle
import simulation
import truth
from noidle import second_opinion
from noidle.cli.opinion import better_schedule
from noidle.cli.opinion import second_opinion as ask
from noidle.problem.audit import audit_schedule
from noidle.second_opinion import better_sequence


def confirms_and_refutes_a_near_miss(shop, optimum):
    assert better_sequence(shop.times, shop.no_idle, optimum) is None
    order = better_sequence(shop.times, shop.no_idle, optimum + 1)
    assert sorted(order) == list(range(shop.jobs))
    assert truth.value(shop, "makespan", order) == optimum


@pytest.mark.parametrize("factor", [1, 10**13])
def test_it_equals_enumeration(factor):
    for shop in truth.random_shops(11, 120, machines=(1, 6), mixed=True, factor=factor):
        confirms_and_refutes_a_near_miss(shop, truth.optimum(shop, "makespan"))


def test_it_needs_no_64_bits():
    times = [[time * 10**20 for time in job] for job in truth.TABLE_3_1]
    best = truth.optimum(noidle.Instance(times=truth.TABLE_3_1), "makespan") * 10**20
    assert [better_sequence(times, [True] * 5, best + more) is None for more in (0, 1)] == [
        True,
        False,
    ]


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["all", "alternate", "first-half", "second-half", "none"])
@pytest.mark.parametrize("family", ["uniform", "machine", "skewed"])
def test_it_agrees_with_exact_beyond_enumeration(pattern, family):
    # Where every machine may idle, the plain prover is far slower.
    sizes = [(12, 5), (12, 4), (11, 8)] if pattern == "none" else [(14, 5), (16, 4), (12, 8)]
    for seed, size in enumerate(sizes, 7002):
        shop = noidle.generate(*size, seed=seed * 7919, family=family).with_no_idle(pattern)
        result = noidle.solve(shop, method="exact")
        assert result.status == "optimal"
        confirms_and_refutes_a_near_miss(shop, result.value)


@pytest.mark.filterwarnings("ignore::noidle.Note")
@pytest.mark.parametrize("count", [12, pytest.param(120, marks=pytest.mark.slow)])
def test_on_a_works_it_equals_the_simulation(count):
    for shop in simulation.random_works(count, count, (2, 4), (2, 3), campaigns=True):
        if len(simulation.possible_stops(shop, range(shop.jobs))) > 4:
            continue
        _, optimum = simulation.optimum(shop, "makespan")
        assert better_schedule(shop, optimum, 1e9) is None, shop.model_dump()
        found = better_schedule(shop, optimum + 1, 1e9)
        assert simulation.value(shop, "makespan", found.order, stops=found.stops) == (0, optimum)


def test_it_gives_the_stops_of_a_better_plan():
    # Lit once, the kiln holds A back until 9, and A then has 20 to go. A stop lets it leave at 2.
    shop = noidle.Instance(
        times=[[1, 1, 20], [8, 1, 1]],
        job_names=["A", "B"],
        machine_names=["Press", "Kiln", "Packing"],
        no_idle=[False, True, False],
        relight=[None, 9, None],
    )
    lit_once = noidle.Schedule(instance=shop, order=[0, 1])
    assert ask(audit_schedule(lit_once), "10") == {
        "optimal": False,
        "opinion": "not optimal: 23 is the makespan of A, B, relighting Kiln before B",
        "better_sequence": ("A", "B"),
        "better_stops": [("Kiln", "B")],
    }
    relit = noidle.Schedule(instance=shop, order=[0, 1], stops=[(1, 1)])
    assert ask(audit_schedule(relit), "10")["optimal"] is True


def test_it_runs_on_its_own():
    Path("alone.py").write_text(source := Path(second_opinion.__file__).read_text())
    assert "noidle" not in source
    noidle.write(noidle.read("ta001"), "shop.json")
    done = [
        subprocess.run(
            [sys.executable, "alone.py", "shop.json", value], capture_output=True, text=True
        )
        for value in ("1380", "1381")
    ]
    assert [one.returncode for one in done] == [0, 1] and "is better" in done[1].stderr


def test_on_its_own_it_refuses_a_key_that_it_does_not_know():
    Path("shop.json").write_text('{"times": [[1, 2]], "moonlight": [3]}')
    with pytest.raises(SystemExit, match="does not take moonlight"):
        second_opinion.main("shop.json", 3)


def test_it_does_not_decide_under_a_rule_that_it_does_not_know(monkeypatch):
    plan = audit_schedule(noidle.Schedule(instance=noidle.Instance(times=[[1, 2]]), order=[0]))
    assert ask(plan, "10")["optimal"] is True
    monkeypatch.setattr(noidle.Instance, "rules", frozenset({"moonlight"}))
    assert ask(plan, "10") == {
        "optimal": None,
        "opinion": "cannot decide with moonlight; it knows just the plain makespan",
    }


@pytest.mark.slow
def test_the_command(cli):
    def opinion(*arguments, code=0):
        return json.loads(cli("check", *arguments, "--optimal", "--json", code=code).stdout)

    noidle.write(shop := noidle.generate(6, 4, seed=99), "shop.json")
    noidle.write(best := noidle.solve(shop), "best.json")
    noidle.write(noidle.solve(shop, objective="total-completion"), "other.json")
    assert opinion("shop.json", "--schedule", "best.json")["optimal"] is True
    assert opinion("shop.json", "--schedule", "other.json")["optimal"] is None
    assert opinion("shop.json", "--sequence", ",".join(best.sequence), "--wait", "M1=1")["optimal"]
    refuted = opinion("shop.json", "--sequence", ",".join(best.sequence[::-1]), code=1)
    better = noidle.Schedule.from_sequence(shop, refuted["better_sequence"])
    assert refuted["optimal"] is False and better.makespan < refuted["makespan"]
    slow = ("ta111", "--sequence", ",".join(map(str, range(1, 501))), "--time-limit", "1ms")
    assert "undecided" in cli("check", *slow, "--optimal").stdout
