"""The formulation for stages, against enumeration."""

import pytest

import noidle
import simulation_stages
import truth
from noidle import Instance

TAKEN = ("times", "stages", "no_idle", "release", "waits", "first")


@pytest.mark.parametrize("objective", truth.OBJECTIVES)
def test_it_proves_the_best_of_all_machines_and_queues(objective):
    for works in simulation_stages.random_stages(len(objective), 8, jobs=(2, 4), machines=(2, 4)):
        shop = Instance(**{field: getattr(works, field) for field in TAKEN})
        result = noidle.solve(shop, method="hybrid", objective=objective, solver="highs")
        _, optimum = simulation_stages.optimum(shop, objective)
        assert (result.status, result.value) == ("optimal", optimum)


def test_overtaking_pays_and_a_line_does_not_get_it():
    # One job is long in the middle, and the other at both ends.
    line = Instance(times=[[1, 4, 4, 1], [4, 1, 1, 4]], no_idle=[False] * 4)
    overtaking = Instance(**dict(line) | {"stages": line.machine_names})
    assert [noidle.solve(shop, method="hybrid").value for shop in (line, overtaking)] == [14, 12]
