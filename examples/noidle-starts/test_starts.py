from noidle.testing import check_plugin


def test_against_enumeration():
    check_plugin("noidle-starts")
