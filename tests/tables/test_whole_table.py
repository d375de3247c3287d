"""No column or row is passed over in silence. Each table in files/faults stands for a kind.

The Weibull values for those tables come from separate SciPy code, and R's survreg where it applies.
"""

import io
import pickle
import struct
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import sweeps
import xlwt
from pytest import approx

import lifetest_core as lt
from lifetest_core.tables.options import Options
from lifetest_core.tables.reading import inspect_table

pytestmark = pytest.mark.filterwarnings("error::lifetest_core.ReadingWarning")
FAULTS = Path(__file__).parents[1] / "files" / "faults"
times, intervals, INF = lt.LifeData.from_times, lt.LifeData.from_intervals, np.inf
BLANKS_RUN = {"*": "failed", "": "running"}


def fault(name):
    return next(FAULTS.glob(f"{name}.*"))


def asked(source, **options):
    """Return the first question that a table raises, or leaves in doubt."""
    try:
        return inspect_table(source, Options(**options)).doubts[0]
    except lt.DataError as error:
        return error


RIGHT = {
    "count_frequencies": (1870, 30, 2.063801, 19.66194),
    "count_other_header": (50, 10, 2.519702, 1902.025),
    "count_in_german": (50, 4),
    "last_inspection_ignored": (40, 15, 0.7547832, 2712.072),
    "start_age_ignored": (8, 5, 3.621956, 33.51561),
    "status_three_words": (6, 4),
    "nevada_chart": (1980, 56),
    "left_status_one_age": (530, 59, 2.211389, 41.57263),
    "left_status_equal_ends": (60, 41, 0.5242227, 603.1082),
    "status_right_exact": (40, 5, 1.187772, 4053.089),
    "interval_words_dead_end": (77, 16, 1.250453, 3208.763),
    "failure_mode_as_status": (8, 5, 1.527077, 44.73771),
    "survivors_marked_greater": (6, 4),
    "survivors_marked_plus": (6, 4),
    "survivor_in_first_row": (5, 4),
    "serials_with_hash": (4, 3),
    "summary_rows": (4, 4),
    "one_line_of_times": (5, 5),
    "text_numbers_with_points": (8, 5, 0.912359, 5405.07),
    "durations": (6, 4),
    "far_blank_cell": (6, 6),
    "wide_other_sheet": (6, 6),
    "scaled_time_header": (12, 5, 1.730557, 278.7485),
    "one_column_any_header": (6, 6, 2.478202, 1118.205),
    "unit_in_cells": (6, 6),
    "transposed": (6, 4),
    "shift_jis": (6, 4),
}
AFTER_ASKING = {
    "blank_failure_date": ({"columns": {"status": "failure_date"}, "codes": BLANKS_RUN}, (6, 3, 2.64838, 5275.338)),
    "failure_mode_blank_survivors": (
        {"columns": {"status": "Failure Mode"}, "codes": BLANKS_RUN},
        (8, 4, 1.669449, 3585.273),
    ),
    "status_as_mark": ({"failed_code": "x"}, (6, 4)),
    "l_u_t": ({"columns": {"lower": "L", "upper": "U", "entry": "T", "time": None}}, (8, 5, 3.912144, 67.7905)),
    "unlabelled_total": ({"leave_out": [6]}, (4, 4)),
}


def check(data, right):
    assert (data.n_units, data.n_failures) == right[:2]
    if right[2:]:
        assert list(lt.fit(data, "weibull").params.values()) == approx(right[2:], rel=2e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", RIGHT)
def test_tables_that_need_no_question(name):
    check(lt.read_table(fault(name)), RIGHT[name])


@pytest.mark.parametrize("name", AFTER_ASKING)
def test_a_doubt_warns_and_its_first_answer_settles_it(name):
    answer, right = AFTER_ASKING[name]
    with pytest.warns(lt.ReadingWarning, match=f"{next(iter(answer))}="):
        as_first_read = lt.read_table(fault(name))
    assert as_first_read.n_failures == as_first_read.n_units
    assert any(note.startswith("In doubt") for note in as_first_read.notes)
    assert asked(fault(name)).options[0][1] == answer
    check(lt.read_table(fault(name), **answer), right)


def test_every_code_is_asked_about():
    table = fault("third_code_becomes_survivor")
    with pytest.warns(lt.ReadingWarning, match="“-1”.*codes="):
        lt.read_table(table, failed_code=0)
    check(lt.read_table(table, failed_code=0, codes={-1: "left"}), (10, 10, 1.111226, 33.40362))
    three, codes = "time,status\n5,0\n6,1\n7,2\n", {}
    for code in "012":
        assert f"“{code}” is not a status that is known" in str(asked(three, codes=codes))
        codes[code] = ("running", "failed", "left")[int(code)]
    assert lt.read_table(three, codes=codes) == intervals([5, 6, 0], [INF, 6, 7])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("degradation_as_lives", "readings of “Drift \\(%\\)” over time, not lives"),
        ("repairs_as_lives", "repeated repairs, not lives"),
        ("summary_failed_as_time", "constant rate only, here 2.861e-5"),  # 101 failures in 3,530,000 days
        ("error_cell_upper_end", "“#REF!” is a spreadsheet error in cell B3"),
        ("error_cell_one_column", "“#N/A” is a spreadsheet error in cell A5"),
        ("error_cell_removed", "“#DIV/0!” is a spreadsheet error in cell B3"),
        ("formulas_without_values", "formula in cell A2 that has no stored value"),
        ("dates_two_starts", "end_of_test="),
        ("cycle_named_conditions", "“hot” and “cold”.*cycle="),
    ],
)
def test_tables_that_are_refused(name, message):
    with pytest.raises(lt.DataError, match=message):
        lt.read_table(fault(name))


def test_what_else_the_fault_tables_hold():
    cycled = inspect_table(fault("cycle_named_conditions"), Options(cycle=lt.Cycle(10, 14)))
    assert (cycled.data.n_units, cycled.data.n_failures, cycled.conditions) == (195, 73, ("hot", "cold"))
    check(lt.read_table(fault("dates_two_starts"), end_of_test="2024-12-31"), (4, 3))
    assert lt.read_table(fault("stress_levels_pooled")).factors["DegreesC"].tolist() == [85] * 4 + [125] * 4
    assert lt.read_table(fault("merged_group_cells")).where({"lot": "A"}).n_units == 3
    assert lt.read_table(fault("failure_mode_as_status")).levels("Failure Mode") == ["Leak", "Crack", "Short"]
    assert sorted(lt.read_table(fault("durations")).lower) == [450, 980, 1200, 1875, 2300, 5000]
    units = [inspect_table(fault(name), Options()).unit for name in ("scaled_time_header", "unit_in_cells")]
    assert units == ["thousands of cycles", "h"]


def test_a_curve_that_late_entry_leaves_undetermined_says_so():
    for data in (lt.read_table(fault("turnbull_late_entry_collapse")), times([2, 9, 12], entry=[0, 5, 5])):
        curve = lt.nonparametric(data)
        assert np.isnan(curve.reliability).all()
        assert "not determined" in curve.doubts[0]
    assert lt.nonparametric(times([2, 9, 12], entry=[0, 1, 5])).reliability == approx([1 / 2, 1 / 4, 0])


THREE = times([450, 980, 5000], [1, 1, 0], [1, 2, 7])


@pytest.mark.parametrize(
    ("table", "encoding"),
    [
        ("Laufzeit;Zustand;Anzahl\n450;Ausfall;1\n980;Ausfall;2\n5000;läuft;7", "cp1252"),
        ("Durée (h);État;Quantité\n450;Défaillant;1\n980;Défaillant;2\n5000;Censuré;7", "cp1252"),
        ("Tiempo,Estado,Cantidad\n450,Fallo,1\n980,Fallo,2\n5000,Censurado,7", "utf-8"),
        ("Tempo,Situação,Quantidade\n450,Falha,1\n980,Falha,2\n5000,Suspenso,7", "cp1252"),
        ("Ore,Stato,Quantità\n450,Guasto,1\n980,Guasto,2\n5000,Sospeso,7", "cp1252"),
        ("时间,状态,数量\n450,失效,1\n980,失效,2\n5000,删失,7", "gbk"),
        ("時間,状態,個数\n450,故障,1\n980,故障,2\n5000,打ち切り,7", "cp932"),
        ("Время;Состояние;Количество\n450;отказ;1\n980;отказ;2\n5000;работает;7", "cp1251"),
        ("time,n\n450:00,1\n980:00:00,2\n5000:00+,7", "utf-8"),
        ("time,n\n450 hrs,1\n980h,2\n> 5000 h,7", "utf-8"),
        ("Rig 4\nAge,450,980,5000\nState,F,F,S\nQty,1,2,7", "utf-8"),
        ("S/N,hours,status,n,Comment\n1041,450,F,1,\n1007,980,F,2,odd noise\n1090,5000,S,7,\nMean,2143,,,", "utf-8"),
    ],
)
def test_other_languages_and_forms(table, encoding):
    assert lt.read_table(table.encode(encoding)) == THREE


def test_a_choice_of_encoding():
    table = "time,lot\n5,Łódź\n7,Łódź\n9,Kraków\n".encode("cp1250")
    assert lt.read_table(table, encoding="cp1250").levels("lot") == ["Łódź", "Kraków"]
    for encoding in ("utf-8", "no such page"):
        with pytest.raises(lt.DataError, match="encoding"):
            lt.read_table(table, encoding=encoding)


def test_marks_and_labels_written_once():
    assert lt.read_table("time\n<100\n150\n200+") == intervals([0, 150, 200], [100, 150, INF])
    assert lt.read_table("lot,time\nA,5\n,6\nB,7\n,9").factors["lot"].tolist() == list("AABB")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("time\n5 h\n6 h\n7 min", "Row 4.*is not in h"),
        ("time,status\n5+,F\n6,F", "Row 2.*contradicts"),
        ("time\n450\n980\nabout 1200", "Row 4.*not a number"),
        ("unit,time\nPump A,450\nPump B,980\nPump C,see log", "Row 4.*not a number"),
        ("time,status\n5,Interval\n6,Right", "needs both ends"),
        ("time,truncation type\n5,Right\n6,Right", "right-truncated"),
        ("month,shipped,2,3\n1,10,4,7\n2,10,,1", "Row 2, column “3”.*more returns than units shipped"),
        ("month,shipped,2,3,4\n1,10,1,,1\n2,10,,1,1", "Row 2, column “3”.*a gap"),
        ("month,shipped,2,3,4\n1,10,1,1,1\n3,10,2,,1", "Row 3, column “2”.*before the units were shipped"),
    ],
)
def test_new_kinds_of_bad_row(table, message):
    with pytest.raises(lt.DataError, match=message):
        lt.read_table(table)


def test_warranty_tables():
    # By hand: 100 shipped give 3 and 4 returns in months 1 and 2, and 50 shipped a month later give 2.
    right = intervals([0, 1, 2, 0, 1], [1, 2, INF, 1, INF], [3, 4, 93, 2, 48]).merged()
    for table in (
        "month,shipped,2024-12,2025-01\n2024-11,100,3,4\n2024-12,50,,2",
        "Sales month;Units sold;Dec;Jan;Total\nNov;100;3;4;7\nDec;50;;2;2\nTotal;150;3;6;9",
        "Month,Shipped,1,2\nMar,100,3,4\nApr,50,2,",
    ):
        found = lt.read_table(table)
        assert intervals(found.lower, found.upper, found.counts).merged().equals(right)
    same_month = "month,shipped,Jan,Feb\nJan,100,1,4\nFeb,50,,2"
    assert sorted(set(lt.read_table(same_month).upper)) == [0.5, 1.5, INF]
    assert sorted(set(lt.read_table(same_month, shipping_age=1).upper)) == [1, 2, INF]
    assert not lt.read_table(same_month, exact_returns=True).has_intervals


def test_inspections_follow_each_stress_level():
    data = lt.read_table("temp,time,failed,removed\n85,100,1,0\n85,300,2,7\n125,50,3,0\n125,200,4,3")
    assert data.where({"temp": 125}) == intervals([0, 50, 200], [50, 200, INF], [3, 4, 3])


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def test_hidden_rows_far_notes_and_merged_counts():
    book = openpyxl.Workbook()
    for row in (["time", "count"], [5, 1], [7, 2], [9, 3]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.active["Z900000"] = "Note: checked twice"
    data = lt.read_table(saved(book))
    assert data.n_units == 6
    assert "like the others: row 3." in " ".join(data.notes)
    assert "row 900000" in " ".join(data.notes)
    book.active.merge_cells("B3:B4")
    with pytest.raises(lt.DataError, match=r"Row 4.*merged"):
        lt.read_table(saved(book))


def test_error_cells_in_old_and_open_workbooks():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, row in enumerate((["lower", "upper"], [0, 5], [5])):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    sheet.row(2).set_cell_error(1, "#REF!")
    out, broken = io.BytesIO(), io.BytesIO()
    pd.DataFrame({"lower": [0, 5], "upper": ["5", "#N/A"]}).to_excel(out, engine="odf", index=False)
    with zipfile.ZipFile(out) as old, zipfile.ZipFile(broken, "w") as new:
        for name in old.namelist():  # as LibreOffice writes an error
            error = b'calcext:value-type="error" office:string-value=""'
            new.writestr(name, old.read(name).replace(b'office:string-value="#N/A"', error))
    for content in (saved(book), broken.getvalue()):
        with pytest.raises(lt.DataError, match="spreadsheet error in cell B3"):
            lt.read_table(content)


def test_a_binary_workbook_is_measured_before_it_is_parsed():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:  # a row header, then one number in the last column
        archive.writestr("xl/worksheets/sheet1.bin", struct.pack("<BBIBBIId", 0, 4, 1_000_000, 5, 16, 16383, 0, 1.0))
    with pytest.raises(lt.DataError, match="limit of 200"):
        lt.read_table(out.getvalue())


MIXED = (
    "time,status,Supplier,Load (kg),Failure mode,peel\n5,F,=A,1.5,Seal,9.1\n"
    "6,F,B,2,rust,0.2\n7,S,=A,2,none,33.3\n8,F,B,,seal,1.4\n9,S,B,2,,2.5"
)


def test_factors_travel_with_the_rows():
    data = lt.read_table(MIXED, factors=["peel"])
    assert list(data.factors) == ["Supplier", "Load (kg)", "Failure mode", "peel"]
    assert "peel" not in lt.read_table(MIXED).factors
    copies = (
        lt.read_table(data.to_csv()),
        lt.Study.from_json(lt.Study(data=data).to_json()).data,
        pickle.loads(pickle.dumps(data)),
        data.with_scheme("field"),
    )
    assert all(copy == data and copy.factors == data.factors for copy in copies)
    chosen = data.where({"supplier": "b", "Load (kg)": [2, "(blank)"]})
    assert (chosen.lower.tolist(), chosen.factors["peel"].tolist()) == ([6, 8, 9], [0.2, 1.4, 2.5])
    again = lt.Study.from_json(lt.Study(data=chosen).to_json()).data
    assert (again.selection, again.notes) == (("Supplier = b", "Load (kg) = 2 or (blank)"), data.notes)


def test_picking_a_mode_suspends_the_other_failures():
    assert lt.read_table(MIXED).where({"Failure mode": "Seal"}) == times([5, 6, 7, 8, 9], [1, 0, 0, 1, 0])
    operating = times([5, 6, 7], [1, 1, 0], factors={"mode": ["eco", "boost", "eco"]})
    assert operating.where({"mode": "eco"}) == times([5, 7], [1, 0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda data: data.where({"plant": "A"}), "no factor “plant”. Its factors are “Supplier”"),
        (lambda data: data.where({"Supplier": "C"}), "Choose =A or B"),
        (lambda data: data.where({"Supplier": "B", "Load (kg)": 1.5}), "No unit is left"),
        (lambda data: times([1, 2], factors={"lot": ["A"]}), "2 values"),
    ],
)
def test_bad_filters_and_factors(call, message):
    with pytest.raises(lt.DataError, match=message):
        call(lt.read_table(MIXED))


def random_table(rng):
    """Return known data, and a table of them with headers, codes, extra columns and last rows drawn at random."""
    size = int(rng.integers(6, 14))
    ages = np.round(rng.weibull(2, size) * 1000 + 20, int(rng.integers(2)))
    failed = np.append([True, False], rng.random(size - 2) < 0.6) | (rng.random() < 0.3)
    counts = np.append([1, 3], rng.integers(1, 9, size - 2)) if rng.random() < 0.5 else np.ones(size, int)
    entry = np.round(ages * rng.uniform(0.1, 0.8, size)) * (rng.random() < 0.25)

    def header(*known):
        return rng.choice(known) if rng.random() < 0.5 else "".join(rng.choice(list("bdgkvz"), 5))

    codes = [
        ("F", "S"),
        ("1", "0"),
        ("x", ""),
        ("", "ok"),
        ("Ausfall", "läuft"),
        ("qq", "ww"),
        ("2", "1"),
        ("yes", "no"),
    ]
    yes, no = codes[rng.integers(len(codes))]
    columns = {header("Hours", "Thousands of cycles", "Laufzeit"): ages.astype(str)}
    columns |= {header("status", "failed", "Befund"): np.where(failed, yes, no)} if not failed.all() else {}
    columns |= {header("Qty", "Frequencies", "Anzahl"): counts.astype(str)} if counts.max() > 1 else {}
    columns |= {header("entry", "Start age"): entry.astype(str)} if entry.any() else {}
    extras = {
        "Serial": [f"SN{i}" for i in range(size)],
        "Supplier": rng.choice(["A", "B"], size),
        "Temp (°C)": rng.choice(["85", "125"], size),
        "Remark": rng.choice(["", "seen by the night shift"], size),
    }
    columns |= {name: cells for name, cells in extras.items() if rng.random() < 0.3}
    frame = pd.DataFrame(columns)
    if rng.random() < 0.4:
        label, value = [("Total", ages.sum()), ("Average", ages.mean()), ("", ages.sum()), ("Zzz", ages.mean())][
            rng.integers(4)
        ]
        frame.loc[size] = [f"{value:.2f}", *[""] * (len(columns) - 1)]
        frame.insert(0, "Tag", [*(f"u{i}" for i in range(size)), label])
    else:
        frame = frame[rng.permutation(frame.columns)]
    return times(ages, failed, counts, entry), frame.to_csv(index=False, sep=rng.choice(list(",;\t")))


@pytest.mark.slow
def test_random_tables_are_read_right_or_asked_about():
    quiet, tables = 0, sweeps.draws(400, one_in=8)
    for seed in range(tables):
        truth, table = random_table(np.random.default_rng(seed))
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            try:
                data = lt.read_table(table)
            except lt.DataError:
                continue
        assert doubts or data == truth, table
        quiet += not doubts
    assert quiet > tables / 5  # asking about everything would not do
