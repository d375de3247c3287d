"""Failure modes and mixtures, against separate fits and direct integration."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import lifetest_core as lt

PUMPS, MODE = lt.example("pumps"), "failure mode"


def laws_of(params):
    names = [name.removeprefix("shape_") for name in params if name.startswith("shape_")]
    return {name: stats.weibull_min(params[f"shape_{name}"], scale=params[f"scale_{name}"]) for name in names}


def failing(laws, mode, start, end):
    others = [law for name, law in laws.items() if name != mode]
    return integrate.quad(lambda t: laws[mode].pdf(t) * math.prod(law.sf(t) for law in others), start, end)[0]


def test_with_exact_ages_the_modes_are_separate_fits():
    fit = lt.fit(PUMPS, "weibull", by=lt.Modes(MODE, laws={" SEAL": "lognormal"}))
    own = {
        mode: lt.fit(PUMPS.where({MODE: mode}), "lognormal" if mode == "seal" else "weibull")
        for mode in PUMPS.levels(MODE)
    }
    assert fit.loglik == approx(sum(alone.loglik for alone in own.values()))
    assert fit.reliability(2000).value == approx(math.prod(alone.reliability(2000).value for alone in own.values()))
    only_seal = fit.improved({"surge": math.inf, "bearing": math.inf}).quantile(0.1, method="profile")
    assert only_seal.lower == approx(own["seal"].quantile(0.1, method="profile").lower, rel=1e-5)


def test_blanks_and_intervals_against_direct_integration():
    modes = np.where(np.arange(len(PUMPS.lower)) % 5, PUMPS.factors[MODE], "")
    coarse = PUMPS.failed & (np.arange(len(modes)) % 2 == 0)
    lower = np.where(coarse, PUMPS.lower // 500 * 500, PUMPS.lower)
    data = lt.LifeData.from_intervals(
        lower, np.where(coarse, lower + 500, PUMPS.upper), PUMPS.counts, factors={MODE: modes}
    )
    fit = lt.fit(data, "weibull", by=lt.Modes(MODE))
    laws, loglik = laws_of(fit.params), 0.0
    for start, end, count, mode in zip(data.lower, data.upper, data.counts, modes, strict=True):
        surviving, causes = math.prod(law.sf(start) for law in laws.values()), [mode] if mode else list(laws)
        if start == end:
            loglik += math.log(surviving * sum(laws[c].pdf(start) / laws[c].sf(start) for c in causes))
        else:
            loglik += count * math.log(
                surviving if end == math.inf else sum(failing(laws, c, start, end) for c in causes)
            )
    assert fit.loglik == approx(loglik, abs=1e-5)


def test_shares_and_improvements(fitted):
    fit = fitted("pumps")
    laws = laws_of(fit.params)
    assert fit.mode_share("surge", 2000, method="wald").value == approx(failing(laws, "surge", 0, 2000))
    assert sum(fit.mode_share(mode, method="wald").value for mode in laws) == approx(1)
    better = fit.improved({"seal": 3, "surge": math.inf}).reliability(2500).value
    assert better == approx(laws["seal"].sf(2500 / 3) * laws["bearing"].sf(2500))
    with pytest.raises(lt.NoEstimateError, match="No mode is left"):
        fit.improved(dict.fromkeys(laws, math.inf))


def test_a_mode_with_one_failure_is_held_and_never_dropped():
    data = lt.LifeData.from_times([10, 20, 35, 40, 50], [1, 1, 1, 1, 0], factors={"mode": ["a", "A ", "b", "a", ""]})
    fit = lt.fit(data, "weibull", by=lt.Modes("mode", laws={"c": "weibull"}))
    assert (dict(fit.fixed), fit.params["scale_b"]) == ({"shape_b": 1}, approx(155))
    cautions = " ".join(caveat.text for caveat in fit.caveats)
    assert "Too few failures by b" in cautions
    assert "No failure by c" in cautions


@pytest.mark.parametrize("modes", [["a", "a", "a"], ["", "", ""]])
def test_one_mode_or_none_is_the_ordinary_fit(modes):
    data = lt.LifeData.from_times([10, 20, 35], factors={"mode": modes})
    assert lt.fit(data, "weibull", by=lt.Modes("mode")).params == lt.fit(data, "weibull").params


@pytest.mark.slow
def test_a_defective_share_against_scipy(fitted):
    fit = fitted("boards")
    data = fit.data

    def loglik(p, shape, scale):
        law = stats.weibull_min(shape, scale=scale)
        return data.counts @ np.log(np.where(data.failed, p * law.pdf(data.lower), 1 - p * law.cdf(data.lower)))

    best = optimize.minimize(lambda x: -loglik(*np.exp(x)), np.log([0.02, 1, 60]), method="Nelder-Mead", tol=1e-9)
    assert (*fit.params.values(), fit.loglik) == approx((*np.exp(best.x), -best.fun), rel=1e-5)
    assert (fit.quantile(0.1).value, fit.mean_life().value, fit.never_failing()) == (
        math.inf,
        math.inf,
        approx(1 - fit.params["share"]),
    )
    assert fit.tests["one_population"].pvalue == 1 / 200


def two_populations(seed, units=60):
    rng = np.random.default_rng(seed)
    return lt.LifeData.from_times(np.append(1000 * rng.weibull(4, units), 80 * rng.weibull(2, units // 3)))


@pytest.mark.slow
@pytest.mark.parametrize("law", ["weibull", "lognormal"])
def test_two_populations_are_found_in_order(law):
    fit = lt.fit(two_populations(1), law, by=lt.Mixture())
    assert fit.params["share"] == approx(0.25, abs=0.02)
    assert fit.mean_life().value == approx(fit.data.lower.mean(), rel=0.02)


def test_a_clump_of_three_failures_is_no_population():
    lives = np.append(100 * (-np.log((np.arange(30) + 0.5) / 30)) ** 0.5, [70.0, 70.001, 70.002])
    try:
        fit = lt.fit(lt.LifeData.from_times(lives), "weibull", by=lt.Mixture())
    except lt.NoEstimateError as error:
        assert "No sign of a second population" in str(error)  # noqa: PT017
    else:
        assert max(fit.params["shape_1"], fit.params["shape_2"]) < 150
        assert fit.tests["one_population"].pvalue > 0.2


def test_six_failures_that_do_not_lie_far_apart_are_too_few_for_two_populations():
    with pytest.raises(lt.NoEstimateError, match="Too few failures"):
        lt.fit(two_populations(1, 6), "weibull", by=lt.Mixture())
