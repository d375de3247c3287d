"""The requirement on Fit, What-if and Plan, and in the commands."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import sweeps
from pytest import approx
from studies import STUDIES

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.plan import page as plan
from lifetest_ui.answers.what_if import page as what_if
from lifetest_ui.commands.run import run


def requiring(name, life, settings=(), **more):
    need = lt.Requirement(life, **{"level": 0.9, **more})
    return Analysis(changed(replace(STUDIES[name], requirement=need), dict(settings)))


def test_it_is_stated_once_and_every_page_takes_it(app):
    page = app(STUDIES["fans"]).open("fit").set("Required life (h)", 1500.0).set("One-sided confidence (%)", 90.0)
    assert page.study.requirement == lt.Requirement(1500, level=0.9)
    assert "[Met] B10 is at least 1,860 h, against 1,500 h required (90% confidence)" in page.text
    assert "To show 90% reliability at 1,500 h with 90% confidence, test 22 units" in page.open("plan").text
    page.open("fit").set("We require", "reliability").set("Required reliability (%)", 99.0)
    assert "[Failed] The reliability at 1,500 h is at most" in page.text
    assert page.set("We require", "mean").set("We require", "b_life").study.requirement.share == 0.01
    assert "10% of units fail by" in page.click("Remove the requirement").text


@pytest.mark.slow
@pytest.mark.parametrize("is_reliability", [False, True])
@pytest.mark.parametrize("times", [0.9999, 0.99999999, 1.00000001, 1.0001])
def test_rounding_never_seems_to_contradict_the_verdict(times, is_reliability):
    fitted = STUDIES["fans"].fit()
    for side, outcomes in (("lower", ("Met", "Not shown")), ("upper", ("Not shown", "Failed"))):
        if is_reliability:
            wanted = float(f"{times * getattr(fitted.reliability(2000, level=0.9, side=side), side):.10g}")
            answer = fit.answer(requiring("fans", 2000, share=1 - wanted, is_reliability=True))
        else:
            wanted = float(f"{times * getattr(fitted.quantile(0.1, level=0.9, side=side), side):.10g}")
            answer = fit.answer(requiring("fans", wanted))
        shown, required = (
            float(x.replace(",", "")) for x in re.search(r"st ([\d,.]+).*?nst ([\d,.]+)", answer.sentence).groups()
        )
        assert answer.outcome == outcomes[times > 1]
        assert (shown >= required) == (answer.outcome == "Met")
        assert (float(answer.number("confidence").value.rstrip("%")) >= 90) == (answer.outcome == "Met")


@pytest.mark.slow
def test_not_shown_says_what_it_would_take():
    answer = fit.answer(requiring("fans", 1950))
    assert re.search("58 survivors must run 1,180 h more .* 8.2.%. Fix that length now", answer.warnings[0].text)
    assert fit.answer(requiring("fans", 2500)).warnings[0].code == "needs_more_units"


@pytest.mark.slow
def test_each_group_has_its_verdict_and_the_weakest_leads():
    answer = fit.answer(requiring("suppliers", 500))
    assert {name: one.outcome for name, one in answer.judgement.each.items()} == {"A": "not shown", "B": "met"}
    assert (answer.outcome, answer.title) == ("Not shown", "B10 ≥ 500 h is not shown for A, and met for B")
    ages = np.tile([8.0, 9, 10, 11, 12], 8) * np.repeat([1, 1, 1, 1, 1, 1, 1, 0.1], 5)
    lots = lt.LifeData.from_times(ages, factors={"lot": np.repeat(list("ABCDEFGH"), 5)})
    answer = fit.answer(Analysis(lt.Study(data=lots, by=lt.Groups("lot"), requirement=lt.Requirement(4))))
    assert answer.outcome == "Failed"
    assert "Failed: H." in answer.sentence


def test_of_groups_that_all_pass_the_one_with_the_lowest_bound_leads():
    answer = fit.answer(requiring("suppliers", 100))  # B lasts 1.88 times as long as A
    assert (answer.outcome, answer.judgement.weakest_first) == ("Met", ["A", "B"])
    assert answer.number("confidence").label == "Confidence reached, A"


def test_with_no_failure_the_headline_states_the_shape():
    answer = fit.answer(requiring("no failures", 0.01, {"fit.assumed_shape": 2.0}))
    assert answer.headline.startswith("Met. With no failure, and assuming a Weibull shape of 2, B10 is at least")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "code"),
    [
        (STUDIES["motorettes"], "shapes_differ"),
        (STUDIES["pumps"].where({"failure mode": "seal"}), "one_mode"),
        (changed(STUDIES["capacitors"], {"use.volts": None}), "use_not_given"),
        (changed(STUDIES["fans"], {"data.reads_otherwise": "Check them."}), "reads_otherwise"),
    ],
)
def test_a_grave_caveat_never_gives_met(study, code):
    a = Analysis(replace(study, requirement=lt.Requirement(1))).changed({"what_if.burn_in": 10.0})
    for answer in (fit.answer(a), what_if.answer(a)):
        assert (answer.outcome, answer.title[-12:]) == ("Not shown", "but in doubt")
        assert code in [caveat.code for caveat in answer.warnings]


@pytest.mark.slow
def test_life_at_a_tested_stress_cannot_fail_a_requirement_for_use():
    assert fit.answer(requiring("capacitors", 1e5, {"use.volts": None})).outcome == "Not shown"
    assert fit.answer(requiring("capacitors", 1e5)).outcome == "Failed"


@pytest.mark.slow
@pytest.mark.parametrize("name", sweeps.sample(STUDIES, one_in=3))
def test_every_kind_of_study_is_judged_and_drawn(name):
    a = requiring(name, 0.05 * STUDIES[name].data.oldest or 1.0, {"study.method": "profile"})
    try:
        answer = fit.answer(a)
    except lt.LifeTestError:
        with pytest.raises(lt.LifeTestError):  # the requirement is not what stands in the way
            fit.answer(Analysis(STUDIES[name]))
        return
    assert answer.judgement.each
    assert not re.search(r"\b(nan|inf)\b", " ".join([answer.sentence, *(x.value + x.detail for x in answer.numbers)]))
    for panel in (panel for panel in answer.panels if panel.id in ("probability", "reliability")):
        assert "Required" in panel.build(a)[0].figure.to_json()
    assert plan.answer(a).sentence.startswith("To show 90% reliability")


def test_the_requirement_holds_for_its_own_cycle():
    a = requiring("tubes", 110, share=None, cycle=lt.Cycle(4, 20))
    assert fit.answer(a).headline.startswith("Failed. Under the cycle 4 + 20 h, the mean life is at most")
    assert what_if.answer(a).headline.startswith("Failed. With T1 = 4 h and T2 = 20 h")
    assert all(panel.build(a) for panel in fit.panels(a)[:2])
    blind = fit.answer(a.changed({"study.use_schedule": False}))
    assert (blind.outcome, blind.warnings[0].code) == ("Not shown", "no_verdict")


@pytest.mark.parametrize("need", [{"life": 100, "share": None}, {"life": 30, "share": 0.22}, {"life": 13}])
def test_the_map_shades_the_cycles_whose_verdict_is_met(need):
    a = requiring("tubes", **need)
    shaded = next(trace for trace in what_if.panels(a)[0].build(a)[0].traces if trace["name"] == "Safe")
    outcomes = set()
    for t1, t2 in ((4, 20), (24, 4), (40, 2), (2, 40)):
        is_shaded = shaded["z"][list(shaded["y"]).index(t2), list(shaded["x"]).index(t1)] >= shaded["contours"]["value"]
        outcome = what_if.answer(a.changed({"what_if.t1": t1, "what_if.t2": t2})).outcome
        assert is_shaded == (outcome == "Met")
        outcomes.add(outcome)
    assert len(outcomes) > 1


def test_with_no_failure_each_group_stands_alone_and_no_stress_is_carried():
    data = lt.LifeData.from_times([1000, 100], [0, 0], [40, 2], factors={"lot": ["A", "B"], "volts": [5, 9]})
    study = lt.Study(data=data, by=lt.Groups("lot"), requirement=lt.Requirement(1000, level=0.9))
    each = fit.answer(Analysis(study)).judgement.each
    assert (each["A"].outcome, each["B"].verdict.bound) == ("met", approx(200 * np.log(0.9) / np.log(0.1)))
    assert fit.answer(Analysis(replace(study, by=lt.Stress({"volts": "power"})))).outcome == "Not shown"


@pytest.mark.slow
def test_the_weakest_of_many_groups_decides_on_every_page():
    lots, volts = np.repeat([f"L{i:02}" for i in range(13)], 8), np.tile([1.0, 2.0], 52)
    ages = np.tile([80, 40, 90, 45, 100, 50, 120, 60], 13) * np.where(lots == "L07", 0.1, 1)
    data, need = lt.LifeData.from_times(ages, factors={"lot": lots, "volts": volts}), lt.Requirement(30)
    by = [lt.Groups("lot"), lt.Stress({"volts": "power"})]
    a = Analysis(lt.Study(data=data, by=by, requirement=need, method="wald", settings={"use.volts": 1.0}))
    for answer in (fit.answer(a), what_if.answer(a)):
        assert (answer.outcome, answer.judgement.weakest_first[0], len(answer.judgement.each)) == ("Failed", "L07", 13)


def test_another_change_is_not_judged_under_the_wrong_cycle_nor_unasked():
    a = requiring("tubes", 100, {"what_if.in_use": "burn-in"}, share=None, cycle=lt.Cycle(2, 22))
    assert what_if.answer(a).judgement is None
    assert what_if.answer(a.changed({"what_if.burn_in": 0.01})).outcome == "Not shown"
    assert plan.answer(a).sentence.endswith("Run it under the cycle 2 + 22 h.")


def test_only_the_units_still_on_test_run_on():
    assert "the 145 survivors" in fit.answer(requiring("tubes", 120, share=None)).warnings[0].text


def test_a_plan_says_how_much_rests_on_the_shape():
    assert plan.answer(requiring("fans", 1500, {"demo.missions": 3.0})).warnings[0].code == "shape_uncertain"
    assumed = requiring("no failures", 10, {"demo.missions": 3.0, "fit.assumed_shape": 2.0})
    assert "test 3 units" in plan.answer(assumed).sentence  # ln 0.1/(9·ln 0.9) = 2.4


def test_a_filter_to_one_group_gives_that_groups_fit():
    alone = fit.answer(Analysis(STUDIES["suppliers"].where({"supplier": "A"})))
    own = lt.fit(lt.example("suppliers").where({"supplier": "A"}), "weibull")
    assert alone.number("b10").estimate.value == approx(own.value_of_quantile(0.1))


def test_an_older_studys_target_stays_on_the_map_and_judges_nothing():
    a = Analysis(changed(STUDIES["tubes"], {"what_if.target.mean": 100}))
    assert "Meets Mean life ≥ 100 h" in [x["name"][:23] for x in what_if.panels(a)[0].build(a)[0].traces]
    assert fit.answer(a).judgement is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("require", "code", "outcome"),
    [("b10=1500", 0, "met"), ("B10=2500", 3, "not shown"), ("mean=2e5", 3, "failed"), ("r500=0.9", 0, "met")],
)
def test_a_nightly_job_gets_the_verdict(tmp_path, capsys, require, code, outcome):
    (table := tmp_path / "fans.csv").write_bytes(EXAMPLES["fans"].content())
    assert run(["fit", str(table), "--require", require, "--level", "0.9", "--json"]) == code
    verdict = json.loads(capsys.readouterr().out)["verdict"]
    need = lt.Requirement.from_json(verdict["requirement"])
    assert (verdict["outcome"], verdict["bound"]) == (outcome, approx(need.verdict(STUDIES["fans"].fit()).bound))
    assert run(["fit", str(table), "--require", require, "--level", "0.9"]) == code
    assert capsys.readouterr().out.startswith(outcome.capitalize())


@pytest.mark.parametrize("require", ["b10=x", "life=5", "r500=90", "b100=5", "b10=-1", "b10=nan"])
def test_a_requirement_that_cannot_be_read_is_bad_input(tmp_path, capsys, require):
    (table := tmp_path / "fans.csv").write_bytes(EXAMPLES["fans"].content())
    assert run(["fit", str(table), "--require", require]) == 2
    assert capsys.readouterr().err.startswith("lifetest: ")
