"""A requirement's verdict, against closed forms where there are any."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifetest_core as lt
from lifetest_core.study.views import View, choices_of, with_choices

AGES = [120, 340, 560, 910, 1300]
TYPE_TWO = lt.LifeData.from_times([*AGES, 1300], [1] * 5 + [0], [1] * 5 + [15], scheme="type II")
TOTAL = sum(AGES) + 15 * 1300
FANS = lt.fit(lt.example("fans"), "weibull")
UNFAILED = lt.LifeData.from_times([1000], [0], [20])


@pytest.mark.parametrize(
    ("life", "outcome"), [(2000, "met"), (4000, "not shown"), (9000, "not shown"), (9400, "failed")]
)
def test_a_constant_rate_is_judged_by_chi_square(life, outcome):
    verdict = lt.Requirement(life, share=None, level=0.9).verdict(lt.fit(TYPE_TWO, "exponential"))
    assert 9000 < 2 * TOTAL / stats.chi2.ppf(0.1, 10) < 9400
    assert verdict.outcome == outcome
    assert verdict.bound == approx(2 * TOTAL / stats.chi2.ppf(0.9, 10))
    assert verdict.confidence == approx(stats.chi2.cdf(2 * TOTAL / life, 10), abs=1e-4)


def test_a_bound_that_just_reaches_is_met_and_the_next_number_is_not():
    bound = FANS.quantile(0.1, level=0.9, side="lower").lower
    just, short = (lt.Requirement(x, level=0.9).verdict(FANS) for x in (bound, math.nextafter(bound, math.inf)))
    assert (just.outcome, short.outcome) == ("met", "not shown")
    assert short.confidence < 0.9 <= just.confidence < 0.9001


@pytest.mark.slow
@pytest.mark.parametrize("life", [800, 1500, 3137, 6000])
def test_a_b_life_and_a_reliability_are_one_demand(life):
    as_life = lt.Requirement(life, level=0.9).verdict(FANS)
    as_share = lt.Requirement.of_reliability(0.9, mission=life, level=0.9).verdict(FANS)
    assert (as_life.outcome, as_life.confidence) == (as_share.outcome, approx(as_share.confidence, abs=1e-3))
    assert as_share.bound == FANS.reliability(life, level=0.9, side="lower").lower


def test_with_no_failure_it_is_the_success_run_rule():
    verdict = lt.Requirement(1000, level=0.9).verdict(UNFAILED, shape=2)
    assert (verdict.outcome, verdict.confidence) == ("not shown", approx(1 - 0.9**20, abs=1e-4))
    assert 1000 + verdict.extension == approx(1000 * math.sqrt(math.log(0.1) / math.log(0.9) / 20), rel=1e-4)
    assert math.isnan(verdict.chance)
    assert lt.Requirement(1e9, level=0.9).verdict(UNFAILED, shape=2).outcome == "not shown"  # it can never fail


def test_the_extension_just_meets_it_and_its_chance_is_that_of_no_failure():
    need, fit = lt.Requirement(4000, share=None, level=0.9), lt.fit(TYPE_TWO, "exponential")
    verdict = need.verdict(fit, method="profile")

    def after(further):
        longer = lt.LifeData.from_times([*AGES, 1300 + further], [1] * 5 + [0], [1] * 5 + [15])
        return need.verdict(lt.fit(longer, "exponential"), method="profile").outcome

    assert (after(verdict.extension), after(0.999 * verdict.extension)) == ("met", "not shown")
    assert verdict.chance == approx(math.exp(-15 * verdict.extension * 5 / TOTAL))


def test_an_extension_is_for_the_same_group_and_model():
    data, by = lt.example("suppliers"), lt.Groups("supplier")
    life = lt.fit(data, "weibull", by=by, fixed={"shape": 2}).at({"supplier": "B"})
    need = lt.Requirement(800, level=0.9)
    ages = data.lower + need.verdict(life).extension * ~data.failed
    longer = lt.LifeData.from_times(ages, data.failed, data.counts, factors=data.factors)
    refitted = lt.fit(longer, "weibull", by=by, fixed={"shape": 2}).at({"supplier": "B"})
    assert need.verdict(life).outcome == "not shown"
    assert need.verdict(refitted).bound == approx(800, rel=2e-3)


def test_running_on_cannot_always_show_it():
    assert lt.Requirement(2500, level=0.9).verdict(FANS).extension == math.inf  # the shape falls as they run on
    assert lt.Requirement(1, level=0.9).verdict(lt.fit(lt.example("fluid"), "weibull")).extension == math.inf
    assert lt.Requirement(1500, level=0.9).verdict(FANS).extension == 0


def test_a_grave_caveat_or_a_doubt_is_never_met():
    heat = lt.fit(lt.example("motorettes"), "weibull", by=lt.Stress({"celsius": "arrhenius"}, temperature="C"))
    verdict = lt.Requirement(100).verdict(heat.at({"celsius": 130}))
    assert (verdict.is_reached, verdict.outcome) == (True, "not shown")
    assert [caveat.code for caveat in verdict.obstacles] == ["shapes_differ"]
    late = lt.LifeData.from_times([5, 8, 9, 14, 20], [1, 1, 1, 1, 0], entry=[1, 2, 3, 4, 6])
    fit = lt.fit(late, "weibull")
    verdicts = [lt.Requirement(1e-9, share=share, level=0.975).verdict(fit) for share in (0.1, None)]
    assert any(verdict.estimate.doubts for verdict in verdicts)
    assert all(verdict.outcome != "met" for verdict in verdicts if verdict.estimate.doubts)


def test_a_requirement_is_for_its_own_cycle():
    fit = lt.fit(lt.example("tubes"), "exponential", schedule=lt.Cycle(16, 8))
    need = lt.Requirement(110, share=None)
    assert need.verdict(fit).outcome == "met"
    assert replace(need, cycle=lt.Cycle(4, 20)).verdict(fit).outcome == "failed"
    assert replace(need, cycle=lt.Cycle(4, 20)).verdict(fit.under(lt.Cycle(20, 4))).outcome == "met"


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: lt.Requirement(0), "above 0"),
        (lambda: lt.Requirement(5, share=10), "write 10% as 0.10"),
        (lambda: lt.Requirement(5, level=0.1), "shows nothing"),
        (lambda: lt.Requirement(5).verdict(UNFAILED), "Assume one"),
        (lambda: lt.Requirement(5).verdict(TYPE_TWO, shape=2), "hold failures"),
        (lambda: lt.Requirement(5).verdict(FANS, shape=2), "fixed="),
        (lambda: lt.Requirement(5).verdict(lt.model("exponential", {"rate": 1e-9})), "needs confidence bounds"),
    ],
)
def test_what_cannot_be_judged_is_refused(ask, words):
    with pytest.raises(lt.LifeTestError, match=words):
        ask()


@pytest.mark.slow
def test_a_product_just_at_its_requirement_is_seldom_met():
    rng, need = np.random.default_rng(0), lt.Requirement((-math.log(0.9)) ** 0.5, level=0.8)
    samples = (lt.LifeData.from_times(np.minimum(x, 0.8), x < 0.8) for x in rng.weibull(2, (150, 30)))
    reached = sum(need.verdict(lt.fit(data, "weibull")).is_reached for data in samples)
    assert stats.binomtest(reached, 150, 0.2).pvalue > 0.01


def test_a_study_keeps_and_converts_its_requirement_and_its_views():
    study = lt.Study(data=FANS.data, fixed={"scale": 24000}, settings={"mission": 48})
    need = lt.Requirement(240, cycle=lt.Cycle(12, 36))
    study = replace(
        study, requirement=need, review=(View("fit", "probability", 0, choices_of(study), "Mine"),), fixed={}
    )
    opened = lt.Study.from_json(study.to_json())
    assert (opened.requirement, opened.review) == (need, study.review)
    in_days = opened.convert("days")
    viewed = with_choices(in_days, in_days.review[0].choices)
    assert in_days.requirement == lt.Requirement(10, cycle=lt.Cycle(0.5, 1.5))
    assert (viewed.fixed, viewed.settings["mission"], in_days.fixed) == ({"scale": 1000}, 2, {})
