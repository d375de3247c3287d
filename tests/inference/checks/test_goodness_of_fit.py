import numpy as np
from pytest import approx
from scipy import stats

import lifetest_core as lt
from lifetest_core.data.rows import Rows
from lifetest_core.inference.checks.goodness_of_fit import distance, observed_and_expected

DAY = lt.Cycle(16, 8)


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


def test_a_distance_far_beyond_the_simulated_ones_rejects_and_two_lives_give_no_check():
    assert lt.check_fit(lt.fit(lt.LifeData.from_times([3, 5, 9, 12], [1, 1, 1, 0], 10**9), "weibull")).rejects
    assert np.isnan(lt.check_fit(lt.fit(lt.LifeData.from_times([3, 5]), "weibull")).pvalue)
