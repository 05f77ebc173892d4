"""What the benchmark scripts share."""

import argparse
import csv
import math
import re
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import fmean
from typing import Any

import noidle
from noidle.study.environment import this_environment

POSITIONAL_MODELS = ["wst", "wilson", "ts2", "tba", "ts3"]
# The made-up order books take their times from each of these families in turn.
BOOK_FAMILIES = ("sized", "job", "uniform", "skewed")


def main(description: str | None, *parts: Callable[[argparse.Namespace], None]) -> None:
    """Run the parts named on the command line, one after another."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="+", choices=by_name)
    parser.add_argument("--data", type=Path, help="the folder with instances/ and reference/")
    parser.add_argument(
        "--out", type=Path, default=Path("benchmark-runs"), help="runs resume from here"
    )
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--pyjobshop", help="the Python of an environment with PyJobShop")
    parser.add_argument("--pbb", type=Path, help="the program `bb` of jangmys/pbb")
    parser.add_argument("--baseline", help="the Python of an environment with another noidle")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", noidle.Note)
    host = this_environment()
    print(f"{host.cpu}, {host.cores} cores, {arguments.workers} worker(s); {host.versions}")
    for name in arguments.parts:
        print(f"\n== {name}", flush=True)
        by_name[name](arguments)


def require(arguments: argparse.Namespace, option: str) -> Any:
    """The value of an option without which the current part cannot run."""
    value = getattr(arguments, option)
    if value is None:
        raise SystemExit(f"this part needs --{option}; see benchmarks/README.md")
    return value


def data_folder(arguments: argparse.Namespace) -> Path:
    return require(arguments, "data")


def vrf(arguments: argparse.Namespace, pattern: str) -> list[noidle.Instance]:
    """The instances of Vallada, Ruiz and Framinan that match a pattern such as "30_5_*"."""
    found = noidle.read_all(data_folder(arguments) / f"instances/vrf/VFR{pattern}_Gap.txt")
    return [shop.model_copy(update={"name": shop.name.removesuffix("_Gap")}) for shop in found]


def named(arguments: argparse.Namespace, name: str) -> noidle.Instance:
    """A built-in instance, or one such as VFR30_5_1 from the data folder."""
    if name.startswith("VFR"):
        return vrf(arguments, name.removeprefix("VFR"))[0]
    return noidle.read(name)


def taillard(first: int, last: int) -> list[noidle.Instance]:
    return [noidle.read(f"ta{number:03}") for number in range(first, last + 1)]


# Taillard's 70 instances with up to ten machines.
TEN_MACHINES = [shop for shop in taillard(1, 100) if shop.machines <= 10]


def with_pattern(shop: noidle.Instance, pattern: str) -> noidle.Instance:
    """Besides noidle's own patterns, "middle" is the one machine after the first half."""
    if pattern == "middle":
        return shop.with_no_idle(shop.machines // 2 + 1)
    return shop.with_no_idle(pattern)


def reference_rows(arguments: argparse.Namespace, file: str) -> list[dict[str, str]]:
    with (data_folder(arguments) / "reference" / file).open() as table:
        return list(csv.DictReader(table))


def reference_values(
    arguments: argparse.Namespace, file: str, kind: str | None = None
) -> dict[tuple[str, str], int]:
    """A table's values by instance and objective. `kind` keeps just the rows of that kind."""
    return {
        (row["instance"], row["objective"]): int(row["value"])
        for row in reference_rows(arguments, file)
        if kind is None or row["kind"] == kind
    }


def study(
    arguments: argparse.Namespace,
    folder: str,
    instances: Iterable[noidle.Instance],
    **settings: object,
) -> list[noidle.Result]:
    """Run or resume a study in a folder under `--out`. A failed run ends the script."""
    results = noidle.bench(
        instances, out=arguments.out / folder, workers=arguments.workers, **settings
    )
    failed = [result for result in results if result.status == "error"]
    if failed:
        raise SystemExit(f"runs failed: {failed}")
    return results


def exact(
    arguments: argparse.Namespace,
    folder: str,
    instances: Iterable[noidle.Instance],
    objective: str,
    limit: float,
) -> list[noidle.Result]:
    """A study of the method `exact` alone, under one objective."""
    return study(
        arguments, folder, instances, methods="exact", objectives=objective, time_limit=limit
    )


def compare_books(
    arguments: argparse.Namespace,
    prefix: str,
    limit: float,
    describe: Callable[[noidle.Result], str],
) -> None:
    """Print how far `exact` is over the plain annealer, on the books whose names begin so."""
    known = reference_values(arguments, "stages.csv")
    shops = noidle.read_all(data_folder(arguments) / f"instances/works/{prefix}_*")
    for objective in ("makespan", "total-tardiness"):
        print(objective)
        excesses = []
        for result in exact(arguments, f"{prefix}-{objective}", shops, objective, limit):
            theirs = known[result.instance, objective]
            excesses.append(result.value / theirs - 1)
            print(f"  {describe(result)}; {excesses[-1]:+.1%} over {theirs}")
        print(f"  mean {fmean(excesses):+.1%}, worst {max(excesses):+.1%}", flush=True)


def proved(results: list[noidle.Result]) -> str:
    slowest = max(results, key=lambda result: result.seconds)
    return (
        f"{sum(result.status == 'optimal' for result in results)} of {len(results)} proved, "
        f"{sum(result.seconds for result in results):.1f} s in all, "
        f"slowest {slowest.instance} {slowest.seconds:.1f} s"
    )


def print_proofs(title: str, results: list[noidle.Result]) -> None:
    """Print how many runs are proved, and the gap of each of the others."""
    print(f"{title}: {proved(results)}")
    for result in results:
        if result.gap:
            print(f"  {result.instance} {result.objective}: gap {result.gap:.2%}")
    sys.stdout.flush()


def python_seconds(*words: object, **options: Any) -> float:
    """The wall time of a new Python process. `options` are those of `subprocess.run`."""
    command = [sys.executable, *map(str, words)]
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, **options)
    return time.perf_counter() - started


# Unlike ru_maxrss, the peak in /proc is not inherited from the parent process.
_PRINT_STATUS_AT_EXIT = """
import atexit, pathlib, sys
atexit.register(lambda: sys.stderr.write(pathlib.Path("/proc/self/status").read_text()))
"""


def output_and_peak(code: str, *words: object) -> tuple[str, float]:
    """Run the code in a new process, and give its output and peak memory in MB. Needs Linux."""
    command = [sys.executable, "-c", _PRINT_STATUS_AT_EXIT + code, *map(str, words)]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    kilobytes = re.search(r"VmHWM:\s*(\d+)", done.stderr)[1]
    return done.stdout.strip(), int(kilobytes) / 1024


def geometric_mean(values: Iterable[float], shift: float = 0) -> float:
    """A `shift` is added to each value and taken off the mean, so that tiny values count less."""
    logs = [math.log(value + shift) for value in values]
    return math.exp(sum(logs) / len(logs)) - shift
