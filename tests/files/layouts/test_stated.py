"""What a file states, by its header, a caption or flags, wins over a guess."""

import pytest

from noidle import InputError

TIMES = ((31, 44, 12), (18, 27, 35), (52, 16, 29), (23, 48, 17))
BARE = "31 44 12\n18 27 35\n52 16 29\n23 48 17\n"
TURNED = "31 18 52 23\n44 27 16 48\n12 35 29 17\n"
BODY = "A,31,44,12\nB,18,27,35\nC,52,16,29\nD,23,48,17\n"
TABLE = "Order,Saw,Plane,Oil\n" + BODY
PAIRS = "4 3\n" + "".join(f"0 {a} 1 {b} 2 {c}\n" for a, b, c in TIMES)
SETUPS, DUE = "0 1 2 3\n" * 12, (100, 120, 130, 140)


def beside(header, *cells):
    rows = zip(BODY.splitlines(), cells, strict=True)
    return header + "\n" + "".join(f"{row},{more}\n" for row, more in rows)


def long(header, line):
    steps = (
        (job, step, time)
        for job, row in zip("ABCD", TIMES, strict=True)
        for step, time in enumerate(row, 1)
    )
    return header + "\n" + "".join(line.format(*step) + "\n" for step in steps)


@pytest.mark.parametrize(
    "text",
    [
        PAIRS + "NOIDLE\n1\n0 1 0\n",
        PAIRS.replace(" ", "\t") + "NOIDLE\n0 1 0\n",
        "4 3\n" + BARE + "no-idle: 0 1 0\n",
        TABLE + "No-idle,no,yes,no\n",
        TABLE.replace("\n", "\nNo idle,,x,\n", 1),
        "Machine,No-idle,A,B,C,D\nSaw,0,31,18,52,23\nKiln,1,44,27,16,48\nOil,0,12,35,29,17\n",
    ],
)
def test_no_idle_flags(read, text):
    shop, notes = read(text)
    assert (shop.times, shop.no_idle) == (TIMES, (False, True, False)) and "--no-idle all" in notes
    assert read(text, machines="2,3" if text[0] == "4" else shop.machine_names[1:])[0].no_idle == (
        True,
        False,
    )


def test_faulty_flags_are_no_job(read):
    with pytest.raises(InputError, match="row 6: no-idle flags are 1 or 0"):
        read(TABLE + "No-idle,0,2,0\n")


def test_no_caption_makes_a_remark_the_shop_or_jobs_a_remark(read):
    assert read(f"Delivery dates\n{TABLE}\nRemarks\nshifts,2\n")[0].times == TIMES
    with pytest.raises(InputError, match="row 6, column Saw"):
        read(beside("Order,Saw,Plane,Oil,Qty", 1, 2, 3, 4) + "Rush\nE,5,6,7,\n")


def test_each_shop_of_a_file_has_its_own_flags(read):
    shops, _ = read(f"{PAIRS}NOIDLE\n1\n1 1 0\n{PAIRS}NOIDLE\n1\n0 0 1\n")
    assert [shop.no_idle for shop in shops] == [(True, True, False), (False, False, True)]
    with pytest.raises(InputError, match="1 line of no-idle flags for 2 shops"):
        read(f"{PAIRS}{PAIRS}NOIDLE\n1\n0 0 1\n")


@pytest.mark.parametrize(
    ("text", "due"),
    [
        (f"Processing time:\n{BARE}\nSetup time:\n{SETUPS}\nDue dates:\n100\n120\n130\n140\n", DUE),
        (f"Due dates\n100 120 130 140\nProcessing times\n{TURNED}", DUE),
        (f"{BARE}Sequence-dependent setup times\n{SETUPS}", ()),
        (f"Processing times:\n{BARE}Transport:\n{SETUPS}", ()),
        (f"Processing times\n{TABLE}\nSetup times\n{TABLE.replace('1', '9')}", ()),
        (f"4 3\n{BARE}Due: 100 120 130 140\n", DUE),
        # Small set-ups may use every machine's number, and are no routes.
        (f"4 3\n{BARE}SSD\n" + "0 1 2 2\n1 0 2 1\n" * 6, ()),
    ],
)
def test_captions(read, text, due):
    shop, notes = read(text)
    assert (shop.times, shop.due) == (TIMES, due) and notes


@pytest.mark.parametrize(
    "text",
    [
        beside("Job,Saw,Plane,Oil,r_j,w_j", "0,1", "3,2", "4,1", "9,3"),
        beside("Job,Saw,Plane,Oil,r,w", "0,1", "3,2", "4,1", "9,3"),
        beside("Job,M1,M2,M3,Bonus", 5, 6, 7, 8),
        ",job,M1,M2,M3\n"
        + "".join(f"{at},{at + 1}{row[1:]}\n" for at, row in enumerate(BODY.split())),
        "Unnamed: 0,job,M1,M2,M3\n"
        + "".join(f"{at},{row}\n" for at, row in enumerate(BODY.split())),
        TABLE + "Setup time per batch,1,2,3\nCapacity,480,,480\n",
        long("Job_Type,Sequence_Order,Machine_ID,Process_Time", "{0},{1},M{1},{2}"),
        long("Step order,Product type,Machine,Time", "{1},{0},M{1},{2}"),
    ],
)
def test_what_is_no_job_or_machine(read, text):
    assert read(text)[0].times == TIMES


@pytest.mark.parametrize("last", ["Kiln,Gauging", "Deburring,Gauging"])
def test_a_machine_needs_no_number_where_another_has_none(read, last):
    shop, notes = read(beside(f"Part,Op 10,Op 20,Op 30,{last}", "20,9", "6,47", "41,6", "10,48"))
    assert shop.machines == 5 and "Gauging (not numbered" in notes.partition("Doubtful")[2]


def test_the_flag_for_machines_keeps_the_names_and_a_wide_table(read):
    numbers = ("7300412", "7309950", "7301177", "7300031")
    rows = (
        f"{number},8100020017000{row[1:]}\n"
        for number, row in zip(numbers, BODY.split(), strict=True)
    )
    text = "Prod. Order,Material,Saw,Plane,Oil\n" + "".join(rows)
    assert read(text, machines="Saw,Plane,Oil")[0].job_names == numbers
    shop, _ = read("job_id,p_j,r_j,m_j\n1,31,0,0.0\n2,18,60,0.0\n", machines="p_j", release="r_j")
    assert (shop.times, shop.release) == (((31,), (18,)), (0, 60))


def test_numbered_machines_of_several_stages_may_be_parallel(read):
    text = "job,machine,time\n" + "".join(
        f"{job},{stage}-{n},5\n" for job in "AB" for stage in ("Melt", "Ladle") for n in (1, 2)
    )
    assert "perhaps parallel" in read(text)[1]
    with pytest.raises(InputError, match="Ladle-1, Ladle-2 seem to be parallel"):
        read(text + "C,Melt-1,5\nC,Melt-2,5\n")


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *(("1h 31min", 91), ("1 h 31 min", 91), ("1h31", 91), ("2 Std. 5 Min.", 125)),
        *(("1d 2h", 1560), ("0 days 02:31:00", 151), ("1 days 02:44:00", 1604)),
        *(('"1 day, 2:00:00"', 1560), ("1.02:00:00", 1560), ("PT30H", 1800), ("P1DT1.5H", 1530)),
    ],
)
def test_durations_in_parts(read, cell, minutes):
    shop, notes = read(f"Order,Saw,Oil\nA,{cell},{cell}\nB,{cell},0:05\n")
    assert (shop.times, notes) == (((minutes, minutes), (minutes, 5)), "")


@pytest.mark.parametrize(
    "cell", ["31min 1h", "1h 2h", "P1M", "1h 31kg", "1 1/2", "-1 days +22:00:00"]
)
def test_the_headers_separator_holds_where_no_cell_is_a_time(read, cell):
    with pytest.raises(InputError, match=r"no processing times found|row 2, column Saw"):
        read(f"Order,Saw,Oil\nA,{cell},{cell}\nB,{cell},{cell}\n")


NUMBERED_PAIRS = "job no unit len unit len unit len\n--- --- ---\n" + "".join(
    f"{job} {row}\n" for job, row in enumerate(PAIRS.splitlines()[1:])
)


@pytest.mark.parametrize(
    "text",
    [
        "step 0 step 1 step 2\n" + NUMBERED_PAIRS,
        "Flow shop\nversion 2\n" + NUMBERED_PAIRS,
        "Line 2 of plant 7\nTimes of all orders\n" + BARE,
        "Plan for 2027\nWeek 3\nOrder no Saw Plane Oil\n" + BODY.replace(",", " "),
    ],
)
def test_a_heading_with_numbers_is_not_the_table(read, text):
    assert read(text)[0].times == TIMES
