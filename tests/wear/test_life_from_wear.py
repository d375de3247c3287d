"""Lives from wear against reference values, a likelihood written out again, and exact tolerance bounds."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.wear.bounds import Adjusted

EDGE = lt.read_wear("unit,0,1,2,3\na,1.2,2.7,5.3,6.9\nb,0.8,3.6,5.5,8.3\nc,1.1,2.4,4.5,5.6\nd,0.9,3.3,4.8,")
TABLE = pd.read_csv(io.StringIO(lt.example_table("leds"))).rename(columns={"light (lm)": "light"})
LEDS, HEAT = lt.read_wear(TABLE), lt.Stress({"celsius": "arrhenius"}, temperature="C")


def ends(estimate):
    return estimate.value, estimate.lower, estimate.upper


def codes(life):
    return [caveat.code for caveat in life.caveats]


def speed(energy, celsius):
    return np.exp(-energy / 8.617333262e-5 * (1 / (celsius + 273.15) - 1 / 358.15))


def test_four_units_with_their_covariance_on_its_edge():  # as R's lme gives it, with ML
    fit = lt.fit_wear(EDGE, threshold=20)
    assert list(fit.params.values()) == approx([1.01622, 1.98191, 0.06397, 0.30844, -1, 0.251616], rel=1e-4)
    assert (fit.loglik, fit.quantile(0.5).value, 1 - fit.reliability(8).value) == approx(
        (-5.928726, 9.57851, 0.096526), rel=1e-5
    )
    assert ends(fit.quantile(0.1)) == approx((8.02027, 4.9641, 9.4647), rel=1e-3)
    assert lt.fit(fit.each_unit(), "lognormal").quantile(0.1, method="none").value == approx(7.95735, rel=1e-5)
    assert "estimate_on_edge" in codes(fit)


def dense_loglik(values, scale, clock):
    """Each unit's readings as one multivariate normal."""
    start, slope, start_spread, slope_spread, correlation, sigma, energy = values
    total, cross = 0.0, correlation * start_spread * slope_spread
    for _, unit in TABLE[TABLE["hours"] > 0].groupby("module"):
        design = np.column_stack([np.ones(len(unit)), clock(unit["hours"] * speed(energy, unit["celsius"]))])
        covariance = design @ [[start_spread**2, cross], [cross, slope_spread**2]] @ design.T + sigma**2 * np.eye(
            len(unit)
        )
        total += stats.multivariate_normal(design @ [start, slope], covariance).logpdf(scale(unit["light"]))
    return total


@pytest.mark.parametrize(
    ("path", "scale", "clock", "log_slope"),
    [
        ("sqrt", np.asarray, np.sqrt, lambda y: 0 * y),
        ("power", np.log, np.log, lambda y: -np.log(y)),
        ("reciprocal", np.reciprocal, np.asarray, lambda y: -2 * np.log(y)),
    ],
)
def test_the_fit_is_the_top_of_the_likelihood_written_out(path, scale, clock, log_slope):
    fit = lt.fit_wear(LEDS, path, threshold=800, by=HEAT, ages=(1, np.inf))
    best = np.array(list(fit.params.values()))
    top = dense_loglik(best, scale, clock)
    assert fit.loglik == approx(top + log_slope(TABLE["light"][TABLE["hours"] > 0]).sum())
    for nudged in (best * (1 + way * 1e-3 * np.eye(7)[i]) for i in (0, 1, 2, 3, 5, 6) for way in (-1, 1)):
        assert dense_loglik(nudged, scale, clock) < top


@pytest.mark.parametrize(
    ("limit", "of_start"), [({"threshold": 800}, lambda a: 800), ({"times": 0.8}, lambda a: 0.8 * a)]
)
def test_b10_in_use_is_that_of_simulated_lines_and_its_bound_is_that_of_the_reliability(limit, of_start):
    fit = lt.fit_wear(LEDS, "sqrt", by=HEAT, **limit)
    start, slope, start_spread, slope_spread, correlation, _, energy = fit.params.values()
    one, two = stats.qmc.MultivariateNormalQMC([0, 0], [[1, correlation], [correlation, 1]], seed=0).random(2**16).T
    starts, slopes = start + start_spread * one, slope + slope_spread * two
    life = fit.at({"celsius": 55})
    b10 = life.quantile(0.1)
    assert b10.value == approx(
        np.quantile(((of_start(starts) - starts) / slopes) ** 2, 0.1) / speed(energy, 55), rel=1e-3
    )
    assert (life.reliability(b10.lower).lower, life.reliability(b10.upper).upper) == approx((0.9, 0.9))


def test_with_no_reading_error_the_bound_is_the_normal_tolerance_bound():
    starts, slopes = np.array([1.0, 1.4, 0.7, 1.1, 0.9]), np.array([0.5, 0.62, 0.55, 0.41, 0.48])
    text = "\n".join(
        ["unit,0,10", *(f"u{i},{a},{a + 10 * b}" for i, (a, b) in enumerate(zip(starts, slopes, strict=True)))]
    )
    fit = lt.fit_wear(lt.read_wear(text), threshold=20)
    then = starts + slopes * fit.quantile(0.1, side="lower").lower
    assert then.mean() + 3.407 * then.std(ddof=1) == approx(20, abs=2e-3)  # the tables' factor for 5, 90% and 95%
    assert "no_reading_error" in codes(fit)


def specimens(censored_above=np.inf):
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        [(c, w) for c in (60, 70, 85) for w in (0, 2, 6, 12) for _ in range(4)], columns=["celsius", "weeks"]
    )
    table["newtons"] = (90 - 9 * np.sqrt(table["weeks"] * speed(0.8, table["celsius"])) + rng.normal(0, 3, 48)).round(1)
    table["censoring"] = np.where(table["newtons"] > censored_above, "right", "exact")
    return table.assign(newtons=table["newtons"].clip(upper=censored_above))


def test_plain_destructive_readings_have_the_regressions_own_tolerance_bound():
    table = specimens().query("celsius == 85")
    age = lt.fit_wear(lt.read_wear(table), "sqrt", threshold=50).quantile(0.1, side="lower").lower
    clock = np.sqrt(table["weeks"])
    line = np.polyfit(clock, table["newtons"], 1)
    spread = np.sqrt(np.sum((table["newtons"] - np.polyval(line, clock)) ** 2) / 14)
    error = np.sqrt(1 / 16 + (np.sqrt(age) - clock.mean()) ** 2 / (16 * clock.var(ddof=0)))
    assert np.polyval(line, np.sqrt(age)) - spread * error * stats.nct.ppf(0.95, 14, 1.2815516 / error) == approx(50)


def test_censored_destructive_readings_under_stress_and_their_copies_at_age_0():
    table = specimens(censored_above=91).query("weeks > 0 or celsius == 60")

    def falling(values):
        start, slope, sigma, energy = values
        law = stats.norm(start + slope * np.sqrt(table["weeks"] * speed(energy, table["celsius"])), sigma)
        return -np.where(table["censoring"] == "right", law.logsf(table["newtons"]), law.logpdf(table["newtons"])).sum()

    best = optimize.minimize(falling, [90, -9, 3, 0.8], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    copied = pd.concat([table, *(table.query("weeks == 0").assign(celsius=c) for c in (70, 85))])
    fit = lt.fit_wear(lt.read_wear(copied), "sqrt", threshold=50, by=HEAT)
    assert (fit.loglik, fit.params["celsius"]) == approx((-best.fun, best.x[3]), rel=1e-5)
    b10 = fit.at({"celsius": 40}).quantile(0.1)
    assert (b10.method, b10.lower < b10.value < b10.upper) == ("adjusted", True)


def test_the_true_path_ranks_first_and_a_wrong_one_cannot_pass():
    fit = lt.fit_wear(LEDS, None, times=0.8, by=HEAT)
    assert fit.path == "sqrt"
    assert lt.Requirement(10_000).verdict(fit.at({"celsius": 70})).outcome == "met"
    verdict = lt.Requirement(100).verdict(fit.on_path("linear").at({"celsius": 70}))
    assert (verdict.is_reached, verdict.outcome, verdict.obstacles[0].code) == (True, "not shown", "path_bends")


def test_where_paths_that_fit_alike_disagree_it_is_not_met():
    fit = lt.fit_wear(LEDS, "exponential_sqrt", times=0.5, by=HEAT).at({"celsius": 70})
    own, rival = (life.quantile(0.1, side="lower").lower for life in (fit, fit.on_path("sqrt")))
    verdict = lt.Requirement((own + rival) / 2).verdict(fit)
    assert (verdict.is_reached, verdict.outcome, verdict.obstacles[0].code) == (True, "not shown", "paths_disagree")


def test_a_limit_on_the_wrong_side_and_readings_that_do_not_wear_are_said():
    wrong = lt.fit_wear(EDGE, threshold=0.2)
    assert (wrong.quantile(0.1).value, codes(wrong)[0]) == (0, "starts_beyond")
    assert lt.Requirement(1).verdict(wrong).outcome == "not shown"
    away = lt.fit_wear(EDGE, threshold=0.2, direction="falling")
    assert (away.quantile(0.1).value, codes(away)[0]) == (np.inf, "no_wear")
    assert lt.Requirement(1).verdict(away).outcome == "not shown"
    flat = lt.fit_wear(
        lt.read_wear("unit,0,1,2,3\na,5,5.1,4.9,5\nb,5.2,5.1,5.2,5.2\nc,4.8,4.9,4.9,4.8\nd,5.1,5,5,5.1"), threshold=6
    )
    assert "no_wear" in codes(flat)
    assert 3 < flat.quantile(0.1).lower < 100


def test_groups_get_a_fit_each():
    lots = lt.read_wear(TABLE.assign(lot=np.where(TABLE.index // 7 % 2, "odd", "even")))
    both = lt.fit_wear(lots, "sqrt", threshold=800, by=[HEAT, lt.Groups("lot")])
    alone = lt.fit_wear(lots.where({"lot": "odd"}), "sqrt", threshold=800, by=HEAT)
    assert ends(both.at({"celsius": 70, "lot": "odd"}).quantile(0.1)) == approx(
        ends(alone.at({"celsius": 70}).quantile(0.1))
    )
    assert both.params["celsius_odd"] == approx(alone.params["celsius"])


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        ("hours,drift\n0,1\n5,2\n9,3.5", {"threshold": 9}, "needs 3 units"),
        ("unit,0,1,2\na,0,1,2\nb,0,2,3\nc,0,1,3", {"times": 2}, "starts at 0"),
        ("unit,0,1,2\na,-1,1,2\nb,0,2,3\nc,1,1,3", {"threshold": 9, "path": "exponential"}, "one sign"),
        ("unit,0,1,2\na,1,2,3\nb,2,2,3\nc,1,1,3", {"times": 2, "path": "log"}, "no first reading"),
        ("unit,0,1,2\na,1,2,3\nb,2,2,3\nc,1,1,3", {}, "When has a unit failed"),
    ],
)
def test_what_has_no_answer_says_why(text, options, reason):
    with pytest.raises(lt.LifeTestError, match=reason):
        lt.fit_wear(lt.read_wear(text), **options)


def test_adjusted_bounds_come_close_to_the_exact_ones_where_both_exist():
    life = lt.fit_wear(lt.read_wear(specimens().query("celsius == 85")), "sqrt", threshold=50).at({})
    adjusted, exact = Adjusted(life.crossing, life.model), life.quantile(0.1)
    found = [adjusted.age(stats.norm.ppf(0.1), 0.025, way)[0] for way in (-1, 1)]
    assert found == approx([exact.lower, exact.upper], rel=0.01)


def test_a_share_of_a_start_that_was_left_out_cannot_pass():
    fit = lt.fit_wear(LEDS, "sqrt", times=0.8, by=HEAT, ages=(1, np.inf))
    assert "start_not_read" in [x.code for x in lt.Requirement(100).verdict(fit.at({"celsius": 70})).obstacles]


def test_a_lot_that_does_not_wear_keeps_the_others_direction_and_its_units_survive():
    rows = [f"a{i},A,{1 + i / 50},{2 + i / 9},{3.1 + i / 4}" for i in range(4)]
    rows += [f"b{i},B,{1 + i / 50},{0.9 + i / 40},{0.8 + i / 45}" for i in range(4)]
    fit = lt.fit_wear(lt.read_wear("\n".join(["unit,lot,0,1,2", *rows])), threshold=5, by=lt.Groups("lot"))
    assert (fit.at({"lot": "B"}).direction, codes(fit.at({"lot": "B"}))[0]) == ("rising", "no_wear")
    assert (fit.each_unit().n_units, fit.each_unit().n_failures) == (8, 4)


def test_a_slip_in_one_reading_is_named_and_cannot_pass():
    slipped = TABLE.assign(light=TABLE["light"].mask(TABLE.index == 13, 0))
    caveat = lt.fit_wear(lt.read_wear(slipped), "sqrt", threshold=800, by=HEAT).caveats[0]
    assert (caveat.severity, "The reading 0 of L02 (row 15)" in caveat.text) == ("grave", True)
