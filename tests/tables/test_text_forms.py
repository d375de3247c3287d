"""Delimiters, code pages, labels, day numbers and profile headers, as people and programs write them."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.data.profiles import read_profiles

pytestmark = pytest.mark.filterwarnings("error::lifetest_core.ReadingWarning")
FAULTS = Path(__file__).parents[1] / "files" / "faults"
times = lt.LifeData.from_times


@pytest.mark.parametrize(
    ("name", "right"),
    [  # Units, failures, shape and scale, from separate SciPy code.
        ("spaced_two_words_crash.txt", (12, 12, 3.59365, 930.277)),
        ("semicolons_in_remarks.csv", (6, 4, 2.03949, 466.501)),
        ("date_serials.csv", (5, 3, 1.54476, 258.902)),
    ],
)
def test_fault_tables(name, right):
    data = lt.read_table(FAULTS / name)
    assert (data.n_units, data.n_failures, *lt.fit(data, "weibull").params.values()) == approx(right, rel=5e-6)


@pytest.mark.parametrize(
    "table",
    [
        "Bench 4\nhours,status,note\n5.5,F,a; b\n7,F,c; d\n9,S,e; f",
        'hours,status,note\n5.5,F,"a; b, c"\n7,F,d | e; f\n9,S,g; h',
        "hours;status;note\n5,5;F;a, b\n7;F;c, d\n9;S;e, f",
        "Bench 4, north\nhours;status\n5,5;F\n7,0;F\n9,0;S",
        "hours status note\n5.5 F seal leak\n7 F worn\n9 S taken off early",
        "unit  hours  status\nA1    5.5    failed\nA2    7      failed\nA3    9      still running",
    ],
)
def test_marks_and_spaces_inside_cells(table):
    assert lt.read_table(table) == times([5.5, 7, 9], [1, 1, 0])


def test_day_numbers_are_named_and_small_numbers_are_not_dates():
    # 45292 is 1 January 2024, a leap year.
    data = lt.read_table("installed;failure date\n45292;45302,5\n2024-02-01;", end_of_test="2024-03-01")
    assert data == times([10.5, 29], [1, 0])
    assert any("45292 is 2024-01-01" in note for note in data.notes)
    with pytest.raises(lt.DataError, match="“450” is not a date"):
        lt.read_table("start date,end date\n45292,450")


def test_levels_that_look_alike_are_one_and_long_ones_stay_apart():
    assert lt.read_table(FAULTS / "nbsp_splits_level.csv").levels("site") == ["North yard", "South yard"]
    alike = "hours,site\n1,Köln Süd\n2,Ko\u0308ln  Süd\n3,Köln\u202fSü\u200bd\n4,Bonn"
    assert lt.read_table(alike).levels("site") == ["Köln Süd", "Bonn"]
    long = "x" * 120
    assert lt.read_table(f"hours,lot\n1,{long}a\n2,{long}b\n3,{long}a").levels("lot") == [f"{long}a", f"{long}b"]


@pytest.mark.parametrize(
    ("page", "levels"),
    [
        ("cp949", ["서울", "부산"]),
        ("cp949", ["베어링 마모", "소음 발생"]),
        ("cp949", ["고장 가능", "정상 작동"]),
        ("gb18030", ["北京", "上海"]),
        ("gb18030", ["华东电机厂", "南方轴承公司"]),
        ("cp950", ["軸承磨損", "密封洩漏"]),
        ("cp932", ["東京", "大阪"]),
        ("cp1251", ["Москва", "Казань"]),
        ("cp1252", ["Köln", "Zürich"]),
    ],
)
def test_code_pages(page, levels):
    table = f"hours,site\n450,{levels[0]}\n980,{levels[1]}\n700,{levels[0]}\n"
    assert lt.read_table(table.encode(page)).levels("site") == levels


def test_profile_headers():
    steps = read_profiles(pd.read_csv(FAULTS / "profile_headers_profiles.csv"))["A"]
    assert [(step.start, step.end, step.stresses) for step in steps] == [
        (0, 100, {"volts": 10}),
        (100, 200, {"volts": 14}),
        (200, 400, {"volts": 20}),
    ]
    table = pd.DataFrame({"Profile ID": ["P"], "From (h)": [0], "To (h)": [5], "End voltage": [3]})
    assert read_profiles(table)["P"][0].stresses == {"End voltage": 3}
    with pytest.raises(lt.DataError, match="could be the end"):
        read_profiles(table.assign(Stop=9))
