"""The kit must catch models that are wrong."""

import dataclasses

import cvxpy as cp
import numpy as np
import pytest

import noidle
import truth
from noidle import Algorithm, Answer, Formulation, Objective
from noidle.modelling import Precedence, variable
from noidle.testing import ConformanceError, check_method


def sgst_as_printed(shop):
    T, P, jobs = shop.matrix, int(shop.matrix.sum()), Precedence(shop.jobs)
    C, D, i, k = variable("C", shop.machines, shop.jobs), jobs.D[None, :], jobs.i, jobs.k
    U_ik, U_ki = (variable(name, jobs.pairs, kind="binary")[None, :] for name in ("U", "V"))
    constraints = [
        cp.sum(U_ik + U_ki) == shop.jobs - 1,
        C[0] >= T[0],
        C[1:] - C[:-1] >= T[1:],
        C[:, i] - C[:, k] + P * D >= T[:, i],
        C[:, k] - C[:, i] + P * (1 - D) >= T[:, k],
        C[:, i] - C[:, k] + P * D <= T[:, i] + P * (1 - U_ki),
        C[:, k] - C[:, i] + P * (1 - D) <= T[:, k] + P * (1 - U_ik),
    ]
    return jobs.model(cp.sum(C[-1]), constraints)


def ts2(shop):
    return noidle.methods()["ts2"].builders[Objective.TOTAL_COMPLETION](shop)


def allows_idling(shop):
    return ts2(shop.with_no_idle("none"))


def reads_positions_for_jobs(shop):
    model = ts2(shop)
    return dataclasses.replace(
        model, read_order=lambda: [model.read_order().index(job) for job in range(shop.jobs)]
    )


def formulation(build, **claims):
    return Formulation(name="wrong", builders={Objective.TOTAL_COMPLETION: build}, **claims)


def test_sgst_as_printed_claims_111_for_306():
    result = noidle.solve(
        truth.ONE_LONG_JOB, method=formulation(sgst_as_printed), objective="sumci"
    )
    assert "claims the value 111" in result.message


@pytest.mark.parametrize(
    ("build", "jobs", "machines"),
    [(sgst_as_printed, 3, 2), (allows_idling, 2, 2), (reads_positions_for_jobs, 3, 1)],
)
def test_wrong_models_fail_on_a_smallest_shop(build, jobs, machines):
    with pytest.raises(ConformanceError, match="Smallest failing shop") as caught:
        check_method(formulation(build))
    assert caught.value.instance.jobs <= jobs and caught.value.instance.machines <= machines
    exec(str(caught.value).splitlines()[-1], pasted := {})
    assert pasted["shop"] == caught.value.instance


def test_a_claim_to_mixed_shops_is_checked():
    with pytest.raises(ConformanceError, match="no_idle="):
        check_method(formulation(lambda shop: ts2(shop.with_no_idle("all")), mixed_shops=True))


def test_a_false_proof_fails_but_a_modest_heuristic_passes():
    def unchanged(shop, objective, options):
        return Answer(range(shop.jobs))

    def boastful(shop, objective, options):
        return Answer(range(shop.jobs), bound=truth.value(shop, objective, range(shop.jobs)))

    assert check_method(Algorithm(name="x", run=unchanged, heuristic=True)) == 52
    with pytest.raises(ConformanceError, match="claims the bound"):
        check_method(Algorithm(name="x", run=boastful, heuristic=True))
    with pytest.raises(ConformanceError, match=r"proves nothing.*heuristic=True"):
        check_method(Algorithm(name="x", run=unchanged))


@pytest.mark.parametrize(
    ("claim", "field"),
    [("release_dates", "release"), ("weights", "weights"), ("fixed_opening", "first")],
)
def test_a_claim_to_dates_is_checked(claim, field):
    def blind(shop, objective, options):
        seen = shop.model_copy(update={field: ()})
        best = min(truth.orders(seen), key=lambda order: truth.value(seen, objective, order))
        return Answer(best, bound=truth.value(seen, objective, best))

    method = Algorithm(name="x", run=blind, objectives=tuple(noidle.Tardiness))
    assert check_method(method) == 52
    with pytest.raises(ConformanceError, match=f"{field}=") as caught:
        check_method(dataclasses.replace(method, **{claim: True}))
    assert caught.value.instance.jobs <= 2


@pytest.mark.parametrize(
    ("bound_of", "message"),
    [
        (lambda best: best.makespan, r"(?s)works in ticks.*'decimals': 2"),
        (lambda best: int(np.float32(best.ends.max())), r"\d{8}"),
    ],
)
def test_decimal_and_large_times_are_checked(bound_of, message):
    def run(shop, objective, options):
        order = min(truth.orders(shop), key=lambda order: truth.value(shop, objective, order))
        return Answer(order, bound=bound_of(noidle.Schedule(instance=shop, order=order)))

    with pytest.raises(ConformanceError, match=message) as caught:
        check_method(Algorithm(name="x", run=run, objectives=["makespan"]))
    exec(str(caught.value).splitlines()[-1], pasted := {})
    assert pasted["shop"] == caught.value.instance


@pytest.mark.parametrize("rule", ["relight", "overtime", "may_pause"])
def test_a_claim_to_the_rules_of_campaigns_is_checked(rule):
    def blind(shop, objective, options):
        seen = shop.model_copy(update={rule: ()})
        plans = (noidle.Schedule(instance=seen, order=order) for order in truth.orders(seen))
        best = min(plans, key=lambda plan: plan.ends[-1].sum())
        return Answer(best.order, bound=best.ends[-1].sum())

    supports = {"mixed", "hours", rule}
    method = Algorithm(name="x", run=blind, objectives=["total-completion"], supports=supports)
    with pytest.raises(ConformanceError, match=f"{rule}=") as caught:
        check_method(method)
    exec(str(caught.value).splitlines()[-1], pasted := {})
    assert pasted["shop"] == caught.value.instance
