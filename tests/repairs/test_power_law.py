"""The curve and the process against hand sums, the handbook, and a likelihood written out again."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import lifetest_core as lt

# MIL-HDBK-189 (1981), appendix C.
HANDBOOK = (
    "hours 2.6 16.5 16.5 17 21.4 29.1 33.3 56.5 63.1 70.6 73 77.7 93.9 95.5 98.1 101.1 132 142.2 147.7 149 167.2 190.7 "
    "193 198.7 251.9 282.5 286.1"
).replace(" ", "\n")
FLEET = lt.read_repairs(lt.example_table("compressors"))


def ends(estimate):
    return estimate.value, estimate.lower, estimate.upper


@pytest.mark.parametrize(
    ("end", "shape", "mtbf", "statistics"),
    [
        (300, (0.7163393, 0.47207, 1.01073), (15.51096, 9.12181, 28.6619), (-2.318, 75.38328, 0.0910611)),
        ("last failure", (0.7415397, 0.46646, 1.01357), (14.28959, 9.11389, 27.0323), (-2.371014, 72.82146, 0.1016617)),
    ],
)
def test_the_handbooks_growth_test(end, shape, mtbf, statistics):
    fit = lt.fit_repairs(lt.read_repairs(HANDBOOK, watched_to=end))
    assert ends(fit.interval("shape")) == approx(shape, rel=2e-5)
    assert ends(fit.mtbf(fit.now)) == approx(mtbf, rel=1e-5)
    assert [fit.tests[x].statistic for x in ("laplace", "mil_hdbk_189", "power_law_fits")] == approx(
        statistics, rel=1e-6
    )


def test_the_handbooks_counts_by_period():
    fit = lt.fit_repairs(lt.read_repairs("from,to,repairs\n0,20,13\n20,40,16\n40,60,5\n60,80,8\n80,100,7"))
    assert (fit.params["shape"], fit.mtbf(100).value) == approx((0.7528509, 2.710784), rel=1e-6)
    assert fit.tests["power_law_fits"].statistic == approx(5.450432, rel=1e-6)


def by_the_definition(log, age, amounts):
    """The curve and its robust standard error, one age and one system at a time."""
    watches, events, height, errors = log.watches, log.events, 0.0, np.zeros(log.n_systems)
    for step in np.unique(events.age[events.age <= age]):
        watched = (watches.entry < step) & (step <= watches.end)
        own = np.bincount(events.watch, amounts * (events.age == step), log.n_systems)
        height += own[watched].mean()
        errors += watched * (own - own[watched].mean()) / watched.sum()
    return height, np.sqrt(errors @ errors)


@pytest.mark.parametrize("costs", [False, True])
def test_the_curve_and_its_bounds_follow_their_definition_with_late_entry(costs):
    log = lt.read_repairs(lt.example_table("compressors") + "L,3000,start,,\nL,5000,repair,seal,90\nL,9000,end,,")
    height, error = by_the_definition(log, 8000, log.events.cost if costs else log.events.count)
    factor = np.exp(stats.t.ppf(0.975, 24) * np.sqrt(25 / 24) * error / height)
    assert ends(lt.mean_cumulative(log, costs=costs).at(8000)) == approx((height, height / factor, height * factor))


def test_the_kinds_curves_add_up_and_the_curve_stops_with_the_log():
    whole = lt.mean_cumulative(FLEET)
    assert sum(lt.mean_cumulative(x).at(9000).value for x in FLEET.by_kind().values()) == approx(whole.at(9000).value)
    with pytest.raises(lt.NoEstimateError, match="No system was watched beyond"):
        whole.at(FLEET.oldest + 1)


def test_a_difference_of_groups_with_equal_ends_is_welchs_interval_on_the_counts():
    counts = {"a": [3, 1, 4, 2], "b": [0, 1, 0, 2, 1]}
    rows = [
        f"{g}{i},{g},{t},{'end' if t == 9 else 'repair'}"
        for g in counts
        for i, k in enumerate(counts[g])
        for t in [*range(1, k + 1), 9]
    ]
    log = lt.read_repairs("\n".join(["pump,site,days,event", *rows]))
    one, two = (lt.mean_cumulative(log.where({"site": group})) for group in counts)
    welch = stats.ttest_ind(*counts.values(), equal_var=False).confidence_interval()
    assert ends(one.difference(two, [9])[0]) == approx((1.7, *welch))


def loglik(shape, scale, spread, log=FLEET):
    """The negative binomial form, which the core does not use."""
    counts, expected = np.bincount(log.events.watch, minlength=log.n_systems), (log.watches.end / scale) ** shape
    rates = np.log(shape / scale * (log.events.age / scale) ** (shape - 1)).sum()
    of_counts = stats.nbinom.logpmf(counts, 1 / spread, 1 / (1 + spread * expected))
    return rates + (of_counts + special.gammaln(counts + 1) - counts * np.log(expected)).sum()


def highest(function, start):
    options = {"xatol": 1e-9, "fatol": 1e-11}
    return optimize.minimize(lambda x: -function(*np.exp(x)), np.log(start), method="Nelder-Mead", options=options)


def test_a_fleet_has_the_gamma_spread_and_its_profile_is_cut_for_its_size():
    fit, best = lt.fit_repairs(FLEET), highest(loglik, [1.5, 4000, 0.3])
    assert (*fit.params.values(), fit.loglik) == approx((*np.exp(best.x), -best.fun), rel=1e-5)
    bound = fit.mtbf(10_000).lower

    def at_the_bound(shape, spread):
        return loglik(shape, 10_000 * (shape * bound / 10_000) ** (1 / shape), spread)

    drop = 2 * (fit.loglik + highest(at_the_bound, [1.5, 0.3]).fun)
    assert drop == approx(24 * np.log1p(stats.t.ppf(0.975, 23) ** 2 / 23), rel=1e-4)


def test_the_forecast_follows_each_systems_own_record():
    fit = lt.fit_repairs(FLEET)
    (shape, scale, spread), end = fit.params.values(), FLEET.watches.end
    own = (1 + spread * np.bincount(FLEET.events.watch, minlength=24)) / (1 + spread * (end / scale) ** shape)
    each = (((end + 1000) / scale) ** shape - (end / scale) ** shape) * own
    assert fit.forecast(1000).value == approx(each.sum())
    assert fit.forecast(1000, new=3, retired=FLEET.names[:1]).value == approx(
        each[1:].sum() + 3 * (1000 / scale) ** shape
    )
    assert fit.forecast(1000).upper > stats.poisson.ppf(0.975, each.sum())
    assert fit.systems().index[0] == FLEET.names[np.argmax(own)]


def test_the_best_overhaul_has_the_least_cost_and_none_pays_under_growth():
    fit = lt.fit_repairs(FLEET)
    shape, scale, _ = fit.params.values()
    least = optimize.minimize_scalar(lambda t: (4 + (t / scale) ** shape) / t, bounds=(1e3, 1e5), method="bounded")
    assert fit.best_overhaul(4).value == approx(least.x, rel=1e-5)
    assert lt.fit_repairs(lt.read_repairs(HANDBOOK, watched_to=300)).best_overhaul(4).value == np.inf


def test_repairs_that_are_written_twice_are_bursts_and_do_not_narrow_the_bounds():
    header, *rows = lt.example_table("compressors").splitlines()
    doubled = lt.fit_repairs(
        lt.read_repairs("\n".join([header, *(x for x in rows for _ in range(1 + ("repair" in x)))]))
    )
    assert doubled.burstiness == approx(2, abs=0.05)
    assert {"power_law_fits", "systems_alike"}.isdisjoint(doubled.tests)
    once, twice = (fit.interval("shape") for fit in (lt.fit_repairs(FLEET), doubled))
    assert twice.upper / twice.lower > 0.9 * once.upper / once.lower


def test_a_requirement_judges_the_mtbf_now_and_says_how_long_to_run_on():
    fit = lt.fit_repairs(lt.read_repairs(HANDBOOK, watched_to=300))
    verdict = lt.Requirement(12, share=None, level=0.95).verdict(fit)
    assert (verdict.outcome, verdict.bound) == ("not shown", approx(15.51096 * 0.63615, rel=1e-5))  # Crow's table
    longer = lt.fit_repairs(lt.read_repairs(HANDBOOK, watched_to=300 + verdict.extension))
    assert longer.mtbf(longer.now, side="lower").lower == approx(12, rel=1e-3)
    with pytest.raises(lt.LifeTestError, match="no B-life"):
        _ = lt.Requirement(12).verdict(fit).outcome


def test_a_few_systems_in_bursts_can_still_show_a_trend():
    rows = [f"{pump},{age},repair" for pump in "ABC" for age in range(900, 1000, 10) for _ in range(2)]
    assert lt.fit_repairs(lt.read_repairs("\n".join(["pump,hours,event", *rows]), watched_to=1000)).trend == "worse"


def test_a_held_shape_that_the_data_reject_cannot_pass():
    verdict = lt.Requirement(1500, share=None).verdict(lt.fit_repairs(FLEET, shape=1))
    assert (verdict.is_reached, verdict.outcome) == (True, "not shown")
    assert "held_shape_rejected" in [caveat.code for caveat in verdict.obstacles]


def test_with_equal_ends_the_test_of_two_curves_and_the_plain_bounds_are_those_of_the_counts():
    counts = {"a": np.array([3, 1, 4, 2]), "b": np.array([0, 1, 0, 2, 1])}
    rows = [f"{g}{i},{g},{t},repair" for g in counts for i, k in enumerate(counts[g]) for t in range(1, k + 1)]
    rows += [f"{g}{i},{g},9,end" for g in counts for i in range(len(counts[g]))]
    log = lt.read_repairs("\n".join(["pump,site,days,event", *rows]))
    one, two = (lt.mean_cumulative(log.where({"site": group})) for group in counts)
    errors = [np.sqrt(x.var() / len(x)) for x in counts.values()]
    assert (one.stderr(9), one.same_as(two).statistic) == approx((errors[0], 1.7 / np.hypot(*errors)))
    assert one.at(9, method="normal").upper == approx(2.5 * np.exp(1.959964 * errors[0] / 2.5))
