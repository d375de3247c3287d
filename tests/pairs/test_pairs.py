import numpy as np
import pytest
from pytest import approx
from scipy import integrate, linalg, stats

import lifetest_core as lt
from lifetest_core.examples import PAIR_EXAMPLES
from lifetest_core.pairs.states import system_law

# Events and exposure counted from the files; expected events and reliability by matrix exponentials.
STEADY = {
    "a": (36, 9295.60, 35.46455),
    "b": (70, 9295.60, 68.95885),
    "a_alone": (44, 4481.46, 47.79886),
    "b_alone": (28, 1375.34, 30.56492),
}
CHANGING = {
    "a_1": (38, 24397.49, 37.82688),
    "b_1": (69, 24397.49, 68.68565),
    "a_2": (68, 15667.17, 66.12115),
    "b_2": (65, 15667.17, 63.20404),
    "a_alone_1": (25, 2814.80, 24.61184),
    "b_alone_1": (11, 1706.18, 10.59384),
    "a_alone_carried": (35, 2704.06, 35.35474),
    "b_alone_carried": (24, 1747.50, 22.29806),
    "a_alone_2": (46, 1989.66, 48.78447),
    "b_alone_2": (52, 2661.32, 48.37793),
}


def fitted(name):
    return lt.fit_pair(lt.read_pairs(PAIR_EXAMPLES[name].content()), change_at=PAIR_EXAMPLES[name].change_at)


@pytest.mark.parametrize(
    ("name", "table", "loglik", "parallel", "series"),
    [
        ("pairs", STEADY, -1032.625763, 0.3201969, 0.1022179),
        ("pairs_change", CHANGING, -2616.548246, 0.4718511, 0.2759657),
    ],
)
def test_reference_tables(name, table, loglik, parallel, series):
    fit = fitted(name)
    assert list(fit.params) == list(table)
    for rate, (events, exposure, expected) in table.items():
        assert (fit.events[rate], fit.exposure[rate], fit.expected_events[rate]) == approx(
            (events, exposure, expected), rel=1e-6
        )
        assert (fit.stderr[rate], fit.expected_stderr[rate]) == approx(
            events / exposure / np.sqrt([events, expected]), rel=1e-6
        )
    assert fit.loglik == approx(loglik, abs=1e-6)
    assert (fit.reliability(200).value, fit.reliability(200, system="series").value) == approx(
        (parallel, series), rel=1e-6
    )
    for system in ("parallel", "series"):
        life = fit.system(system)
        area = sum(
            integrate.quad(lambda t, life=life: np.exp(-life.cumulative_hazard([t])[0]), *ends)[0]
            for ends in ((0, 100), (100, 9000))
        )
        mean, b10 = fit.mean_life(system=system), fit.quantile(0.1, system=system)
        assert mean.lower < mean.value == approx(area, rel=1e-7)
        assert fit.reliability(b10.lower, system=system).lower == approx(0.9, abs=1e-6)


@pytest.mark.parametrize("alone", [0.011, 0.011 + 1e-11, 0.0111, 0.0, 5.0])
def test_reliability_where_the_closed_form_is_zero_over_zero(alone):
    generator = np.array([[-0.011, 0.007, 0.004], [0, -alone, 0], [0, 0, -0.02]])
    ages = np.array([0.01, 50, 700])
    with np.errstate(all="ignore"):
        hazard = system_law("parallel", None).cumulative([0.004, 0.007, alone, 0.02], ages)
    assert hazard == approx([-np.log(linalg.expm(generator * age)[0].sum()) for age in ages], rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("name", PAIR_EXAMPLES)
def test_expected_variances_agree_with_simulation(name):
    truth = fitted(name)
    ends = np.tile(truth.data.time_on_test, 8)
    estimates = [
        list(
            lt.fit_pair(
                lt.simulate_pairs(truth.params, ends, change_at=truth.change_at, seed=seed), change_at=truth.change_at
            ).params.values()
        )
        for seed in range(2000)
    ]
    assert np.mean(estimates, 0) == approx(list(truth.params.values()), rel=0.02)
    assert np.std(estimates, 0) * np.sqrt(8) == approx(list(truth.expected_stderr.values()), rel=0.06)


def test_load_factor_and_tests_by_hand():
    fit = fitted("pairs")
    factor = fit.load_factor("a")
    assert factor.value == approx((44 / 4481.46) / (36 / 9295.60))

    def deviance(k, alone, together, time_alone):
        """Given their sum, the events alone are binomial."""
        share, n = k * time_alone / (k * time_alone + 9295.60), alone + together
        return 2 * (stats.binom.logpmf(alone, n, alone / n) - stats.binom.logpmf(alone, n, share))

    assert [deviance(k, 44, 36, 4481.46) for k in (factor.lower, factor.upper)] == approx([3.841459] * 2, abs=1e-4)
    assert fit.tests["no_load_effect"].statistic == approx(deviance(1, 44, 36, 4481.46) + deviance(1, 28, 70, 1375.34))
    changing = fitted("pairs_change")
    assert {name: test.df for name, test in changing.tests.items()} == {"no_load_effect": 6, "alike": 5, "no_change": 6}
    assert changing.tests["no_change"].statistic == approx(2 * (changing.loglik - lt.fit_pair(changing.data).loglik))


def test_rates_without_events_or_without_exposure():
    fit = lt.fit_pair(lt.PairData.from_times([10, 20, None], [30, None, None], 50))
    assert fit.params == approx({"a": 2 / 80, "b": 0, "a_alone": np.nan, "b_alone": 1 / 50}, nan_ok=True)
    assert fit.interval("b", side="upper").upper == approx(np.log(20) / 80)
    series = fit.reliability(10, system="series")
    assert fit.interval("a").method == "calibrated"
    assert 0 < series.lower < series.value < series.upper < 1
    for ask in (lambda: fit.interval("a_alone"), lambda: fit.reliability(10), lambda: fit.load_factor("a")):
        with pytest.raises(lt.NoEstimateError, match="a_alone, so it is not estimable"):
            ask()


def test_an_event_at_the_change_is_early():
    fit = lt.fit_pair(lt.PairData.from_times([100, 50], [150, 100], 200), change_at=100)
    assert {name for name, count in fit.events.items() if count} == {"a_1", "b_alone_1", "b_alone_carried"}


def test_ties_and_late_failures_are_named_by_row():
    text = "Pumps\nTime A (h);Time B (h);Time on test (h)\n10,5;;50\n20;20;50\n"
    with pytest.raises(lt.DataError, match=r"row 4 .*ties='a_first'"):
        lt.read_pairs(text)
    assert [lt.fit_pair(lt.read_pairs(text, ties=way)).events["a"] for way in ("a_first", "b_first", "drop")] == [
        2,
        1,
        1,
    ]
    with pytest.raises(lt.DataError, match=r"Row 3, column “time_b”: “70” is after"):
        lt.read_pairs("time_a,time_b,time_on_test\n1,2,50\n,70,50\n")
