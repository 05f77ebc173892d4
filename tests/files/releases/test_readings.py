"""Today's code reads every sample as each release did, or `explained.txt` says why not."""

import os
import pickle
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import pytest

from truth import DATA, ROOT

HERE = Path(__file__).parent
RELEASES = ("430418d", "febc06c", "8b731a7", "de8fb53", "64e1dcd", "d2661ad")
TESTS_WITH_SAMPLES = ("layouts", "cells", "test_advice.py")
# Random files have their own truth, and the first releases would spend minutes on the others.
NOT_RECORDED = "not random and not far_away and not memory"
NO_SAMPLES = (".py", ".pyc", ".toml", ".tsv")
# Planning again is no part of the shop as it is read.
NOT_FOR_READING = {"previous", "now", "may_stand", "objective"}
NOW_READ, NOW_REFUSED = "now-read", "now-refused"


class Sample(NamedTuple):
    name: str
    file: str
    content: bytes
    options: dict


class Difference(NamedTuple):
    sample: str
    release: str
    changes: frozenset  # NOW_READ, NOW_REFUSED, or the fields of the shop that differ


class Explanation(NamedTuple):
    samples: str
    releases: list
    changes: set
    reason: str

    def covers(self, difference):
        return (
            fnmatchcase(difference.sample, self.samples)
            and difference.release in self.releases
            and (difference.changes <= self.changes or self.changes == {"*"})
        )


def explanations_in(text):
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
    return [
        Explanation(samples, releases.split(","), set(changes.split(",")), reason)
        for samples, releases, changes, reason in (line.split(maxsplit=3) for line in lines)
    ]


def changes_between(old, new):
    """The words of a refusal may change."""
    if isinstance(old, str):
        return set() if isinstance(new, str) else {NOW_READ}
    if isinstance(new, str):
        return {NOW_REFUSED}
    if len(old) != len(new):
        return {"shops"}
    return {
        field
        for one, other in zip(old, new, strict=True)
        for field in one.keys() | other.keys()
        if one.get(field) != other.get(field)
    }


def unexplained(differences, explanations):
    return [one for one in differences if not any(why.covers(one) for why in explanations)]


def stale(differences, explanations):
    """Each release of a line must need it."""
    return [
        f"{why.samples} {release}"
        for why in explanations
        for release in why.releases
        if not any(one.release == release and why.covers(one) for one in differences)
    ]


def options_of(flags):
    """Each flag of the tables takes one value."""
    words = shlex.split(flags)
    given = {
        flag.removeprefix("--").replace("-", "_"): value
        for flag, value in zip(words[::2], words[1::2], strict=True)
    }
    if "tardiness" in given.get("objective", ""):
        given.setdefault("due", True)
    return {name: value for name, value in given.items() if name not in NOT_FOR_READING}


def flags_in(table):
    """By file. Not every table has flags."""
    header, *rows = (line.split("\t") for line in table.read_text(encoding="utf-8").splitlines())
    return {table.parent / row[0]: row[1] for row in rows if header[1] == "flags"}


def stored_samples():
    paths = [*ROOT.glob("tests/formats/**/*"), *ROOT.glob("examples/*"), *DATA.glob("inputs/**/*")]
    for folder in DATA.glob("instances/*"):
        # Of each family of names, the smallest file.
        largest_first = sorted(folder.iterdir(), key=lambda p: (p.stat().st_size, p), reverse=True)
        paths += {path.name[:3]: path for path in largest_first}.values()
    flags = {}
    for table in DATA.glob("inputs/**/expected.tsv"):
        flags |= flags_in(table)
    for path in sorted(paths):
        if path.is_file() and path.suffix not in NO_SAMPLES:
            name = path.relative_to(ROOT if path.is_relative_to(ROOT) else DATA.parent).as_posix()
            content = path.read_bytes()
            yield Sample(name, path.name, content, {})
            if options := options_of(flags.get(path, "")):
                yield Sample(f"{name}+flags", path.name, content, options)


def python(*arguments, path=(), **environment):
    if path:
        environment["PYTHONPATH"] = os.pathsep.join(map(str, path))
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def inline_samples():
    """The tests are run, to see what they read."""
    tests = (HERE.parent / name for name in TESTS_WITH_SAMPLES)
    options = ("-n0", "-p", "recording", "-p", "no:cacheprovider", "-k", NOT_RECORDED)
    kept = Path("inline.pickle").absolute()
    done = python("-m", "pytest", *options, *tests, path=[HERE], SAMPLES=str(kept))
    assert done.returncode in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED), done.stdout
    samples = map(Sample._make, pickle.loads(kept.read_bytes()))
    return [sample for sample in samples if not sample.options.keys() & NOT_FOR_READING]


def distinct(samples):
    """What several tests read keeps its first name."""
    first = {}
    for sample in samples:
        first.setdefault((sample.file, sample.content, repr(sample.options)), sample)
    return list(first.values())


def readings_of(release):
    """In one process, with the release's source in front of the installed code. None is today."""
    folder, path = Path(release or "today").absolute(), []
    folder.mkdir()
    if release:
        archive = subprocess.check_output(
            ["git", "-C", ROOT, "archive", release, "core", "plugins"]
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        path = [*folder.glob("core/src"), *folder.glob("plugins/*/src")]
    done = python(HERE / "read_samples.py", "samples.pickle", folder / "readings", path=path)
    assert done.returncode == 0, done.stderr
    home, readings = pickle.loads((folder / "readings").read_bytes())
    assert Path(home).is_relative_to(folder) == bool(release)
    return readings


def as_a_line(difference, shown):
    """Ready for `explained.txt`, but for the reason."""
    line = f"{difference.sample}  {difference.release}  {','.join(sorted(difference.changes))}"
    return f"{line}  REASON\n{shown[difference]}"


def show(sample, old, new, changes):
    def part(reading):
        if isinstance(reading, str):
            return reading
        fields = changes - {NOW_READ, NOW_REFUSED, "shops"} or ["machine_names", "times"]
        return [{field: shop.get(field) for field in fields} for shop in reading]

    texts = {"file": (sample.options, sample.content[:200]), "then": part(old), "now": part(new)}
    return "\n".join(f"    {label}: {str(text)[:240]}" for label, text in texts.items())


@pytest.mark.slow
def test_each_release_reads_every_sample_as_today_does():
    for release in RELEASES:
        if subprocess.run(["git", "-C", ROOT, "cat-file", "-e", release]).returncode:
            pytest.skip("this clone lacks a release")
    inline = inline_samples()
    assert len(inline) > 500
    samples = distinct([*stored_samples(), *inline])
    Path("samples.pickle").write_bytes(pickle.dumps(list(map(tuple, samples))))
    with ThreadPoolExecutor(2) as pool:
        today, *released = pool.map(readings_of, (None, *RELEASES))

    shown = {}
    for release, readings in zip(RELEASES, released, strict=True):
        for sample, old, new in zip(samples, readings, today, strict=True):
            if None not in (old, new) and (changes := changes_between(old, new)):
                difference = Difference(sample.name, release, frozenset(changes))
                shown[difference] = show(sample, old, new, changes)
    explanations = explanations_in((HERE / "explained.txt").read_text(encoding="utf-8"))
    if not DATA.is_dir():
        explanations = [why for why in explanations if not why.samples.startswith(DATA.name)]

    faults = [as_a_line(one, shown) for one in sorted(unexplained(shown, explanations))]
    faults += [f"explains nothing: {line}" for line in stale(shown, explanations)]
    faults += [
        f"{sample.name}: {reading}"
        for sample, reading in zip(samples, today, strict=True)
        if isinstance(reading, str) and reading.startswith("crash")
    ]
    if faults:
        advice = f"Mend the reading, or else {HERE / 'explained.txt'}:"
        pytest.fail("\n".join([advice, *faults]), pytrace=False)


def test_a_line_explains_only_its_own_samples_releases_and_changes():
    shop = {"times": [[1, 2]], "name": "a"}
    assert changes_between([shop], [shop]) == changes_between("no", "never") == set()
    assert changes_between([shop], "no") == {NOW_REFUSED}
    changes = frozenset(changes_between([shop], [shop | {"times": [[2, 1]], "due": [3]}]))
    explanations = explanations_in("# a remark\na*  old,older  times,due  A reason.\n")
    covered, *others = (
        Difference("a.csv", "old", changes),
        Difference("b.csv", "old", changes),
        Difference("a.csv", "new", changes),
        Difference("a.csv", "older", changes | {"name"}),
    )
    assert unexplained([covered, *others], explanations) == others
    assert stale([covered, *others], explanations) == ["a* older"]
