"""What a test cannot tell apart is refused in words, and what a reader must know comes with a code."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from combinations import CASES, HEAT, MODES, SUPPLIER, per_kt, simulated
from pytest import approx
from scipy import optimize, special, stats

import lifetest_core as lt

FILES = Path(__file__).parents[1] / "files" / "combined"
CYCLED = [lt.Cycles("T1", "T2"), replace(HEAT, off={"celsius": 25})]
STEPS = pd.DataFrame({"start": [0, 500], "end": [500, 9000], "celsius": [85, 125]})


def rows(name):
    return pd.read_csv(FILES / f"simulated_{name}.csv")


def motors(change=lambda table: table):
    table = simulated(CASES["modes, stress and groups"], 5).to_frame()
    return change(table.assign(line=np.where(np.arange(len(table)) % 2, "L1", "L2")))


def quiet(table, where):
    return table.assign(upper=table["upper"].mask(where, np.inf), mode=table["mode"].mask(where, ""))


def fit(table, by, law="weibull", **options):
    factors = [name for name in table if name in ("celsius", "supplier", "line", "mode", "T1", "T2")]
    return lt.fit(lt.read_table(table, factors=factors), law, by=by, **options)


def codes(answers):
    return {caveat.code: caveat for caveat in answers.caveats}


def one_failure_of_b(table):
    table = quiet(table, table["supplier"] == "B")
    return pd.concat([table, table.tail(1).assign(lower=3000.0, upper=3000.0, count=1, supplier="B", mode="x")])


@pytest.mark.parametrize(
    ("change", "by", "code", "words"),
    [
        (
            lambda t: t[(t.supplier == "A") == (t.celsius == 85)].query("celsius != 105"),
            [HEAT, SUPPLIER],
            "confounded",
            "changed together",
        ),
        (lambda t: t.assign(line=t.supplier + "1"), [SUPPLIER, lt.Groups("line")], "confounded", "changed together"),
        (
            lambda t: quiet(t, (t.supplier == "B") & (t.celsius < 125)),
            [HEAT, replace(SUPPLIER, ratio="separate")],
            "no_own_slope",
            "B has no slope of its own",
        ),
        (
            lambda t: t[(t.supplier == "A") | (t.line == "L1")],
            lt.Stress({"supplier": "factor", "line": "factor"}, interactions=[("supplier", "line")]),
            "empty_cell",
            "No unit had both supplier B and line L2",
        ),
        (lambda t: t[t.celsius == 125], [MODES, HEAT], "one_level", "enter an activation energy"),
        (one_failure_of_b, [HEAT, replace(SUPPLIER, shapes="separate")], "no_own_shape", "B has too few failures"),
        (lambda t: t, replace(HEAT, profiles=STEPS, spread=["celsius"]), "spread_follows_change", "stays fixed"),
        (lambda t: t, [lt.Mixture(), SUPPLIER], "unsupported", "Two hidden populations do not combine"),
        (lambda t: t, [lt.Mixture(), MODES], "unsupported", "do not combine"),
        (lambda t: t.assign(T1=1, T2=1), [CYCLED[0], HEAT], "needs_off_stress", "while they are off"),
        (lambda t: t, [HEAT, lt.Groups("celsius")], "bad_argument", "given twice"),
    ],
)
def test_what_cannot_be_told_apart_is_refused_in_words(change, by, code, words):
    with pytest.raises(lt.LifeTestError, match=words) as refusal:
        fit(motors(change), by)
    assert refusal.value.code == code


@pytest.mark.parametrize("kept", ["celsius == 85", "T1 == 0.5 and T2 == 0.5"])
def test_one_temperature_or_one_cycle_cannot_tell_switching_from_wear(kept):
    with pytest.raises(lt.NoEstimateError, match="cannot tell switching from wear"):
        fit(rows("cycles_stress").query(kept), CYCLED, fixed={"celsius": 0.5} if "celsius" in kept else {})


def test_a_mode_seen_only_at_the_highest_stress_leaves_only_lower_bounds_until_its_energy_is_entered():
    table = motors(lambda t: quiet(t, (t["mode"] == "y") & (t.celsius < 125)))
    open_ended = fit(table, [MODES, HEAT])
    assert codes(open_ended)["only_bounds"].text.startswith("By y: Only 125 °C had failures")
    alone = open_ended.at({"celsius": 50, "mode": "y"}).quantile(0.1)
    assert (alone.value, alone.upper) == (np.inf, np.inf)
    assert 3000 < alone.lower < np.inf
    assert fit(table, [MODES, HEAT], fixed={"celsius_y": 0.8}).is_reached


def test_a_mode_with_no_failure_in_a_group_adds_no_hazard_there():
    table = motors(lambda t: quiet(t[t.celsius == 125], (t["mode"] == "x") & (t.supplier == "B")))
    both = fit(table, [MODES, SUPPLIER])
    x_in_a = fit(quiet(table, table["mode"] == "y").query("supplier == 'A'"), None)
    y = fit(quiet(table, table["mode"] == "x"), SUPPLIER)
    assert both.loglik == approx(x_in_a.loglik + y.loglik)
    system, by_y = (found.at({"supplier": "B"}).value_of_quantile(0.1) for found in (both, y))
    assert system == approx(by_y)


@pytest.mark.slow
def test_the_lower_bound_in_use_allows_for_a_mode_that_was_seen_only_at_the_highest_stress():
    table = motors(lambda t: quiet(t, (t["mode"] == "y") & (t.celsius < 125)))
    found = fit(table, [MODES, HEAT])
    age, x = found.at({"celsius": 115}).quantile(0.1, method="profile").lower, per_kt(table.celsius) - per_kt(115)

    def loglik_given_b10(free):
        """B10 at 115 °C is held at `age`, by which each mode has met its share of the hazard."""
        total, share = 0.0, special.expit(free[0])
        for mode, part, (log_shape, energy) in zip("xy", (share, 1 - share), np.reshape(free[1:], (2, 2)), strict=True):
            met = -np.log(0.9) * part * (table.lower / age / np.exp(energy * x)) ** np.exp(log_shape)
            rate = np.exp(log_shape) * met / table.lower
            total += table["count"] @ (np.log(rate.where(table["mode"] == mode, 1.0)) - met)
        return total

    best = optimize.minimize(lambda free: -loglik_given_b10(free), [1, 0.4, 0.3, 0.9, 2])
    assert 2 * (found.loglik + best.fun) == approx(stats.chi2.ppf(0.95, 1), abs=1e-3)


def test_pooled_modes_are_a_caveat_only_when_life_is_carried_to_another_stress():
    table = rows("modes_stress")
    assert not {"pooled", "pooled_modes"} & set(codes(fit(table.query("celsius == 160"), None)))
    assert "celsius (100, 120, 140 and 160)" in codes(fit(table, None))["pooled"].text
    ignoring = fit(table, HEAT)
    assert {"pooled_modes", "relation_fails"} <= {x.code for x in ignoring.caveats if x.severity == "grave"}
    assert codes(ignoring)["pooled_modes"].text in ignoring._repr_html_()


def test_a_prediction_adds_the_caveats_of_its_use_to_those_of_its_fit():
    found = fit(rows("modes_stress"), [MODES, HEAT])
    in_use = found.at({"celsius": 50})
    assert set(codes(in_use)) - set(codes(found)) == {"extrapolation", "leading_mode_changes"}
    assert codes(in_use)["leading_mode_changes"].text == "Most failures at 160 °C were oxide, but bond sets B10 in use."
    assert "extrapolation" in codes(in_use.after(100))
    assert "extrapolation" not in codes(found.at({"celsius": 130}))
    assert in_use.caveats[-1].code == "modes_seen"
    assert lt.model("exponential", {"rate": 1}).caveats == ()


def test_few_failures_and_a_life_beyond_the_test_are_caveats():
    data = lt.LifeData.from_times([30, 50, 80, 100], [1, 1, 1, 0], [1, 1, 1, 500])
    assert {"few_failures", "beyond_the_ages"} <= set(codes(lt.fit(data, "weibull")))


def test_a_spread_that_makes_life_rise_with_stress_is_grave_and_has_no_highest_stress():
    found = CASES["a spread that follows stress"].fit(simulated(CASES["a spread that follows stress"], 1))
    lives = [found.at({"volts": volts}).value_of_quantile(0.1) for volts in (5, 8, 25)]
    assert lives[0] < lives[1]
    assert codes(found.at({"volts": 5}))["life_rises_with_stress"].severity == "grave"
    assert "life_rises_with_stress" not in codes(found.at({"volts": 25}))
    assert found.highest_stress("volts", lives[2], method="none").value == approx(25)
    with pytest.raises(lt.NoEstimateError, match="turns round"):
        found.highest_stress("volts", 1e5)


def test_a_log_names_its_gaps_its_wear_outside_the_test_and_the_constant_stress_that_does_as_much():
    found = fit(rows("modes_stress"), HEAT, fixed={"celsius": 0.6278790})
    week = rows("week_temperatures")
    caveats = codes(found.under(lt.History(week["hours"], {"celsius": week["celsius"]})))
    assert "constant 26.4 °C" in caveats["equivalent_stress"].text
    assert caveats["extrapolation"].text.startswith("100% of the wear")
    holed = week.drop(range(20, 40))
    assert (
        "from 19 to 40"
        in codes(found.under(lt.History(holed["hours"], {"celsius": holed["celsius"]})))["log_gaps"].text
    )
    with pytest.raises(lt.DataError, match="must rise"):
        lt.History([0, 2, 2], {"celsius": [20, 30, 40]})


@pytest.mark.slow
def test_a_mode_that_failed_once_under_two_stresses_leaves_no_bound_in_use_until_its_coefficients_are_fixed():
    table = motors().assign(volts=lambda t: np.where(t["line"] == "L1", 12, 24)).drop(columns="line")
    rare = table.index[(table.celsius == 125) & (table.volts == 12) & (table["mode"] == "x")][0]
    table.loc[rare, "mode"] = "crack"
    data = lt.read_table(table, factors=["celsius", "volts", "mode"])
    by, use = (
        [MODES, lt.Stress({"celsius": "arrhenius", "volts": "power"}, temperature="C")],
        {"celsius": 50, "volts": 6},
    )
    found = lt.fit(data, "weibull", by=by)
    assert codes(found)["undetermined"].text.startswith("By crack: The failures do not even show the direction")
    with pytest.raises(lt.NoEstimateError, match="By crack") as refusal:
        found.at(use).quantile(0.1)
    assert refusal.value.code == "undetermined"
    assert found.at({"celsius": 85, "volts": 12}).quantile(0.1, method="profile").lower > 0
    known = lt.fit(data, "weibull", by=by, fixed={"celsius_crack": 0.7, "volts_crack": -2})
    assert known.at(use).quantile(0.1, method="profile").lower > 0


def test_a_temperature_unit_that_contradicts_the_header_keeps_a_requirement_from_being_met():
    def in_use(unit):
        heat = lt.Stress({"celsius": "arrhenius"}, temperature=unit)
        return lt.fit(lt.example("motorettes"), "lognormal", by=heat).at({"celsius": 130})

    assert "other_temperature_unit" not in codes(in_use("C"))
    verdict = lt.Requirement(100).verdict(in_use("K"), method="wald")
    assert "other_temperature_unit" in [caveat.code for caveat in verdict.obstacles]
    leds = lt.read_wear(lt.example_table("leds"))
    wear = lt.fit_wear(leds, times=0.8, by=lt.Stress({"celsius": "arrhenius"}, temperature="F"))
    assert "other_temperature_unit" in codes(wear)


def test_the_leading_mode_is_compared_with_the_groups_own_failures():
    motors = lt.Study.from_table(FILES.parent / "simulated_fan_motors_q3.xlsx").exclude("FM-1004", reason="dropped")
    heat = lt.Stress({"Chamber Temp (°C)": "arrhenius"}, temperature="C")
    combined = lt.fit(motors.data, "weibull", by=[lt.Groups("Supplier"), heat, lt.Modes("Failure Mode")])
    for supplier in ("Acme", "Borealis"):
        life = combined.at({"Chamber Temp (°C)": 40, "supplier": supplier})
        assert f"Supplier {supplier} were" in codes(life)["leading_mode_changes"].text


def test_a_defective_share_by_groups_is_fitted_to_inspections_alone():
    edges = np.array([0, 10, 20, 40, 80, np.inf])
    counts = np.array([[8, 10, 5, 1, 76], [3, 6, 9, 4, 78]])
    lots = {"lot": list("AAAAABBBBB")}
    data = lt.LifeData.from_intervals(
        np.tile(edges[:-1], 2), np.tile(edges[1:], 2), counts=counts.ravel(), factors=lots
    )

    def negative(x):
        shape, *scales = np.exp(x[1:])
        failed = special.expit(x[0]) * np.array([stats.weibull_min.cdf(edges[:-1], shape, scale=s) for s in scales])
        return -np.sum(counts * np.log(np.diff(failed, append=1)))

    best = optimize.minimize(negative, [-1, 0.3, 3, 3], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    found = lt.fit(data, "weibull", by=[lt.Mixture(limited=True), lt.Groups("lot")])
    assert (found.loglik, found.params["share"]) == approx((-best.fun, special.expit(best.x[0])), rel=1e-6)
