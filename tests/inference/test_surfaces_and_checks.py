import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.data.rows import Rows
from lifetest_core.inference.checks.goodness_of_fit import distance, observed_and_expected
from lifetest_core.inference.checks.nonparametric import turnbull

DAY = lt.Cycle(16, 8)


@pytest.mark.parametrize(
    ("name", "law", "schedule", "pair"),
    [
        ("fans", "weibull", None, ("scale", "shape")),
        ("tubes", "weibull", DAY, ("shape_1", "scale_2")),
        ("tubes", "exponential", DAY, ("rate_1", "rate_2")),
    ],
)
def test_a_surface_holds_its_region_and_equals_fits_with_the_pair_fixed(name, law, schedule, pair):
    fit = lt.fit(lt.example(name), law, schedule=schedule)
    surface = fit.surface(*pair, points=31)
    rim = np.concatenate([surface.drop[[0, -1]].ravel(), surface.drop[:, [0, -1]].ravel()])
    assert -1e-3 < surface.drop.min() < 0.2
    assert surface.region(0.99) == approx(stats.chi2.ppf(0.99, 2) / 2)
    assert rim.min() > surface.region(0.99)
    if surface.profiled:
        held = lt.fit(fit.data, law, schedule=schedule, fixed={pair[0]: surface.x[5], pair[1]: surface.y[20]})
        assert surface.drop[20, 5] == approx(fit.loglik - held.loglik, abs=1e-3)
    curve = fit.profile(pair[0])
    assert curve.drop[7] == approx(
        fit.loglik - lt.fit(fit.data, law, schedule=schedule, fixed={pair[0]: curve.x[7]}).loglik, abs=1e-4
    )


def test_kaplan_meier_against_scipy():
    data = lt.example("fans")
    ours, theirs = (
        lt.nonparametric(data),
        stats.ecdf(stats.CensoredData.right_censored(data.lower, np.isinf(data.upper))).sf,
    )
    assert ours.reliability == approx(theirs.evaluate(ours.age))
    bounds = theirs.confidence_interval(method="log-log")
    assert ours.lower == approx(bounds.low.evaluate(ours.age))
    assert ours.upper == approx(bounds.high.evaluate(ours.age))


def test_late_entry_by_hand():
    data = lt.LifeData.from_times([2, 4, 5, 6], [1, 1, 1, 0], entry=[0, 0, 3, 4])  # at risk: 2, 2 and 2
    assert lt.nonparametric(data).reliability == approx([1 / 2, 1 / 4, 1 / 8])
    assert turnbull(data).reliability == approx([1 / 2, 1 / 4, 1 / 8])


def test_the_actuarial_product_by_hand():
    curve = lt.nonparametric(lt.example("tubes"))
    assert (curve.method, *curve.reliability[:2]) == ("actuarial", approx(0.908), approx(0.908 * (1 - 82 / 898)))
    assert turnbull(lt.example("tubes")).reliability == approx(curve.reliability, abs=1e-7)


def test_turnbull_on_single_inspections_is_the_isotonic_regression():
    data = lt.example("wheels")
    ages, index = np.unique(data.last_ages, return_inverse=True)
    inspected, failed = np.bincount(index, data.counts), np.bincount(index, data.counts * np.isfinite(data.upper))
    expected, curve = optimize.isotonic_regression(failed / inspected, weights=inspected).x, lt.nonparametric(data)
    assert curve.method == "Turnbull"
    assert 1 - curve.reliability == approx(expected[np.searchsorted(ages, curve.age)], abs=1e-7)


def test_pearson_on_the_tubes_against_a_binomial_glm():
    found = lt.check_fit(lt.fit(lt.example("tubes"), "exponential", schedule=DAY))
    assert (found.statistic, found.df, found.rejects) == (approx(6.557417, rel=1e-6), 14, False)
    assert lt.check_fit(lt.fit(lt.example("tubes"), "exponential")).rejects


def test_the_distance_is_anderson_darlings_on_a_complete_sample():
    fit = lt.fit(lt.example("fluid"), "weibull")
    u, i = np.sort(-np.expm1(-fit.cumulative_hazard(fit.data.lower))), np.arange(1, 20)
    assert distance(fit.model, fit.values, Rows.of(fit.data)) == approx(
        -19 - np.mean((2 * i - 1) * np.log(u * (1 - u[::-1])))
    )


def test_the_simulated_test_keeps_its_size_and_finds_a_wrong_law():
    rng = np.random.default_rng(4)
    samples = (lt.LifeData.from_times(np.minimum(t, 1.1), t < 1.1) for t in rng.weibull(2, (120, 30)))
    assert (
        stats.kstest([lt.check_fit(lt.fit(data, "weibull"), runs=200).pvalue for data in samples], "uniform").pvalue
        > 0.01
    )
    assert lt.check_fit(lt.fit(lt.example("cycled_normal"), "exponential", schedule=DAY)).rejects
    assert not lt.check_fit(lt.fit(lt.example("cycled_normal"), "normal", schedule=DAY)).rejects


def test_expected_failures_given_the_units_at_risk_add_up_by_condition():
    # At the maximum, rate × exposure equals the failures in each condition.
    sums = (
        observed_and_expected(lt.fit(lt.example("cycled_normal"), "exponential", schedule=DAY))
        .groupby("condition")
        .sum()
    )
    assert sums["expected"].to_numpy() == approx(sums["observed"].to_numpy())
    assert sums["observed"].sum() == 308


def test_the_ranking_has_a_row_for_every_law_and_for_no_difference():
    ranking = lt.compare_laws(lt.example("tubes"), schedule=DAY)
    rows = {c.label: c for c in ranking.candidates}
    assert ranking.candidates[0].label == "Exponential"
    assert rows["Exponential"].aicc == approx(2 * 2451.605825 + 4 + 12 / 997)
    assert "no wear-out" in rows["Normal"].reason
    assert any("no difference" in label and c.fit for label, c in rows.items())
    assert "cannot tell" in lt.compare_laws(lt.example("fans")).describe("h")


def test_a_distance_far_beyond_the_simulated_ones_rejects_and_two_lives_give_no_check():
    assert lt.check_fit(lt.fit(lt.LifeData.from_times([3, 5, 9, 12], [1, 1, 1, 0], 10**9), "weibull")).rejects
    assert np.isnan(lt.check_fit(lt.fit(lt.LifeData.from_times([3, 5]), "weibull")).pvalue)
