"""Installs as users do, each in a new environment outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

import noidle
from truth import ROOT

pytestmark = pytest.mark.slow
LAST_RELEASE = "d2661ad"
ALL = {
    "wst",
    "wilson",
    "ts2",
    "sgst",
    "lyeq",
    "hybrid",
    "tba",
    "ts3",
    "offset",
    "ordering",
    "exact",
    "greedy",
    "ig",
    "neh",
}


@pytest.fixture(autouse=True)
def _without_bytecode(monkeypatch):
    """Half of an install's time would go into compiling modules that no test imports."""
    monkeypatch.setenv("PIP_COMPILE", "0")


def shell(script, **environment):
    done = subprocess.run(
        ["bash", "-euc", script], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def blocks(page, language="sh"):
    return re.findall(
        rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL
    )


@pytest.fixture
def checkout(tmp_path):
    """The working tree's files as a repository of their own."""
    for name in shell(
        f"git -C '{ROOT}' ls-files --cached --others --exclude-standard"
    ).splitlines():
        if (ROOT / name).exists():
            (tmp_path / "noidle" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "noidle" / name)
    shell(
        "cd noidle && git init -q && git add . && git -c user.name=test -c "
        "user.email=test@localhost commit -qm test"
    )
    return tmp_path / "noidle"


def install(what):
    shell(f"[ -d env ] || '{sys.executable}' -m venv env; env/bin/pip install -q {what}")


def check_installed(expected):
    assert {
        method["name"] for method in json.loads(shell("env/bin/noidle plugins --json"))["methods"]
    } == expected
    shell("printf 'M1,M2\\n1,1\\n1,1\\n100,1\\n' > shop.csv")
    result = json.loads(shell("env/bin/noidle solve shop.csv --json"))
    assert (result["status"], result["value"]) == ("optimal", 103) and result["method"] in expected


def test_from_a_git_url(checkout):
    install(f"git+{checkout.as_uri()}")
    check_installed(ALL)
    check_one_owner("env")


def check_one_owner(environment):
    records = Path(environment).glob("lib/*/site-packages/noidle*.dist-info/RECORD")
    files = [line.split(",")[0] for record in records for line in record.read_text().splitlines()]
    assert len(files) == len(set(files)) and sum(name.endswith("bin/noidle") for name in files) == 1


@pytest.fixture
def tools(tmp_path, monkeypatch):
    places = {"PIPX_HOME": "pipx", "PIPX_MAN_DIR": "man", "UV_TOOL_DIR": "pipx/venvs"}
    places |= {"PIPX_BIN_DIR": "env/bin", "UV_TOOL_BIN_DIR": "env/bin"}
    for name, place in places.items():
        monkeypatch.setenv(name, str(tmp_path / place))


def run_tool(command):
    pytest.importorskip(command.split()[0])
    shell(f"'{sys.executable}' -m {command}")


@pytest.mark.parametrize("tool", ["pipx install --backend pip", "uv tool install"])
def test_as_a_tool_from_a_git_url(checkout, tools, tool):
    run_tool(f"{tool} --python '{sys.executable}' 'git+{checkout.as_uri()}'")
    check_installed(ALL)
    check_one_owner("pipx/venvs/noidle")


@pytest.mark.parametrize(
    ("first", "again"),
    [
        (None, None),
        ("pipx install --backend pip {}", "pipx upgrade noidle"),
        ("uv tool install {}", "uv tool upgrade noidle"),
        ("uv tool install {}", "uv tool install {}"),
    ],
    ids=["pip", "pipx upgrade", "uv tool upgrade", "uv tool install"],
)
def test_an_upgrade_brings_all_the_new_code(checkout, tools, tmp_path, first, again):
    """From the last release, and then after a pull that raises no version."""
    if subprocess.run(["git", "-C", ROOT, "cat-file", "-e", LAST_RELEASE]).returncode:
        pytest.skip("this clone lacks the last release")
    folder, home = tmp_path / "clone", "pipx/venvs/noidle" if first else "env"

    def bring(command):
        if command is None:
            return install(folder)
        return run_tool(command.format(f"--python '{sys.executable}' '{folder}'"))

    shell(f"mkdir clone && git -C '{ROOT}' archive {LAST_RELEASE} | tar -x -C clone")
    bring(first)
    shell("rm -r clone && cp -r noidle clone")
    bring(again)
    check_installed(ALL)
    check_one_owner(home)
    versions = {path.name for path in Path(home).glob("lib/*/site-packages/noidle*.dist-info")}
    assert {name.partition("-")[2] for name in versions} == {f"{noidle.__version__}.dist-info"}
    packages = [*folder.glob("core/src/*"), *folder.glob("plugins/*/src/*")]
    for package in packages:
        with (package / "__init__.py").open("a") as file:
            file.write("# pulled\n")
    bring(again)
    for package in packages:
        (installed,) = Path(home).glob(f"lib/*/site-packages/{package.name}/__init__.py")
        assert installed.read_text().endswith("# pulled\n"), package.name


def test_from_the_sdist_on_another_machine(checkout):
    run_tool("uv build -q --sdist --out-dir dist noidle")
    shutil.rmtree(checkout)
    (sdist,) = Path("dist").glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        files = (archive.extractfile(member).read() for member in archive if member.isfile())
        assert not any(str(checkout).encode() in content for content in files)
    install(sdist)
    check_installed(ALL)


def test_from_wheels(checkout, tmp_path):
    shell(
        f"'{sys.executable}' -m pip wheel -q --no-deps -w dist noidle/ noidle/core "
        "noidle/plugins/*",
        NOIDLE_RELEASE="1",
    )
    shutil.rmtree(checkout)
    for wheel in (tmp_path / "dist").iterdir():
        with zipfile.ZipFile(wheel) as archive:
            assert not any(
                b"file:" in archive.read(name)
                for name in archive.namelist()
                if name.endswith("METADATA")
            )
    install("dist/*.whl")
    check_installed(ALL)
    check_one_owner("env")


def test_the_core_alone_and_with_each_plugin(checkout):
    install("noidle/core")
    assert "pip install" in shell("env/bin/noidle plugins")
    assert "no methods are installed" in shell("env/bin/noidle solve ta001 2>&1 || [ $? = 2 ]")
    plugins = {
        "wagner": {"wst", "wilson", "ts2"},
        "manne": {"sgst", "lyeq", "hybrid"},
        "extra": {"tba", "ts3"},
        "tight": {"offset", "ordering"},
        "search": {"exact", "greedy", "ig", "neh"},
    }
    for plugin, methods in plugins.items():
        install(f"noidle/plugins/{plugin}")
        check_installed(methods)
        shell(f"env/bin/pip uninstall -qy noidle-{plugin}")


def test_the_tutorial_beside_the_core_alone(checkout):
    out = shell("cd noidle\n" + "".join(blocks("docs/tutorial.md")))
    assert "ok starts" in out and "1 passed" in out
    assert re.search(r"\n1 +starts +16 +\d+/\d+/0 ", out)


def test_the_readme_and_the_guide(checkout):
    # The second block runs the tests; .ci/run does that itself.
    first, _, *rest = blocks("README.md")
    python = "".join(
        f"python - <<'END'\n{code}END\n"
        for page in ("README.md", "docs/api.md")
        for code in blocks(page, "python")
    )
    script = "".join(
        ["cd noidle\n", first, ". .venv/bin/activate\n", *rest, *blocks("docs/guide.md"), python]
    )
    out = shell(script + "noidle bench examples/study.toml")
    assert re.search(r"\n *1 +exact +16 +16/0/0 ", out) and "29636" in out
