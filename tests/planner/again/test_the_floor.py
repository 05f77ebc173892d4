"""What the planner typed is a fact, and the rest of the past gives way."""

import csv
import datetime as dt
import random
from pathlib import Path

import openpyxl
import pytest

import noidle
import simulation
from noidle import InputError, Schedule
from noidle.problem.instance import changed

# The plan is A to D. Saw: 0-60, 60-120, 120-180, 180-240. Sand: 60-150, 150-240, 240-330, 330-420.
BOOK = "Order,Saw,Sand\nA,60,90\nB,60,90\nC,60,90\nD,60,90\n"
LINE = {"start": "2027-03-08 06:00", "unit": "min", "no_idle": "none"}


def edit(path, **changes):
    """`changes` has the new cells of each row, under its job and machine."""
    rows = list(csv.DictReader(Path(path).read_text().splitlines()))
    for row in rows:
        row.update(changes.get(f"{row['job']}_{row['machine']}", {}))
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)


def write_plan(path="plan.csv", **more):
    Path("book.csv").write_text(BOOK)
    noidle.write(Schedule(instance=noidle.read("book.csv", **LINE | more), order=range(4)), path)


def again(now, previous="plan.csv", **more):
    return noidle.solve("book.csv", previous=previous, now=f"2027-03-08 {now}", **LINE | more)


def begun(shop):
    """By machine, each begun job's start and end."""
    return [
        {
            shop.job_names[job]: (start, end)
            for job, start, end in zip(past.jobs, past.starts, past.ends, strict=True)
            if start is not None
        }
        for past in shop.past
    ]


def past_of(result):
    return begun(result.schedule.instance)


def notes_of(result):
    return "\n".join(result.notes)


@pytest.mark.parametrize(
    "cells",
    [
        {"end": "144"},
        {"end_at": "2027-03-08 08:24"},
        {"end_at": "08:24"},
        {"end": "2027-03-08 08:24"},
        {"end": "144", "end_at": "2027-03-08 08:24"},
        {"actual_end": "8:24"},
        {"Actual end": "8:24 am"},
        {"actual_end": "8 Mar 08:24"},
        {"actual_end": "144"},
    ],
    ids=str,
)
def test_a_late_end_delays_what_follows_it(cells):
    write_plan()
    edit("plan.csv", A_Saw=cells)
    result = again("10:00")
    assert past_of(result) == [
        {"A": (0, 144), "B": (144, 204), "C": (204, 264)},
        {"A": (144, 234), "B": (234, 324)},
    ]
    assert result.value == 504
    assert "orders moved: B, A, C, D. Not begun after all: D on Saw." in notes_of(result)


def test_the_check_does_not_accept_the_old_times_after_a_late_end(cli):
    write_plan()
    edit("plan.csv", A_Saw={"end": "144", "end_at": "2027-03-08 08:24"})
    flags = "--start", LINE["start"], "--unit", "min", "--no-idle", "none"
    done = cli(
        "check", "book.csv", *flags, "--schedule", "plan.csv", "--now", "2027-03-08 10:00", code=1
    )
    assert "changed past: job B on Saw had begun, and runs from 144 to 204" in done.stdout


def test_the_check_says_that_it_leaves_actual_times_out_without_now(cli):
    write_plan()
    edit("plan.csv", A_Saw={"actual_end": "08:24"})
    done = cli("check", "book.csv", "--no-idle", "none", "--schedule", "plan.csv")
    assert "row 2: actual times are not checked" in done.stderr


def test_an_end_that_is_typed_for_later_holds_the_machine():
    write_plan()
    edit("plan.csv", A_Saw={"actual_end": "09:00"})
    assert again("06:30").value == 180 + 4 * 90


def test_a_late_end_still_counts_when_its_order_has_left_the_book():
    write_plan()
    edit("plan.csv", A_Sand={"actual_end": "09:30"})
    Path("book.csv").write_text(BOOK.replace("A,60,90\n", ""))
    assert past_of(again("10:00"))[1] == {"B": (210, 300)}


def test_nothing_is_made_on_a_broken_machine():
    write_plan()
    result = again("12:00", closed="Saw=2027-03-08 06:00..12:00")
    assert past_of(result) == [{}, {}] and result.schedule.instance.first == ()
    assert result.value == 360 + 420 and "orders moved: A, B, C, D" in notes_of(result)


def test_a_closure_pauses_the_work_that_it_meets():
    write_plan()
    result = again("09:00", closed="Saw=2027-03-08 07:30..08:30")
    assert past_of(result) == [{"A": (0, 60), "B": (60, 180)}, {"A": (60, 150)}]


def test_hours_and_waits_that_are_new_leave_the_past_alone():
    write_plan()
    result = again("08:30", hours="Mon-Fri 08:30-22:00", wait="Saw=20 min")
    assert past_of(result)[0] == {"A": (0, 60), "B": (60, 120), "C": (120, 210)}
    assert past_of(result)[1] == {"A": (60, 150)} and "moved" not in notes_of(result)


@pytest.mark.parametrize(
    "cells",
    [
        {"actual_start": "06:00"},
        {"actual_end": "07:00"},
        {"start": "0", "end": "60"},
        {"start_at": "2027-03-08 06:00", "end_at": "2027-03-08 07:00"},
        {"start": "0", "end": "60", "start_at": "2027-03-08 06:00", "end_at": "2027-03-08 07:00"},
    ],
    ids=str,
)
def test_the_opening_is_what_really_began(cells):
    write_plan()
    edit("plan.csv", D_Saw=cells)
    result = again("07:10")
    assert past_of(result) == [{"D": (0, 60), "A": (60, 120)}, {}]
    assert result.schedule.instance.first == (3, 0)
    assert "D began before A" in notes_of(result)


def test_a_jumped_queue_is_set_up_for_what_really_came_before():
    write_plan(changeover="Saw=10 min by Order")
    edit("plan.csv", D_Saw={"actual_start": "06:00"})
    result = again("08:00", changeover="Saw=10 min by Order")
    assert past_of(result)[0] == {"D": (0, 60), "A": (70, 130)}


def test_cleared_dates_mean_not_begun_or_not_ended():
    write_plan()
    edit("plan.csv", B_Saw={"start_at": "", "end_at": ""}, A_Sand={"end_at": ""})
    result = again("08:40")
    assert past_of(result) == [{"A": (0, 60), "C": (120, 180)}, {"A": (60, 160)}]
    assert "row 4: 'B on Saw' has no date for its start" in notes_of(result)


def test_typed_starts_alone_end_what_came_before():
    write_plan()
    edit("plan.csv", A_Saw={"actual_start": "06:05"}, B_Saw={"actual_start": "06:55"})
    assert past_of(again("07:00"))[0] == {"A": (5, 55), "B": (55, 115)}


def test_typed_ends_alone_keep_the_sequence_of_a_floor_that_is_ahead():
    write_plan()
    ends = {"A_Saw": "06:30", "B_Saw": "06:55", "C_Saw": "07:30"}
    edit("plan.csv", **{row: {"actual_end": end} for row, end in ends.items()})
    assert past_of(again("07:35"))[0] == {"A": (0, 30), "B": (30, 55), "C": (55, 90)}


def test_a_job_that_began_on_the_next_machine_has_left_the_one_before():
    write_plan()
    edit("plan.csv", A_Sand={"actual_start": "06:50"})
    result = again("06:55")
    assert past_of(result) == [{"A": (0, 50)}, {"A": (50, 140)}]
    assert "'A on Saw' counts as ended early" in notes_of(result)


def test_two_starts_at_one_moment_overlap_and_neither_is_cut_short():
    write_plan()
    edit("plan.csv", A_Saw={"actual_start": "06:05"}, B_Saw={"actual_start": "06:05"})
    result = again("07:10")
    assert past_of(result)[0] == {"A": (5, 65), "B": (5, 65)}
    assert "B on Saw overlaps A on Saw" in notes_of(result)


def test_facts_that_overlap_both_count_with_a_note():
    write_plan()
    edit("plan.csv", A_Saw={"actual_end": "07:20"}, B_Saw={"actual_start": "07:10"})
    result = again("07:30")
    assert past_of(result)[0] == {"A": (0, 80), "B": (70, 130)}
    assert "B on Saw overlaps A on Saw" in notes_of(result)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"A_Saw": {"actual_start": "07:00", "actual_end": "06:30"}}, "row 2: .* ends before it"),
        ({"A_Saw": {"actual_end": "2027-03-08"}}, "row 2: .* is neither a time of day"),
        ({"A_Saw": {"actual_end": "done"}}, "row 2: the actual time 'done' is neither"),
        ({"B_Saw": {"actual_end": "9.15"}}, "row 4: the actual time '9.15' is neither"),
        ({"B_Saw": {"actual_end": "247:12:00"}}, "row 4: the actual time '247:12:00' is neither"),
        ({"B_Saw": {"actual_end": "1:30"}}, "row 4: .* before the plan's start"),
        ({"B_Saw": {"actual_start": "2026-03-08 07:00"}}, "row 4: .* before the plan's start"),
        ({"A_Saw": {"actual_end": "9999-01-01 08:00"}}, "row 2: .* years from"),
        ({"D_Sand": {"actual_start": "07:00"}}, "row 9: D has begun on Sand .* not left Saw"),
        (
            {"A_Saw": {"start_at": "", "end_at": ""}, "A_Sand": {"actual_start": "07:00"}},
            "row 3: A has begun on Sand",
        ),
    ],
)
def test_facts_that_cannot_be_are_refused_by_row(cells, cause):
    write_plan()
    edit("plan.csv", **cells)
    with pytest.raises(InputError, match=cause):
        again("08:00")


def test_a_bare_time_is_the_nearest_to_the_planned_one():
    write_plan(start="2027-03-07 23:00")
    edit("plan.csv", A_Saw={"actual_start": "22:50", "actual_end": "00:20"})
    assert past_of(again("00:30", start=None))[0]["A"] == (-10, 80)


def test_times_with_their_seconds_cut_off_are_the_planned_ones():
    Path("book.csv").write_text("Order,Saw,Sand\nA,60.7,90\nB,60,90\nC,60,90\n")
    noidle.write(Schedule(instance=noidle.read("book.csv", **LINE), order=range(3)), "plan.csv")
    exact = again("08:30")
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace(":42", ""))
    edit("plan.csv", B_Saw={"actual_start": "07:00"})
    result = again("08:30")
    assert past_of(result) == past_of(exact) and not result.notes


@pytest.mark.parametrize(("now", "kind"), [("09:00", "is done"), ("06:30", "has begun")])
def test_an_order_that_grew_after_it_began_is_named(now, kind):
    write_plan()
    Path("book.csv").write_text(BOOK.replace("A,60,90", "A,150,200"))
    notes = notes_of(again(now))
    assert f"work that {kind}" in notes and "A on Saw (2 h 30 min, not 1 h)" in notes
    assert "add the rest as a new order" in notes


def test_names_match_in_any_letter_case(cli):
    write_plan()
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace("Saw", "SAW").lower())
    result = again("06:30")
    assert past_of(result) == [{"A": (0, 60)}, {}] and not result.notes
    cli("check", "book.csv", "--no-idle", "none", "--schedule", "plan.csv")


def in_the_workbook(change):
    write_plan("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    change(book)
    book.save("plan.xlsx")
    return again("10:00", "plan.xlsx")


def test_the_workbook_takes_actual_times_and_is_otherwise_silent():
    assert not in_the_workbook(lambda book: None).notes
    result = in_the_workbook(lambda book: book["Schedule"].cell(2, 10, dt.time(8, 24)))
    assert result.value == 504 and "not read" not in notes_of(result)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda book: book["Saw"].cell(3, 4, dt.datetime(2027, 3, 8, 8)), "sheet Saw, row 3"),
        (lambda book: book["Sand"].cell(4, 3, dt.time(9)), "sheet Sand, row 4"),
        (lambda book: book["Saw"].cell(3, 7, "done at 8:24"), "sheet Saw, row 3"),
        (lambda book: book["Orders"].cell(2, 4, dt.datetime(2027, 3, 8, 9)), "sheet Orders, row 2"),
        (lambda book: book.create_sheet("Floor").append(["A", dt.time(8)]), "sheet Floor"),
        (lambda book: book["Schedule"].cell(2, 12, dt.time(8)), "column 12"),
    ],
)
def test_times_that_are_typed_elsewhere_get_a_note(change, named):
    result = in_the_workbook(change)
    assert result.value == 420 and named in notes_of(result) and "not read" in notes_of(result)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"A_Sand": {"actual_end": "14:00"}}, "'14:00' is read as Mon 2027-03-08 14:00"),
        ({"A_Saw": {"actual_end": "06:10"}}, "under half of its time"),
        ({"A_Saw": {"actual_start": "05:30"}}, "before the plan's start"),
        ({"D_Saw": {"position": "0"}}, "Positions do not set the sequence"),
    ],
)
def test_what_may_be_a_slip_gets_a_note(cells, said):
    write_plan()
    edit("plan.csv", **cells)
    assert said in notes_of(again("07:30"))


def test_a_typed_start_alone_moves_no_past():
    write_plan()
    edit("plan.csv", D_Sand={"actual_start": "11:40"})
    result = again("14:00")
    assert result.value == 430 and not result.notes


def test_an_end_that_is_typed_for_later_still_counts_the_next_time():
    write_plan()
    edit("plan.csv", A_Saw={"actual_end": "06:40"})
    noidle.write(again("06:10"), "next.xlsx")
    assert past_of(again("06:20", "next.xlsx"))[0] == {"A": (0, 40)}


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_fact_is_still_one_the_next_time(suffix):
    write_plan()
    edit("plan.csv", A_Saw={"actual_end": "07:05"})
    closed = {"closed": "Saw=2027-03-08 06:10..06:50"}
    noidle.write(again("07:10", **closed), f"next.{suffix}")
    result = again("07:30", f"next.{suffix}", **closed)
    assert past_of(result)[0] == {"A": (0, 65), "B": (65, 125)}
    assert "moved" not in notes_of(result)


def works(seed, count, machines):
    """With some work, as a plan of a single moment does not show what its numbers count."""
    shops = simulation.random_works(seed, count, jobs=(2, 5), machines=machines)
    return (shop for shop in shops if shop.matrix.any())


def planned_rows(shop, rng):
    rest = [job for job in range(shop.jobs) if job not in shop.first]
    order = (*shop.first, *rng.sample(rest, len(rest)))
    noidle.write(Schedule(instance=shop, order=order), "plan.csv")
    rows, ends, _ = simulation.simulate(shop, order)
    return order, rows, rng.randint(1, max(ends) + 1)


def at(shop, hours):
    return shop.start + dt.timedelta(hours=hours)


def delayed(shop, today, order, rows, late):
    """By ticks: nothing starts before it was planned to, and `late` ends as typed."""
    found, ready = [], [0] * shop.jobs
    for machine, planned in enumerate(rows):
        then, is_open = (simulation.calendar_of(one, machine) for one in (shop, today))
        times, free, last = {}, 0, None
        for job in order:
            setup, begins = simulation.setup(shop, machine, last, job), planned[job][0]
            for _ in range(setup):
                begins = next(tick for tick in range(begins - 1, -1, -1) if then(tick))
            set_up = simulation.work(is_open, max(free, begins), setup)[1]
            earliest = max(planned[job][0], set_up, ready[job])
            start, end = simulation.work(is_open, earliest, shop.times[job][machine])
            times[job] = start, late.get((machine, job), end)
            free, last = times[job][1], job
            ready[job] = free + (shop.waits[job][machine] if shop.waits else 0)
        found.append(times)
    return found


@pytest.mark.parametrize("count", [60, pytest.param(600, marks=pytest.mark.slow)])
def test_a_late_end_or_a_breakdown_moves_the_past_as_a_simulation_does(count):
    rng, moved = random.Random(count), 0
    for shop in works(count, count, machines=(1, 4)):
        order, rows, now = planned_rows(shop, rng)
        machine, job, today, late = rng.randrange(shop.machines), rng.choice(order), shop, {}
        if rng.random() < 0.5 and rows[machine][job][0] < now:
            late[machine, job] = end = rows[machine][job][1] + rng.randint(1, 9)
            edit("plan.csv", **{f"{job + 1}_M{machine + 1}": {"actual_end": at(shop, end)}})
        else:
            closed, begins = list(shop.closed or [()] * shop.machines), rng.randrange(now)
            closed[machine] += ((at(shop, begins), at(shop, begins + rng.randint(1, 12))),)
            today = changed(shop, closed=closed)
        expected = delayed(shop, today, order, rows, late)
        result = noidle.solve(today, previous="plan.csv", now=at(shop, now))
        assert past_of(result) == [
            {str(job + 1): span for job, span in times.items() if span[0] < now}
            for times in expected
        ]
        moved += "orders moved" in notes_of(result)
    assert moved > count // 4


@pytest.mark.parametrize("count", [60, pytest.param(600, marks=pytest.mark.slow)])
def test_any_typed_times_are_kept_or_refused_and_the_rest_only_gets_later(count):
    rng, kept = random.Random(count), 0
    for shop in works(count + 1, count, machines=(1, 3)):
        order, rows, now = planned_rows(shop, rng)
        typed = {}
        for _ in range(rng.randint(1, 3)):
            machine, job = rng.randrange(shop.machines), rng.choice(order)
            start = min(max(rows[machine][job][0] + rng.randint(-6, 6), 0), now - 1)
            span = start, min(start + rng.randint(1, 6), now)
            typed[machine, job] = rng.choice([span, (span[0], None), (None, span[1])])
        cells = {
            f"{job + 1}_M{machine + 1}": {
                column: "" if time is None else at(shop, time)
                for column, time in zip(("actual_start", "actual_end"), span, strict=True)
            }
            for (machine, job), span in typed.items()
        }
        edit("plan.csv", **cells)
        try:
            result = noidle.solve(shop, previous="plan.csv", now=at(shop, now))
        except InputError as error:
            assert "plan.csv, row" in str(error)
            continue
        past, kept = past_of(result), kept + 1
        for (machine, job), span in typed.items():
            found = past[machine][str(job + 1)]
            assert all(time in (None, own) for time, own in zip(span, found, strict=True))
        for machine, times in enumerate(past):
            for name, (start, end) in times.items():
                if (machine, int(name) - 1) not in typed:
                    assert start >= rows[machine][int(name) - 1][0]
                    assert machine == 0 or start >= past[machine - 1][name][1]
                    others = (span for other, span in times.items() if other != name)
                    assert all(end <= begins or ends <= start for begins, ends in others)
        if result.schedule.starts.min() == result.schedule.ends.max():
            continue
        noidle.write(result, "next.json")
        twice = noidle.solve(shop, previous="next.json", now=at(shop, now))
        assert (past_of(twice), twice.value) == (past, result.value)
    assert kept > count // 2
