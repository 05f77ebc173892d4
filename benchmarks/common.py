"""What the benchmark scripts share."""

import argparse
import csv
import math
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

import noidle
from noidle.study.environment import this_environment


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
    machine = this_environment()
    print(
        f"{machine.cpu}, {machine.cores} cores, {arguments.workers} worker(s); {machine.versions}"
    )
    for name in arguments.parts:
        print(f"\n== {name}", flush=True)
        by_name[name](arguments)


def data_folder(arguments: argparse.Namespace) -> Path:
    if arguments.data is None:
        raise SystemExit("this part needs --data; see benchmarks/README.md")
    return arguments.data


def vrf(arguments: argparse.Namespace, pattern: str) -> list[noidle.Instance]:
    found = noidle.read_all(data_folder(arguments) / f"instances/vrf/VFR{pattern}_Gap.txt")
    return [one.model_copy(update={"name": one.name.removesuffix("_Gap")}) for one in found]


def named(arguments: argparse.Namespace, name: str) -> noidle.Instance:
    return vrf(arguments, name[3:])[0] if name.startswith("VFR") else noidle.read(name)


def taillard(first: int, last: int) -> list[noidle.Instance]:
    return [noidle.read(f"ta{number:03}") for number in range(first, last + 1)]


TEN_MACHINES = [shop for shop in taillard(1, 100) if shop.machines <= 10]


def reference(arguments: argparse.Namespace, file: str) -> dict[tuple[str, str], tuple[int, str]]:
    """Value and kind, by instance and objective."""
    with (data_folder(arguments) / "reference" / file).open() as rows:
        return {
            (row["instance"], row["objective"]): (int(row["value"]), row["kind"])
            for row in csv.DictReader(rows)
        }


def study(
    arguments: argparse.Namespace,
    folder: str,
    instances: Iterable[noidle.Instance],
    **settings: object,
) -> list[noidle.Result]:
    results = noidle.bench(
        instances, out=arguments.out / folder, workers=arguments.workers, **settings
    )
    if failed := [result for result in results if result.status == "error"]:
        raise SystemExit(f"runs failed: {failed}")
    return results


def proved(results: list[noidle.Result]) -> str:
    slowest = max(results, key=lambda result: result.seconds)
    return (
        f"{sum(result.status == 'optimal' for result in results)} of {len(results)} proved, "
        f"{sum(result.seconds for result in results):.1f} s in all, "
        f"slowest {slowest.instance} {slowest.seconds:.1f} s"
    )


def geometric_mean(values: Iterable[float], shift: float = 0) -> float:
    logs = [math.log(value + shift) for value in values]
    return math.exp(sum(logs) / len(logs)) - shift
