"""Meeker and Escobar's adhesive bond. They print 95 °C, with 212 and 88 units; the rest is from separate SciPy code."""

from dataclasses import replace

import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.planning.accelerated import StressGuess, StressPlan, compromise_plan, optimum_plan

BOND = StressGuess(use=50, highest=120, failing_in_use=0.001, failing_at_highest=0.9, sigma=0.6, temperature="C")


def test_the_three_plans():
    best, even = optimum_plan(BOND, 300), compromise_plan(BOND, 300)
    assert (*best.stresses, best.shares[0], best.variance_factor) == approx(
        (94.65208, 120, 0.7061545, 119.9506), rel=1e-5
    )
    assert list(best.allocation) == [212, 88]
    assert (*even.stresses, even.stderr) == approx((89.29672, 104.0246, 120, 0.4187487), rel=1e-5)
    assert StressPlan(BOND, 300, [78, 98, 120], [52, 20, 28]).stderr == approx(0.4375203, rel=1e-5)


def test_the_simulation_agrees():
    plan = compromise_plan(BOND, 300)
    spread, usable = plan.simulate(runs=300)
    assert (spread, usable) == (approx(plan.stderr, rel=0.12), 300)


def test_with_enough_failures_in_use_test_there():
    assert optimum_plan(replace(BOND, failing_in_use=0.5), 100).stresses[0] == 50


def test_one_level_cannot_reach_the_use_stress():
    assert StressPlan(BOND, 300, [120], [1]).stderr == float("inf")
    with pytest.raises(lt.LifeTestError, match="from 50 to 120"):
        StressPlan(BOND, 300, [80, 130], [1, 1])
