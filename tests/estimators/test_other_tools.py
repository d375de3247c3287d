"""Rank regression and Weibayes, worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifetest_core as lt
from lifetest_core.estimators import rank_regression, weibayes

DATA = lt.LifeData.from_times([5, 12, 20, 20, 31, 44], [0, 1, 0, 1, 1, 0], [1, 1, 1, 1, 2, 2])
RANKS = np.array(
    [9 / 8, 9 / 4, 9 / 4 + 27 / 20, 9 / 4 + 27 / 10]
)  # n = 8; the failure at 20 comes before the suspension


@pytest.mark.parametrize(
    ("ranks", "shares"), [("benard", (RANKS - 0.3) / 8.4), ("exact", stats.beta.median(RANKS, 9 - RANKS))]
)
def test_both_directions(ranks, shares):
    x, y = np.log([12, 20, 31, 31]), np.log(-np.log1p(-shares))
    across, up = stats.linregress(y, x), stats.linregress(x, y)
    found = rank_regression(DATA, ranks=ranks)
    assert (*found.params.values(), found.r_squared) == approx(
        (1 / across.slope, math.exp(across.intercept), up.rvalue**2)
    )
    assert rank_regression(DATA, regress="y_on_x", ranks=ranks).params["shape"] == approx(up.slope)
    assert rank_regression(DATA, ranks=ranks, shape=2).params["scale"] == approx(math.exp(x.mean() - y.mean() / 2))


def test_what_rank_regression_refuses():
    with pytest.raises(lt.LifeTestError, match="age of every failure"):
        rank_regression(lt.example("wheels"))
    with pytest.raises(lt.NoEstimateError, match="two different ages"):
        rank_regression(lt.LifeData.from_times([5, 5, 9], [1, 1, 0]))


def test_weibayes():
    total, found = DATA.counts @ DATA.lower**2, weibayes(DATA, 2, level=0.9)
    assert (found.value, found.lower) == approx(((total / 4) ** 0.5, (2 * total / stats.chi2.ppf(0.9, 10)) ** 0.5))
