"""A rule that the search does not know is refused, and never ignored."""

from functools import partial

import pytest

import noidle
from noidle import InputError, Instance, Objective, Options, Tardiness
from noidle.problem.rules import RULES
from noidle_search import engines
from noidle_search.line.proving import small as small_line
from noidle_search.line.rules import is_a_line
from noidle_search.tours.rows import is_a_tour, make_rows
from noidle_search.works import lent
from noidle_search.works import shop as works_shop
from noidle_search.works import small as small_works

MAKESPAN = Objective.MAKESPAN
HOURS = {"start": "2027-03-08 06:00", "unit": {"name": "min"}, "hours": ["Mon-Fri 06:00-22:00"] * 3}


class WithOvens(Instance):
    @property
    def rules(self):
        return super().rules | {"ovens"}


def shop_of(jobs, **rules):
    return {"times": noidle.generate(jobs, 3).times, **rules}


# For each part of the search: a shop that it takes, the objective, and how it says so.
PARTS = {
    "small line": (shop_of(4), MAKESPAN, partial(small_line.is_small, objective=MAKESPAN)),
    "line": (shop_of(12), MAKESPAN, is_a_line),
    "small works": (shop_of(4, **HOURS), MAKESPAN, small_works.is_small),
    "works": (shop_of(12, waits=[[1, 2, 3]] * 12), MAKESPAN, lambda s: s.rules <= works_shop.TAKEN),
    "tour": (
        shop_of(12, setups=noidle.generate(12, 3, setups=9).setups),
        MAKESPAN,
        partial(is_a_tour, objective=MAKESPAN),
    ),
    "one clock": (shop_of(12, **HOURS), MAKESPAN, partial(lent.has_one_clock, objective=MAKESPAN)),
    "held part": (shop_of(30, due=[100] * 30), Tardiness.TOTAL, lent.line_up_to_last_no_idle),
}
each_part = pytest.mark.parametrize(("fields", "objective", "takes"), PARTS.values(), ids=PARTS)


@each_part
def test_no_part_takes_a_made_up_rule(fields, objective, takes):
    assert takes(Instance(**fields))
    assert not takes(WithOvens(**fields))


@each_part
@pytest.mark.parametrize("name", ["exact", "greedy", "neh", "ig"])
def test_each_algorithm_refuses_a_made_up_rule(name, fields, objective, takes):
    algorithm, shop = noidle.methods()[name], WithOvens(**fields)
    with pytest.raises(InputError, match=r"does not take .*'ovens'"):
        algorithm.run(shop, objective, Options())
    with pytest.raises(InputError, match=r"does not take .*'ovens'"):
        algorithm.prepare(shop, objective)


def test_no_engine_lays_out_a_shop_with_a_made_up_rule():
    shop = WithOvens(**PARTS["tour"][0])
    for lay_out in (
        make_rows,
        partial(works_shop.make_works, objective=MAKESPAN),
        partial(engines.run_shop, "exact", objective=MAKESPAN, options=Options()),
        partial(
            lent.LineSearch, objective=MAKESPAN, whole=None, bound_for_the_whole=None, is_over=None
        ),
    ):
        with pytest.raises(InputError, match="'ovens'"):
            lay_out(shop)


@each_part
@pytest.mark.kernels
@pytest.mark.works_kernels
def test_a_rule_that_only_the_works_takes_reaches_no_other_part(
    fields, objective, takes, monkeypatch
):
    monkeypatch.setattr(works_shop, "TAKEN", works_shop.TAKEN | {"ovens"})
    for other in ("line.runs.search", "tours.walk.TourAnnealer", "tours.provers.provers_for"):
        monkeypatch.setattr(f"noidle_search.{other}", None)
    answer = engines.run_shop("exact", WithOvens(**fields), objective, Options(work_limit=10**6))
    assert answer.bound <= answer.value


def test_the_algorithms_declare_what_their_engines_take():
    methods, every_rule = noidle.methods(), {rule.name for rule in RULES if rule.name}
    assert [methods[name].supports for name in ("exact", "greedy", "neh")] == [every_rule] * 3
    assert methods["ig"].supports == {"mixed"}
