"""A location-scale law with no schedule, whose log-likelihood is concave on the right coordinates."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.designs import Design, FailureStops
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.concave import ConcaveLikelihood
from lifetest_core.fitting.direct import direct_peak
from lifetest_core.fitting.direct_intervals import interval_peak
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.spaces import ConcaveSpace, Space
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Family, Rough
from lifetest_core.models import exact_bounds, existence
from lifetest_core.models.base import Model


@dataclass(frozen=True)
class LocationScaleModel(Model):
    """The normal, lognormal, logistic, log-logistic and extreme-value laws, and the base of the Weibull."""

    refits_quickly = True

    @property
    def family(self) -> Family:
        """The law's family."""
        assert self.law.family
        return self.law.family

    def fast_path(self, data: LifeData, fixed: Mapping[str, float]) -> Peak | None:
        """Solve the Weibull and extreme-value laws directly, where no unit entered late."""
        if fixed or data.has_late_entry:
            return None
        if data.has_intervals:
            return interval_peak(self.law, data)
        peak = direct_peak(self.law, data.lower, data.counts, data.failed)
        return peak and replace(peak, build=lambda: self.likelihood(peak.space, Rows.of(data)))

    def space(self, start: Values, fixed: Mapping[str, float], rough: Rough) -> Space:
        """Return the concave coordinates, unless a parameter is fixed."""
        if fixed:
            return super().space(start, fixed, rough)
        return ConcaveSpace.around(self.family, start, rough.typical)

    def likelihood(self, space: Space, rows: Rows) -> Likelihood:
        """Return the likelihood with its derivatives written out, on the concave coordinates."""
        return ConcaveLikelihood(space, rows) if isinstance(space, ConcaveSpace) else super().likelihood(space, rows)

    def is_pivotal(self, design: Design | None, fixed: Mapping[str, float]) -> bool:
        """Return whether the test stops at failures, and so scales with the law."""
        return isinstance(design, FailureStops) and not fixed

    def excess_hazard(self, values: Values, ages: Array, log_hazard: Array) -> Number:
        """Return the distance in z, which is linear on the concave coordinates."""
        return self.family.standardise(values, ages) - self.family.standard.inverse(np.exp(log_hazard))


@dataclass(frozen=True)
class WeibullModel(LocationScaleModel):
    """The Weibull law. With its shape fixed, it is the exponential law on a power of the age."""

    def no_failures(self, data: LifeData, fixed: Mapping[str, float]) -> NoEstimateError:
        """Return the error, with the bound for the fixed shape if there is one."""
        return existence.no_failures(data, fixed.get("shape"))

    def exact_bounds(
        self, rows: Rows, design: Design | None, fixed: Mapping[str, float], peak: Peak
    ) -> exact_bounds.ExactBounds | None:
        """Return χ² bounds for a fixed shape on type II data."""
        if not isinstance(design, FailureStops) or set(fixed) != {"shape"}:
            return None
        shape, scale = peak.values
        return exact_bounds.one_parameter(int(rows.n_failures), lambda ratio: [shape, scale * ratio ** (-1 / shape)])
