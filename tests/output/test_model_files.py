import importlib.util
import resource
import signal

import highspy
import pyscipopt
import pytest

import noidle
import truth
from noidle import Formulation, Instance, Objective
from noidle.output.model_file import write_model
from noidle.problem.unit import Unit

MODELS = [method for method in noidle.methods().values() if isinstance(method, Formulation)]
SHOP = Instance(name="a\\ b: end", times=truth.TABLE_3_1, job_names=["=1+1", "End", "x y"])


def optima(path):
    scip, highs = pyscipopt.Model(), highspy.Highs()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    found = {scip.getObjVal(), highs.getObjectiveValue()}
    if importlib.util.find_spec("gurobipy"):
        import gurobipy

        gurobi = gurobipy.read(str(path), gurobipy.Env(params={"OutputFlag": 0}))
        gurobi.optimize()
        found.add(gurobi.ObjVal)
    return [min(found), max(found)]


@pytest.mark.parametrize("extension", ["lp", "mps"])
@pytest.mark.parametrize("method", MODELS, ids=lambda method: method.name)
@pytest.mark.slow
def test_every_solver_reads_the_same_optimum(tmp_path, method, extension):
    path = tmp_path / f"model.{extension}"
    for objective, value in zip(Objective, (34, 88), strict=True):
        write_model(path, method, SHOP, objective)
        assert optima(path) == pytest.approx([value, value])


def test_decimals_and_mixed_shops(tmp_path):
    shop = Instance(times=truth.TABLE_3_1, unit=Unit(decimals=1)).with_no_idle("none")
    write_model(tmp_path / "m.lp", noidle.methods()["wst"], shop, Objective.MAKESPAN)
    assert optima(tmp_path / "m.lp") == pytest.approx([3.1, 3.1])


@pytest.mark.parametrize(
    ("method", "names"),
    [("wst", ["Z_3_1", "X_5", "Y_4_3"]), ("lyeq", ["D_1_3", "U_3_1", "Q_5_2_3", "CMAX"])],
)
def test_names_are_the_thesis(tmp_path, method, names):
    write_model(tmp_path / "m.lp", noidle.methods()[method], SHOP, Objective.MAKESPAN)
    assert set(names) <= set((tmp_path / "m.lp").read_text().split())


@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_any_bounds_and_names(tmp_path, extension):
    import cvxpy as cp

    def build(shop):
        free, end = cp.Variable(name="free"), cp.Variable(name="End", integer=True)
        low, unused = cp.Variable(name="e1", bounds=[-4, -1]), cp.Variable(name="u", boolean=True)
        rows = [free >= -2.5, end >= -7.5, 0 * free <= 1]
        return noidle.Model(free + end + low + 0 * unused - 3, rows, list)

    path = tmp_path / f"módel.{extension}"
    write_model(path, Formulation(name="x", builders={"cmax": build}), SHOP, Objective.MAKESPAN)
    assert optima(path.rename(f"m.{extension}")) == pytest.approx([-16.5, -16.5])


def test_a_full_disk_is_no_success(cli, tmp_path):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    done = cli(
        "export", "ta001", "--method", "ts2", "--output", "m.lp", code=2, preexec_fn=small_disk
    )
    assert "cannot be written" in done.stderr and not list(tmp_path.glob("*.lp"))


def test_z_i_j_is_job_then_position(tmp_path):
    write_model(tmp_path / "m.lp", noidle.methods()["ts2"], SHOP, Objective.TOTAL_COMPLETION)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "m.lp"))
    scip.optimize()
    values = {variable.name: round(scip.getVal(variable)) for variable in scip.getVars()}
    assert [values[name] for name in ("Z_1_1", "Z_3_2", "Z_2_3", "E_1_2")] == [1, 1, 1, 10]
