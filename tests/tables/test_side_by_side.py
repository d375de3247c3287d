"""A column for each group, and tables printed in blocks."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.data.origins import Place
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.options import Options
from lifetest_core.tables.problems import BadRowsError
from lifetest_core.tables.reading import inspect_table

pytestmark = pytest.mark.filterwarnings("error::lifetest_core.ReadingWarning")
FAULTS = Path(__file__).parents[1] / "files" / "faults"
times = lt.LifeData.from_times
RAGGED = "Old;New\n412,5;905\n538;1130+\n655;-\n790+;"
BLOCKS = "Unit,Hours,Status,,Unit,Hours,Status\nA1,140,F,,A4,610,F\nA2,255,F,,A5,900,S\nA3,330,S,,,,"
UNDER_NAMES = "Acme,,Borealis,\nHours,Status,Hours,Status\n140,F,610,F\n255,F,900,S\n330,S,,"
LETTERED = "Hours A,Status A,Hours B,Status B\n140,F,610,F\n255,F,900,S\n330,S,,"
FIVE = times([140, 255, 330, 610, 900], [1, 1, 0, 1, 0])


def question(source):
    try:
        return inspect_table(source, Options()).doubts[0]
    except KindError as error:
        return error


def places(data):
    return [data.origins[i] for i in range(len(data.counts))]


@pytest.mark.parametrize("name", ["groups_side_by_side", "groups_side_by_side_silent"])
def test_two_suppliers_are_asked_about_and_then_fitted(name):
    table = FAULTS / f"{name}.csv"
    data = lt.read_table(table, **question(table).options[0][1])
    fit = lt.fit(data, "weibull", by=lt.Groups("group"))
    # From separate SciPy code.
    assert sorted(fit.params.values()) == approx([3.389312, 863.367, 1628.437], rel=1e-6)


@pytest.mark.parametrize(
    ("table", "sizes"),
    [
        (RAGGED, [4, 2]),
        ("A,B,C,D\n12,33,41,20\n15,21,47,28\n19,38,30,22", [3, 3, 3, 3]),
        ("No.,Supplier C,Supplier D\n1,412,905\n2,538,1130\n3,655,1290", [3, 3]),
        ("Low,High\n905,412\n1130,538\n1290,655", [3, 3]),
        ("Old,New\n1010,1405\n1032,1130\n1077,1690", [3, 3]),
        ("60 C,85 C,105 C\n4000+,2100,820\n4000+,3050,1240\n4000+,4000+,", [3, 3, 2]),
        ("Old,412,538,655,790,1010\nNew,905,1130,1290,1475,1820", [5, 5]),
    ],
)
def test_like_columns_get_one_question_whose_answers_all_work(table, sizes):
    asked = question(table)
    assert asked.kind is Kind.GROUPS
    as_groups, *_ = [lt.read_table(table, **answer) for _, answer in asked.options]
    assert [as_groups.where({"group": level}).n_units for level in as_groups.levels("group")] == sizes


def test_ragged_groups_with_marks():
    data = lt.read_table(RAGGED, groups=["old", "New"])
    assert data == times([412.5, 538, 655, 790, 905, 1130], [1, 1, 1, 0, 1, 0])
    assert data.factors["group"].tolist() == ["Old"] * 4 + ["New"] * 2
    assert places(data)[3:5] == [Place("", 5, "Old"), Place("", 2, "New")]
    assert lt.read_table(RAGGED, groups=["Old", "New"], group="New") == times([905, 1130], [1, 0])


@pytest.mark.parametrize(
    ("headers", "stress"),
    [
        (["85 C", "105 C"], "temperature (°C)"),
        (["85°F (h)", "105°F (h)"], "temperature (°F)"),
        (["85kV", "105kV"], "stress (kV)"),
        (["85", "105"], "level"),
        (["Lot 85", "Lot 105"], None),
        (["85 C", "105 F"], None),
    ],
)
def test_headers_that_are_stress_levels_give_numbers(headers, stress):
    data = lt.read_table(",".join(headers) + "\n2100,820\n3050,1240", groups=headers)
    numeric = {name: values.tolist() for name, values in data.factors.items() if name != "group"}
    assert numeric == ({stress: [85, 85, 105, 105]} if stress else {})


def test_a_letter_in_a_name_is_no_unit_of_time():
    table = "Supplier D,Supplier H\n1,2\n3,4"
    assert inspect_table(table, Options(groups=[0, 1])).unit is None
    with pytest.raises(lt.DataError, match="different units"):
        lt.read_table("A (h),B (days)\n1,2\n3,4", groups=[0, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": ["Old", "Newer"]}, "groups= names “Newer”"),
        ({"groups": ["Old", "Old"]}, "twice"),
        ({"groups": ["Old"], "columns": {"time": "New"}}, "cannot name “time” too"),
        ({"groups": ["Old", "New"]}, "“fate” stands beside several groups"),
        ({"blocks": 2}, "do not make 2 blocks"),
    ],
)
def test_arguments_that_do_not_fit_are_refused(options, message):
    with pytest.raises(lt.DataError, match=message):
        lt.read_table("Old,New,fate\n412,905,F\n538,1130,S", **options)


def test_blocks_with_the_same_headers_are_one_table():
    data = lt.read_table(FAULTS / "table_in_two_blocks.csv")
    # From separate SciPy code.
    assert (data.n_units, data.n_failures, *lt.fit(data, "weibull").params.values()) == approx(
        (8, 6, 1.587927, 695.831), rel=1e-6
    )
    assert lt.read_table(BLOCKS) == FIVE
    assert places(lt.read_table(BLOCKS))[3] == Place("", 2, "Hours [6]", "A4")
    with pytest.warns(lt.ReadingWarning, match="blocks=2"):
        lt.read_table(BLOCKS.rpartition("\n")[0], columns={"time": "Hours", "status": "Status"})


def test_named_blocks_are_groups():
    assert lt.read_table(UNDER_NAMES).factors["group"].tolist() == ["Acme"] * 3 + ["Borealis"] * 2
    data = lt.read_table(LETTERED, **question(LETTERED).options[0][1])
    assert (data, data.levels("group")) == (FIVE, ["A", "B"])
    with pytest.raises(lt.DataError, match="More than one column"):
        lt.read_table("Failed,,Suspended,\nHours,Qty,Hours,Qty\n140,1,610,3\n255,2,720,4")


def test_faults_and_totals_are_named_where_the_user_sees_them():
    with pytest.raises(BadRowsError, match=r"Row 3, column “New”: “x”.*\nRow 4, column “Old”: the total “5”") as raised:
        lt.read_table("No.,Old,New\n1,1,2\n2,3,x\nTotal,5,2", groups=["Old", "New"])
    assert raised.value.grid.rows == (("1", "1", "2"), ("2", "3", "x"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "options"),
    [
        (RAGGED, Options(groups=["Old", "New"])),
        ("85,105\n2100,820\n3050,1240\n4000+,", Options(groups=["85", "105"])),
        (BLOCKS, Options()),
        (UNDER_NAMES, Options()),
        (LETTERED, Options(blocks=2)),
        ("time,removed,time,removed\n10,2,30,0\n20,1,40,5\n25,0,,", Options()),
        ("410 655\n980 1200\n845 1010", Options(blocks=2)),
        ("Lot 1,Lot 2\n412,905\n538,1130\n655,", Options(columns={"time": "Lot 1", "right_censored": "Lot 2"})),
        ("hours,failure mode\n120,seal\n340,rust\n900,none", Options()),
        ("serial,days,fate,n_fails\na,212,F,1\nb,730,C,0\nc,95,F,3", Options()),
        ("hours,status,zz\n120,F,1\n340,F,2\n900,S,46", Options()),
    ],
)
def test_the_grid_and_each_of_its_rows_read_back_to_the_same_places(table, options):
    reading = inspect_table(table, options)
    assert len(reading.grid.rows) == len(reading.table.body) == len(set(reading.data.origins.rows))
    again = inspect_table(reading.grid, reading.for_grid(options))
    assert (again.data, again.data.factors, again.doubts) == (reading.data, reading.data.factors, ())
    assert places(again.data) == places(reading.data)
    assert len(set(places(again.data))) == len(again.data.counts)
    for i, number in enumerate(reading.grid.numbers):
        part = inspect_table(reading.table.grid_of(np.array([i])), reading.for_grid(options))
        assert (part.layout, part.doubts) == (reading.layout, ())
        assert places(part.data) == [place for place in places(reading.data) if place.row == number]


def test_an_emptied_cell_moves_no_other_unit():
    reading = inspect_table(RAGGED, Options(groups=["Old", "New"]))
    edited = replace(reading.grid, rows=(("", "905"), *reading.grid.rows[1:]))
    again = inspect_table(edited, reading.for_grid(Options()))
    assert places(again.data) == places(reading.data)[1:]
    assert again.left_out == ("Passed over in the column “Old”, which has no age there: row 2.",)
