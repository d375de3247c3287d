"""Bounds, tests and forecasts where failures are few. The reference values were found by separate simulations."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import special

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.inference.naming import stands_out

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


def test_a_defective_share_that_has_not_levelled_off_allows_many_more_failures_and_a_finite_b10():
    fit = lt.fit(FEW, "weibull", by=LIMITED)
    found, b10 = fit.forecast(3500), fit.quantile(0.1, method="profile")
    assert (found.value, found.lower, found.upper) == (approx(0.610853, rel=1e-5), 0, 914)
    assert found.doubts == ("The test was too short to rule out many more failures.",)
    assert (b10.value, b10.lower) == (np.inf, approx(2033.5, abs=0.05))
    assert "too short" in fit.mean_life().doubts[0]
    assert not lt.fit(lt.example("boards"), "weibull", by=LIMITED).mean_life().doubts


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
    assert fits[0].tests["same_life"].pvalue == fits[1].tests["same_life"].pvalue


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
