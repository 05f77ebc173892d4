"""Other numbers around the times of a text file, and the formats of other tools."""

import json
import random

import numpy as np
import pytest

import noidle
import truth
from noidle import InputError

TIMES = ((12, 30, 8), (25, 14, 19), (7, 22, 27), (18, 9, 11))
ROWS = [" ".join(map(str, job)) + "\n" for job in TIMES]
BY_JOB, BY_MACHINE = "".join(ROWS), "12 25 7 18\n30 14 22 9\n8 19 27 11\n"
PAIRS = "0 12 1 30 2 8\n0 25 1 14 2 19\n0 7 1 22 2 27\n0 18 1 9 2 11\n"
DUE = "140 95 210 160\n"
SET_UPS = "0 6 4 2\n4 0 7 5\n7 5 0 1\n3 1 6 0\n"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("4  3\n2\n" + "".join(f"\t{row}\n" for row in PAIRS.replace(" ", "\t").splitlines()), "1 row"),
        ("4 3\n777\n" + PAIRS, "1 row of other numbers"),
        ("4\n3\n" + DUE + BY_JOB, "row 3"),
        ("4 3\n" + DUE + BY_MACHINE, "row 2"),
        ("4 3\n" + BY_MACHINE + DUE, "row 5"),
        ("4 3\n" + DUE.replace(" ", "\n") + BY_JOB, "row 2"),
        ("4 3\n" + "".join(f"{row}{100 + at}\n" for at, row in enumerate(ROWS)), "row 3"),
        ("4 3\n" + "".join(f"{row[:-1]} {150 + at}\n" for at, row in enumerate(ROWS)), "column 4"),
        ("4\n3\n999\n" + "".join(f"{at}\n{90 + at}\n{row}" for at, row in enumerate(ROWS)), "9 rows"),
        ("4 3\nsetup times:\n" + "1 2 3\n" * 4 + "processing times:\n" + BY_JOB, "set-up times"),
        ("4 3\n" + BY_JOB + "\n" + SET_UPS * 2, "set-up times (it seems)"),
        ("machine time machine time machine time\n" + PAIRS, "pairs"),
        ("M,T,M,T,M,T\n" + PAIRS.replace(" ", ","), "pairs"),
        ("".join(f"J{at} {row}\n" for at, row in enumerate(PAIRS.splitlines())), "pairs"),
        ("n = 4;\nm = 3;\np = [[12, 30, 8], [25, 14, 19],\n [7, 22, 27], [18, 9, 11]];", "OPL"),
        ("n_jobs = 4;\nd = [| 12,25,7,18 | 30,14,22,9 | 8,19,27,11 |];\ndue = [1,2,3,4];", "OPL"),
        ("param n := 4;\nparam p: 1 2 3 :=\n" + "".join(f"{j + 1} {r}" for j, r in enumerate(ROWS)) + ";", "AMPL"),
        ("Table t(m,j)\n j1 j2 j3 j4\n" + "".join(f"m{k} {r}\n" for k, r in enumerate(BY_MACHINE.splitlines())), "GAMS"),
        (json.dumps({"n_jobs": 4, "p": list(zip(*TIMES, strict=True))}), "one machine a row"),
        (json.dumps({"processing_times": TIMES, "setups": [[1, 2]] * 2}), "setups"),
        (json.dumps([{"job": n, "times": job, "qty": 5} for n, job in zip("ABCD", TIMES, strict=True)]), "qty"),
    ],
)  # fmt: skip
def test_the_times_are_found_and_the_rest_is_said(read, text, said):
    shop, notes = read(text)
    assert shop.times == TIMES and said in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4 3\n2 2 3\n" + BY_MACHINE, "parallel machines"),
        ("4 3\n" + BY_MACHINE + "9 30 4 17\n", "3 machines announced, 4 found"),
        ("4 3\n" + BY_JOB.replace("\n", " 15\n"), "does not recognise"),
        ("2 3\n0 5 1 7 0 4\n0 6 1 3 0 9\n", "repeated visits"),
        ("nJobs = 5;\np = [[1, 2], [3, 4], [5, 6]];", "against the size"),
        ("a = [[1, 2], [3, 4]];\nb = [[5, 6], [7, 8]];", "several matrices"),
        ("Table t(a,b)\n x y z\nsaw 1 5 3\noil 4 9 6;", "GAMS.*--rows jobs or --rows machines"),
        ("param p :=\n1 1 14\n1 2 27\n2 1 31\n2 2 6;", "AMPL.*no plain matrix"),
        ('<?xml version="1.0"?>\n<shop>1 2 3</shop>', "XML"),
        ('{"a": [[1, 2]], "b": [[3, 4]]}', "several keys could: a, b"),
        ('{"jobs": 3, "machines": 3, "matrix": [[1, 2], [3, 4]]}', "do not fit"),
    ],
)
def test_refusals_say_what_it_is(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.slow
def test_random_extras_never_give_another_shop(read):
    rng, refused = random.Random(7), 0
    for shop in truth.random_shops(7, 500, (2, 9), (2, 6)):
        n, m = shop.jobs, shop.machines
        pairs = [[cell for pair in enumerate(job) for cell in pair] for job in shop.times]
        body = rng.choice([shop.times, pairs] + [shop.matrix.tolist()] * (n != m))
        due = [rng.randint(1000, 2000) for _ in range(n)]
        extra = rng.choice([[due], [[date] for date in due], [[777]], [["due dates:"], due]])
        blocks = rng.choice([[extra, body], [body, extra]])
        text = f"jobs {n} machines {m}\n" + "".join(
            " ".join(map(str, row)) + "\n" for block in blocks for row in block
        )
        try:
            assert read(text)[0].times == shop.times, text
        except InputError:
            refused += 1
    assert refused < 25


MATRICES = [
    [[0 if i == k else (r + 2 * i + k) % 5 for k in range(4)] for i in range(4)] for r in range(3)
]


@pytest.mark.parametrize("authors", [False, True])
@pytest.mark.parametrize(("jobs", "machines"), [(4, 4), (6, 3), (3, 6), (5, 2)])
def test_set_ups_as_wide_as_the_times_or_their_pairs(read, authors, jobs, machines):
    shop = noidle.generate(jobs, machines, seed=77, setups=49)
    rows = [
        [n for r, time in enumerate(job) for n in (r, time)[not authors :]] for job in shop.times
    ]
    rows = [[jobs, machines], *rows, *[["SSD"]] * authors]
    for machine, own in enumerate(shop.setups):
        rows += [*[[f"M{machine}"]] * authors, *own.times]
    found, _ = read("".join("\t".join(map(str, row)) + "\n" for row in rows))
    assert found.fingerprint == shop.fingerprint


@truth.needs_data
@pytest.mark.slow
def test_every_file_of_the_set_up_benchmark(read):
    for path in (truth.DATA / "instances/setups").glob("*.txt"):
        shop, _ = read(text := path.read_text())
        rows = [*shop.times, *(row for own in shop.setups for row in own.times)]
        assert [str(number) for row in rows for number in row] == text.split()[2:], path


@pytest.mark.parametrize("authors", [False, True])
def test_both_layouts_of_the_set_up_benchmark(read, authors):
    blocks = ["".join(" ".join(map(str, row)) + "\n" for row in matrix) for matrix in MATRICES]
    times = [[12, 30, 8], [25, 14, 19], [7, 22, 27], [18, 9, 11]]
    rows = (" ".join(f"{r} " * authors + str(t) for r, t in enumerate(job)) for job in times)
    text = "4 3\n" + "\n".join(rows) + "\n" + "SSD\n" * authors
    text += "".join(f"M{r}\n" * authors + block for r, block in enumerate(blocks))
    text += "Reldue\n" * authors + "-1 90 -1 -1\n" * 4 * authors
    shop, notes = read(text)
    assert [
        np.array(own.times).tolist() for own in shop.setups
    ] == MATRICES and "--no-setups" in notes
    assert (shop.matrix.T.tolist(), shop.due) == (times, (90,) * 4 * authors)
    assert read(text, machines="M3,M1")[0].setups == shop.setups[::-2]
    assert read(text, no_setups=True)[0].setups == ()
