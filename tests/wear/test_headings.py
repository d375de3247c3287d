"""Dates that head the columns of a wide table go on from one table to the next. The ages are counted by hand."""

import pytest

import lifetest_core as lt

JANUARY = "unit,2025-01-01,2025-01-11\nA,5.1,5.6\nB,4.9,5.3"
FEBRUARY = "unit,2025-02-01,2025-02-15\nA,6.3,6.9\nB,5.8,6.2"
LONG_JANUARY = "unit,date,drift\nA,2025-01-01,5.1\nA,2025-01-11,5.6\nB,2025-01-01,4.9\nB,2025-01-11,5.3"
LONG_FEBRUARY = "unit,date,drift\nA,2025-02-01,6.3\nA,2025-02-15,6.9\nB,2025-02-01,5.8\nB,2025-02-15,6.2"
COLUMNS_JANUARY = "date,A,B\n2025-01-01,5.1,4.9\n2025-01-11,5.6,5.3"
COLUMNS_FEBRUARY = "date,A,B\n2025-02-01,6.3,5.8\n2025-02-15,6.9,6.2"
AGES = [0, 10, 31, 45]  # January has 31 days, so 1 February is day 31, and 15 February is day 45


def ages_by_unit(study):
    frame = lt.WearReadings(study.data).to_frame()
    return {unit: sorted(ages) for unit, ages in frame.groupby("unit")["age"]}


@pytest.mark.parametrize(
    ("first", "second"),
    [(JANUARY, FEBRUARY), (LONG_JANUARY, FEBRUARY), (JANUARY, LONG_FEBRUARY), (COLUMNS_JANUARY, COLUMNS_FEBRUARY)],
    ids=["both wide", "long then wide", "wide then long", "a column for each unit"],
)
def test_ages_count_from_the_first_date_in_any_table(first, second):
    study = lt.Study.from_table(first, kind="wear").add_table(second)
    assert ages_by_unit(study) == {"A": AGES, "B": AGES}
    assert ages_by_unit(lt.Study.from_json(study.to_json())) == {"A": AGES, "B": AGES}


def test_a_new_unit_starts_at_the_first_date_of_its_own_table():
    study = lt.Study.from_table(JANUARY, kind="wear").add_table(FEBRUARY + "\nC,5.0,5.5")
    assert ages_by_unit(study) == {"A": AGES, "B": AGES, "C": [0, 14]}


def test_a_missed_reading_does_not_move_the_later_ones():
    study = lt.Study.from_table(JANUARY.replace("4.9", ""), kind="wear").add_table(FEBRUARY.replace("6.3", ""))
    assert ages_by_unit(study) == {"A": [0, 10, 45], "B": [10, 31, 45]}


def test_headings_that_are_ages_stay_as_they_are():
    study = lt.Study.from_table("unit,0 days,10 days\nA,5.1,5.6\nB,4.9,5.3", kind="wear")
    later = study.add_table("unit,31 days,45 days\nA,6.3,6.9\nB,5.8,6.2")
    assert ages_by_unit(later) == {"A": AGES, "B": AGES}


def test_rows_with_no_names_are_other_units_in_a_later_table():
    study = lt.Study.from_table("2025-01-01,2025-01-11,2025-01-21\n5.1,5.6,6.0\n4.9,5.3,5.9", kind="wear")
    later = study.add_table("2025-02-01,2025-02-08,2025-02-15\n5.0,5.4,5.7\n5.2,5.5,5.8")
    assert sorted(ages_by_unit(later).values()) == [[0, 7, 14], [0, 7, 14], [0, 10, 20], [0, 10, 20]]


@pytest.mark.parametrize("months", [(2, 1, 3), (3, 1, 2)])
def test_monthly_tables_of_readings_may_be_added_in_any_order(months):
    def table(month):
        lines = [
            f"{unit},2025-0{month}-{day:02},{10 + speed * (30 * month + day) + 0.1 * (day * month % 3)}"
            for unit, speed in (("A", 0.10), ("B", 0.13), ("C", 0.08))
            for day in (1, 11, 21)
        ]
        return "\n".join(["unit,date,reading", *lines])

    def joined(first, *others):
        study = lt.Study.from_table(table(first), kind="wear")
        for month in others:
            study = study.add_table(table(month), name=f"month {month}")
        return study

    study = joined(*months)
    assert (study.data.units[1], study.record.remarks) == (["A", "B", "C"], [])
    shuffled, in_order = (lt.fit_wear(one.data, times=3).quantile(0.1) for one in (study, joined(1, 2, 3)))
    assert (shuffled.value, shuffled.lower) == pytest.approx((in_order.value, in_order.lower))
