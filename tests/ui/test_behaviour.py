import contextlib
import html
import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.study.source import Source
from lifetest_core.text import csv_text
from lifetest_ui.analysis import analysis, common
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers import words
from lifetest_ui.answers.estimators import comparison as estimators
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.what_if import cycle as what_if
from lifetest_ui.answers.what_if import links
from lifetest_ui.figures import canvas
from lifetest_ui.outputs.report import build
from lifetest_ui.shell.intake import editor, templates

VERSION_1 = (Path(__file__).parents[1] / "files" / "study_version_1.json").read_bytes()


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


def test_a_rejected_model_is_flagged_beside_the_answer(app):
    page = app(replace(example_study("tubes"), use_schedule=False)).open("fit")
    assert "The data reject this model" in page.test.warning[0].value


def test_no_failures_gives_the_bound(app):
    assert "≥ 333 h" in app(lt.Study(data=lt.LifeData.from_times([100], [0], [10]))).open("fit").text


def test_exact_tests_never_call_a_claim_shown_and_warn_of_wear_out(app):
    page = app(changed(example_study("fluid"), {"exact.theta0": 14.0})).open("exact_tests")
    assert "is not rejected" in page.text
    assert "does not prove it" in page.text
    worn = lt.Study(data=lt.LifeData.from_times([70, 85, 92, 100, 104, 111, 125]))
    assert "contradict a constant failure rate" in app(worn).open("exact_tests").text


@pytest.mark.parametrize(
    "settings",
    [
        {
            "study.law": "weibull",
            "study.link": "exposure",
            "study.fixed": {"shape": 1.2},
            "study.side": "lower",
            "study.conditions": ("on", "off"),
        },
        {"study.totals": (26778, 25304), "study.level": 0.9},
        {"what_if.source": "typed", "typed.law": "normal", "typed.normal.mu_2": 77.7, "typed.t1": 5.0},
    ],
)
def test_a_link_reopens_the_same_answer(settings):
    sent = analysis.Analysis(changed(example_study("tubes"), {**settings, "what_if.t2": 1 / 3, "mission": 55.0}))
    received = analysis.Analysis(links.opened(example_study("fans"), links.address(sent)))
    answers = [what_if.answer(a) for a in (sent, received)]
    said = [(x.sentence, x.caveats, [repr(number.estimate) for number in x.numbers]) for x in answers]
    assert said[0] == said[1]


@pytest.mark.parametrize(
    "query",
    [
        {"data": "own", "fingerprint": "abc", "t1": "12"},
        {"data": "gone"},
        {"t1": "x"},
        {"t1": "-1"},
        {"data": "typed", "law": "weibull"},
    ],
)
def test_a_link_never_shows_other_data_as_the_senders(app, query):
    page = app()
    page.test.switch_page("pages/what_if.py").query_params.update(query)
    assert "link" in page.run().test.warning[0].value
    assert not page.test.metric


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


def test_a_thinned_curve_keeps_its_sparse_tail():
    ages = np.append(np.linspace(0, 1, 100_000), [2, 3, 4])
    kept = ages[canvas.thinned(ages)]
    assert len(kept) <= canvas.MOST_POINTS
    assert kept[-3:].tolist() == [2, 3, 4]


def test_the_reports_summary_says_which_section_a_warning_is_about():
    worn = lt.Study(data=lt.LifeData.from_times([70, 85, 92, 100, 104, 111, 125]), law="weibull")
    report = build.build(analysis.Analysis(changed(worn, {"report.sections": ["exact_tests"]})))
    assert "<b>Warning:</b> Exact tests: The data contradict" in report


def test_the_estimators_page_sums_up_the_fitted_law():
    # An exponential law of mean 4 has standard deviation 4, median 4 ln 2, mode 0, skewness 2 and kurtosis 9.
    study = lt.Study(data=lt.LifeData.from_times([1, 3, 8]), settings={"estimators.law": "exponential"})
    tables = {getattr(block, "title", None): block for block in estimators.table(analysis.Analysis(study))}
    row = tables["Life under the maximum-likelihood estimate"].frame.iloc[0]
    assert row.tolist() == pytest.approx([4, 4, 4 * np.log(2), 0, 2, 9])


def test_stored_settings_that_are_not_valid_give_way_to_defaults():
    assert [
        common.MISSION(analysis.Analysis(changed(example_study("tubes"), {"mission": junk})))
        for junk in ("x", -1, None, [3], 7)
    ] == [100] * 4 + [7]


def test_the_memory_is_bounded_and_forgets_other_data():
    a = analysis.Analysis(example_study("tubes"))
    assert [a.cached(i, "", lambda i=i: i) for i in range(1000)][-1] == 999
    assert len(a.memory) <= analysis.MOST_REMEMBERED + 1
    assert analysis.Analysis(example_study("fans"), a.memory).cached(999, "", lambda: "new") == "new"


def test_downloads_hold_no_live_formula():
    assert (
        csv_text(pd.DataFrame({"=h": ["=1+1", "@x", "-x", "ok"], "n": [-1.5, 0, 1, 1 / 3]}))
        == "'=h,n\n'=1+1,-1.5\n'@x,0.0\n'-x,1.0\nok,0.3333333333333333\n"
    )


@pytest.mark.parametrize(
    "study",
    [
        lt.Study.from_json(VERSION_1),
        example_study("fans"),
        example_study("normal_staggered"),
        example_study("cycled_normal"),
    ],
)
def test_the_reports_python_reproduces_its_numbers(study, tmp_path):
    a, printed = analysis.Analysis(changed(study, {"report.sections": []})), io.StringIO()
    code = html.unescape(re.search(r'(?s)<pre id="python">(.*?)</pre>', build.build(a))[1])
    for name in re.findall(r'read_table\("(.*?)"', code):
        (tmp_path / name).write_text(study.data.to_csv())
    with contextlib.chdir(tmp_path), contextlib.redirect_stdout(printed):
        exec(code, {})
    b10 = eval(printed.getvalue().splitlines()[1], {"Estimate": lt.Estimate, "inf": float("inf")})
    assert words.with_bounds(b10, "h") in fit.answer(a).sentence
