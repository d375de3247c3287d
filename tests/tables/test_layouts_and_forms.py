"""Every layout, saved in every form, gives the data of its clean twin."""

import csv
import datetime
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES

times, intervals, INF, DAY = lt.LifeData.from_times, lt.LifeData.from_intervals, np.inf, lt.Cycle(16, 8)
FILES = Path(__file__).parents[1] / "files"
UNITS = times([12.5, 1340.25, 2000], [1, 1, 0], [1, 2, 7])
LAYOUTS = {
    "unit times": ([["Time (hrs)", "Status", "Count"], [12.5, "F", 1], [1340.25, "F", 2], [2000, "S", 7]], UNITS),
    "one column": ([["Hours"], [12.5], [1340.25], [2000]], times([12.5, 1340.25, 2000])),
    "entry": (
        [["entry", "AGE", "event"], [0, 12.5, 1], [5.5, 30, 0], [0, 41, 1]],
        times([12.5, 30, 41], [1, 0, 1], entry=[0, 5.5, 0]),
    ),
    "removals": (
        [["time", "removed"], [12.5, 2], [30, 0], [41, 3]],
        times([12.5, 12.5, 30, 41, 41], [1, 0, 1, 1, 0], [1, 2, 1, 1, 3]),
    ),
    "two lists": (
        [["failures", "right_censored"], [12.5, 50], [30, None], [41, None]],
        times([12.5, 30, 41, 50], [1, 1, 1, 0]),
    ),
    "two lists with counts": (
        [
            ["failures", "n_failures", "right_censored", "n_right_censored"],
            [12.5, 1, 2000, 7],
            [1340.25, 2, None, None],
        ],
        UNITS,
    ),
    "intervals": (
        [["Left", "Right", "Qty"], [0, 10.5, 2], [10.5, None, 5], [14, 14, 1]],
        intervals([0, 10.5, 14], [10.5, INF, 14], [2, 5, 1]),
    ),
    "inspections": (
        [["time", "failed", "removed"], [10.5, 2, 0], [20, 3, 15]],
        intervals([0, 10.5, 20], [10.5, 20, INF], [2, 3, 15]),
    ),
    "inspected once": (
        [["time", "inspected", "failed"], [10.5, 9, 2], [20, 8, 3]],
        intervals([0, 0, 10.5, 20], [10.5, 20, INF, INF], [2, 3, 7, 5]),
    ),
    "dates": (
        [
            ["Start date", "End date", "Status"],
            [datetime.date(2025, 1, 30), datetime.date(2025, 2, 4), "failed"],
            [datetime.date(2025, 2, 1), datetime.date(2025, 3, 1), "running"],
        ],
        times([5, 28], [1, 0]),
    ),
    "cycle": (
        [["cycle", "failed_1", "removed_1", "failed_2", "removed_2"], [1, 9, 1, 8, 0], [2, 7, 0, 0, 75]],
        intervals([0, 16, 16, 24, 48], [16, INF, 24, 40, INF], [9, 1, 8, 7, 75], scheme="progressive"),
    ),
    "staggered": (
        [["batch", "cycle", "added", "failed_1", "failed_2"], [1, 1, 10, 1, 0], [1, 2, 0, 0, 2], [2, 2, 8, 3, 1]],
        intervals([0, 40, 48, 0, 16, 24], [16, 48, INF, 16, 24, INF], [1, 2, 7, 3, 1, 4], batch=[1, 1, 1, 2, 2, 2]),
    ),
}


def text(rows, delimiter=",", number=str, end="\n", blank="", **options):
    out = io.StringIO()
    cells = [
        [blank if cell is None else number(cell) if isinstance(cell, int | float) else cell for cell in row]
        for row in rows
    ]
    csv.writer(out, delimiter=delimiter, lineterminator=end, **options).writerows(cells)
    return out.getvalue()


def german(x):
    return f"{x:,}".translate(str.maketrans(",.", ".,"))


def dressed(rows):
    """Add a title, empty rows and an empty column, and a note."""
    width = len(rows[0]) + 1
    return [
        ["Prüfstand 3 – life test", *[None] * (width - 1)],
        [None] * width,
        *([None, *row] for row in rows),
        [None] * width,
        ["Note: ask the lab", *[None] * (width - 1)],
    ]


def workbook(rows, engine, **more):
    out = io.BytesIO()
    with pd.ExcelWriter(out, engine=engine) as writer:
        for name, cells in {**more, "Data": rows}.items():
            pd.DataFrame(cells).to_excel(writer, sheet_name=name, header=False, index=False)
    return out.getvalue()


def xls(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(
                i, j, cell, xlwt.easyxf(num_format_str="YYYY-MM-DD" if isinstance(cell, datetime.date) else "General")
            )
    book.save(out)
    return out.getvalue()


FORMS = {
    "csv": lambda rows: text(rows).encode(),
    "marked, CRLF, quoted": lambda rows: text(rows, end="\r\n", quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "old Mac": lambda rows: text(rows, end="\r").encode(),
    "UTF-16 tabs": lambda rows: text(rows, "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda rows: text(rows, "\t").encode("utf-16-le"),
    "German": lambda rows: text(dressed(rows), ";", german).encode("cp1252"),
    "thousands": lambda rows: text(rows, number="{:,}".format).encode(),
    "French": lambda rows: text(rows, "\t", lambda x: german(x).replace(".", "\u202f")).encode(),
    "sep line": lambda rows: ("sep=;\n" + text(rows, ";")).encode(),
    "aligned": lambda rows: "\n".join(
        "".join(f"{'' if cell is None else cell!s:>20}" for cell in row) for row in rows
    ).encode(),
    "spaces": lambda rows: text([[name.replace(" ", "_") for name in rows[0]], *rows[1:]], " ", blank="*").encode(),
    "pasted": lambda rows: text(rows, "\t", end="\r\n"),
    "reversed columns": lambda rows: text([row[::-1] for row in rows]).encode(),
    "extra column": lambda rows: text([[*row, f"SN-{i}" if i else "Serial"] for i, row in enumerate(rows)]).encode(),
    "xlsx": lambda rows: workbook(dressed(rows), "openpyxl", Cover=[["About this test"]]),
    "ods": lambda rows: workbook(rows, "odf"),
    "xls": lambda rows: xls(dressed(rows)),
    "DataFrame": lambda rows: pd.DataFrame(rows[1:], columns=rows[0]),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_in_form(layout, form):
    rows, clean = LAYOUTS[layout]
    assert lt.read_table(FORMS[form](rows), cycle=DAY) == clean


@pytest.mark.parametrize("delimiter", ["\t", " "])
def test_the_tube_tables_as_printed(delimiter):
    first, second = (
        (FILES / name).read_text(encoding="utf-8").replace("\t", delimiter) for name in ("table_1.txt", "table_2.txt")
    )
    assert lt.read_table(first) == lt.read_table(first, cycle=DAY) == lt.example("tubes")
    assert lt.read_table(second, cycle=DAY, batch_sizes=25) == lt.example("tubes_staggered")
    with pytest.raises(lt.DataError, match="batch_sizes="):
        lt.read_table(second, cycle=DAY)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("time,censored,n\n12.5,no,1\n1340.25,no,2\n2000,yes,7", {}),
        ("time,failed,count\n12.5,TRUE,1\n1340.25,TRUE,2\n2000,FALSE,7", {}),
        ("time,code,count\n12.5,0,1\n1340.25,0,2\n2000,1,7", {"failed_code": 0}),
        ("time,status,count\n12.5,2,1\n1340.25,2,2\n2000,1,7", {"failed_code": 2}),
        ("time,Befund,count\n12.5,failed,1\n1340.25,failed,2\n2000,suspended,7", {}),
        (
            "Laufzeit;Zustand;Anzahl\n12,5;defekt;1\n1340,25;defekt;2\n2000;ok;7",
            {"columns": {"time": "Laufzeit", "status": "Zustand", "count": 2}, "failed_code": "defekt"},
        ),
        ("12.5,F,1\n1340.25,F,2\n2000,S,7", {"columns": ["time", "status", "count"]}),
        ("time,status,count\n(h),,\n12.5,F,1\n1340.25,F,2\n2000,S,7\nTotal,,10\n\nSource: lab 4, bench 2", {}),
        ("time\n12.5\n1340.25\n1340.25", {"n_units": 10, "stopped_at": 2000}),
        ("time,status,count,lot\n12.5,F,1,A\n9,F,1,B\n1340.25,F,2,A\n2000,S,7,A", {"group": "A"}),
        ("lower,upper,count\n12.5,12.5,1\n1340.25,1340.25,2\n2000,-1,3\n2000,*,1\n2000,NA,1\n2000,inf,2", {}),
        (
            "Number in State,Last Inspected,State F or S,State End "
            "Time\n1,12.5,F,12.5\n2,1340.25,F,1340.25\n7,2000,S,2000",
            {},
        ),
        ("time,status,Weight (kg)\n12.5,F,3\n1340.25,F,4\n1340.25,F,4" + "\n2000,S,9" * 7, {}),
        ("time,censored,failed\n12.5,0,1\n1340.25,0,1\n1340.25,0,1" + "\n2000,1,0" * 7, {}),
        ("time,category,failed,n\n12.5,big,1,1\n1340.25,small,1,2\n2000,big,0,7", {}),
        ("category,time,quantity\nF,12.5,1\nF,1340.25,2\nC,2000,7", {}),
    ],
)
def test_other_spellings_of_one_table(table, options):
    assert lt.read_table(table, **options) == UNITS


def test_a_two_row_header_and_units_beyond_the_table():
    table = "Cycle,On,,Off,\n,failed,removed,failed,removed\n1,9,1,8,0\n2,7,0,0,0\n,16,1,8,0\n"
    assert lt.read_table(table, cycle=DAY, n_units=100) == LAYOUTS["cycle"][1]


def test_cycles_given_by_their_starting_times():
    assert lt.read_table("Time (hrs),n1j,r1j,n2j,r2j\n0,9,1,8,0\n24,7,0,0,75\n", cycle=DAY) == LAYOUTS["cycle"][1]


def test_dates_with_an_open_end():
    table = "start,end\n30/01/2025,04/02/2025\n01/02/2025,\n"
    assert lt.read_table(table, end_of_test="2025-03-01") == LAYOUTS["dates"][1]


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_cleaned_table_reads_back(name):
    assert lt.read_table(lt.example(name).to_csv()) == lt.example(name)


def test_the_cleaned_table_keeps_every_digit_and_defuses_formulas():
    data = times(np.random.default_rng(0).random(4), [1, 0, 1, 0], entry=1e-7, batch=["=1+1", "=1+1", "b", "b"])
    assert ",'=1+1," in data.to_csv()
    assert lt.read_table(data.to_csv()) == data


def test_a_choice_of_sheet(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(workbook(LAYOUTS["unit times"][0], "openpyxl", Other=LAYOUTS["one column"][0]))
    assert lt.read_table(path, sheet="Data") == lt.read_table(str(path), sheet=1) == UNITS
    with pytest.raises(lt.DataError, match="sheet='Other' or sheet='Data'"):
        lt.read_table(path)


def test_a_date_on_which_a_unit_was_found_failed_ends_an_interval():
    data = lt.read_table("start date,end date,status\n2025-01-30,2025-02-04,left\n2025-02-01,2025-02-11,failed\n")
    assert (data.lower.tolist(), data.upper.tolist()) == ([0, 10], [5, 10])


def test_warranty_months_with_no_year_may_start_to_come_back_in_the_next_one():
    named = lt.read_table("month,shipped,Jan,Feb,Mar\nDec,400,2,5,7\nJan,520,,3,4\nFeb,300,,,1\n")
    failed = named.failed
    assert sorted(zip(named.upper[failed], named.counts[failed], strict=True)) == [
        (1, 1), (1, 2), (1, 3), (2, 4), (2, 5), (3, 7),
    ]  # fmt: skip
