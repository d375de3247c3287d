"""Roles that the values settle, roles that the user names, and questions that are not worth asking."""

from pathlib import Path

import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.tables.kinds.kind import KindError
from lifetest_core.tables.options import Options
from lifetest_core.tables.problems import NO_SURVIVORS
from lifetest_core.tables.reading import inspect_table

pytestmark = pytest.mark.filterwarnings("error::lifetest_core.ReadingWarning")
FAULTS = Path(__file__).parents[1] / "files" / "faults"
times = lt.LifeData.from_times


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [  # Units, failures, shape and scale, from separate SciPy code.
        ("tally_outranks_status", {}, (10, 5, 1.18263, 841.417)),
        ("runouts_at_ceiling", {"runout_age": 5e6}, (12, 7, 0.511753, 5494820)),
        ("named_role_ignored", {"columns": {"time": "Lot 1", "right_censored": "Lot 2"}}, (12, 6, 1.551805, 1848.076)),
        ("no_survivors_listed", {"n_units": 120}, (120, 18, 1.59269, 6261.37)),
        ("cost_downtime_doubt", {}, (7, 5, 2.65507, 6248.26)),
        ("constant_status_question", {}, (6, 6, 2.50559, 1581.41)),
        ("two_words_as_status", {}, (8, 8, 3.48408, 1796.43)),
        ("subset_id_as_unit", {}, (8, 6, 2.05053, 734.467)),
    ],
)
def test_fault_tables(name, options, right):
    data = lt.read_table(FAULTS / f"{name}.csv", **options)
    assert (data.n_units, data.n_failures, *lt.fit(data, "weibull").params.values()) == approx(right, rel=5e-6)


def test_a_named_stress_and_a_twin_column_raise_no_question():
    assert list(lt.read_table(FAULTS / "stress_flag_measured_column.csv", factors=["salinity"]).factors) == ["salinity"]
    assert list(lt.read_table(FAULTS / "pooled_over_twin_column.csv").factors) == ["celsius", "Subset ID"]


@pytest.mark.parametrize(
    ("table", "age", "survivors"),
    [
        (FAULTS / "runouts_at_ceiling.csv", 5_000_000, 5),
        ("hours\n412\n655\n1000\n1000\n793", 1000, 2),
        ("hours,n\n412,1\n655,2\n1234,17", 1234, 17),
        ("cycles\n86400\n132100\n1480500\n10000000", 10_000_000, 1),
    ],
)
def test_ages_tied_at_the_top_are_asked_about(table, age, survivors):
    (doubt,) = inspect_table(table, Options()).doubts
    stopped, all_failed = (lt.read_table(table, **answer) for _, answer in doubt.options)
    assert doubt.options[0][1] == {"runout_age": age}
    assert (stopped.n_units - stopped.n_failures, all_failed.n_units - all_failed.n_failures) == (survivors, 0)


def test_coarse_ages_may_tie_and_a_status_outranks_a_runout_age():
    assert lt.read_table("days\n3\n4\n4\n5\n5\n7\n7").n_failures == 7
    with pytest.raises(lt.DataError, match="runout_age is for a list of ages with no status"):
        lt.read_table("hours,status\n5,F\n9,F", runout_age=9)


@pytest.mark.parametrize("header", ["Stk.", "zz", "Sample No.", "Size", "Lot"])
def test_a_column_that_is_large_on_the_survivors_row_is_a_count_or_is_offered_as_one(header):
    table = f"hours,status,{header}\n120,F,1\n340,F,2\n410,F,1\n900,S,46"
    doubts = inspect_table(table, Options()).doubts
    assert bool(doubts) == (header in ("Size", "Lot"))
    answer = doubts[0].options[0][1] if doubts else {}
    assert lt.read_table(table, **answer) == times([120, 340, 410, 900], [1, 1, 1, 0], [1, 2, 1, 46])


def test_a_tally_beside_serials_is_not_taken_for_inspections_in_silence():
    table = "serial,days,n_fails\na,212,1\nb,730,0\nc,95,2\nd,655,0\ne,388,1"
    (doubt,) = inspect_table(table, Options()).doubts
    assert lt.read_table(table, **doubt.options[0][1]) == times([212, 730, 95, 655, 388], [1, 0, 1, 0, 1])


@pytest.mark.parametrize(
    "table",
    [
        "hours,zz\n120,oak\n340,oak\n500,ash",
        "hours to failure,zz\n120,burst\n340,burst\n500,held\n500,held",
        "hours to failure,zz\n120,cracked\n340,cracked\n500,sound",
        "hours,repair cost\n120,80.5\n340,\n410,95.5\n500,",
    ],
)
def test_what_may_be_a_status_is_still_asked_about(table):
    with pytest.raises((lt.DataError, lt.ReadingWarning), match="'status'"):
        lt.read_table(table)


def test_a_named_role_is_obeyed_or_refused():
    table = "time,failed,x\n10,3,a\n20,2,a"
    with pytest.raises(lt.DataError, match="has no use for “x” as upper"):
        lt.read_table(table, columns={"time": "time", "failed": "failed", "upper": "x"})
    assert lt.read_table(table, columns={"time": "time", "failed": "failed", "batch": "x"}).levels("x") == ["a"]
    assert lt.read_table("a1,b1\n5,1\n7,3", columns={"failures": "a1", "failure_counts": "b1"}).n_failures == 4


@pytest.mark.parametrize(
    "table",
    [FAULTS / "no_survivors_listed.csv", "hours\n5\n9", "lower,upper\n0,5\n5,9", "time,failed,removed\n5,2,0\n9,3,0"],
)
def test_a_table_with_no_survivors_says_so_once(table):
    assert lt.read_table(table).notes.count(NO_SURVIVORS) == 1
    assert NO_SURVIVORS not in lt.read_table(table, n_units=120).notes
    assert NO_SURVIVORS not in lt.read_table("hours\n5\n9+").notes


def test_the_headers_s_and_n_are_not_quietly_taken_for_seconds_and_counts():
    text = "S,N\n300,1200\n300,1500\n250,8000\n250,9000\n200,51000\n200,70000\n"
    (doubt,) = inspect_table(text, Options()).doubts
    reading = inspect_table(text, Options(**doubt.options[0][1]))
    assert (reading.data.n_units, reading.data.oldest, reading.doubts) == (6, 70000, ())
    assert reading.data.levels("S") == ["200", "250", "300"]


@pytest.mark.parametrize(
    "text",
    [
        "Equipment,Hours to failure\nPump,120\nPump,340\nPump,560\nPump,910\nPump,1300\n",
        "Test date,Hours\n2024-01-05,12.5\n2024-03-02,30.1\n2024-05-11,22.4\n2024-08-20,41\n2024-11-01,17.3\n",
        "Hours,Median rank\n100,0.129\n200,0.314\n300,0.5\n400,0.686\n500,0.871\n",
    ],
)
def test_headers_that_speak_of_lives_outweigh_a_likeness_to_another_kind(text):
    assert inspect_table(text, Options()).data.n_failures == 5
    assert not any(isinstance(doubt, KindError) for doubt in inspect_table(text, Options()).doubts)
