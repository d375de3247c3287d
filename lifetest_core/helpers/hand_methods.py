"""The working parts of the exact tests and the quick estimators."""

from lifetest_core.data.ordered import Ordered
from lifetest_core.estimators import comparison, order
from lifetest_core.estimators.hazard import HAZARD_FITS
from lifetest_core.exact.aids import MOST_FAILURES

__all__ = ["HAZARD_FITS", "MOST_FAILURES", "Ordered", "comparison", "order"]
