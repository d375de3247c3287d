"""A row remembers its place in the user's table, and the table's grid reads back to the same rows."""

from pathlib import Path

import pytest

import lifetest_core as lt
from lifetest_core.data.origins import Place
from lifetest_core.examples import EXAMPLES
from lifetest_core.tables.options import Options
from lifetest_core.tables.reading import inspect_table

FAULTS = sorted((Path(__file__).parents[1] / "files" / "faults").iterdir())


def places(data):
    return [data.origins[i] for i in range(len(data.counts))]


def test_a_row_keeps_its_number_and_its_serial_through_a_filter():
    data = lt.read_table("Life test\n\nNo.,Serial,Hours,Lot\n1,A-7,120,x\n2,A-9,340,y\n\n3,B-1,500,x\n")
    assert places(data.where({"Lot": "x"})) == [Place("", 4, serial="A-7"), Place("", 7, serial="B-1")]


def test_units_that_share_a_row_are_told_apart_by_their_column():
    data = lt.read_table("failures,right censored\n120,500\n300,\n")
    assert places(data) == [Place("", 2, "failures"), Place("", 3, "failures"), Place("", 2, "right censored")]


def test_added_survivors_stand_in_no_row():
    assert places(lt.read_table("hours\n5\n9\n", n_units=4))[-1].describe() == "the added survivors"


def readings():
    """Yield each example, and each table with a fault that can be read with no answer, with its name and options."""
    for example in EXAMPLES.values():
        options = Options(cycle=example.cycle)
        yield example.title, inspect_table(example.content(), options), options
    for path in FAULTS:
        try:
            reading = inspect_table(path, Options())
        except lt.DataError:
            continue
        yield path.name, reading, Options()


@pytest.mark.slow
def test_the_grid_reads_back_to_the_same_rows_factors_and_places():
    for name, reading, options in readings():
        data = reading.data
        again = inspect_table(reading.grid, reading.for_grid(options)).data
        assert (again, again.factors, places(again)) == (data, data.factors, places(data)), name
        assert len(set(places(again))) == len(again.counts), name
