"""Studies and results as values in a script or a notebook."""

import base64
import datetime as dt
import re

import pandas as pd
import pytest

import noidle
import truth
from noidle import Algorithm, Answer, Formulation, InputError

CLOCK = [["1:10", "2:00"], ["0:40", "0:30"]]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    mine = Algorithm(name="backwards", run=lambda *_: Answer([2, 1, 0]), heuristic=True)
    shop = noidle.from_times(truth.TABLE_3_1)
    runs = noidle.bench(
        shop, method=["ts2", mine], objective="total-completion", seed=3, workers=1, out=folder
    )
    return folder, runs


def test_a_stored_study_loads_with_its_schedules(study):
    folder, runs = study
    assert noidle.load(folder) == runs
    reversed_ = truth.value(runs[0].schedule.instance, "total-completion", [2, 1, 0])
    assert [run.schedule.total_completion for run in runs] == [88, reversed_]
    assert "backwards" not in noidle.methods()


def test_runs_as_a_frame(study):
    frame = pd.DataFrame(noidle.records(study[0])).set_index("method")
    assert frame.loc["ts2", ["value", "gap", "seed", "binaries"]].tolist() == [88, 0, 3, 9]
    assert pd.isna(frame.loc["backwards", "solver"])
    assert noidle.records(study[1]) == noidle.records(study[0])


def test_operations_as_a_frame():
    result = noidle.solve(CLOCK, start="2027-03-22 06:00")
    frame = pd.DataFrame(noidle.records(result))
    assert frame["end"].tolist() == [70, 190, 110, 220] and frame["job"].tolist() == list("1122")
    assert frame["end_at"].max() == dt.datetime(2027, 3, 22, 9, 40)


def test_a_report_of_chosen_methods_keeps_the_best_value(study, tmp_path):
    folder, runs = study
    assert "ts2 ranks first, and proved 1 of 1 run" in " ".join(str(noidle.report(runs)).split())
    text = str(noidle.report(folder, "r.csv", method="backwards"))
    assert "ts2" not in text and f"{100 * (runs[1].value / 88 - 1):.2f}" in text
    assert "backwards" in (tmp_path / "r.csv").read_text()
    with pytest.raises(InputError, match="did you mean ts2"):
        noidle.report(folder, method="ts3")


def test_results_show_their_unit_and_keep_names_as_text():
    result = noidle.solve(CLOCK, job_names=["<b>", "$x$"])
    assert "optimal 3:40" in repr(result) and "makespan 3:40" in repr(result.schedule)
    for page in (result._repr_html_(), result.schedule._repr_html_()):
        assert "<td>3:40</td>" in page and "&lt;b&gt;" in page and "<b>" not in page


def test_a_result_shows_no_row_for_a_number_that_it_lacks():
    guess = Algorithm(name="guess", run=lambda *_: Answer([0, 1]), heuristic=True)
    result = noidle.solve(CLOCK, method=guess).model_copy(update={"bound": None})
    assert "<th>Value</th>" in result._repr_html_() and "Bound" not in result._repr_html_()


def test_a_study_builds_a_model_once(tmp_path):
    def build(shop):
        with (tmp_path / "builds").open("a") as file:
            file.write("x")
        return noidle.methods()["ts2"].builders["makespan"](shop)

    mine = Formulation(name="counted", builders={"makespan": build})
    shop = noidle.from_times(truth.TABLE_3_1)
    (run,) = noidle.bench(shop, method=mine, objective="makespan", workers=1)
    assert 0 < run.lp_bound <= run.value and (tmp_path / "builds").read_text() == "x"


@pytest.mark.slow
def test_a_study_applies_the_reading_options_to_an_instance():
    shop = noidle.from_times([[1, 9], [9, 1]], job_names=["A", "B"])
    (run,) = noidle.bench(shop, method="neh", objective="makespan", first="B", ids=True, workers=1)
    assert (run.sequence, run.value) == (("B", "A"), 19)
    with pytest.raises(noidle.InputError, match="no such job as 'C'"):
        noidle.bench(shop, method="neh", first="C")


def test_an_instance_need_not_have_the_columns_of_the_files_beside_it(tmp_path):
    (file := tmp_path / "lots.csv").write_text("Job,M1,M2,Lots\nA,1,2,3\nB,2,1,1\n")
    given = [noidle.from_times([[1, 9], [9, 1]]), file]
    with pytest.warns(noidle.Note, match="shop is taken as it is"):
        runs = noidle.bench(given, method="exact", objective="makespan", quantity="Lots", workers=1)
    assert [run.value for run in runs] == [11, 10]


@pytest.mark.parametrize("options", [{}, {"rows": "jobs"}])
@pytest.mark.slow
def test_a_reading_note_is_said_once_and_stays_with_the_results(tmp_path, options):
    (file := tmp_path / "shop.csv").write_text("Job,M1,M2,Customer\nA,1,2,Ana\nB,2,1,Bo\n")
    with pytest.warns(noidle.Note, match="Customer") as said:
        shop = noidle.read(file)
        result = noidle.solve(shop, method="neh", **options)
    assert [str(one.message) for one in said] == list(result.notes) and len(said) == 1


def test_solve_takes_a_solvers_prefix():
    options = {"scip:limits/nodes": 5, "gurobi:Presolve": 0}
    result = noidle.solve(truth.TABLE_3_1, method="ts2", solver_options=options)
    assert result.settings.solver_options == {"limits/nodes": 5}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: noidle.solve(CLOCK, time_limit=0), "time_limit must be above 0, not 0"),
        (lambda: noidle.solve(CLOCK, seed="x"), "seed must be a whole number, not 'x'"),
        (lambda: noidle.solve(CLOCK, solver_options=3), "must be keys with values, not 3"),
        (lambda: noidle.read("ta001", rows="up"), "rows must be 'jobs' or 'machines', not 'up'"),
        (lambda: noidle.Instance(times=[[1, -2]]), "times[0][1] must be at least 0, not -2"),
        (lambda: noidle.Instance(), "times is missing"),
        (lambda: noidle.bench(time_limt=1), "unknown key 'time_limt'; did you mean time_limit?"),
        (lambda: noidle.bench(method="a", methods="b"), "methods is given twice"),
        (lambda: noidle.bench(method=[3]), "method must be a name"),
        (lambda: noidle.bench([[1, 2]]), "expected sources or instances"),
        (lambda: noidle.load("nowhere"), "no study folder"),
    ],
)
def test_mistakes_are_named_in_plain_words(call, message):
    with pytest.raises(InputError, match=re.escape(message)):
        call()


@pytest.mark.slow
def test_in_a_fresh_kernel(study):
    pytest.importorskip("ipykernel")
    from jupyter_client.manager import run_kernel

    def shown(code):
        found = {}
        reply = kernel.execute_interactive(
            code, timeout=120, output_hook=lambda out: found.update(out["content"].get("data", {}))
        )
        assert reply["content"]["status"] == "ok", reply
        return found

    with run_kernel() as kernel:
        assert "<td>3:40</td>" in shown(f"import noidle; r = noidle.solve({CLOCK}); r")["text/html"]
        assert base64.b64decode(shown("noidle.plot(r)")["image/png"]).startswith(b"\x89PNG")
        assert "ranks first" in shown(f"noidle.report({str(study[0])!r})")["text/html"]
