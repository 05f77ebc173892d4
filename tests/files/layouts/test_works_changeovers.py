"""A machine's sheet of changeovers: its title, its direction, its units and its wildcards."""

import pytest

from books import workbook
from noidle import InputError

KINDS = ["Ash", "Elm", "Oak"]
TIMES = [[0, 20, 50], [90, 0, 60], [100, 75, 0]]
TURNED = [list(column) for column in zip(*TIMES, strict=True)]


def matrix(corner, times=TIMES):
    return [[corner, *KINDS], *([kind, *row] for kind, row in zip(KINDS, times, strict=True))]


@pytest.fixture
def changeovers(read):
    """Gives the saw's minutes from each kind to each, and the notes."""

    def run(rows, title="Changeovers Saw", machine="Saw", usual=None, **more):
        line = [["Machine", "No-idle", "Changeover by", "Changeover"], [machine, 0, "Wood", usual]]
        orders = [["Order", "Wood", f"{machine} (min)"], *([f"W-{k}", k, 5] for k in KINDS)]
        shop, notes = read(workbook(Line=line, Orders=orders, **{title: rows}, **more), "w.xlsx")
        return [list(map(shop.unit.number, row)) for row in shop.setups[0].times], notes

    return run


@pytest.mark.parametrize(
    "corner",
    [
        *(None, "From \\ to (min)", "From → To", "Von / Nach", "Wood", "From", "To →"),
        *("To → / From ↓", "columns: to, rows: from", "Tiempo de cambio", "Previous \\ next"),
    ],
)
def test_a_plain_corner_gets_no_note(changeovers, corner):
    assert changeovers(matrix(corner)) == (TIMES, "")


@pytest.mark.parametrize(
    "rows",
    [
        *(
            matrix(corner, TURNED)
            for corner in (
                *("To \\ from (min)", "TO/FROM", "nach \\ von", "A \\ De", "Vers / de", "To"),
                *("Next \\ previous", "From → / To ↓", "rows = to, columns = from", "To ← From"),
            )
        ),
        [[None, "From"], *matrix(None, TURNED)],
        [["To", "From"], *matrix(None, TURNED)],
        [
            [None, None, "From"],
            [None, None, *KINDS],
            *(["To", *row] for row in matrix(None, TURNED)[1:]),
        ],
        [["Rows: next wood; columns: previous wood"], *matrix(None, TURNED)],
    ],
    ids=lambda rows: str(rows[0][:2]),
)
def test_labels_may_turn_the_matrix(changeovers, rows):
    times, notes = changeovers(rows)
    assert times == TIMES and "from the kind of the column to that of the row" in notes


@pytest.mark.parametrize("corner", ["To\nFrom", "Second shift", "Week 12", "x 10", "(kg)"])
def test_a_corner_that_is_not_understood_is_named(changeovers, corner):
    times, notes = changeovers(matrix(corner))
    assert times == TIMES and f"'{' '.join(corner.split())}' in the corner" in notes


@pytest.mark.parametrize("corner", ["h", "Hours", "From / to, in hours", "Stunden von \\ nach"])
def test_the_corner_may_give_the_unit(changeovers, corner):
    hours = [[0, 1, 0.5], [2, 0, 1], [1, 1, 0]]
    assert changeovers(matrix(corner, hours)) == ([[0, 60, 30], [120, 0, 60], [60, 60, 0]], "")


@pytest.mark.parametrize(
    "header",
    [("Von", "Nach", "Minuten"), ("From wood", "To wood", "Setup time"), ("De", "A", "Tiempo")],
)
def test_a_list_may_have_other_headings(changeovers, header):
    times, notes = changeovers([header, ["Elm", "Ash", 7]], usual=1)
    assert times == [[0, 1, 1], [7, 0, 1], [1, 1, 0]] and "'Oak' has no changeovers" in notes


@pytest.mark.parametrize(
    "any_kind", ["*", "any", "All others", "(any other wood)", "alle", "otros"]
)
def test_a_wildcard_stands_for_any_other_kind(changeovers, any_kind):
    rows = [["Oak", any_kind, 90], [any_kind, "Oak", 70], ["Oak", "Elm", 5], ["Ash", "Elm", 20]]
    times, notes = changeovers([["From", "To", "Time"], *rows], usual=10)
    assert times == [[0, 20, 70], [10, 0, 70], [90, 5, 0]] and any_kind in notes


def test_wildcards_in_a_matrix_need_no_usual_time(changeovers):
    times, notes = changeovers([[None, "Elm", "*"], ["Oak", None, 90], ["*", 30, 10]])
    assert times == [[0, 30, 10], [10, 0, 10], [90, 90, 0]]
    assert "from 'Oak' to 'Elm', two times" in notes


def test_a_kind_called_any_is_that_kind(read):
    line = [["Machine", "Changeover by", "Changeover"], ["Saw", "Order", 1]]
    orders = [["Order", "Saw"], ["Any", 1], ["B", 1], ["C", 1]]
    sheet = {"Changeovers Saw": [["From", "To", "Time"], ["any", "B", 9]]}
    shop, _ = read(workbook(Line=line, Orders=orders, **sheet), "w.xlsx")
    assert shop.setups[0].times == ((0, 9, 1), (1, 0, 1), (1, 1, 0))


def test_kinds_that_no_order_has_are_named(changeovers):
    rows = [["From", "To", "Time"], ["Ash, Elm", "Oak", 9], ["Dark woods", "Ash", 8]]
    assert "'Ash, Elm', 'Dark woods' play no part" in changeovers(rows, usual=1)[1]


@pytest.mark.parametrize(
    ("machine", "title"),
    [
        *(("Saw", title) for title in ("Setups Saw", "Set-up times saw", "Saw changeovers")),
        *(("Saw", title) for title in ("Rüstzeiten_Saw", "Changeovers (Saw)", "Cambio Saw")),
        ("Saw", "Changeover matrix Saw"),
        *(("Saw/Trim", f"Changeovers Saw{sign}Trim") for sign in ("_", "-", " ", "")),
        ("Saw [2]: fine?", "Setups Saw (2) fine"),
        ("Sawing/trimming/planing line", "Changeovers Sawing-trimming-pla"),
    ],
)
def test_the_title_as_people_and_excel_spell_it(changeovers, machine, title):
    assert changeovers(matrix(None), title, machine, usual=1)[0] == TIMES


@pytest.mark.parametrize(
    ("title", "rows"),
    [
        ("Setup Saw", [["Step", "Minutes"], ["Fit the blade", 5]]),
        ("Setups Saw old", matrix(None)),
        ("Changeovers", matrix(None)),
        ("Changeover times", matrix(None)),
    ],
)
def test_other_sheets_about_set_ups_are_named(changeovers, title, rows):
    times, notes = changeovers(rows, title, usual=1)
    assert times == [[0, 1, 1], [1, 0, 1], [1, 1, 0]] and f"'{title}' plays no part" in notes


@pytest.mark.parametrize(
    ("rows", "more", "message"),
    [
        (matrix(None), {"Changeover Saw": matrix(None)}, "is for Saw too"),
        ([*matrix(None), ["ash", 0, 1, 1]], {}, "row 5, column Ash: from 'ash' to 'Ash' stands"),
        ([*matrix(None), [None, 1, 1, 1]], {}, "row 5, column Ash: this time lacks the kind"),
        ([["From", "To", "Time"], ["*", "Ash", 1], ["any", "Ash", 2]], {}, "stands twice"),
        ([["From", "To", "Time"], ["*", "Ash", 1]], {}, "from 'Ash' to 'Elm' is missing"),
    ],
)
def test_what_has_no_one_meaning_is_refused(changeovers, rows, more, message):
    with pytest.raises(InputError, match=message):
        changeovers(rows, **more)


def test_the_advised_title_is_one_that_excel_takes(changeovers):
    with pytest.raises(InputError, match="add a sheet Changeovers Saw_Trim"):
        changeovers([], "Empty", "Saw/Trim")


def test_many_kinds_in_a_finer_unit(read):
    text = "Order,Kind,Saw (h)\n" + "".join(f"o{n},k{n},3\n" for n in range(300))
    shop, _ = read(text, changeover=["Saw=20 min by Kind", "Saw=5 min"])
    assert (shop.unit.clock, shop.times[0]) == ("h:mm", (180,))
    assert shop.setups[0].times[7] == (25,) * 7 + (5,) + (25,) * 292
