"""What a run loads and compiles, and what its clock counts."""

import json
import os
import subprocess
import sys
import time

import pytest

import noidle
import truth
from noidle.problem.enumeration import enumerate_sequences


@pytest.mark.parametrize("objective", truth.OBJECTIVES)
def test_small_shops_equal_enumeration(objective):
    for shop in [
        *truth.random_shops(1, 120, (1, 5), (1, 7), mixed=True),
        *truth.random_shops(2, 10, (2, 5), mixed=True, factor=10**13),
    ]:
        result = noidle.solve(shop, method="exact", objective=objective)
        assert result.value == result.bound == truth.optimum(shop, objective)
    shop = noidle.generate(9, 4).with_no_idle("2")
    assert (
        noidle.solve(shop, objective=objective).bound
        == enumerate_sequences(shop)[objective].optimum
    )


def test_a_small_shop_loads_no_kernels():
    code = (
        "import sys, noidle\n"
        f"shop = noidle.read({str(truth.ROOT / 'examples/pottery.csv')!r}, no_idle='Kiln')\n"
        "print(noidle.solve(shop).status, 'numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "optimal False\n"


def test_untimed_work_counts_neither_against_the_limit_nor_as_time():
    left, prepared = [], []

    def run(instance, objective, options):
        with options.untimed(), options.untimed():
            before = options.remaining()
            time.sleep(0.3)
            left.append(options.remaining() - before)
        return noidle.Answer(range(instance.jobs))

    for lazy in (True, False):
        method = noidle.Algorithm(
            name="sleeper", run=run, lazy=lazy, prepare=lambda *_, lazy=lazy: prepared.append(lazy)
        )
        started = time.perf_counter()
        result = noidle.solve([[1, 2]], method=method)
        assert result.seconds <= time.perf_counter() - started - 0.3
    assert left == [0, 0] and prepared == [False]


@pytest.mark.slow
def test_a_study_compiles_once_before_its_workers_start(cli, tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    arguments = ["bench", "ta00[1-4]", "--method", "neh", "--workers", "2", "--out", "runs"]
    said = cli(*arguments, env=environment).stderr
    assert said.count("compiling") == 1 and said.index("compiling") < said.index("saving to")


@pytest.mark.slow
def test_a_run_that_compiles_keeps_its_whole_time_and_heeds_ctrl_c(tmp_path):
    code = (
        "import os, signal, sys, noidle\n"
        "from numba.core import event\n"
        "class Press(event.Listener):\n"
        "    pressed = False\n"
        "    def on_start(self, _):\n"
        "        if not self.pressed: self.pressed = True; signal.raise_signal(signal.SIGINT)\n"
        "    def on_end(self, _): pass\n"
        "with event.install_listener('numba:compile', Press()):\n"
        "    stopped = noidle.solve('ta001')\n"
        "print(stopped.interrupted, stopped.status, len(list(os.walk('cache'))[-1][2]))\n"
        "print(noidle.solve('ta001', time_limit=1).bound)"
    )
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    out = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert out == "True feasible 0\n1380\n"


@pytest.mark.slow
def test_a_cache_is_compiled_into_once_and_survives_damage(cli, tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    arguments = "solve", "ta001", "--method", "neh"
    both = [cli.start(*arguments, env=environment) for _ in range(2)]
    assert sorted("compiling" in process.communicate()[1] for process in both) == [False, True]
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(b"")
    assert "compiling" in cli(*arguments, env=environment).stderr
    assert cli(*arguments, env=environment).stderr == ""
    # Not even root can write to a file that is a folder.
    for file in list((tmp_path / "cache").rglob("*.nb?")):
        file.unlink()
        file.mkdir()
    done = cli(*arguments, env=environment)
    assert "feasible" in done.stdout and "the next run compiles again" in done.stderr


@pytest.mark.slow
def test_auto_takes_the_next_method_if_the_kernels_cannot_load(cli):
    noidle.write(shop := noidle.generate(10, 2), "shop.json")
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    done = cli("solve", "shop.json", "--json", env=environment)
    (line,), result = done.stderr.splitlines(), json.loads(done.stdout)
    assert "NUMBA_DISABLE_JIT" in line and f"so {result['method']} takes its place" in line
    assert (
        result["value"]
        == result["bound"]
        == enumerate_sequences(shop, ["makespan"])["makespan"].optimum
    )
    assert (
        "cannot load"
        in cli("solve", "shop.json", "--method", "exact", env=environment, code=1).stderr
    )


@pytest.mark.slow
def test_kernels_are_kept_where_locks_do_not_work(cli, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import errno, fcntl\n"
        "def refuse(*_): raise OSError(errno.ENOLCK, 'No locks available')\n"
        "fcntl.flock = refuse\n"
    )
    environment = {
        **os.environ,
        "NUMBA_CACHE_DIR": str(tmp_path / "c"),
        "PYTHONPATH": str(tmp_path),
    }
    said = [cli("solve", "ta001", "--method", "neh", env=environment).stderr for _ in range(2)]
    assert "compiling" in said[0] and said[1] == ""


AFTER_PREPARE = """
import sys
import noidle
from numba.core import event

shop, goal = noidle.Instance.model_validate_json(sys.argv[1]), sys.argv[2]
goal = noidle.Objective(goal) if goal == "makespan" else noidle.Tardiness(goal)
exact = noidle.methods()["exact"]
exact.prepare(shop, goal)
with event.install_recorder("numba:compiler_lock") as recorder:
    exact.run(shop, goal, noidle.Options(work_limit=6 * 10**8))
print(len(recorder.buffer))
"""
DUE = {"due": [300 + 40 * job for job in range(24)]}
HOURS = {"start": "2027-03-08 06:00", "unit": {"name": "min"}}
KINDS = {
    "kinds": list("abc"),
    "jobs": list("abc" * 8),
    "times": [[0, 9, 30], [20, 0, 9], [9, 9, 0]],
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rules", "goal"),
    [
        (DUE, "total-tardiness"),
        (DUE | {"no_idle": [False, True, False, False]}, "total-tardiness"),
        (DUE | HOURS | {"hours": ["Mon-Fri 06:00-22:00", None, None, None]}, "total-tardiness"),
        (HOURS | {"hours": ["Mon-Fri 06:00-22:00"] * 4}, "makespan"),
        (DUE | {"relight": [None, 40, None, 90]}, "total-tardiness"),
        ({"setups": [KINDS, None, KINDS, None]}, "makespan"),
        ({"setups": noidle.generate(24, 4, setups=49).setups}, "makespan"),
    ],
)
def test_no_kernel_of_a_works_loads_after_prepare(rules, goal):
    """In a study, the time that it took would have the run killed."""
    shop = noidle.Instance(times=noidle.generate(24, 4).times, **rules)
    command = [sys.executable, "-c", AFTER_PREPARE, shop.model_dump_json(), goal]
    assert subprocess.check_output(command, text=True, timeout=600).split() == ["0"]
