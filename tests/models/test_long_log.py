"""A long log of use, which is worked out on a grid of its stress."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES


@pytest.mark.parametrize("between", ["ramp", "step"])
def test_it_wears_as_the_integral_of_the_arrhenius_speed(between):
    fit = lt.fit(lt.example("motorettes"), "weibull", by=EXAMPLES["motorettes"].by)
    hours, celsius = np.arange(201.0), np.random.default_rng(0).uniform(20, 180, 201)
    shape, intercept, energy = fit.values

    def speed(age):
        now = np.interp(age, hours, celsius) if between == "ramp" else celsius[int(age)]
        return np.exp(-intercept - energy / (8.617333262e-5 * (now + 273.15)))

    used = sum(integrate.quad(speed, hour, hour + 1)[0] for hour in range(150))
    life = fit.under(lt.History(hours, {"celsius": celsius}, between=between))
    assert life.model.chain.grid
    assert life.cumulative_hazard([150])[0] == approx(used**shape, rel=1e-7, abs=0)
