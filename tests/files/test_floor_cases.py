"""The shared table of cases from the floor, through the real command."""

import csv
import json
import shlex

import pytest

import truth

FOLDER = truth.DATA / "inputs/floor"


def given_cases():
    path = FOLDER / "expected.tsv"
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    for case in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE):
        yield pytest.param(case, id=case["file"])


@truth.needs_data
@pytest.mark.slow
@pytest.mark.parametrize("case", list(given_cases()))
def test_the_value_and_the_note_or_the_refusal(cli, case):
    process = cli.start("solve", case["file"], *shlex.split(case["flags"]), "--json", cwd=FOLDER)
    out, err = process.communicate()
    # The file's name, which every message has, must not pass for the word.
    said = err.replace(case["file"], "")
    if process.returncode == 2:
        assert case["refusal"] and case["refusal"] in said.partition("error: ")[2], err
    else:
        assert process.returncode == 0 and case["note"] in said, err
        assert case["values"] == "*" or str(json.loads(out)["value"]) in case["values"].split()
