"""The direct route for Weibull regressions, against the general route. The data are simulated."""

import numpy as np
import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.data.rows import Rows
from lifetest_core.inference.estimation import model_of
from lifetest_core.models.by.combined import as_by

HEAT = lt.Stress({"celsius": "arrhenius"}, temperature="C")
MODELS = {
    "stress": HEAT,
    "eyring": lt.Stress({"celsius": "eyring"}, temperature="C"),
    "groups": lt.Groups("lot"),
    "stress and groups": [HEAT, lt.Groups("lot")],
}


def sample(rows, share_failed, time_unit=1.0):
    rng = np.random.default_rng(rows)
    celsius = rng.choice([80.0, 110.0, 140.0], rows) if rows < 1000 else rng.uniform(80, 140, rows)
    lot = rng.choice(list("AB"), rows)
    lives = time_unit * np.exp(3000 / (celsius + 273.15) + (lot == "B") / 3) * rng.weibull(1.7, rows)
    end = np.quantile(lives, share_failed)
    factors = {"celsius": celsius, "lot": lot, "mode": rng.choice(["seal", "rust"], rows)}
    return lt.LifeData.from_times(np.minimum(lives, end), lives < end, rng.integers(1, 4, rows), factors=factors)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("rows", "share_failed", "time_unit"), [(40, 0.6, 1e-9), (300, 0.1, 1e9), (20_000, 0.5, 1)])
def test_it_reaches_the_general_routes_maximum(name, rows, share_failed, time_unit):
    data = sample(rows, share_failed, time_unit)
    model = model_of(data, "weibull", None, "switching", as_by(MODELS[name]))
    direct, general = model.fast_path(data, {}), model.solve(Rows.of(data, model.codes), {})
    assert direct.values == approx(general.values, rel=1e-7)
    assert direct.stderr == approx(general.stderr, rel=1e-5)
    assert direct.loglik == approx(general.loglik, rel=1e-12)
    assert direct.likelihood.at(direct.theta[:, None])[0] == approx(direct.loglik, rel=1e-12)


@pytest.mark.parametrize(
    ("ages", "failed"),
    [([3, 5, 9, 12], [1, 1, 0, 0]), ([3, 3, 9, 9], [1, 1, 1, 1]), ([0, 5, 9, 12], [0, 1, 1, 1])],
    ids=["a group with no failure", "no spread", "an age of 0"],
)
def test_it_leaves_a_doubtful_sample_to_the_general_route(ages, failed):
    data = lt.LifeData.from_times(ages, failed, factors={"lot": list("AABB")})
    with np.errstate(all="ignore"):
        assert model_of(data, "weibull", None, "switching", lt.Groups("lot")).fast_path(data, {}) is None


def test_a_rare_group_that_the_thin_slice_misses_is_still_fitted():
    lives = np.random.default_rng(0).exponential(size=20_000)
    lots = np.where(np.isin(np.arange(20_000), [1, 2, 3]), "rare", "usual")
    fit = lt.fit(lt.LifeData.from_times(lives, factors={"lot": lots}), "weibull", by=lt.Groups("lot"))
    shape = fit.params["shape"]
    assert fit.params["scale_rare"] == approx(np.mean(lives[1:4] ** shape) ** (1 / shape), rel=1e-7)


def test_modes_that_are_fitted_apart_have_the_joint_likelihoods_peak():
    peak = lt.fit(sample(200, 0.7), "weibull", by=[lt.Modes("mode"), HEAT]).peak
    _, value, gradient, hessian = peak.likelihood(peak.theta[:, None], np.zeros(1, int))
    assert (value[0], *gradient[:, 0]) == approx((peak.loglik, *[0] * 6), abs=1e-6)
    assert hessian[..., 0] == approx(peak.hessian, rel=1e-5, abs=1e-6)
