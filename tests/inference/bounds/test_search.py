"""Bounds where the likelihood has an edge, a second ridge or an endless valley.

The right values are from separate SciPy code that profiles each likelihood from many starts.
"""

import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import lifetest_core as lt


def rows(text, entry=None):
    """Read "3 5×2 9+4 (1,2]": a failure, two failures, four survivors and an interval."""
    table = []
    for word in text.split():
        if word.startswith("("):
            table.append((*map(float, word.strip("(]").split(",")), 1))
        else:
            age, mark, count = re.fullmatch(r"([\d.]+)([×+]?)(\d*)", word).groups()
            table.append((float(age), math.inf if mark == "+" else float(age), int(count or 1)))
    return lt.LifeData.from_intervals(*zip(*table, strict=True), entry)


def b10(law, text, **model):
    found = lt.fit(rows(text), law, **model).quantile(0.1, method="profile")
    assert found.doubts == ()
    return found


def test_a_constant_hazard_inside_the_region_stretches_the_polynomial_bound():
    assert 30_439.5 <= b10("polynomial_hazard", "11.3 11.8 18.4 20+17000").upper < math.inf
    assert b10("polynomial_hazard", "20 50 90 100+1000").upper == approx(14_014, rel=1e-3)


def test_a_second_ridge_is_found():
    found = b10("lognormal", "68.8 70.7 77.4 79.3 81.2 100.8 102+4", schedule=lt.Cycle(16, 8))
    assert 0 < found.lower <= 22.575


def test_an_exposure_fit_on_intervals_has_a_finite_lower_bound():
    text = "1+1 (11,16] (19,41] (41,85] (45,59] 49+1 (69,108] 90+1 144+1 (265,321]"
    assert b10("lognormal", text, schedule=lt.Cycle(5, 5), link="exposure").lower == approx(2.705, rel=1e-3)


def test_a_defective_law_under_a_cycle():
    found = b10("decaying_hazard", "0.1 0.8×2 1 1.2 3 3.3 5.3 16.8 51 55.2 59+5", schedule=lt.Cycle(16, 8))
    assert (found.lower, found.upper) == approx((0.644, 3.63), rel=2e-3)


def test_a_threshold_that_runs_away_leaves_the_extreme_value_bound():
    text = "68.5 80.1 90.2 91.8 94.3 98 100.6 109 109.1 119.1"
    assert b10("weibull3", text).lower == approx(52.26, rel=1e-3)


@pytest.mark.parametrize(("a", "b"), [(10, 1), (100, 20), (1e4, 3), (2e-3, 1e-3), (1e6, 1e5)])
def test_a_threshold_bound_moves_with_the_ages(a, b):
    data = lt.LifeData.from_times(a + b * np.array([-1.5, -0.8, -0.3, 0, 0.2, 0.7, 1.6]))
    assert (lt.fit(data, "weibull3").quantile(0.1, method="profile").lower - a) / b == approx(-3.27, abs=0.006)


def test_a_mean_that_is_infinite_all_over_the_region():
    found = lt.fit(rows("1 3 4 9 20 45 130 300+5"), "logistic_hazard").mean_life(method="profile")
    assert (found.lower, found.upper) == (math.inf, math.inf)


def test_a_level_likelihood_is_unbounded():
    data = rows("26.8 31.8 51.5 79 80.2 82+ 82+ 82+ 82+ 82+", [3, 27, 44, 39, 21, 20, 29, 48, 51, 72])
    assert lt.fit(data, "normal").interval("sigma", method="profile").upper == math.inf


def test_three_failures_among_ten_million():
    assert dict(lt.fit(rows("20 50 90 100+10000000"), "normal").params) == approx(
        {"mu": 1323.6, "sigma": 245.15}, rel=1e-4
    )


@pytest.mark.slow
def test_far_extrapolation_under_a_cycle_settles():
    found = b10("extreme_value", "41.1 44.1 46.2 49.4 54.3 65.5 69.1 70.8 70.9 71+21000", schedule=lt.Cycle(30, 20))
    assert 71 < found.lower < found.value < found.upper


def test_the_mean_of_a_polynomial_hazard_from_one_failure():
    fit = lt.fit(rows("50 100+20"), "polynomial_hazard")
    # The longest mean belongs to a constant rate, with its one failure in 2,050 h.
    longest = optimize.brentq(lambda mean: -math.log(mean) - 2050 / mean - fit.loglik + 1.920729, 2050, 1e6)
    found = fit.mean_life(method="profile")
    assert (found.upper, found.doubts) == (approx(longest, rel=1e-4), ())


def test_a_bound_can_be_a_cliff_at_the_end_of_an_interval():
    # With sigma_1 near 0, the last six all fail at one age, which can be as late as their interval's end, 24.
    lower = np.array([4, 8, 12, 16, 16, 16, 20, 20, 20, 20, 20, 20.0])
    fit = lt.fit(lt.LifeData.from_intervals(lower, lower + 4), "extreme_value", schedule=lt.Cycle(5, 5))
    median = fit.quantile(0.5, level=0.975, side="upper", method="profile")
    assert median.upper == approx(24, abs=0.01)
    assert "cliff" in median.doubts[0]
