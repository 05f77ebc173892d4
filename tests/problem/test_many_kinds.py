"""Set-ups of many kinds."""

from noidle import Setups
from noidle.problem.rules import mapped


def test_each_different_time_is_changed_once():
    def setups(short, long):
        times = [[0, short, short], [long, 0, short], [long, long, 0]]
        return Setups(kinds=["a", "b", "c"], jobs=["c", "a", "b", "a"], times=times, before="b")

    def doubled(time):
        asked.append(time)
        return 2 * time

    asked = []
    assert mapped(setups(5, 15), doubled) == setups(10, 30)
    assert sorted(asked) == [0, 5, 15]
