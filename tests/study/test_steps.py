"""Steps on a study's tables. The motors are simulated, and their B10 values are from R's survreg."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.study import actions
from lifetest_core.study.source import Source

FILES = Path(__file__).parents[1] / "files"
Q3, Q4 = (FILES / f"simulated_fan_motors_{quarter}.xlsx" for quarter in ("q3", "q4"))
LOTS = "sn,hours,status,lot\nA1,500,F,A\nA2,900,F,A\nA3,1500,S,A\nB1,200,F,B\nB2,350,F,B\nB3,1500,S,B\n"


def b10(study):
    return study.fit().quantile(0.1, method="none").value


def lots(text=LOTS, **options):
    return lt.Study.from_table(text, name="lots", **options)


def tubes():
    return lt.Study.from_table(EXAMPLES["tubes"].content(), cycle=lt.Cycle(16, 8))


@pytest.mark.parametrize("unit", ["FM-1004", "fm-1004", 7])
def test_a_unit_is_excluded_or_suspended_by_its_serial_or_its_row(unit):
    motors = lt.Study.from_table(Q3)
    without, suspended = motors.exclude(unit, reason="dropped in set-up"), motors.suspend(unit, reason="rig fault")
    assert [b10(motors), b10(without), b10(suspended)] == approx([220.9564, 269.8616, 269.8723], abs=1e-4)
    assert (without.data.n_excluded, without.data.excluded.lower.tolist(), suspended.data.n_excluded) == (1, [3], 0)
    assert str(without.steps[0]) == "Excluded FM-1004 (row 7 of “simulated_fan_motors_q3”): dropped in set-up."
    assert not any("empty" in note for note in without.data.notes)
    assert without.without_step(0) == motors


@pytest.mark.slow
@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda study: study.exclude("A1", reason=" "), "Give a reason"),
        (lambda study: study.exclude("Z9", reason="x"), "No unit has the serial “Z9”"),
        (lambda study: study.exclude(1, reason="x"), "Row 1 of “lots” holds no unit"),
        (lambda study: study.exclude(2.5, reason="x"), "by its serial"),
        (lambda study: study.suspend("A3", reason="x"), "did not fail"),
        (lambda study: study.exclude("A1", reason="x").exclude(2, reason="y"), "left that out already"),
        (lambda study: study.exclude("A1", reason="x", count=2), "only 1 unit"),
        (lambda study: study.add_table(LOTS).exclude("A1", reason="x"), "Say which table with file="),
        (lambda study: study.where({"lot": "C"}), "Choose A or B"),
        (lambda study: study.edit("A1", {"hours": "soon"}), "Row 2, column “hours”: “soon” is not a number"),
        (lambda study: study.edit("A1", {"days": 3}), "has no column “days”"),
        (lambda study: study.add_survivors(3), "more than the 3 stated"),
        (lambda study: study.add_table(LOTS).add_survivors(30), "its own survivors"),
        (lambda study: study.convert("cycles"), "factor="),
        (lambda study: study.add_table("cycles\n5\n9\n"), "factor="),
        (lambda study: study.without_step(0), "no step 0"),
    ],
)
def test_a_step_that_cannot_be_taken_says_why(act, message):
    with pytest.raises(lt.LifeTestError, match=message):
        act(lots())


def test_some_of_the_units_in_one_cell_of_a_cycle_table():
    with pytest.raises(lt.DataError, match="Say which with column="):
        tubes().exclude(2, reason="x")
    study = (
        tubes().exclude(2, column="failed_1", count=2, reason="x").suspend(2, column="failed_2", count=3, reason="y")
    )
    assert (study.data.n_units, study.data.n_failures, study.data.n_excluded) == (998, 735, 2)
    assert study.data.counts[(study.data.lower == 16) & np.isinf(study.data.upper)].tolist() in ([10, 3], [3, 10])


def test_totals_of_ages_are_not_used_once_a_failure_is_left_out():
    study = replace(tubes(), law="exponential", totals=(26778, 25304))
    fewer = study.exclude(2, column="failed_1", count=1, reason="x")
    assert (study.uses_totals, fewer.uses_totals, fewer.without_step(0).uses_totals) == (True, False, True)


def test_a_filter_hides_rows_and_destroys_none():
    study = lots().exclude("B1", reason="x").where({"LOT": "a"})
    assert (study.data.n_units, study.data.n_excluded, study.data.selection) == (3, 0, ("lot = A",))
    for lifted in (study.where({}), study.where({"lot": []}), study.without_step(1)):
        assert (lifted.data.n_units, lifted.data.n_excluded) == (5, 1)
    assert study.where({"lot": "B"}).data == lt.LifeData.from_times([350, 1500], [1, 0])


def test_survivors_stay_with_the_level_that_they_were_stated_for():
    study = lots().where({"lot": "A"}).add_survivors(10, 2000).where({})
    assert [study.where({"lot": lot}).data.n_units for lot in "AB"] == [10, 3]
    assert study.without_step(0).data == study.data
    assert study.edit(8, {"sn": "A4", "hours": 70, "status": "F", "lot": "A"}).data.n_units == 13


def test_a_filter_names_the_added_survivors_whose_level_is_not_known():
    data = lots().add_survivors(20).where({"lot": "A"}).data
    assert data.selection == ("lot = A", "without 14 added survivors of unknown lot")


def test_survivors_answer_the_note_that_there_are_none():
    study = lt.Study.from_table("time,failed\n100,2\n200,3\n")
    assert ["no survivors" in " ".join(x.data.notes) for x in (study, study.add_survivors(9))] == [True, False]


def test_an_edit_leaves_the_table_and_its_decimal_commas_as_they_were():
    text = "Stunden;Status\n450,5;F\n1.200,25;F\n2.000;S\n"
    study = lt.Study.from_table(text).edit(2, {"Stunden": 1.125}).edit(4, {"status": "F"})
    assert study.data == lt.LifeData.from_times([1.125, 1200.25, 2000])
    assert study.without_step(0).data == lt.LifeData.from_times([450.5, 1200.25, 2000])
    assert study.record.first.content == text.encode()
    assert "changed “Stunden” in row 2 from “450.5” to “1.125”" in str(study.steps[0])


def test_rows_that_came_with_no_table_take_every_step():
    data = lt.LifeData.from_times([3, 5, 9], [1, 1, 0], factors={"lot": ["A", "B", "A"]})
    study = lt.Study(data=data).edit(3, {"lower": 6, "upper": 6}).exclude(2, reason="x").convert("min")
    assert (study.data, study.data.levels("lot")) == (lt.LifeData.from_times([360, 540], [1, 0]), ["B", "A"])
    assert lt.Study.from_json(study.to_json()) == study


def test_an_added_table_is_matched_by_role_and_brought_to_the_same_unit():
    other = "Vendor;Result;Life (days);Cause of failure\nBOREALIS;failed;2;Seal\nAcme;running;10;\nAcme;failed;5;Seal\n"
    study = lt.Study.from_table(Q3).add_table(other, name="field")
    data = study.where({"file": "field"}).data
    assert data == lt.LifeData.from_times([48, 240, 120], [1, 0, 1])
    assert (data.levels("Supplier"), data.levels("Failure Mode")) == (["Borealis", "Acme"], ["Seal"])
    assert data.levels("Chamber Temp (°C)") == ["(blank)"]
    assert "(× 24)" in str(study.steps[0])


def test_numbers_in_another_unit_never_run_on_into_one_factor():
    study = lt.Study.from_table("hours,Temp (°C)\n5,85\n7,105\n").add_table("hours,Temp (°F)\n6,85\n8,105\n")
    assert set(study.data.factors) == {"Temp (°C)", "Temp (°F)", "file"}


def test_a_column_that_is_constant_in_each_file_becomes_a_factor():
    study = lt.Study.from_table("hours,supplier\n5,Acme\n7,Acme\n").add_table("hours,Supplier\n6,Bolt\n8,Bolt\n")
    assert study.data.factors["supplier"].tolist() == ["Acme", "Acme", "Bolt", "Bolt"]


def test_an_exclusion_is_of_one_file_and_goes_with_it():
    study = lt.Study.from_table(Q3).exclude("FM-1004", reason="dropped").add_table(Q4)
    assert study.where({"file": Q4.stem}).data == lt.read_table(Q4)
    assert "stand in more than one table" in study.data.notes[-1]
    both = replace(study, by=lt.Groups("file")).exclude("FM-1004", file=Q4.stem, reason="dropped")
    alone = both.where({"file": Q4.stem}).without_step(1)
    assert (both.data.n_excluded, len(alone.steps), alone.by, b10(alone)) == (2, 1, None, approx(269.8616, abs=1e-4))


def test_cycle_tables_under_different_cycles_are_not_joined():
    assert tubes().add_table(EXAMPLES["tubes"].content(), cycle=lt.Cycle(16, 8)).data.n_units == 2000
    with pytest.raises(lt.DataError, match="another cycle"):
        tubes().add_table(EXAMPLES["tubes"].content(), cycle=lt.Cycle(12, 12))


def test_a_conversion_keeps_serials_and_comes_back_to_the_last_digit():
    study = replace(tubes(), scenarios={"Even": lt.Cycle(11, 13)}, settings={"mission": 23.0}, totals=(26778, 25304))
    weeks = study.convert("days").convert("weeks")
    assert (weeks.unit, weeks.data.oldest, weeks.settings["mission"]) == ("weeks", approx(192 / 168), approx(23 / 168))
    assert (weeks.without_step(0).unit, weeks.without_step(0).data.oldest) == ("weeks", approx(192 / 168))
    assert weeks.without_step(0).without_step(0) == weeks.without_step(1).without_step(0) == study
    assert b10(lt.Study.from_table(Q3).convert("days").exclude("FM-1004", reason="x")) == approx(269.8616 / 24)


def test_survivors_stated_in_a_converted_unit_outlast_the_conversion():
    study = lots().convert("days").add_survivors(10, 100).without_step(0)
    assert (study.unit, study.data.oldest) == ("h", approx(2400))


def test_columns_of_times_are_converted_though_the_model_is_chosen_later():
    hours = lt.Study.from_table(EXAMPLES["several_cycles"].content())
    by = EXAMPLES["several_cycles"].by
    before, after = replace(hours, by=by).fit(), replace(hours.convert("days"), by=by).fit()
    life = before.under(lt.Cycle(48, 24)).value_of_quantile(0.1)
    assert after.under(lt.Cycle(2, 1)).value_of_quantile(0.1) == approx(life / 24, rel=1e-6)


def test_a_corrected_copy_finds_excluded_units_again_and_drops_the_edits():
    study = lots().exclude("B1", reason="x").exclude("A2", reason="y").edit("A1", {"hours": 510})
    copy = LOTS.replace("A2,900,F,A\n", "").replace("500,F", "505,F")
    record = actions.corrected(study.record, "h", "lots", Source(copy.encode(), "lots v2"))
    assert [str(step) for step in record.steps] == ["Excluded B1 (row 4 of “lots”): x."]
    assert record.data == lt.LifeData.from_times([505, 1500, 350, 1500], [1, 0, 1, 0])


def test_the_fingerprint_covers_the_factors_in_the_model_and_no_others():
    one, other = (
        lt.Study(data=lt.LifeData.from_times(range(1, 7), factors={"lot": list(lots)})) for lots in ("AAABBB", "BBBAAA")
    )
    assert one.fingerprint() == other.fingerprint() == "ccd78fac5abfcd7a"  # as the last release gave it
    assert len({replace(x, by=lt.Groups("lot")).fingerprint() for x in (one, other)} | {one.fingerprint()}) == 3
    backwards = lt.Study(data=one.data.take(np.arange(6)[::-1]), by=lt.Groups("LOT"))
    assert backwards.fingerprint() == replace(one, by=lt.Groups("lot")).fingerprint()


def test_an_edit_that_makes_a_constant_column_vary_gives_it_its_role():
    study = lt.Study.from_table(FILES / "faults" / "constant_status_question.csv")
    edited = study.edit(3, {"claim_status": "S"})
    assert (study.data.n_failures, edited.data.n_failures, edited.data.n_units) == (6, 5, 6)


def test_steps_reach_one_cell_of_groups_that_stand_side_by_side():
    study = lt.Study.from_table("Old,New\n100,210\n130,260\n170,300\n", groups=["Old", "New"])
    study = study.exclude(3, column="New", reason="dropped").edit(2, {"Old": 111})
    assert sorted(study.data.lower) == [111, 130, 170, 210, 300]


def corrected(study, text, file="lots", **options):
    return study.with_record(actions.corrected(study.record, study.unit, file, Source(text.encode(), "copy", options)))


def test_a_corrected_copy_in_another_unit_is_converted_with_its_steps():
    study = lots("hours\n240\n480\n960\n").add_survivors(5, 1200).exclude(2, reason="dropped")
    copy = corrected(study, "days\n10\n20\n41\n")
    assert (copy.unit, copy.data.lower.tolist(), copy.data.n_excluded) == ("h", [480, 984, 1200], 1)
    assert lt.Study.from_json(copy.to_json()).data == copy.data
    added = study.add_table("days\n10\n21\n", name="more")
    assert corrected(added, "hours\n240\n480\n", "more").data.where({"file": "more"}).lower.tolist() == [240, 480]
    with pytest.raises(lt.DataError, match="The copy is in cycles"):
        corrected(study, "cycles\n10\n20\n41\n")


def test_a_filter_is_not_blamed_for_another_step():
    study = lots().where({"lot": "A"}).add_table("sn,hours,status,lot\nC1,70,F,A\nC2,90,F,B\n", name="more")
    assert study.edit("C1", {"hours": 11}).without_step(1).steps == study.steps[:1]
    with pytest.raises(lt.DataError, match="abc") as refusal:
        study.edit("A1", {"hours": "abc"})
    assert "Filtered" not in str(refusal.value)


def test_units_on_test_that_were_given_with_the_table_hold_until_they_are_restated():
    study = lots(n_units=20, stopped_at=2000)
    assert study.where({"lot": "A"}).add_survivors(10).where({}).data.n_units == 20
    assert corrected(lots().add_survivors(10), LOTS, n_units=20).data.n_units == 20


def test_a_filter_that_was_given_with_the_table_can_be_lifted():
    study = lots(where={"lot": "A"})
    assert (study.data.n_units, study.where({}).data.n_units) == (3, 6)


def test_totals_are_not_used_once_a_filter_hides_a_failure():
    study = replace(lots(), law="exponential", schedule=lt.Cycle(16, 8), totals=(1400, 550))
    assert (study.uses_totals, study.where({"lot": "A"}).uses_totals) == (True, False)


def test_an_edit_cannot_pass_an_exclusion_to_another_unit_or_leave_the_sheet():
    study = lots().exclude("A1", reason="dropped").edit("A1", {"sn": "A0"})
    with pytest.raises(lt.DataError, match="now stands in another row"):
        study.edit("A2", {"sn": "A1"})
    with pytest.raises(lt.DataError, match="has no row"):
        lots().edit(10**8, {"hours": 5, "status": "F"})


def test_a_filter_follows_a_factor_that_the_corrected_copy_renames():
    text = "hours,Supplier\n5,Acme\n7,Acme\n9,Borg\n8,Borg\n"
    copy = corrected(lots(text).where({"Supplier": "Acme"}), text.replace("Supplier", "Vendor") + "6,Acme\n")
    assert copy.data.lower.tolist() == [5, 7, 6]


def test_an_added_table_in_another_unit_has_its_cycles_converted_too():
    first = lt.Study.from_table("hours,T1,T2\n500,12,12\n700,6,18\n", factors=["T1", "T2"])
    study = replace(first, by=lt.Cycles("T1", "T2"))
    study = study.add_table("days,T1,T2\n10,1,2\n20,0.5,3\n", name="later", factors=["T1", "T2"])
    assert study.data.lower.tolist() == [500, 700, 240, 480]
    assert study.data.factors["T1"].tolist() == [12, 6, 24, 12]


def test_units_on_test_can_be_stated_again():
    study = lots().add_survivors(10)
    assert study.data.n_units == 10
    assert study.add_survivors(14).data.n_units == 14


def test_a_conversion_between_units_of_ones_own_outlasts_the_one_before_it():
    study = lots().convert("laps", factor=2).convert("turns", factor=3).without_step(0)
    assert (study.unit, study.data.oldest) == ("turns", 1500 * 6)


def test_an_exclusion_outranks_an_earlier_suspension_of_the_same_unit():
    study = lots().suspend("A1", reason="rig fault").exclude("A1", reason="wrong part")
    assert (study.data.n_units, study.data.n_failures, study.data.n_excluded) == (5, 3, 1)
