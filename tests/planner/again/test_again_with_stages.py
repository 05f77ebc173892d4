"""Planning again where a stage has several machines, and orders may skip one."""

import csv
import datetime as dt
import json
import random
from pathlib import Path

import openpyxl
import pytest

import noidle
import simulation_stages
from noidle import Algorithm, Answer, InputError, Instance, Past, Schedule
from noidle.instances.sources import with_options
from noidle.plugins.hints import Hints
from noidle.problem.all_plans import best_of_all_plans
from noidle.problem.dispatching import dispatch
from noidle.problem.instance import changed, origin_of
from noidle.problem.objective import parse_objective
from noidle_files.schedules.audit import audit_file
from noidle_planner.questions.lit_once import lit_again_notes

pytestmark = pytest.mark.filterwarnings("ignore::noidle.Note")

START = dt.datetime(2027, 3, 8, 6)
# Left: A 0-60, C 60-120. Right: B 0-90, D 90-180. Glaze: A 60-90, B 90-120, D 180-210.
# Kiln: A 90-150, B 150-210, C 210-270, D 270-330.
QUEUES = [[0, 2], [1, 3], [0, 1, 3], [0, 1, 2, 3]]
TIMES = {
    "A": [60, 80, 30, 60],
    "B": [None, 90, 30, 60],
    "C": [60, 40, None, 60],
    "D": [60, 90, 30, 60],
}
STAGES = {"Left": "Press", "Right": "Press", "Glaze": "Glaze", "Kiln": "Kiln"}
# Half an hour on the left press between any two orders. C is then pressed from 90 to 150.
SETUPS = [[[30] * 4] * 4, None, None, None]


def book(machines=STAGES, without="", rules=None, **times):
    orders = {name: row for name, row in (TIMES | times).items() if name not in without}
    columns = [list(STAGES).index(name) for name in machines]
    fields = {
        "times": [[row[column] for column in columns] for row in orders.values()],
        "job_names": list(orders),
        "machine_names": list(machines),
        "stages": [STAGES[name] for name in machines],
        "no_idle": [False] * len(machines),
    }
    return Instance(start=START, unit={"name": "min"}, **fields | (rules or {}))


def write_plan(shop=None, queues=QUEUES, path="plan.csv", **changes):
    """`changes` has the new cells of each row, or None to delete it, under its job and machine."""
    shop = shop or book()
    noidle.write(Schedule(instance=shop, order=range(shop.jobs), queues=queues), path)
    if not changes:
        return
    rows = []
    for row in csv.DictReader(Path(path).read_text().splitlines()):
        cells = changes.get(f"{row['job']}_{row['machine']}", {})
        if cells is not None:
            rows.append(row | cells)
    write_rows(path, rows)


def write_rows(path, rows):
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)


def again(minutes, shop=None, previous="plan.csv", **more):
    now = START + dt.timedelta(minutes=minutes)
    return with_options(shop or book(), previous=previous, now=now, **more)


def past_of(shop):
    """By machine, each job's start and end. Both are None if only its set-up has begun."""
    return {
        name: {
            shop.job_names[job]: (start, end)
            for job, start, end in zip(past.jobs, past.starts, past.ends, strict=True)
        }
        for name, past in zip(shop.machine_names, shop.past, strict=True)
    }


def notes_of(shop):
    return "\n".join(origin_of(shop).notes)


def write_any_plan(shop, path="new.csv"):
    noidle.write(Schedule.from_sequence(shop, shop.job_names), path)
    return path


def violations(shop, path):
    return audit_file(shop, path, Hints()).violations


def test_what_has_begun_stays_and_is_no_opening():
    write_plan()
    shop = again(100)
    assert past_of(shop) == {
        "Left": {"A": (0, 60), "C": (60, 120)},
        "Right": {"B": (0, 90), "D": (90, 180)},
        "Glaze": {"A": (60, 90), "B": (90, 120)},
        "Kiln": {"A": (90, 150)},
    }
    assert shop.first == () and list(map(list, shop.previous_queues)) == QUEUES
    assert shop.previous == (0, 1, 2, 3) and not notes_of(shop)


def test_orders_pass_one_that_is_late():
    write_plan(A_Left={"actual_end": "09:00"})
    shop = again(200)
    assert past_of(shop)["Glaze"] == {"B": (90, 120), "A": (180, 210)}
    assert past_of(shop)["Kiln"] == {"B": (150, 210)}


def test_a_fact_at_the_kiln_shows_that_an_order_without_glaze_has_left_the_press():
    write_plan(C_Kiln={"actual_start": "07:50"})
    assert past_of(again(115))["Left"]["C"] == (60, 110)
    write_plan(C_Kiln={"actual_start": "06:50"})
    with pytest.raises(InputError, match=r"C has begun on Kiln by .* but has not left Left"):
        again(115)


def test_work_leaves_a_broken_press_but_not_in_the_past():
    write_plan()
    shop = again(100, closed="Left=2027-03-08 07:00..22:00")
    assert past_of(shop)["Left"] == {"A": (0, 60)} and "C" not in past_of(shop)["Right"]
    assert "Not begun after all: C on Left" in notes_of(shop)
    # C follows D on the right press until 220. The kiln has D from 210, and then C.
    assert best_of_all_plans(shop, noidle.Objective.MAKESPAN) == (0, 330)


def test_work_under_way_stays_on_a_broken_press_until_its_dates_are_cleared():
    write_plan()
    shop = again(100, closed="Left=2027-03-08 07:30..22:00")
    assert past_of(shop)["Left"]["C"] == (60, 990)
    assert "'C on Left' is under way" in notes_of(shop) and "clear its dates" in notes_of(shop)
    write_plan(C_Left={"start_at": "", "end_at": ""})
    assert "C" not in past_of(again(100, closed="Left=2027-03-08 07:30..22:00"))["Left"]


@pytest.mark.parametrize(
    ("closed", "times", "is_bound"),
    [
        ("Left=2027-03-08 07:15..22:00", {}, False),
        ("Left=2027-03-08 07:05..07:10", {}, True),
        ("Left=2027-03-08 07:15..22:00", {"C": [60, None, None, 60]}, True),
    ],
    ids=["broken", "mended", "no other press"],
)
def test_a_setup_does_not_chain_its_order_to_a_broken_press(closed, times, is_bound):
    shop = book(rules={"setups": SETUPS}, **times)
    write_plan(shop)
    shop = again(80, shop, closed=closed)
    assert ("C" in past_of(shop)["Left"]) == is_bound
    assert ("Left was to be setting up for C, but a closure" in notes_of(shop)) != is_bound


@pytest.mark.parametrize(("end", "is_bound"), [("09:20", True), ("12:00", False)])
def test_a_setup_does_not_chain_its_machine_to_an_order_that_is_held_up(end, is_bound):
    # The glazing sets up for D from 150 to 180.
    shop = book(rules={"setups": [None, None, SETUPS[0], None]})
    write_plan(shop, D_Right={"actual_end": end})
    assert ("D" in past_of(again(170, shop))["Glaze"]) == is_bound


def type_a_machine(path, job, old, new):
    if path.endswith(".xlsx"):
        workbook = openpyxl.load_workbook(path)
        for row in workbook["Schedule"].iter_rows():
            if (row[1].value, row[2].value) == (job, old):
                row[2].value = new
        workbook.save(path)
        return
    text = Path(path).read_text()
    text = text.replace(f",{job},{old},", f",{job},{new},")
    text = text.replace(f'"{job}", "machine": "{old}"', f'"{job}", "machine": "{new}"')
    Path(path).write_text(text)


@pytest.mark.parametrize("path", ["plan.csv", "plan.json", "plan.xlsx"])
def test_a_typed_machine_is_a_fact_with_the_books_time(path):
    write_plan(path=path)
    type_a_machine(path, "D", "Right", "LEFT")
    shop = again(170, previous=path)
    # C would be in the way of D at 90, and so came after it.
    assert past_of(shop)["Left"] == {"A": (0, 60), "D": (90, 150), "C": (150, 210)}
    assert past_of(shop)["Right"] == {"B": (0, 90)}
    assert "D on Left (not Right)" in notes_of(shop) and "not read" not in notes_of(shop)
    new = write_any_plan(shop)
    assert not violations(shop, new) and past_of(again(170, previous=new)) == past_of(shop)


def test_a_typed_machine_takes_typed_times_and_its_own_setup():
    shop = book(rules={"setups": SETUPS})
    write_plan(shop, D_Right={"machine": "Left", "actual_start": "09:10", "actual_end": "10:00"})
    left = again(250, shop).past[0]
    assert (left.starts, left.ends) == ((0, 90, 190), (60, 150, 240))
    assert (left.setup_starts[2], left.setups[2]) == (160, 30)


def test_a_typed_machine_is_found_by_its_duration_if_the_plan_names_it_once():
    write_plan(C_Left={"machine": "Right"})
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    write_rows("plan.csv", [dict(list(row.items())[:8]) for row in rows])
    assert past_of(again(70))["Right"] == {"C": (60, 100)}


def test_a_machine_that_is_typed_for_later_is_preferred():
    write_plan(D_Right={"machine": "Left"})
    shop = again(30)
    assert shop.previous_queues[:2] == ((0, 2, 3), (1,))
    assert "only preferred among equally good plans: D on Left" in notes_of(shop)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"A_Left": {"machine": "Kiln"}}, "row 2: Kiln is no machine of the stage Press; type"),
        ({"C_Left": {"machine": "Glaze"}}, "row 8: Glaze is no machine of the stage Press"),
        ({"A_Left": {"machine": "Lfet"}}, "row 2: the book has no machine 'Lfet'.*: Left, Right$"),
        ({"A_Left": {"machine": "press"}}, "row 2: 'press' is a stage.*: Left, Right$"),
        ({"B_Right": {"machine": "Left"}}, "row 5: the book bars B from Left"),
        ({"D_Right": {"job": "C"}}, "row 10: C stands twice at the stage Press, on Left and on"),
        ({"A_Glaze": None}, "row 3: A has begun on Kiln, but has no row for Glaze; put that row"),
    ],
)
def test_what_cannot_be_is_refused_by_its_row(changes, cause):
    write_plan(**changes)
    with pytest.raises(InputError, match=cause):
        again(100)


@pytest.mark.parametrize(
    ("times", "kept", "words"),
    [
        ({"A": [None, 80, 30, 60]}, (60, 80, 30, 60), "stay as the plan has them: A on Left"),
        ({"A": [60, 80, None, 60]}, (60, 80, 30, 60), "stay as the plan has them: A on Glaze"),
        ({"D": [60, 90, None, 60]}, (60, 90, None, 60), ""),
        ({"C": [60, 40, 30, 60]}, (60, 40, 30, 60), "so they have not begun: C on Glaze"),
    ],
    ids=["barred", "skipped after all", "skipped in time", "added in time"],
)
def test_the_past_wins_over_a_book_that_has_changed(times, kept, words):
    write_plan()
    shop = again(100, book(**times))
    assert shop.times[shop.job_names.index(*times)] == kept and words in notes_of(shop)
    assert again(110, book(**times), previous=write_any_plan(shop)).times == shop.times


def test_an_order_skips_a_new_stage_that_it_is_beyond():
    write_plan(book(["Left", "Right", "Kiln"]), [[0, 2], [1, 3], [0, 1, 2, 3]])
    shop = again(100)
    assert [times[2] for times in shop.times] == [None, 30, None, 30]
    assert "already beyond that stage: A on Glaze" in notes_of(shop)
    assert again(110, previous=write_any_plan(shop)).times == shop.times


def line(**more):
    times = {name: [60, None, 30, 60] for name in TIMES}
    return book(["Left", "Glaze", "Kiln"], rules={"stages": ()}, **times | more)


def test_a_second_press_joins_a_line():
    write_plan(line(), queues=())
    shop = again(30)
    assert past_of(shop) == {"Left": {"A": (0, 60)}, "Right": {}, "Glaze": {}, "Kiln": {}}
    assert shop.first == () and "this plan has no stages" in notes_of(shop)
    assert not violations(shop, write_any_plan(shop))


def test_a_press_can_leave_the_book_once_its_orders_have():
    write_plan()
    with pytest.raises(InputError, match="row 5: B has begun on Right, which the book no longer"):
        again(30, line())
    shop = again(30, line(without="B"))
    assert (shop.stages, shop.first) == ((), (0,))
    assert "no longer has these machines" in notes_of(shop)
    assert "this plan has stages, but the book has none" in notes_of(shop)


def test_two_presses_are_not_planned_in_series_if_their_stage_is_forgotten():
    write_plan()
    in_series = book(rules={"stages": ()}, B=[1, 1, 1, 1], C=[1, 1, 1, 1])
    with pytest.raises(InputError, match=r"the book has no such stage.*--stage"):
        again(30, in_series)


def test_only_unfinished_orders_are_named_when_they_are_deleted():
    shop = book(A=[60, 80, 30, None])
    write_plan(shop, [*QUEUES[:3], [1, 2, 3]])
    assert notes_of(again(100, book(without="AB"))).endswith("and are left out: B")


def test_a_position_that_is_typed_into_a_queue_gets_a_note():
    write_plan(C_Kiln={"queue_position": "4"}, D_Kiln={"queue_position": "3"})
    assert "D has a position before C but a later start" in notes_of(again(100))


def two_kilns():
    """The press ends A to D at 10, 20, 30 and 230."""
    return Instance(
        times=[[10, 400, 400], [10, None, 130], [10, 50, 50], [200, 50, 50]],
        job_names=["A", "B", "C", "D"],
        machine_names=["Press", "Left", "Right"],
        stages=["Press", "Kiln", "Kiln"],
        no_idle=[False, True, True],
        start=START,
        unit={"name": "min"},
    )


@pytest.mark.parametrize(
    ("left", "right", "is_running"),
    [([0, 2, 3], [1], False), ([0, 2], [1, 3], True)],
    ids=["it had finished", "it was waiting"],
)
def test_a_kiln_that_takes_over_is_as_lit_in_the_new_plan_as_it_was(left, right, is_running):
    """The right kiln has ended B at 150. At 160, it gets C, which was pressed long before."""
    shop = two_kilns()
    lit = [Past(now=0, free=0, running=machine == 2) for machine in range(3)]
    write_plan(changed(shop, past=lit), [range(4), left, right])
    first = again(160, shop)
    assert first.past[2].running == is_running
    write_plan(first, [range(4), [0], [1, 2, 3]], "new.csv")
    second = again(160, shop, previous="new.csv")
    assert second.past[2].running == is_running and not violations(second, "new.csv")


def test_a_poor_method_does_not_lose_the_previous_plan():
    def backwards(shop, objective, options):
        return Answer(list(reversed(range(shop.jobs))))

    method = Algorithm(name="backwards", run=backwards, supports=["stages", "mixed", "past"])
    write_plan()
    result = noidle.solve(again(10), objective="total-completion", method=method)
    assert result.value == 150 + 210 + 270 + 330
    assert list(map(list, result.schedule.queues)) == QUEUES
    noidle.write(result, "new.json")
    assert json.loads(Path("new.json").read_text())["changes"]["moved"] == []


def random_plans(seed, count, campaigns):
    """A poor plan in plan.csv, its rows in the simulation, and a moment within it."""
    rng = random.Random(seed)
    for shop in simulation_stages.random_stages(seed, count, (2, 4), (2, 4), campaigns):
        queues, stops = simulation_stages.random_plan(rng, shop)
        rows, ends, _ = simulation_stages.simulate(shop, queues, stops)
        plan = Schedule(instance=shop, order=range(shop.jobs), queues=queues, stops=stops)
        # A plan with one single time does not show what its numbers count.
        if len({time for row in rows for span in row.values() for time in span}) > 1:
            noidle.write(plan, "plan.csv")
            yield rng, plan, rows, rng.randrange(max(ends) // 2 + 1)


def at(shop, hours):
    return shop.start + dt.timedelta(hours=hours)


@pytest.mark.parametrize("count", [6, pytest.param(40, marks=pytest.mark.slow)])
def test_the_best_plan_from_now_on_is_that_of_the_simulation(count):
    for rng, plan, rows, now in random_plans(count, count, campaigns=False):
        shop = with_options(plan.instance, previous="plan.csv", now=at(plan.instance, now))
        if any(None in past.ends for past in shop.past):
            continue  # The simulation binds no job by its set-up.
        state = []
        for row, queue in zip(rows, plan.queues, strict=True):
            begun = {job: row[job] for job in queue if row[job][0] < now}
            last = next(reversed(begun), None)
            free = max(now, begun[last][1]) if begun else now
            state.append((begun, free, last, bool(begun) and row[queue[-1]][1] > now))
        goal = rng.choice(["makespan", "total-completion"])
        best = simulation_stages.optimum(plan.instance, goal, state)
        assert best_of_all_plans(shop, parse_objective(goal)) == best


@pytest.mark.parametrize("count", [4, pytest.param(30, marks=pytest.mark.slow)])
def test_a_new_plan_passes_the_check_and_is_the_next_previous_one(count):
    for rng, plan, _, now in random_plans(count, count, campaigns=True):
        today = plan.instance
        rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
        row = rng.choice(rows)
        times = today.times[today.job_names.index(row["job"])]
        machines = zip(today.machine_names, today.stages, times, strict=True)
        able = [
            name for name, stage, time in machines if stage == row["stage"] and time is not None
        ]
        row["machine"] = rng.choice(able)
        rng.choice(rows).update(start_at="", end_at="")
        write_rows("plan.csv", rows)
        closed = list(today.closed or [()] * today.machines)
        if not today.no_idle[broken := rng.randrange(today.machines)]:
            closed[broken] += ((at(today, now // 2), at(today, now + 9)),)
        today = changed(today, closed=closed)

        shop = with_options(today, previous="plan.csv", now=at(today, now))
        queues, stops = dispatch(shop, plan.order)
        noidle.write(Schedule(instance=shop, order=plan.order, queues=queues, stops=stops), "n.csv")
        assert not violations(shop, "n.csv")
        assert past_of(with_options(today, previous="n.csv", now=at(today, now))) == past_of(shop)


def test_a_machine_that_went_out_is_lit_again_only_with_a_note():
    shop = book(rules={"no_idle": [True, True, False, False]})
    write_plan(shop, [[0], [1, 2, 3], *QUEUES[2:]])
    shop = again(70, shop)
    kept = Schedule(instance=shop, order=range(4), queues=shop.previous_queues)
    assert not list(lit_again_notes(kept))
    (note,) = lit_again_notes(Schedule(instance=shop, order=range(4), queues=QUEUES))
    assert "Left went out after its last work at Mon 2027-03-08 07:00" in note
    assert "again at Mon 2027-03-08 07:10" in note and "Left=2027-03-08 07:10.." in note


def test_a_waiting_kilns_stop_counts_from_its_last_work():
    shop = book(rules={"no_idle": [False] * 3 + [True], "relight": [None] * 3 + [120]})
    write_plan(shop)
    shop = again(200, shop, closed="Right=2027-03-08 06:00..08:00")
    plan = Schedule(instance=shop, order=range(4), queues=QUEUES, stops=[(3, 1)])
    noidle.write(plan, "new.xlsx")
    sheets = openpyxl.load_workbook("new.xlsx")
    for title in ("Summary", "Kiln"):
        text = str(list(sheets[title].values))
        assert "counts as out since its last work" in text and "go out now" not in text


def test_why_past_work_cannot_have_been_on_the_typed_machine():
    write_plan(A_Left={"machine": "Right"})
    shop = again(100, closed="Right=2027-03-08 06:00..09:00")
    assert "but Right has been closed since then" in notes_of(shop)
    write_plan(D_Right={"machine": "Left"})
    shop = again(200, hours="Left=Mon-Fri 06:00-08:15", no_pause="Left")
    assert "but Left may not pause" in notes_of(shop)


def move_a_row(sheets):
    sheets["Right"].append([cell.value for cell in sheets["Left"][3]])


def type_a_route(sheets):
    sheets["Orders"]["E2"] = sheets["Orders"]["E2"].value.replace("Left", "Right")


def reorder(sheets):
    sheets["Left"].move_range("A3:H3", rows=10)


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (move_a_row, "an order's machines are not read from this sheet"),
        (type_a_route, "sheet Orders, row 2: an order's machines are not read"),
        (reorder, "sheet Left: C stands above A"),
        (lambda sheets: None, ""),
    ],
)
def test_edits_on_the_other_sheets_get_a_note(edit, said):
    write_plan(path="plan.xlsx")
    sheets = openpyxl.load_workbook("plan.xlsx")
    edit(sheets)
    sheets.save("plan.xlsx")
    notes = notes_of(again(10, previous="plan.xlsx"))
    assert said in notes if said else not notes
