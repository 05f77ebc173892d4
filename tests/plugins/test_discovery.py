import json

import pytest

import noidle
from noidle import Algorithm, Answer, InputError
from noidle.plugins.registry import Registry, registry

GOOD = """
import noidle

@noidle.hookimpl
def noidle_algorithms():
    print("chatter")
    yield noidle.Algorithm(name="mine", run=lambda shop, *_: noidle.Answer(range(shop.jobs)))
"""
BROKEN = {
    "z_import": ("import nowhere", "No module named 'nowhere'"),
    "z_exit": ("raise SystemExit(3)", "SystemExit"),
    "z_typo": (
        GOOD.replace("noidle_algorithms", "noidle_algoritms"),
        "did you mean noidle_algorithms",
    ),
    "z_unmarked": (GOOD.replace("@noidle.hookimpl", ""), "lacks the decorator"),
    "z_argument": (GOOD.replace("algorithms()", "algorithms(shop)"), "shop"),
    "z_nonsense": (GOOD.replace("yield noidle.A", "yield 42, noidle.A"), "yield Algorithm objects"),
    "z_name": (GOOD.replace('"mine"', '"My Method"'), "cannot name a method"),
    "z_empty": ("", "gives no method"),
    "z_twin": (GOOD.replace("mine", "wst"), f"wagner {noidle.__version__} already has that name"),
}


@pytest.mark.slow
def test_each_broken_plugin_is_named_and_the_rest_work(cli, install, tiles):
    install("good", GOOD)
    for name, (source, _) in BROKEN.items():
        install(name, source)
    solved, listed = cli("solve", tiles, "--method", "mine", "--json"), cli("plugins")
    assert json.loads(solved.stdout)["status"] == "feasible"
    for name, (_, cause) in BROKEN.items():
        for text in (solved.stderr, listed.stdout):
            (line,) = [line for line in text.splitlines() if f"plugin {name} " in line]
            assert cause in line
    assert "mine" in listed.stdout and "good 1.0" in listed.stdout
    assert "Traceback" in cli("plugins", "--verbose").stdout
    assert "nowhere" in cli("plugins", "--check", "z_import", code=1).stdout


def test_with_no_plugin_the_error_says_how_to_install_one():
    with pytest.raises(InputError, match="pip install"):
        Registry().get("wst")


def test_a_script_registers_a_method_and_benchmarks_it(monkeypatch):
    monkeypatch.setattr(registry(), "installed", dict(registry().installed))
    noidle.register(Algorithm(name="back", run=lambda shop, *_: Answer(range(shop.jobs)[::-1])))
    assert noidle.solve([[1], [2]], method="back").sequence == ("2", "1")
    (result,) = noidle.bench("quick_5_3_1", methods="back", objectives="cmax")
    assert result.sequence == tuple("54321")
    with pytest.raises(InputError, match="already has"):
        noidle.register(Algorithm(name="wst", run=print))
