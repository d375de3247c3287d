"""The kind of a table is told from its values, and lives are left in peace."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lifetest_core as lt
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.options import Options
from lifetest_core.tables.reading import inspect_table

pytestmark = pytest.mark.filterwarnings("error::lifetest_core.ReadingWarning")
FAULTS = Path(__file__).parents[1] / "files" / "faults"
REFUSED = [
    (Kind.REPAIRS, FAULTS / "repairs_named_pumps.csv"),
    (Kind.REPAIRS, FAULTS / "repairs_numbered_pumps.csv"),
    (Kind.REPAIRS, FAULTS / "repairs_numbered_machine.csv"),
    (Kind.REPAIRS, FAULTS / "one_unit_repairs.csv"),
    (Kind.REPAIRS, "zz,qq,ww\nK1,410,F\nK1,950,F\nK1,1500,S\nK2,620,F\nK2,1130,F\nK2,1400,S\nK3,880,F\nK3,1500,S"),
    (Kind.REPAIRS, "Truck,Miles,Status\nT1,100,F\nT2,150,F\nT1,300,F\nT3,420,F\nT2,500,S\nT1,700,S\nT3,900,S"),
    (Kind.REPAIRS, "System,F1,F2,F3,F4\nS1,120,340,761+,\nS2,759+,,,\nS3,98,310,420,667+"),
    (Kind.REPAIRS, "Pump,Failure 1,Failure 2,Failure 3,End\nP1,120,340,,800\nP2,500,,,800\nP3,98,310,420,667"),
    (Kind.WEAR, FAULTS / "one_unit_readings.csv"),
    (Kind.WEAR, FAULTS / "wide_readings.csv"),
    (Kind.WEAR, "aa,bb,cc\nu1,100,.4\nu1,500,1.1\nu2,100,.3\nu2,500,1.4\nu3,100,.5\nu3,500,.9"),
    (Kind.WEAR, "cell,cycles,capacity\n1,0,2950\n1,100,2900\n1,200,2830\n2,0,2960\n2,100,2890\n2,200,2810"),
    (Kind.WEAR, "unit,0 h,250 h,500 h\nA,1.0,1.2,1.5\nB,1.1,1.3,1.4\nC,0.9,1.2,1.6"),
    (Kind.WEAR, "km,tread (mm)\n0,8.0\n5200,7.4\n11800,6.6\n16100,6.1\n23050,5.2"),
    (Kind.CURVE, FAULTS / "reliability_curve_as_lives.csv"),
    (Kind.CURVE, "t,R\n100,98%\n200,95%\n300,91%\n400,86%"),
    (Kind.CURVE, "Months,% failed\n6,0.5\n12,1.4\n18,2.9\n24,5.1"),
    (Kind.DOWNTIME, FAULTS / "downtime_as_age.csv"),
    (Kind.DOWNTIME, "date,outage,cost\n2025-01-14,2.5,300\n2025-02-02,7.25,900\n2025-03-19,1.5,120"),
]
DOUBTED = [
    (Kind.REPAIRS, "Mixer,Days\nred,130\nred,410\nred,520\nred,905\nblue,75\nblue,260\nblue,880\ntan,310\ntan,340"),
    (Kind.REPAIRS, "Plane,Hours between failures\n7907,194\n7907,15\n7907,41\n7908,413\n7908,14\n7908,58"),
    (Kind.WEAR, "week,brightness\n1,1000\n2,991\n3,985\n4,970\n5,966\n6,950"),
    (Kind.CURVE, "time,survival\n12,0.95\n47,0.89\n133,0.81\n210,0.7"),
    (Kind.DOWNTIME, "date,duration\n2025-01-14,2.5\n2025-02-02,7.25\n2025-03-19,1.5\n2025-04-07,12"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "table"), REFUSED)
def test_a_table_with_no_lives_is_refused_and_its_answer_reads_it_anyway(kind, table):
    with pytest.raises(KindError, match=r"not lives.*Pass (kind='lives'|groups=)") as raised:
        lt.read_table(table)
    assert raised.value.kind is kind
    ((_, answer),) = raised.value.options
    assert lt.read_table(table, **answer).n_units >= 3


@pytest.mark.parametrize(("kind", "table"), DOUBTED)
def test_a_table_that_may_be_lives_is_read_with_one_doubt(kind, table):
    reading = inspect_table(table, Options())
    (doubt,) = reading.doubts
    assert doubt.kind is kind
    assert lt.read_table(table, **doubt.options[0][1]) == reading.data


@pytest.mark.parametrize(
    "table",
    [
        "stress (MPa),cycles\n400,10000\n350,50000\n300,200000\n250,1000000\n200,5000000",
        "timber,hours to failure\noak,1320\noak,1500\noak,2100\nash,860\nash,980\nash,1750\nelm,500\nelm,640\nelm,910",
        "Supplier,Hours,Status\nA,410,F\nA,950,F\nA,1500,S\nB,620,F\nB,1130,F\nB,1500,S\nC,880,F\nC,1500,S",
        "Part,Hours\nX100,120\nX100,340\nX100,410\nX100,655\nX100,905",
        "serial,found on,hours\na1,2025-01-14,2500\na2,2025-02-02,725\na3,2025-03-19,1500\na4,2025-04-07,1200",
        "hours,temp\n120,151.2\n340,140.3\n410,133.9\n655,128.1\n905,120.4",
        "Test ID,hours,status\nnew,350,F\nnew,900,S\nnew,780,F\nold,440,F\nold,900,S\nold,515,F",
    ],
)
def test_lives_that_resemble_another_kind(table):
    assert lt.read_table(table).n_units == table.count("\n")


def test_intervals_under_unknown_headers_are_not_taken_for_readings():
    table = "aa,bb,cc\n0,1.5,left\n1.5,3,interval\n3,4.5,interval\n4.5,6,interval\n6,7.5,interval"
    with pytest.raises(lt.DataError, match="Which holds what"):
        lt.read_table(table)


@pytest.mark.slow
def test_random_lives_in_groups_are_never_taken_for_another_kind():
    rng = np.random.default_rng(0)
    for _ in range(60):
        size = int(rng.integers(4, 9))
        levels = [["A", "B", "C"], ["85", "105", "125"], ["L1", "L2", "L3"]][rng.integers(3)]
        ages = np.sort(np.ceil(rng.weibull(2, (3, size)) * 1000), axis=1).ravel()
        header = rng.choice(["Supplier", "Lot", "Temp (°C)"])
        table = pd.DataFrame({header: np.repeat(levels, size), "hours": np.minimum(ages, 1200)})
        assert lt.read_table(table.assign(status=np.where(ages < 1200, "F", "S"))).n_units == 3 * size


def test_a_unit_that_repeats_far_down_a_long_table_is_found():
    rows = np.arange(8000)
    table = pd.DataFrame(
        {"serial": [f"U{i % 4000}" for i in rows], "hours": 500 * (1 + rows // 4000), "wear": rows / 7}
    )
    with pytest.raises(KindError, match="readings of “wear”"):
        lt.read_table(table)


def test_what_the_user_or_a_saved_study_has_settled_is_not_asked_again():
    pumps = FAULTS / "repairs_named_pumps.csv"
    assert lt.read_table(pumps, kind="lives").n_units == lt.read_table(pumps, factors=["Pump"]).n_units == 9
    assert inspect_table(pumps, Options(settled=True)).doubts == ()
    assert lt.read_table(FAULTS / "downtime_as_age.csv", columns={"time": "downtime hours"}).n_units == 7
    with pytest.raises(lt.DataError, match="kind= takes 'lives'"):
        lt.read_table(pumps, kind="repairs")


def test_an_edit_does_not_change_the_kind():
    reading = inspect_table("unit,hours\nR1,14\nR2,41\nR3,96\nR4,175", Options())
    edited = replace(reading.grid, rows=tuple(("R1", age) for _, age in reading.grid.rows))
    with pytest.raises(KindError):
        inspect_table(edited, Options())
    assert inspect_table(edited, reading.for_grid(Options())).data == reading.data
