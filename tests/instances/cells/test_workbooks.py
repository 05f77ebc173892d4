import datetime as dt
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import noidle
from noidle import InputError

HEADER = ["Job", "Press", "Kiln"]


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def edited(data, old, new):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return buffer.getvalue()


def test_the_content_decides_and_the_only_table_is_found(read):
    data = workbook(
        Notes=[["Week", 12]],
        Times=[[], [None, *HEADER], [None, "A", 1.234, 2], [None, 7, "3", 0.1 + 0.2]],
    )
    shop, notes = read(data, name="shop.csv")
    assert (shop.times, shop.unit.decimals, shop.job_names) == (
        ((1234, 2000), (3000, 300)),
        3,
        ("A", "7"),
    )
    assert "--sheet" in notes


def test_two_tables_need_a_choice(read):
    data = workbook(Mon=[HEADER, ["A", 1, 2], ["B", 3, 4]], Tue=[HEADER, ["A", 5, 6], ["B", 7, 8]])
    with pytest.raises(InputError, match="--sheet: Mon, Tue"):
        read(data)
    assert read(data, sheet="tue")[0].times == read(data, sheet="2")[0].times == ((5, 6), (7, 8))
    with pytest.raises(InputError, match="no sheet 'Wed'"):
        read(data, sheet="Wed")


def test_durations(read):
    shop, _ = read(
        workbook(
            S=[
                HEADER,
                ["A", dt.time(1, 30), dt.timedelta(hours=26)],
                ["B", dt.time(0), dt.time(0, 5)],
            ]
        )
    )
    assert (shop.times, shop.unit.clock) == (((90, 1560), (0, 5)), "h:mm")


def test_formulas_count_by_their_stored_values(read):
    data = workbook(S=[HEADER, ["A", 1, 2], ["B", "=B2*3", 4]])
    with pytest.raises(
        InputError, match="sheet S, row 3, column Press: the formula has no stored value"
    ):
        read(data)
    assert read(edited(data, b"</f><v />", b"</f><v>3</v>"))[0].times == ((1, 2), (3, 4))


def test_a_stored_zero_is_a_placeholder_if_the_book_waits_to_be_computed(read):
    data = edited(workbook(S=[HEADER, ["A", 1, 2], ["B", "=B2-1", 4]]), b"<v />", b"<v>0</v>")
    with pytest.raises(InputError, match="row 3, column Press: the formula has no stored value"):
        read(data)
    assert read(edited(data, b'fullCalcOnLoad="1"', b""))[0].times == ((1, 2), (0, 4))


def changed(change, rows):
    book, buffer = openpyxl.load_workbook(io.BytesIO(workbook(S=rows))), io.BytesIO()
    change(book.active)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("epoch", [CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900])
def test_a_day_or_more_in_the_format_of_a_time_of_day(read, epoch):
    def as_times(sheet):
        sheet.parent.epoch = epoch
        for cell in (*sheet["B"][1:], *sheet["C"][1:]):
            cell.number_format = "h:mm"

    shop, _ = read(changed(as_times, [HEADER, ["A", 0.25, 26 / 24], ["B", 2, 0.5]]))
    assert shop.times == ((360, 1560), (2880, 720))


def test_fractions_of_seconds_are_rounded_with_a_note(read):
    shop, notes = read(workbook(S=[HEADER, ["A", dt.timedelta(hours=100 / 7), dt.time(0, 0, 1)]]))
    assert (shop.unit.text(shop.times[0][0]), shop.times[0][1]) == ("14:17:08.57", 100)
    assert "rounded to 2 decimals" in notes


def test_a_merged_cell_counts_for_all_its_rows(read):
    rows = [
        ["Job", "Machine", "Time"],
        ["A", "X", 1],
        [None, "Y", 2],
        ["B", "X", 3],
        [None, "Y", 4],
    ]
    data = changed(lambda sheet: [sheet.merge_cells(cells) for cells in ("A2:A3", "A4:A5")], rows)
    assert read(data)[0].times == ((1, 2), (3, 4))


def test_hidden_rows_and_columns_are_said(read):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True

    shop, notes = read(changed(hide, [HEADER, ["A", 1, 2], ["B", 3, 4]]))
    assert shop.times == ((1, 2), (3, 4))
    assert "rows are read too: 3" in notes and "Kiln (hidden)" in notes


def test_xls(read):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    for row, values in enumerate([HEADER, ["A", 0.25, 26 / 24], ["B", 2, 0.5]], 2):
        for column, value in enumerate(values, 1):
            sheet.write(row, column, value, xlwt.easyxf(num_format_str="h:mm"))
    book.save(buffer)
    assert read(buffer.getvalue())[0].times == ((360, 1560), (2880, 720))


def test_ods(tmp_path):
    pd.DataFrame([["A", 1.5, 2], ["B", 3, 4]], columns=HEADER).to_excel("shop.ods", index=False)
    shop = noidle.read("shop.ods")
    assert (shop.times, shop.machine_names) == (((15, 20), (30, 40)), ("Press", "Kiln"))


def test_a_range_declared_too_small_loses_no_job(read):
    data = edited(workbook(S=[HEADER, ["A", 1, 2], ["B", 3, 4]]), b'ref="A1:C3"', b'ref="A1:B2"')
    assert read(data)[0].times == ((1, 2), (3, 4))


@pytest.mark.parametrize("cell", [True, dt.datetime(2026, 1, 5), "#DIV/0!"])
def test_cells_that_are_no_times(read, cell):
    with pytest.raises(InputError, match="row 3, column Kiln"):
        read(workbook(S=[HEADER, ["A", 1, 2], ["B", 3, cell], ["C", 5, 6]]))


def test_a_workbook_that_unpacks_too_large(read):
    data = edited(workbook(S=[HEADER]), b"<sheetData>", b"<sheetData>" + b" " * 53_000_000)
    with pytest.raises(InputError, match=r"unpacked.*50 MB"):
        read(data)
