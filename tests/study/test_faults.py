import signal

import psutil
import pytest

from watching import is_gone, lines, runs, wait_until

pytestmark = pytest.mark.slow


def test_each_fault_costs_one_run(cli):
    methods = "hang,crash,quit,cancel,glutton,plain"
    done = cli(
        *[
            "bench",
            "ta001",
            "--objective",
            "cmax",
            "--time-limit",
            "0.1",
            "--workers",
            "2",
            "--memory-limit",
            "800",
            "--out",
            "out",
            "--method",
        ],
        methods,
        code=1,
    )
    found = {run["method"]: run["message"] or run["status"] for run in runs()}
    for method, reason in {
        "hang": "killed after 5.11 s",
        "crash": "SIGSEGV",
        "quit": "7",
        "cancel": "CancelledError",
        "glutton": "out of memory",
        "plain": "feasible",
    }.items():
        assert reason in found[method]
    assert "5 runs failed" in done.stderr
    assert all(is_gone(int(line.split()[0])) for line in lines("calls"))


def test_a_method_may_keep_much_memory(cli):
    done = cli("bench", "ta001", "--method", "hoard", "--workers", 1, "--out", "out")
    assert [run["status"] for run in runs()] == ["feasible"] * 2 and "leak" not in done.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_workers_never_outlive_the_command(cli, stop):
    process = cli.start("bench", "ta001", "--method", "hang", "--workers", 1)
    wait_until(lambda: lines("calls"))
    children = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
    assert int(lines("calls")[0].split()[0]) in children
    process.send_signal(stop)
    process.communicate(timeout=30)
    wait_until(lambda: all(map(is_gone, children)), 30)


def test_different_optima_fail_loudly(cli):
    done = cli(
        "bench",
        "quick_5_3_1",
        "--method",
        "boast,ts2",
        "--objective",
        "cmax",
        "--out",
        "out",
        code=1,
    )
    assert "CONFLICT" in done.stdout and "boast proves the optimum" in done.stderr
    assert "CONFLICT" in cli("report", "out", code=1).stderr


def test_a_model_too_large_is_unsupported(cli):
    cli("bench", "ta111", "--method", "tba", "--objective", "cmax", "--out", "out")
    assert [(run["status"], "too large" in run["message"]) for run in runs()] == [
        ("unsupported", True)
    ]
