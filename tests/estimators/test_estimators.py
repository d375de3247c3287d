"""Reference values come from Dubey's formulas worked again, each confirmed by quadrature or a direct solution."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifetest_core as lt
from lifetest_core import estimators as e
from lifetest_core.estimators import comparison, order
from lifetest_core.estimators.weibull_summaries import percentile_shape_variance

A = lt.LifeData.from_times([112, 131, 158, 190, 247, 305]).with_survivors(10)
LIVES = [23, 41, 55, 68, 79, 94, 106, 121, 139, 158, 187, 240]
W, W8 = lt.LifeData.from_times(LIVES), lt.LifeData.from_times(LIVES[:8]).with_survivors(12)
H = ([1, 2, 4, 6, 9], [0.42, 0.33, 0.22, 0.17, 0.11])
PLAIN, UNBIASED = (e.PercentileRule(10, (0.15, 0.55), unbiased=flag) for flag in (False, True))


def best(n):
    rank = e.best_rank(n)
    return [rank, 1 / e.rank_efficiency(rank, n, against=1), e.rank_efficiency(rank, n)]


def moments(covariance):
    return [covariance[1, 1], covariance[0, 0], covariance[0, 1]]


def got(result, *names):
    return [result.params[name] for name in names or ("shape", "scale", "threshold")]


def both_kinds(name, *arguments, **options):
    return [e.exponential_percentiles(A, *arguments, **options, unbiased=flag).params[name] for flag in (False, True)]


EXPONENTIAL = [
    (
        lambda: [
            order.BEST_SHARE,
            order.limiting_variance(order.BEST_SHARE),
            1 / order.limiting_variance(order.BEST_SHARE),
        ],
        [0.79681213, 1.5441387, 0.64761024],
    ),
    (lambda: [order.power_sum(6, 10, k) for k in (1, 2)], [0.84563492, 0.12615662]),
    (lambda: [order.power_sum(9000, 10_000, k) for k in (1, 2)], [2.3021352, 0.00089950517]),
    (lambda: e.order_moment(6, 10, 3), 0.96449942),
    (lambda: best(5), [5, 0.28072886, 0.7124312]),
    (lambda: best(6), [5, 0.23371648, 0.71311475]),
    (lambda: best(20), [16, 0.075237699, 0.66456047]),
    (lambda: best(100), [80, 0.015362662, 0.65092885]),
    (lambda: best(10_000), [7969, 0.00015440614, 0.64764262]),
    (lambda: [e.order_correlation(3, 8, 10, terms=terms) for terms in (None, 1, 2)], [0.35590308, 0.375, 0.35709635]),
    (
        lambda: [
            *both_kinds("threshold", [0.25], scale=200),
            e.exponential_percentiles(A, [0.25], scale=200).stderr["threshold"] ** 2,
        ],
        [100.46359, 90.777778, 1518.8272],
    ),
    (
        lambda: [
            *both_kinds("scale", [0.55], threshold=100),
            e.PercentileRule(10, (0.55,), "threshold").covariance()[1, 1],
        ],
        [256.7289, 242.4214, 0.17641854],
    ),
    (
        lambda: got(e.exponential_percentiles(A, [0.15, 0.55], unbiased=False), "scale", "threshold"),
        [273.58974, 86.536489],
    ),
    (lambda: got(e.exponential_percentiles(A, [0.15, 0.55]), "scale", "threshold"), [274.22139, 73.108818]),
    (
        lambda: [*PLAIN.means()[::-1], *moments(PLAIN.covariance())],
        [0.99769657, 0.048966533, 0.25665175, 0.029124468, -0.041710768],
    ),
    (lambda: moments(UNBIASED.covariance()), [0.25783821, 0.033836987, -0.054432512]),
    (lambda: moments(UNBIASED.covariance(limit=True)), [2.5854114, 0.24475752, -0.4201783]),
    (
        lambda: [*e.best_ranks(20), *moments(e.PercentileRule(20, (0.025, 0.825)).covariance())[:2]],
        [1, 17, 0.079121189, 0.002697803],
    ),
    (lambda: UNBIASED.threshold_cdf(0), 0.5379295),
]
# Rows 18 and 19, on the hazard laws themselves, are in tests/laws.
WEIBULL = [
    (lambda: e.weibull_summary(2.5)[:4], [0.88726382, 0.14414669, 0.35863184, 2.8567831]),
    (lambda: e.weibull_moments(lt.LifeData.from_times([0.8, 1.0]), theta=1).shapes, [1.5402945, 3.5185633]),
    (lambda: got(e.weibull_moments(W)), [1.8638655, 123.03535, 0]),
    (lambda: got(e.weibull_moments(W, threshold=None)), [2.0442473, 134.02251, -9.4839859]),
    (lambda: got(e.weibull_median_mode(median=100, mode=80)), [1.848112, 121.93495, 0]),
    (
        lambda: [e.weibull_median_mode(**{kind: 0.8}, theta=1).params["shape"] for kind in ("median", "mode")],
        [1.6424984, 2.4066429],
    ),
    (lambda: got(e.weibull_percentiles(W, (0.2, 0.9))), [1.9071901, 120.75927, 0]),
    (lambda: got(e.weibull_percentiles(W, (0.2, 0.55, 0.9), threshold=None)), [1.7824491, 113.24655, 6.1838028]),
    (lambda: got(e.weibull_percentiles(W, (0.2, 0.9), threshold="first")), [1.4282656, 91.461554, 23]),
    (
        lambda: [*got(e.weibull_least_squares(W)), e.weibull_least_squares(W).log_theta],
        [1.5318314, 126.69066, 0, 7.4167424],
    ),
    (lambda: e.weibull_least_squares(W, theta=5000).params["shape"], 1.7708433),
    (lambda: got(e.weibull_least_squares(W, threshold=None)), [1.6453502, 132.05899, -4.913676]),
    (lambda: math.exp(e.weibull_known_shape(W8, 2).log_theta), 13672.125),
    (lambda: got(e.weibull_kao(W8)), [2.0468069, 116.67824, 0]),
    (lambda: got(e.weibull_known_shape(W8, 2, None)), [2, 110.92195, 5.2662811]),
    (
        lambda: (lambda shape, scale: [shape, scale**shape])(*e.hazard_least_squares("weibull", *H).values),
        [0.40602845, 0.87957015],
    ),
    (
        lambda: [
            x
            for law in ("lomax", "decaying_hazard", "logistic_hazard")
            for x in e.hazard_least_squares(law, *H).values[:2]
        ],
        [1.2102057, 1.6340788, 0.46272999, 0.16438476, -0.24933847, -0.21483186],
    ),
    (
        lambda: [*e.empirical_hazard(W, block=4).hazard, *e.empirical_hazard(W, block=4).age],
        [0.0054719562, 0.011764706, 0.016666667, 46.75, 100, 181],
    ),
]


@pytest.mark.parametrize(("found", "expected"), EXPONENTIAL + WEIBULL)
def test_reference_row(found, expected):
    assert found() == approx(expected, rel=1e-6)


def test_small_facts():
    assert [e.best_rank(n) for n in range(1, 21)] == [
        1,
        2,
        3,
        4,
        5,
        5,
        6,
        7,
        8,
        8,
        9,
        10,
        11,
        12,
        12,
        13,
        14,
        15,
        16,
        16,
    ]
    assert order.power_sum(200_000, 300_000, 1) == approx(np.sum(1 / np.arange(100_001, 300_001)))
    assert percentile_shape_variance(0.1675, 0.9738) == approx(0.9163, abs=1e-4)
    summary = e.weibull_summary(2.5, 3, 7)
    assert (summary.mean, summary.variance) == approx(stats.weibull_min(2.5, 7, 3).stats())
    assert e.hazard_least_squares("polynomial_hazard", [1, 2, 3, 4], [3.5, 7, 11.5, 17]).values == approx([1, 2, 0.5])
    assert e.empirical_hazard(lt.example("tubes")).hazard[0] == approx(92 / (16 * (1000 - 46)))


def test_sampling_laws_against_simulation():
    ages = np.sort(np.random.default_rng(0).exponential(size=(200_000, 10)))[:, [1, 5]]
    scales = np.diff(ages)[:, 0] / np.diff(PLAIN.marks)
    assert PLAIN.scale_cdf(0.8) == approx(np.mean(scales <= 0.8), abs=0.004)
    assert PLAIN.threshold_cdf(-0.1) == approx(np.mean(ages[:, 0] - PLAIN.marks[0] * scales <= -0.1), abs=0.004)


def test_two_roots_and_risky_thresholds_come_with_warnings():
    assert "two roots" in e.weibull_median_mode(median=98, mode=100).warnings[0]
    assert "biases" in e.weibull_kao(W, "first").warnings[0]
    assert "past the first failure" in e.exponential_percentiles(A, [0.55], scale=10).warnings[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: e.weibull_moments(lt.LifeData.from_times([0.8, 0.9]), theta=1), "no root"),
        (lambda: e.weibull_moments(lt.LifeData.from_times([1, 97, 98, 99, 100]), None), "no root"),
        (lambda: e.weibull_median_mode(median=90, mode=100), "no root"),
        (lambda: e.weibull_moments(W8), "complete sample"),
        (lambda: e.weibull_percentiles(W8), "failure number 12"),
        (lambda: e.weibull_least_squares(lt.LifeData.from_times([1, 80, 90, 95, 98, 100]), None), "no estimate"),
        (lambda: e.weibull_least_squares(lt.example("fans")), "one end"),
        (lambda: e.hazard_least_squares("lomax", [1, 2], [0.1, 0.2]), "Lomax"),
        (lambda: e.hazard_least_squares("decaying_hazard", [1, 2], [0.1, 0.2]), "not decaying"),
        (lambda: e.hazard_least_squares("logistic_hazard", [1, 2], [0.1, 2]), "cap"),
    ],
)
def test_what_does_not_apply_says_why(call, message):
    with pytest.raises(lt.LifeTestError, match=message):
        call()


@pytest.mark.slow
def test_simulated_errors_match_the_known_ones():
    errors = comparison.simulate_errors(A, "exponential", comparison.Known(), runs=600).set_index("estimator")
    assert errors.loc["Maximum likelihood", "scale_error"] == approx(6**-0.5, rel=0.1)
    assert errors.loc["Maximum likelihood, G free", "scale_bias"] == approx(-1 / 6, abs=0.05)


def test_the_first_failure_as_a_threshold_is_warned_of_with_a_known_theta_too():
    known = {"threshold": "first", "theta": 6.0}
    fluid = lt.example("fluid")
    for estimate in (e.weibull_least_squares(fluid, **known), e.weibull_percentiles(fluid, [0.8], **known)):
        assert any("biases" in warning for warning in estimate.warnings)
