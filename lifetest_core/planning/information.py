"""The Fisher information of a censored location-scale sample (Meeker and Escobar, 1998, appendix C)."""

import numpy as np

from lifetest_core.jets import Array
from lifetest_core.laws.standard import Standard
from lifetest_core.quadrature import gauss_rule

_NODES, _WEIGHTS = gauss_rule(np.append(0.0, np.geomspace(1e-14, 1, 48)))
"""A rule for integrals from 0 to 1. Its panels shrink towards 0, where z runs to −∞."""
_LAST_HAZARD = 40.0
"""The integral stops here, since the share of units that are left, exp(−40), is lost in rounding."""


def unit_information(standard: Standard, hazard: Array) -> Array:
    """Return σ² times one unit's information about (μ, σ), if it runs until its cumulative hazard reaches `hazard`.

    It is ∫ φ(z)·(g, 1 + zg)ᵀ(g, 1 + zg) dz, with g the slope of the log hazard. The last two axes are the matrix.
    """
    end = np.minimum(hazard, _LAST_HAZARD)[..., None]
    z = standard.inverse(end * _NODES)
    slope = standard.log_hazard(z)[1]
    score = np.stack([slope, 1 + z * slope], axis=-2)
    probability = end * _WEIGHTS * np.exp(-end * _NODES)
    return (score * probability[..., None, :]) @ score.swapaxes(-1, -2)
