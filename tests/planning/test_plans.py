import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifetest_core as lt
from lifetest_core.planning import demonstration, power
from lifetest_core.planning.plans import Forecast, Plan

DAY = lt.Cycle(16, 8)
RATES = lt.model("exponential", {"rate_1": 0.006, "rate_2": 0.0075}, schedule=DAY)
NORMAL = lt.model("normal", {"mu_1": 120, "sigma_1": 45, "mu_2": 110, "sigma_2": 42}, schedule=DAY)
WEIBULL = lt.model("weibull", {"shape": 2, "scale_1": 150, "scale_2": 120}, schedule=DAY, link="exposure")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "plan"),
    [
        (RATES, Plan(units=1000, length=192, removed=15, every=24)),
        (RATES, Plan(units=1000, length=96, batches=4, every=24, counts_only=True)),
        (NORMAL, Plan(units=900, length=144, counts_only=True)),
        (WEIBULL, Plan(units=700, length=144, batches=3, every=24)),
        (NORMAL.under(lt.Cycle(30, 15)), Plan(units=900, length=180)),
        (lt.model("weibull", {"shape": 1.5, "scale": 100}), Plan(units=600, length=80)),
        (lt.model("normal", {"mu": 100, "sigma": 20}), Plan(units=600, length=110, counts_only=True, inspections=5)),
    ],
)
def test_formulas_agree_with_simulation_on_large_designs(source, plan):
    forecast = Forecast(source, plan)
    simulated = power.simulate_plan(forecast, runs=3000)
    assert simulated.usable == 3000
    for name in set(forecast.stderr) - ({"b10"} if forecast.b10_near_switch else set()):
        assert simulated.spread[name] == approx(forecast.stderr[name], rel=0.05), name
    if source.schedule:
        formula = power.contrast(forecast).power(plan.units)
        assert 0.2 < formula < 0.95
        assert simulated.power == approx(formula, abs=0.03)


def test_one_cycle_by_hand():
    forecast, q1, q2 = Forecast(RATES, Plan(units=20, length=24)), np.exp(-0.096), np.exp(-0.06)
    chances = np.array([1 - q1, q1 * (1 - q2)])
    assert forecast.failures == approx(20 * chances)
    assert forecast.chance_of_none == approx(((1 - chances) ** 20).sum() - (q1 * q2) ** 20)
    assert forecast.relative("rate_2") == approx((20 * chances[1]) ** -0.5)
    assert forecast.relative("ratio") == approx(np.sqrt((1 / (20 * chances)).sum()))


def test_removals_that_outrun_the_survivors_are_capped():
    capped = Forecast(RATES, Plan(units=20, length=192, removed=50, every=24))
    assert capped.outlook.removals_capped
    assert capped.failures == approx(Forecast(RATES, Plan(units=20, length=24)).failures)


@pytest.mark.parametrize("source", [RATES, NORMAL, WEIBULL])
def test_the_smallest_test_and_the_power_of_no_difference(source):
    forecast = Forecast(source, Plan(units=100, length=144))
    contrast = power.contrast(forecast)
    units = contrast.units_for(0.8)
    assert contrast.power(units - 1) < 0.8 <= contrast.power(units)
    assert power.power_by_ratio(forecast, [1.0], [100])[0, 0] == approx(0.05, abs=1e-5)


def test_demonstration_tests():
    # Zero failures: X/(−ln α) and ln α/(k^m·ln R). Two failures: 2X/χ²(0.9; 6).
    assert demonstration.time_needed(434.2945, 0.9) == approx(1000, rel=1e-6)
    assert demonstration.time_needed(187.8880, 0.9, failures=2) == approx(1000, rel=1e-6)
    assert demonstration.units_needed(0.95, 0.9) == 45
    assert demonstration.units_needed(0.95, 0.9, missions=1.5, shape=2) == 20
    units = demonstration.units_needed(0.95, 0.9, failures=2)
    assert stats.binom.cdf(2, units, 0.05) <= 0.1 < stats.binom.cdf(2, units - 1, 0.05)
    missions = demonstration.missions_needed(0.95, 0.9, 12, failures=1, shape=2)
    assert demonstration.chance_of_passing(0.95, 12, failures=1, missions=missions, shape=2) == approx(0.1)
    assert demonstration.chance_of_passing_time(187.8880, 1000, failures=2) == approx(0.1, rel=1e-5)
