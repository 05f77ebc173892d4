"""The note on a kiln that is held back, and makes orders late."""

import re
from pathlib import Path

import pytest

import noidle
import simulation
import truth
from noidle import Algorithm, Answer, Schedule
from noidle.problem.instance import changed
from noidle_planner.questions import follow_up

# D's clay comes on Thursday, so a kiln that is lit once makes the others late.
BOOK = """Order,Press,Kiln,Due,Release
A,1,2,2027-03-08 18:00,
B,1,2,2027-03-08 18:00,
C,1,2,2027-03-08 18:00,
D,1,2,,2027-03-11 06:00
"""
LINE = {"start": "2027-03-08 06:00", "unit": "h", "no_idle": "Kiln"}


def solve(book=BOOK, **more):
    Path("book.csv").write_text(book)
    release = "Release" if "Release" in book else None
    options = LINE | {"objective": "total-tardiness", "release": release} | more
    return noidle.solve("book.csv", **options)


def advice(result):
    return "".join(note for note in result.notes if "is not lit until" in note)


def options_in(note):
    return eval(f"dict({re.search('give (.*);', note)[1]})")


def never_ask(*_):
    pytest.fail("a side run is made")


def test_it_says_when_and_why_and_what_to_type():
    note = advice(solve())
    assert note == (
        "Kiln is not lit until Thu 2027-03-11 01:00, although it could begin on Mon 2027-03-08 "
        "07:00. Lit then, it would stand from Mon 2027-03-08 13:00 to Thu 2027-03-11 07:00, so it "
        "is held back, and that makes orders late. Letting Kiln go out, with 24 h to "
        "relight, would take the late orders from 3 to 0, and the total tardiness from 7 d 9 h to "
        '0. For such a plan, give relight="Kiln=24 h"; 24 h is only an example, so put in the '
        "time that relighting really takes"
    )
    relit = solve(**options_in(note))
    assert relit.value == 0 and not advice(relit)


def test_a_shorter_time_is_named_where_only_that_helps():
    book = "Order,Press,Kiln,Due\nA,1,2,2027-03-08 09:00\nB,8,2,2027-03-08 17:00\n"
    assert options_in(advice(solve(book))) == {"relight": "Kiln=4 h"}


def test_under_the_makespan_it_names_the_objective_that_gains():
    options = options_in(advice(solve(objective="makespan")))
    assert options == {"relight": "Kiln=24 h", "objective": "total-tardiness"}


def test_a_kiln_that_can_be_relit_is_held_back_under_the_makespan():
    note = advice(solve(objective="makespan", relight="Kiln=24 h"))
    assert note.startswith("Kiln is not lit until Thu 2027-03-11 01:00, although it could begin")
    assert note.endswith(
        'to 0, with the same makespan. For such a plan, give objective="total-tardiness"'
    )
    assert not advice(solve(objective="makespan", relight="Kiln=100 h"))


def test_there_is_none_where_the_objective_alone_would_do():
    book = "Order,Press,Kiln,Due\nA,1,2,2027-03-08 09:00\nB,30,2,\nC,1,1,\n"
    assert advice(solve(book, objective="makespan"))
    assert not advice(solve(book.replace("08 09:00", "09 13:00"), objective="makespan"))


def test_a_method_that_does_not_take_relighting_is_replaced_in_the_advice():
    method = Algorithm(
        name="as-listed",
        run=lambda shop, *_: Answer(range(shop.jobs)),
        objectives=truth.GOALS,
        supports={"mixed", "release"},
    )
    assert options_in(advice(solve(method=method))) == {"relight": "Kiln=24 h", "method": "auto"}


@pytest.mark.parametrize(
    ("oven_time", "relight"), [(30, "Kiln=24 h"), (2, ["Kiln=24 h", "Oven=24 h"])]
)
def test_only_the_machines_that_matter_are_named(oven_time, relight):
    book = "Order,Kiln,Oven,Due,Release\n"
    book += f"A,2,2,4,0\nB,2,{oven_time},,0\nC,2,2,,30\n"
    assert options_in(advice(solve(book, no_idle="all")))["relight"] == relight


def test_after_ctrl_c_it_needs_no_side_run():
    shop = solve().schedule.instance
    result = noidle.solve(changed(shop, due=())).model_copy(
        update={"interrupted": True, "schedule": Schedule(instance=shop, order=range(4))}
    )
    with pytest.warns(noidle.Note, match="late orders from 3 to 0"):
        follow_up(result, never_ask)


@pytest.mark.parametrize(
    ("book", "more"),
    [
        (BOOK.replace("2027-03-08 18:00", "2027-03-12"), {}),
        (BOOK.replace("2027-03-08 18:00", "2027-03-08 07:00").replace("03-11", "03-08"), {}),
        (BOOK.replace("A,1,2,2027-03-08", "A,1,2,2026-03-08"), {"objective": "makespan"}),
        (BOOK, {"no_idle": "none"}),
        ("Order,Press,Kiln,Due\nA,1,2,3\nB,80,2,83\n", {"start": None}),
        ("Order,Press,Kiln,Due\nA,1,2,3\nB,80,2,83\n", {"no_idle": "all"}),
    ],
    ids=["none late", "not the kiln", "little gain", "may idle", "no start", "a plain line"],
)
def test_otherwise_there_is_no_note(book, more):
    assert not advice(solve(book, **more))


def test_no_time_is_lost_where_the_same_sequence_promises_nothing():
    result = solve(BOOK.replace("2027-03-08 18:00", "2027-03-08 07:00").replace("03-11", "03-08"))
    assert result.value > 0 and follow_up(result, never_ask) == result


def test_when_planning_again_it_counts_from_when_the_kiln_went_out():
    noidle.write(solve("Order,Press,Kiln,Due\nZ,1,2,9\n"), "plan.csv")
    news = {"previous": "plan.csv", "now": "2027-03-08 10:00"}
    note = advice(solve(**news))
    assert "to 2 d 9 h." in note and solve(**news, **options_in(note)).value == 17 + 19 + 21


@pytest.mark.slow
def test_what_it_promises_can_be_had():
    notes = 0
    for shop in simulation.random_works(5, 150, jobs=(3, 4), machines=(2, 3)):
        result = noidle.solve(shop, objective="total-tardiness")
        if note := advice(result):
            relit = noidle.solve(shop, objective="total-tardiness", **options_in(note))
            _, least = simulation.optimum(relit.schedule.instance, "total-tardiness")
            days, hours = re.search(r"tardiness from .* to (?:(\d+) d)? ?(\d+)?", note).groups()
            assert least <= 24 * int(days or 0) + int(hours or 0) <= 0.85 * result.value
            notes += 1
    assert notes >= 10
