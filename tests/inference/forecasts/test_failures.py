"""Forecasts, one unit's remaining life, and planned replacement."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES

WARRANTY = lt.fit(lt.example("warranty"), "weibull")
LAW = stats.weibull_min(WARRANTY.params["shape"], scale=WARRANTY.params["scale"])
AGES, UNITS = (column[~WARRANTY.data.failed] for column in (WARRANTY.data.lower, WARRANTY.data.counts))


def test_the_expected_count_with_a_limit_and_shipments():
    assert WARRANTY.forecast(6).value == approx(UNITS @ (1 - LAW.sf(AGES + 6) / LAW.sf(AGES)))
    capped = UNITS @ (1 - LAW.sf(np.minimum(AGES + 6, 9)) / LAW.sf(np.minimum(AGES, 9)))
    assert WARRANTY.forecast(6, limit=9, shipments={0: 500, 4: 800, 7: 900}).value == approx(
        capped + LAW.cdf([6, 2]) @ [500, 800]
    )


def test_the_interval_is_wider_than_the_plug_in_one_and_totals_are_not_sums():
    found = WARRANTY.forecasts([2, 4, 6])
    total, periods = found.totals(level=0.9)[-1], found.periods(level=0.9)
    low, high = stats.poisson.ppf([0.05, 0.95], total.value)
    assert periods.lower.sum() < total.lower < low - 5 < high + 5 < total.upper < periods.upper.sum()


def test_a_constant_rate_gives_nearly_the_exact_prediction_interval():
    """Given their total, past and future failures share out binomially, so the future ones are negative binomial."""
    data = lt.LifeData.from_times([*np.linspace(1, 99, 40), 100], [1] * 40 + [0], [1] * 40 + [100_000])
    found = lt.fit(data, "exponential").forecast(100, level=0.9)
    assert (found.lower, found.upper) == approx(stats.nbinom.ppf([0.05, 0.95], 40, 0.5), abs=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["tubes", "fans", "wheels", "suppliers", "motorettes", "several_cycles", "pumps", "boards"]
)
def test_every_kind_of_model_has_a_forecast(name):
    example = EXAMPLES[name]
    fit = lt.fit(lt.example(name), example.law, schedule=example.cycle, by=example.by)
    found = fit.forecast(fit.data.oldest / 2)
    assert found.lower <= math.ceil(found.value)
    assert math.floor(found.value) <= found.upper <= fit.data.n_units - fit.data.n_failures


def test_many_survivors_are_merged_without_moving_the_interval():
    rng = np.random.default_rng(0)
    lives, ends = 100 * rng.weibull(2, 2000), rng.uniform(5, 30, 2000)
    exact, rounded = (
        lt.fit(lt.LifeData.from_times(np.where(lives < ends, lives, e), lives < ends), "weibull").forecast(10)
        for e in (ends, ends.round())
    )
    assert (exact.lower, exact.upper) == approx((rounded.lower, rounded.upper), abs=3)


def test_a_shipment_that_was_not_watched_to_the_end_is_forecast_from_its_true_age():
    data = lt.read_table("month,shipped,2024-02,2024-03,2024-04\n2024-01,100,3,4,\n2024-02,100,,2,5\n2024-03,100,,,3\n")
    fit = lt.fit(data, "weibull")
    surviving = np.exp(-fit.cumulative_hazard([1, 2, 3, 4]))
    assert fit.forecast(1).value == approx([97, 93, 93] @ (1 - surviving[1:] / surviving[:-1]))


def test_with_nothing_running_there_is_nothing_to_forecast():
    with pytest.raises(lt.LifeTestError, match="No unit is still running"):
        lt.fit(lt.example("fluid"), "weibull").forecast(10)


def test_remaining_life():
    later = WARRANTY.after(50)
    assert later.reliability(20).value == approx(LAW.sf(70) / LAW.sf(50))
    assert later.quantile(0.5).value == approx(LAW.isf(LAW.sf(50) / 2) - 50)
    assert later.mean_life().value == approx(integrate.quad(LAW.sf, 50, np.inf)[0] / LAW.sf(50))
    cycled = lt.fit(lt.example("tubes"), "exponential", schedule=lt.Cycle(16, 8))
    assert cycled.after(48).mean_life().value == approx(
        cycled.mean_life().value, rel=3e-3
    )  # whole cycles leave no trace


def test_the_best_age_to_replace():
    worn = lt.model("weibull", {"shape": 2.5, "scale": 1000})
    assert worn.best_replacement(5).value == approx(493.047, rel=1e-6)  # from separate SciPy code
    assert worn.best_replacement(1).value == math.inf
    assert lt.model("weibull", {"shape": 0.9, "scale": 1000}).best_replacement(50).value == math.inf
    assert lt.fit(lt.example("fans"), "weibull").best_replacement(50).upper == math.inf  # the shape's bounds reach 1


def test_a_defective_share_that_rests_on_few_failures_is_in_doubt():
    def fitted(times):
        data = lt.LifeData.from_times([1, 2, 3, 4, 5, 6, 100], [1] * 6 + [0], [times] * 6 + [30 * times])
        return lt.fit(data, "weibull", by=lt.Mixture(limited=True))

    for fit, is_in_doubt in ((fitted(1), True), (fitted(5), False)):
        lives = (fit.quantile(0.05, method="profile"), fit.mean_life(), fit.reliability(500, method="profile"))
        for found in (fit.forecast(50), *lives):
            assert any("level off by chance" in doubt for doubt in found.doubts) == is_in_doubt


def test_a_later_period_allows_for_units_that_have_all_failed_before_it():
    data = lt.LifeData.from_times([120, 260, 340, 410, 520, 610, 700], [1] * 6 + [0], [1] * 6 + [1000])
    fit = lt.fit(data, "weibull")
    steep = lt.fit(data, "weibull", fixed={"shape": 2.5})
    assert 2 * (fit.loglik - steep.loglik) < stats.chi2.ppf(0.95, 1)  # so the data allow it
    assert steep.forecasts([20_000, 50_000]).periods().value[1] < 1e-6
    assert fit.forecasts([700, 1400, 5000, 20_000, 50_000]).periods().lower[-1] == 0


def test_a_period_whose_estimate_is_none_still_has_an_upper_end():
    data = lt.LifeData.from_times([420, 610, 700, 790, 850, 910, 960, 990, 1000], [1] * 8 + [0], [1] * 8 + [200])
    periods = lt.fit(data, "weibull").forecasts([10_000, 12_000, 14_000, 16_000]).periods()
    assert (periods.value[-1] < 1e-200, periods.upper[-1] > 0) == (True, True)


def test_a_forecast_is_the_same_whether_the_survivors_are_listed_or_counted():
    data = WARRANTY.data
    listed = replace(
        data.take(np.repeat(np.arange(len(data.counts)), data.counts.astype(int))), counts=np.ones(data.n_units)
    )
    one, other = (fit.forecasts([6, 12, 24, 48]).periods() for fit in (WARRANTY, lt.fit(listed, "weibull")))
    assert (one.lower.tolist(), one.upper.tolist()) == (other.lower.tolist(), other.upper.tolist())
