"""Files that look like a shop's times and are something else, and what is then said."""

import json
import re

import pytest

from noidle import InputError

TIMES = ((31, 44, 12), (18, 27, 35), (52, 16, 29), (23, 48, 17))
BARE = "31 44 12\n18 27 35\n52 16 29\n23 48 17\n"
TURNED = "31 18 52 23\n44 27 16 48\n12 35 29 17\n"
SQUARE = "31 44 12\n18 27 35\n52 16 29\n"
PAIRS = "".join(f"0 {a} 1 {b} 2 {c}\n" for a, b, c in TIMES)
HEADER, BODY = "Order,Saw,Plane,Oil\n", "A,31,44,12\nB,18,27,35\nC,52,16,29\nD,23,48,17\n"
TABLE = HEADER + BODY
TAGS = "[JOBS=4][MACHINES=3][PT=31,18,52,23;44,27,16,48;12,35,29,17]"
UNRECOGNISED = "does not recognise this layout"


def long(header, *more, machines=("Saw", "Plane", "Oil")):
    """`more` are a further column's cells, one a machine."""
    lines = (
        ",".join([job, machine, str(time), *more[at : at + 1]])
        for job, row in zip("ABCD", TIMES, strict=True)
        for at, (machine, time) in enumerate(zip(machines, row, strict=True))
    )
    return "\n".join([header, *lines])


def by_machine(heading, *cells):
    rows = zip(("Saw", "Plane", "Oil"), cells, TURNED.splitlines(), strict=True)
    lines = (",".join([name, str(cell), *times.split()]) for name, cell, times in rows)
    return "\n".join([f"Stage,{heading},A,B,C,D", *lines])


def pairs_of(header, names, to_itself=True, front=""):
    lines = (
        f"{front}{one},{other},{0 if one == other else 3 + i + 2 * k}"
        for i, one in enumerate(names)
        for k, other in enumerate(names)
        if to_itself or one != other
    )
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    "text",
    [
        # Counts without a label
        "3 3\nsome text\n2 2 2\n" + SQUARE,
        "3 3\n" + SQUARE + "2 2 1\n",
        "4 3\n2 1 3\n" + PAIRS,
        "4 3\n2\n1\n2\n" + BARE,
        "4 3\n" + PAIRS + "2 2 3\n",
        "4 3\n" + TURNED + "2 2 3\n",
        "4 5\n2 1 2\n" + BARE.replace("\n", " 15 9\n"),
        # In the size line
        "4 3 2 1 2\n" + BARE,
        "4 3 2 1 2\n" + PAIRS,
        "4 6 3\n" + PAIRS,
        "HFS\n4 7 3\n" + PAIRS + "RELDUE\n" + "-1 120 2 3\n" * 4,
        "4 6\n" + PAIRS,
        "4 5 2\n31 44\n18 27\n52 16\n23 48\n",
        "jobs: 4\nstages: 3\nmachines: 6\n" + BARE,
        "jobs=4 stages=3 machines=6\n" + BARE,
        # With a label
        "4 3\n" + BARE + "Machines at each stage: 1 2 3\n",
        "Machines per stage: 2\n" + BARE,
        "# machines per stage: 2 1 3\n" + BARE,
        *(HEADER + f"{label},2,1,3\n" + BODY for label in ("Number of machines", "Machines")),
        *(TABLE + f"{label},1,2,3\n" for label in ("# machines", "Anzahl Maschinen", "Parallel")),
        *(TABLE + f"{label},2,2,12\n" for label in ("Machine count", "Nº de máquinas")),
        "No. of machines,2,1,3\n" + TABLE,
        HEADER + "Stage,2,1,2\n" + BODY,
        HEADER + "Count,2,1,3\n" + BODY,
        by_machine("Count", 2, 1, 2),
        TABLE + "\nStage,Machines\nSaw,2\nPlane,1\nOil,2\n",
        by_machine("Machines", 2, 1, 2),
        by_machine("Number of machines", 1, 2, 3),
        long("job,stage,time,machines", "2", "1", "2"),
        TABLE.replace("Saw", "Saw (2 machines)"),
        long("job,stage,time,machine", "1", "2", "1", machines=("Cut", "Cut", "Finish")),
        "Order,Stage,Machine,Saw,Oil\nA,Cut,X,1,2\nB,Cut,Y,3,4\n",
        *(
            HEADER + f"{label},2,1,3\n" + BODY
            for label in ("Ovens", "Capacity (machines)", "机器数量")
        ),
        "Stage,1,2,3\nMachines,2,1,3\n" + BODY,
        "4 3 6\n2 2 2\n" + BARE,
        # Keys
        TAGS + "[M_EST=2,2,3]",
        TAGS + "[EST=2][M_EST=2,1]",
        TAGS + "[GROUPS=1,2]",
        TAGS + "[MACHINES_PER_STAGE=2,2,3]",
        TAGS + "[STAGES=2]",
        json.dumps({"times": TIMES, "machines_per_stage": [2, 1, 3]}),
        json.dumps({"format_version": 3, "times": TIMES, "stages": ["Cut", "Cut", "Oil"]}),
        json.dumps({"times": TIMES, "stages": [1, 1, 2]}),
        json.dumps({"format_version": 4, "times": TIMES, "stages": [2, 2, 3]}),
        json.dumps({"p": TIMES, "machines": [2, 2, 3]}),
        json.dumps({"p": TIMES, "n_stages": 3, "n_machines": 6}),
        json.dumps({"times": TIMES, "stages": [{"id": k, "machines": k} for k in (1, 2, 2)]}),
        json.dumps({"times": TIMES, "stages": [["S1", "S2"], ["P"], ["O1", "O2"]]}),
        f"nbJobs = 4;\nnbMachines = [2, 1, 2];\np = {json.dumps(TIMES)};",
    ],
)
def test_parallel_machines_are_not_solved_in_series(read, text):
    with pytest.raises(InputError, match="parallel machines"):
        read(text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER + "Number of machines,1,1,1\n" + BODY, "'Number of machines' is no order"),
        (TABLE + "Machine no.,7,3,9\n", "'Machine no.' is no order"),
        (TABLE + "Stage,1,2,3\n", "'Stage' is no order"),
        (TABLE + "Pieces per hour,70,30,90\n", "'Pieces per hour' is no order"),
        (by_machine("Machines", 1, 1, 1), "Machines (no job's name)"),
        ("Stage 1 31 18 52 23\nStage 2 44 27 16 48\nStage 3 12 35 29 17\n", ""),
        ("Machines\n" + BARE, ""),
        ("Machines\nJob,1,2,3\n" + BODY, ""),
        ("Machines: 3\nStages: 3\nJobs: 4\n" + TABLE, ""),
        ("4 3\n" + BARE + "Buffers\n2 2 3\n", "Buffers"),
        ("4 3\n1 2 3\n" + PAIRS, "ignored"),
        (TAGS + "[W=1,2,1,1]", "W"),
        (TABLE.replace("Saw", "Saw (x2)"), "perhaps parallel"),
        (long("job,machines,time", machines="123"), ""),
        (long("job,machine,time,stage", "Cut", "Shape", "Finish"), "stage"),
        (f"Mon\n{TABLE}\nMatrix\nFrom/to,Ash,Elm\nAsh,0,5\nElm,7,0\n", "'Matrix' holds no times"),
        (long("job,machine,Zeit / min"), ""),
        (HEADER + "Capacity,2,1,3\n" + BODY, "parallel machines"),
        (json.dumps({"p": TIMES, "machine_speed": [2, 2, 3]}), "machine_speed"),
        ("Capacity 400 pcs/h\n" + TABLE, "is above the table"),
        (TABLE.replace("Saw", "Saw / min"), ""),
        (long("job,variable,value"), "the time under 'value'"),
        (long("job,machine,throughput"), "the time under 'throughput'"),
        (long("job,machine,time,output_per_hour", "5", "6", "7"), "output_per_hour"),
    ],
)  # fmt: skip
def test_what_only_resembles_that_is_read(read, text, said):
    shop, notes = read(text)
    assert shop.times == TIMES and said in notes


def test_weights_may_add_up_to_the_machines(read):
    shop, _ = read(json.dumps({"n": 2, "jobs": 2, "p": TIMES[:2], "w": [1, 2]}), weight="w")
    assert shop.weights == (1, 2)


@pytest.mark.parametrize("label", ["Koneita", "Workers"])
def test_a_row_of_small_counts_in_unknown_words_gets_a_note(read, label):
    shop, notes = read(f"{HEADER}{label},2,1,3\n{BODY}")
    assert shop.jobs == 5 and label in notes and "parallel machines" in notes


@pytest.mark.parametrize("name", ["M", "Cell", "Machine frame"])
def test_an_order_may_be_small_and_have_such_a_name(read, name):
    assert read("Stage 1 3 3\nStage 2 2 4\n")[0].times == ((3, 2), (3, 4))
    shop, notes = read(f"{HEADER}A,3,4,2\nB,1,5,2\nC,4,4,1\n{name},2,2,3\n")
    assert (shop.job_names[-1], notes) == (name, "")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        *(
            (long(f"product_id,machine_id,{heading}"), heading)
            for heading in (
                *("rate_units_per_hour", "output per hour", "PartsPerMinute", "Stück pro Stunde"),
                *(
                    "pcs/h",
                    "Rate (kg/h)",
                    "hourly_output",
                    "speed",
                    "cost",
                    "tonnes/h",
                    "run rate",
                    "setup_time",
                    "qty",
                ),
            )
        ),
        (long("job,machine,rate_per_hour,qty", "5", "5", "5"), "rate_per_hour"),
        (long("job,machine,time,unit", *["pcs/h"] * 3), "pcs/h"),
        ("Order,Saw per hour,Plane pcs/h,oil_units_per_min\n" + BODY, "Saw per hour"),
        ("Order,Saw t/h,Plane m2/h,Oil l/min\n" + BODY, "Saw t/h"),
        (long("product machine units per hour").replace(",", " "), "units per hour"),
        ("Pieces per hour\n" + TABLE, "Pieces per hour"),
        (TABLE.replace("Order", "Product (pcs/h)"), "pcs/h"),
        ("Setup times\n" + TABLE, "Setup times"),
    ],
)
def test_a_header_may_say_that_these_are_no_times(read, text, named):
    with pytest.raises(InputError, match=f"{re.escape(named)}.*{UNRECOGNISED}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        pairs_of("from_job,to_job,setup_time", "012"),
        pairs_of("job_i,job_j,time", "12"),
        pairs_of("i,j,s", "1234", to_itself=False),
        pairs_of("", "ABC").strip(),
        pairs_of("Edellinen,Seuraava,Aika", "ABC"),
        pairs_of("machine,prev_job,next_job,time", "123", front="M1,"),
        "From,To,Minutes\nWhite,Black,30\nBlack,White,45\nRed,White,20\n",
        "Job,A,B,C\nA,0,3,4\nB,5,0,6\nC,7,8,0\n",
        ",A,B,C\nB,5,-,6\nA,-,3,4\nC,7,8,-\n",
        "From \\ to,Ash,Elm\nAsh,5,30\nElm,45,5\n",
    ],
)
def test_set_ups_alone_are_no_shop(read, text):
    with pytest.raises(InputError, match=f"set-up times.*{UNRECOGNISED}"):
        read(text)


def test_a_shop_may_resemble_set_ups(read):
    square = ((0, 3, 4), (5, 0, 6), (7, 8, 0))
    assert read("Job,A,B,C\nA,0,3,4\nB,5,0,6\nC,7,8,0\n", rows="jobs")[0].times == square
    for text in ("0 3 4\n5 0 6\n7 8 0\n", "3 3\n0 3 4\n5 0 6\n7 8 0\n"):
        shop, notes = read(text)
        assert shop.times == square and "set-up times" in notes
    assert read("Job,A,B,C\nA,1,3,4\nB,5,2,6\nC,7,8,9\n")[1] == ""
    assert read(pairs_of("job,machine,time", "123"))[0].times[0] == (0, 5, 7)


@pytest.mark.parametrize(
    "text",
    [
        "Dear all,\nhere is the plan.\n",
        "3 4\n2 2 1 5 3 7 1 2 4\n3 1 2 6 2 1 3 4 8 1 4 2\n1 1 3 9\n",
        "3 4 1.5\n2 2 1 5 3 7 1 2 4\n3 1 2 6 2 1 3 4 8 1 4 2\n1 1 3 9\n",
        "job A\nsaw 5 plane 7\noil 3\njob B\nsaw 4\nplane 2 oil 9\n",
        "what,where,begin,lot\n" + "".join(f"{j},{m},{m}0,4\n" for j in "AB" for m in "123"),
        "Order,Qty,Colour\nA,5,red\nB,6,blue\n",
        "5 3\n" + BARE,
        "task,resource,duration\nDig,Ann,5\nPour,Bob,3\nFrame,Cy,9\nDig,Di,2\n",
        "4 3\n" + BARE.replace("\n", " 15 9\n"),
        '{"a": [[1, 2]], "b": [[3, 4]]}',
        '{"status": "optimal", "sequence": [], "fingerprint": "", "orders": [{"job": 1, "x": 5}]}',
        "<shop><job>1 2 3</job></shop>",
    ],
)
def test_one_refusal_shows_a_table_that_is_read(read, text):
    with pytest.raises(InputError, match=UNRECOGNISED) as caught:
        read(text)
    found, _, shown = str(caught.value).partition(UNRECOGNISED)
    assert not re.search("take out|complete it|type 0|give each|put ", found)
    shop, notes = read("\n".join(re.findall(r'"(.*?)"', shown)))
    assert (shop.jobs, shop.machines, notes) == (2, 2, "")


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("Product,Saw,Oil\nServers,31,12\nLaptops,18,35\nPhones,20,22", [31, 12]),
        ("Product,Saw,Oil\nPhones,20,22\nWorkstations,12,31\nLaptops,18,35", [12, 31]),
        (
            "Order,From,To,Saw,Oil\nA,Leeds,York,31,12\nB,York,Hull,18,35\nC,Leeds,Hull,20,9",
            [20, 9],
        ),
    ],
)
def test_an_order_book_that_only_looks_like_other_data_is_read(read, text, times):
    shop, _ = read(text, "shop.csv")
    assert shop.jobs == text.count("\n") and tuple(times) in shop.times
