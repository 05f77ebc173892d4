import csv
import io
import itertools
import re

import openpyxl
import pytest
from rich.console import Console

import browser
from made_up import result
from noidle.reporting.compose import study_report
from noidle.reporting.document import Chart, Document, Section
from noidle.reporting.files import write_document
from noidle.reporting.latex import to_latex
from noidle.reporting.runs import Study, slim
from noidle.reporting.terminal import print_document

HOSTILE = "=<script>[red]|$x_1$ 50% \\input{x}"


@pytest.fixture(scope="module")
def document():
    results = [result(HOSTILE, "method_0", "error", None, 1, limit=3600, message=HOSTILE)]
    for number, method, goal in itertools.product(
        range(12), range(12), ("makespan", "total-completion")
    ):
        status = "optimal" if method < 6 else "feasible"
        value = 1000 + (method >= 6) * 1234 * method
        results.append(
            result(
                f"i{number}",
                f"method_{method}",
                status,
                value,
                111.11 * (method + 1) + number,
                900,
                5 + number % 3,
                goal,
                3600,
            )
        )
    return study_report(Study(list(map(slim, results))))


@pytest.fixture
def brief(document):
    """With one figure only, as each takes a while to draw."""
    parts = [part for section in document.sections for part in section.parts]
    charts = [part for part in parts if isinstance(part, Chart)]
    assert len(charts) == 17
    return Document(
        document.title, [Section("All", [part for part in parts if part not in charts[1:]])]
    )


@pytest.mark.parametrize("width", [50, 80])
def test_twelve_methods_fit_the_terminal_with_no_number_cut(document, width):
    console = Console(file=io.StringIO(), width=width)
    print_document(console, document)
    text = console.file.getvalue()
    assert max(map(len, text.splitlines())) <= width and "…" not in text and "[red]" in text
    for table in document.tables:
        assert table.detail or all(
            cell.text in text for row in table.rows for cell in row if cell.numbers
        )
    assert "the methods really differ" in " ".join(text.split())


def test_markup_formats_keep_text_as_text(brief, tmp_path):
    for extension in ("html", "md", "tex"):
        write_document(tmp_path / f"r.{extension}", brief)
    page, markdown, latex = (
        (tmp_path / f"r.{extension}").read_text() for extension in ("html", "md", "tex")
    )
    assert "<script>" not in page + markdown and "&lt;script&gt;" in page
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)"', page)
    )
    assert r"\[red\]\|\$x\_1\$" in markdown
    assert r"\$x\_1\$ 50\% \textbackslash{}input\{x\}" in latex
    assert sorted(path.name for path in (tmp_path / "r-figures").iterdir()) == [
        "makespan-counts.pdf",
        "makespan-counts.png",
    ]


def test_spreadsheets_hold_numbers_and_their_runs(document, tmp_path):
    write_document(tmp_path / "r.csv", document)
    write_document(tmp_path / "r.xlsx", document)
    rows = list(csv.reader((tmp_path / "r.csv").read_text().splitlines()))
    assert ["makespan time", "All", "method_1", "runs", "12"] in rows
    assert not any(cell.startswith("=") for row in rows for cell in row)
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    header, *_, total = book["makespan time"].values
    assert total[header.index("method_1")] == pytest.approx(222.22 + 5.5)
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


@pytest.mark.slow
@browser.needed
def test_the_page_in_a_browser(document, tmp_path):
    write_document(tmp_path / "r.html", document)
    probe = (
        "<script>onload = () => document.title = [[...document.images].filter(i => "
        "i.naturalWidth).length,"
        "document.querySelectorAll('table').length, document.scripts.length,"
        "document.documentElement.scrollWidth <= innerWidth].join()</script>"
    )
    (tmp_path / "probed.html").write_text((tmp_path / "r.html").read_text() + probe)
    page = browser.dom_of(tmp_path / "probed.html")
    assert f"<title>17,{len(document.tables)},1,true</title>" in page


def test_the_findings_open_a_page_and_close_the_terminal(document):
    findings, ranking = document.sections[0].parts
    assert "method_0 ranks first, and proved 24 of 25 runs" in findings
    assert "method_0 is significantly faster to a proof than method_1" in findings
    assert "No schedule came from method_0 in 1 run." in findings
    console = Console(file=io.StringIO(), width=80)
    print_document(console, document)
    assert console.file.getvalue().strip().splitlines()[-1].split()[1] == ranking.rows[-1][1].text


def test_latex_tables_are_named_and_stay_whole(document):
    latex = to_latex(document, lambda chart: chart.key)
    labels = re.findall(r"\\label\{(.*?)\}", latex)
    captions = re.findall(r"\\caption\{(.*?)\}\\label\{tab", latex)
    assert len(set(labels)) == latex.count(r"\caption") and len(set(captions)) == len(captions) > 20
    assert latex.count(r"\begin{longtable}") == sum(len(t.rows) > 45 for t in document.tables)
