"""A new row in the core's table of rules is scaled with the ticks or refused, never ignored."""

import sys
from fractions import Fraction

import pytest

from noidle import InputError, Instance
from noidle.plugins.hints import Hints
from noidle.problem.rules import RULES, TIMED, Rule
from noidle_files.cells.grid import Source
from noidle_files.layouts.works.draft import Draft
from noidle_files.layouts.works.flags import with_flags
from noidle_files.layouts.works.keys import with_keys
from noidle_files.layouts.works.ticks import with_rules

TIMES = [[1, 2], [3, 4]]
WARM_UP = Rule("warm_up", ("machine",), 0, version=3, is_time=True, name="warm_up")
FEASTS = Rule("feasts", ("machine",), None, version=3, name="feasts")


class Extended(Instance):
    warm_up: tuple[int, ...] = ()
    feasts: tuple[str | None, ...] = ()


@pytest.fixture
def new_rules(monkeypatch):
    """As if the two had been added to the table and to `Instance`, and nowhere else."""
    changes = {
        "RULES": (RULES, (*RULES, WARM_UP, FEASTS)),
        "TIMED": (TIMED, (*TIMED, WARM_UP)),
        "Instance": (Instance, Extended),
    }
    modules = [module for name, module in sys.modules.items() if name.startswith("noidle")]
    for module in modules:
        for name, (old, new) in changes.items():
            if vars(module).get(name) is old:
                monkeypatch.setattr(module, name, new)


def flags(**options):
    return Source("shop", "shop", Hints(**options))


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.field)
def test_every_rule_of_the_table_is_known(rule):
    shop = Instance(times=TIMES)
    assert with_rules(shop, "shop", **{rule.field: getattr(shop, rule.field)}) == shop


@pytest.mark.parametrize("option", [{"wait": "M1=0.5"}, {"changeover": "M1=0.5"}])
def test_a_new_time_is_scaled_when_another_makes_the_ticks_finer(new_rules, option):
    shop = with_flags(Draft(Extended(times=TIMES, warm_up=[7, 0])), flags(**option))
    assert (shop.unit.decimals, shop.times[0], shop.warm_up) == (1, (10, 20), (70, 0))


def test_a_new_time_makes_the_ticks_finer(new_rules):
    shop = with_rules(Extended(times=TIMES), "shop", warm_up=[Fraction(1, 4), 2])
    assert (shop.unit.decimals, shop.times[0], shop.warm_up) == (2, (100, 200), (25, 200))


def test_another_new_rule_cannot_be_given(new_rules):
    with pytest.raises(InputError, match="shop: this reader does not take 'feasts'"):
        with_rules(Extended(times=TIMES), "shop", feasts=["Easter", None])


@pytest.mark.parametrize("option", [{"wait": "M1=0.5"}, {"changeover": "M1=0.5"}])
def test_the_ticks_do_not_change_under_another_new_rule(new_rules, option):
    with pytest.raises(InputError, match="shop: this reader does not take 'feasts'"):
        with_flags(Draft(Extended(times=TIMES, feasts=["Easter", None])), flags(**option))


def test_a_key_that_nothing_reads_is_refused():
    shop = Instance(times=TIMES)
    with pytest.raises(InputError, match="shop: unknown key 'warm_up'"):
        with_keys(shop, {"warm_up": [7, 0]}, shop.machine_names, flags())


def test_a_new_key_of_the_json_format_is_not_passed_over(new_rules, read):
    with pytest.raises(InputError, match="unknown key 'warm_up'"):
        read('{"format_version": 3, "times": [[1, 2]], "warm_up": [7, 0]}', "shop.json")
