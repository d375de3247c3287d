"""What must hold of any likelihood-ratio bound, for every law, on seeded random tests."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.laws import LAWS

DROP = stats.chi2.ppf(0.95, 1) / 2
FALLING = ("lomax", "decaying_hazard")


def fitted(law, seed, unit=1.0):
    """Return the fit to the first of a seed's censored samples that has one."""
    rng = np.random.default_rng([seed, list(LAWS).index(law)])
    for _ in range(20):
        lives = 100 * rng.weibull(0.6 if law in FALLING else rng.uniform(1.5, 4), rng.integers(12, 40))
        end = np.quantile(lives, rng.uniform(0.5, 0.95))
        data = lt.LifeData.from_times(unit * np.minimum(lives, end), lives <= end)
        try:
            return lt.fit(data, law, fixed={"kappa": 1 / unit} if law == "logistic_hazard" else None)
        except lt.NoEstimateError:
            continue
    raise AssertionError("no sample had an estimate")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("law", LAWS)
def test_bounds_follow_the_time_unit_and_widen_with_the_level(law, seed):
    hours, seconds = fitted(law, seed), fitted(law, seed, 3600.0)
    narrow, wide = (hours.quantile(0.1, level=level, method="profile") for level in (0.8, 0.95))
    rescaled = seconds.quantile(0.1, method="profile")
    assert wide.lower < narrow.lower <= narrow.value <= narrow.upper < wide.upper
    assert (rescaled.lower / 3600, rescaled.upper / 3600) == approx((wide.lower, wide.upper), rel=1e-4)


@pytest.mark.parametrize(
    "law", [name for name, law in LAWS.items() if len(law.parameters) > 1 and not law.has_threshold]
)
def test_the_likelihood_has_dropped_by_the_right_amount_at_each_end(law):
    """The other route: fix the parameter at its bound, and fit the rest."""
    fit, checked = fitted(law, 2), 0
    for name in fit.free:
        found = fit.interval(name, method="profile")
        for end in (x for x in (found.lower, found.upper) if math.isfinite(x) and x != 0):
            try:
                held = lt.fit(fit.data, law, fixed={name: end})
            except lt.NoEstimateError:  # the rest run to an edge there
                continue
            assert fit.loglik - held.loglik == approx(DROP, abs=1e-3)
            checked += 1
    assert checked >= 2


def test_adjusted_bounds_match_the_exact_ones_where_those_exist():
    fit = lt.fit(lt.LifeData.from_times([3, 8, 15, 31, 44]).with_survivors(12), "exponential")
    exact, adjusted, profile = (fit.mean_life(method=method) for method in ("exact", "adjusted", "profile"))
    assert (adjusted.lower, adjusted.upper) == approx((exact.lower, exact.upper), rel=0.01)
    assert profile.upper < 0.92 * exact.upper


def test_adjusted_bounds_on_a_normal_mean_match_students():
    lives = np.array([91.0, 97.5, 99.0, 103.2, 108.8, 116.1, 120.3])
    found = lt.fit(lt.LifeData.from_times(lives), "normal").interval("mu", method="adjusted")
    half = stats.t.ppf(0.975, 6) * stats.sem(lives)
    assert (found.upper - found.lower) / 2 == approx(half, rel=0.03)


def test_the_default_is_adjusted_for_a_what_if_with_few_failures():
    data = lt.LifeData.from_times([21, 35, 44, 62, 70, 83, 90, 95, 100], [1] * 8 + [0], [1] * 8 + [22])
    what_if = lt.fit(data, "weibull", schedule=lt.Cycle(16, 8), link="exposure").under(lt.Cycle(4, 20))
    default, plain = what_if.quantile(0.1), what_if.quantile(0.1, method="profile")
    assert (default.method, default.doubts) == ("adjusted", ())
    assert default.lower < plain.lower


def test_a_gamma_shape_from_a_complete_sample_is_close_to_its_exact_bound():
    """ln(mean) − mean(ln) depends on the shape alone, so its simulated law gives an exact bound."""
    lives = np.array([31.0, 52, 66, 80, 118, 171])
    seen, uniform = np.log(lives.mean()) - np.log(lives).mean(), np.random.default_rng(0).random((20_000, 6))

    def tail(shape):
        draws = stats.gamma.ppf(uniform, shape)
        return np.mean(np.log(draws.mean(1)) - np.log(draws).mean(1) <= seen) - 0.05

    found = lt.fit(lt.LifeData.from_times(lives), "gamma").interval("shape", side="lower")
    assert found.lower == approx(optimize.brentq(tail, 0.5, 3, xtol=0.005), rel=0.05)
