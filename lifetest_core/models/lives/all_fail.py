"""A defective share of 1, the edge at which every unit can fail. It is the estimate when failures do not level off."""

from __future__ import annotations

import numpy as np

from lifetest_core.caveats import Caveat, warning
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.maximise import proper_peak
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.jets import Values

_NO_GAIN = 1e-6
"""A smaller difference in log-likelihood is rounding."""


def peak_from_the_edge(likelihood: Likelihood, of_one_population: Values) -> Peak:
    """Return the maximum at a share of 1, or one close by. The share is the first value, on a space that reaches 1."""
    space = likelihood.space
    theta = space.theta([1.0, *of_one_population])
    _, loglik, _, hessian = (x[..., 0] for x in likelihood(theta[:, None], np.zeros(1, np.intp)))
    is_share_free = 0 in space.folded
    if is_share_free:  # the likelihood can be all but level towards smaller shares, and searches need a scale
        hessian[0, 0] = min(hessian[0, 0], -1.0)
    edge = Peak(space, theta, float(loglik), hessian, lambda: likelihood)
    inside = climb(likelihood, edge.off_the_edge(theta[:, None]), tolerance=1e-12)
    if not is_share_free or not inside.value[0] > edge.loglik + _NO_GAIN:
        return edge
    if peak := proper_peak(likelihood, inside):
        return peak
    raise NoEstimateError(
        "The failures stop so sharply that the life of the defective units has no estimate. Fix its shape, or fit "
        "without a defective share.",
        code="no_defective_share",
    )


def caveats(peak: Peak) -> list[Caveat]:
    """Return the caveat of a defective share that is estimated at 1."""
    text = "The failures do not level off, so the defective share is 1: there is no sign of units that never fail."
    return [warning("estimate_on_edge", text)] if peak.values[0] == 1 else []
