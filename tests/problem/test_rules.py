"""Whatever follows from the table of rules, for each of its rows."""

import datetime as dt
import json
import math

import pytest

import noidle
from noidle import Algorithm, InputError, Instance, Objective, Past, Setups, Tardiness, testing
from noidle.instances.own_json import read_own
from noidle.instances.sources import with_options
from noidle.plugins.methods import why_unsupported
from noidle.problem.instance import changed, common_step, in_steps_of, picked, refined
from noidle.problem.posing import fingerprint_of
from noidle.problem.rules import PREFERENCES, RULES, leaves, mapped

PLAIN = Instance(
    times=[[10, 20], [30, 40], [50, 60]],
    due=[100, 200, 300],
    start="2027-03-22",
    unit={"name": "h"},
)
SHIFT, CLOSED = "Mon 10:00-20:00", ((dt.datetime(2027, 3, 22, 10), dt.datetime(2027, 3, 22, 20)),)
PAST = Past(now=5, free=5), Past(now=5, free=15, running=True)
ON_A_CALENDAR = ("hours", "closed", "overtime")
NEEDS = {
    "overtime": {"hours": ("Mon-Sun 00:00-00:00",) * 2},
    "previous_queues": {"stages": ("a", "b")},
}


def kinds(jobs):
    return Setups(kinds=["a", "b"], jobs=list(jobs), times=[[0, 5], [15, 0]], before="b")


def neutral_like(rule, value):
    if len(rule.axes) > 1:
        return mapped(value, lambda _: rule.neutral)
    return [rule.neutral] * len(value)


# A new rule needs its value here: whole, without the first job, and without the first machine.
VALUES = {
    "no_idle": ((True, False), (True, False), (False,)),
    "due": ((15, None, -5), (None, -5), (15, None, -5)),
    "release": ((15, 0, 5), (0, 5), (15, 0, 5)),
    "weights": ((2, 1, 0.5), (1, 0.5), (2, 1, 0.5)),
    "first": ((2, 0), (1,), (2, 0)),
    "setups": ((None, kinds("aba")), (None, kinds("ba")), (kinds("aba"),)),
    "waits": (((5, 0), (0, 15), (0, 0)), ((0, 15), (0, 0)), ((0,), (15,), (0,))),
    "hours": ((None, SHIFT), (None, SHIFT), (SHIFT,)),
    "closed": (((), CLOSED), ((), CLOSED), (CLOSED,)),
    "past": (PAST, PAST, PAST[1:]),
    "previous": ((2, 0), (1,), (2, 0)),
    "may_stand": (15, 15, 15),
    "relight": ((None, 15), (None, 15), (15,)),
    "overtime": (((), CLOSED), ((), CLOSED), (CLOSED,)),
    "may_pause": ((True, False), (True, False), (False,)),
    "stages": (("a", "b"), ("a", "b"), ("b",)),
    "previous_queues": (((2, 0), (1,)), ((1,), (0,)), ((1,),)),
}
every = pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.field)


def shop_with(rule):
    return changed(PLAIN, **{rule.field: VALUES[rule.field][0]}, **NEEDS.get(rule.field, {}))


def test_each_field_of_a_shop_is_a_rule_or_known_to_be_none():
    others = {"name", "times", "job_names", "machine_names", "unit", "start"}
    assert Instance.model_fields.keys() == others | {rule.field for rule in RULES}
    # The kit draws due dates and no-idle machines with the shop itself.
    assert {*testing._DRAWS, "due", "no_idle", *PREFERENCES} == VALUES.keys()  # noqa: SLF001


@every
def test_a_wrong_shape_is_refused_and_a_neutral_value_says_nothing(rule):
    value = VALUES[rule.field][0]
    with pytest.raises(InputError, match=rule.field):
        changed(PLAIN, **{rule.field: value + value[:1] if rule.axes else [value]})
    if rule.axes and "position" not in rule.axes and rule.field not in ("past", "stages"):
        neutral = changed(PLAIN, **{rule.field: neutral_like(rule, value)})
        assert neutral == changed(PLAIN, **{rule.field: ()})


@every
def test_just_times_are_rescaled(rule):
    shop = shop_with(rule)
    given, finer, coarser = (
        getattr(one, rule.field) for one in (shop, refined(shop, 1), in_steps_of(shop, 10))
    )
    if rule.is_time:
        assert common_step(shop) == 5
        assert leaves(finer) == {10 * old for old in leaves(given)}
        rounded = math.ceil if rule.rounds_up else math.floor
        assert leaves(coarser) == {rounded(old / 10) for old in leaves(given)}
    else:
        assert common_step(shop) == (2 if shop.hours else 10)
        assert given == finer == coarser


@every
@pytest.mark.parametrize("objective", [Objective.TOTAL_COMPLETION, Tardiness.TOTAL])
def test_coarser_steps_never_raise_a_value(rule, objective):
    if rule.field in ON_A_CALENDAR:
        pytest.skip("a model gets a calendar in the shop's own ticks")
    shop = shop_with(rule)
    exact, coarse = (
        getattr(noidle.Schedule(instance=one, order=(2, 0, 1)), objective.replace("-", "_"))
        for one in (shop, in_steps_of(shop, 10))
    )
    assert 10 * coarse <= exact


@every
def test_the_fingerprint_sees_it_where_it_counts(rule):
    without = changed(PLAIN, **NEEDS.get(rule.field, {}))
    for objective in (*Objective, *Tardiness):
        differs = fingerprint_of(shop_with(rule), objective) != fingerprint_of(without, objective)
        counts = isinstance(objective, Tardiness) or not rule.tardiness_only
        assert differs == (counts and rule.field not in PREFERENCES)


@every
@pytest.mark.parametrize("unit", [{}, {"decimals": 9}, {"clock": "h:mm"}])
def test_json_holds_it_in_the_lowest_version(rule, unit, tmp_path):
    dated = {"start": PLAIN.start, "unit": unit if "clock" in unit else unit | {"name": "min"}}
    fields = {"unit": unit, rule.field: VALUES[rule.field][0]} | (
        dated if rule.field in ON_A_CALENDAR else {}
    )
    shop = Instance(times=[[11, 20], [30, 40], [50, 60]], **fields, **NEEDS.get(rule.field, {}))
    noidle.write(shop, "shop.json")
    assert json.loads((tmp_path / "shop.json").read_text())["format_version"] == rule.version
    assert read_own("shop.json") == noidle.read("shop.json") == shop


@every
def test_a_method_gets_it_only_if_it_declares_it(rule):
    def why(**declared):
        method = Algorithm(name="mine", run=print, objectives=list(Tardiness), **declared)
        return why_unsupported(method, shop_with(rule), Tardiness.MAX)

    others = {other.name for other in RULES if other is not rule} - {None}
    assert why(supports=others) == (rule.name and f"mine {rule.lack}")
    assert why(supports={rule.name, *NEEDS.get(rule.field, ())} - {None}) is None
    if rule.alias:
        assert why(**{rule.alias: True}) is why(supports=[rule.alias]) is None


@every
def test_it_follows_the_jobs_and_machines_that_are_kept(rule):
    shop, (_, fewer_jobs, fewer_machines) = shop_with(rule), VALUES[rule.field]
    assert getattr(picked(shop, "job", [1, 2]), rule.field) == fewer_jobs
    assert getattr(picked(shop, "machine", [1]), rule.field) == fewer_machines
    assert getattr(with_options(shop, machines="M2"), rule.field) == fewer_machines


def test_a_misspelt_rule_is_refused():
    with pytest.raises(InputError, match="did you mean release"):
        Algorithm(name="mine", run=print, supports={"releases"})
