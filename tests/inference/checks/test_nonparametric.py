"""The curves that assume no distribution."""

import numpy as np
from pytest import approx
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.inference.checks.nonparametric import turnbull


def test_kaplan_meier_against_scipy():
    data = lt.example("fans")
    ours, theirs = (
        lt.nonparametric(data),
        stats.ecdf(stats.CensoredData.right_censored(data.lower, np.isinf(data.upper))).sf,
    )
    assert ours.reliability == approx(theirs.evaluate(ours.age))
    bounds = theirs.confidence_interval(method="log-log")
    assert ours.lower == approx(bounds.low.evaluate(ours.age))
    assert ours.upper == approx(bounds.high.evaluate(ours.age))


def test_late_entry_by_hand():
    data = lt.LifeData.from_times([2, 4, 5, 6], [1, 1, 1, 0], entry=[0, 0, 3, 4])  # at risk: 2, 2 and 2
    assert lt.nonparametric(data).reliability == approx([1 / 2, 1 / 4, 1 / 8])
    assert turnbull(data).reliability == approx([1 / 2, 1 / 4, 1 / 8])


def test_the_actuarial_product_by_hand():
    curve = lt.nonparametric(lt.example("tubes"))
    assert (curve.method, *curve.reliability[:2]) == ("actuarial", approx(0.908), approx(0.908 * (1 - 82 / 898)))
    assert turnbull(lt.example("tubes")).reliability == approx(curve.reliability, abs=1e-7)


def test_turnbull_on_single_inspections_is_the_isotonic_regression():
    data = lt.example("wheels")
    ages, index = np.unique(data.last_ages, return_inverse=True)
    inspected, failed = np.bincount(index, data.counts), np.bincount(index, data.counts * np.isfinite(data.upper))
    expected, curve = optimize.isotonic_regression(failed / inspected, weights=inspected).x, lt.nonparametric(data)
    assert curve.method == "Turnbull"
    assert 1 - curve.reliability == approx(expected[np.searchsorted(ages, curve.age)], abs=1e-7)
