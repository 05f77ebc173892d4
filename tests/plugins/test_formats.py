"""Formats from third parties, and the core without its default plugins."""

import json
import re
import shutil
from pathlib import Path

import pytest

import noidle
import truth
from noidle import InputError, Instance, Reader, Writer
from noidle.instances.own_json import read_own
from noidle.plugins.registry import registry

FORMATS = truth.ROOT / "tests/formats"
IN_FILE_ORDER = """
import noidle

@noidle.hookimpl
def noidle_algorithms():
    yield noidle.Algorithm(name="mine", run=lambda shop, *_: noidle.Answer(range(shop.jobs)))
"""


@pytest.fixture
def own_registry(monkeypatch):
    monkeypatch.setattr(registry(), "readers_and_writers", list(registry().readers_and_writers))


@pytest.mark.slow
def test_the_api_pages_format_works_as_a_plugin(cli, install):
    page = (truth.ROOT / "docs/api.md").read_text(encoding="utf-8")
    (code,) = (
        code
        for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL)
        if "noidle_readers" in code
    )
    install("flow", code)
    Path("two.FLOW").write_text("Vase: 9 > 1\nBowl: 1 > 9\n")
    done = cli("solve", "two.FLOW", "--json", "--output", "plan.seq")
    assert (json.loads(done.stdout)["instance"], json.loads(done.stdout)["value"]) == ("two", 11)
    assert Path("plan.seq").read_text() == "Bowl\nVase\n"
    assert json.loads(cli("solve", "two.FLOW", "--json", "--first", "Vase").stdout)["value"] == 19
    assert ".flow" in cli("plugins").stdout


@pytest.mark.parametrize(
    ("read", "cause"),
    [(lambda path: 1 / 0, "ZeroDivisionError"), (lambda path: [7], "not a list of instances")],
)
def test_a_faulty_reader_is_named(own_registry, tiles, read, cause):
    noidle.register(Reader(name="mine", suffixes=(".csv",), read=read))
    with pytest.raises(InputError, match=f"the reader mine failed: .*{cause}"):
        noidle.read(tiles)


def test_a_faulty_writer_leaves_the_old_file(own_registry):
    def half(schedule, path):
        path.write_text("half")
        raise KeyError("colour")

    Path("plan.xyz").write_text("old")
    for write, cause in ((half, "mine failed: KeyError"), (lambda *_: None, "mine wrote nothing")):
        noidle.register(Writer(name="mine", suffixes=(".xyz",), write=write))
        with pytest.raises(InputError, match=cause):
            noidle.write(noidle.solve([[1, 2]]), "plan.xyz")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_no_reader_comes_between_a_study_and_its_instances(own_registry):
    noidle.register(
        Reader(name="mine", suffixes=".json", read=lambda path: [Instance(times=[[1]])])
    )
    assert all(run.schedule for run in noidle.load(FORMATS / "v2/study"))


@pytest.mark.parametrize(
    "path", [*FORMATS.glob("*/instance.json"), *FORMATS.glob("**/instances/*")], ids=str
)
def test_both_readers_agree_on_what_releases_wrote(path):
    assert dict(read_own(str(path))) == dict(noidle.read(path))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[1]]", '"times" is missing'),
        ('{"times": [1]}', "one entry a machine"),
        ('{"times": [[null, null]]}', "no operation"),
        ('{"times": [["1,5"]]}', "'1,5' is no time"),
        ('{"times": [["1:30", 5]]}', "several ways"),
        ('{"times": [[1]], "due": [4]}', "unknown key 'due'"),
        ('{"times": [[1]], "format_version": 9}', "upgrade noidle"),
        ('{"times": [[1]], "format_version": 2, "start": "Monday"}', "is no date"),
    ],
)
def test_the_strict_reader_guesses_nothing(text, cause):
    Path("s.json").write_text(text)
    with pytest.raises(InputError, match=f"s.json: .*{cause}"):
        read_own("s.json")


@pytest.mark.slow
def test_the_core_works_with_its_default_plugins_blocked(cli, install, tiles):
    install("mine", IN_FILE_ORDER)
    Path("site/sitecustomize.py").write_text("import sys; sys.modules['noidle_files'] = None")
    shutil.copytree(FORMATS / "v2", "v2")
    cli("generate", "-n", "4", "-m", "2", "--output", "shop.json")
    assert json.loads(cli("solve", "shop.json", "--json", "--output", "plan.json").stdout)["bound"]
    assert json.loads(Path("plan.json").read_text())["operations"]
    assert (
        json.loads(
            cli("solve", "v2/instance.json", "--objective", "max-tardiness", "--json").stdout
        )["value"]
        == 150
    )
    cli("bench", "ta001", "shop.json", "--method", "mine", "--workers", "1", "--out", "out")
    assert "4 runs of 1 method" in cli("report", "out").stdout
    for arguments in ([tiles], ["ta001", "--first", "2"], ["ta001", "--gantt", "g.svg"]):
        assert "default plugin" in cli("solve", *arguments, code=2).stderr.splitlines()[-1]


@pytest.mark.slow
def test_files_are_read_and_checked_without_the_planner(cli, install, tiles):
    install("mine", IN_FILE_ORDER)
    Path("site/sitecustomize.py").write_text("import sys; sys.modules['noidle_planner'] = None")
    solved = cli("solve", tiles, "--method", "mine", "--output", "plan.json")
    assert "Roof tile, Paver, Señal, Brick" in solved.stdout
    assert json.loads(cli("check", tiles, "--schedule", "plan.json", "--json").stdout)["valid"]
    again = cli("solve", tiles, "--previous", "plan.json", "--now", "2027-01-04", code=2)
    assert "planning again needs a default plugin" in again.stderr
