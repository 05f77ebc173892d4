"""What the releases fix: their public names, and their stored files."""

import inspect
import json
import re
import runpy
import shutil
import tomllib
from pathlib import Path

import pytest
import typer.main

import noidle
import noidle.modelling
import noidle.testing
import truth
from noidle.cli import app
from noidle.plugins.hints import Hints
from noidle.plugins.hooks import HOOKS
from noidle.study.spec import Spec
from noidle_files.schedules.audit import audit_file
from noidle_planner.template.command import app as template
from truth import ROOT

V1, V2, V3, V4 = (ROOT / f"tests/formats/v{version}" for version in (1, 2, 3, 4))


def parameters(name, function):
    return (
        f"{name}({p})"
        for p in inspect.signature(function).parameters
        if p[0] != "_" and p != "self"
    )


def members(kind):
    """Its own methods, properties and enumerated values, without those of a library's base."""
    for base in (base for base in kind.__mro__ if base.__module__.startswith("noidle")):
        for name, member in vars(base).items():
            if (
                name[0] != "_"
                and not name.startswith("model_")
                and name not in getattr(kind, "__dataclass_fields__", ())
            ):
                yield f"{kind.__name__}.{name}"
                if inspect.isfunction(member) or isinstance(member, classmethod):
                    yield from parameters(f"{kind.__name__}.{name}", getattr(kind, name))


def public_surface():
    for module in (noidle, noidle.modelling, noidle.testing):
        for name in module.__all__:
            thing = getattr(module, name)
            yield f"{module.__name__}.{name}"
            if hasattr(thing, "model_fields"):
                yield from (f"{name}.{field}" for field in thing.model_fields)
            elif inspect.isfunction(thing) or hasattr(thing, "__dataclass_fields__"):
                yield from parameters(name, thing)
            if inspect.isclass(thing):
                yield from members(thing)
    yield from (f"read({keyword}=)" for keyword in Hints.model_fields)
    yield from (f"bench({key}=)" for key in Spec.__annotations__)
    yield from (f"hook {hook}" for hook in HOOKS)
    commands = typer.main.get_command(app).commands
    for name, command in {**commands, "template": typer.main.get_command(template)}.items():
        yield from (
            f"noidle {name} {flag}"
            for p in command.params
            for flag in (*p.opts, *p.secondary_opts)
            if flag[0] == "-"
        )


def test_nothing_public_has_gone_or_come_unlisted():
    lists = (ROOT / "tests/formats").glob("*/public*.txt")
    assert {line for path in lists for line in path.read_text().splitlines()} == set(
        public_surface()
    )


def test_all_distributions_have_one_version_and_need_that_core():
    for path in (
        ROOT / "pyproject.toml",
        ROOT / "core/pyproject.toml",
        *ROOT.glob("plugins/*/pyproject.toml"),
    ):
        project = tomllib.loads(path.read_text())["project"]
        assert project["version"] == noidle.__version__, path
        if path.parent.parent.name == "plugins":
            assert f"noidle-core>={noidle.__version__}" in project["dependencies"], path


def test_the_citation_has_that_version():
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert f"version: {noidle.__version__}" in lines


def test_numba_and_llvmlite_are_capped_at_the_tested_series():
    needed = tomllib.loads((ROOT / "plugins/search/pyproject.toml").read_text())["project"]
    tested = re.findall(r"(numba|llvmlite)==0\.(\d+)", (ROOT / ".ci/constraints.txt").read_text())
    capped = {f"{name}>=0.{series},<0.{int(series) + 1}" for name, series in tested}
    assert len(capped) == 2 and capped <= set(needed["dependencies"])


def code_in(*pages):
    """The names and flags that stand as code, each as a whole word."""
    text = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in pages)
    spans = re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL)
    return {word for span in spans for word in re.findall(r"-{0,2}\w[\w-]*", span)}


def test_every_public_name_and_flag_is_documented():
    flags = code_in("cli.md", "formats.md", "studies.md", "models.md")
    names = code_in("api.md", "formats.md", "studies.md")
    # The API page gives each reading option as its flag's keyword.
    keywords = {flag.removeprefix("--").replace("-", "_") for flag in code_in("formats.md")}
    missing = set()
    for entry in public_surface():
        last = re.findall(r"[\w-]+", entry)[-1]
        known = (
            flags
            if last[0] == "-"
            else keywords
            if entry.endswith("=)") and entry.startswith("read")
            else names
        )
        missing |= {entry} if last not in known else set()
    assert missing == set()


def test_the_tutorial_shows_the_example_as_it_is():
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    for name in ("pyproject.toml", "noidle_starts.py", "test_starts.py"):
        assert (ROOT / "examples/noidle-starts" / name).read_text() in page


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.slow
def test_a_version_1_instance_and_its_schedules_open(cli):
    shop = noidle.read(V1 / "instance.json")
    assert (shop.times, shop.no_idle, shop.unit.decimals) == (
        ((12, 30), (25, 14), (7, 22)),
        (False, True),
        1,
    )
    result = noidle.Result.model_validate_json((V1 / "result.json").read_text())
    assert (result.fingerprint, result.value) == (shop.fingerprint, 7.3)
    for name in ("result.json", "schedule.json", "schedule.csv", "schedule.xlsx"):
        assert (
            json.loads(
                cli("check", V1 / "instance.json", "--schedule", V1 / name, "--json").stdout
            )["makespan"]
            == 7.3
        )


def test_a_version_1_study_reports_and_resumes(cli):
    shutil.copytree(V1 / "study", "out")
    assert "4 runs of 2 methods" in cli("report", "out").stdout
    assert (
        "4 runs are done"
        in cli("bench", V1 / "instance.json", "--method", "ts2,neh", "--out", "out").stderr
    )
    assert Path("out/runs.jsonl").read_bytes() == (V1 / "study/runs.jsonl").read_bytes()


@pytest.mark.slow
def test_a_version_1_study_of_a_file_with_dates_resumes(cli):
    shutil.copytree(V1 / "dated", "old")
    done = cli("bench", "old/orders.csv", "--method", "ts2", "--out", "old/study")
    assert "2 runs are done" in done.stderr


def test_released_plugins_get_nothing_that_they_did_not_declare():
    def run(shop, objective, options):
        assert objective in ("makespan", "total-completion") and not shop.due
        return noidle.Answer(range(shop.jobs))

    (tutorial,) = runpy.run_path(V1 / "tutorial_plugin.py")["noidle_formulations"]()
    shop = {"shop": truth.TABLE_3_1, "due": [5, 9.5, 20]}
    for method, value in ((tutorial, 88), (noidle.Algorithm(name="plain", run=run), 98)):
        assert len(method.objectives) == 2
        assert noidle.solve(**shop, method=method, objective="total-completion").value == value
        for more in (
            *({"objective": o} for o in noidle.Tardiness),
            {"release": [0, 1, 0]},
            {"first": 2},
        ):
            assert noidle.solve(**shop, method=method, **more).status == "unsupported"


@pytest.mark.slow
def test_a_version_2_instance_and_its_schedules_open(cli):
    shop = noidle.read(V2 / "instance.json")
    assert (shop.due, shop.release, shop.weights, shop.first) == (
        (420, None, 360),
        (0, 30, 0),
        (1, 1, 2.5),
        (1,),
    )
    result = noidle.Result.model_validate_json((V2 / "result.json").read_text())
    # b, c, a: the kiln ends them at 4:30, 5:30 and 9:30, so only a is late.
    assert (result.objective, result.value) == ("total-tardiness", 150)
    for name in ("result.json", "schedule.json", "schedule.csv", "schedule.xlsx"):
        done = cli("check", V2 / "instance.json", "--schedule", V2 / name, "--json")
        assert json.loads(done.stdout)["total_tardiness"] == 150


def test_a_version_2_study_loads_and_resumes():
    shutil.copytree(V2 / "study", "out")
    runs = noidle.bench(
        V2 / "instance.json", method="exact", objective=list(noidle.Tardiness), out="out"
    )
    assert runs == noidle.load(V2 / "study") and [run.schedule.max_tardiness for run in runs] == [
        150,
        150,
    ]
    assert Path("out/runs.jsonl").read_bytes() == (V2 / "study/runs.jsonl").read_bytes()


@pytest.mark.slow
def test_a_version_3_instance_and_its_schedules_open(cli):
    # a, b: the press has a until 07:00, changes until 07:30, and does b until 08:00 and on Tuesday
    # until 06:30, or 1470. The kiln has b for an hour after that, and it cools for another.
    for name in ("result.json", "schedule.json", "schedule.csv", "schedule.xlsx"):
        done = cli("check", V3 / "instance.json", "--schedule", V3 / name, "--json")
        assert json.loads(done.stdout)["makespan"] == 1590
    again = noidle.read(V3 / "instance.json", previous=V3 / "schedule.xlsx", now="2027-03-08 07:10")
    assert again.fingerprint == noidle.read(V3 / "again.json").fingerprint


def test_a_version_3_study_loads_and_resumes():
    shutil.copytree(V3 / "study", "out")
    runs = noidle.bench(
        V3 / "instance.json", method="exact", objective="makespan", time_limit="n*m", out="out"
    )
    assert runs == noidle.load(V3 / "study") and runs[0].schedule.makespan == 1590
    assert Path("out/runs.jsonl").read_bytes() == (V3 / "study/runs.jsonl").read_bytes()


def test_a_version_4_instance_and_its_schedules_open(cli):
    # The press has a from 06:00 to 07:00. b fits no rest of that shift, and so takes Monday's
    # overtime from 14:00 to 15:30, or 570. The kiln goes out in between, and ends them at 120 and
    # 630.
    for name in ("result.json", "schedule.json", "schedule.csv", "schedule.xlsx"):
        done = cli("check", V4 / "instance.json", "--schedule", V4 / name, "--json")
        plan = json.loads(done.stdout)
        assert plan["total_completion"] == 120 + 630
        assert [(stop["from"], stop["to"]) for stop in plan["relights"]] == [(120, 570)]
    again = noidle.read(V4 / "instance.json", previous=V4 / "schedule.xlsx", now="2027-03-08 07:30")
    assert again.past[1].last_end == 120
    assert again.fingerprint == noidle.read(V4 / "again.json").fingerprint


def test_a_version_4_instance_with_stages_and_its_schedules_open():
    # Press 1 has b until 30 and a until 70, and Press 2 has c until 20. The kiln leaves no gap, so
    # it has b from 60, and a from 70 to 100.
    samples = V4 / "stages"
    shop = noidle.read(samples / "instance.json")
    assert shop.times == ((40, 90, 30), (30, None, 10), (50, 20, None))
    assert shop.stages == ("Press", "Press", "Kiln")
    for name in ("result.json", "schedule.json", "schedule.csv", "schedule.xlsx"):
        audit = audit_file(shop, str(samples / name), Hints())
        plan = audit.timetable
        assert audit.violations == []
        assert list(map(list, plan.queues)) == [[1, 0], [2], [1, 0]]
        assert plan.ends[plan.visits].tolist() == [70, 30, 20, 100, 70]
    result = noidle.Result.model_validate_json((samples / "result.json").read_text())
    assert (result.fingerprint, result.queues["Press 1"]) == (shop.fingerprint, ("b", "a"))


def test_a_version_4_plan_with_stages_is_planned_again_as_it_was():
    samples = V4 / "stages"
    stored = noidle.read(samples / "again.json")
    assert [past.begun for past in stored.past] == [[1], [2], []]
    assert stored.previous_queues == ((1, 0), (2,), (1, 0))
    again = noidle.read(
        samples / "instance.json", previous=samples / "schedule.xlsx", now="2027-03-08 06:10"
    )
    assert (again.fingerprint, again.previous_queues) == (
        stored.fingerprint,
        stored.previous_queues,
    )


def test_a_version_4_study_loads_with_its_queues_and_resumes():
    shutil.copytree(V4 / "stages/study", "out")
    runs = noidle.bench(
        V4 / "stages/instance.json", method="hybrid", objective="makespan", out="out"
    )
    assert runs == noidle.load(V4 / "stages/study")
    assert (runs[0].schedule.queues, runs[0].schedule.makespan) == (((1, 0), (2,), (1, 0)), 100)
    assert Path("out/runs.jsonl").read_bytes() == (V4 / "stages/study/runs.jsonl").read_bytes()


def test_a_version_4_study_loads_with_its_stops_and_resumes():
    shutil.copytree(V4 / "study", "out")
    runs = noidle.bench(
        V4 / "instance.json", method="exact", objective="total-completion", out="out"
    )
    assert runs == noidle.load(V4 / "study")
    assert (runs[0].schedule.stops, runs[0].schedule.total_completion) == (((1, 1),), 750)
    assert Path("out/runs.jsonl").read_bytes() == (V4 / "study/runs.jsonl").read_bytes()
