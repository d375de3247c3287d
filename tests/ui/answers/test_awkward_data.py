"""Pages at the edges: no traceback, no impossible life, and no bound shown as more than it is."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.planning.plans import Forecast, Plan
from lifetest_core.planning.power import simulate_plan
from lifetest_ui.analysis import analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers import words
from lifetest_ui.answers.answer import Answer, KeyNumber
from lifetest_ui.answers.estimators import comparison as estimators

FAULTS = Path(__file__).parents[2] / "files" / "faults"


@pytest.mark.parametrize("tab", ["Power", "Precision", "Times or counts", "Best split"])
def test_plan_with_a_rate_of_zero(app, tab):
    study = lt.Study.from_json((FAULTS / "no_failure_in_condition_1.lifetest.json").read_bytes())
    assert "should give about" in app(changed(study, {"view.tab.plan": tab})).open("plan").text


@pytest.mark.parametrize("law", ["weibull", "exponential"])
@pytest.mark.parametrize("threshold", [0.0, -1e20, -1e90, -50.0])
def test_the_estimators_headline_has_no_negative_life(app, threshold, law):
    study = changed(example_study("fluid"), {"estimators.threshold": threshold, "estimators.law": law})
    page = app(study).open("estimators")
    assert not re.search(r"B10 at -|from -|to -", page.text)
    assert "B10" in page.text or page.test.warning or page.test.error


def test_the_planned_precision_of_b10_holds_near_a_switch():
    cycle = lt.Cycle(10, 14)
    fit = lt.fit(lt.read_table(FAULTS / "cycle_named_conditions.csv", cycle=cycle), "exponential", schedule=cycle)
    planned = Forecast(fit, Plan(units=100, length=fit.data.oldest))
    assert planned.stderr["b10"] == approx(simulate_plan(planned).spread["b10"], rel=0.15)


def test_a_fixed_rate_is_named_in_words_and_gives_no_empty_interval(app):
    page = app(replace(example_study("tubes"), fixed={"rate_1": 0.01})).open("fit")
    assert "rate_1" not in page.text
    assert "10.5 to 10.6" not in page.text
    assert "10.5 h (set by the fixed values)" in page.text


def test_with_no_failure_the_b_lives_and_reliability_have_bounds(app):
    page = app(lt.Study(data=lt.LifeData.from_times([100], [0], [10]), level=0.9)).open("fit")
    page.set("Assumed Weibull shape (1 is a constant rate)", 2.0).set("Mission time (h)", 100.0)
    assert "≥ 79.4%" in page.text  # 0.1^(1/10)
    assert "B10 is at least 67.6 h" in page.text  # 100·√(ln 0.9/ln 0.79433)


def test_an_unsettled_end_is_never_a_number():
    estimate = lt.Estimate(5.0, math.nan, 9.0, 0.95, "two-sided", "profile", ("The lower bound is not settled.",))
    answer = Answer("", [KeyNumber("b10", "B10", estimate)])
    assert answer.number("b10").detail == "95%: not settled to 9"
    assert [caveat.text for caveat in answer.warnings] == ["B10: The lower bound is not settled."]
    assert words.estimate_table("", {"B10": estimate}).shown()["Lower"][0] == "not settled"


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


def test_the_estimators_page_sums_up_the_fitted_law():
    # An exponential law of mean 4 has standard deviation 4, median 4 ln 2, mode 0, skewness 2 and kurtosis 9.
    study = lt.Study(data=lt.LifeData.from_times([1, 3, 8]), settings={"estimators.law": "exponential"})
    tables = {getattr(block, "title", None): block for block in estimators.table(analysis.Analysis(study))}
    row = tables["Life under the maximum-likelihood estimate"].frame.iloc[0]
    assert row.tolist() == pytest.approx([4, 4, 4 * np.log(2), 0, 2, 9])
