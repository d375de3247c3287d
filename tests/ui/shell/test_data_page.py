"""The Data page accounts for the whole table, and every other page names the data that it answers for."""

from pathlib import Path

import pytest

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.outputs.report import build

FILES = Path(__file__).parents[2] / "files"
LOTS = b"hours,status,supplier\n500,F,A\n900,F,A\n1300,F,A\n1500,S,A\n200,F,B\n350,F,B\n600,F,B\n1500,S,B\n"


def upload(page, name):
    path = next((FILES / "faults").glob(f"{name}.*"))
    return page.open("data").upload(path.name, path.read_bytes())


@pytest.mark.parametrize(
    ("name", "answers", "right"),
    [
        ("blank_failure_date", ["A filled cell is a failure"], (6, 3)),
        ("failure_mode_blank_survivors", ["A filled cell is a failure"], (8, 4)),
        ("status_as_mark", ["x means failed"], (6, 4)),
        ("l_u_t", ["Units failed between “L” and “U”"], (8, 5)),
        ("third_code_becomes_survivor", ["0 means failed", "Failed before that age"], (10, 10)),
        ("unlabelled_total", ["Leave out row 6"], (4, 4)),
        ("nevada_chart", [], (1980, 56)),
        ("survivors_marked_plus", [], (6, 4)),
        ("transposed", [], (6, 4)),
        ("durations", [], (6, 4)),
        ("text_numbers_with_points", [], (8, 5)),
        ("merged_group_cells", [], (6, 4)),
        ("failure_mode_as_status", [], (8, 5)),
        ("last_inspection_ignored", [], (40, 15)),
    ],
)
def test_a_doubt_stops_the_read_and_the_answer_is_saved(app, name, answers, right):
    page = upload(app(), name)
    for answer in answers:
        assert page.study.data == lt.example("tubes")
        page.click(answer)
    data = page.study.data
    assert (data.n_units, data.n_failures) == right
    again = lt.Study.from_json(page.study.to_json())
    assert (again.data, again.data.factors, again.record.first.read().doubts) == (data, data.factors, ())


def test_other_pages_say_that_a_table_waits(app):
    assert "still shows the earlier data, “Vacuum tubes”" in upload(app(), "l_u_t").open("fit").text


def test_a_new_cycle_table_asks_for_its_cycle_and_names_its_conditions(app):
    page = upload(app(), "cycle_named_conditions")
    assert "How long is each part?" in page.text
    for box, length in zip(
        (box for box in page.test.number_input if box.label in ("T1", "T2")), (10.0, 14.0), strict=True
    ):
        box.set_value(length)
    study = page.click("Read the table").study
    assert (study.data.n_units, study.schedule, study.conditions) == (195, lt.Cycle(10, 14), ("hot", "cold"))


def test_pooling_and_filters_are_named_wherever_the_result_goes(app):
    page = app().open("data").upload("lots.csv", LOTS)
    for name in ("fit", "likelihood", "plan", "estimators", "report"):
        assert "Pooled over supplier (A and B)" in page.open(name).text
    page.open("data").set("Filter by supplier", "B")
    for name in ("fit", "likelihood", "what_if", "plan", "exact_tests", "estimators", "report"):
        assert "lots, only supplier = B" in page.open(name).text
        assert "Pooled" not in page.text
    report = build.build(Analysis(changed(page.study, {"report.sections": ["bands"]})))
    assert report.count("only supplier = B") >= 4  # the title, the assumptions and both captions
    assert page.open("data").set("Filter by supplier", "").study.data.n_units == 8


def test_picking_a_mode_keeps_every_unit(app):
    data = upload(app(), "failure_mode_as_status").set("Filter by Failure Mode", "Leak").study.data
    assert (data.n_units, data.n_failures) == (8, 2)


def test_any_role_can_be_changed_and_rows_left_out_are_listed(app):
    page = app().open("data").upload("t.csv", b"Rig 2\nhours,qty,peel\n50,2,91.5\n70,3,0.5\n95,2,3.25\nTotal,7,\n")
    assert "titles or notes: row 1" in page.text
    assert page.study.data.n_units == 7
    for name in ("qty", "peel"):
        next(box for box in page.test.selectbox if box.label == name).set_value("factor")
    data = page.click("Use these columns").study.data
    assert (data.n_units, list(data.factors)) == (3, ["qty", "peel"])


def test_a_version_1_table_keeps_its_reading_and_gains_its_factors():
    data = lt.Study.from_json((FILES / "study_version_1_extra_columns.json").read_bytes()).data
    assert (data, data.levels("lot")) == (lt.LifeData.from_times([500, 900, 300, 1500], [1, 1, 1, 0]), ["A", "B"])


def test_a_version_2_study_opens_whole(app):
    """The file is never edited: every later version must open it as it is."""
    page = app().open("data").upload("study.json", (FILES / "study_version_2.json").read_bytes(), "study file")
    assert "lots, only supplier = B. 4 units: 3 failed" in page.text
    assert page.set("Filter by supplier", "").study.data.levels("supplier") == ["A", "B"]


def test_rows_saved_without_a_table_can_be_filtered(app):
    page = app(lt.Study(data=lt.read_table(LOTS))).open("data").set("Filter by supplier", "A")
    assert page.study.data.n_units == 4
    assert page.set("Filter by supplier", "").study.data.n_units == 8
