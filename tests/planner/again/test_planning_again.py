"""--previous and --now."""

import csv
import datetime as dt
import json
import random
from pathlib import Path

import openpyxl
import pytest

import noidle
import simulation
import truth
from noidle import InputError, Schedule
from noidle.instances.own_json import read_own
from noidle.problem.instance import changed

pytestmark = pytest.mark.filterwarnings("ignore::noidle.Note")

BOOK = "Order,Press,Kiln,Due\nA,60,120,300\nB,60,120,400\nC,60,120,420\nD,60,120,540\n"
LINE = {"start": "2027-03-08 06:00", "unit": "min", "no_idle": "Kiln"}
FLAGS = ("--start", LINE["start"], "--unit", "min", "--no-idle", "Kiln")


def state_at(shop, order, rows, now, today):
    """As the simulation takes it, from the rules as the manual gives them."""
    state, touched = [], set()
    for machine, row in enumerate(rows):
        then, is_open = (simulation.calendar_of(one, machine) for one in (shop, today))
        facts = {job: row[job] for job in order if row[job][0] < now}
        last, free = next(reversed(facts), None), now
        if facts and facts[last][1] > now:
            start = facts[last][0]
            free = max(simulation.work(is_open, start, shop.times[last][machine])[1], now)
            facts[last] = start, free
        elif following := [job for job in order if job not in facts]:
            begins = row[following[0]][0]
            for _ in range(needed := simulation.setup(shop, machine, last, following[0])):
                begins = next(tick for tick in range(begins - 1, -1, -1) if then(tick))
            if begins < now:
                last, free = following[0], max(simulation.work(is_open, begins, needed)[1], now)
        touched |= {*facts, last} - {None}
        state.append((facts, free, last, last is not None and row[order[-1]][1] > now))
    count = max((at + 1 for at, job in enumerate(order) if job in touched), default=0)
    return state, tuple(dict.fromkeys([*order[:count], *shop.first]))


def cases(seed, count, jobs):
    """A poor plan, a moment within it, and a breakdown from then on."""
    rng = random.Random(seed)
    for shop in simulation.random_works(seed, count, jobs, machines=(2, 4)):
        rest = [job for job in range(shop.jobs) if job not in shop.first]
        order = (*shop.first, *rng.sample(rest, len(rest)))
        rows, ends, _ = simulation.simulate(shop, order)
        now = rng.choice([rng.randrange(max(ends) + 2), *(row[order[0]][1] for row in rows[1:])])
        when, closed = (
            shop.start + dt.timedelta(hours=now),
            list(shop.closed or [()] * shop.machines),
        )
        closed[rng.randrange(shop.machines - 1)] += (
            (when, when + dt.timedelta(hours=rng.randint(1, 20))),
        )
        noidle.write(
            Schedule(instance=shop, order=order), path := f"plan.{rng.choice(['csv', 'json'])}"
        )
        today = changed(shop, closed=closed) if rng.random() < 0.85 else shop
        yield today, {"previous": path, "now": when}, state_at(shop, order, rows, now, today)


def figures(result):
    return result.status, result.standstill, result.value


@pytest.mark.parametrize("objective", truth.GOALS)
def test_small_shops_equal_the_simulation(objective):
    for today, again, (state, first) in cases(len(objective), 40, (2, 5)):
        result = noidle.solve(today, objective=objective, **again)
        assert figures(result) == ("optimal", *simulation.optimum(today, objective, state, first))


@pytest.mark.kernels
@pytest.mark.parametrize("objective", truth.GOALS)
@pytest.mark.parametrize("count", [15, pytest.param(400, marks=pytest.mark.slow)])
@pytest.mark.works_kernels
def test_the_kernels_equal_trying_every_order(objective, count, monkeypatch):
    monkeypatch.setattr("noidle_search.works.annealing.WorksAnnealer.improve", lambda *_: None)
    for today, again, _ in cases(count, count, (4, 8)):
        tried = noidle.solve(today, objective=objective, **again)
        with monkeypatch.context() as patch:
            patch.setattr("noidle_search.line.proving.small._MOST_JOBS", 0)
            assert figures(noidle.solve(today, objective=objective, **again)) == figures(tried)


@pytest.mark.slow
def test_without_news_the_best_plan_stays_again_and_again():
    for shop in simulation.random_works(7, 15, jobs=(3, 5)):
        result = first = noidle.solve(shop, objective="total-tardiness")
        for number, suffix in enumerate(("csv", "json", "xlsx"), 1):
            noidle.write(result, path := f"plan.{suffix}")
            now = shop.start + dt.timedelta(hours=number * first.schedule.makespan // 4)
            result = noidle.solve(shop, objective="total-tardiness", previous=path, now=now)
            assert (result.sequence, result.value, result.standstill) == (
                first.sequence,
                first.value,
                0,
            )
            assert result.schedule.starts.tolist() == first.schedule.starts.tolist()


@pytest.fixture
def plan():
    """The press has A to D from 06:00 to 10:00, and the kiln from 07:00 to 15:00."""
    Path("book.csv").write_text(BOOK)
    noidle.write(Schedule(instance=noidle.read("book.csv", **LINE), order=range(4)), "plan.csv")

    def correct(**rows):
        table = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
        for row in table:
            row.update(rows.get(f"{row['job']}_{row['machine']}", {}))
        lines = [table[0], *(row.values() for row in table)]
        Path("plan.csv").write_text("\n".join(map(",".join, lines)))

    return correct


def again(now, source="book.csv", **more):
    options = LINE | {"objective": "total-tardiness", "previous": "plan.csv", **more}
    return noidle.solve(source, now=f"2027-03-08 {now}", **options)


@pytest.mark.slow
def test_a_kiln_that_cannot_be_fed_is_said_first_and_the_plan_checks(plan, cli):
    news = (*FLAGS, "--now", "2027-03-08 08:00", "--closed", "Press=2027-03-08 08:00..12:00")
    shown = cli(
        "solve",
        "book.csv",
        *news,
        "--previous",
        "plan.csv",
        "--objective",
        "total-tardiness",
        "--output",
        "new.xlsx",
        "--output",
        "new.json",
    ).stdout
    text = " ".join(shown.split())
    assert text.startswith(
        "Standstill Kiln stands from Mon 2027-03-08 11:00 for 2 h. That is proved"
    )
    assert "newly late: C, D" in text
    stored = json.loads(Path("new.json").read_text())
    assert (stored["standstill"], stored["value"], stored["stops"][0]["length"]) == (120, 240, 120)
    for path, more in (("new.xlsx", ()), ("new.json", ("--previous", "plan.csv"))):
        cli("check", "book.csv", *news, "--schedule", path, *more)
    assert "idle gap" in cli("check", "book.csv", *FLAGS, "--schedule", "new.xlsx", code=1).stdout
    old = cli("check", "book.csv", *news, "--schedule", "plan.csv", code=1).stdout
    assert "closed hours" in old
    assert openpyxl.load_workbook("new.xlsx").active["A2"].value == "standstill"


def test_the_check_finds_a_changed_past(plan, cli):
    Path("first.csv").write_text(Path("plan.csv").read_text())
    plan(A_Press={"start": "1", "start_at": "2027-03-08 06:01"})
    done = cli(
        "check",
        "book.csv",
        *FLAGS,
        "--now",
        "2027-03-08 08:00",
        "--previous",
        "first.csv",
        "--schedule",
        "plan.csv",
        code=1,
    )
    assert "changed past: job A on Press had begun, and runs from 0 to 60" in done.stdout


@pytest.mark.parametrize(
    "edit",
    [{"start_at": "2027-03-08 07:30"}, {"start": "90"}, {"start": "2027-03-08 07:30"}],
    ids=["date", "number", "date over the number"],
)
def test_corrected_times_are_facts_even_where_they_break_a_rule(plan, edit):
    plan(A_Kiln=edit, A_Press={"end": "10", "end_at": "2027-03-08 06:10"})
    result = again("08:00")
    assert result.schedule.ends[:, 0].tolist() == [10, 210] and result.schedule.makespan == 570


def test_new_orders_join_and_others_are_left_out(plan):
    Path("book.csv").write_text(BOOK.replace("D,60,120,540", "E,10,10,0"))
    result = again("07:30")
    assert result.sequence == ("A", "B", "E", "C")
    assert any("left out: D" in note for note in result.notes)
    noidle.write(result, "new.json")
    changes = json.loads(Path("new.json").read_text())["changes"]
    assert changes == {"new": ["E"], "moved": [], "newly_late": ["E", "C"]}
    noidle.write(result.schedule.instance, "shop.json")
    assert read_own("shop.json") == result.schedule.instance
    assert noidle.solve("shop.json", objective="total-tardiness").value == result.value


def test_time_counts_from_the_start_of_the_plan(plan):
    assert again("08:00", start=None).value == 0
    # The due dates count from 05:00, so that C and D are an hour late.
    assert again("08:00", start="2027-03-08 05:00").value == 120


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            {"A_Kiln": {"end": "0", "end_at": "2027-03-08 06:00"}},
            "row 3: the operation ends before",
        ),
        ({"D_Kiln": {"start": "0", "start_at": "2027-03-08 06:00"}}, "row 9: D has begun on Kiln"),
        (
            {"A_Kiln": {"start": "61", "end": "185"}, "B_Kiln": {"start_at": "2027-03-08 08:05"}},
            "row 5: Kiln cannot work on both",
        ),
        ({"B_Press": {"job": "A"}}, "row 4: A on Press stands twice"),
        ({"A_Kiln": {"machine": "Oven"}}, "another line"),
        ({"A_Kiln": {"end_at": "soon"}}, "row 3: 'soon' is no date"),
    ],
)
def test_what_cannot_be_continued_is_refused_by_row(plan, rows, cause):
    plan(**rows)
    with pytest.raises(InputError, match=cause):
        again("08:30")


def test_a_plan_without_dates_or_from_the_future_is_refused(plan):
    with pytest.raises(InputError, match="--now is before the start"):
        again("05:00")
    with pytest.raises(InputError, match="give both"):
        again("08:00", previous=None)
    noidle.write(Schedule(instance=noidle.read("book.csv"), order=range(4)), "plan.csv")
    with pytest.raises(InputError, match="has no dates"):
        again("08:00")
