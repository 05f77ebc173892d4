"""Reading, the study harness, reports and enumeration."""

import json
import random
import subprocess
import sys
import tempfile
import time
import timeit
from argparse import Namespace
from pathlib import Path

import noidle
from common import main
from noidle.problem.enumeration import enumerate_orders


def reading(arguments: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("csv", "xlsx", "json", "timing"):
            seconds = []
            for jobs in (500, 5000):
                shop, path = noidle.generate(jobs, 20), Path(folder) / f"shop.{kind}"
                if kind == "timing":
                    names = {
                        "method": noidle.Algorithm(
                            name="given", run=lambda shop, *_: noidle.Answer(range(shop.jobs))
                        ),
                        "shop": shop,
                    }
                    statement = "noidle.solve(shop, method=method)"
                else:
                    noidle.write(shop, path)
                    statement, names = "noidle.read(path)", {"path": path}
                seconds.append(
                    min(
                        timeit.repeat(
                            statement, number=1, repeat=3, globals={"noidle": noidle, **names}
                        )
                    )
                )
            print(
                f"{kind}: 500x20 {seconds[0]:.3f} s, 5000x20 {seconds[1]:.3f} s, "
                f"{seconds[1] / seconds[0]:.1f} times"
            )


def timed_study(count: int, workers: int, steps: int) -> tuple[float, float]:
    """Wall time, and the time spent inside the runs."""

    def run(
        shop: noidle.Instance, objective: noidle.Objective, options: noidle.Options
    ) -> noidle.Answer:
        sum(range(steps))
        return noidle.Answer(range(shop.jobs))

    noidle.register(noidle.Algorithm(name="given", run=run))
    shops = [noidle.generate(5, 3, seed=seed + 1) for seed in range(count // 2)]
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        results = noidle.bench(shops, methods="given", workers=workers, out=folder)
        return time.perf_counter() - started, sum(result.seconds for result in results)


def overhead(arguments: Namespace) -> None:
    wall, _ = timed_study(2000, 1, 0)
    print(f"2,000 trivial runs on one worker: {wall:.1f} s, {wall / 2:.1f} ms a run")


def workers(arguments: Namespace) -> None:
    one, two = (timed_study(40, count, 30_000_000) for count in (1, 2))
    print(f"40 runs of fixed work: {one[0]:.1f} s and {two[0]:.1f} s, {one[0] / two[0]:.2f} times")
    print(f"the runs themselves took {two[1] / one[1]:.2f} times as long side by side")


def report(arguments: Namespace) -> None:
    template, rng = (
        noidle.solve(noidle.generate(20, 2), method="ts2").model_dump(mode="json"),
        random.Random(0),
    )
    for count in (2500, 25_000):
        with tempfile.TemporaryDirectory() as folder:
            with (Path(folder) / "runs.jsonl").open("w") as file:
                for run in range(count):
                    shop = run // 20
                    own = {
                        "instance": f"i{shop}",
                        "fingerprint": f"f{shop}",
                        "jobs": 5 + shop % 16,
                        "method": f"m{run % 10}",
                    }
                    own |= {
                        "objective": list(noidle.Objective)[run // 10 % 2],
                        "seconds": rng.uniform(0, 60),
                    }
                    file.write(json.dumps(template | own) + "\n")
            for output in ([], ["--output", f"{folder}/report.html"]):
                # A child's ru_maxrss starts from its parent's, so the peak comes from /proc.
                code = (
                    "import atexit, re, sys, noidle.cli\n"
                    "status = lambda: open('/proc/self/status').read()\n"
                    "atexit.register(lambda: print(re.search(r'VmHWM:\\s*(\\d+)', status())[1]))\n"
                    "noidle.cli.main()"
                )
                started = time.perf_counter()
                done = subprocess.run(
                    [sys.executable, "-c", code, "report", folder, *output],
                    capture_output=True,
                    check=True,
                )
                megabytes = int(done.stdout.split()[-1]) / 1024
                print(
                    f"{count} runs, {'HTML' if output else 'terminal'}: "
                    f"{time.perf_counter() - started:.1f} s, {megabytes:.0f} MB"
                )


def enumeration(arguments: Namespace) -> None:
    for machines in (5, 20):
        shop = noidle.generate(10, machines)
        print(
            f"10x{machines}: "
            f"{timeit.timeit(lambda shop=shop: enumerate_orders(shop), number=1):.1f} s"
        )


if __name__ == "__main__":
    main(__doc__, reading, overhead, workers, report, enumeration)
