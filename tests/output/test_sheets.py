"""Workbooks, whose cells noidle spells itself, as two other programs read them."""

import datetime as dt
import math

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from noidle.errors import gathering_notes
from noidle.output.progress import watched_by
from noidle.output.sheets import SheetContent, write_workbook

TEXTS = ["=1+1", "007", "1e3", "#N/A", "https://example.org", " a ", "a\nb", '<&amp;>"', "日本 🏺"]


@pytest.fixture
def written(tmp_path):
    def write(content):
        write_workbook(tmp_path / "book.xlsx", {"A & B": content})
        return openpyxl.load_workbook(tmp_path / "book.xlsx")["A & B"]

    return write


def test_text_stays_text(written):
    sheet = written([TEXTS])
    assert [(cell.value, cell.data_type) for cell in sheet[1]] == [(text, "s") for text in TEXTS]
    assert CalamineWorkbook.from_path("book.xlsx").get_sheet_by_index(0).to_python() == [TEXTS]


@pytest.mark.parametrize(
    ("value", "number_format"),
    [
        (0, "General"),
        (-(10**15), "General"),
        (1.25e-7, "General"),
        (dt.date(1905, 1, 1), "ddd yyyy-mm-dd"),
        (dt.datetime(2027, 3, 22, 18, 1), "ddd yyyy-mm-dd hh:mm"),
        (dt.datetime(9998, 12, 31, 23, 59, 59), "ddd yyyy-mm-dd hh:mm:ss"),
        (dt.timedelta(days=400, minutes=1), "[h]:mm"),
        (dt.timedelta(seconds=61), "[h]:mm:ss"),
        (dt.timedelta(seconds=60.25), "[h]:mm:ss.00"),
    ],
)
def test_numbers_dates_and_durations(written, value, number_format):
    assert written([["header"], [value]])["A2"].number_format == number_format
    assert CalamineWorkbook.from_path("book.xlsx").get_sheet_by_index(0).to_python()[1] == [value]


def test_what_a_workbook_cannot_hold(written):
    values = [10**15 + 1, math.nan, math.inf, "a\x00b\ud800c", "&" * 40_000]
    (row,) = written([values]).values
    assert row == ("1000000000000001", None, None, "a b c", "&" * 32_767)


def test_equal_values_look_as_their_own_row_and_column_say(written):
    rows = [["name", "kind", "count", "more"], ["day"], *[["x", "x", 1, None]] * 3]
    sheet = written(
        SheetContent(
            rows, marked={1, 2}, faint={2}, headings={0}, brief_dates=True, is_long_list=True
        )
    )
    assert [cell.alignment.horizontal for cell in sheet[1]] == [None, "left", "right", "left"]
    assert [cell.alignment.indent for cell in sheet[5]] == [0, 1, 0, 0]
    assert [cell.font.bold for cell in sheet["A"]] == [True, True, False, False, False]
    assert [cell.fill.fill_type for cell in sheet["D"]] == [None, None, "solid", None, None]
    assert [cell.row for cell in sheet["C"][2:] if cell.font.color.rgb == "00808080"] == [4]


def test_a_row_is_as_high_as_its_longest_text(written):
    sheet = written([["a", "b"], ["word " * 40, "word " * 15]])
    assert sheet["A2"].alignment.wrap_text
    assert [sheet.row_dimensions[row].height for row in (1, 2)] == [None, 60]


def test_in_a_long_list_only_comments_wrap(written):
    rows = [["name", "comment"], *[["word " * 20, None]] * 300, ["x", "word " * 20]]
    sheet = written(SheetContent(rows, is_long_list=True, wrapped_columns=[1]))
    assert sheet["B302"].alignment.wrap_text and not sheet["A2"].alignment.wrap_text
    assert [sheet.row_dimensions[row].height for row in (2, 302)] == [None, 45]
    assert sheet.column_dimensions["B"].width > 40


def test_a_sheet_states_its_extent(written):
    written([["a"], [1, 2, 3]])
    book = openpyxl.load_workbook("book.xlsx", read_only=True)
    assert book.active.calculate_dimension() == "A1:C2"
    book.close()


def test_progress_counts_the_rows_of_all_sheets(tmp_path):
    reports = []
    with watched_by(lambda done, total: reports.append((done, total))):
        write_workbook(tmp_path / "book.xlsx", {"one": [[1]] * 1500, "other": [[2]] * 600})
    assert reports == [(1000, 2100), (2000, 2100)]


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    (path := tmp_path / "book.xlsx").write_text("old")
    with watched_by(interrupt), pytest.raises(KeyboardInterrupt):
        write_workbook(path, {"one": [[1]] * 1500})
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_workbook_that_is_too_large_to_read_back_says_so(tmp_path, monkeypatch):
    with gathering_notes() as notes:
        write_workbook(tmp_path / "small.xlsx", {"Sheet": [["job"], ["A"]]})
        assert not notes
        monkeypatch.setattr("noidle.output.sheets.MAX_FILE_BYTES", 1000)
        write_workbook(tmp_path / "large.xlsx", {"Sheet": [["job"], ["A"]]})
    assert "large.xlsx: noidle cannot read it back" in notes[0]
