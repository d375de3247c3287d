"""Fits against outside answers. Each says where it came from; docs/methods.md lists the sources."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import lifetest_core as lt
from lifetest_core.data.rows import Rows
from lifetest_core.fitting.likelihood import HazardLikelihood

DAY = lt.Cycle(16, 8)

# R survival 3.5-3: survreg(Surv(...) ~ 1, dist = law), turned into our parameters by the delta method.
SURVREG = [
    ("fans", "exponential", [3.4839159e-5], [1.0057199e-5], -135.1772225),
    ("fans", "weibull", [1.0584458, 26296.845], [0.26825097, 12251.428], -135.1527199),
    ("fans", "lognormal", [10.143239, 1.6795926], [0.52109576, 0.38925708], -134.5496482),
    ("fans", "normal", [11935.905, 6253.7827], [1897.1753, 1413.0001], -139.9773703),
    ("fans", "loglogistic", [1.1359241, 21166.138], [0.28421999, 9497.4436], -135.0083734),
    ("wheels", "exponential", [0.012510602], [0.0012255942], -201.1237255),
    ("wheels", "weibull", [2.1757799, 46.777230], [0.27081882, 2.9907749], -189.2871934),
    ("wheels", "lognormal", [3.6999077, 0.71988572], [0.070833503, 0.088678846], -190.7315495),
    ("wheels", "normal", [39.351971, 17.291432], [1.6706769, 1.8694823], -189.2791579),
    ("fluid", "weibull", [0.77082123, 12.222218], [0.13603330, 3.8470718], -68.38602619),
    ("fluid", "lognormal", [1.7863928, 1.4845316], [0.34057491, 0.24082283], -68.40818106),
    ("normal_staggered", "normal", [999.1219, 189.8294], [26.0676, 19.8681], -301.993979),
    ("normal_staggered", "exponential", [6.063768e-4], [9.24716e-5], -361.544384),
]


def values(mapping):
    return list(mapping.values())


def to_digits(printed):
    """Match numbers that are known only to the digits printed."""
    return [approx(float(x), abs=0.51 * 10.0 ** -len(x.partition(".")[2])) for x in printed.split()]


@pytest.mark.parametrize(("name", "law", "params", "errors", "loglik"), SURVREG)
def test_survreg(name, law, params, errors, loglik):
    fit = lt.fit(lt.example(name), law)
    assert values(fit.params) == approx(params, rel=1e-6)
    assert values(fit.stderr) == approx(errors, rel=1e-5)
    assert fit.loglik == approx(loglik, abs=1e-6)


# The papers' closed forms and recursions, worked again. The first row agrees with R's binomial glm (cloglog link).
@pytest.mark.parametrize(
    ("name", "rates", "errors", "loglik", "failures", "variances"),
    [
        (
            "tubes",
            [0.006262326, 0.012205678],
            [3.14429e-4, 6.59306e-4],
            -2451.605825,
            [395.3377, 341.5327],
            [9.92811e-8, 4.36553e-7],
        ),
        (
            "tubes_staggered",
            [0.006286702, 0.011056928],
            [1.40634e-3, 2.76513e-3],
            -120.752348,
            [20.14533, 16.11627],
            [1.96353e-6, 7.59080e-6],
        ),
    ],
)
def test_counts_only(name, rates, errors, loglik, failures, variances):
    fit = lt.fit(lt.example(name), "exponential", schedule=DAY)
    assert fit.params == approx({"rate_1": rates[0], "rate_2": rates[1]}, rel=1e-6)
    assert values(fit.stderr) == approx(errors, rel=1e-5)
    assert fit.loglik == approx(loglik, abs=1e-6)
    assert fit.expected_failures == approx(failures, rel=1e-6)
    assert np.square(values(fit.expected_stderr)) == approx(variances, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "totals", "counts", "exposures", "failures", "variances"),
    [
        ("tubes", (26778, 25304), [397, 343], [63314, 27968], [395.2215, 342.5128], [9.94812e-8, 4.39125e-7]),
        ("tubes_staggered", (532.16, 588), [20, 16], [3148.16, 1428], [20.30951, 16.27459], [1.98722e-6, 7.71389e-6]),
    ],
)
def test_totals_known(name, totals, counts, exposures, failures, variances):
    fit, rates = lt.fit_from_totals(lt.example(name), DAY, totals), np.divide(counts, exposures)
    assert values(fit.params) == approx(rates, rel=1e-10)
    assert values(fit.stderr) == approx(rates / np.sqrt(counts), rel=1e-9)
    assert fit.expected_failures == approx(failures, rel=1e-6)
    assert np.square(values(fit.expected_stderr)) == approx(variances, rel=1e-5)


@pytest.mark.parametrize("totals", [(20000, 25304), (26778, 99999), (26778,), (26778, float("nan"))])
def test_impossible_totals_are_refused(totals):
    with pytest.raises(lt.LifeTestError, match="total"):
        lt.fit_from_totals(lt.example("tubes"), DAY, totals)


# Direct maximisation of the likelihood. The normal rows agree with SurPyval's left-truncated fits.
@pytest.mark.parametrize(
    ("name", "law", "link", "params", "errors", "loglik"),
    [
        (
            "tubes",
            "weibull",
            "switching",
            [1.049997, 156.6069, 0.990996, 81.43436],
            "0.04468 7.894 0.07269 5.996",
            -2450.953987,
        ),
        (
            "cycled_normal",
            "normal",
            "switching",
            [116.7807, 39.72782, 90.75945, 34.16042],
            "2.903 2.512 2.977 2.121",
            -1591.669026,
        ),
        ("cycled_normal", "weibull", "exposure", [2.985514, 155.0273, 77.17938], "0.1450 8.845 4.777", -1599.381288),
        (
            "cycled_normal_staggered",
            "normal",
            "switching",
            [132.6457, 49.5124, 92.2746, 36.0208],
            "7.046 5.865 3.830 3.166",
            -699.372197,
        ),
    ],
)
def test_cycled_laws(name, law, link, params, errors, loglik):
    fit = lt.fit(lt.example(name), law, schedule=DAY, link=link)
    assert values(fit.params) == approx(params, rel=1e-5)
    assert values(fit.stderr) == to_digits(errors)
    assert fit.loglik == approx(loglik, abs=1e-6)


def test_expected_information_of_the_cycled_normal():
    fit = lt.fit(lt.example("cycled_normal"), "normal", schedule=DAY)
    assert fit.expected_failures == approx([143.6416, 161.1220], rel=1e-6)
    assert values(fit.expected_stderr) == to_digits("2.919 2.544 2.975 2.136")


def test_expected_errors_of_a_complete_normal_sample_are_the_textbook_ones():
    fit = lt.fit(lt.example("fluid"), "normal")
    assert values(fit.expected_stderr) == approx(fit.params["sigma"] / np.sqrt([19, 38]), rel=1e-7)


def test_300_hard_weibull_samples_reach_the_maximum_of_a_one_dimensional_solve():
    rng = np.random.default_rng(7)
    for _ in range(300):
        n, shape, scale = int(5 * 400 ** rng.random()), 0.3 * 100 ** rng.random(), 10 ** rng.uniform(-6, 9)
        r = int(rng.choice([2, 3, rng.integers(2, n + 1)]))
        lives = np.sort(scale * rng.weibull(shape, n))
        failed = np.arange(n) < r
        times = np.minimum(lives, lives[r - 1] + rng.choice([0, 0.9]) * (lives[min(r, n - 1)] - lives[r - 1]))
        logs = np.log(times)

        def negative(log_shape, logs=logs, r=r):
            m = np.exp(log_shape)
            centred = logs - logs.max()
            return -(
                r * (log_shape - special.logsumexp(m * centred) + np.log(r) - 1)
                + m * centred[:r].sum()
                - logs[:r].sum()
            )

        best = -optimize.minimize_scalar(negative, bounds=(-6, 16), options={"xatol": 1e-11}).fun
        assert lt.fit(lt.LifeData.from_times(times, failed), "weibull").loglik == approx(best, abs=1e-5)
        # An empty row sends the same sample through the general solver.
        padded = lt.LifeData.from_times([*times, 1.0], [*failed, False], counts=[*np.ones(n), 0])
        assert lt.fit(padded, "weibull").loglik == approx(best, abs=1e-5)


def mixed_rows():
    rng = np.random.default_rng(3)
    lives = 20 + 100 * rng.weibull(2.5, 150)
    kind = rng.integers(0, 3, 150)
    lower = np.where(kind == 1, np.floor(lives / 40) * 40, np.where(kind == 2, np.minimum(lives, 110), lives))
    upper = np.where(kind == 1, lower + 40, np.where((kind == 2) & (lives > 110), np.inf, lives))
    return lower, upper, np.where(np.arange(150) % 4 == 0, 0.5 * lower, 0.0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "frozen"),
    [
        ("gamma", lambda k, s: stats.gamma(k, scale=s)),
        ("logistic", stats.logistic),
        ("extreme_value", stats.gumbel_l),
        ("normal", stats.norm),
        ("loglogistic", lambda c, s: stats.fisk(c, scale=s)),
        ("weibull3", lambda c, s, g: stats.weibull_min(c, g, s)),
        ("exponential2", lambda rate, g: stats.expon(g, 1 / rate)),
    ],
)
def test_every_kind_of_row_against_scipy(law, frozen):
    lower, upper, entry = mixed_rows()
    fit = lt.fit(lt.LifeData.from_intervals(lower, upper, entry=entry), law)

    def loglik(params):
        life = frozen(*params)
        with np.errstate(all="ignore"):
            rows = np.where(
                lower == upper, life.logpdf(lower), np.log(np.where(lower > 0, life.sf(lower), 1) - life.sf(upper))
            )
        return rows.sum() - life.logsf(entry[entry > 0]).sum()

    start = np.array(values(fit.params))
    assert fit.loglik == approx(loglik(start), abs=1e-8)
    assert (
        -optimize.minimize(lambda x: -loglik(start * x), np.full(len(start), 0.97), method="Nelder-Mead").fun
        < fit.loglik + 1e-7
    )


def test_large_samples_agree_with_the_same_rows_as_counts():
    rng = np.random.default_rng(1)
    lives = np.ceil(100 * rng.weibull(1.7, 300_000))
    ages, counts = np.unique(np.minimum(lives, 90), return_counts=True)
    for law in ("weibull", "lognormal"):
        one_by_one = lt.fit(lt.LifeData.from_times(np.minimum(lives, 90), lives < 90), law)
        merged = lt.fit(lt.LifeData.from_times(ages, ages < 90, counts), law)
        assert one_by_one.params == approx(merged.params, rel=1e-9)
        assert one_by_one.stderr == approx(merged.stderr, rel=1e-6)


def test_counts_of_a_billion_are_weights():
    small = lt.fit(lt.LifeData.from_times([3, 5, 9, 12], [1, 1, 1, 0]), "lognormal")
    large = lt.fit(lt.LifeData.from_times([3, 5, 9, 12], [1, 1, 1, 0], counts=10**9), "lognormal")
    assert large.params == approx(small.params)
    b10, wald = large.quantile(0.1), large.quantile(0.1, method="wald")
    assert b10.value - b10.lower == approx(wald.value - wald.lower, rel=1e-3)


def test_on_the_whole_line_the_first_interval_reaches_back_past_age_zero():
    data = lt.LifeData.from_intervals([0, 10, 30], [10, 30, np.inf], counts=[4, 3, 3])
    fit = lt.fit(data, "normal")
    general = HazardLikelihood(fit.model, fit.peak.space, Rows.of(data))
    # Two parameters fit the three shares exactly, and the first of them holds all that lies below 0.
    assert general.at(fit.peak.theta[:, None]) == approx(4 * np.log(0.4) + 6 * np.log(0.3))


def test_a_constant_rate_counts_only_the_time_after_a_late_entry():
    data = lt.LifeData.from_times([10, 20, 44, 48], [1, 1, 1, 0], entry=[0, 18, 24, 40])
    assert lt.fit(data, "exponential").params["rate"] == approx(3 / (10 + 2 + 20 + 8))
    assert values(lt.fit(data, "exponential", schedule=DAY).params) == approx([1 / (10 + 16), 2 / (2 + 4 + 8)])
