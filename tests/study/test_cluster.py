"""A real scheduler and real workers, on loopback only."""

import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from watching import is_gone, lines, runs, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture
def dask():
    started = []

    def start(*arguments, **environment):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        started.append(
            subprocess.Popen(command, env=os.environ | environment, start_new_session=True, **quiet)
        )
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def address(dask):
    dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
    wait_until(lambda: "}" in "".join(lines("scheduler.json")[-1:]))
    return json.loads(Path("scheduler.json").read_text())["address"]


def test_a_study_survives_a_lost_worker_and_a_crashing_method(cli, dask, address):
    workers = [dask("worker", address, "--nthreads", "1") for _ in range(2)]
    process = cli.start(
        "bench", "study_5_*", "--method", "slow", "--cluster", address, "--out", "out"
    )
    wait_until(lambda: len({line.split()[0] for line in lines("calls")}) == 2)
    os.killpg(workers[0].pid, signal.SIGKILL)
    _, err = process.communicate(timeout=200)
    assert process.returncode == 0, err
    assert [(run["status"], run["host"]) for run in runs()] == [
        ("feasible", socket.gethostname())
    ] * 80
    cli(
        "bench",
        "quick_5_3_1",
        "--method",
        "crash,ts2",
        "--cluster",
        address,
        "--out",
        "two",
        code=1,
    )
    assert sorted(run["status"] for run in runs("two")) == ["error", "error", "optimal", "optimal"]


def test_a_worker_with_another_version_is_refused(cli, dask, address, install, rogues, tmp_path):
    install("rogues", rogues, version="2.0", site=tmp_path / "newer")
    dask("worker", address, PYTHONPATH=str(tmp_path / "newer"))
    done = cli("bench", "ta001", "--method", "plain", "--cluster", address, code=2)
    assert "has rogues 2.0, but this study uses rogues 1.0" in done.stderr


def test_each_study_has_its_own_process_and_memory_limit(cli, dask, address, install):
    install(
        "capped",
        """
        import os, resource, noidle

        def run(shop, *_):
            with open("caps", "a") as file:
                print(os.getpid(), resource.getrlimit(resource.RLIMIT_DATA)[0] >> 20, file=file)
            return noidle.Answer(range(shop.jobs))

        @noidle.hookimpl
        def noidle_algorithms():
            yield noidle.Algorithm(name="capped", run=run, objectives=["cmax"])
        """,
    )
    dask("worker", address, "--nthreads", "1")
    for cap in (900, 1500):
        cli("bench", "ta001", "--method", "capped", "--cluster", address, "--memory-limit", cap)
        pid, found = map(int, lines("caps")[-1].split())
        assert found == cap and is_gone(pid)


def test_an_unreachable_scheduler(cli):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        done = cli(
            "bench",
            "--method",
            "plain",
            "--cluster",
            f"tcp://127.0.0.1:{unanswered.getsockname()[1]}",
            code=2,
        )
    assert "no Dask scheduler can be reached" in done.stderr
