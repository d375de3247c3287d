import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.inference.quantities import one_life

DAY = lt.Cycle(16, 8)
FIRST_SIX = lt.LifeData.from_times([112, 131, 158, 190, 247, 305]).with_survivors(10)
TUBES, FANS = lt.fit(lt.example("tubes"), "exponential", schedule=DAY), lt.fit(lt.example("fans"), "weibull")


def ends(estimate):
    return estimate.lower, estimate.upper


def test_the_tubes_against_a_binomial_glm():
    assert ends(TUBES.interval("rate_1")) == approx((0.005666120, 0.006898993), rel=1e-6)
    assert ends(TUBES.interval("rate_2")) == approx((0.010958688, 0.013543934), rel=1e-6)
    assert lt.fit(lt.example("tubes"), "exponential").params["rate"] == approx(0.008088429, rel=1e-6)
    test = TUBES.conditions_test()
    assert (test.statistic, test.df) == (approx(79.16428, rel=1e-6), 1)


def weibull_profile(data, scale_at):
    """Return the profile deviance, by SciPy alone, with the scale a function of the shape."""

    def negative(log_shape):
        life = stats.weibull_min(np.exp(log_shape), scale=scale_at(np.exp(log_shape)))
        return -np.where(np.isinf(data.upper), life.logsf(data.lower), life.logpdf(data.lower)).sum()

    return 2 * (FANS.loglik + optimize.minimize_scalar(negative, bounds=(-2, 2), options={"xatol": 1e-9}).fun)


@pytest.mark.parametrize(
    ("estimate", "scale"),
    [
        (FANS.quantile(0.1, method="profile"), lambda x, m: x / (-np.log(0.9)) ** (1 / m)),
        (FANS.reliability(8000, method="profile"), lambda x, m: 8000 / (-np.log(x)) ** (1 / m)),
        (FANS.mean_life(method="profile"), lambda x, m: x / stats.weibull_min(m).mean()),
        (FANS.interval("scale", method="profile"), lambda x, m: x),
    ],
)
def test_profile_bounds_are_where_an_independent_profile_drops_enough(estimate, scale):
    for bound in ends(estimate):
        assert weibull_profile(FANS.data, lambda m, x=bound: scale(x, m)) == approx(stats.chi2.ppf(0.95, 1), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("law", ["exponential", "weibull"])
@pytest.mark.parametrize("cycle", [DAY, lt.Cycle(5, 40)])
def test_bounds_under_a_cycle_are_the_extremes_over_the_likelihood_region(law, cycle):
    fit = lt.fit(lt.example("tubes"), law, schedule=DAY)
    peak, spread = fit.peak, np.linalg.cholesky(fit.peak.covariance)
    inside = {
        "type": "ineq",
        "fun": lambda z: peak.likelihood.at((peak.theta + spread @ z)[:, None])[0] - fit.loglik + 1.920729410,
    }

    def mean(z):
        return (
            lt.model(
                law,
                dict(zip(fit.params, peak.space.values(list(peak.theta + spread @ z)), strict=True)),
                schedule=cycle,
            )
            .mean_life()
            .value
        )

    extremes = [
        s * optimize.minimize(lambda z, s=s: s * mean(z), 0.1 + 0 * peak.theta, constraints=inside, tol=1e-9).fun
        for s in (1, -1)
    ]
    assert ends(fit.under(cycle).mean_life()) == approx(extremes, rel=1e-5)


def test_wald_bounds_by_hand():
    # survreg: shape 1.0584458 with standard error 0.26825097; the rate's is rate/√12.
    stretch = np.exp(1.959964 * 0.26825097 / 1.0584458)
    assert ends(FANS.interval("shape", method="wald")) == approx((1.0584458 / stretch, 1.0584458 * stretch), rel=1e-6)
    surviving = lt.fit(FANS.data, "exponential").reliability(8000, method="wald")
    assert ends(surviving) == approx(surviving.value ** np.exp(np.array([1, -1]) * 1.959964 / np.sqrt(12)), rel=1e-6)
    assert ends(lt.fit(FANS.data, "normal").interval("mu", method="wald")) == approx(
        11935.905 + np.array([-1, 1]) * 1.959964 * 1897.1753, rel=1e-6
    )


@pytest.mark.parametrize("method", ["calibrated", "profile", "wald"])
def test_a_one_sided_bound_is_one_end_of_a_wider_interval(method):
    both = FANS.reliability(5000, level=0.9, method=method)
    assert ends(FANS.reliability(5000, side="lower", method=method)) == approx((both.lower, 1))
    assert ends(FANS.reliability(5000, side="upper", method=method)) == approx((0, both.upper))


def test_exact_bounds_of_the_exponential_law_are_chi_square():
    fit, total = lt.fit(FIRST_SIX, "exponential"), 112 + 131 + 158 + 190 + 247 + 5 * 305
    rates = stats.chi2.ppf([0.025, 0.975], 12) / (2 * total)
    assert fit.mean_life().method == "exact"
    assert ends(fit.interval("rate")) == approx(rates)
    assert ends(fit.mean_life()) == approx(1 / rates[::-1])
    assert ends(fit.reliability(50)) == approx(np.exp(-50 * rates[::-1]))
    assert ends(fit.interval("rate", method="calibrated")) == approx(rates, rel=0.03)
    squares = (FIRST_SIX.counts * FIRST_SIX.lower**2).sum()
    assert ends(lt.fit(FIRST_SIX, "weibull", fixed={"shape": 2}).interval("scale")) == approx(
        np.sqrt(2 * squares / stats.chi2.ppf([0.975, 0.025], 12))
    )


def test_exact_bounds_with_a_guarantee_time():
    fit = lt.fit(FIRST_SIX, "exponential2")
    assert fit.params == approx({"rate": 6 / 1243, "threshold": 112})
    assert ends(fit.interval("rate")) == approx(stats.chi2.ppf([0.025, 0.975], 10) / (2 * 1243))
    assert fit.interval("threshold", side="lower").lower == approx(112 - stats.f.ppf(0.95, 2, 10) * 1243 / 50)
    rng = np.random.default_rng(0)
    pivot = 112 + 1243 * (-np.log(0.9) - rng.exponential(size=2_000_000) / 10) / rng.gamma(5, size=2_000_000)
    b10 = fit.quantile(0.1)
    assert [np.mean(pivot < bound) for bound in ends(b10)] == approx([0.025, 0.975], abs=5e-4)
    assert fit.reliability(b10.lower).lower == approx(0.9)


def test_zero_failure_bounds():
    data = lt.LifeData.from_times([100], [0], [10])
    assert lt.zero_failure_bound(data, level=0.9).lower == approx(434.2945, rel=1e-6)
    assert lt.zero_failure_bound(data, level=0.9, shape=2).lower == approx(np.sqrt(1e5 / np.log(10) * np.pi) / 2)


def test_calibration_finds_students_t_on_a_complete_normal_sample():
    lives = np.array([91.0, 104, 97, 118, 109])
    found = lt.fit(lt.LifeData.from_times(lives), "normal").interval("mu")
    half = stats.t.ppf(0.975, 4) * stats.sem(lives)
    assert found.method == "calibrated"
    assert (lives.mean() - found.lower, found.upper - lives.mean()) == approx(
        (half, half), rel=0.08
    )  # the profile's is 23% short


def test_calibration_finds_clopper_pearson_on_one_inspection():
    found = lt.fit(lt.LifeData.from_intervals([0, 10], [10, np.inf], [4, 26]), "exponential").reliability(10)
    assert ends(found) == approx(tuple(stats.binomtest(26, 30).proportion_ci()), abs=0.01)


def test_calibrated_bounds_give_the_same_digits_in_any_unit_and_row_order():
    data = FANS.data
    again = lt.fit(lt.LifeData.from_intervals(data.lower[::-1] * 60, data.upper[::-1] * 60), "weibull").quantile(0.1)
    assert FANS.quantile(0.1) == FANS.quantile(0.1)
    assert np.array(ends(again)) / 60 == approx(ends(FANS.quantile(0.1)), rel=1e-6)


@pytest.mark.slow
def test_the_default_keeps_each_tail_where_wald_does_not():
    # The same seeded pivot serves every sample, so 400 runs cost little. Truth: B10 of Weibull(2, 1).
    rng, truth, too_high = np.random.default_rng(5), (-np.log(0.9)) ** 0.5, {"auto": 0, "wald": 0}
    for _ in range(400):
        fit = lt.fit(lt.LifeData.from_times(np.sort(rng.weibull(2, 20))[:5]).with_survivors(20), "weibull")
        for method in too_high:
            too_high[method] += fit.quantile(0.1, level=0.975, side="lower", method=method).lower > truth
    least, most = stats.binom.interval(0.99, 400, 0.025)
    assert least <= too_high["auto"] <= most < too_high["wald"]


@pytest.mark.parametrize(
    ("fit", "method"),
    [
        (TUBES, "profile"),
        (FANS, "adjusted"),
        (lt.fit(lt.LifeData.from_times([5, 8, 9, 14]), "weibull"), "calibrated"),
        (lt.fit(lt.example("fluid"), "exponential"), "exact"),
        (lt.fit(lt.example("tubes_staggered"), "exponential", schedule=DAY).under(lt.Cycle(4, 4)), "adjusted"),
        (lt.fit(lt.LifeData.from_times([5, 8, 9, 14], entry=[0, 2, 3, 0]), "weibull"), "adjusted"),
    ],
)
def test_auto_takes_the_first_method_that_applies(fit, method):
    found = fit.mean_life()
    assert (found.method, found.level, found.side) == (method, 0.95, "two-sided")
    assert found.lower < found.value < found.upper


def test_a_band_agrees_with_single_intervals():
    ages = np.linspace(0, 12000, 25)
    for method, tolerance in (("profile", 1e-6), ("calibrated", 0.012)):
        band = FANS.band(ages, method=method)
        assert ends(band[0]) == (1, 1)
        assert ends(band[11]) == approx(ends(FANS.reliability(ages[11], method=method)), abs=tolerance)


def test_condensed_rows_give_the_same_bounds():
    lives = np.random.default_rng(2).lognormal(4, 0.8, 20_000)
    fit = lt.fit(lt.LifeData.from_times(np.minimum(lives, 90), lives < 90), "weibull", schedule=DAY)
    whole = type(fit.evidence())(fit.peak).band(
        one_life.reliability(fit.model, np.array([50.0])), 0.95, "two-sided", "profile"
    )[0]
    assert fit.evidence().peak.likelihood.width < 3000
    assert ends(fit.reliability(50)) == approx(ends(whole), rel=1e-8)
    assert ends(fit.band(np.full(9, 50.0))[0]) == approx(ends(whole), rel=1e-5)


def test_an_end_that_does_not_exist_is_unbounded():
    assert lt.fit(FANS.data, "loglogistic").mean_life(method="profile").upper == np.inf  # a shape of 1 is plausible
    lomax = lt.fit(FANS.data, "lomax")  # so is the exponential limit
    assert lomax.interval("b").upper == lomax.mean_life().value == np.inf > lomax.mean_life().lower > 0
    assert lt.fit(FANS.data, "decaying_hazard").interval("b").lower == 0
    assert lt.fit(FANS.data, "polynomial_hazard").mean_life().upper < np.inf


@pytest.mark.parametrize(
    "ask",
    [
        lambda: FANS.quantile(10),
        lambda: FANS.reliability(-1),
        lambda: FANS.mean_life(level=95),
        lambda: FANS.mean_life(side="both"),
        lambda: FANS.mean_life(method="exact"),
        lambda: FANS.interval("rate"),
        lambda: FANS.under(DAY),
        lambda: TUBES.under(lt.Cycle(1, 2, 3)),
        lambda: lt.fit(FANS.data, "weibull", fixed={"shape": 1}).interval("shape"),
    ],
)
def test_bad_questions_get_our_own_error(ask):
    with pytest.raises(lt.LifeTestError):
        ask()


def test_each_end_of_a_band_has_its_own_correction():
    fit = lt.fit(FIRST_SIX, "weibull")
    ages = np.linspace(40, 450, 12)
    band = fit.band(ages, method="adjusted")
    for end in (0, 11):
        assert ends(band[end]) == approx(ends(fit.reliability(ages[end], method="adjusted")), rel=1e-4)
