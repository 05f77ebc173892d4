"""Relighting, overtime and operations that may not pause, by every way in."""

import datetime as dt
import json
import warnings

import numpy as np
import pytest
from typer.testing import CliRunner

import noidle
from books import workbook
from noidle import InputError, Instance
from noidle.cli import app
from noidle.instances.sources import with_options
from noidle.problem.unit import Unit
from noidle.study.spec import read_spec
from noidle_files.toolkit import counted_from

pytestmark = pytest.mark.filterwarnings("ignore::noidle.Note")

FRIDAY = dt.datetime(2027, 3, 12, 6)
SATURDAY = dt.datetime(2027, 3, 13, 6), dt.datetime(2027, 3, 13, 14)
TYPED_SATURDAY = "2027-03-13 06:00..14:00"
BY_DATE = "Date", "From", "To"
HOURS = dt.time(6), dt.time(14)
WEEK = "Mon-Fri 06:00-14:00"
TIMES = [[300, 200, 60], [420, 100, 30]]
NAMES = ["Press", "Kiln", "Packing"]
SHOP = Instance(
    times=TIMES,
    job_names=["A", "B"],
    machine_names=NAMES,
    no_idle=[False, True, False],
    unit=Unit(name="min"),
    start=FRIDAY,
    hours=[WEEK, None, WEEK],
    relight=[None, 1440, None],
    overtime=[[SATURDAY], [], [SATURDAY]],
    may_pause=[False, True, True],
)
LINE = {"no_idle": "Kiln", "start": FRIDAY, "unit": "min", "hours": WEEK}
KEYS = {
    "relight": [None, 1440, None],
    "overtime": [{"from": "2027-03-13 06:00", "to": "2027-03-13 14:00"}],
    "may_pause": [False, True, True],
}
FLAGS = {"relight": "Kiln=24 h", "overtime": TYPED_SATURDAY, "no_pause": "Press"}
TABLE = "Order,Press,Kiln,Packing\nA,300,200,60\nB,420,100,30\n"


def rules(shop):
    return shop.relight, shop.overtime, shop.may_pause


def book(
    relight=(None, "24 h", None),
    may_pause=("no", None, "yes"),
    overtime=(SATURDAY,),
    settings=(),
    headings=("Relight", "May pause"),
    columns=("From", "To", "Machine"),
):
    line = zip(NAMES, ("no", "yes", "no"), (WEEK, None, WEEK), relight, may_pause, strict=True)
    return workbook(
        Line=[["Machine", "No-idle", "Hours", *headings], *line],
        Orders=[
            ["Order", *(f"{name} (min)" for name in NAMES)],
            ["A", *TIMES[0]],
            ["B", *TIMES[1]],
        ],
        Overtime=[columns, *overtime],
        Settings=[["Start", FRIDAY], *settings],
    )


def document(**keys):
    line = LINE | {"start": str(FRIDAY), "hours": [WEEK, None, WEEK], "no_idle": ["Kiln"]}
    fields = {"format_version": 4, "times": TIMES, "machines": NAMES, **line, **KEYS, **keys}
    return json.dumps({key: value for key, value in fields.items() if value is not None})


IN_SETTINGS = [["Relight", "Kiln=24 h"], ["Overtime", TYPED_SATURDAY], ["No pause", "Press"]]
WAYS = {
    "workbook": (book(), {}),
    "unit in the heading": (book((None, 24, "-"), headings=("Relight (h)", "may-pause?")), {}),
    "duration": (book((None, dt.timedelta(days=1), "no"), (False, True, "-")), {}),
    "settings": (book([None] * 3, [None] * 3, (), IN_SETTINGS), {}),
    "a column of days": (book(overtime=[(dt.date(2027, 3, 13), *HOURS)], columns=BY_DATE), {}),
    "a day and its hours": (book(overtime=[("13.3.2027", "06:00-14:00")], columns=BY_DATE), {}),
    "pairs": (TABLE, LINE | FLAGS | {"overtime": [SATURDAY]}),
    "pairs by name": (TABLE, LINE | FLAGS | {"overtime": {"Press,Packing": [SATURDAY]}}),
    "JSON": (document(), {}),
    "JSON without a version": (document(format_version=None), {}),
    "just overtime without a version": (
        document(format_version=None, relight=None, may_pause=None),
        {"relight": "24 h", "no_pause": "Press"},
    ),
    "JSON in words": (document(relight=["", "1 d", None], may_pause=["no", None, 1]), {}),
    "JSON by name": (document(relight={"kiln": "24 h"}, may_pause={"Press": False}), {}),
    "JSON like flags": (document(overtime=[f"Press,Packing={TYPED_SATURDAY}"]), {}),
    "flags": (TABLE, LINE | FLAGS),
    "flags by number": (TABLE, LINE | FLAGS | {"relight": ["2 = 1440"], "no_pause": [1]}),
    "flag without a machine": (TABLE, LINE | FLAGS | {"relight": "24h"}),
    "a name wins": (TABLE, LINE | FLAGS | {"relight": ["kiln=24:00", "3 h"]}),
    "hours with a dash": (TABLE, LINE | FLAGS | {"overtime": "2027-03-13 06:00-14:00"}),
    "hours in short": (TABLE, LINE | FLAGS | {"overtime": "Sat 13.3.2027 6-14"}),
    "one flag a machine": (TABLE, LINE | FLAGS | {"no_pause": [True, False, False]}),
    "keywords as keys": (TABLE, LINE | KEYS),
    "an array": (TABLE, LINE | KEYS | {"may_pause": np.array([False, True, True])}),
    "a dict": (TABLE, LINE | FLAGS | {"relight": {"Kiln": dt.timedelta(days=1), "Press": None}}),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_gives_the_same_shop_without_a_note(read, way):
    content, options = WAYS[way]
    shop, notes = read(content, **options)
    assert (shop.fingerprint, notes) == (SHOP.fingerprint, "")


def test_python_and_the_command_and_a_study_file_take_them(tmp_path):
    bare = noidle.from_times(TIMES, machine_names=NAMES, **LINE)
    assert rules(noidle.from_times(TIMES, machine_names=NAMES, **LINE, **KEYS)) == rules(SHOP)
    assert rules(with_options(bare, **FLAGS)) == rules(SHOP)

    noidle.write(bare, "bare.json")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in FLAGS.items()]
    done = CliRunner().invoke(app, ["check", "bare.json", "--sequence=1,2", "--json", *flags])
    # B waits for Saturday's shift, leaves the kiln at 14:40, and is packed on Monday by 06:30.
    assert json.loads(done.stdout)["makespan"] == 3 * 1440 + 30

    keys = "".join(f'{name} = "{value}"\n' for name, value in FLAGS.items())
    (tmp_path / "study.toml").write_text(keys)
    assert rules(read_spec(tmp_path / "study.toml").instances_of("bare.json")[0]) == rules(SHOP)


SOURCES = {"workbook": book(), "JSON": document(), "instance": SHOP}


@pytest.fixture(params=SOURCES)
def reread(request, read, recwarn):
    """The shop under further options, and the notes."""

    def run(**options):
        source = SOURCES[request.param]
        if not isinstance(source, Instance):
            return read(source, **options)
        shop = with_options(source, **options)
        return shop, "\n".join(str(warning.message) for warning in recwarn)

    return run


def test_finer_ticks_keep_the_rules_and_the_rules_make_ticks_finer(reread):
    assert reread(wait="Press=30 s")[0].relight == (None, 14400, None)
    shop, _ = reread(relight="Kiln=90 s")
    assert (shop.relight, shop.times[0]) == ((None, 15, None), (3000, 2000, 600))
    shop, _ = reread(overtime="Press=2027-03-14 06:00..07:00:30")
    assert shop.relight[1] == 14400 and shop.overtime[0][0] == SATURDAY
    assert shop.open_periods(0)[:, 2].tolist() == [28800, 29405]


def test_machines_take_their_rules_with_them(reread):
    shop, _ = reread(machines="Kiln,Press")
    assert rules(shop) == ((1440, None), ((), (SATURDAY,)), (True, False))
    assert rules(reread(machines="Packing")[0]) == ((), ((SATURDAY,),), ())
    assert rules(reread(machines="Kiln")[0]) == ((1440,), (), ())


def test_flags_take_rules_away(reread):
    shop, notes = reread(relight="Kiln=never", no_pause="none")
    assert (rules(shop), notes) == (((), SHOP.overtime, ()), "")
    assert reread(no_pause="Packing")[0].may_pause == (False, True, False)
    assert reread(no_pause="none,Packing")[0].may_pause == (True, True, False)
    shop, notes = reread(no_idle="none")
    assert shop.relight == () and "the relighting is left out" in notes and "Kiln" in notes
    shop, notes = reread(hours="always")
    assert shop.overtime == () and "the overtime is left out" in notes


def test_flags_can_make_the_rules_impossible(reread):
    with pytest.raises(InputError, match=r"ay.pause.*: Press is no-idle and closes"):
        reread(no_idle="all")
    with pytest.raises(InputError, match=r"ay.pause.*: job .* takes 420 min on Press.* 360"):
        reread(hours="Mon-Fri 6-12")
    with pytest.raises(InputError, match=r"vertime.* lies before the start"):
        reread(start="2027-03-15 06:00")


def test_flags_can_make_the_rules_possible(read):
    night = [(*SATURDAY, "Kiln")]
    assert read(book(overtime=night), hours="Kiln=Mon-Fri 0-24")[0].overtime[1] == (SATURDAY,)
    assert read(book(("1 h", None, None), [None] * 3), no_idle="Press")[0].relight[0] == 60
    short = document(hours=["Mon-Fri 6-12", None, WEEK])
    assert read(short, hours=WEEK)[0].fingerprint == SHOP.fingerprint


SUNDAY_BEFORE = dt.datetime(2027, 3, 7, 6), dt.datetime(2027, 3, 7, 9)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            book(relight=("2 h", None, None)),
            {},
            "sheet Line, row 2, column Relight: Press may idle",
        ),
        (book(relight=(None, "yes", None)), {}, "row 3, column Relight: 'yes' is no time"),
        (book(relight=(None, -4, None)), {}, "row 3, column Relight: the time -4 is negative"),
        (book(may_pause=("maybe", None, None)), {}, "column May pause: 'maybe' is neither"),
        (book(overtime=[SUNDAY_BEFORE]), {}, "sheet Overtime, row 2: the overtime .* lies before"),
        (book(overtime=[SATURDAY, (*SATURDAY, "Kiln")]), {}, "Overtime, row 3: Kiln .* no hours"),
        (book(overtime=[(None, *HOURS)], columns=BY_DATE), {}, "column Date: type a day"),
        (book(relight=(None, "2 shifts", None)), {}, "'2 shifts' is no time; say how long"),
        (book(overtime=[SATURDAY[::-1]]), {}, "row 2, column To: the overtime must end after"),
        (book(overtime=[(*SATURDAY, "Oven")]), {}, "row 2, column Machine: unknown machine"),
        (book(settings=[["Relight", "Press=1 h"]]), {}, "Settings, Relight 'Press': Press may"),
        (book(headings=("Relighting", "May pause")), {}, "did you mean Relight"),
        (document(relight=[60, None, None]), {}, "relight of Press: Press may idle"),
        (document(relight=[1440]), {}, "relight must be a list of 3"),
        (document(relight={"Oven": 5}), {}, "relight: unknown machine 'Oven'"),
        (document(may_pause=NAMES), {}, "may_pause of Press: 'Press' is neither"),
        (document(overtime=[{"from": "2027-03-13"}]), {}, 'overtime, entry 1: it needs "from"'),
        (TABLE, LINE | {"relight": "Press=1 h"}, "--relight 'Press': Press may idle"),
        (TABLE, LINE | {"relight": "Kiln"}, "--relight: 'Kiln' is no time"),
        (TABLE, LINE | {"relight": "Kiln="}, "--relight: the time is missing"),
        (TABLE, {"relight": "24", "no_idle": "none"}, "--relight: every machine may idle"),
        (TABLE, {"relight": "24 h"}, "--relight: this counts h.*--unit"),
        (TABLE, {"overtime": TYPED_SATURDAY}, "--overtime .* need a start"),
        (TABLE, LINE | FLAGS | {"hours": None}, "--overtime .* no machine has any"),
        (TABLE, LINE | {"overtime": "Sat 6-14"}, "overtime needs a date"),
        (TABLE, LINE | {"closed": "2027-03-13 22:00-06:00"}, "give the end its own day"),
        (TABLE, LINE | {"overtime": SATURDAY}, "put the pair into a list"),
        (TABLE, LINE | {"overtime": {"Press": SATURDAY}}, "put the pair into a list"),
        (TABLE, LINE | {"overtime": [SATURDAY[:1]]}, "entry 1: a period is a pair"),
        (TABLE, LINE | {"relight": "kiln 12h"}, "type 'Kiln=12h'"),
        (TABLE, LINE | {"relight": "Kiln=12h,Press=4h"}, "a flag or a row of its own"),
        (TABLE, LINE | {"wait": "Kiln=1h Press=4h"}, "a flag or a row of its own"),
        (TABLE, LINE | {"no_pause": "Oven"}, "--no-pause: there is no machine 'Oven'"),
        (TABLE, LINE | {"no_pause": ""}, "--no-pause: there is no machine ''"),
        (TABLE, LINE | {"no_pause": "all", "closed": "Kiln=2027-03-20"}, "--no-pause: Kiln is no-"),
    ],
    ids=lambda value: value if isinstance(value, str) and value[0] not in "{O" else "",
)
def test_bad_input_names_its_place_and_its_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"overtime": "2027-03-15 07:00..09:00"}, "Press, Packing, as it lies within the weekly"),
        ({"overtime": TYPED_SATURDAY, "closed": "2027-03-13"}, "lies within a closure"),
        (
            {"overtime": "Press=2027-03-15 12:00..16:00", "closed": "2027-03-15 14:00..18:00"},
            "for Press, as the weekly hours and a closure cover it",
        ),
        ({"overtime": "2027-03-13"}, "round the clock"),
        ({"overtime": "2027-03-13 06:00"}, "lasting until midnight"),
        ({"overtime": "2027-03-13 06:00..2027-03-13"}, "lasting until midnight"),
        ({"overtime": "2027-03-13..14:00"}, "beginning at midnight"),
        ({"overtime": "2027-03-17 14:00..2027-03-19 18:00"}, "round the clock, for 52 hours"),
        ({"overtime": "2027-03-13 06:00..2:00"}, "ending on the next day"),
        ({"overtime": f"Press {TYPED_SATURDAY}"}, f"type 'Press={TYPED_SATURDAY}'"),
        ({"closed": SATURDAY}, "two closures, each until midnight"),
        ({"closed": {"Press": KEYS["overtime"][0]}}, "for 'Press' alone"),
        ({"no_pause": "Press,Kiln"}, "work on Kiln never pauses anyway"),
        ({"relight": "Kiln=24"}, "'24' counts min"),
        ({"relight": "Kiln=0"}, "may stand at any time"),
        ({"relight": ["Kiln=2 h", "Kiln=3 h"]}, "'2 h' is left out"),
        ({"hours": "Sat,Sun 6-14"}, "--overtime"),
    ],
)
def test_what_has_no_effect_or_may_be_meant_otherwise_gets_a_note(read, options, note):
    assert note in read(TABLE, **LINE | options)[1]


def test_overtime_that_some_machine_needs_or_that_has_begun_gets_no_note(read):
    hours = [WEEK, "Packing=Mon-Sat 6-14"]
    assert read(TABLE, **LINE | {"hours": hours}, overtime=TYPED_SATURDAY)[1] == ""
    shop, notes = read(book(), start="2027-03-13 10:00")
    assert (shop.open_periods(0)[:, 0].tolist(), notes) == ([0, 240], "")


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (book(may_pause=("x", None, None)), "an empty cell means that work may pause"),
        (book(headings=("Relight", "No pause")), "the one that counts is called May pause"),
        (
            book(may_pause=[None] * 3, settings=[["Relight", "Kiln=48 h"]]),
            "Relight: the cell plays no",
        ),
        (book(may_pause=[None] * 3, settings=[["Relight", "48 h"]]), "Relight: the cell plays no"),
        (book(settings=[["No pause", "none"]]), "row 2, column May pause: the cell plays no part"),
        (document(format_version=3), 'overtime, relight would count with "format_version": 4'),
        ('{"times": [[1, 2]], "overtime": "1.5x"}', "these keys are ignored: overtime"),
    ],
    ids=range(7),
)
def test_what_looks_meant_but_does_not_count_gets_a_note(read, content, note):
    shop, notes = read(content)
    assert shop.may_pause == () and note in notes


def test_a_dash_between_two_times_is_no_time_zone(read):
    shop, notes = read(TABLE, **LINE, closed="2027-03-13 06:00-14:00")
    assert shop.closed[0] == (SATURDAY,) and "from 06:00 to 14:00" in notes


@pytest.mark.parametrize(("hours", "end"), [("22:00-02:00", 2), ("22:00..0:00", 0), ("22-6", 6)])
def test_overtime_goes_through_the_night(read, hours, end):
    shop, notes = read(TABLE, **LINE, overtime=f"2027-03-13 {hours}")
    night = dt.datetime(2027, 3, 13, 22), dt.datetime(2027, 3, 14, end)
    assert (shop.overtime[0], notes) == ((night,), "")


def test_a_closure_may_be_a_pair_but_two_days_are_two_closures(read):
    assert read(TABLE, **LINE, closed=[SATURDAY])[0].closed[0] == (SATURDAY,)
    shop, notes = read(TABLE, **LINE, closed=(dt.datetime(2027, 3, 15), dt.datetime(2027, 3, 18)))
    assert ([end.day for _, end in shop.closed[0]], notes) == ([16, 19], "")


def test_a_column_date_beside_whole_dates_plays_no_part(read):
    shop, notes = read(book(overtime=[(FRIDAY, *SATURDAY)], columns=BY_DATE))
    assert shop.overtime == SHOP.overtime and "'Date' is a column that plays no part" in notes


def test_only_json_holds_the_rules():
    noidle.write(SHOP, "shop.json")
    assert noidle.read("shop.json") == SHOP
    with pytest.raises(InputError, match=r"cannot say the shop's relight; write a .json"):
        noidle.write(Instance(times=TIMES, relight=[5, None, None]), "shop.csv")


def test_another_start_moves_no_date():
    shop = with_options(SHOP, due=["2027-03-13 06:00", None], release=[0, 90])
    moved = counted_from(shop, FRIDAY - dt.timedelta(seconds=30), "plan")
    assert (moved.due, moved.release, moved.relight[1]) == ((14405, None), (0, 905), 14400)
    assert moved.overtime == SHOP.overtime


def test_last_weeks_overtime_counts_from_the_previous_plans_start(read):
    noidle.write(noidle.Schedule(instance=SHOP, order=[0, 1]), "plan.csv")
    monday = "2027-03-15 06:00"
    overtime = [SUNDAY_BEFORE, SATURDAY]
    shop, notes = read(book(overtime=overtime), start=monday, previous="plan.csv", now=monday)
    assert (shop.start, shop.overtime) == (FRIDAY, SHOP.overtime)
    assert shop.past[0].starts == (0, 1440) and "before the plan's start" in notes


def test_overtime_that_straddles_the_start_does_not_move_it():
    rules = {"no_idle": "none", "unit": "h", "start": "2027-03-08 06:00", "hours": "Mon-Fri 6-14"}
    rules["overtime"] = "2027-03-08 04:00..16:00"
    noidle.write(noidle.solve([[9]], **rules), "plan.csv")
    with warnings.catch_warnings():
        warnings.simplefilter("error", noidle.Note)
        again = noidle.from_times([[9]], **rules, previous="plan.csv", now="2027-03-08 07:00")
    assert again.past[0].ends == (9,)
