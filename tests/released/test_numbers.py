"""What the release gave for every example, and for the models that no example shows.

This snapshot guards rewrites of the models. It is no reference: the tests of each model hold those.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES

DAY = lt.Cycle(16, 8)
RELEASED = json.loads((Path(__file__).parents[1] / "files" / "released_numbers.json").read_text())


def _two_lots(key):
    data = lt.example(key)
    lots = np.where(np.random.default_rng(3).random(len(data.counts)) < 0.5, "A", "B")
    phases = np.where(lots == "A", 0.0, 10.0)
    return lt.LifeData.from_intervals(data.lower, data.upper, data.counts, factors={"lot": lots, "phase": phases})


def _example(key):
    example = EXAMPLES[key]
    return lt.fit(lt.example(key), example.law, schedule=example.cycle, by=example.by), dict(example.use)


def _by_lot(law, **more):
    return lt.fit(_two_lots("cycled_normal"), law, schedule=DAY, by=lt.Groups("lot"), **more), {"lot": "B"}


def _suppliers(law, shapes):
    return lt.fit(lt.example("suppliers"), law, by=lt.Groups("supplier", shapes=shapes)), {"supplier": "A"}


def _capacitors():
    first, second = EXAMPLES["capacitors"].by.terms
    by = lt.Stress({first: "eyring", second: "factor"}, temperature="C", interactions=[(first, second)])
    return lt.fit(lt.example("capacitors"), "lognormal", by=by), {first: 150, second: 200}


CASES = {key: lambda key=key: _example(key) for key in EXAMPLES} | {
    "separate shapes": lambda: _suppliers("lognormal", "separate"),
    "gamma groups": lambda: _suppliers("gamma", "common"),
    "normal groups": lambda: _suppliers("normal", "common"),
    "groups, switching": lambda: _by_lot("weibull"),
    "groups, exposure": lambda: _by_lot("weibull", link="exposure"),
    "groups, rates": lambda: _by_lot("exponential"),
    "a factor with an interaction": _capacitors,
    "phases": lambda: (lt.fit(_two_lots("cycled_normal"), "weibull", schedule=DAY, link="exposure", phase="phase"), {}),
}


def numbers(name):
    """Return the parameters, their errors, the tests, the check of fit, B10 with its bounds, and a forecast."""
    fit, use = CASES[name]()
    life = fit.at(use) if use else fit
    if name == "suppliers":
        life = fit.at({"supplier": "A"})
    elif name == "several_cycles":
        life = fit.under(DAY)
    found = {"loglik": fit.loglik, **fit.params, **{f"error of {key}": x for key, x in fit.stderr.items()}}
    found |= {f"test {key}": test.statistic for key, test in fit.tests.items()}
    # The release's simulated runs were not independent between levels, so only bounds with no such runs are held.
    method = next(key for key in RELEASED[name] if key.endswith(" B10")).split()[0]
    b10 = life.quantile(0.1, method=method)
    found |= {f"{b10.method} B10": b10.value, "lower": b10.lower, "upper": b10.upper}
    check = lt.check_fit(fit)
    found["check"] = check.pvalue if fit.model.strata is None else check.statistic
    found["mean"] = life.mean_life(method="none").value
    if fit.data.n_failures < fit.data.n_units and name != "cable":  # its profiles end with the test
        found["forecast"] = fit.forecast(fit.data.oldest / 4).value
    return found


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_released_names_and_numbers_are_unchanged(name):
    found = numbers(name)
    assert list(found) == list(RELEASED[name])
    assert found == approx(RELEASED[name], rel=1e-6, abs=0, nan_ok=True)
