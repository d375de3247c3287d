"""Reference values come from Dubey's tests worked again, each confirmed by quadrature of its defining integral."""

import numpy as np
import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.exact import (
    constant_rate_pvalue,
    failures_needed,
    joint_limit,
    joint_power,
    joint_test,
    location_moment,
    location_power,
    location_test,
    scale_power,
    scale_test,
    two_sample_power,
    two_sample_test,
)

A = lt.LifeData.from_times([112, 131, 158, 190, 247, 305]).with_survivors(10)
B = lt.LifeData.from_times([150, 163, 181, 222, 260]).with_survivors(15)
LARGE = lt.LifeData.from_times(np.arange(1.0, 5001)).with_survivors(10_000)
TEN, LOTS = {"n": 10, "r": 6}, {"n1": 10, "r1": 6, "n2": 15, "r2": 5}


def p_and_ends(result):
    return [result.pvalue, result.interval.lower, result.interval.upper]


def s_moments():
    first, second = (location_moment(order, n=5, r=4) for order in (1, 2))
    return [first, second, second - first**2]


ROWS = [
    (lambda: scale_test(A, 100).critical, [1.7580795, 10.864449]),
    (lambda: p_and_ends(scale_test(A, 100)), [0.018256341, 114.40985, 707.02151]),
    (
        lambda: [scale_test(A, 500, 100, alternative=way).pvalue for way in ("less", "two-sided")],
        [0.058844185, 0.091925195],
    ),
    (lambda: scale_power(0.5, n=10, r=10, location_known=True), 0.53678762),
    (lambda: scale_test(A, 100, 100, shortcut=True).critical, [0.32370027, 1.7584956]),
    (
        lambda: [
            *scale_test(A, 100, shortcut=True).critical,
            scale_power(2, **TEN, location_known=False, shortcut=True),
        ],
        [0.257215, 1.6431511, 0.35664998],
    ),
    (lambda: scale_test(A, 100, shortcut=True).pvalue, 0.015489902),
    (lambda: location_power([-0.1, 0.2], **TEN, scale_known=True), [0.65051453, 0.3694528]),
    (
        lambda: [location_test(A, 20).statistic, *p_and_ends(location_test(A, 20))[:2]],
        [3.7007241, 0.062671927, 10.00387],
    ),
    (lambda: [location_power(0.3, **TEN), location_power(0.003, **TEN, alternative="less")], [0.51193461, 0.022297559]),
    (lambda: location_power(2.99 / 5000, n=5000, r=5000), 0.98014528),
    (
        lambda: [
            location_test(A, 20, shortcut=True).critical[1],
            location_test(A, 20, shortcut=True).pvalue,
            location_power(0.3, **TEN, shortcut=True),
        ],
        [0.55574269, 0.069523567, 0.50775689],
    ),
    (
        lambda: [
            location_test(LARGE, 0, shortcut=True).critical[1],
            location_power(2.99e-4, n=10_000, r=5000, shortcut=True),
            location_moment(1, n=10_000, r=5000),
        ],
        [0.00043242118, 0.97981003, 0.00014433078],
    ),
    (s_moments, [0.28267929, 0.32620615, 0.24629857]),
    (lambda: joint_power(-0.1, 0.5, **TEN), 0.78796687),
    (
        lambda: [two_sample_test(A, B).statistic, *p_and_ends(two_sample_test(A, B))],
        [1.9968859, 0.16472332, -29.641906, 139.46286],
    ),
    (lambda: two_sample_power([0.3, -0.3], **LOTS), [0.62850899, 0.44756963]),
    (lambda: two_sample_power(0.2, n1=20, r1=3, n2=20, r2=3, alpha=0.0625), 0.54172745),
    (lambda: two_sample_power(0.8, n1=200, r1=4, n2=5, r2=3), 0.69516183),
    (
        lambda: [
            two_sample_power(0.3, **LOTS, alternative="greater"),
            two_sample_power(0.1, n1=3, r1=3, n2=100, r2=10, alternative="greater"),
        ],
        [0.83561186, 0.29622269],
    ),
]


@pytest.mark.parametrize(("found", "expected"), ROWS, ids=range(1, 21))
def test_reference_row(found, expected):
    assert found() == approx(expected, rel=1e-6)


def lots(seed, guarantee, scale, n=10, r=6, shape=1.0):
    for lives in np.sort(np.random.default_rng(seed).weibull(shape, (600, n)))[:, :r]:
        yield lt.LifeData.from_times(
            [*(guarantee + scale * lives), guarantee + scale * lives[-1]], np.arange(r + 1) < r, [*[1] * r, n - r]
        )


def check_share(results, chance):
    results = list(results)
    for result in results:
        assert result.rejected == (not result.critical[0] <= result.statistic <= result.critical[1])
    assert np.mean([result.rejected for result in results]) == approx(
        chance, abs=3.3 * np.sqrt(chance * (1 - chance) / len(results))
    )
    return results


WAYS = pytest.mark.parametrize(("alternative", "way"), [("two-sided", 1), ("less", -1), ("greater", 1)])


@pytest.mark.slow
@WAYS
@pytest.mark.parametrize(
    ("location", "shortcut", "shape"),
    [(50, False, 1), (None, False, 1), (50, True, 1), (None, True, 1), (50, False, 2.5)],
)
def test_simulated_size_and_power_of_the_scale_tests(alternative, way, location, shortcut, shape):
    options = {"shortcut": shortcut, "alternative": alternative, "shape": shape}
    for ratio in (1.0, 1.8**way):
        chance = scale_power(ratio, **TEN, location_known=location is not None, **options) if ratio != 1 else 0.05
        for result in check_share(
            (scale_test(data, 10, location, **options) for data in lots(1, 50, 10 * ratio, shape=shape)), chance
        ):
            assert result.rejected == (not result.interval.lower <= 10 <= result.interval.upper)


@pytest.mark.slow
@WAYS
@pytest.mark.parametrize(("scale", "shortcut"), [(10, False), (None, False), (None, True)])
def test_simulated_size_and_power_of_the_location_tests(alternative, way, scale, shortcut):
    options = {"shortcut": shortcut, "alternative": alternative}
    for shift in (0.0, 0.2 * way):
        chance = location_power(shift, **TEN, scale_known=bool(scale), **options) if shift else 0.05
        for result in check_share(
            (location_test(data, 50, scale=scale, **options) for data in lots(2, 50 + 10 * shift, 10)), chance
        ):
            assert result.rejected == (not result.interval.lower <= 50 <= result.interval.upper)


@WAYS
def test_simulated_size_and_power_of_the_two_sample_test(alternative, way):
    for shift in (0.0, 0.3 * way):
        pairs = zip(lots(3, 50, 10), lots(4, 50 + 10 * shift, 10, 15, 5), strict=True)
        chance = two_sample_power(shift, **LOTS, alternative=alternative) if shift else 0.05
        for result in check_share((two_sample_test(*pair, alternative=alternative) for pair in pairs), chance):
            assert result.rejected == (not result.interval.lower <= 0 <= result.interval.upper)


def test_simulated_size_and_power_of_the_joint_test():
    check_share((joint_test(data, 50, 10) for data in lots(5, 50, 10)), 0.05)
    check_share((joint_test(data, 50, 10) for data in lots(5, 49.5, 5)), 0.78796687)
    assert joint_test(A, 100, float(joint_limit(A, 100))).pvalue == approx(0.05)


@pytest.mark.parametrize(("n", "r"), [(2, 2), (10_000, 2), (10_000, 5000), (10_000, 10_000)])
@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_powers_stay_sound_at_extreme_sizes(n, r, alternative):
    steps = np.array([-900, -30, -1, -1e-3, 0, 1e-3, 1, 30, 900])
    curves = [
        scale_power(np.exp(steps / 200), n=n, r=r, location_known=known, shortcut=quick, alternative=alternative)
        for known in (True, False)
        for quick in (True, False)
    ]
    curves += [location_power(steps / n, n=n, r=r, shortcut=quick, alternative=alternative) for quick in (True, False)]
    curves += [
        two_sample_power(steps, n1=n, r1=r, n2=2, r2=1, alternative=alternative),
        two_sample_power(steps / n, n1=2, r1=1, n2=n, r2=r, alternative=alternative),
    ]
    for curve in curves:
        assert curve[4] == approx(0.05, abs=1e-8)
        assert np.all(np.diff(curve[:5]) * (1 if alternative == "greater" else -1) >= -1e-9)
        assert np.all(np.diff(curve[4:]) * (-1 if alternative == "less" else 1) >= -1e-9)


def test_a_failure_before_the_claimed_guarantee_time_refutes_it():
    assert location_test(A, 120).pvalue == joint_test(A, 120, 1).pvalue == 0
    assert location_moment(2, n=9, r=4, shortcut=False) == 9
    assert location_moment(2, n=9, r=3) == np.inf


def test_failures_needed_is_the_least_that_is_enough():
    assert failures_needed(lambda r: r / 100, 0.37) == 37
    assert failures_needed(lambda r: 0.05, 0.8) is None


def test_the_check_of_a_constant_rate_keeps_its_size_and_finds_wear_out():
    assert np.mean([constant_rate_pvalue(data) < 0.05 for data in lots(6, 50, 10, 20, 15)]) == approx(0.05, abs=0.025)
    assert np.mean([constant_rate_pvalue(data, 0) < 0.05 for data in lots(6, 0, 10, 20, 15, 3)]) > 0.95


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scale_test(lt.example("fans"), 100), "complete or type II"),
        (lambda: scale_test(A, 100, 120), "not before the first failure"),
        (lambda: scale_test(A, -1), "above 0"),
        (lambda: scale_test(A, 100, shape=2), "known guarantee time"),
        (lambda: location_test(lt.LifeData.from_times([5, 5]), 1), "two different ages"),
        (lambda: scale_power(2, n=5, r=6, location_known=True), "more failures"),
        (lambda: location_power(1, n=5, r=1), "at least 2"),
        (lambda: joint_power(0, 1, n=5, r=2, alpha=5), "between 0 and 1"),
    ],
)
def test_invalid_input(call, message):
    with pytest.raises(lt.LifeTestError, match=message):
        call()
