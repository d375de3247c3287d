"""Answers that must not mislead, on the simulated fan motors and the examples."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_ui import plots
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers import words
from lifetest_ui.answers.blocks import Table
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.forecast import page as forecast
from lifetest_ui.answers.what_if import page as what_if
from lifetest_ui.commands.run import run
from lifetest_ui.figures.chart import Chart
from lifetest_ui.outputs.report import build
from lifetest_ui.outputs.slides.slide import Slide
from lifetest_ui.shell import manual

FILES = Path(__file__).parents[2] / "files"
TEMPERATURE = "Chamber Temp (°C)"
HEAT = lt.Stress({TEMPERATURE: "arrhenius"}, temperature="C")
EVERYTHING = [lt.Groups("Supplier"), HEAT, lt.Modes("Failure Mode")]
MOTORS = lt.Study.from_table(FILES / "simulated_fan_motors_q3.xlsx").exclude("FM-1004", reason="dropped")


def motors(settings=(), **model):
    return changed(replace(MOTORS, method="profile", **model), dict(settings))


def labels(page):
    kinds = ("number_input", "selectbox", "multiselect", "toggle")
    return [widget.label for kind in kinds for widget in page.test.get(kind)]


def test_the_life_of_one_mode_says_so_on_the_slide():
    a = Analysis(motors(by=HEAT).where({"Failure Mode": "Bearing"}))
    answer = fit.answer(a)
    assert "Bearing" in answer.sentence
    assert Slide(answer, answer.panel("probability").build(a)[0]).title.startswith("Counting only failures by Bearing")


def test_with_one_sided_bounds_each_question_takes_its_safe_side():
    a = Analysis(motors(by=lt.Groups("Supplier"), side="lower", level=0.9))
    compared = fit.answer(a)
    assert compared.sentence.startswith("The data cannot tell")
    assert {x.estimate.side for x in compared.numbers if x.is_in_sentence} == {"two-sided"}
    assert {x.estimate.side for x in compared.numbers if x.id.startswith("b10")} == {"lower"}
    coming = forecast.answer(a)
    assert ("at most" in coming.sentence, "at least" in coming.sentence) == (True, False)


def test_one_suggestion_models_the_whole_table_and_asks_only_for_the_use(app):
    page = app(motors()).open("fit")
    assert [x.label for x in page.test.button if x.proto.type == "primary"] == [
        f"Model Supplier, {TEMPERATURE} and Failure Mode"
    ]
    assert not re.search(r"Pooled over[^\n]*Failure Mode", page.text)
    page.click("Model Supplier")
    assert set(page.study.by.parts) == set(EVERYTHING)  # with the unit that the header has
    page.set(f"In use: {TEMPERATURE}", 40.0)
    assert re.search(r"At 40 °C, B10 is 5,790 h .* for Acme and 9,860 h .* for Borealis", page.text)  # from R
    assert (
        "(°C) (°C)"
        not in page.text + "".join(labels(page)) + page.open("what_if").test.get("plotly_chart")[0].proto.spec
    )


def test_a_picker_appears_only_where_the_table_has_a_column_for_it(app):
    pickers = {"Groups", "Stress", "Cycles", "Failure modes"}
    assert pickers & set(labels(app(example_study("fans")).open("fit"))) == set()
    assert pickers & set(labels(app(motors()).open("fit"))) == pickers - {"Cycles"}


def test_a_ratio_is_given_and_not_its_logarithm_and_two_stresses_keep_their_shape(capsys, tmp_path):
    a = Analysis(motors(by=EVERYTHING[:2]).without_step(0))
    shown = {x.label: x.estimate.value for x in (*fit.answer(a).numbers, *fit.answer(a).parameters)}
    assert not [label for label in shown if "ln " in label]
    assert shown["Life ratio, Borealis to Acme"] == approx(1.59, abs=0.005)
    (tmp_path / "s.json").write_text(replace(example_study("capacitors"), method="wald").to_json())
    assert run(["fit", str(tmp_path / "s.json")]) == 0
    assert "Shape" in capsys.readouterr().out


def test_a_notebook_shows_the_warnings_of_the_page():
    pooled = MOTORS.fit()
    assert "Pooled over Supplier" in pooled._repr_html_()
    assert "Pooled over Supplier" in plots.answer(pooled)._repr_html_()


def test_the_tested_cycle_cannot_be_changed_on_fit(app):
    assert not {"T1 (h)", "T2 (h)"} & set(labels(app(example_study("tubes")).open("fit")))


def test_a_report_prints_no_example_or_default_as_the_users_own():
    report = build.build(Analysis(motors({"report.sections": ["two_components", "plan"]})))
    assert report.count("Nothing was set for this section") == 2
    assert not re.search("Once B has failed|should give about", report)


def test_exact_tests_invent_no_claim_and_show_no_power_under_a_refusal(app):
    page = app(example_study("fluid")).open("exact_tests")
    assert ("No claim has been given" in page.text, "rejected" in page.text) == (True, False)
    page = app(motors()).open("exact_tests")
    assert (len(page.test.warning), len(page.test.get("plotly_chart")), "**" in page.text) == (1, 0, False)


def test_a_demonstration_is_planned_in_hours_at_the_fitted_shape(app):
    page = app(changed(example_study("fans"), {"plan.purpose": "demonstrate"})).open("plan")
    boxes = {box.label: box.value for box in page.test.number_input}
    assert (boxes["Assumed Weibull shape"], boxes["Test length (h)"]) == (1.06, boxes["Mission time (h)"])


def test_the_ranking_draws_a_few_curves_and_marks_an_impossible_life():
    a = Analysis(motors())
    blocks = fit.RANKING.build(a)
    table, chart = (next(block for block in blocks if isinstance(block, kind)) for kind in (Table, Chart))
    assert len([trace for trace in chart.figure.data if trace.mode == "lines"]) <= 5
    assert "Impossible: below 0" in table.shown()["B10 (h)"].tolist()
    assert not table.shown()["B10 (h)"].str.startswith(("-", "−")).any()


@pytest.mark.parametrize("key", ["fans", "tubes", "suppliers", "motorettes"])
def test_each_number_appears_once(key):
    answer = fit.answer(Analysis(example_study(key)))
    beside = [x.estimate for x in (*answer.key_numbers, *answer.parameters)]
    assert len(answer.key_numbers) <= 4
    assert len(set(beside)) == len(beside)
    assert not [x for x in answer.numbers if x.is_in_sentence and x.estimate in beside]


def test_a_bound_is_rounded_to_its_safe_side():
    assert words.with_bounds(lt.Estimate(1234.0, 999.96, 1500.1, 0.9, "two-sided", "wald"), "h") == (
        "1,230 h (90%: 999 to 1,510 h)"
    )


@pytest.mark.slow
def test_groups_stand_side_by_side_on_what_if():
    answer = what_if.answer(Analysis(motors({f"what_if.stress.{TEMPERATURE}": 40.0}, by=EVERYTHING)))
    lives = {x.label: x.estimate.value for x in answer.numbers if x.id.startswith("b10 ")}
    assert lives == approx({"B10 life, Acme": 5789.709, "B10 life, Borealis": 9855.613}, rel=1e-6)


@pytest.mark.slow
def test_a_caveat_that_holds_for_one_group_names_it():
    answer = fit.answer(Analysis(motors({f"use.{TEMPERATURE}": 40.0}, by=EVERYTHING)))
    said = {
        code: [x.text for x in answer.caveats if x.code == code] for code in ("leading_mode_changes", "extrapolation")
    }
    assert [text.partition(":")[0] for text in said["leading_mode_changes"]] == ["For Acme", "For Borealis"]
    assert [text.startswith("The use") for text in said["extrapolation"]] == [True]


def test_a_log_of_use_is_uploaded_kept_and_converted(app):
    study = replace(example_study("motorettes"), method="profile")
    page = app(study).open("what_if").set("What if we change", "log")
    assert "No log has been uploaded" in page.text
    page.upload("log.csv", b"hours,celsius\n0,150\n24,150\n", "log file")
    constant = study.fit().at({"celsius": 150}).value_of_quantile(0.1)
    assert f"10% of units fail by {words.amount(constant, 'h')}" in page.text
    again = Analysis(lt.Study.from_json(page.study.convert("min").to_json()))
    assert what_if.answer(again).number("b10").estimate.value == approx(60 * constant, rel=1e-6)
    assert page.upload("bad.csv", b"hours,celsius\n0,hot\n", "log file").test.error
    assert words.amount(constant, "h") in page.text


def test_the_manual_opens_from_any_page(app):
    assert "vacuum tubes" in app().open("fit").click("Manual").text.lower()
    chapters = [file.read_text(encoding="utf-8") for file in manual.chapters().values()]
    assert len(chapters) > 5
    assert not re.search(r"!\[.*\]\((?!images/)", "".join(chapters))  # no picture needs the network
