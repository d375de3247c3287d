"""Accelerated tests. The reference values are from separate SciPy code, and R's `survreg` agrees with them."""

import io
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import lifetest_core as lt

ARRHENIUS = lt.Stress({"celsius": "arrhenius"}, temperature="C")
BOTH = {"celsius": "arrhenius", "volts": "power"}
FLUID = lt.read_table(Path(__file__).parents[1] / "files" / "insulating_fluid.csv")


def ends(estimate):
    return estimate.value, estimate.lower, estimate.upper


def at_levels(**levels):
    """Return data from each temperature's failures, with ten more units running at 100."""
    rows = [(age, 1, 1, float(name[1:])) for name, ages in levels.items() for age in ages]
    *columns, celsius = zip(*rows, *((100, 0, 10, float(name[1:])) for name in levels), strict=True)
    return lt.LifeData.from_times(*columns, factors={"celsius": celsius})


@pytest.mark.parametrize(
    ("name", "by", "use", "params", "loglik", "b10"),
    [
        (
            "motorettes",
            None,
            {"celsius": 130},
            (1 / 0.3254443, -13.353, 0.8379391),
            -146.254296,
            (22796.95, 13317.18, 37636.58),
        ),
        (
            "capacitors",
            None,
            {"celsius": 150, "volts": 150},
            (1 / 0.3553965, 1.922291, 0.5357059, -1.623338),
            -243.628474,
            (2164.25, 921.7568, 4724.255),
        ),
        (
            "cable",
            None,
            {"volts_per_mil": 400},
            (1 / 1.302658, 161.5563, -21.98374),
            -193.377976,
            (4.862854e11, 1.660986e9, 1.468028e15),
        ),
        (
            "fluid",
            lt.Stress({"kilovolts": "power"}),
            {"kilovolts": 20},
            (1 / 1.19929, 65.30391, -17.86966),
            -160.820197,
            (8711.094, 993.9228, 70277.51),
        ),
    ],
)
def test_reference_fits(fitted, name, by, use, params, loglik, b10):
    fit = lt.fit(FLUID, "weibull", by=by) if by else fitted(name)
    assert (*fit.params.values(), fit.loglik) == approx((*params, loglik), rel=1e-5)
    assert ends(fit.at(use).quantile(0.1, method="profile")) == approx(b10, rel=1e-5)
    assert fit.at(use).quantile(0.1).method == "adjusted"


def test_an_interaction(fitted):
    fit = fitted("capacitors", by=lt.Stress(BOTH, temperature="C", interactions=[("celsius", "volts")]))
    assert (fit.params["celsius*volts"], fit.loglik) == approx((0.4690056, -243.518101), rel=1e-5)
    found = fit.at({"Celsius": 150, "volts": 150}).quantile(0.1, method="profile")
    assert ends(found) == approx((1394.232, 178.123, 11500.92), rel=1e-5)


def test_the_ladder(fitted):
    tests = fitted("motorettes").tests
    assert (tests["same_shape"].statistic, tests["same_shape"].df) == (approx(7.142222), 2)
    assert (tests["relation_fits"].statistic, tests["relation_fits"].df) == (
        approx(4.176003),
        2,
    )  # four levels, one with no failure
    assert tests["same_life"].statistic == approx(2 * (169.526707 - 146.254296))
    assert "relation_fits" not in lt.fit(at_levels(c60=[70, 90], c80=[20, 40, 55]), "weibull", by=ARRHENIUS).tests


@pytest.mark.parametrize(("unit", "convert"), [("F", lambda c: 1.8 * c + 32), ("K", lambda c: c + 273.15)])
def test_the_temperature_unit_changes_nothing(fitted, unit, convert):
    data = lt.example("motorettes")
    other = lt.LifeData.from_intervals(
        data.lower, data.upper, data.counts, factors={"t": convert(data.factors["celsius"])}
    )
    fit = lt.fit(other, "weibull", by=lt.Stress({"t": "arrhenius"}, temperature=unit))
    assert fit.at({"t": convert(130)}).quantile(0.1).lower == approx(
        fitted("motorettes").at({"celsius": 130}).quantile(0.1).lower
    )


@pytest.mark.parametrize(
    ("law", "family"), [("weibull", stats.gumbel_l), ("lognormal", stats.norm), ("loglogistic", stats.logistic)]
)
def test_every_kind_of_row_with_eyring_and_a_factor_against_scipy(law, family):
    rng = np.random.default_rng(3)
    celsius, lot = rng.choice([60.0, 90, 120], 90), rng.choice(["a", "b", "c"], 90)
    lives = np.exp(-8 + 0.4 / (8.617333262e-5 * (celsius + 273.15)) + 0.3 * (lot == "b")) * rng.weibull(2, 90)
    kind, entry = rng.integers(4, size=90), np.where(rng.random(90) < 0.3, 0.2 * lives, 0.0)
    lower, upper = (
        np.choose(kind, [lives, 0.8 * lives, 0.7 * lives, entry]),
        np.choose(kind, [lives, np.inf * lives, 1.2 * lives, 1.5 * lives]),
    )
    data = lt.LifeData.from_intervals(lower, upper, 2, entry, factors={"celsius": celsius, "lot": lot})
    fit = lt.fit(data, law, by=lt.Stress({"celsius": "eyring", "lot": "factor"}, temperature="C"))

    @np.errstate(all="ignore")
    def loglik(values):
        named, kelvin = dict(zip(fit.params, values, strict=True)), celsius + 273.15
        mu = named["intercept"] + named["celsius"] / (8.617333262e-5 * kelvin) - np.log(kelvin)
        life = family(mu + [named.get(f"lot_{x}", 0.0) for x in lot], named.get("sigma") or 1 / named["shape"])
        seen = np.where(kind == 0, life.pdf(np.log(lower)) / lower, life.sf(np.log(lower)) - life.sf(np.log(upper)))
        return 2 * np.log(seen / life.sf(np.log(entry))).sum()

    values = np.array(list(fit.params.values()))
    assert loglik(values) == approx(fit.loglik)
    assert -optimize.minimize(lambda x: -loglik(x), values).fun < fit.loglik + 1e-6


def test_a_fixed_activation_energy_needs_only_one_temperature():
    data = lt.example("motorettes").where({"celsius": 170})
    with pytest.raises(lt.NoEstimateError, match="One temperature cannot show"):
        lt.fit(data, "weibull", by=ARRHENIUS)
    held, plain = lt.fit(data, "weibull", by=ARRHENIUS, fixed={"celsius": 0.7}), lt.fit(data, "weibull")
    factor = math.exp(0.7 / 8.617333262e-5 * (1 / 403.15 - 1 / 443.15))
    expected = factor * np.array(ends(plain.quantile(0.1, method="profile")))
    assert ends(held.at({"celsius": 130}).quantile(0.1, method="profile")) == approx(expected)


def test_the_safe_stress_is_where_the_lower_bound_meets_the_target(fitted):
    fit = fitted("capacitors")
    found = fit.highest_stress("volts", life=2000, at={"celsius": 150}, side="lower")
    assert fit.at({"celsius": 150, "volts": found.value}).quantile(0.1).value == approx(2000)
    assert fit.at({"celsius": 150, "volts": found.lower}).quantile(0.1, side="lower").lower == approx(2000, rel=3e-3)


def test_a_duty_cycle_adds_up_the_damage(fitted):
    fit = fitted("motorettes")
    scales = [fit.at({"celsius": c}).params["scale"] for c in (170, 130)]
    b10 = fit.under(lt.Cycle(8, 16), at=[{"celsius": 170}, {"celsius": 130}]).quantile(0.1).value
    assert b10 == approx(24 / (8 / scales[0] + 16 / scales[1]) * (-math.log(0.9)) ** (1 / fit.params["shape"]), abs=24)


def test_failures_at_the_top_alone_give_lower_bounds():
    data = at_levels(c40=[], c80=[20, 35, 50, 70, 90])
    fit = lt.fit(data, "weibull", by=ARRHENIUS)
    assert fit.loglik == approx(lt.fit(data.where({"celsius": 80}), "weibull").loglik)
    energy, b10 = fit.interval("celsius", side="lower"), fit.at({"celsius": 25}).quantile(0.1)
    assert (fit.params["celsius"], energy.value, b10.value, b10.upper) == (math.inf,) * 4
    assert 0 < b10.lower < math.inf
    assert fit.loglik - lt.fit(data, "weibull", by=ARRHENIUS, fixed={"celsius": energy.lower}).loglik == approx(
        1.352772, abs=1e-4
    )


@pytest.mark.parametrize(
    ("data", "by", "error", "words"),
    [
        (at_levels(c40=[20, 50, 70], c80=[]), ARRHENIUS, lt.NoEstimateError, "higher stresses did less harm"),
        (
            lt.LifeData.from_times([90, 20], factors={"celsius": [40, 80]}),
            ARRHENIUS,
            lt.NoEstimateError,
            "no finite shape",
        ),
        (
            lt.LifeData.from_times([9, 8, 2, 3], factors={"celsius": [4, 4, 8, 8], "volts": [1, 1, 2, 2]}),
            lt.Stress(BOTH, temperature="C"),
            lt.NoEstimateError,
            "cannot tell “celsius” from “volts”",
        ),
        (
            lt.LifeData.from_times([9, 8, 2], factors={"celsius": [4, -300, 8]}),
            ARRHENIUS,
            lt.DataError,
            "Row 2.*absolute zero",
        ),
        (
            lt.LifeData.from_times([9, 8, 2], factors={"v": [4, 5, 0]}),
            lt.Stress({"v": "power"}),
            lt.DataError,
            "Row 3.*above 0",
        ),
        (lt.LifeData.from_times([9, 8, 2], factors={"celsius": [4, None, 8]}), ARRHENIUS, lt.DataError, "Row 2.*blank"),
        (
            lt.LifeData.from_times([9, 8, 2], factors={"celsius": ["4", "hot", "8"]}),
            ARRHENIUS,
            lt.DataError,
            "Row 2.*not a number",
        ),
        (
            lt.LifeData.from_intervals(
                [0, 10, 0, 20] * 2,
                [10, np.inf, 20, np.inf] * 2,
                [6, 4, 3, 7, 8, 2, 5, 5],
                factors={"celsius": [40] * 4 + [80] * 4},
            ),
            ARRHENIUS,
            lt.NoEstimateError,
            "does not rise with age",
        ),
    ],
)
def test_cases_with_no_estimate(data, by, error, words):
    with pytest.raises(error, match=words):
        lt.fit(data, "weibull", by=by)


def test_what_must_be_said_is_asked_for(fitted):
    with pytest.raises(lt.LifeTestError, match="never guessed"):
        lt.Stress({"celsius": "arrhenius"})
    with pytest.raises(lt.LifeTestError, match=r"fit\.at"):
        fitted("motorettes").quantile(0.1)
    with pytest.raises(lt.LifeTestError, match="“celsius” and “volts”"):
        fitted("capacitors").at({"celsius": 20})
    backwards = lt.fit(at_levels(c40=[10, 20, 30, 45], c80=[80, 95]), "weibull", by=ARRHENIUS)
    with pytest.raises(lt.NoEstimateError, match="no highest stress"):
        backwards.highest_stress("celsius", life=50)


def stepped(text, **more):
    return lt.Stress({"volts": "power"}, profiles=pd.read_csv(io.StringIO("profile,start,end,volts\n" + text)), **more)


def test_profiles_of_one_step_are_constant_stresses():
    volts = FLUID.factors["kilovolts"]
    data = lt.LifeData.from_times(FLUID.lower, factors={"profile": volts})
    fit = lt.fit(data, "weibull", by=stepped("".join(f"{v:g},0,,{v}\n" for v in np.unique(volts))))
    assert fit.loglik == approx(-160.820197)


def test_pauses_repeats_and_the_end_of_a_profile():
    ages = np.array([3, 8, 12, 14, 15, 17, 19, 24, 33, 36, 39.0])
    plain = lt.fit(lt.LifeData.from_times(ages), "exponential", by=stepped("A,0,10,1\nA,10,20,2", after_last="repeat"))
    # Constant rates are failures over exposure: 3 in 135 at one volt, and 8 in 85 at two.
    assert [plain.at({"volts": v}).params["rate"] for v in (1, 2)] == approx([3 / 135, 8 / 85])
    paused = stepped("A,0,10,1\nA,10,15,off\nA,15,25,2", after_last="repeat")
    later = lt.LifeData.from_times(ages + 5 * (ages > 10) + 5 * (ages > 30))
    assert lt.fit(later, "exponential", by=paused).loglik == approx(plain.loglik)
    with pytest.raises(lt.DataError, match="is off at age 12"):
        lt.fit(plain.data, "exponential", by=paused)
    with pytest.raises(lt.DataError, match=r"Row 8.*past the last step"):
        lt.fit(plain.data, "exponential", by=stepped("A,0,10,1\nA,10,20,2"))
    with pytest.raises(lt.DataError, match="starts at 12, not at 10"):
        stepped("A,0,10,1\nA,12,20,2")
