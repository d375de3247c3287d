"""Identities that hold for every law."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

import lifetest_core as lt
from lifetest_core.data.rows import Rows
from lifetest_core.fitting.likelihood import HazardLikelihood, Tally
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.spaces import AxisSpace
from lifetest_core.laws import LAWS
from lifetest_core.models import Model, SwitchingModel

TYPICAL = {
    "exponential": [0.01],
    "weibull": [1.8, 100],
    "normal": [100, 25],
    "lognormal": [4.5, 0.7],
    "loglogistic": [3.0, 90],
    "logistic": [100, 12],
    "extreme_value": [110, 14],
    "gamma": [2.5, 40],
    "exponential2": [0.01, 20],
    "weibull3": [2.6, 100, 20],
    "lomax": [1.6, 60],
    "decaying_hazard": [0.03, 0.015],
    "logistic_hazard": [-6.0, 0.02, 1.0],
    "polynomial_hazard": [0.003, 6e-5, 1e-6],
}
every_law = pytest.mark.parametrize("law", LAWS)
SCHEDULED = [
    (name, link)
    for name, law in LAWS.items()
    if not law.has_threshold
    for link in ("switching", "exposure")[: 1 + bool(law.scale)]
]
stretches, ONE = st.floats(0.75, 1.3), np.zeros(1, int)


def typed(law, stretch=1.0, **options):
    return lt.model(
        law, {p.name: x * stretch for p, x in zip(LAWS[law].parameters, TYPICAL[law], strict=True)}, **options
    )


def sample(law, unit=1.0):
    """Return lower and upper ages of 400 simulated units: exact, inspected and still running."""
    model = typed(law)
    with np.errstate(all="ignore"):
        lives = np.abs(model.model.age_at(model.values, -np.log((np.arange(400) + 0.5) / 400)))
    counted, running = (np.arange(400) % 3 == 1) & (lives > 40), lives > 160
    lower = np.where(running, 160, np.where(counted, np.floor(np.minimum(lives, 160) / 20) * 20, lives))
    return lower * unit, np.where(running, np.inf, np.where(counted, lower + 20, lives)) * unit


@every_law
@given(share=st.floats(1e-6, 0.75), stretch=stretches)
def test_the_quantile_inverts_the_distribution(law, share, stretch):
    model = typed(law, stretch)
    age = np.array([model.quantile(share).value])
    assert -np.expm1(-model.model.cumulative_hazard(model.values, age)) == approx(share, rel=1e-7)


@every_law
@given(age=st.floats(35, 300), stretch=stretches)
def test_the_hazard_is_the_slope_of_the_cumulative_hazard(law, age, stretch):
    model = typed(law, stretch)
    assert model.hazard([age]) == approx(np.diff(model.cumulative_hazard([age - 1e-3, age + 1e-3])) / 2e-3, rel=1e-6)


@every_law
def test_the_mean_is_the_area_under_the_reliability(law):
    model = typed(law)
    if model.never_failing():
        assert model.mean_life().value == np.inf
        assert model.never_failing() == approx(model.reliability(1e5).value)
        assert model.quantile(0.99).value == np.inf
        return

    def surviving(age):
        with np.errstate(all="ignore"):
            return np.exp(-model.model.cumulative_hazard(model.values, np.array([age]))[0])

    area = sum(integrate.quad(surviving, a, b)[0] for a, b in ((0, 20), (20, 400), (400, np.inf)))
    area -= integrate.quad(lambda t: 1 - surviving(t), -400, 0)[0] if model.model.whole_line else 0
    assert model.mean_life().value == approx(area, rel=1e-7)


def check_derivatives(likelihood, theta):
    with np.errstate(all="ignore"):
        _, _, gradient, hessian = likelihood(theta[:, None], ONE)
        for i, step in enumerate(1e-5 * np.eye(len(theta))):
            _, values, slopes, _ = likelihood(np.column_stack([theta - step, theta + step]), np.zeros(2, int))
            assert gradient[i, 0] == approx(np.diff(values)[0] / 2e-5, rel=1e-5, abs=1e-4)
            assert hessian[i, :, 0] == approx(np.diff(slopes)[:, 0] / 2e-5, rel=1e-4, abs=1e-2)


@pytest.mark.slow
@every_law
@given(shift=st.floats(-0.1, 0.1))
def test_analytic_derivatives_match_numerical_ones(law, shift):
    peak = lt.fit(lt.LifeData.from_intervals(*sample(law)), law).peak
    check_derivatives(peak.likelihood, peak.theta + 0.013 + shift * np.cos(np.arange(len(peak.theta))))


@pytest.mark.parametrize(("law", "link"), SCHEDULED)
def test_derivatives_under_a_schedule(law, link):
    model = typed(law, schedule=lt.Cycle(16, 5, 3), link=link)
    space = AxisSpace.around(model.model.parameters, model.values, {}, 100.0)
    theta = space.theta(model.values)
    check_derivatives(
        HazardLikelihood(model.model, space, Rows.of(lt.LifeData.from_intervals(*sample(law)))),
        theta + 0.05 * np.sin(np.arange(len(theta))),
    )


@every_law
def test_the_score_is_zero_at_the_maximum_which_is_near_the_truth(law):
    fit = lt.fit(lt.LifeData.from_intervals(*sample(law)), law)
    with np.errstate(all="ignore"):
        assert fit.peak.likelihood(fit.peak.theta[:, None], ONE)[2] == approx(0, abs=1e-5)
    for name, truth in zip(fit.params, TYPICAL[law], strict=True):
        assert abs(fit.params[name] - truth) <= fit.stderr[name]


@every_law
def test_a_count_of_three_equals_three_rows(law):
    lower, upper = sample(law)
    weighted = lt.fit(lt.LifeData.from_intervals(lower, upper, counts=3), law)
    repeated = lt.fit(lt.LifeData.from_intervals(np.tile(lower, 3), np.tile(upper, 3)), law)
    assert weighted.params == approx(repeated.params, rel=1e-6)
    assert weighted.stderr == approx(repeated.stderr, rel=1e-5)
    assert weighted.loglik == approx(repeated.loglik, abs=1e-7)


@pytest.mark.slow
@every_law
@pytest.mark.parametrize("unit", [3600.0, 1e-6])
def test_the_time_unit_changes_no_conclusion(law, unit):
    cap = {"kappa": 1 / unit} if law == "logistic_hazard" else None  # its cap is a rate, and must be converted too
    hours = lt.fit(lt.LifeData.from_intervals(*sample(law)), law).quantile(0.2)
    other = lt.fit(lt.LifeData.from_intervals(*sample(law, unit)), law, fixed=cap).quantile(0.2)
    assert np.array([other.lower, other.value, other.upper]) / unit == approx(
        [hours.lower, hours.value, hours.upper], rel=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("law", [name for name, law in LAWS.items() if len(law.parameters) > 1])
def test_fixing_a_parameter_at_its_estimate_leaves_the_fit(law):
    data = lt.LifeData.from_intervals(*sample(law))
    free = lt.fit(data, law)
    for name in free.free:
        held = lt.fit(data, law, fixed={name: free.params[name]})
        assert held.params == approx(free.params, rel=1e-5)
        assert (held.loglik, held.stderr[name]) == (approx(free.loglik, abs=1e-7), 0)


@pytest.mark.parametrize(("law", "link"), SCHEDULED)
@pytest.mark.parametrize("schedule", [lt.Cycle(16, 8), lt.Cycle(0.003, 0, 0.004), lt.Steps(30, 70)])
def test_equal_conditions_equal_no_schedule(law, link, schedule):
    alone, scheduled, ages = typed(law), typed(law, schedule=schedule, link=link), np.array([0, 5, 16, 24, 77.7, 190])
    # Under a schedule a law starts at age 0, so a whole-line law is cut off there.
    assert scheduled.cumulative_hazard(ages) == approx(
        alone.cumulative_hazard(ages) - alone.cumulative_hazard([0]), rel=1e-8
    )
    if not alone.model.whole_line:
        assert scheduled.quantile(0.3).value == approx(alone.quantile(0.3).value, rel=1e-8)
        assert scheduled.mean_life().value == approx(alone.mean_life().value, rel=1e-7)


@pytest.mark.parametrize("name", ["tubes", "tubes_staggered", "cycled_normal"])
def test_closed_forms_equal_the_general_solver(name):
    rows, model = Rows.of(lt.example(name)), SwitchingModel(LAWS["exponential"], lt.Cycle(16, 8))
    space = AxisSpace.around(model.parameters, [0.05, 0.001], {}, 100.0)
    solved = climb(HazardLikelihood(model, space, rows), np.ones((2, 1)), tolerance=1e-14)
    assert space.values(list(solved.theta[:, 0])) == approx(
        Tally.of_rows(rows, model.schedule).closed_form()[:, 0], rel=1e-9
    )


def test_hazard_laws_against_quadrature_of_their_hazards():
    laws = [
        lt.model("polynomial_hazard", {"a0": 0.1, "a1": 0.02, "a2": 0.003}),
        lt.model("lomax", {"a": 2, "b": 5}),
        lt.model("decaying_hazard", {"a": 0.4, "b": 0.25}),
        lt.model("logistic_hazard", {"alpha": -2, "beta": 0.5}),
    ]
    assert [law.cumulative_hazard([3])[0] for law in laws] == approx(
        [0.417, 0.94000726, 0.84421352, 0.69429795], rel=1e-6
    )
    assert [law.quantile(0.5).value for law in laws[1:]] == approx([2.0710678, 2.271115, 2.9969505], rel=1e-6)
    assert laws[2].never_failing() == approx(0.20189652, rel=1e-6)
    assert lt.model("logistic_hazard", {"alpha": 0, "beta": 0}).mean_life().value == approx(2)
    assert lt.model("logistic_hazard", {"alpha": 0, "beta": -1}).never_failing() == approx(0.5)
    assert lt.model("lomax", {"a": 0.9, "b": 5}).mean_life().value == np.inf


def test_the_gamma_hazard_keeps_its_digits_far_in_the_tail():
    # For shape 3, R = e^(−x)·(1 + x + x²/2).
    model, x = Model(LAWS["gamma"]), np.array([50.0, 900.0, 1e5])
    hazard = x - np.log(1 + x + x * x / 2)
    assert model.cumulative_hazard([3.0, 1.0], x) == approx(hazard, rel=1e-12)
    with np.errstate(all="ignore"):
        assert model.age_at([3.0, 1.0], hazard) == approx(x, rel=1e-9)


def test_the_density_against_scipy_and_by_hand():
    ages = np.array([5.0, 20.0, 130.0])
    weibull = lt.model("weibull", {"shape": 1.7, "scale": 80})
    assert weibull.density(ages) == pytest.approx(stats.weibull_min.pdf(ages, 1.7, scale=80))
    cycled = lt.model("exponential", {"rate_1": 0.01, "rate_2": 0.03}, schedule=lt.Cycle(16, 8))
    assert cycled.density([5, 20]) == pytest.approx([0.01 * np.exp(-0.05), 0.03 * np.exp(-0.16 - 0.12)])
