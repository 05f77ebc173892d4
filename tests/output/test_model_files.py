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
    return [scip.getObjVal(), highs.getObjectiveValue()]


@pytest.mark.parametrize("extension", ["lp", "mps"])
@pytest.mark.parametrize("method", MODELS, ids=lambda method: method.name)
def test_both_solvers_read_the_same_optimum(tmp_path, method, extension):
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


def test_z_i_j_is_job_then_position(tmp_path):
    write_model(tmp_path / "m.lp", noidle.methods()["ts2"], SHOP, Objective.TOTAL_COMPLETION)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "m.lp"))
    scip.optimize()
    values = {variable.name: round(scip.getVal(variable)) for variable in scip.getVars()}
    assert [values[name] for name in ("Z_1_1", "Z_3_2", "Z_2_3", "E_1_2")] == [1, 1, 1, 10]
