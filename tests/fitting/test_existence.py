"""Where no estimate exists, the error says why and what to do."""

import math

import numpy as np
import pytest
from pytest import approx

import lifetest_core as lt

times, intervals, DAY, INF = lt.LifeData.from_times, lt.LifeData.from_intervals, lt.Cycle(16, 8), math.inf
ONE_CONDITION = times([3, 10, 30, 48], [1, 1, 1, 0], counts=[1, 1, 1, 10])
WEAR_OUT = times([70, 85, 92, 100, 104, 111, 125])


@pytest.mark.parametrize(
    ("data", "law", "options", "message"),
    [
        (times([100], [0], [10]), "exponential", {}, "no failures.*at least 333.8"),  # 1000 / ln 20
        (times([100], [0], [10]), "weibull", {"fixed": {"shape": 2}}, "shape 2, the scale is at least 182.7"),
        (times([5, 5, 3], [1, 1, 0]), "weibull", {}, "one age.*no finite shape.*exponential law, or fix the shape"),
        (times([5]), "gamma", {}, "one age"),
        (intervals([0, 0, 5, 8], [10, 12, INF, INF]), "lognormal", {}, "One age separates"),
        (intervals([0], [10], [20]), "exponential", {}, "first interval.*at least 0.1973"),  # (1 − e^(−10λ))^20 = 0.05
        (intervals([0, 0, 10, 20], [10, 20, INF, INF], [8, 2, 2, 8]), "weibull", {}, "do not pin down"),
        (lt.example("tubes"), "normal", {"schedule": DAY}, "condition 2: the data show no wear-out"),
        (lt.example("tubes_staggered"), "extreme_value", {"schedule": DAY}, "condition 2: the data show no wear-out"),
        (lt.example("fluid"), "weibull3", {}, "nears the first failure, with no interior maximum"),
        (times([1, 60, 80, 90, 95, 98, 100]), "weibull3", {}, "as the threshold falls"),
        (WEAR_OUT, "lomax", {}, "has become the exponential law"),
        (WEAR_OUT, "decaying_hazard", {}, "has become the exponential law"),
        (times([0.01, 0.02, 0.05, 0.08]), "logistic_hazard", {}, "cap κ"),
        (ONE_CONDITION, "weibull", {"schedule": DAY}, "no failures in condition 2"),
        (WEAR_OUT, "exponential", {"schedule": lt.Cycle(500, 8)}, "No unit spent any time in condition 2"),
        (intervals([0, 16], [16, 24], [3, 7]), "exponential", {"schedule": DAY}, "condition 2.*lower bound"),
        (intervals([0, 24, 48], [24, 48, INF], [5, 4, 20]), "exponential", {"schedule": DAY}, "do not pin down"),
    ],
)
def test_no_estimate(data, law, options, message):
    with pytest.raises(lt.NoEstimateError, match=message):
        lt.fit(data, law, **options)


def test_the_offered_remedies_work():
    data = times([5, 5, 3], [1, 1, 0])
    assert lt.fit(data, "exponential").params["rate"] == approx(2 / 13)
    assert lt.fit(data, "weibull", fixed={"shape": 2}).params["scale"] == approx(math.sqrt(59 / 2))


def test_a_condition_without_failures_has_rate_zero_and_an_upper_bound():
    fit = lt.fit(ONE_CONDITION, "exponential", schedule=DAY)
    first, second = 3 + 10 + 22 + 10 * 32, 8 + 10 * 16
    assert fit.params == {"rate_1": approx(3 / first), "rate_2": 0}
    bound = fit.interval("rate_2", side="upper")
    assert (bound.lower, bound.upper, bound.method) == (0, approx(math.log(20) / second), "exact")
    assert fit.interval("rate_2", method="profile").upper == approx(3.841459 / 2 / second, rel=1e-5)
    with pytest.raises(lt.NoEstimateError, match="Wald"):
        fit.mean_life(method="wald")
    # Living in condition 2 alone has no finite estimate, but the bound on its rate still bounds the life.
    alone = fit.under(lt.Cycle(0, 8)).mean_life(method="profile")
    assert (alone.value, alone.lower, alone.upper) == (INF, approx(2 * second / 3.841459, rel=1e-5), INF)
    ratio = fit.rate_ratio()
    assert ratio.value == ratio.lower == 0 < ratio.upper < INF


@pytest.mark.slow
def test_the_normal_law_never_settles_on_rounding_noise_near_its_exponential_limit():
    for seed in range(25):
        data = times(100 * np.random.default_rng(seed).weibull(0.7, 40))
        with pytest.raises(lt.NoEstimateError):
            lt.fit(data, "normal", schedule=lt.Cycle(30, 15))


@pytest.mark.parametrize(
    ("law", "options", "message"),
    [
        ("wiebull", {}, "Choose one of"),
        ("weibull", {"fixed": {"beta": 2}}, "no parameter 'beta'"),
        ("weibull", {"fixed": {"shape": -1}}, "above 0"),
        ("exponential", {"fixed": {"rate": 1}}, "nothing to fit"),
        ("weibull3", {"schedule": DAY}, "cannot follow a schedule"),
        ("weibull3", {"fixed": {"threshold": 80}}, "before the first failure"),
        ("normal", {"schedule": DAY, "link": "exposure"}, "needs a law with a time scale"),
        ("weibull", {"schedule": (16, 8)}, "must be a Cycle"),
        ("weibull", {"schedule": lt.Cycle(1e-5, 1e-5)}, "limit is 1,000,000"),
    ],
)
def test_bad_models_are_named(law, options, message):
    with pytest.raises(lt.LifeTestError, match=message):
        lt.fit(WEAR_OUT, law, **options)


def test_a_failure_at_age_zero_is_refused_only_where_the_law_forbids_it():
    data = times([0, 4, 6])
    assert lt.fit(data, "exponential").params["rate"] == approx(0.3)
    with pytest.raises(lt.DataError, match="age 0"):
        lt.fit(data, "weibull")
