"""The change between cycles, several cycles, and entry in mid-cycle. Reference values are from separate SciPy code."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize

import lifetest_core as lt
from lifetest_core.planning import cycle_map, lower_bound_map, overturning_cost, plan_cycles

DAY, EVEN, SEVERAL = lt.Cycle(16, 8), lt.Cycle(12, 12), lt.example("several_cycles")


def ends(estimate):
    return estimate.value, estimate.lower, estimate.upper


def test_the_change_for_the_tubes():
    fit = lt.fit_from_totals(lt.example("tubes"), DAY, (26778, 25304))
    change = fit.under(EVEN).life_ratio(fit, share=None)
    assert (1 - change.upper, 1 - change.lower) == approx((0.084, 0.126), abs=5e-4)
    assert ends(fit.under(DAY).life_ratio(fit)) == (1, 1, 1)


@pytest.mark.slow
@pytest.mark.parametrize("cycle", [EVEN, lt.Cycle(17, 3), lt.Cycle(5, 1)])
def test_the_bounds_on_a_change_are_its_extremes_over_the_region(cycle):
    """B10 lies close to a switch here, so the ratio has corners. The other route walks round the region's rim."""
    fit = lt.fit(lt.example("tubes"), "exponential", schedule=DAY)
    peak, ratios = fit.peak, []
    for angle in np.linspace(0, 2 * np.pi, 720):
        way = np.linalg.cholesky(peak.covariance) @ [np.cos(angle), np.sin(angle)]
        reach = optimize.brentq(
            lambda r, way=way: peak.loglik - peak.likelihood.at((peak.theta + r * way)[:, None])[0] - 1.920729, 1, 4
        )
        rates = dict(zip(fit.params, peak.space.values(list(peak.theta + reach * way)), strict=True))
        ratios.append(
            np.divide(*(lt.model("exponential", rates, schedule=c).quantile(0.1).value for c in (cycle, DAY)))
        )
    assert ends(fit.under(cycle).life_ratio(fit))[1:] == approx((min(ratios), max(ratios)), rel=3e-4)


def test_several_cycles(fitted):
    fit = fitted("several_cycles")
    shape, *costs = fit.params.values()
    assert (1 / shape, *(1 / x for x in costs), fit.loglik) == approx(
        (0.3559985, 6517.708, 29853.46, 8149.062, -1054.400791)
    )
    assert ends(fit.under(DAY).quantile(0.1, method="profile")) == approx((3785.483, 3197.824, 4362.513))
    assert ends(fit.break_even(method="profile")) == approx((1.023199, 0.7586599, 1.410692))
    assert [1 / x for x in ends(fit.interval("switch_damage", method="profile"))[1:]] == approx([9989.373, 6804.034])
    assert [fit.under(c).quantile(0.1).value for c in (lt.Cycle(24, 0), lt.Cycle(2, 0.5))] == approx(
        [2925.295, 2514.028]
    )
    assert fit.tests["no_switch_damage"].statistic == approx(2 * (1105.636529 - 1054.400791))
    assert (fit.tests["relation_fits"].statistic, fit.tests["relation_fits"].df) == (approx(0.48995, rel=1e-4), 2)


def on_cycles(cycles, scales):
    lives = np.outer(scales, (-np.log((np.arange(20) + 0.5) / 20)) ** 0.4).ravel()
    return lt.LifeData.from_times(lives, factors=dict(zip(("T1", "T2"), np.repeat(cycles, 20, axis=0).T, strict=True)))


def test_no_sign_of_damage_gives_a_one_sided_answer():
    fit = lt.fit(on_cycles([(24, 0), (12, 12), (1, 1)], [1000, 1500, 1600]), "weibull", by=lt.Cycles("T1", "T2"))
    pause = fit.break_even()
    assert (fit.params["switch_damage"], fit.tests["no_switch_damage"].pvalue, pause.value, pause.lower) == (0, 1, 0, 0)
    assert 0 < pause.upper < math.inf


def test_a_pause_that_saves_nothing_never_breaks_even():
    fit = lt.fit(on_cycles([(24, 0), (12, 12), (1, 1)], [2000, 1200, 900]), "weibull", by=lt.Cycles("T1", "T2"))
    assert fit.break_even().value == math.inf


@pytest.mark.parametrize("cycles", [[(16, 8), (12, 12), (4, 20)], [(2, 1), (8, 4), (16, 8)], [(16, 8)]])
def test_cycles_on_a_line_are_refused_with_one_that_would_do(cycles):
    with pytest.raises(lt.NoEstimateError, match=r"cannot tell switching from wear\. Testing T1 = "):
        lt.fit(on_cycles(cycles, [1000] * len(cycles)), "weibull", by=lt.Cycles("T1", "T2"))


def test_short_lives_are_fitted_as_whole_cycles():
    fit = lt.fit(on_cycles([(24, 0), (120, 120), (1, 1)], [1000, 1500, 900]), "weibull", by=lt.Cycles("T1", "T2"))
    assert set((fit.fitted_rows.upper - fit.fitted_rows.lower).round(6)) == {0, 240}
    assert "whole cycles" in next(caveat.text for caveat in fit.caveats if caveat.code == "whole_cycles")


def test_a_plan_of_the_same_cycles_expects_the_precision_that_was_seen(fitted):
    fit = fitted("several_cycles")
    outlook = plan_cycles(fit, fit.model.formula.clock.cycles, 30, SEVERAL.oldest)
    assert outlook.failures.sum() == approx(SEVERAL.n_failures, rel=0.05)
    assert [outlook.stderr[name] for name in fit.params] == approx(list(fit.stderr.values()), rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "link"), [("exponential", "switching"), ("weibull", "exposure"), ("weibull", "switching")]
)
def test_an_assumed_cost_leaves_the_tested_cycle_and_punishes_more_switching(law, link):
    fit, quick = lt.fit(lt.example("cycled_normal"), law, schedule=DAY, link=link), lt.Cycle(2, 0.5)
    assert fit.under(DAY, switch_cost=3).value_of_quantile(0.5) == approx(fit.value_of_quantile(0.5))
    with_cost, without = (fit.under(lt.Cycle(5, 0), switch_cost=cost).cumulative_hazard([50])[0] for cost in (4, 0))
    assert with_cost / without == approx(0.8 ** (fit.params["shape"] if link == "exposure" else 1))  # 16/(16 + 4)
    cost, sure = (overturning_cost(fit, DAY, quick, None, level=level) for level in (None, 0.95))
    assert fit.under(quick, switch_cost=cost).life_ratio(fit, None, method="wald").value == approx(1, abs=1e-5)
    assert 0 < sure < cost


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("tubes", "exponential"),
        ("tubes_staggered", "exponential"),
        ("cycled_normal", "normal"),
        ("several_cycles", "weibull"),
    ],
)
def test_the_map_of_lower_bounds_is_close_to_the_exact_ones(fitted, name, law):
    fit, grid = fitted(name, law=law, schedule=None if name == "several_cycles" else DAY), np.array([2.0, 16, 40])
    found = lower_bound_map(fit, "mean", 0, DAY, grid, grid)
    exact = [[fit.under(lt.Cycle(t1, t2)).mean_life(side="lower").lower for t1 in grid] for t2 in grid]
    assert found == approx(np.array(exact), rel=0.02)
    assert np.all(found < cycle_map(fit, "mean", 0, DAY, grid, grid))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "link"), [("exponential", "switching"), ("weibull", "exposure"), ("weibull", "switching")]
)
def test_entry_in_mid_cycle_against_direct_integration(law, link):
    rng = np.random.default_rng(4)
    lives, phase = 20 + 60 * rng.weibull(1.5, 30), rng.choice([0, 5, 16, 20.5], 30)
    data = lt.LifeData.from_times(np.minimum(lives, 100), lives < 100, factors={"phase": phase})
    fit = lt.fit(data, law, schedule=DAY, link=link, phase="phase")
    p, loglik = fit.params, 0.0
    for age, failed, start in zip(data.lower, data.failed, phase, strict=True):

        def rate(t, start=start):
            c = 1 + int((t + start) % 24 > 16)
            if link == "exposure" or law == "exponential":
                return p.get(f"rate_{c}") or 1 / p[f"scale_{c}"]
            return p[f"shape_{c}"] / t * (t / p[f"scale_{c}"]) ** p[f"shape_{c}"]

        switches = [t for k in range(6) for t in (24 * k - start, 24 * k + 16 - start) if 0 < t < age]
        used, shape = integrate.quad(rate, 0, age, points=switches, limit=200)[0], p.get("shape", 1)
        loglik += failed * math.log(shape * used ** (shape - 1) * rate(age)) - used**shape
    assert fit.loglik == approx(loglik)
    b10 = fit.under(EVEN).quantile(0.1)
    assert (b10.lower < b10.value < b10.upper, b10.method in ("adjusted", "calibrated")) == (True, True)
    assert 0 < lt.check_fit(fit).pvalue <= 1


def test_a_phase_outside_the_cycle_names_its_row():
    with pytest.raises(lt.DataError, match="Row 2"):
        lt.fit(lt.LifeData.from_times([5, 30], factors={"phase": [0, 24]}), "exponential", schedule=DAY, phase="phase")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_change_in_b10_over_many_switches_reaches_as_far_as_a_grid_does(seed):
    def b10(shape, first, second, t1, t2):
        """The age at which a cycle has used up the wear that B10 takes, by whole cycles and then the rest."""
        whole, rest = np.divmod((-np.log(0.9)) ** (1 / shape), t1 / first + t2 / second)
        return whole * (t1 + t2) + np.where(rest < t1 / first, rest * first, t1 + (rest - t1 / first) * second)

    truth = lt.model("weibull", {"shape": 2, "scale_1": 300, "scale_2": 150}, schedule=lt.Cycle(16, 8), link="exposure")
    lives = truth.model.age_at(truth.values, np.random.default_rng(seed).exponential(size=60))
    ages, failed = np.minimum(lives, 168), lives < 168
    fit = lt.fit(lt.LifeData.from_times(ages, failed), "weibull", schedule=lt.Cycle(16, 8), link="exposure")
    found = fit.under(lt.Cycle(4, 20)).life_ratio(fit, method="profile")

    shape, first, second = (
        x[..., None]
        for x in np.meshgrid(
            *(x * np.geomspace(1 / k, k, 60) for x, k in zip(fit.values, (1.7, 2.5, 2.5), strict=True))
        )
    )
    in_second = 8 * (ages // 24) + np.maximum(ages % 24 - 16, 0)
    wear, speed = (ages - in_second) / first + in_second / second, np.where(ages % 24 > 16, 1 / second, 1 / first)
    loglik = (failed * np.log(shape * speed * wear ** (shape - 1)) - wear**shape).sum(-1)
    ratios = (b10(shape, first, second, 4, 20) / b10(shape, first, second, 16, 8))[loglik > fit.loglik - 1.92073]
    assert (found.doubts, found.lower <= ratios.min(), ratios.max() <= found.upper) == ((), True, True)
    assert (found.lower, found.upper) == approx((ratios.min(), ratios.max()), rel=0.04)  # the grid's own step
