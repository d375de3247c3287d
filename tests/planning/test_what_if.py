import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import lifetest_core as lt
from lifetest_core.planning import what_if

DAY = lt.Cycle(16, 8)
TUBES = lt.fit(lt.example("tubes"), "exponential", schedule=DAY)


# From the closed forms, at the rates 0.006262326 and 0.012205678.
@pytest.mark.parametrize(
    ("lengths", "expected"),
    [
        ((16, 8), (123.228757, 0.4420113, 16.423024, 87.907706)),
        ((20, 4), (139.223837, 0.4861071, 16.824501, 95.743580)),
        ((12, 12), (110.247471, 0.4019155, 14.475291, 76.518933)),
        ((8, 16), (99.389991, 0.3654568, 12.527557, 68.475314)),
    ],
)
def test_the_tubes_under_other_cycles(lengths, expected):
    under = TUBES.under(lt.Cycle(*lengths))
    found = [under.mean_life(), under.reliability(100), under.quantile(0.1), under.quantile(0.5)]
    assert [estimate.value for estimate in found] == approx(expected, rel=1e-6)
    assert under.time_in(1).value + under.time_in(2).value == approx(expected[0], rel=1e-6)
    q1, q2 = np.exp(-np.array(TUBES.values) * lengths)
    assert under.failure_share(1).value == approx((1 - q1) / (1 - q1 * q2))


def test_a_part_of_length_zero_leaves_the_other_rate_and_its_bounds():
    for cycle, name in ((lt.Cycle(5, 0), "rate_1"), (lt.Cycle(0, 5), "rate_2")):
        mean, rate = TUBES.under(cycle).mean_life(), TUBES.interval(name)
        assert (mean.lower, mean.value, mean.upper) == approx(
            (1 / rate.upper, 1 / rate.value, 1 / rate.lower), rel=1e-6
        )
    unused = TUBES.under(lt.Cycle(5, 0)).failure_share(2)
    assert (unused.lower, unused.value, unused.upper) == (0, 0, 0)


def test_a_cycle_a_million_times_shorter_than_the_life_averages_the_rates():
    under, rate = TUBES.under(lt.Cycle(5e-5, 5e-5)), np.mean(TUBES.values)
    assert (under.mean_life().value, under.quantile(0.1).value) == approx((1 / rate, -np.log(0.9) / rate), rel=1e-5)
    assert under.quantile(0.1).lower == approx(-np.log(0.9) * under.mean_life().lower, rel=1e-5)


FROZEN = {
    "normal": stats.norm,
    "weibull": lambda c, s: stats.weibull_min(c, scale=s),
    "lognormal": lambda m, s: stats.lognorm(s, scale=np.exp(m)),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "law"),
    [("cycled_normal", "normal"), ("cycled_normal", "weibull"), ("tubes", "weibull"), ("cycled_normal", "lognormal")],
)
@pytest.mark.parametrize("lengths", [(12, 12), (3, 0.7), (150, 400), (0, 9)])
def test_other_laws_against_quadrature(name, law, lengths):
    fit = lt.fit(lt.example(name), law, schedule=DAY)
    lives = [FROZEN[law](*fit.values[:2]), FROZEN[law](*fit.values[2:])]
    edges = np.append(0, np.cumsum(np.tile(lengths, int(9000 / sum(lengths)))))
    drops = np.where(np.arange(len(edges) - 1) % 2, np.diff(lives[1].logsf(edges)), np.diff(lives[0].logsf(edges)))
    opening = np.append(0, np.cumsum(drops))

    def surviving(age):
        part = np.maximum(np.searchsorted(edges, age) - 1, 0)
        return np.exp(
            opening[part] + np.where(part % 2, *(life.logsf(age) - life.logsf(edges[part]) for life in lives[::-1]))
        )

    areas = integrate.quad_vec(
        lambda u: surviving(edges[:-1] + u * np.diff(edges)) * np.diff(edges), 0, 1, epsrel=1e-9
    )[0]
    under = fit.under(lt.Cycle(*lengths))
    assert under.mean_life().value == approx(areas.sum(), rel=1e-6)
    assert under.time_in(2).value == approx(areas[1::2].sum(), rel=1e-6)
    assert under.failure_share(2).value == approx(-np.diff(np.exp(opening))[1::2].sum(), abs=1e-6)
    assert under.reliability(100).value == approx(surviving(100), rel=1e-6)
    assert under.quantile(0.1).value == approx(optimize.brentq(lambda t: surviving(t) - 0.9, 0, 500), rel=1e-6)


@pytest.mark.parametrize("link", ["switching", "exposure"])
def test_summing_late_cycles_smoothly_agrees_with_taking_them_one_by_one(link):
    model = lt.fit(lt.example("cycled_normal"), "weibull", schedule=DAY, link=link).under(lt.Cycle(0.01, 0.004))
    one_by_one = lt.inference.predictions.Prediction(model.model.coarse(10**6), tuple(model.values))
    for ask in (
        lambda m: m.mean_life(method="wald"),
        lambda m: m.quantile(0.6, method="wald"),
        lambda m: m.reliability(130, method="wald"),
    ):
        assert ask(model).value == approx(ask(one_by_one).value, rel=1e-7)


def test_the_exposure_link_by_hand():
    model = lt.model("weibull", {"shape": 2, "scale_1": 100, "scale_2": 50}, schedule=DAY, link="exposure")
    found = model.reliability(30)  # 22 h in condition 1 and 8 h in condition 2
    assert (found.value, found.method) == (approx(np.exp(-((0.22 + 0.16) ** 2))), "none")
    assert np.isnan([found.lower, found.upper]).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "link"),
    [("exponential", "switching"), ("normal", "switching"), ("weibull", "exposure"), ("lognormal", "switching")],
)
@pytest.mark.parametrize("measure", what_if.MEASURES)
def test_a_map_equals_its_cycles_one_at_a_time(law, link, measure):
    fit, lengths = lt.fit(lt.example("cycled_normal"), law, schedule=DAY, link=link), np.array([0, 0.5, 7, 40])
    found, typed = (
        what_if.cycle_map(fit, measure, 100, DAY, lengths, lengths),
        lt.model(law, fit.params, schedule=DAY, link=link),
    )
    expected = [
        [what_if.measure_of(typed.under(lt.Cycle(a, b)), measure, 100).value if a + b else np.nan for a in lengths]
        for b in lengths
    ]
    assert found == approx(np.array(expected), rel=1e-4, nan_ok=True)


def test_the_target_solver():
    by_estimate = what_if.solve_target(TUBES, "mean", 110, DAY)
    by_bound = what_if.solve_target(TUBES, "mean", 110, DAY, level=0.95)
    assert by_estimate.outcome == by_bound.outcome == "longest"
    assert TUBES.under(lt.Cycle(16, by_estimate.length)).mean_life().value == approx(110)
    assert TUBES.under(lt.Cycle(16, by_bound.length)).mean_life(side="lower").lower == approx(110, rel=1e-5)
    assert what_if.solve_target(TUBES, "mean", 110, DAY, part=1).outcome == "shortest"
    assert [what_if.solve_target(TUBES, "b10", target, DAY).outcome for target in (10, 20)] == ["every", "none"]


@pytest.mark.parametrize("part", [0, 3])
def test_a_part_that_the_cycle_lacks_is_refused(part):
    life = lt.model("exponential", {"rate_1": 0.01, "rate_2": 0.03}, schedule=lt.Cycle(10, 10))
    with pytest.raises(lt.LifeTestError, match="part"):
        lt.planning.solve_target(life, "reliability", 0.75, lt.Cycle(10, 10), part=part, mission=20)
