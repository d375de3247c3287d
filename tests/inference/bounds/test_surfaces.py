"""The likelihood over two parameters."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifetest_core as lt

DAY = lt.Cycle(16, 8)


@pytest.mark.parametrize(
    ("name", "law", "schedule", "pair"),
    [
        ("fans", "weibull", None, ("scale", "shape")),
        ("tubes", "weibull", DAY, ("shape_1", "scale_2")),
        ("tubes", "exponential", DAY, ("rate_1", "rate_2")),
    ],
)
def test_a_surface_holds_its_region_and_equals_fits_with_the_pair_fixed(name, law, schedule, pair):
    fit = lt.fit(lt.example(name), law, schedule=schedule)
    surface = fit.surface(*pair, points=31)
    rim = np.concatenate([surface.drop[[0, -1]].ravel(), surface.drop[:, [0, -1]].ravel()])
    assert -1e-3 < surface.drop.min() < 0.2
    assert surface.region(0.99) == approx(stats.chi2.ppf(0.99, 2) / 2)
    assert rim.min() > surface.region(0.99)
    if surface.profiled:
        held = lt.fit(fit.data, law, schedule=schedule, fixed={pair[0]: surface.x[5], pair[1]: surface.y[20]})
        assert surface.drop[20, 5] == approx(fit.loglik - held.loglik, abs=1e-3)
    curve = fit.profile(pair[0])
    assert curve.drop[7] == approx(
        fit.loglik - lt.fit(fit.data, law, schedule=schedule, fixed={pair[0]: curve.x[7]}).loglik, abs=1e-4
    )
