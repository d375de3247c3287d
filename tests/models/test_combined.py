"""Models made of several parts. The tables are simulated, and the reference values were found in SciPy and in R."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from combinations import CASES, HEAT, MODES, SUPPLIER, loglik, per_kt, simulated
from pytest import approx
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.inference.checks.residuals import residuals

FILES = Path(__file__).parents[1] / "files"
CYCLED = [lt.Cycles("T1", "T2"), replace(HEAT, off={"celsius": 25})]


def table(name):
    return lt.read_table(FILES / "combined" / f"simulated_{name}.csv")


def ramp_test(rates=(0.01, 0.1, 1.0)):
    rows = pd.read_csv(FILES / "combined" / "simulated_ramp.csv").rename(columns={"kv_per_minute": "profile"})
    profiles = pd.DataFrame({"profile": rates, "start": 0, "end": 100 / np.array(rates), "kv": 0, "kv_end": 100})
    return lt.read_table(rows[rows["profile"].isin(rates)]), lt.Stress({"kv": "power"}, profiles=profiles)


def assert_matches(fit, life, loglik, b10, **params):
    found = life.quantile(0.1, method="profile")
    assert (fit.loglik, found.value) == approx((loglik, b10[0]), rel=1e-6)
    assert (found.lower, found.upper) == approx(b10[1:], rel=1e-4)
    assert {name: fit.params[name] for name in params} == approx(params, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "height", "b10", "energies"),
    [
        ("modes_stress", -852.928622, (7137.113, 3049.98, 15295), (0.3428189, 0.9751625)),
        ("modes_stress_masked", -841.954404, (6820.091, 2832.31, 14865.6), (0.3279080, 0.9780835)),
    ],
)
def test_modes_under_stress(name, height, b10, energies):
    fit = lt.fit(table(name), "weibull", by=[HEAT, MODES])
    assert_matches(fit, fit.at({"celsius": 50}), height, b10, celsius_bond=energies[0], celsius_oxide=energies[1])


def test_each_modes_share_in_use_stands_beside_its_share_in_the_test():
    fit = lt.fit(table("modes_stress"), "weibull", by=[MODES, HEAT])
    shares = fit.at({"celsius": 50}).mode_shares()
    assert shares["failures"].to_dict() == {"bond": 54, "oxide": 51}
    assert shares.loc["bond", ["in_test", "in_use"]].tolist() == approx([54 / 105, 0.99999], abs=1e-5)
    assert fit.at({"celsius": 160}).mode_share("oxide", method="none").value == approx(0.90, abs=0.005)
    bond, oxide = (fit.at({"celsius": 139.5, "mode": mode}).value_of_quantile(0.1) for mode in ("bond", "oxide"))
    assert bond == approx(oxide, rel=3e-3)
    met = residuals(fit)
    assert met.counts @ met.lower == approx(105)


@pytest.mark.parametrize(
    ("ratio", "height", "b10", "params"),
    [
        ("common", -597.761027, (37.49864, 23.6025, 46.2047), {"ratio_B": 1.317920}),
        (None, -597.729832, (37.53684, 23.6536, 46.7366), {"scale_1_A": np.exp(5.225725)}),
    ],
)
def test_groups_under_a_schedule(ratio, height, b10, params):
    by = lt.Groups("supplier", ratio=ratio)
    fit = lt.fit(table("tubes_two_suppliers"), "weibull", schedule=lt.Cycle(16, 8), link="exposure", by=by)
    assert_matches(fit, fit.under(lt.Cycle(12, 12), at={"supplier": "B"}), height, b10, **params)
    assert fit.term_tests().set_index("term").loc["supplier × condition", "statistic"] == approx(0.06239, abs=1e-5)


@pytest.mark.parametrize(
    ("fixed", "height", "b10", "energy"),
    [
        ({}, -794.651023, (44879.92, 29629.3, 66817.8), 0.5190341),
        ({"swing_power": 0}, -805.372324, (23495.24, 18138.4, 29225.7), 0.5991185),
    ],
)
def test_cycles_under_stress(fixed, height, b10, energy):
    fit = lt.fit(table("cycles_stress"), "weibull", by=CYCLED, fixed=fixed)
    assert_matches(fit, fit.under(lt.Cycle(8, 16), at={"celsius": 55}), height, b10, celsius=energy)


def test_the_break_even_pause_depends_on_the_stress():
    fit = lt.fit(table("cycles_stress"), "weibull", by=CYCLED)
    for celsius in (55, 100):
        on, off = (np.exp(7.384030 - 0.5190341 * per_kt(x)) for x in (celsius, 25))
        damage = np.exp(-16.17898 + 1.889585 * np.log(celsius - 25))
        assert fit.break_even(at={"celsius": celsius}, method="none").value == approx(damage / (on - off), rel=1e-4)


def test_a_defective_share_under_stress():
    fit = lt.fit(table("defectives_stress"), "weibull", by=[lt.Mixture(limited=True), HEAT])
    life = fit.at({"celsius": 55})
    assert_matches(fit, life, -603.353354, (1008.762, 514.932, 2161.69), share=0.2507423, celsius=0.4999956)
    assert fit.highest_stress("celsius", 1008.762, method="none").value == approx(55, abs=1e-3)
    assert (life.value_of_quantile(0.3), life.never_failing()) == (np.inf, approx(1 - 0.2507423))


def test_ramps():
    data, ramps = ramp_test()
    fit = lt.fit(data, "weibull", by=ramps)
    assert_matches(fit, fit.at({"kv": 10}), -203.217172, (8777.182, 3170.46, 26923.4), kv=-9.292204)
    with pytest.raises(lt.NoEstimateError, match="One ramp cannot tell the stress exponent from the shape"):
        lt.fit(ramp_test((0.1,))[0], "weibull", by=ramp_test((0.1,))[1])


def test_a_ramp_of_temperature_wears_as_its_closed_form_says():
    fit = lt.fit(table("modes_stress"), "weibull", by=HEAT, fixed={"celsius": 0.8})
    ramp = fit.under(lt.History([0, 900], {"celsius": [60, 150]}))
    assert ramp.cumulative_hazard([900]) == approx(fit.at({"celsius": 150}).cumulative_hazard([177.0374503]), rel=1e-8)


def test_a_log_of_use_wears_by_each_reading_and_never_by_their_mean():
    """The values of this Arrhenius-lognormal fit are held at Meeker and Escobar's for their Device A."""
    week, fixed = pd.read_csv(FILES / "combined" / "simulated_week_temperatures.csv"), {"celsius": 0.6278790}
    fit = lt.fit(table("modes_stress"), "lognormal", by=HEAT, fixed=fixed)
    for between, b10 in (("ramp", 14797.36), ("step", 14342.29)):
        life = fit.under(lt.History(week["hours"], {"celsius": week["celsius"]}, between=between))
        assert life.model.age_at([0.9778233, -13.46865, 0.6278790], -np.log([0.9]))[0] == approx(b10, rel=1e-5)
    steps = fit.under(lt.Cycle(8, 16), at=[{"celsius": 120}, {"celsius": 60}]).mean_life()
    logged = fit.under(lt.History([0, 8, 24], {"celsius": [120, 60, 120]}, between="step")).mean_life()
    assert (logged.value, logged.lower, logged.upper) == approx((steps.value, steps.lower, steps.upper), rel=1e-4)


def test_the_motors_by_mode_temperature_and_supplier():
    study = lt.Study.from_table(FILES / "simulated_fan_motors_q3.xlsx").exclude("FM-1004", reason="dropped")
    heat = lt.Stress({"Chamber Temp (°C)": "arrhenius"}, temperature="C")
    parts = [lt.Groups("Supplier"), lt.Modes("Failure Mode"), heat]
    study = lt.Study.from_json(replace(study, by=parts).to_json())
    fit = study.fit()
    lives = [fit.at({"Chamber Temp (°C)": 40, "Supplier": x}).value_of_quantile(0.1) for x in ("Acme", "Borealis")]
    assert (fit.loglik, *lives) == approx((-386.4093, 5789.709, 9855.613), rel=1e-6)
    assert study.by == parts == lt.fit(study.data, "weibull", by=parts[::-1]).by


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_each_combination_is_at_the_maximum_of_its_likelihood_with_every_kind_of_row(name):
    case = CASES[name]
    data = simulated(case, 1, 120, awkward=True)
    fit = case.fit(data)
    assert data.has_intervals
    assert data.entry.any()
    assert data.counts.max() > 1
    assert loglik(case, fit.params, data) == approx(fit.loglik, abs=1e-4)
    for parameter, value in fit.params.items():  # the hand-written likelihood has no slope there
        step = 1e-3 * fit.stderr[parameter]
        rise = np.diff([loglik(case, {**fit.params, parameter: value + x}, data) for x in (-step, step)])[0]
        assert abs(rise) < 1e-5, parameter


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_each_combination_has_what_a_plain_fit_has(name):
    case = CASES[name]
    data = simulated(case, 2)
    fit = case.fit(data)
    life = fit.at(case.use) if case.use else fit
    b10, unit = life.quantile(0.1, level=0.999), {**case.use, "profile": None}
    if "ramps" not in name:  # the truth is known at constant conditions
        truth = optimize.brentq(lambda t: sum(case.hazards(case.truth, unit, t).values()) + np.log(0.9), 1, 1e7)
        assert b10.lower < truth < b10.upper
    band = life.band([b10.lower, b10.upper], level=0.999, method="profile")
    assert (band[0].lower, band[1].upper) == approx((0.9, 0.9), abs=0.02)
    running, forecast = data.counts[~data.failed].sum(), fit.forecast(500)
    assert 0 <= forecast.lower <= forecast.value <= max(forecast.upper, 1) <= running
    assert np.nanmax(fit.surface(*fit.free[:2], points=9).drop) > 3
    assert residuals(fit).counts @ residuals(fit).lower == approx(data.n_failures, rel=0.01)
    assert lt.Study.from_json(lt.Study(data=data, by=case.by).to_json()).by == fit.by


def test_a_term_is_tested_against_the_fit_without_it_and_is_kept_while_its_interaction_is_in():
    data = simulated(CASES["groups and stress"], 3)
    by = {
        "supplier": HEAT,
        "celsius": SUPPLIER,
        "celsius × supplier": [HEAT, replace(SUPPLIER, ratio="separate")],
        "celsius²": [replace(HEAT, squares=["celsius"]), SUPPLIER],
        "spread by celsius": [replace(HEAT, spread=["celsius"]), SUPPLIER],
        "spread by supplier": [HEAT, replace(SUPPLIER, shapes="separate")],
    }
    fit = lt.fit(data, "weibull", by=[HEAT, SUPPLIER])
    tests = fit.term_tests().set_index("term")
    gains = {term: 2 * abs(lt.fit(data, "weibull", by=other).loglik - fit.loglik) for term, other in by.items()}
    assert tests["statistic"].to_dict() == approx(gains, abs=1e-7)
    assert tests["pvalue"].tolist() == approx(stats.chi2.sf(tests["statistic"], 1))
    separate = lt.fit(data, "weibull", by=by["celsius × supplier"]).term_tests()
    assert separate.query("change == 'dropped'")["term"].tolist() == ["supplier × celsius"]


def test_the_normal_distribution_under_stress_is_least_squares_on_complete_data():
    rng, volts = np.random.default_rng(4), np.repeat([10.0, 20, 30], 15)
    ages = 500 + 4000 / volts + rng.normal(0, 30, len(volts))
    data = lt.LifeData.from_times(ages, factors={"volts": volts})
    fit = lt.fit(data, "normal", by=lt.Stress({"volts": "reciprocal"}))
    slope, intercept = np.polyfit(1 / volts, ages, 1)
    sigma = np.std(ages - intercept - slope / volts)
    assert dict(fit.params) == approx({"sigma": sigma, "intercept": intercept, "volts": slope})
    assert fit.life_over("volts", [8], method="none")[0].value == approx(
        stats.norm.ppf(0.1, intercept + slope / 8, sigma)
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_each_part_made_trivial_gives_the_simpler_model(seed):
    rng, size = np.random.default_rng(seed), 90
    law, celsius = ["weibull", "lognormal", "loglogistic", "weibull"][seed], rng.choice([85.0, 105, 125], size)
    ages = np.exp(-8 + 0.5 * per_kt(celsius)) * rng.weibull(rng.uniform(1, 3), size)
    failed, plain = (
        ages < 2500,
        {"profile": [f"{x:g}" for x in celsius], "T1": np.full(size, 5.0), "T2": np.zeros(size)},
    )
    factors = {"celsius": celsius, "supplier": rng.choice(["A", "B"], size), "mode": np.where(failed, "x", ""), **plain}
    data = lt.LifeData.from_times(np.minimum(ages, 2500), failed, factors=factors)
    level = pd.DataFrame({"profile": ["85", "105", "125"], "start": 0, "end": 2500, "celsius": [85, 105, 125]})
    other_ratio = f"ratio_{data.levels('supplier')[1]}"
    trivial = {
        "groups": ([HEAT, SUPPLIER], {other_ratio: 1}),
        "spread": (replace(HEAT, spread=["celsius"]), {"spread_celsius": 0}),
        "square": (replace(HEAT, squares=["celsius"]), {"celsius*celsius": 0}),
        "modes": ([HEAT, lt.Modes("mode", laws={"unseen": law})], {}),
        "share": ([HEAT, lt.Mixture(limited=True)], {"share": 1 - 1e-12}),
        "cycles": (CYCLED, {"switch_damage": 0, "swing_power": 0}),
        "ramps": (replace(HEAT, profiles=level.assign(celsius_end=level["celsius"] + 1e-9)), {}),
    }
    simple = lt.fit(data, law, by=HEAT)
    b10 = simple.at({"celsius": 60}).quantile(0.1, method="profile")
    for name, (by, fixed) in trivial.items():
        fit = lt.fit(data, law, by=by, fixed=fixed)
        use = {"celsius": 60, **{"groups": {"supplier": "B"}, "cycles": {"T1": 5, "T2": 0}}.get(name, {})}
        found = fit.at(use).quantile(0.1, method="profile")
        assert (fit.loglik, found.value, found.lower) == approx((simple.loglik, b10.value, b10.lower), rel=1e-5), name
    assert lt.fit(data, law, by=HEAT, fixed={"celsius": 0}).loglik == approx(lt.fit(data, law).loglik)
    logged = simple.under(lt.History([0, 7, 24], {"celsius": [60, 60, 60]})).quantile(0.1, method="profile")
    assert (logged.value, logged.lower) == approx((b10.value, b10.lower), rel=1e-5)


@pytest.mark.slow
def test_a_duty_cycle_has_an_equivalent_stress_for_each_mode_and_for_a_defective_share():
    day, parts = lt.Cycle(23, 1), [{"celsius": 60}, {"celsius": 160}]
    by_mode = lt.fit(table("modes_stress"), "weibull", by=[MODES, HEAT])
    defective = lt.fit(table("defectives_stress"), "weibull", by=[lt.Mixture(limited=True), HEAT])
    for fit, more, energy in ((by_mode, {"mode": "bond"}, 0.3428189), (defective, {}, 0.4999956)):
        speed = np.array([23, 1]) @ np.exp(-energy * per_kt(np.array([60, 160]))) / 24
        found = lt.planning.equivalent_stress(fit, "celsius", day, [{**part, **more} for part in parts])
        assert per_kt(found) == approx(-np.log(speed) / energy, rel=1e-6)
    with pytest.raises(lt.LifeTestError, match="Each failure mode wears in its own way"):
        lt.planning.damage_shares(by_mode, day, parts)
    logged = by_mode.under(lt.History([0, 24], {"celsius": [60, 60]}), at={"mode": "bond"})
    assert logged.value_of_quantile(0.1) == approx(by_mode.at({"celsius": 60, "mode": "bond"}).value_of_quantile(0.1))
    assert "extrapolation" in [caveat.code for caveat in logged.caveats]
    assert "never_failing" in [caveat.code for caveat in defective.at(parts[0]).caveats]


@pytest.mark.slow
def test_a_fit_over_cycles_refuses_a_log_and_warns_of_quicker_switching_than_was_tested():
    fit = lt.fit(table("cycles_stress"), "weibull", by=CYCLED)
    with pytest.raises(lt.LifeTestError, match="a log does not count switchings"):
        fit.under(lt.History([0, 0.5, 1], {"celsius": [100, 25, 100]}, between="step"))
    quick, tested = (fit.under(lt.Cycle(x, x), at={"celsius": 100}).caveats for x in (0.05, 0.5))
    assert [caveat.text[:32] for caveat in set(quick) - set(tested)] == ["The use switches 10 times as oft"]


def test_modes_under_a_schedule_keep_it_in_a_study_and_compare_the_conditions_one_by_one():
    case = CASES["modes under a schedule"]
    fit = lt.fit(simulated(case, 1), "weibull", by=MODES, **case.options)
    assert lt.Study(data=fit.data, by=fit.by, **case.options).fit().loglik == fit.loglik
    for question in (fit.conditions_test, fit.rate_ratio):
        with pytest.raises(lt.LifeTestError, match="one failure mode"):
            question()
