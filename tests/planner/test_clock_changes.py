"""The note on the night of Sunday 2027-03-14, in which North America's clocks go forward."""

import pytest

from noidle import Instance, Past, Schedule
from noidle_planner.questions.clock_changes import clock_change_note


@pytest.mark.parametrize(
    ("rules", "stops", "matters"),
    [
        ({}, (), True),
        ({"release": [0, 48]}, (), False),
        ({"release": [0, 48], "waits": [[10], [0]]}, (), True),
        ({"no_idle": [True], "relight": [24]}, [(0, 1)], True),
        ({"no_idle": [True], "relight": [24], "release": [0, 48]}, [(0, 1)], False),
        ({"past": [Past(now=48, free=48)]}, (), False),
    ],
    ids=["work", "an empty line", "a wait", "a tight stop", "a long stop", "over"],
)
def test_it_is_given_where_the_hour_matters(rules, stops, matters):
    line = {"start": "2027-03-13", "unit": {"name": "h"}, "no_idle": [False]}
    shop = Instance(times=[[20], [20]], **line | rules)
    assert bool(clock_change_note(Schedule(instance=shop, order=(0, 1), stops=stops))) == matters
