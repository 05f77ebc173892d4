import datetime as dt
import io

import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import noidle
from books import edited, ods, ods_cell, workbook, xls, xlsb
from noidle import InputError

HEADER = ["Job", "Press", "Kiln"]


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


TABLE = [HEADER, ["A", 1, 2], ["B", 3, 4]]
DUE = [[*HEADER, "Due"], ["A", 1, 2, 9], ["B", 3, 4]]


def cells_of(rows):
    return {(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row)}


def test_strict_ooxml(read):
    data = workbook(S=TABLE)
    for part in (b"spreadsheetml", b"officeDocument"):
        usual = b"schemas.openxmlformats.org/%b/2006/" % part
        data = edited(data, usual, b"purl.oclc.org/ooxml/%b/" % part)
    assert read(data)[0].times == ((1, 2), (3, 4))


def test_a_line_break_is_a_space(read):
    shop, _ = read(
        workbook(S=[["Job", "Press_x000D_\n(h)", "B_x0041_ (h)"], ["A", 1, 2], ["B", 3, 4]])
    )
    assert shop.machine_names == ("Press (h)", "B_x0041_ (h)")


def test_a_float_tail_that_ends_in_zeros_is_rounded_too(read):
    shop, _ = read(workbook(S=[HEADER, ["A", 4472.096179474869, 4206.3320684], ["B", 1.25, 4]]))
    assert (shop.times, shop.unit.decimals) == (((4472096, 4206332), (1250, 4000)), 3)


@pytest.mark.parametrize(
    "data",
    [
        workbook(S=[*DUE[:2], [*DUE[2], "#N/A"]]),
        xls(DUE, lambda sheet: sheet.row(2).set_cell_error(3, "#N/A!")),
        *(
            ods(
                [
                    *DUE[:2],
                    [
                        *DUE[2],
                        f"<table:table-cell table:formula='x' {stored}><text:p>{shown}</text:p></table:table-cell>",
                    ],
                ]
            )
            for stored, shown in (
                ("office:value-type='string' office:string-value=''", "#N/A"),
                ("office:value-type='float' office:value='0'", "Err:502"),
            )
        ),
    ],
    ids=["xlsx", "xls", "ods", "older ods"],
)
def test_an_error_is_no_empty_cell(read, data):
    with pytest.raises(InputError, match="row 3, column Due: '#"):
        read(data, due=True)


def test_where_errors_look_empty_the_note_names_the_rows(read):
    shop, notes = read(xlsb(cells_of([*DUE[:2], [*DUE[2], None]])))
    assert (shop.times, shop.due) == (((1, 2), (3, 4)), (9, None))
    assert "read as no date: row 3, column Due" in notes
    assert "error" not in read(xlsb(cells_of(DUE)))[1]


def test_durations_of_a_day_or_more_in_ods(read):
    time = "<table:table-cell office:value-type='time' office:time-value='{}'/>".format
    rows = [
        HEADER,
        ["A", time("PT03H00M00S"), time("PT30H15M00S")],
        ["B", time("PT0S"), time("P2D")],
    ]
    assert read(ods(rows))[0].times == ((180, 1815), (0, 2880))


def test_merged_and_hidden_cells_and_comments_in_ods(read):
    def merged(name):
        comment = "<office:annotation><text:p>ask</text:p></office:annotation>"
        return f"<table:table-cell table:number-rows-spanned='2'>{comment}<text:p>{name}<text:s/>1</text:p></table:table-cell>"

    covered = "<table:covered-table-cell/>"
    last = f"<table:table-row table:visibility='collapse'>{covered}{ods_cell('Y')}{ods_cell(4)}</table:table-row>"
    rows = [
        ["Job", "Machine", "Time"],
        [merged("A"), "X", 1],
        [covered, "Y", 2],
        [merged("B"), "X", 3],
        last,
    ]
    shop, notes = read(ods(rows))
    assert (shop.times, shop.job_names) == (((1, 2), (3, 4)), ("A 1", "B 1"))
    assert "rows are read too: 5" in notes


def test_hidden_cells_in_xls(read):
    def hide(sheet):
        sheet.row(2).hidden = sheet.col(2).hidden = True

    notes = read(xls(TABLE, hide))[1]
    assert "rows are read too: 3" in notes and "Kiln (hidden)" in notes


def repeated(rows, cells, content=""):
    cell = f"<table:table-cell table:number-columns-repeated='{cells}'>{content}</table:table-cell>"
    return f"<table:table-row table:number-rows-repeated='{rows}'>{cell}</table:table-row>"


def below(rows):
    return edited(workbook(S=TABLE), b"</sheetData>", rows.encode() + b"</sheetData>")


FAR = {
    "ods": lambda: ods(
        [
            *TABLE,
            repeated(10**6, 16384),
            ["<table:table-cell table:number-columns-repeated='9000'/>", "x"],
        ]
    ),
    "xls": lambda: xls(TABLE, lambda sheet: sheet.write(65535, 255, "x")),
    "xlsx": lambda: below(
        "".join(f'<row r="{row}"><c r="XFD{row}" s="0"/></row>' for row in range(4, 3000))
        + '<row r="3000"><c r="XFD3000" t="inlineStr"><is><t>x</t></is></c></row>'
    ),
}
TOO_LARGE = {
    "ods, cells": lambda: ods([*TABLE, repeated(10**6, 16000, "<text:p>x</text:p>")]),
    "ods, columns": lambda: ods([*TABLE, repeated(1, 10**12, "<text:p>x</text:p>")]),
    "ods, rows": lambda: ods([*TABLE, repeated(10**12, 1), ["x"]]),
    "xlsb": lambda: xlsb(cells_of(TABLE) | {(10**6, 16000): 1}),
}


@pytest.mark.parametrize("kind", FAR)
def test_a_stray_cell_far_away_is_named(read, kind):
    shop, notes = read(FAR[kind]())
    assert shop.times == ((1, 2), (3, 4)) and "'x' is no row of times" in notes


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_a_sheet_that_no_memory_could_hold_is_refused(read, kind):
    with pytest.raises(InputError, match="the sheet is over the limit"):
        read(TOO_LARGE[kind]())


def test_an_empty_cell_stays_before_one_without_an_address(read):
    row = '<row r="4"><c r="AA4"/><c t="inlineStr"><is><t>x</t></is></c></row>'
    assert read(below(row))[0].times == ((1, 2), (3, 4))
    with pytest.raises(InputError, match="row 4"):
        read(below(row.replace('t="inlineStr"><is><t>x</t></is>', "><v>5</v>")))
