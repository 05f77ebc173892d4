"""Schedule files of a shop with stages."""

import json
import random
from pathlib import Path

import pytest

import noidle
import simulation_stages
from noidle import InputError, Instance, Objective, Schedule
from noidle.errors import gathering_notes
from noidle.plugins.hints import Hints
from noidle_files.schedules.audit import audit_file

SHOP = Instance(
    times=[[4, 6, 3], [3, None, 1], [5, 2, None]],
    job_names=["A", "B", "C"],
    machine_names=["Press 1", "Press 2", "Kiln"],
    stages=["Press", "Press", "Kiln"],
    no_idle=[False, False, True],
)
ROWS = ["B,Press 1,0,3", "A,Press 1,3,7", "C,Press 2,0,2", "B,Kiln,6,7", "A,Kiln,7,10"]
QUEUES = {"Press 1": ["B", "A"], "Press 2": ["C"], "Kiln": ["B", "A"]}


def audit_of(text, shop=SHOP):
    Path("plan").write_text(text if isinstance(text, str) else json.dumps(text))
    return audit_file(shop, "plan", Hints())


@pytest.mark.parametrize(
    ("rows", "kinds"),
    [
        (ROWS, []),
        (["B,Press 2,2,5", *ROWS[1:]], ["barred machine"]),
        ([*ROWS, "C,Kiln,10,10"], ["barred machine"]),
        ([*ROWS, "C,Press 1,7,12"], ["two machines"]),
        (ROWS[1:], ["missing operation"]),
        ([*ROWS[:2], *ROWS[3:]], ["missing operation"]),
        ([*ROWS, ROWS[0]], ["duplicate operation"]),
        ([*ROWS[:3], "B,Kiln,3,4", ROWS[4]], ["idle gap"]),
    ],
)
def test_another_tools_table(rows, kinds):
    audit = audit_of("\n".join(["job,machine,start,end", *rows]))
    assert [violation.kind for violation in audit.violations] == kinds


def test_a_column_of_stages_is_not_taken_for_the_machines():
    rows = [f"{row.split(',')[1].split()[0]},{row}" for row in ROWS]
    audit = audit_of("\n".join(["stage,job,machine,start,end", *rows]))
    assert (audit.violations, audit.values[Objective.MAKESPAN][1]) == ([], 10)


def test_the_machines_of_a_line_may_be_called_stages():
    line = Instance(times=[[1, 2]], machine_names=["Saw", "Kiln"])
    assert not audit_of("job,stage,machine,start\n1,Saw,first,0\n1,Kiln,first,1", line).violations


def test_queues_alone_are_timed():
    assert audit_of({"queues": QUEUES}).values[Objective.TOTAL_COMPLETION][1] == 10 + 7 + 2
    with pytest.raises(InputError, match="plan, queues: job C is in no queue of the stage Press"):
        audit_of({"queues": QUEUES | {"Press 2": []}})


def test_a_plans_queues_must_be_those_of_its_operations():
    noidle.write(Schedule.from_sequence(SHOP, "BCA"), "plan.json")
    plan = json.loads(Path("plan.json").read_text())
    assert plan["queues"] == QUEUES
    (wrong,) = audit_of(plan | {"queues": QUEUES | {"Kiln": ["A", "B"]}}).violations
    assert "queue for Kiln" in wrong.message


@pytest.mark.parametrize("path", ["plan.csv", "plan.json"])
def test_any_plan_passes_with_its_own_queues_also_with_times_of_0(path):
    rng = random.Random(1)
    for shop in simulation_stages.random_stages(7, 20, jobs=(3, 6)):
        queues, stops = simulation_stages.random_plan(rng, shop)
        plan = Schedule(instance=shop, order=range(shop.jobs), queues=queues, stops=stops)
        noidle.write(plan, path)
        audit = audit_file(shop, path, Hints())
        assert (audit.violations, audit.timetable.queues) == ([], queues)


def test_queues_under_another_key_get_a_note():
    with gathering_notes() as notes:
        audit_of({"sequence": ["B", "A", "C"], "queue": QUEUES})
    assert "'queue' is not read" in notes[0] and "the machine that ends it first" in notes[1]
