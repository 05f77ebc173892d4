"""Noticing that a method has been edited, and running it again."""

import importlib
import shutil
import sys
import warnings
from pathlib import Path

import pytest

import noidle
import truth
from noidle import Algorithm, Answer, InputError, Note
from noidle.study.edits import digest_of, is_edited
from watching import lines, runs

CODE = '''
import dataclasses, datetime, functools, random, types
import numpy as np
import noidle
import helpers
from helpers import shift

DEPTH = 3
NAMES = {"b", "a", "c"}
TABLE = {"step": 1}
TABLE["more"] = 2
WEIGHTS = np.array([1, 2])
ARGS = types.SimpleNamespace(heat=4, out="runs")
RNG = random.Random()
CACHE, LOG, calls = {}, [], 0

@dataclasses.dataclass(slots=True)
class Limits:
    _pause: datetime.timedelta

LIMITS = Limits(datetime.timedelta(seconds=31))

@dataclasses.dataclass
class Cooling:
    rate: float
    turns: int = 0

    def cool(self):
        self.turns += 1
        return self.rate * self.factor

    @functools.cached_property
    def factor(self):
        return 1 * 11

@functools.cache
def cost(job):
    return job * 5

def make(width, cooling):
    def run(shop, objective, options, tries=6, *, passes):
        """Mine."""
        global calls
        from helpers import late
        calls += 1
        CACHE[len(LOG)] = RNG.random()
        LOG.append(helpers.pick(DEPTH, NAMES, TABLE, WEIGHTS, ARGS.heat, shift, late, width))
        LOG.append(LIMITS)
        if cooling.cool() > cost(7):
            return None
        return noidle.Answer(sorted(range(shop.jobs), key=lambda job: -job))
    return run

def other(shop, objective, options):
    return noidle.Answer([100])

mine = noidle.Algorithm(name="mine", run=functools.partial(make(8, Cooling(0.9)), passes=9))
SEEDS = [1, 2]
'''
HELPERS = """
LIMIT = 21

def pick(*given):
    '''Any.'''
    return inner() + 22

def inner():
    return LIMIT

def shift():
    return 23

def late():
    return 24

def unused():
    return 25
"""
EDITS = [
    ("-job", "job"),
    ("> cost", ">= cost"),
    ("DEPTH = 3", "DEPTH = 4"),
    ('"a", "c"', '"a", "d"'),
    ('["more"] = 2', '["more"] = 3'),
    ("array([1, 2])", "array([1, 3])"),
    ("heat=4", "heat=5"),
    ("* 11", "* 12"),
    ("job * 5", "job * 6"),
    ("tries=6", "tries=7"),
    ("make(8", "make(9"),
    ("0.9", "0.8"),
    ("seconds=31", "seconds=32"),
    ("passes=9", "passes=10"),
    *((f" {number}\n", " 0\n") for number in (21, 22, 23, 24)),
]
NO_EDITS = [
    ("import noidle\n", "import noidle\n\n# A comment\n\n"),
    ("if cooling.cool() > cost(7):", "if (\n  cooling.cool()\n  > cost(7)\n):"),
    ("LIMIT = 21", "LIMIT = (21)  # A comment"),
]
# A script holds more than the method. A module counts whole.
AROUND_IT = [
    ("[100]", "[101]"),
    ("SEEDS = [1, 2]", "SEEDS = [1, 2, 3]"),
    ('name="mine"', 'name="mine", summary="the best", mixed_shops=True'),
]


@pytest.fixture
def modules(tmp_path, monkeypatch):
    """Write modules where they can be imported, afresh each time."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    written = set()

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] in written]:
            del sys.modules[name]

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
            written.add(Path(name).parts[0].removesuffix(".py"))
        forget()
        importlib.invalidate_caches()

    yield write
    forget()


@pytest.fixture(params=["script", "module"])
def method(request, modules):
    def load(old="", new=""):
        assert old in CODE + HELPERS
        code, helpers = CODE.replace(old, new), HELPERS.replace(old, new)
        modules({"own.py": code, "helpers.py": helpers})
        if request.param == "module":
            return importlib.import_module("own").mine
        space = {"__name__": "__main__"}
        exec(compile(code, f"<cell {new}>", "exec"), space)
        return space["mine"]

    return load


def test_each_edit_is_noticed(method):
    before = digest_of(method())
    assert [edit for edit in EDITS if not is_edited(before, digest_of(method(*edit)))] == []


def test_nothing_else_is(method):
    before = digest_of(method())
    assert before and [edit for edit in NO_EDITS if digest_of(method(*edit)) != before] == []


@pytest.mark.parametrize("method", ["script"], indirect=True)
def test_nor_is_the_rest_of_a_script(method):
    before = digest_of(method())
    assert [edit for edit in AROUND_IT if digest_of(method(*edit)) != before] == []


@pytest.mark.parametrize(
    "builders",
    [
        "noidle.lazy_builders('pack.model')",
        "{'makespan': lambda shop: importlib.import_module('pack.model').build(shop)}",
    ],
)
def test_a_formulation_is_followed_into_modules_that_load_late(modules, builders):
    def digest(big=1):
        plugin = "mine = noidle.Formulation(name='mine', builders=builders())"
        modules(
            {
                "pack/__init__.py": "import importlib, noidle\n"
                f"def builders(): return {builders}\n{plugin}",
                "pack/model.py": "from . import parts\ndef build(shop, goal): return parts.big()",
                "pack/parts.py": "from .numbers import *\ndef big(): return BIG",
                "pack/numbers.py": f"BIG = {big}",
            }
        )
        return digest_of(importlib.import_module("pack").mine)

    assert digest() == digest() and is_edited(digest(), digest(big=2))
    assert "pack.model" not in sys.modules


def test_its_own_package_counts_among_the_libraries_and_no_other_does(modules, monkeypatch):
    monkeypatch.setattr("noidle.study.edits._is_in_a_library", lambda path: True)

    def digest(code=CODE, helpers=HELPERS):
        modules({"own.py": code, "helpers.py": helpers})
        return digest_of(importlib.import_module("own").mine)

    assert is_edited(digest(), digest(code=CODE.replace("DEPTH = 3", "DEPTH = 4")))
    assert digest() == digest(helpers=HELPERS.replace("21", "0"))


def test_another_pythons_digest_is_no_edit():
    assert not is_edited("cpython-311.1:aa", "cpython-312.1:bb")
    assert not is_edited(None, "cpython-312.1:bb")


def turning(name, step):
    return Algorithm(name=name, run=lambda shop, *_: Answer(range(shop.jobs)[::step]))


@pytest.mark.slow
def test_again_replaces_the_runs_asked_for_and_keeps_every_other_line():
    def study(source, mine, **more):
        methods = [mine, turning("other", 1)]
        return noidle.bench(source, methods=methods, objective="cmax", out="out", workers=1, **more)

    study("quick_5_3_[12]", turning("mine", 1))
    with open("out/runs.jsonl", "a") as file:
        file.write("a damaged line\n")
    before = Path("out/runs.jsonl").read_text().splitlines()
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        old, _ = study("quick_5_3_1", turning("mine", -1))
        with pytest.raises(InputError, match="none that this command would repeat"):
            study("quick_6_5_1", turning("mine", -1), again="mine")
        new, _ = study("quick_5_3_1", turning("mine", -1), again="mine")
    first, second = (str(one.message) for one in said if "has changed" in str(one.message))
    assert "code of mine" in first and "2 runs" in first and 'again="mine"' in first
    assert "1 run from before" in second
    assert (old.sequence, new.sequence) == (tuple("12345"), tuple("54321"))
    assert Path("out/runs.jsonl").read_text().splitlines()[:-1] == before[1:]
    with pytest.warns(Note, match="damaged"):
        assert "mine come from different versions" in " ".join(repr(noidle.report("out")).split())


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"again": "neh"}, "name that folder"), ({"again": "nehh", "out": "out"}, "did you mean neh")],
)
def test_again_needs_a_folder_and_a_method(settings, cause):
    with pytest.raises(InputError, match=cause):
        noidle.bench("quick_5_3_1", **settings)


@pytest.mark.slow
def test_an_edited_plugin_is_named_until_it_has_run_again(cli, rogues):
    study = ("bench", "quick_5_3_1", "--objective", "cmax", "--workers", 1, "--out", "out")
    cli(*study, "--method", "plain,slow")
    Path("site/rogues.py").write_text(rogues.replace("sleep(0.1)", "sleep(0.01)"))
    said = cli(*study, "--method", "plain,slow").stderr
    assert "--again slow" in said and len(lines("calls")) == 2
    assert "code of slow" not in cli(*study, "--again", "slow").stderr
    assert len(lines("calls")) == 3 and [run["method"] for run in runs()] == ["plain", "slow"]


def test_a_released_study_resumes_without_a_word():
    shutil.copytree(truth.ROOT / "tests/formats/v1", "v1")
    before = Path("v1/study/runs.jsonl").read_bytes()
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*has changed")
        noidle.bench("v1/instance.json", methods="ts2", out="v1/study")
    assert Path("v1/study/runs.jsonl").read_bytes() == before
