"""A slip must not change a shop with stages in silence, and a good file gets no alarm."""

import json

import pytest

from books import workbook
from noidle import InputError
from noidle_files.cells.slips import may_be_one_name

pytestmark = pytest.mark.filterwarnings("ignore::noidle.Note")

MACHINES = ("Trumpf", "Amada", "Oven 1", "Oven 2")
STAGES = ("Cut", "Cut", "Coat", "Coat")
START = {"start": "2027-06-07 06:00", "unit": "min"}


def book(stages=STAGES, times=(1, 2, 3, 4), **sheets):
    line = [["Machine", "Stage", "No-idle"], *map(list, zip(MACHINES, stages, "nnnn", strict=True))]
    return workbook(**{"Line": line, "Orders": [["Order", *MACHINES], ["A", *times]]} | sheets)


@pytest.mark.parametrize(
    "pair",
    ["Cut/Cutt", "Cut/Cutting", "Coat/Caot", "Weld/Wekd", "Glaze/Glazing", "Press/Presses"],
)
def test_two_spellings(pair):
    assert may_be_one_name(*pair.split("/"))


@pytest.mark.parametrize(
    "pair",
    [
        *("Stage 1/Stage 2", "Firing/Firing 2", "Fire II/Fire III", "StepA/StepB", "QA/QC", "1/2"),
        *("Milling/Drilling", "Sanding/Banding", "Pick/Pack", "Printing/Painting", "Heat/Preheat"),
    ],
)
def test_two_names(pair):
    assert not may_be_one_name(*pair.split("/"))


@pytest.mark.parametrize(
    ("cells", "stages", "said"),
    [
        (("Cut", "Cutt"), ("Cut", "Cutt"), "'Cutt' and 'Cut' are read as two stages"),
        (("Cut", None), ("Cut", "Amada"), "the stage 'Cut' has only Trumpf"),
        (("n/a", "n/a"), MACHINES[:2], "'n/a' is read as no stage"),
        (("None", "None"), MACHINES[:2], "'None' is read as no stage"),
        (("Cut", "-"), ("Cut", "Amada"), ""),
        (("Trumpf", None), MACHINES[:2], ""),
        (("Cut 1", "Cut 2"), ("Cut 1", "Cut 2"), ""),
    ],
)
def test_the_column_stage(read, cells, stages, said):
    shop, notes = read(book((*cells, "Coat", "Coat")))
    assert shop.stages[:2] == stages
    assert said in notes if said else not notes


@pytest.mark.parametrize("mark", ['"', "\u201d", "-''-", "ditto", "Same"])
def test_a_ditto_is_refused(read, mark):
    with pytest.raises(InputError, match=r"row 3, column Stage: .* is no name of a stage"):
        read(book(("Cut", mark, "Coat", "Coat")))


def test_other_data_needs_no_stage(read):
    _, notes = read("Order,Left,Right,Kiln,Due\nStage,Press,Press,Firing,\nA,1,2,3,9\nB,4,5,6,20\n")
    assert "empty" not in notes


def test_an_orders_time_for_a_stage_keeps_its_products_bars(read):
    products = [["Product", *MACHINES], ["Big", 1, 2, 3, "-"], ["Raw", 1, 2, "-", "-"]]
    orders = [["Order", "Product", "Quantity", "Coat"], ["A", "Big", 2, 30], ["B", "Raw", 1, 40]]
    shop, notes = read(book(Orders=orders, Products=products))
    assert shop.times == ((2, 4, 30, None), (1, 2, 40, 40))
    assert "'Coat (min/piece)'" in notes
    orders[0][-1] = "Oven 2"
    assert read(book(Orders=orders, Products=products))[0].times[0] == (2, 4, 6, 30)


def test_a_misspelt_column_of_times_is_named(read):
    products = [["Product", "Trumpf", "Amanda (min)", "Coat"], ["Big", 1, 2, 3]]
    with pytest.raises(InputError, match=r"sheet Products, .* if 'Amanda \(min\)' has them"):
        read(book(Orders=[["Order", "Product"], ["A", "Big"]], Products=products))


def test_no_time_on_one_machine_of_a_stage(read):
    assert (
        "never worked on at that stage. That is so for A on Amada;"
        in (read(book(times=(1, 0, 3, "-")))[1])
    )
    assert not read(book(times=(0, 0, 3, "-")))[1]
    for cell in (None, "x"):
        with pytest.raises(InputError, match=r"column Amada: .*; type - if this machine cannot"):
            read(book(times=(1, cell, 3, 4)))


@pytest.mark.parametrize(
    "hints",
    [
        {"closed": "Oven 1,2=2027-06-08"},
        {"hours": "Oven 1,2=Mon-Fri 6-22"},
        {"no_idle": "Oven 1,2"},
        {"no_pause": "Oven 1, 2"},
        {"machines": "Oven 1,2"},
    ],
)
def test_a_number_after_a_numbered_name(read, hints):
    said = "'2' is read as the machine of that number, Amada; if you mean Oven 2"
    assert said in read(book(), **hints, **START)[1]


def test_a_number_that_can_mean_only_one_machine(read):
    assert "that number" not in read("Job,M1,M2,M3\nA,1,2,3\nB,4,5,6\n", no_idle="M1,3")[1]
    assert not read(book(), no_idle="Amada,1")[1]


def test_a_misspelt_machine_in_a_long_table(read):
    table = (
        "Job,Stage,Machine,Time\nA,Saw,S1,1\nA,Saw,S2,2\nA,Fire,Oven,3\nB,Saw,S1,4\nB,Fire,{},5\n"
    )
    with pytest.raises(InputError, match="row 6: the machine 'oven' is 'Oven' in row 4"):
        read(table.format("oven"))
    assert "'Ovn' and 'Oven' are read as two machines" in read(table.format("Ovn"))[1]
    assert "two machines" not in read(table.format("Oven 2"))[1]


@pytest.mark.parametrize(
    ("columns", "closed"),
    [
        ({"Stage": "Cut"}, [True, True, False, False]),
        ({"Machine": None, "Stage": "Cut"}, [True, True, False, False]),
        ({"Machine": "Amada", "Stage": "Cut"}, [False, True, False, False]),
    ],
)
def test_a_closure_under_stage(read, columns, closed):
    sheet = [["From", *columns], ["2027-06-08", *columns.values()]]
    shop, notes = read(book(Closed=sheet), **START)
    assert list(map(bool, shop.closed)) == closed and not notes


def test_stages_by_machine_in_json(read):
    data = {
        "machines": MACHINES,
        "times": [[1, 2, 3, 4]],
        "stages": dict.fromkeys(MACHINES[:2], "Cut"),
    }
    for version in ({}, {"format_version": 4}):
        assert read(json.dumps(data | version))[0].stages == ("Cut", "Cut", "Oven 1", "Oven 2")
    with pytest.raises(InputError, match="parallel machines"):
        read(json.dumps(data | {"format_version": 3}))
