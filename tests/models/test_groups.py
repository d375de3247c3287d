"""Groups, against separate fits, closed forms and SciPy's log-rank test."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import lifetest_core as lt

DATA = lt.example("suppliers")
A, B = {"supplier": "A"}, {"supplier": "B"}


@pytest.mark.parametrize("law", ["weibull", "normal", "gamma", "exponential"])
def test_separate_shapes_are_separate_fits(law):
    fit = lt.fit(DATA, law, by=lt.Groups("supplier", shapes="separate"))
    own = lt.fit(DATA.where(B), law)
    assert fit.loglik == approx(lt.fit(DATA.where(A), law).loglik + own.loglik)
    assert fit.at(B).quantile(0.1, method="profile").lower == approx(
        own.quantile(0.1, method="profile").lower, rel=1e-5
    )


def test_a_common_shape_is_a_factor_term(fitted):
    groups, stress = fitted("suppliers"), fitted("suppliers", by=lt.Stress({"supplier": "factor"}))
    ratio, coefficient = groups.at(B).life_ratio(groups.at(A)), stress.interval("supplier_B")
    assert (ratio.value, ratio.lower, ratio.upper) == approx(
        np.exp([coefficient.value, coefficient.lower, coefficient.upper]), rel=1e-3
    )
    assert groups.at(B).life_ratio(groups.at(A), share=None).lower == approx(ratio.lower, rel=1e-4)


@pytest.mark.parametrize(
    ("law", "formula"), [("weibull", special.expit), ("lognormal", lambda d: special.ndtr(d / 2**0.5))]
)
def test_the_chance_of_outliving_has_a_closed_form(fitted, law, formula):
    fit = fitted("suppliers", law=law)
    sigma = fit.params.get("sigma") or 1 / fit.params["shape"]
    assert fit.at(B).outlives(fit.at(A)).value == approx(
        formula(math.log(fit.at(B).life_ratio(fit.at(A)).value) / sigma)
    )


def test_the_tests(fitted):
    common, separate = fitted("suppliers"), fitted("suppliers", by=lt.Groups("supplier", shapes="separate"))
    assert common.tests["same_shape"].statistic == approx(2 * (separate.loglik - common.loglik), abs=1e-6)
    assert separate.tests["same_life"].statistic == approx(2 * (common.loglik - lt.fit(DATA, "weibull").loglik))

    def censored(part):
        counts = part.counts.astype(int)
        return stats.CensoredData.right_censored(np.repeat(part.lower, counts), np.repeat(~part.failed, counts))

    assert common.tests["log_rank"].pvalue == approx(stats.logrank(*(censored(DATA.where(g)) for g in (A, B))).pvalue)
    assert "same_shape" not in fitted("suppliers", law="exponential").tests


def test_a_group_with_no_failure_has_a_lower_bound():
    data = lt.LifeData.from_times([20, 30, 50, 100, 100], [1, 1, 1, 0, 0], [1, 1, 1, 2, 6], factors={"lot": [*"aaaab"]})
    fit = lt.fit(data, "exponential", by=lt.Groups("lot"))
    ratio = fit.at({"lot": "b"}).life_ratio(fit.at({"lot": "a"}), side="lower")
    # With 300 h and 600 h on test, the profile at a ratio k lies 3·ln(1 + 2/k) below the supremum.
    assert (ratio.value, ratio.lower) == (math.inf, approx(2 / math.expm1(1.352772 / 3), rel=1e-4))
    assert dict(fit.params) == {"rate_a": approx(0.01), "rate_b": 0.0}
    with pytest.raises(lt.NoEstimateError, match="Nothing failed in b"):
        lt.fit(data, "weibull", by=lt.Groups("lot", shapes="separate"))


def test_groups_under_a_cycle():
    cycle = lt.Cycle(160, 80)
    fit, own = (
        lt.fit(DATA, "exponential", schedule=cycle, by=lt.Groups("supplier")),
        lt.fit(DATA.where(A), "exponential", schedule=cycle),
    )
    mine, theirs = (x.under(lt.Cycle(50, 50)).mean_life(method="profile") for x in (fit.at(A), own))
    assert (mine.value, mine.lower) == approx((theirs.value, theirs.lower), rel=1e-5)


def test_lives_from_two_fits_cannot_be_compared(fitted):
    with pytest.raises(lt.LifeTestError, match="one fit"):
        fitted("suppliers").at(A).life_ratio(fitted("suppliers").at(B))


@pytest.mark.parametrize("name", [name for name, example in lt.examples.EXAMPLES.items() if example.by])
def test_a_study_keeps_what_the_units_differ_by(name):
    study = lt.Study(data=lt.example(name), by=lt.examples.EXAMPLES[name].by)
    opened = lt.Study.from_json(study.to_json())
    assert (opened, opened.fit().loglik) == (study, study.fit().loglik)
