"""The shortcuts for many rows reach the same maximum as the plain route."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.data.rows import Rows
from lifetest_core.models import build_model

UNITS = 300_000


@pytest.mark.parametrize(("shape", "order"), [(0.3, np.asarray), (1.5, np.sort), (12, np.asarray)])
def test_the_weibull_series_solves_the_likelihood_equation(shape, order):
    rng = np.random.default_rng(0)
    lives, counts = order(rng.weibull(shape, UNITS)), rng.integers(1, 4, UNITS)
    ages, failed = np.minimum(lives, 1.1), lives < 1.1
    logs, failures = np.log(ages), counts @ failed

    def equation(b):
        return (counts * ages**b) @ logs / (counts @ ages**b) - 1 / b - (counts * failed) @ logs / failures

    best = optimize.brentq(equation, 0.1, 20, xtol=1e-14)
    fit = lt.fit(lt.LifeData.from_times(ages, failed, counts), "weibull")
    assert fit.values == approx([best, (counts @ ages**best / failures) ** (1 / best)], rel=1e-10)
    spread = np.cov(logs, aweights=counts * ages**best, bias=True)
    assert fit.stderr["shape"] == approx((failures * (1 / best**2 + spread)) ** -0.5, rel=1e-8)


def test_merged_survivors_and_rehearsals_leave_the_likelihood_as_it_is():
    rng = np.random.default_rng(1)
    lives, ends = rng.gamma(3, 40, UNITS), np.where(rng.random(UNITS) < 0.9, 130, rng.uniform(1, 130, UNITS))
    ages, failed = np.minimum(lives, ends), lives < ends

    def loglik(shape, scale):
        law = stats.gamma(shape, scale=scale)
        return law.logpdf(ages[failed]).sum() + law.logsf(ages[~failed]).sum()

    fit = lt.fit(lt.LifeData.from_times(ages, failed), "gamma")
    assert fit.loglik == approx(loglik(*fit.values), rel=1e-12)
    assert all(loglik(*(fit.values * (1 + nudge))) < fit.loglik for nudge in np.vstack([np.eye(2), -np.eye(2)]) * 1e-5)


def test_the_import_leaves_the_slow_modules_for_later():
    slow = "{'scipy.stats', 'scipy.optimize', 'lifetest_core.tables'} & set(sys.modules)"
    code = f"import sys, lifetest_core as lt; assert not {slow}; from lifetest_core import *; exact"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], check=False).returncode == 0


@pytest.mark.parametrize("law", ["weibull", "extreme_value"])
@pytest.mark.parametrize("unit", [1e-40, 1.0, 1e40])
def test_many_rows_give_the_fit_of_their_counts_even_where_a_slice_holds_no_failure(law, unit):
    ages, failed = np.full(UNITS, 9.0 * unit), np.zeros(UNITS, bool)
    ages[1:4], failed[1:4] = np.array([2, 5, 7]) * unit, True
    few = lt.LifeData.from_times(ages[:4], failed[:4], [UNITS - 3, 1, 1, 1])
    assert lt.fit(lt.LifeData.from_times(ages, failed), law).values == approx(lt.fit(few, law).values, rel=1e-8)


def mixed_rows(rng, units):
    """Return simulated intervals, exact failures, first-inspection failures and survivors, in a random time unit."""
    unit, end, width = 10 ** rng.uniform(-6, 6), rng.uniform(0.5, 2), 10 ** rng.uniform(-3, 0.5)
    lives, phase, kind = rng.weibull(10 ** rng.uniform(-0.3, 1), units), rng.random(units), rng.random(units)
    lower = np.where(kind < 0.2, lives, np.where(kind < 0.3, 0, lives * np.exp(-width * phase)))
    upper = np.where(kind < 0.2, lives, lives * np.exp(width * (1 - phase)))
    lower, upper = np.where(lives < end, lower, end), np.where(lives < end, upper, np.inf)
    return lt.LifeData.from_intervals(unit * lower, unit * upper, rng.integers(0, 4, units))


@pytest.mark.parametrize("law", ["weibull", "extreme_value"])
def test_the_direct_route_for_intervals_agrees_with_the_general_one(law):
    rng, model, compared = np.random.default_rng(2), build_model(law, None), 0
    for units in [*rng.integers(8, 300, 60), 100_000, 150_000]:
        data = mixed_rows(rng, units)
        with np.errstate(all="ignore"):
            if (direct := model.fast_path(data, {})) is None:
                continue
            model.check(Rows.of(data), {})
            general = model.solve(Rows.of(data), {})
        assert direct.values == approx(general.values, rel=1e-8)
        assert direct.loglik == approx(general.loglik, rel=1e-11)
        assert direct.stderr == approx(general.stderr, rel=1e-5)
        compared += 1
    assert compared > 45
