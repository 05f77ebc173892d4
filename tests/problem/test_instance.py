import pytest

from noidle import InputError, Instance
from noidle.problem.unit import Unit

SHOP = Instance(times=[[1, 2, 3], [4, 5, 6]], machine_names=["Press", "Oven", "1"])


def test_defaults():
    shop = Instance(times=[[1, 2], [3, 4], [5, 6]])
    assert (shop.job_names, shop.machine_names) == (("1", "2", "3"), ("M1", "M2"))
    assert shop.no_idle == (True, True)
    assert shop.matrix.tolist() == [[1, 3, 5], [2, 4, 6]]
    assert repr(shop) == "<Instance shop: 3 jobs, 2 machines, no-idle: all>"


def test_changing_the_matrix_leaves_the_instance_alone():
    SHOP.matrix[0, 0] = 99
    assert SHOP.matrix[0, 0] == 1


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"times": []}, "at least one job"),
        ({"times": [[1, 2], [3]]}, "job 2 has 1 times"),
        ({"times": [[-1]]}, "at least 0"),
        ({"times": [[1.5]]}, "whole number"),
        ({"times": [[1], [2]], "job_names": ["a", "a"]}, "duplicate job name"),
        ({"times": [[1]], "job_names": ["a\x1b[31m"]}, "control character"),
        ({"times": [[1]], "no_idle": [True, True]}, "2 entries"),
        ({"times": [[1]] * 10_001}, "limit of 10,000 jobs"),
        ({"times": [[1] * 1001]}, "limit of 1,000 machines"),
        ({"times": [[10**18], [1]]}, "overflow"),
        ({"times": [[10**15], [1]], "unit": Unit(decimals=1)}, "overflow"),
    ],
)
def test_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Instance(**fields)


@pytest.mark.parametrize(
    ("choice", "flags"),
    [
        ("all", "111"),
        ("NONE", "000"),
        ("2,3", "011"),
        ("oven", "010"),
        ("Press, 2", "110"),
        ("1", "001"),
        ([2], "010"),
        (2, "010"),
        ([], "000"),
        ("first-half", "100"),
        ("Second half", "011"),
        ("alternate", "010"),
        ("alternate,Press", "110"),
        ([True, False, True], "101"),
    ],
)
def test_choosing_no_idle_machines(choice, flags):
    assert SHOP.with_no_idle(choice).no_idle == tuple(flag == "1" for flag in flags)


def test_a_machine_wins_over_a_pattern():
    shop = Instance(times=[[1, 2, 3, 4]], machine_names=["Alternate", "b", "c", "first-half"])
    assert shop.with_no_idle("alternate").no_idle == (True, False, False, False)
    assert shop.with_no_idle("first-half").no_idle == (False, False, False, True)


@pytest.mark.parametrize("choice", ["Kiln", "0", "4", "", "2,,3"])
def test_an_unknown_machine_lists_the_machines(choice):
    with pytest.raises(InputError, match="1 Press, 2 Oven, 3 1"):
        SHOP.with_no_idle(choice)


def test_fingerprint_follows_times_unit_and_flags_but_not_names():
    assert Instance(times=SHOP.times, name="other").fingerprint == SHOP.fingerprint
    others = [
        SHOP,
        SHOP.with_no_idle("Oven"),
        SHOP.with_no_idle("none"),
        Instance(times=[[1, 2, 3], [4, 5, 7]]),
        Instance(times=[[1, 2], [3, 4], [5, 6]]),
        Instance(times=SHOP.times, unit=Unit(decimals=1)),
    ]
    assert len({shop.fingerprint for shop in others}) == len(others)


@pytest.mark.parametrize(
    ("unit", "ticks", "text", "number"),
    [
        (Unit(), 299, "299", 299),
        (Unit(decimals=1), 299, "29.9", 29.9),
        (Unit(decimals=3), 5, "0.005", 0.005),
        (Unit(decimals=2), 999_999_999_999_999, "9999999999999.99", 9999999999999.99),
        (Unit(clock="h:mm"), 1565, "26:05", 1565),
        (Unit(clock="h:mm:ss"), 3725, "1:02:05", 3725),
    ],
)
def test_units_are_exact(unit, ticks, text, number):
    assert (unit.text(ticks), unit.number(ticks), unit.ticks(number)) == (text, number, ticks)
