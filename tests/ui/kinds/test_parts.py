"""Groups, stress, cycles, modes and mixtures, from an upload to an answer on each page."""

import contextlib
import html
import io
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers import words
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.what_if import cycle_map, links
from lifetest_ui.outputs.report import build

PROFILES = (Path(lt.__file__).parent / "examples" / "simulated_cable_steps_profiles.csv").read_bytes()
WITH_TOTALS = {"study.totals": (26778, 25304), "what_if.t1": 12.0, "what_if.t2": 12.0}


def study(key, **settings):
    return changed(example_study(key), {name.replace("__", "."): value for name, value in settings.items()})


def uploaded(app, key):
    return app().open("data").upload("own.csv", EXAMPLES[key].content()).open("fit")


@pytest.mark.parametrize(
    ("key", "button"),
    [
        ("suppliers", "Model supplier"),
        ("motorettes", "Model celsius"),
        ("several_cycles", "Model T1 and T2"),
        ("pumps", "Model failure mode"),
    ],
)
def test_a_table_offers_its_model_in_one_click(app, key, button):
    page = uploaded(app, key)
    assert ("Pooled over" in page.text) == (key != "pumps")  # total life is the same whatever mode ends it
    assert page.click(button).study.by == EXAMPLES[key].by
    assert "Pooled over" not in page.text
    assert lt.Study.from_json(page.study.to_json()).by == EXAMPLES[key].by
    assert ("Pooled over" in page.click("Undo").text) == (key != "pumps")


def test_the_temperature_unit_is_asked_for_and_the_use_conditions_are_typed(app):
    page = app().open("data").upload("own.csv", EXAMPLES["motorettes"].content().replace(b"celsius", b"temperature"))
    page.open("fit").set("Stress", ["temperature"])
    assert ("never guessed" in page.text, len(page.test.metric)) == (True, 0)
    assert "mildest stress tested" in page.set("Temperature unit", "C").text
    assert "At 130 °C, 10% of units fail by 22,800 h" in page.set("In use: temperature (°C)", 130.0).text
    assert "The shape is not the same at every level" in page.text


def test_step_profiles_are_uploaded(app):
    page = uploaded(app, "cable").set("Method of bounds", "wald").click("Model the profiles")
    assert page.upload("steps.csv", PROFILES, "profiles file").study.by == EXAMPLES["cable"].by


def test_special_methods_say_that_they_pool_a_modelled_factor(app):
    data = lt.LifeData.from_times([3, 5, 9, 4, 8, 12], factors={"lot": list("aaabbb")})
    page = app(lt.Study(data=data, by=lt.Groups("lot")))
    assert ["Pooled over lot" in page.open(name).text for name in ("fit", "exact_tests", "estimators")] == [
        False,
        True,
        True,
    ]


def test_the_change_of_cycle_has_its_own_bounds_on_the_page_and_when_pinned(app):
    page = app(changed(example_study("tubes"), WITH_TOTALS | {"view.tab.what_if": "Pinned scenarios"})).open("what_if")
    assert "10.6% shorter than under the tested cycle (95%: −12.7% to −8.4" in page.text
    assert "Scenario 1: the mean life is 10.6% shorter" in page.click("Pin").text


def test_an_assumed_cost_is_labelled_wherever_the_result_goes(app):
    settings = {
        "what_if.t1": 40.0,
        "what_if.t2": 30.0,
        "what_if.switch_cost": 2.0,
        "view.tab.what_if": "If switching harms",
        "report.summary": ["what_if"],
    }
    page = app(changed(example_study("tubes"), settings)).open("what_if")
    a, label = Analysis(page.study), "Assumed, not measured: one switching costs 2 h"
    assert label in page.test.warning[0].value
    assert "The change would vanish if one switching cost" in page.text
    assert label in cycle_map.over_cycles(a)[0].caption
    assert label in build.build(a)
    assert links.opened(example_study("fans"), links.address(a)).settings["what_if.switch_cost"] == 2


def test_the_map_shades_by_the_lower_bound_and_a_click_sets_the_cycle():
    chart = cycle_map.over_cycles(Analysis(study("tubes", what_if__shown="bound")))[0]
    bounds, exact = chart.figure.data[0], example_study("tubes").fit().under(lt.Cycle(12, 12)).mean_life(side="lower")
    assert bounds.z[list(bounds.y).index(12)][list(bounds.x).index(12)] == approx(exact.lower, rel=1e-3)
    assert (chart.on_click(12.0, 6.0), chart.on_click(0.0, 0.0)) == ({"what_if.t1": 12.0, "what_if.t2": 6.0}, {})


def test_a_duty_cycle_shares_out_the_damage(app):
    fitted, cycle, at = example_study("motorettes").fit(), lt.Cycle(16, 8), [{"celsius": 150}, {"celsius": 130}]
    per_kelvin = fitted.params["celsius"] / 8.617333262e-5  # by hand, from the Arrhenius relation
    wear = np.array([16 * math.exp(-per_kelvin / 423.15), 8 * math.exp(-per_kelvin / 403.15)])
    same = -per_kelvin / math.log(wear.sum() / 24) - 273.15
    assert lt.planning.damage_shares(fitted, cycle, at) == approx(wear / wear.sum())
    assert lt.planning.equivalent_stress(fitted, "celsius", cycle, at) == approx(same)
    text = app(example_study("motorettes")).open("what_if").set("What if we change", "cycle").text
    assert f"T1 does {wear[0] / wear.sum():.1%} of the damage" in text
    assert f"A constant {same:.1f} °C does the same harm" in text


def test_at_the_safe_stress_the_lower_bound_meets_the_target(app):
    page = app(study("motorettes", what_if__target__b10=20000.0, view__tab__what_if="Meet a target")).open("what_if")
    safe = float(re.search(r"up to ([\d.]+) °C with 95% confidence", page.text)[1])
    assert page.study.fit().at({"celsius": safe}).quantile(0.1, side="lower").lower == approx(20000, rel=5e-3)


def test_removing_a_mode_and_a_burn_in(app):
    page = app(study("pumps", study__method="profile")).open("what_if").set("Remove these modes", ["surge"])
    b10 = page.study.fit().improved({"surge": math.inf}).quantile(0.1, method="profile")
    assert f"With surge removed, 10% of units fail by {words.with_bounds(b10, 'h')}" in page.text
    assert "modes are independent" in page.text
    page = app(study("boards", study__side="upper")).open("what_if").set("Burn-in (h)", 100.0)
    share, shape, scale = page.study.fit().values
    assert f"costs {share * -math.expm1(-((100 / scale) ** shape)):.2%} (95%: at most" in page.text


def test_a_forecast_with_a_limit_shipments_and_a_cost(app):
    page = (
        app(example_study("warranty"))
        .open("forecast")
        .set("Warranty limit (months)", 18.0)
        .set("Future shipments", "1000")
    )
    found = page.study.fit().forecast(12, 18, shipments=dict.fromkeys(range(12), 1000))
    assert f"Expect {found.value:.0f} more failures in the next 12 months, between" in page.text
    assert words.write(200 * found.value) in page.set("Cost of a failure", 200.0).text
    assert "with no commas or points" in page.set("Future shipments", "1,000").text


def test_one_unit_and_planned_replacement(app):
    page = app(replace(example_study("fans"), law="exponential")).open("forecast").set("Question", "unit")
    assert f"{math.exp(-3000 * 12 / 344440):.1%}" in page.text  # no memory: 12 failures in 344,440 h
    assert "Run to failure" in page.set("Question", "replacement").text
    worn = lt.model("weibull", {"shape": 2.5, "scale": 1000})
    best = worn.best_replacement(5).value
    # At the best age the cost is (c − 1)·h(T) (Barlow and Proschan).
    assert worn.replacement_costs(5, np.linspace(1, best, 50))[-1] == approx(
        4 * worn.hazard([best])[0] * worn.mean_life().value / 5
    )


def test_plans_for_an_accelerated_test(app):
    page = app(study("motorettes", view__tab__plan="Simulation")).open("plan")
    assert "Test 100 units: 57 at" in page.text
    assert "Two levels cannot check the relation" in page.set("Plan", "optimum").text
    assert "of 1,000 simulated tests" in page.click("Simulate this plan").text
    _, formula, simulated = page.test.table[0].value.iloc[0]
    assert float(simulated) == approx(float(formula), rel=0.15)


def test_the_regions_of_groups(app):
    assert "regions of A and B do not overlap" in app(example_study("suppliers")).open("likelihood").text
    twice = lt.LifeData.from_times([3, 5, 9, 14] * 2, factors={"lot": list("aaaabbbb")})
    assert "regions overlap" in app(lt.Study(data=twice, by=lt.Groups("lot"))).open("likelihood").text


@pytest.mark.slow
@pytest.mark.parametrize("key", ["suppliers", "capacitors", "cable", "several_cycles", "pumps"])
def test_the_reports_python_reproduces_each_kind(key, tmp_path):
    a, printed = Analysis(study(key, study__method="profile")), io.StringIO()
    code = html.unescape(re.search(r'(?s)<pre id="python">(.*?)</pre>', build.build(a))[1])
    (tmp_path / re.search(r'read_table\("(.*?)"', code)[1]).write_text(a.study.data.to_csv())
    with contextlib.chdir(tmp_path), contextlib.redirect_stdout(printed):
        exec(code, {})
    first = eval(printed.getvalue().splitlines()[1], {"Estimate": lt.Estimate, "inf": math.inf})
    assert words.span(first) in fit.answer(a).sentence


@pytest.mark.parametrize(
    ("value", "lower", "upper", "side", "is_unsure"),
    [
        (0.9, 0.8, 1.1, "two-sided", True),
        (0.9, 0.8, math.inf, "lower", True),
        (1.2, 1.1, math.inf, "lower", False),
        (1.1, 0.9, math.inf, "lower", True),
        (0.9, 0.8, 0.95, "two-sided", False),
    ],
)
def test_a_change_is_in_doubt_unless_its_bounds_leave_out_no_change(value, lower, upper, side, is_unsure):
    assert (
        "cannot tell" in words.change_words(lt.Estimate(value, lower, upper, 0.95, side, "profile"), "now")
    ) == is_unsure


@pytest.mark.slow
def test_the_best_and_worst_of_many_like_groups_are_not_called_different():
    data = lt.LifeData.from_times(
        np.random.default_rng(3).weibull(2, 60), factors={"lot": np.repeat(list("abcdefghijklmno"), 4)}
    )
    assert "cannot tell the 15 groups apart" in fit.answer(Analysis(lt.Study(data=data, by=lt.Groups("lot")))).sentence
