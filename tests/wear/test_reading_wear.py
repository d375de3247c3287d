"""Every layout of a few readings reads as the same readings."""

import pytest

import lifetest_core as lt
from lifetest_core.text import csv_text

WANTED = [("A", 0, 5.1), ("A", 10, 5.6), ("A", 20, 6.3), ("B", 0, 4.9), ("B", 20, 5.8)]
LAYOUTS = {
    "long": "drift,days,unit\n6.3,20,A\n4.9,0,B\n5.1,0,A\n5.8,20,B\n5.6,10,A",
    "a row each": "unit,0 days,10 days,20 days\nA,5.1,5.6,6.3\nB,4.9,,5.8",
    "an initial column": "unit,initial,10 days,20 days\nA,5.1,5.6,6.3\nB,4.9,,5.8",
    "headings in two units": "Pad,0 days,240 h,20 days\nA,5.1,5.6,6.3\nB,4.9,,5.8",
    "headings in thousands": "Pad,0 km,0.01k km,0.02k km\nA,5.1,5.6,6.3\nB,4.9,,5.8",
    "dates as headings": "Cell,2025-01-01,2025-01-11,2025-01-21\nA,5.1,5.6,6.3\nB,4.9,,5.8",
    "a column of means": "days,A,B,Average\n0,5.1,4.9,5\n10,5.6,,5.6\n20,6.3,5.8,6.05",
    "bare headings": "unit,0,10,20\nA,5.1,5.6,6.3\nB,4.9,,5.8",
    "a column each": "days,A,B\n0,5.1,4.9\n10,5.6,\n20,6.3,5.8",
    "a closing row": "unit,days,drift\nA,0,5.1\nA,10,5.6\nA,20,6.3\nA,25,End\nB,0,4.9\nB,20,5.8\nB,22,",
    "intervals": "unit,days since last,drift\nA,0,5.1\nA,10,5.6\nA,10,6.3\nB,0,4.9\nB,20,5.8",
    "dates": "unit,date,drift\nA,2025-01-01,5.1\nA,2025-01-11,5.6\nA,2025-01-21,6.3\n"
    "B,2025-03-01,4.9\nB,2025-03-21,5.8",
}


def rows(readings):
    return sorted(readings.to_frame().iloc[:, :3].itertuples(index=False, name=None))


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_readings_and_its_cleaned_table_reads_back(layout):
    readings = lt.read_wear(LAYOUTS[layout])
    assert rows(readings) == rows(lt.read_wear(csv_text(readings.to_frame()))) == WANTED


def test_a_file_for_each_unit_and_a_file_for_each_inspection():
    study = lt.Study.from_table("days,drift\n0,5.1\n10,5.6\n20,6.3", name="A", kind="wear")
    assert rows(lt.WearReadings(study.add_table("days,drift\n0,4.9\n20,5.8", name="B").data)) == WANTED
    study = lt.Study.from_table("unit,days,drift\nA,0,5.1\nB,0,4.9\nA,10,5.6", kind="wear")
    later = study.add_table("unit,days,drift\nA,20,6.3\nB,20,5.8")
    assert rows(lt.WearReadings(lt.Study.from_json(later.to_json()).data)) == WANTED
    assert rows(lt.WearReadings(later.exclude("B", reason="cracked").data)) == WANTED[:3]


def test_specimens_stay_apart_in_a_later_table():
    study = lt.Study.from_table("weeks,newtons\n1,80\n1,82\n2,75\n2,77", kind="wear")
    both = study.add_table("weeks,newtons\n3,70\n3,71\n4,>66\n4,63")
    readings = lt.WearReadings(both.data)
    assert (readings.n_units, readings.is_destructive, readings.is_censored.sum(), both.record.remarks) == (
        8,
        True,
        1,
        [],
    )


def test_two_columns_that_could_be_the_reading_are_asked_about():
    text = "unit,hours,light,drop\nA,0,5.1,3.2\nA,10,5.6,3.3\nB,0,4.9,3.1\nB,10,5.8,3.6"
    with pytest.raises(lt.DataError, match="Which column holds the reading"):
        lt.read_wear(text)
    assert lt.read_wear(text, columns={"reading": "drop"}).value.tolist() == [3.2, 3.3, 3.1, 3.6]


def test_a_stress_that_changes_within_a_unit_is_refused():
    text = "unit,celsius,hours,drift\nA,85,0,5.1\nA,105,10,5.6\nB,85,0,4.9\nB,85,10,5.8\nC,85,0,4.7\nC,85,10,5.5"
    with pytest.raises(lt.DataError, match="changes within a unit"):
        lt.read_wear(text)


def test_a_shared_first_reading_is_a_definition_unless_chance_explains_it():
    assert lt.read_wear("unit,0,10,20\nA,0.9,1.1,1.4\nB,0.9,1.0,1.2").defined_start == 0.9
    assert lt.read_wear("unit,5,10,20\nA,0.9,1.1,1.4\nB,0.9,1.0,1.2").defined_start is None


def test_specimens_that_are_numbered_afresh_at_each_age_can_be_said_to_be_destroyed():
    text = "weeks,specimen,newtons\n1,1,80\n1,2,82\n2,1,75\n2,2,77"
    assert (lt.read_wear(text).n_units, lt.read_wear(text, destructive=True).n_units) == (2, 4)


def test_a_failure_with_no_reading_is_warned_of():
    text = LAYOUTS["a closing row"].replace("End", "Failed") + "\nC,0,5\nC,10,5.7\nC,20,6"
    assert "failed_otherwise" in [caveat.code for caveat in lt.fit_wear(lt.read_wear(text), threshold=9).caveats]


def test_next_months_dates_go_on_from_each_units_first():
    text = "unit,date,drift\nA,2025-01-01,5.1\nA,2025-01-11,5.6\nB,2025-01-01,4.9"
    later = lt.Study.from_table(text, kind="wear").add_table("unit,date,drift\nA,2025-01-21,6.3\nB,2025-01-21,5.8")
    assert rows(lt.WearReadings(later.data)) == WANTED


def test_names_with_spaces_do_not_make_the_space_the_delimiter():
    assert lt.read_wear("Pad,0 km,5000 km\nPad 1,12.03,11.42\nPad 2,11.99,11.33").names == ["Pad 1", "Pad 2"]


def test_a_logged_temperature_is_the_level_at_which_it_was_held():
    text = "unit,Temp (°C),hours,drift\nA,45.2,0,5.1\nA,44.7,10,5.6\nB,60.3,0,4.9\nB,59.9,10,5.8"
    assert lt.read_wear(text).factors["Temp (°C)"].tolist() == [45, 45, 60, 60]
