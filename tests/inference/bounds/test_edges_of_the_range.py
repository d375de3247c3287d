"""Bounds, tests and forecasts where failures are few. The reference values were found by separate simulations."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.inference.bounds import evidence
from lifetest_core.inference.checks.naming import stands_out

times = lt.LifeData.from_times
FEW = times([120, 260, 340, 410, 520, 610, 700], [1] * 6 + [0], [1] * 6 + [1000])
LIMITED = lt.Mixture(limited=True)


def lots(failures, size=20):
    """Return lots that were stopped at 1,000, given the ages at failure in each."""
    rows = [(age, 1, 1, name) for name, ages in failures.items() for age in ages]
    rows += [(1000, 0, size - len(ages), name) for name, ages in failures.items()]
    ages, failed, counts, names = zip(*rows, strict=True)
    return lt.fit(times(ages, failed, counts, factors={"lot": names}), "weibull", by=lt.Groups("lot"))


def test_a_forecast_from_six_failures():
    found = lt.fit(FEW, "weibull").forecast(700)
    assert (found.value, found.lower, found.upper, found.doubts) == (approx(9.246197), 1, 37, ())


@pytest.mark.slow
def test_a_defective_share_that_has_not_levelled_off_allows_many_more_failures_and_a_finite_b10():
    fit = lt.fit(FEW, "weibull", by=LIMITED)
    found, b10 = fit.forecast(3500), fit.quantile(0.1, method="profile")
    assert (found.value, found.lower, found.upper) == (approx(0.610853, rel=1e-5), 0, 914)
    assert found.doubts == ("The test was too short to rule out many more failures.",)
    assert (b10.value, b10.lower) == (np.inf, approx(2033.5, abs=0.05))


def test_the_mean_life_of_a_defective_share_is_bounded_by_the_fits_in_which_all_can_fail():
    fit, whole = lt.fit(FEW, "weibull", by=LIMITED), lt.fit(FEW, "weibull")
    mean = fit.mean_life(method="profile")

    def loss(shape):
        scale = mean.lower / special.gamma(1 + 1 / shape)
        return -stats.weibull_min.logpdf(FEW.lower[:6], shape, 0, scale).sum() + 1000 * (700 / scale) ** shape

    best = -optimize.minimize_scalar(loss, bounds=(0.5, 6)).fun
    assert (mean.value, mean.upper, fit.loglik > whole.loglik) == (np.inf, np.inf, True)
    assert 2 * (fit.loglik - best) == approx(special.chdtri(1, 0.05), abs=1e-4)
    levelled_off = lt.fit(lt.example("boards"), "weibull", by=LIMITED).mean_life()
    assert (levelled_off.lower, levelled_off.doubts) == (np.inf, ())


@pytest.mark.parametrize("key", ["fluid", "capacitors"])
def test_failures_that_do_not_level_off_give_a_share_of_one(key):
    data, example = lt.example(key), EXAMPLES[key]
    parts, use = [example.by] if example.by else [], dict(example.use)
    fit, whole = lt.fit(data, "weibull", by=[LIMITED, *parts]), lt.fit(data, "weibull", by=example.by)
    assert fit.params == approx({"share": 1, **whole.params}, rel=1e-6)
    assert "estimate_on_edge" in [caveat.code for caveat in fit.caveats]
    assert fit.tests["one_population"].pvalue == 1
    least = fit.interval("share", method="profile").lower
    held = lt.fit(data, "weibull", by=fit.by, fixed={"share": least})
    assert 2 * (fit.loglik - held.loglik) == approx(special.chdtri(1, 0.05), abs=1e-3)
    mean, plain = ((x.at(use) if use else x).mean_life(method="profile") for x in (fit, whole))
    assert (mean.value, mean.lower, mean.upper) == approx((plain.value, plain.lower, np.inf), rel=1e-4)


def test_a_forecast_past_the_last_step_needs_a_profile_that_goes_on():
    data, by = lt.example("cable"), EXAMPLES["cable"].by
    with pytest.raises(lt.LifeTestError, match="before this forecast does"):
        lt.fit(data, "weibull", by=by).forecast(data.oldest)
    held = lt.fit(data, "weibull", by=replace(by, after_last="hold")).forecast(data.oldest)
    assert 0 < held.value <= held.upper <= data.n_units - data.n_failures


def test_every_lot_counts_and_the_p_value_is_simulated():
    fit = lots({"A": [300, 550, 800], "B": [420, 660, 910], **{name: [] for name in "CDEF"}})
    same = fit.tests["same_life"]
    assert (same.statistic, same.df) == (approx(13.89723), 5)
    assert special.chdtrc(5, same.statistic) == approx(0.01628, abs=1e-5)
    assert (same.pvalue, same.inflation) == (approx(0.010, abs=0.006), approx(1.20, abs=0.06))
    assert "rejects too often" in fit.tests["log_rank"].detail
    assert not stands_out(fit, "A", "B")
    assert not stands_out(fit, "F", "E")


def test_one_bad_lot_is_named_and_no_best_one():
    fit = lots({"bad": list(range(60, 960, 75)), "A": [400], "B": [700, 800], "C": []})
    assert (stands_out(fit, "bad", "B"), stands_out(fit, "C", "A")) == (True, False)


def test_the_levels_of_a_simulated_run_are_independent():
    fit = lots({"A": [300, 550, 800], "B": [420, 660, 910], "C": [100, 500, 900]})
    rows = fit.repetition().every_run(fit.values, 1024, 1).rows
    correlations = np.corrcoef([rows.at_level(code).n_failures for code in range(3)])
    assert np.abs(correlations[np.triu_indices(3, 1)]).max() < 0.1


@pytest.mark.parametrize("name", ["suppliers", "motorettes"])
def test_the_same_rows_give_the_same_bounds_in_any_order_and_whether_listed_or_counted(name):
    data, example = lt.example(name), EXAMPLES[name]
    listed = data.take(np.repeat(np.arange(len(data.counts)), data.counts.astype(int))[::-1])
    use = dict(example.use) or {"supplier": "A"}
    fits = [lt.fit(rows, example.law, by=example.by) for rows in (data, replace(listed, counts=np.ones(data.n_units)))]
    first, second = (fit.at(use).quantile(0.1) for fit in fits)
    assert first.method == "adjusted"
    assert (first.lower, first.upper) == approx((second.lower, second.upper), rel=1e-6)
    pvalues = [{claim: test.pvalue for claim, test in fit.tests.items()} for fit in fits]
    assert pvalues[0] == approx(pvalues[1], rel=1e-9)


def test_a_bound_far_beyond_the_estimate_ends_with_more_than():
    mean = lt.fit(lt.example("fans"), "weibull", schedule=lt.Cycle(1000, 6000)).mean_life(
        side="upper", method="profile"
    )
    assert mean.upper == np.inf
    assert "is more than" in mean.doubts[0]


def test_replacing_long_after_every_unit_has_failed_costs_the_same_as_running_to_failure():
    assert lt.model("weibull", {"shape": 12, "scale": 100}).replacement_costs(5, [300]) == approx([1])


def test_no_wear_while_off_is_an_estimate_even_where_the_likelihood_leaves_it_flatly():
    ages = [26540, 29183, 29586, 33349, 34203, 36456, 37550, 28746, 35765, 37484, 37550, 37550]
    cycles = {"T1": [4] * 7 + [16] * 4 + [4], "T2": [2] * 7 + [8] * 4 + [20]}
    data = times(ages, [1] * 6 + [0, 1, 1, 1, 0, 0], [1] * 10 + [4, 7], factors=cycles)
    fit = lt.fit(data, "weibull", by=lt.Cycles("T1", "T2"))
    assert (fit.params["wear_2"], fit.params["shape"], fit.loglik) == approx((0, 9.022, -92.5757), rel=1e-4)
    most = fit.interval("wear_2", method="profile").upper
    held = lt.fit(data, "weibull", by=fit.by, fixed={"wear_2": most})
    assert 2 * (fit.loglik - held.loglik) == approx(special.chdtri(1, 0.05), abs=1e-3)


def test_failures_that_stop_are_no_sign_of_one_population():
    data = times([*np.linspace(2, 48, 30), 1000], [1] * 30 + [0], [1] * 30 + [970])
    with pytest.raises(lt.NoEstimateError, match="fit a defective share"):
        lt.fit(data, "weibull", by=lt.Mixture())


def test_a_plan_keeps_the_shape_that_the_fit_held():
    fit = lt.fit(lt.example("fans"), "weibull", fixed={"shape": 1.5})
    plan = lt.planning.Forecast(fit, lt.planning.Plan(units=50, length=10000))
    assert plan.relative("b10") == approx(1 / (1.5 * np.sqrt(sum(plan.failures))), rel=1e-4)


THREE_CYCLES = times(
    [520, 880, 1150, 1400, 1500, 700, 1050, 1320, 1500, 1500],
    [1, 1, 1, 1, 0, 1, 1, 1, 0, 0],
    [1] * 8 + [2, 5],
    factors={"T1": [16] * 5 + [4] * 5, "T2": [8] * 5 + [2] * 4 + [20]},
)


def test_bounds_near_an_edge_are_calibrated_and_never_narrower_than_the_profile():
    life = lt.fit(THREE_CYCLES, "weibull", by=lt.Cycles("T1", "T2")).under(lt.Cycle(16, 8))
    plain, found = life.quantile(0.1, method="profile"), life.quantile(0.1)
    assert (plain.value, plain.lower, plain.upper) == approx((668.00, 330.104, 975.652), rel=1e-5)
    assert (found.method, found.lower, found.upper) == ("calibrated", approx(221, abs=22), approx(plain.upper))


@pytest.mark.slow
def test_a_large_test_near_an_edge_is_calibrated_on_a_parabola_as_it_would_be_unit_by_unit(monkeypatch):
    on, off = np.repeat([(16.0, 8.0), (4.0, 2.0), (4.0, 20.0)], 60, axis=0).T
    lives = (on + off) / (on / 1000 + 0.002) * np.random.default_rng(4).weibull(2, len(on))
    data = times(np.minimum(lives, 1100), lives < 1100, factors={"T1": on, "T2": off})

    def lower_bound(method):
        life = lt.fit(data, "weibull", by=lt.Cycles("T1", "T2")).under(lt.Cycle(4, 2))
        return life.mean_life(side="lower", level=0.975, method=method)

    on_a_parabola = lower_bound("auto")
    monkeypatch.setattr(evidence, "_MOST_WORK_NEAR_AN_EDGE", np.inf)
    assert (on_a_parabola.method, on_a_parabola.doubts) == ("calibrated", ())
    assert on_a_parabola.lower == approx(lower_bound("auto").lower, rel=0.015)
    assert on_a_parabola.lower <= lower_bound("profile").lower


@pytest.mark.parametrize("share", [0.1, None])
def test_a_ratio_whose_end_is_the_limit_of_the_model(share):
    fit = lt.fit(THREE_CYCLES, "weibull", by=lt.Cycles("T1", "T2"))
    ratio = fit.under(lt.Cycle(12, 12)).life_ratio(fit.under(lt.Cycle(16, 8)), share, method="profile")
    assert 1 < ratio.lower < ratio.upper == approx(4 / 3)
    assert "set by the model" in ratio.doubts[0]


@pytest.mark.parametrize(("failures", "method"), [(7, "calibrated"), (8, "adjusted"), (50, "profile")])
def test_the_default_calibrates_only_the_smallest_tests(failures, method):
    data = times([*np.linspace(10, 90, failures), 100], [1] * failures + [0], [1] * failures + [20])
    assert lt.fit(data, "weibull").quantile(0.1).method == method


def test_a_default_that_falls_back_on_plain_bounds_says_so():
    fit = lt.fit(times(100 + 50 * np.random.default_rng(2).weibull(2.5, 25)), "weibull3")
    assert "too hopeful" in fit.quantile(0.1, side="lower").doubts[0]
    assert not fit.quantile(0.1, side="lower", method="profile").doubts


def test_a_clear_population_of_few_failures_is_fitted_with_a_caveat():
    rng = np.random.default_rng(1)
    early, late = 5 * rng.weibull(5, 5), 1000 * rng.weibull(4, 40)
    fit = lt.fit(times([*early, *late]), "weibull", by=lt.Mixture())
    shape, _, scale = stats.weibull_min.fit(early, floc=0)
    assert [fit.params[name] for name in ("share", "shape_1", "scale_1")] == approx([5 / 45, shape, scale], rel=1e-3)
    assert [caveat.code for caveat in fit.model.caveats(fit.peak, fit.rows)] == ["few_failures_in_population"]


def test_reliability_far_past_the_data_is_zero():
    found = lt.fit(THREE_CYCLES, "weibull", by=lt.Cycles("T1", "T2")).under(lt.Cycle(16, 8)).reliability(1e9)
    assert (found.value, found.lower, found.upper, found.doubts) == (0, 0, 0, ())


@pytest.mark.parametrize("counts_only", [False, True])
def test_a_plan_on_modes_uses_the_mode_of_each_failure(counts_only):
    fit = lt.fit(lt.example("pumps"), "weibull", by=EXAMPLES["pumps"].by)
    plan = lt.planning.Plan(units=80, length=3000, counts_only=counts_only, inspections=400)
    # The same plan as the test itself, so it expects about the errors that were observed.
    expected = lt.planning.Forecast(fit, plan).stderr
    assert {name: expected[name] for name in fit.stderr} == approx(dict(fit.stderr), rel=0.04)


def sparse_lots():
    rng, failures = np.random.default_rng(3), dict(zip("ABCDEFGHIJ", [2, 1, 2, 3, 2, 0, 0, 0, 0, 1], strict=True))
    rows = [(round(1000 * rng.random() ** 0.5), 1, 1, lot) for lot, n in failures.items() for _ in range(n)]
    *columns, lots = zip(*rows, *((1000, 0, 20 - n, lot) for lot, n in failures.items()), strict=True)
    return lt.LifeData.from_times(*columns, factors={"lot": lots})


def test_the_test_of_shapes_keeps_its_runs_where_some_lots_have_no_fit():
    data = sparse_lots()
    backwards = data.take(np.arange(len(data.counts))[::-1])
    one, other = (lt.fit(rows, "weibull", by=lt.Groups("lot")).tests["same_shape"] for rows in (data, backwards))
    assert one.pvalue == other.pvalue
    assert int(one.detail.split()[0]) > 950


def test_a_p_value_from_few_failures_that_is_not_simulated_says_so():
    data = sparse_lots().where({"lot": list("ACDE")})
    cycled = lt.fit(data, "weibull", schedule=lt.Cycle(60, 40), link="exposure", by=lt.Groups("lot", ratio="common"))
    assert cycled.tests["same_shape"].is_rough
    assert lt.fit(data, "weibull", by=lt.Groups("lot")).term_tests().reason.str.contains("so few failures").any()


def test_a_life_that_overflows_is_in_doubt():
    life = lt.fit(lt.example("motorettes"), "weibull", by=EXAMPLES["motorettes"].by).at({"celsius": -265.15})
    assert all("too large for any number" in x.doubts[0] for x in (life.quantile(0.1), life.mean_life()))
