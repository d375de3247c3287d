"""Every layout of one small log reads as the same repairs and watches."""

import numpy as np
import pytest

import lifetest_core as lt
from lifetest_core.text import csv_text

WANTED = {"A": (0, [40, 70], 90), "B": (0, [], 60), "C": (0, [15], 80)}
LAYOUTS = {
    "long": "pump,days,event\nC,80,End\nA,70,Repair\nB,60,End\nA,40,Repair\nC,15,Repair\nA,90,End",
    "flags": "pump,days,failed\nA,40,1\nA,70,1\nA,90,0\nB,60,0\nC,15,1\nC,80,0",
    "censored": "pump,days,censored\nA,40,0\nA,70,0\nA,90,1\nB,60,1\nC,15,0\nC,80,1",
    "count marks the end": "pump,days,cost\nA,40,1\nA,70,1\nA,90,0\nB,60,0\nC,15,1\nC,80,0",
    "marks": "pump,days\nA,40\nA,70\nA,90+\nB,60+\nC,15\nC,80+",
    "merged cells": "pump,days,event\nA,40,F\n,70,F\n,90,S\nB,60,S\nC,15,F\n,80,S",
    "a column of ends": "pump,days at failure,total days\nA,40,90\nA,70,90\nB,,60\nC,15,80",
    "a row each": "pump,first,second,end\nA,40,70,90\nB,,,60\nC,15,,80",
    "a column each": "A,B,C\n40,60+,15\n70,,80+\n90+,,",
    "gaps": "pump,days between failures,event\nA,40,F\nA,30,F\nA,20,S\nB,60,S\nC,15,F\nC,65,S",
    "dates": "pump,installed,date,event\nA,2024-01-01,2024-02-10,repair\nA,2024-01-01,2024-03-11,repair\n"
    "A,2024-01-01,2024-03-31,end\nB,2024-03-01,2024-04-30,end\nC,2024-01-01,2024-01-16,repair\n"
    "C,2024-01-01,2024-03-21,end",
}


def histories(log):
    watches, events = log.watches, log.events
    return {
        name: (watches.entry[i], sorted(np.repeat(events.age, events.count.astype(int) * (events.watch == i))), end)
        for i, (name, end) in enumerate(zip(log.names, watches.end, strict=True))
    }


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_log_and_its_cleaned_table_reads_back(layout):
    log = lt.read_repairs(LAYOUTS[layout], gaps=False if layout == "long" else None)
    assert histories(log) == WANTED
    assert histories(lt.read_repairs(csv_text(log.to_frame()))) == WANTED


def test_a_log_with_no_ends_warns_and_takes_each_answer():
    text = "pump,days\nA,40\nA,70\nC,15\nC,80"
    with pytest.warns(lt.ReadingWarning, match="Where did the watch end"):
        assert lt.read_repairs(text).watches.is_failure_ended.all()
    assert histories(lt.read_repairs(text, watched_to=100)) == {"A": (0, [40, 70], 100), "C": (0, [15, 80], 100)}
    assert histories(lt.read_repairs(text, watched_to="last row")) == {"A": (0, [40], 70), "C": (0, [15], 80)}
    assert "no_ends" in [x.code for x in lt.fit_repairs(lt.read_repairs(text, watched_to="last failure")).caveats]


def test_numbers_that_rise_and_fall_are_asked_about_and_never_sorted():
    text = "hours\n120\n45\n300\n80\n210\n15"
    with pytest.raises(lt.DataError, match="rise and fall"):
        lt.read_repairs(text, watched_to=900)
    assert lt.read_repairs(text, watched_to=900, gaps=True).events.age.tolist() == [120, 165, 465, 545, 755, 770]


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("A,95,repair", "Row 4.*after the end"),
        ("A,99,end", "Row 4.*second end"),
        ("A,-5,repair", "Row 4.*negative"),
        ("A,50,start", "Row 2.*not after the start"),
    ],
)
def test_a_row_that_cannot_be_is_named(rows, fault):
    with pytest.raises(lt.DataError, match=fault):
        lt.read_repairs(f"pump,days,event\nA,40,repair\nA,90,end\n{rows}", gaps=False)


def test_equal_rows_are_separate_repairs_and_one_at_the_end_is_inside():
    log = lt.read_repairs("pump,days,event\nA,40,repair\nA,40,repair\nA,90,repair\nA,90,end")
    assert histories(log) == {"A": (0, [40, 40, 90], 90)}
    assert not log.watches.is_failure_ended.any()


def test_first_failures_leave_out_a_system_that_entered_late():
    lives = lt.read_repairs(LAYOUTS["flags"]).first_failures()
    assert lives == lt.LifeData.from_times([40, 60, 15], [True, False, True])
    late = lt.read_repairs("pump,days,event\nA,40,repair\nA,90,end\nB,10,start\nB,30,repair\nB,60,end")
    assert late.first_failures().n_units == 1


def test_a_log_is_never_fitted_as_lives():
    study = lt.Study.from_table(LAYOUTS["flags"], kind="repairs")
    for method in (
        lambda _: study.fit(),
        lt.nonparametric,
        lt.estimators.empirical_hazard,
        lt.estimators.weibull_kao,
    ):
        with pytest.raises(lt.LifeTestError, match="Use fit_repairs"):
            method(study.data)
    with pytest.warns(lt.ReadingWarning, match="gaps between failures"):
        lt.read_table("Hours between failures\n12\n7\n40")


def test_the_steps_of_a_study_work_on_a_log_and_are_saved():
    study = lt.Study.from_table(LAYOUTS["flags"], kind="repairs")
    assert histories(lt.RepairLog(study.exclude("A", reason="other duty").data)) == {x: WANTED[x] for x in "BC"}
    one_less = study.exclude(2, reason="a check, not a repair").convert("h")
    reopened = lt.Study.from_json(one_less.to_json())
    assert histories(lt.RepairLog(reopened.data))["A"] == (0, [70 * 24], 90 * 24)
    assert reopened.fingerprint() == one_less.fingerprint() != study.fingerprint()
    with pytest.raises(lt.DataError, match="Only a life can count as suspended"):
        study.suspend(2, reason="no")


def test_next_months_table_carries_each_system_on():
    study = lt.Study.from_table(LAYOUTS["flags"], kind="repairs")
    later = study.add_table("pump,days,failed\nA,100,1\nA,120,0\nB,90,0\nD,30,0", name="May")
    assert histories(lt.RepairLog(later.data)) == WANTED | {
        "A": (0, [40, 70, 100], 120),
        "B": (0, [], 90),
        "D": (0, [], 30),
    }
    assert not later.record.remarks
    assert "counted as different units" in study.add_table(LAYOUTS["flags"], name="again").record.remarks[0]


def test_a_later_table_names_those_left_behind_and_invents_no_watch():
    study = lt.Study.from_table(LAYOUTS["flags"], kind="repairs")
    later = study.add_table("pump,days,failed\nA,100,1\nA,120,0\nB,60,0", name="May")
    assert lt.RepairLog(later.data).names == ["A", "B", "C"]
    assert "lacks 1 system" in next(x.text for x in lt.fit_repairs(later.data).caveats if x.code == "left_behind")
    in_one = lt.read_repairs(csv_text(lt.RepairLog(later.data).to_frame()))
    need = lt.Requirement(60, share=None)
    of_two, of_one = (need.verdict(lt.fit_repairs(log)) for log in (later.data, in_one))
    assert histories(of_two.case.extended(50).fit.log) == histories(of_one.case.extended(50).fit.log)
    assert 0 < of_two.extension == pytest.approx(of_one.extension, rel=1e-13)  # the rows add up in another order
    gap = lt.RepairLog(study.add_table("pump,days,event\nA,200,start\nA,210,repair\nA,220,end", name="May").data)
    assert np.sum(gap.watches.end - gap.watches.entry) == 90 + 60 + 80 + 20


def test_one_kind_of_repair_keeps_every_watch_though_the_log_has_no_ends():
    text = "pump,days,kind of repair\nA,40,seal\nA,700,motor\nB,15,motor\nB,800,motor\nC,80,seal\nC,900,motor"
    options = {"kind": "repairs", "watched_to": "last failure", "where": {"kind of repair": "seal"}}
    assert lt.fit_repairs(lt.Study.from_table(text, **options).data, shape=1).mtbf(1).value == pytest.approx(2400 / 2)


def test_planned_maintenance_is_no_repair_and_money_is_a_cost():
    text = 'pump,hours,repair type,cost\nA,40,Seal,"£1,580.25"\nA,50,Preventive maintenance,£90\nA,70,Motor,£19.75'
    log = lt.read_repairs(text, watched_to=90)
    assert (log.n_repairs, lt.fit_repairs(log).mean_cost) == (2, 800)


@pytest.mark.parametrize(
    ("text", "options", "mtbf"),
    [
        ("Failure no,Cumulative test hours\n1,10\n2,30\n3,90", {"watched_to": 120}, 40),
        ("Month,Trucks in service,Repairs\n2025-11,10,3\n2025-12,10,0\n2026-01,12,5", {}, 4),
        ("Month,Trucks in service,Repairs\n1,10,3\n2,10,0\n3,12,5", {}, 4),
        ("Truck,Operating hours,Number of repairs\nA,700,5\nB,300,0\nC,1000,3", {}, 250),
        ("Truck,In service,Repair date\nA,2025-01-01,2025-01-09\nB,2025-01-11,", {"end_of_test": "2025-01-31"}, 50),
    ],
)
def test_a_maintenance_systems_exports_give_their_time_over_their_repairs(text, options, mtbf):
    assert lt.fit_repairs(lt.read_repairs(text, **options), shape=1).mtbf(1).value == pytest.approx(mtbf)


def test_a_kind_is_one_however_it_is_capitalised():
    log = lt.read_repairs("pump,days,event\nA,4,Seal\nA,5,SEAL\nA,6,seal.\nA,7,motor\nA,9,End")
    assert {kind: own.n_repairs for kind, own in log.by_kind().items()} == {"Seal": 3, "motor": 1}


def test_counts_over_unlike_periods_are_shared_out():
    log = lt.read_repairs("pump,from,to,repairs\nA,0,100,10\nB,0,200,20\nC,0,300,30")
    assert lt.mean_cumulative(log).at(300).value == pytest.approx(30)


def test_a_dated_log_whose_date_in_service_could_pass_for_an_age_is_offered_as_repairs():
    text = "Asset,In service,Repair date\nA,2025-01-01,2025-01-09\nA,2025-01-01,2025-02-11\nB,2025-01-11,2025-03-01"
    with pytest.raises(lt.DataError, match="may be repeated repairs"):
        lt.read_table(text)
