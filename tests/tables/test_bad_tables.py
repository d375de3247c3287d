import contextlib
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import sweeps
from hypothesis import given, settings
from hypothesis import strategies as st

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.tables.problems import Grid
from lifetest_core.tables.reader import inspect_table
from lifetest_core.tables.rows.layouts import Options

DAY, CYCLES = lt.Cycle(16, 8), "cycle,failed_1,removed_1,failed_2,removed_2\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "argument"),
    [
        ("time,censor\n5,0\n7,1", "failed_code"),
        ("time,c\n5,0\n7,1", "failed_code"),
        ("time,status\n5,1\n7,2", "failed_code"),
        ("time,failed\n5,1\n7,2", "failed_code"),
        ("time,status (1 = censored)\n5,0\n7,1", "failed_code"),
        ("time,whatever\n5,0\n7,1", "failed_code"),
        ("time,status\n5,kaputt\n7,heil", "failed_code"),
        ('time\n"1,250"\n"2,500"', "decimal"),
        ("time;status\n1.250;F\n2.500;S", "decimal"),
        ("start date,end date\n03/04/2025,05/09/2025", "day_first"),
        ("start date,end date\n2025-04-03,", "end_of_test"),
        ("foo,bar\n5,3\n7,4", "columns"),
        ("5,1\n7,0", "columns"),
        ("Number,time,status\n1,5,F\n2,7,S\n3,8,S", "columns"),
        ("#,time\n1,5\n2,7", "columns"),
        ("time,at risk,failed\n5,10,2\n7,8,3", "columns"),
        ("time,units,failed\n5,10,2\n7,8,3", "columns"),
        ("hours,age\n5,3\n7,4", "columns"),
        ("start,stop,event\n0,3,1\n2,4,0", "columns"),
        ("time,status,removed\n5,F,2\n7,S,0", "columns"),
        (f"{CYCLES}1,9,1,8,82", "cycle"),
    ],
)
def test_an_ambiguous_table_names_the_argument_that_settles_it(table, argument):
    with pytest.raises(lt.DataError, match=f"{argument}=") as raised:
        lt.read_table(table)
    readings = [lt.read_table(table, **answer) for _, answer in raised.value.options]
    assert all(a != b for i, a in enumerate(readings) for b in readings[:i])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            "Title\n\ntime,status\n5,F\nabc,F\n\n-3,S\n,F",
            {},
            "Row 5, column “time”: “abc” is not a number.\nRow 7.*“-3” is negative.*\nRow 8.*a blank",
        ),
        ("time,status\nn/a,failed\n5,failed\n6,running", {}, "Row 2, column “time”: “n/a”"),
        ("time,status\n5 kg,F\n7 kg,S", {}, "Row 2, column “time”: “5 kg” is not a number"),
        ("time\nNaN\n5\n6", {}, "Row 2, column “time”: “NaN”"),
        ("time\n5\n6\nabc", {}, "Row 4"),
        ("time,status\n5,F\n6,S\n7,faild", {}, "Row 4, column “status”: “faild”"),
        ("time,count\n5,1.5\n6,-1", {}, "“1.5” is not a whole number.\n.*“-1” is negative"),
        ("lower,upper\n5,3", {}, "Row 2, column “upper”: “3” is below"),
        ("time,entry\n5,7", {}, "Row 2, column “entry”"),
        ("time;status\n1,5;F\n2,5;F\n3.5;F", {}, "Row 4.*another decimal mark"),
        ("time,count\n12,5,3\n13,1", {}, "Row 2 has more cells"),
        ('time,note\n5,"a\n6,b\n7,c"\n8,d', {}, "Row 2 opens a quotation"),
        ("lower upper count\n0 10 4\n10 39\n10 20 2", {}, "Row 3 has 2 of 3 cells"),
        ("time,inspected,failed\n5,3,4", {}, "more than the units inspected"),
        ("time,failed,removed\n5,3,0\n5,2,1", {}, "repeated inspection"),
        ("time,count\n5,2\n6,3\nTotal,6", {}, "Row 4.*total “6” is not the sum of the rows, 5"),
        ("time\n5\n60", {"n_units": 9, "stopped_at": 50}, "Row 3.*after the end of the test"),
        ("time\n5\n60", {"n_units": 1}, "more than the 1 stated"),
        ("time,status\n5,F\n9,S", {"scheme": "type II"}, "no unit failed at that age"),
        (
            "start date,end date\n2025-03-01,2025-02-01\n2025-02-30,2025-04-01",
            {},
            "Row 2.*before the start.\nRow 3.*not a date",
        ),
        ("time (h),entry (days)\n5,1", {}, "different units"),
        (f"{CYCLES}1,9,1,8,0\n3,1,1,1,1", {}, "Row 3.*cycle 2 missing"),
        (f"{CYCLES}1,9,1,8,0\n1,1,1,1,1", {}, "Row 3.*repeated cycle"),
        (f"{CYCLES}1,9,1,8,0", {"n_units": 15}, "Row 2, column “failed_2”: “8” is more than the 5 units then at risk"),
        ("batch,cycle,added,failed_1,failed_2\n1,1,5,4,2", {}, "more than the 1 unit then at risk"),
        ("time,status\n", {}, "no rows of data"),
        (b"", {}, "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), {}, "not a table"),
        (b"PK\x03\x04 cut short", {}, "cannot be opened"),
        ("no/such/file.csv", {}, "cannot be opened"),
    ],
)
def test_a_bad_table_is_named_by_row_column_and_value(table, options, message):
    with pytest.raises(lt.DataError, match=message):
        lt.read_table(table, cycle=DAY, **options)


def test_the_first_twenty_bad_rows_are_listed_and_all_are_counted():
    with pytest.raises(lt.DataError, match="these 30 faults") as raised:
        lt.read_table("time\n" + "-1\n" * 30)
    assert str(raised.value).count("Row ") == 20


def test_nothing_is_passed_over_without_a_word():
    notes = " ".join(
        inspect_table("Bench 4\ntime,status,lot,who\n5,1,A,x\n6,0,B,y\n7,0,B,z\nNote: cold day", Options()).notes
    )
    for words in ("rows 1 and 6", "not used: “who”", "“1” was read as failed", "2 groups"):
        assert words in notes


def test_a_decimal_comma_typed_among_decimal_points():
    assert lt.read_table(Grid(("time",), (("1.125",), ("1,5",)), (2, 3))) == lt.LifeData.from_times([1.125, 1.5])
    with pytest.raises(lt.DataError, match="decimal="):
        lt.read_table(Grid(("time",), (("1.5",), ("1,250",)), (2, 3)))


def archive(name, content):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(name, content)
    return out.getvalue()


def far_cell(address):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active[address] = "time", 1
    book.save(out)
    return out.getvalue()


REPEATED = (
    '<table:table><table:table-row table:number-rows-repeated="900000000"><table:table-cell '
    'office:value="1"/></table:table-row></table:table>'
)


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: b"1" * (101 * 1024**2), "100 MB"),
        (lambda: archive("xl/worksheets/sheet1.xml", b" " * (101 * 1024**2)), "Unpacked.*100 MB"),
        (lambda: b"time\n" + b"1\n" * 2_000_001, "2,000,000"),
        (lambda: b"time" + b",x" * 200 + b"\n1" + b",1" * 200, "limit of 200"),
        (lambda: far_cell("XFD1048576"), "limit of 200"),
        (lambda: far_cell("GR1048576"), "40,000,000"),
        (lambda: archive("content.xml", REPEATED), "2,000,000"),
    ],
)
def test_input_past_a_limit_is_refused_with_the_limit(make, limit):
    with pytest.raises(lt.DataError, match=limit):
        lt.read_table(make())


def only_data_or_our_error(content):
    for read, kind in ((lambda x: lt.read_table(x, cycle=DAY), lt.LifeData), (lt.read_pairs, lt.PairData)):
        with contextlib.suppress(lt.DataError):
            assert isinstance(read(content), kind)


PIECES = [
    *',;\t \n\r".-#()',
    "\n",
    "\n",
    "0",
    "7",
    "1e999",
    "time",
    "status",
    "failed",
    "removed",
    "count",
    "lower",
    "upper",
    "start",
    "end",
    "Total",
    "F",
    "S",
    "cycle",
    "1/2/2020",
    "²",
    "٣",
    "é",
    "sep=",
    "batch",
    "censored",
]
TABLES = [example.content()[:260] for example in EXAMPLES.values()] + [
    b"time_a,time_b,time_on_test\n1,,9\n2,3,9\n",
    b"start date,end date\n2020-01-02,2020-03-04\n",
    far_cell("A2"),
]


@pytest.mark.slow
@settings(max_examples=sweeps.draws(400, one_in=8))
@given(
    st.binary(max_size=200)
    | st.lists(st.sampled_from(PIECES), max_size=40).map(lambda pieces: "".join(pieces).encode())
)
def test_arbitrary_bytes(content):
    only_data_or_our_error(content)


@pytest.mark.slow
@settings(max_examples=sweeps.draws(400, one_in=8))
@given(
    st.sampled_from(TABLES),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES)), min_size=1, max_size=4),
)
def test_damaged_tables(content, damage):
    for place, length, piece in damage:
        at = int(place * len(content))
        content = content[:at] + piece.encode() + content[at + length :]
    only_data_or_our_error(content)


def test_a_gap_in_a_single_column_is_named():
    reading = inspect_table("time\n5\n\n7\n9\n\n", Options())
    assert (reading.data.n_units, "Passed over as empty: row 3." in reading.notes) == (3, True)
    with pytest.raises(lt.DataError, match="Row 3, column “time”: “NaN” is not a number"):
        lt.read_table(pd.DataFrame({"time": [5, None, 7]}))


def test_a_missing_column_is_named():
    with pytest.raises(lt.DataError, match="“pairs” needs a column for time_on_test"):
        lt.read_pairs("time_a,time_b\n1,2\n")
    with pytest.raises(lt.DataError, match="“cycle table” needs a column for failed_2"):
        lt.read_table("cycle,failed_1,removed_1\n1,2,30\n", cycle=lt.Cycle(16, 8))


def test_a_row_of_units_may_have_dashes():
    reading = inspect_table("time,status\nmin,-\n5,F\n7,S\n", Options())
    assert (reading.data, reading.unit) == (lt.LifeData.from_times([5, 7], [1, 0]), "min")
