"""Tables and studies on their way in: uploads, templates and the grid."""

from pathlib import Path

import pytest

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.study.source import Source
from lifetest_ui.shell.intake import editor, templates

VERSION_1 = (Path(__file__).parents[2] / "files" / "study_version_1.json").read_bytes()


def test_a_bad_table_leaves_the_last_good_one_in_use(app):
    page = app().open("data").upload("bad.csv", b"time,status\n5,F\nabc,S\n")
    assert "Row 3, column “time”: “abc” is not a number" in page.text
    assert page.study.data == lt.example("tubes")
    assert "0.00626 /h" in page.open("fit").text
    assert page.open("data").set("T1 (h)", 40.0).study.data.oldest == 8 * 48  # the cycle table in use follows its cycle
    assert "abc" in page.open("data").text


def test_a_new_table_does_not_inherit_the_examples_cycle(app):
    page = app().open("data").upload("fans.csv", EXAMPLES["fans"].content())
    assert (page.study.schedule, page.study.name, page.study.data) == (None, "fans", lt.example("fans"))
    assert "Unsaved work" in page.text


def test_a_cycle_table_is_read_again_under_a_new_cycle(app):
    page = app().open("data").click("Vacuum tubes").set("T1 (h)", 32.0).set("T2 (h)", 16.0)
    assert page.study.data.oldest == 384
    assert "0.00313 /h" in page.open("fit").text


def test_totals_and_names(app):
    page = app().open("data").click("Vacuum tubes").set("Totals of ages at failure are known", True)
    assert "Failure rate, on (λ₁) **0.00627 /h**" in page.set("Condition 1", "on").open("fit").text


def test_a_refused_scheme_and_survivors_added_to_failure_times(app):
    page = app().open("data").upload("six.csv", b"time\n112\n131\n158\n")
    assert "every failure has an exact age" in page.set("Censoring scheme", "inspection").text
    page.set("Censoring scheme", "")
    next(box for box in page.test.number_input if box.label == "Units on test").set_value(10)
    assert (page.click("Add the survivors").study.data.n_units, page.study.data.scheme) == (10, "type II")


def test_groups_and_a_status_switch(app):
    page = app().open("data").upload("lots.csv", b"time,status,lot\n5,1,A\n6,0,A\n7,0,A\n8,1,B\n")
    assert page.set("Filter by lot", "A").study.data.n_units == 3
    assert page.click("Switch").study.data.n_failures == 2


def test_columns_mapped_by_hand(app):
    page = app().open("data").upload("odd.csv", b"foo,bar\n5,3\n7,4\n")
    for box, role in zip(
        (box for box in page.test.selectbox if box.label in ("foo", "bar")), ("time", "count"), strict=True
    ):
        box.set_value(role)
    assert page.click("Use these columns").study.data == lt.LifeData.from_times([5, 7], counts=[3, 4])


def test_replaced_work_can_be_had_back(app):
    page = app().open("data").upload("own.csv", b"time\n5\n7\n").set("Example", "fans")
    assert page.click("Undo").study.data == lt.LifeData.from_times([5, 7])


def test_a_version_1_study_restores_every_page_and_a_damaged_one_changes_nothing(app):
    page = app().open("fit").upload("study.json", VERSION_1, "study file")
    assert "0.00627 /h" in page.text
    assert "Unsaved work" not in page.text
    assert "T1 = 20 h and T2 = 4 h" in page.open("what_if").text
    assert "250 units" in page.open("plan").text
    assert "Left pump" in page.open("two_components").text
    before = page.study
    for damaged in (VERSION_1[:500], VERSION_1.replace(b'"headers"', b'"h"')):
        assert "current study is unchanged" in page.upload("bad.json", damaged, "study file").text
        assert page.study == before


def test_a_rerun_with_new_failures_keeps_the_model_and_scenarios(app):
    page = app().open("data").upload("study.json", VERSION_1, "study file")
    page.upload("more.csv", EXAMPLES["tubes"].content().replace(b"12,145", b"15,142")).click("It is a corrected copy")
    assert (page.study.data.n_failures, page.study.conditions, list(page.study.scenarios)) == (
        743,
        ("on", "off"),
        ["Even split"],
    )


@pytest.mark.parametrize("name", [*templates.TEMPLATES, "pairs"])
def test_each_template_reads_as_its_scheme(name):
    template = {**templates.TEMPLATES, **templates.PAIRS}[name]
    reading = Source(
        template.csv.encode(), name, {"cycle": [16, 8], "scheme": template.scheme}, pairs=name == "pairs"
    ).read()
    assert name in (reading.layout, getattr(reading.data, "scheme", None))
    assert reading.grid.headers == template.headers


def test_edits_to_a_grid():
    sheet = editor.GridContents(("time", "status", "count"), {2: ("120", "failed", "1"), 3: ("500", "running", "4")})
    grid = editor.edited(
        editor.Start(sheet, (2, 3), 0),
        {"edited_rows": {"0": {"c0": "1,5"}}, "added_rows": [{"c0": "7", "c1": "S", "c2": "2"}], "deleted_rows": [1]},
    ).grid
    assert (lt.read_table(grid), grid.numbers) == (lt.LifeData.from_times([1.5, 7], [1, 0], [1, 2]), (2, 4))


def test_spare_rows_are_numbered_on_and_leave_no_trace():
    sheet, untouched = editor.GridContents(("time",), {2: ("120",)}), {"added_rows": [], "deleted_rows": []}
    spare = editor.Start(sheet, (2, 3, 4, 5), 0)
    assert editor.edited(spare, {**untouched, "edited_rows": {}}) == sheet
    typed = editor.edited(spare, {**untouched, "edited_rows": {"2": {"c0": "7"}}}).grid
    assert (lt.read_table(typed), typed.numbers) == (lt.LifeData.from_times([120, 7]), (2, 4))
