"""Every cell is used, or a note names it, or the file is refused."""

import copy
import csv
import json
import random
import resource
import shlex

import pytest

import truth
from books import ods, workbook
from noidle import InputError

MACHINES = [
    ["Saw", "Plane", "Oil", "Sand"],
    ["M1", "M2", "M3", "M4"],
    ["Press (min)", "Kiln (min)", "Glaze (min)", "Packing (min)"],
    ["Station 1", "Station 2", "Kiln", "Gauging"],
]
JOBS = [
    ["Stool", "Shelf", "Bench", "Crate", "Frame", "Tray"],
    ["J1", "J2", "J3", "J4", "J5", "J6"],
    ["24101", "24107", "24103", "24110", "24122", "24109"],
]
# Each says that it is no job or machine, so it may not become one in silence.
ROWS = [
    "Setup time",
    "Changeover",
    "Rüstzeit (min)",
    "Capacity",
    "Total",
    "Average",
    "Cooling time",
]
COLUMNS = ["Qty", "Setup", "r_j", "w_j", "Pallets", "Unit price", "Slab (kg)", "Customer no.", "ID"]
CAPTIONS = [
    "Week 12",
    "Times in hours",
    "checked by QA",
    "Second shift",
    "Setup times",
    "Due dates",
]
SPELLINGS = [
    *("{} min", "0:{:02}", "0h {}min", "PT{}M", "0 days 00:{:02}:00", "{}.0", "{}e0", " {} "),
    *("{}*", "~{}", "{}?", "({})", "{}%", "{} kg", "{}-40", "{} 1/2", "#N/A", "n/a", ""),
]


def foreign_row(rng, table):
    label = rng.choice(ROWS)
    cells = [rng.choice([rng.randint(1, 59)] * 5 + [""]) for _ in table[0][1:]]
    table.insert(rng.randint(0, len(table)), [label, *cells])
    return label


def foreign_column(rng, table):
    label, at = rng.choice(COLUMNS), rng.randint(1, len(table[0]))
    for row, cell in zip(table, [label, *rng.sample(range(1, 60), len(table) - 1)], strict=True):
        row.insert(at, cell)
    return label


def caption(rng, table):
    label, at = rng.choice(CAPTIONS), rng.randint(0, len(table))
    block = [rng.choices(range(1, 60), k=6) for _ in range(rng.choice([0, 0, 1, 6, 18]))]
    is_outside_the_table = at in (0, len(table))
    table[at:at] = [[label], *block] if is_outside_the_table else [[label]]
    return label


def spelling(rng, table):
    """In one cell, one column or all."""
    form, rows, columns = rng.choice(SPELLINGS), table[1:], range(1, len(table[0]))
    reach = rng.randrange(3)
    columns = columns if reach == 2 else [rng.choice(columns)]
    for row in rows if reach else [rng.choice(rows)]:
        for column in columns:
            row[column] = form.format(row[column])
    return table[0][columns[0]]


def saved(rng, table):
    kinds = [",", ",", ";", "\t", "ods", "ods"]
    if rng.random() < 0.3:
        kinds.append("xlsx")  # It is rare, as it is slow to write.
    kind = rng.choice(kinds)
    if kind == "ods":
        return ods(table)
    if kind == "xlsx":
        return workbook(S=table)
    return "".join(kind.join(map(str, row)) + "\n" for row in table)


@pytest.mark.parametrize("change", [foreign_row, foreign_column, caption, spelling])
@pytest.mark.parametrize("count", [60, pytest.param(300, marks=pytest.mark.slow)])
def test_never_another_shop_in_silence(read, change, count):
    rng = random.Random(change.__name__)
    same = 0
    for _ in range(count):
        machines = tuple(rng.choice(MACHINES)[: rng.randint(2, 4)])
        jobs = tuple(rng.choice(JOBS)[: rng.randint(3, 6)])
        times = tuple(tuple(rng.randint(1, 59) for _ in machines) for _ in jobs)
        table = [["Order", *machines], *([job, *row] for job, row in zip(jobs, times, strict=True))]
        label = change(rng, table)
        try:
            shop, notes = read(saved(rng, table))
        except InputError:
            continue
        is_same = (shop.times, shop.job_names, shop.machine_names) == (times, jobs, machines)
        if is_same:
            same += 1
        named = label in notes or (label == "Setup times" and "set-up times" in notes)
        assert named or (is_same and change is spelling), (table, notes)
    assert same > count / 5


WORKS = {
    "Line": [
        ["Machine", "No-idle", "Hours", "Changeover by", "Changeover"],
        ["Saw", "no", "Mon-Fri 6-14", "Wood"],
        ["Oil", "yes", None, "Product", 5],
    ],
    "Orders": [
        ["Order", "Product", "Wood", "Saw (min)"],
        *(["A", "Stool", "Ash", 10], ["B", "Shelf", "Elm", 20], ["C", "Stool", "Elm", 30]),
    ],
    "Products": [["Product", "Oil (min)"], ["Stool", 7], ["Shelf", 8]],
    "Changeovers Saw": [["From \\ to", "Ash", "Elm"], ["Ash", 0, 15], ["Elm", 25, 0]],
    "Changeovers Oil": [["From", "To", "Time"], ["Stool", "Shelf", 9]],
    "Closed": [["From", "To"], ["2027-06-08", "2027-06-09"]],
    "Settings": [["Setting", "Value"], ["Start", "2027-06-07 06:00"]],
}
SHEETS = ["Extra hours", "Setups", "Holidays", "Orders (2)", "Read me", "Schichten", "Setups Oil"]
HEADINGS = [*COLUMNS, "Priority", "Status", "Until", "Saw 2", "Max wait", "Total"]


def works_sheet(rng, sheets):
    label = rng.choice(SHEETS)
    sheets[label] = copy.deepcopy(rng.choice(list(WORKS.values())))
    return label


def works_column(rng, sheets):
    table = rng.choice(list(sheets.values()))
    label, at = rng.choice(HEADINGS), rng.choice([0, len(table[0]), len(table[0])])
    cells = rng.choice([range(1, 60), ["high", "low", "done"]])
    for row in table:
        row += [None] * (len(table[0]) - len(row))
    for row, cell in zip(table, [label, *rng.choices(cells, k=len(table) - 1)], strict=True):
        row.insert(at, cell)
    return label


def works_row(rng, sheets):
    table, label = rng.choice(list(sheets.values())), rng.choice(ROWS)
    cells = rng.choices(range(1, 60), k=len(table[0]) - 1)
    table.insert(rng.randint(0, len(table)), [label, *cells])
    return label


def works_caption(rng, sheets):
    table, label = rng.choice(list(sheets.values())), rng.choice(CAPTIONS[2:4] + ROWS[3:])
    table.insert(rng.choice([0, len(table)]), [label])
    return label


def works_corner(rng, sheets):
    label = rng.choice([*CAPTIONS[:1], *CAPTIONS[2:4], *COLUMNS[2:], "To \\ from", "To"])
    sheets["Changeovers Saw"][0][0] = label
    return repr(label)


def test_a_plain_works_gets_no_note(read):
    assert read(workbook(**WORKS), "works.xlsx")[1] == ""


@pytest.mark.parametrize(
    ("change", "rounds"),
    [
        *((one, 8) for one in (works_sheet, works_column, works_row, works_caption, works_corner)),
        *(
            pytest.param(one, 250, marks=pytest.mark.slow)
            for one in (works_sheet, works_column, works_row, works_caption)
        ),
    ],
)
def test_nothing_in_a_works_workbook_is_passed_over(read, change, rounds):
    rng = random.Random(change.__name__)
    accepted = 0
    for _ in range(rounds):
        sheets = copy.deepcopy(WORKS)
        label = change(rng, sheets)
        try:
            _, notes = read(workbook(**sheets), "works.xlsx")
        except InputError as error:
            assert ", sheet " in str(error)
            continue
        accepted += 1
        assert label in notes, (sheets, notes)
    assert accepted >= rounds / 4


def test_a_row_with_every_time_is_a_job_whatever_else_it_lacks(read):
    rng = random.Random(1)
    for _ in range(100):
        machines = rng.choice(MACHINES)[: rng.randint(1, 4)]
        others = rng.sample(COLUMNS[:6], rng.randint(0, 4))
        rows = [[job, *rng.choices(range(1, 60), k=len(others + machines))] for job in JOBS[2]]
        rush = ["RUSH-1", *[""] * len(others), *rng.choices(range(1, 60), k=len(machines))]
        at = rng.choice([0, 3, 6, 6])
        rows[at:at] = [[""]] * rng.randrange(2) + [rush]
        shop, _ = read(saved(rng, [["Order no.", *others, *machines], *rows]))
        assert (shop.job_names[at], list(shop.times[at])) == (rush[0], rush[1 + len(others) :])


def test_notes_come_before_a_refusal(cli, tmp_path):
    (tmp_path / "shop.csv").write_text("Week 12\nJob,Qty,Saw,Oil\nA,5,1,2\nB,6,x3,4\nC,7,5,6\n")
    *notes, error = cli("solve", "shop.csv", code=2).stderr.splitlines()
    assert "'Week 12'" in notes[0] and "Left out: Qty" in notes[1] and "row 4, column Saw" in error


def given_cases():
    path = truth.DATA / "inputs/misread/expected.tsv"
    lines = path.read_text().splitlines() if path.exists() else []
    return list(csv.reader(lines[1:], delimiter="\t", quoting=csv.QUOTE_NONE))


@truth.needs_data
@pytest.mark.slow
@pytest.mark.parametrize("case", given_cases(), ids=lambda case: case[0])
def test_files_that_are_easily_misread(cli, monkeypatch, case):
    name, flags, values, refusal, said, _ = case
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    process = cli.start(
        *("solve", truth.DATA / "inputs/misread" / name, *shlex.split(flags), "--json"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (1 << 30,) * 2),
    )
    out, err = process.communicate()
    if process.returncode == 2:
        assert refusal and refusal in err.splitlines()[-1]
    else:
        assert said in err and (values == "*" or str(json.loads(out)["value"]) in values.split())
