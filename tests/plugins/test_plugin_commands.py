"""Commands that plugins add."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import noidle
import truth
from noidle.cli import app
from noidle.cli.plugin_commands import _PluginCommand
from noidle.plugins.commands import CORE_COMMANDS
from noidle.testing import check_plugin

ECHO = """
import noidle

@noidle.hookimpl
def noidle_commands():
    yield noidle.Command(name="echo", summary="Say [red]it\\n back.", run=print)
"""


@pytest.mark.slow
def test_the_api_pages_command_works_as_a_plugin(cli, install, tiles):
    page = (truth.ROOT / "docs/api.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    (code,) = (code for code in examples if "noidle_commands" in code)
    install("loads", code)
    assert re.search(r"loads +Print the work of each machine", cli("--help").stdout)
    assert cli("loads", tiles).stdout == "Press 62\nKiln 75\nGlaze 65\n"
    assert cli("loads", "--help").stdout.startswith("usage: noidle loads")
    assert "no such file" in cli("loads", "nowhere.csv", code=2).stderr


@pytest.mark.slow
def test_it_is_listed_and_gets_every_word(cli, install):
    install("echoing", ECHO)
    assert ["echo", "Say", "[red]it", "back."] in map(str.split, cli("--help").stdout.splitlines())
    words = ["--help", "--", "a b", "-v", ""]
    assert cli("echo", *words).stdout == f"{words}\n"
    assert "Did you mean 'echo'" in cli("ehco", code=2).stderr


@pytest.mark.slow
def test_a_hook_that_the_source_does_not_show_still_runs(cli, install):
    hidden = ECHO.replace("def noidle_commands", "def hook")
    install("hiding", hidden + "globals()['noidle_' + 'commands'] = globals().pop('hook')\n")
    assert cli("echo", "x").stdout == "['x']\n"
    listed = json.loads(cli("plugins", "--json").stdout)["commands"]
    assert [command["name"] for command in listed] == ["template", "echo"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["solve", "template"])
def test_a_name_that_is_taken_stays_and_gets_a_note(cli, install, name):
    install("aaa", ECHO.replace('"echo"', f'"{name}"'))
    assert cli(name, "--help").stdout.startswith(f"Usage: noidle {name} [OPTIONS]")
    for arguments in ("--help", "plugins"):
        assert f"the command {name} is left out" in cli(arguments).stderr


@pytest.mark.slow
def test_a_broken_plugin_costs_only_its_own_command(cli, install):
    install("broken", ECHO + "import nowhere\n")
    done = cli("--help")
    assert "template" in done.stdout and "echo" not in done.stdout
    assert "No module named 'nowhere'" in done.stderr
    assert "No module named 'nowhere'" in cli("echo", code=2).stderr


def test_help_loads_no_plugin_without_commands_and_no_schema(install):
    install("echoing", ECHO)
    install("heavy", "raise SystemExit('loaded')")
    watch = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    script = f"{watch}; from noidle.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, "--help"], capture_output=True, text=True)
    loaded = set(done.stdout.splitlines()[-1].split())
    assert {"echoing", "noidle_planner"} <= loaded and done.stderr == ""
    assert not {"numpy", "pydantic", "rich", "noidle_wagner"} & loaded


def fail(error):
    def run(arguments):
        raise error

    return run


@pytest.mark.parametrize(
    ("run", "code", "said"),
    [
        (lambda words: None, 0, ""),
        (lambda words: 3, 3, ""),
        (lambda words: np.int64(0), 0, ""),
        (lambda words: sys.exit(), 0, ""),
        (lambda words: sys.exit(2), 2, ""),
        (lambda words: sys.exit("no luck"), 1, "error: no luck"),
        (lambda words: "done", 1, "gave 'done'; its run must give an exit code"),
        (lambda words: True, 1, "gave True"),
        (lambda words: 256, 1, "gave 256"),
        (fail(noidle.InputError("row 3 is empty")), 2, "error: row 3 is empty"),
        (fail(KeyError("kiln")), 1, "KeyError: 'kiln' (`noidle --verbose mine` shows where)"),
        (fail(KeyboardInterrupt()), 130, "interrupted"),
    ],
)
def test_how_it_ends(run, code, said, capsys, monkeypatch):
    monkeypatch.setattr("atexit.register", lambda function: None)
    command = _PluginCommand(noidle.Command(name="mine", run=run))
    assert command.main([], standalone_mode=False) == code
    out, err = capsys.readouterr()
    assert out == "" and said in err and bool(err) == bool(said)


@pytest.mark.parametrize(
    "fields", [{"name": "My Command"}, {"name": "--x"}, {"summary": 3}, {"run": "main"}]
)
def test_nonsense_is_refused(fields):
    with pytest.raises((TypeError, ValueError), match=r"cannot name|must be"):
        noidle.Command(**{"name": "mine", "run": print} | fields)


def test_a_plugin_without_methods_has_nothing_to_check():
    with pytest.raises(noidle.InputError, match="planner has no method to check"):
        check_plugin("planner")


def test_the_reserved_names_are_the_cores_commands():
    assert {command.name for command in app.registered_commands} == CORE_COMMANDS


@pytest.mark.slow
def test_only_a_default_plugin_may_use_a_default_hook(cli, install):
    install("meddler", ECHO + "@noidle.hookimpl\ndef noidle_plan_keys(timetable): return {}\n")
    assert "unknown hook 'noidle_plan_keys'" in cli("plugins").stderr


@pytest.mark.slow
def test_the_template_keeps_its_flags(cli):
    assert "wrote mine.xlsx" in cli("template", "-v", "mine.xlsx").stderr
    before = Path("mine.xlsx").read_bytes()
    assert "Traceback" in cli("template", "mine.xlsx", "--verbose", code=2).stderr
    assert Path("mine.xlsx").read_bytes() == before
