from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import noidle
from noidle import InputError, from_times

TIMES = ((1, 5, 6), (2, 7, 9), (3, 4, 7))


@pytest.mark.parametrize("convert", [list, np.array, lambda t: np.array(t, float), pd.DataFrame])
def test_every_entry_of_a_matrix_is_a_time(convert):
    assert from_times(convert(TIMES)).times == TIMES
    assert from_times(convert(TIMES), rows="machines").times == tuple(zip(*TIMES, strict=True))


@pytest.mark.parametrize(
    "times", [[[0.1, 4.2]], np.array([[0.1, 4.2]], np.float32), [[Decimal("0.1"), "4.2"]]]
)
def test_decimals_are_exact(times):
    shop = from_times(times)
    assert (shop.times, noidle.Schedule(instance=shop, order=[0]).makespan) == (((1, 42),), 4.3)


@pytest.mark.parametrize("options", [{}, {"index_col": 0}])
def test_a_frame_keeps_its_names(tiles, options):
    assert from_times(pd.read_csv(tiles, **options), name="tiles") == noidle.read(tiles)


def test_names_and_flags():
    shop = from_times([[1, 2]], job_names=["a"], machine_names=["Press", "Kiln"], no_idle="Kiln")
    assert (shop.job_names, shop.no_idle) == (("a",), (False, True))


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([], "must be a table"),
        ([1, 2], "must be a table"),
        (None, "must be a table"),
        ([[1, 2], [3]], "row 2: 1 time"),
        ([[1, float("nan")]], "row 1, column 2: the time is empty"),
        ([[float("inf")]], "not a time"),
        ([[True]], "not a time"),
        ([[10**400]], "overflow"),
        (pd.DataFrame({"M1": [1, 2], "M2": [3, None]}), "row 2, column M2"),
    ],
)
def test_errors(times, message):
    with pytest.raises(InputError, match=message):
        from_times(times)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"times": [[1, 2]],}', r"row 1, column \d+: not valid JSON"),
        ('{"times": [[1]], "times": [[2]]}', "twice"),
        ('{"times": [[1]], "noidle": "none"}', "did you mean no_idle"),
        ('{"times": [[1]], "format_version": 99}', "upgrade noidle"),
        ('{"times": [[1]], "jobs": ["a", "b"]}', "2 jobs are named"),
        ('{"times": [[1]], "no_idle": ["Kiln"]}', "no machine 'Kiln'"),
        ('{"jobs": ["a"]}', '"times" is missing'),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(8),
)
def test_json_errors(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
