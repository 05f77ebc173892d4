"""Every way to give a shop with stages gives the same shop, and every fault is named."""

import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest

import noidle
import truth
from books import workbook
from noidle import InputError, Instance
from noidle.instances.sources import with_options

pytestmark = pytest.mark.filterwarnings("ignore::noidle.Note")

NAMES = ("Press A", "Press B", "Trim", "Kiln")
STAGES = ("Press", "Press", "Trim", "Kiln")
TIMES = ((31, 44, 12, 50), (None, 27, None, 60), (52, None, 29, 70))
PRESSES = "Press=Press A,Press B"
HEADER = ["Order", *NAMES]
ROWS = [
    [job, *("-" if time is None else time for time in row)]
    for job, row in zip("XYZ", TIMES, strict=True)
]
START = {"start": "2027-03-08 06:00", "unit": "min"}
WEEK, MORNING = "Mon-Fri 06:00-22:00", "Mon-Fri 06:00-14:00"


def text(rows, sign=","):
    return "".join(sign.join(map(str, row)) + "\n" for row in rows)


def long(header, stages=STAGES):
    rows = [
        {"job": job, "stage": stage, "step": STAGES.index(stage) + 1, "machine": name, "time": time}
        for job, row in reversed(list(zip("XYZ", TIMES, strict=True)))
        for name, stage, time in zip(NAMES, stages, row, strict=True)
        if time is not None
    ]
    rows.sort(key=lambda row: row["job"])
    return text([header, *([row[key] for key in header] for row in rows)])


def book(stages=STAGES, orders=(HEADER, *ROWS), **more):
    line = [["Machine", "Stage", "No-idle"], *map(list, zip(NAMES, stages, "nnny", strict=True))]
    return workbook(**{"Line": line, "Orders": orders} | more)


def document(**keys):
    return json.dumps({"times": TIMES, "machines": NAMES, **keys})


TABLE = text([HEADER, *ROWS])
TURNED = list(zip(HEADER, *ROWS, strict=True))
SPELLINGS = {
    "the flag": (TABLE, {"stage": PRESSES}),
    "flags that add up": (TABLE, {"stage": ["Press=press a", "press = 2"]}),
    "a dict": (TABLE, {"stage": {"Press": NAMES[:2]}}),
    "a dict for stages": (TABLE, {"stages": {"Press": NAMES[:2]}}),
    "a listed stage among the machines": (TABLE, {"stages": STAGES, "machines": "Press,Trim,Kiln"}),
    "two levels with the flag": (",Press,,Trim,Kiln\n" + TABLE, {"stage": PRESSES}),
    "a stage for each": (TABLE, {"stages": np.array(STAGES)}),
    "autocorrected": (TABLE.replace(",-,2", ",\u2013,2").replace("-", "\u2014"), {"stage": PRESSES}),
    "columns that are apart": (
        text([[row[at] for at in (0, 1, 4, 3, 2)] for row in (HEADER, *ROWS)]),
        {"stage": PRESSES, "machines": "Press,Trim,Kiln"},
    ),
    "totals": (text([HEADER, *ROWS, ["All", 83, 71, 41, 180]]), {"stage": PRESSES}),
    "one machine a row": (text([("Machine", *"XYZ"), *TURNED[1:]]), {"stage": PRESSES}),
    "a row under the header": (text([HEADER, ["Stage", *STAGES], *ROWS]), {}),
    "a row above the header": (text([["Stage", "Press", "Press", "", "-"], HEADER, *ROWS]), {}),
    "a row at the end": (text([HEADER, *ROWS, ["Stage", *STAGES]]), {}),
    "a row among others": (text([HEADER, ["", *["min"] * 4], ["Stage", *STAGES], ["No-idle", *"nnny"], *ROWS]), {}),
    "a column": (
        text([("Stage", "Machine", *"XYZ"), *((s, *r) for s, r in zip(STAGES, TURNED[1:], strict=True))]),
        {},
    ),
    "long": (long(["job", "machine", "time"]), {"stage": PRESSES}),
    "long, in steps": (long(["job", "step", "machine", "time"]), {"stage": PRESSES}),
    "long, in stages": (long(["job", "stage", "machine", "time"]), {}),
    "a workbook": (book(), {}),
    "empty cells and small letters": (book(("Press", " press", None, "-")), {}),
    "a workbook with the flag": (book([None] * 4), {"stage": PRESSES}),
    "a flag that agrees": (book(), {"stage": PRESSES}),
    "a setting": (book([None] * 4, Settings=[["Stage", PRESSES]]), {}),
    "overtaking in stages": (book(), {"overtaking": True}),
    "JSON": (document(stages=STAGES), {}),
    "JSON with nulls": (document(format_version=4, stages=["Press", "Press", None, None]), {}),
    "JSON by name": (document(stages={"Press": NAMES[:2]}), {}),
    "JSON by number": (document(format_version=4, stages={"Press": [1, 2]}), {}),
    "JSON with the flag": (document(), {"stage": PRESSES}),
}  # fmt: skip


@pytest.mark.parametrize("case", SPELLINGS)
def test_each_spelling_gives_the_same_shop(read, case):
    content, hints = SPELLINGS[case]
    shop, notes = read(content, **hints)
    assert (shop.times, shop.machine_names, shop.stages) == (TIMES, NAMES, STAGES)
    assert "in series" not in notes and "skips" not in notes


def test_python_values_and_shops_that_exist():
    frame = pd.DataFrame([row[1:] for row in ROWS], columns=NAMES)
    bare = noidle.from_times(TIMES, machine_names=NAMES)
    assert bare.stages == NAMES
    for shop in (
        noidle.from_times(TIMES, machine_names=NAMES, stage=PRESSES),
        noidle.from_times(np.array(TIMES), machine_names=NAMES, stages=STAGES),
        noidle.from_times(frame, stage=PRESSES),
        noidle.from_times(frame.set_axis(list("wxyz"), axis=1), machine_names=NAMES, stage=PRESSES),
        with_options(bare, stage=PRESSES),
        with_options(Instance(times=TIMES, machine_names=NAMES, stages=STAGES), first="2"),
    ):
        assert (shop.times, shop.machine_names, shop.stages) == (TIMES, NAMES, STAGES)
    for missing in (np.array(TIMES, float), pd.DataFrame(TIMES, columns=NAMES)):
        with pytest.raises(InputError, match=r"row 2, column (1|Press A): .* empty; type - if"):
            noidle.from_times(missing, stages=STAGES)
    assert noidle.read("ta001", overtaking=True).stages == ("M1", "M2", "M3", "M4", "M5")


@pytest.mark.parametrize(
    "content",
    [
        text([["Job", "M1", "M2", "M3", "M4"], *ROWS], " "),
        text([row[1:] for row in ROWS], "\t"),
        "3 4\n" + text([row[1:] for row in ROWS], " "),
        json.dumps(TIMES),
        book([None] * 4),
    ],
)
def test_a_null_alone_makes_each_machine_a_stage(read, content):
    shop, notes = read(content)
    assert (shop.times, shop.stages) == (TIMES, shop.machine_names)
    assert "each machine is a stage" in notes


def test_other_dashes_are_no_nulls(read):
    shop, _ = read(
        "Job,Saw,Oil,Due,Remark\nA,1,2,-,-\nB,3,4,9,rush\n-,-,-,-,-\nC,5,6,-,-\n\nSeen,-,-,-,-\n"
    )
    assert (shop.stages, shop.machines, shop.due) == ((), 2, (None, 9, None))
    shop, _ = read("Tile - red 1 2\nPlain - 3 4\nMug 5 6\nCup 7 8\n")
    assert (shop.stages, shop.job_names[:2]) == ((), ("Tile - red", "Plain -"))


def test_a_workbook_keeps_one_sequence_until_it_names_a_stage(read):
    orders = [HEADER, ROWS[0]]
    shop, notes = read(book([None] * 4, orders))
    assert shop.stages == () and "Press A, Press B are read in series" in notes
    shop, notes = read(book(NAMES, orders))
    assert shop.stages == NAMES and "each machine has its own sequence" in notes


def test_a_stage_shares_its_column_its_changeovers_and_its_periods(read):
    line = [
        ["Machine", "Stage", "No-idle", "Hours", "Changeover by", "Wait after"],
        ["Glazing 1", "Glazing", "no", WEEK, "Colour", "Drying"],
        ["Glazing 2", "Glazing", "no", None, "Colour"],
        ["Kiln", None, "yes"],
    ]
    orders = [
        ["Order", "Product", "Colour", "Quantity", "Glazing 2 (h)"],
        ["X", "Cup", "Red", 10, "-"],
        ["Y", "Cup", "Blue", 5],
        ["Z", "Pot", None, 4],
    ]
    products = [
        ["Product", "Glazing (min)", "Kiln (min)", "Drying"],
        ["Cup", 0.5, 2, 30],
        ["Pot", "-", 3, "-"],
    ]
    saturday = (dt.datetime(2027, 3, 13, 6), dt.datetime(2027, 3, 13, 9))
    content = workbook(
        Line=line,
        Orders=orders,
        Products=products,
        Closed=[["From", "To", "Machine"], ["2027-03-09", None, "glazing"]],
        Overtime=[["From", "To", "Machine"], [*saturday, "Glazing"]],
        **{"Changeovers Glazing": [[None, "Red", "Blue"], ["Red", 0, 7], ["Blue", 9, 0]]},
    )
    shop, notes = read(content, **START)
    assert shop.times == ((50, None, 200), (25, 25, 100), (None, None, 120))
    assert [row[0] for row in shop.waits] == [300, 300, 0]
    assert [setups.times[0][1] for setups in shop.setups[:2]] == [70, 70]
    assert list(map(len, shop.closed)) == [1, 1, 0]
    assert shop.overtime == ((saturday,), (), ()) and "no rule uses" not in notes
    assert read(content, **START, machines="Kiln")[0].closed == ()


def test_a_machine_needs_no_changeovers_for_what_it_cannot_make(read):
    line = [["Machine", "Changeover by", "State"], ["Saw", "Order", "good"], ["Oil"]]
    orders = [["Order", "Saw", "Oil"], ["X", 1, 1], ["Y", "-", 1], ["Z", 1, 1], ["W", "-", 1]]
    sheet = [[None, "X", "Y", "Z"], ["X", 0, "-", 4], ["Z", 5, None, 0]]
    shop, _ = read(workbook(Line=line, Orders=orders, **{"Changeovers Saw": sheet}))
    assert shop.setups[0].times == ((0, 0, 4, 0), (0,) * 4, (5, 0, 0, 0), (0,) * 4)
    orders[2][1] = 1
    with pytest.raises(InputError, match="column Y: '-' is not a time"):
        read(workbook(Line=line, Orders=orders, **{"Changeovers Saw": sheet}))


def test_every_flag_takes_a_stage_and_a_machine_wins_over_it(read):
    shop, _ = read(
        TABLE,
        **START,
        stage=[PRESSES, "Hot=Trim,Kiln"],
        no_idle="Kiln",
        hours=[f"Press B={MORNING}", f"press={WEEK}"],
        closed="Press=2027-03-09",
        overtime="Press=2027-03-13 06:00..09:00",
        wait=["Press A=5", "Press=7"],
        changeover=["Press=3", "2=4"],
        relight="Hot=9 h",
        no_pause="Press",
    )
    assert shop.hours == (WEEK, MORNING, None, None)
    assert list(map(len, shop.closed)) == list(map(len, shop.overtime)) == [1, 1, 0, 0]
    assert shop.waits[0] == (5, 7, 0, 0)
    assert [setups.longest for setups in shop.setups[:2]] == [3, 4]
    assert (shop.relight, shop.may_pause) == ((None, None, None, 540), (False, False, True, True))
    keys = {"no_idle": ["Press"], "relight": {"Press A": 1, "Press": 2}, "waits": TIMES}
    shop, _ = read(document(stages=STAGES, **keys), machines="Press,Kiln")
    assert (shop.relight, shop.waits[1]) == ((1, 2, None), (0, 27, 60))


def test_a_name_of_a_machine_and_a_stage_means_the_machine(read):
    table = TABLE.replace("Press A", "Press")
    shop, notes = read(table, stage="Press=Press,Press B", wait="Press=5")
    assert shop.waits[0] == (5, 0, 0, 0) and "name Press B too" in notes
    shop, notes = read(table, stage="Press=Press,Press B", no_idle="Press")
    assert shop.no_idle == (True, False, False, False) and notes.count("name Press B too") == 1


def test_every_option_takes_a_name_that_is_spelled_just_so(read):
    table = TABLE.replace("Press A", "press")
    for name, chosen in (("Press", (True, True)), ("press", (True, False))):
        shop, _ = read(table, stages=STAGES, no_idle=name, wait=f"{name}=5")
        assert shop.no_idle[:2] == tuple(map(bool, shop.waits[0][:2])) == chosen
        assert (
            read(table, stage="Press=press,Press B", machines=f"{name},Kiln")[0].machines
            == sum(chosen) + 1
        )


@pytest.mark.parametrize("names", ["Press 10,Press 11", "Press I,Press II", "Press1,Press2"])
def test_the_advised_stage_has_the_words_that_its_machines_share(read, names):
    assert f'"Press={names}"' in read(f"Order,{names},Kiln\nA,31,44,95\nB,20,27,80\n")[1]


@pytest.mark.parametrize(
    ("upper", "hints"),
    [
        (",Forming,,Firing", {}),
        (",Machines,,", {}),
        (",Press,,Kiln", {"machines": "Press 1,Press 2,Kiln"}),
    ],
)
def test_other_lines_above_a_header_leave_the_machines_in_series(read, upper, hints):
    shop, _ = read(f"{upper}\nOrder,Press 1,Press 2,Kiln\nA,31,44,95\nB,20,27,80\n", **hints)
    assert (shop.times, shop.stages) == (((31, 44, 95), (20, 27, 80)), ())


@pytest.mark.parametrize(
    "content",
    [
        "Job,Saw (min),Oil\nA,1,2\nB,3,4\nNo-idle,yes,no\n",
        "Job,Saw,Oil\nMachines,2,1\nA,1,2\nB,3,4\nNo-idle,yes,no\n",
        "Machine,Count,No-idle,A,B\nSaw,2,yes,1,3\nOil,1,no,2,4\n",
        json.dumps({"times": [[1, 2], [3, 4]], "machines": ["Saw", "Oil"], "no_idle": ["Saw"], "machines_per_stage": [2, 1]}),
        workbook(Line=[["Machine", "No-idle"], ["Saw", "yes"], ["Oil"]], Orders=[["Order", "Saw", "Oil"], ["A", 1, 2], ["B", 3, 4]]),
    ],
)  # fmt: skip
def test_the_flag_makes_several_machines_of_one(read, content):
    shop, _ = read(content, stage="Saw=Old,New")
    assert (shop.times, shop.stages) == (((1, 1, 2), (3, 3, 4)), ("Saw", "Saw", "Oil"))
    assert shop.no_idle == (True, True, False)


@pytest.mark.parametrize(
    "head", ["3\n3\n2\t1\t3\t\n", "3 3\n2 1 3\n", "Plant 7a\n3 3\nMachines per stage\n2 1 3\n"]
)
def test_the_hybrid_benchmark(read, head):
    shop, notes = read(head + "31\t44\t12\t\n18\t27\t35\t\n52\t16\t29\t\n", no_idle="S3")
    assert shop.machine_names == ("S1 M1", "S1 M2", "S2 M1", "S3 M1", "S3 M2", "S3 M3")
    assert shop.stages == ("S1", "S1", "S2", "S3", "S3", "S3") and "3 stages" in notes
    assert shop.times[1] == (18, 18, 27, 35, 35, 35) and sum(shop.no_idle) == 3


def test_only_exact_and_small_counts_make_a_hybrid_shop(read):
    jobs = "31 44 12\n18 27 35\n52 16 29\n"
    shop, notes = read(f"4\n3\n3 3 3\n{jobs}")
    assert (shop.jobs, shop.stages) == (4, ()) and "cut short" in notes
    cut_short = "3\n4\n3 3 3 3\n31 44 12 90\n18 27 35 61\n"
    with pytest.raises(
        InputError, match=r"row 3: .* 3 jobs are announced and 2 found.* --keep-all"
    ):
        read(cut_short)
    assert read(cut_short, keep_all=True)[0].times[0] == (3, 3, 3, 3)
    for first_row in ("1 2 3", "12 30 8"):
        with pytest.raises(InputError, match="3 jobs announced, 4 found"):
            read(f"3 3\n{first_row}\n{jobs}")


SHEET = [[None, "X", "Y", "Z"], *([job, 1, 1, 1] for job in "XYZ")]
FAULTS = [
    (book(("Press", "Press", "Trim", "Press")), {}, "row 5, column Stage: .* Trim stands between"),
    (book(("Press", None, "Trim", "Kiln")), {}, "row 3, column Stage: Press B has no stage"),
    (book(orders=[HEADER, ["X", *"----"]]), {}, "row 2, column Press A: job X .* no operation"),
    (book(orders=[HEADER, ["X", 1, None, 1, 1]]), {}, "row 2, column Press B: .* type - if"),
    (book(orders=[[*HEADER, "Press"], [*ROWS[0], 1]]), {}, "Orders, row 1, .* both the stage 'Press'"),
    (book(**{"Changeovers Press": SHEET, "Changeovers Press B": SHEET}), {}, "Press B: the sheet Changeovers Press is"),
    (book(), {"stage": "Old=Press B,Trim"}, "--stage 'Old': .* own Stage 'Press'"),
    (TABLE, {"stage": "Press=Press A,Pres B"}, "--stage 'Press': .* did you mean Press B"),
    (TABLE, {"stage": [PRESSES, "Cut=Press B,Trim"]}, "Press B is in the stage 'Press' too"),
    (TABLE, {"stage": "Hot=Press B,Kiln"}, "shop.txt: .* Trim stands between"),
    (TABLE, {"stage": "Press A,Press B"}, "takes a name and its machines"),
    (TABLE, {"stage": "Kiln=Press A,Press B"}, "column 5: both the stage 'Kiln'"),
    (TABLE, {"stage": PRESSES, "overtaking": True}, "cannot go with --stage"),
    (TABLE, {"stage": "Kiln=2"}, "To make several equal machines of Kiln"),
    (TABLE, {"stage": f"{PRESSES} Hot=Kiln"}, "give each stage on its own"),
    (TABLE, {"stages": [2, 2, 1, 3]}, "stages must be a list"),
    (TABLE, {"stages": PRESSES}, "stages must be a list"),
    (TABLE, {"stage": PRESSES, "hours": "Pres=24/7"}, "did you mean Press"),
    (TABLE + "W,-,-,-,-\n", {}, "row 5, .* job W .* no operation"),
    ("1,2,3\n-,-,-\n4,5,6\n", {}, "row 2, .* job 2 .* no operation"),
    (TABLE + "Machines,2,1,1,3\n", {"stage": PRESSES}, "row 5: .* parallel machines"),
    (",Press,,Trim,Kiln\n" + TABLE, {}, f'row 1: .* use --stage "{PRESSES}"; if it passes them all'),
    (",Presses,Presses,Trim,Kiln\n" + TABLE, {}, "'Presses' stands above Press A, Press B"),
    (",Stage 1,,Stage 2\nJob,M1,M2,M3\nA,31,44,95\nB,20,27,80\n", {}, '"Stage 1=M1,M2"'),
    (document(stages={"Press": [1, 2]}), {}, "parallel machines"),
    (document(format_version=4, stages={"Press": 2, "Kiln": 2}), {}, "parallel machines"),
    (document(stages=STAGES[:3]), {}, "stages: 3 names for 4 machines"),
    (document(stages=["A", "B", "A", "C"]), {}, "stages, entry 3: .* Press B stands between"),
    (long(["job", "machine", "time"]), {"overtaking": True}, f'use --stage "{PRESSES}"'),
    ("job,machine,time\nA,X,1\nA,Y,2\nB,Y,3\nB,X,4\n", {"overtaking": True}, "job shop"),
]  # fmt: skip


@pytest.mark.parametrize(("content", "hints", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_named_with_its_place(read, content, hints, message):
    with pytest.raises(InputError, match=message):
        read(content, **hints)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_table_that_is_written_keeps_the_stages(tmp_path, suffix):
    path = tmp_path / f"shop{suffix}"
    idle_machine = [(time, None, 1, 2) for time in (3, 4, 5)]
    for times, stages in (
        (TIMES, STAGES),
        (TIMES, ()),
        ([(1, 2, 3, 4)] * 3, NAMES),
        (idle_machine, STAGES),
    ):
        shop = Instance(times=times, machine_names=NAMES, stages=stages, due=(5, None, 7))
        noidle.write(shop, path)
        assert noidle.read(path) == shop
    with pytest.raises(InputError, match="cannot say the shop's stages"):
        noidle.write(Instance(times=[[1, 2]], stages=["2", "2"]), path)


@pytest.mark.slow
def test_the_flags_of_the_command(cli, tmp_path):
    (tmp_path / "shop.csv").write_text("Job,P1,P2,Kiln\nA,4,4,1\nB,4,4,1\n")
    arguments = ("check", "shop.csv", "--no-idle", "none", "--sequence", "A,B", "--json")
    for flags, makespan in ((["--stage", "Press=P1,P2"], 6), (["--overtaking"], 13)):
        answer = json.loads(cli(*arguments, *flags).stdout)
        assert (answer["makespan"], answer["queues"]["Kiln"]) == (makespan, ["A", "B"])


@truth.needs_data
def test_the_pottery_with_three_presses():
    typed = noidle.read(truth.DATA / "inputs/stages.xlsx")
    stored = noidle.read(truth.DATA / "instances/works/stages_40_1.json")
    assert (typed.fingerprint, typed.due, typed.stages) == (
        stored.fingerprint,
        stored.due,
        stored.stages,
    )


def test_a_size_without_jobs_is_no_hybrid_file(read):
    shop, _ = read("0 5\n")
    assert shop.times == ((0, 5),)
