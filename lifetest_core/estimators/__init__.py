"""Quick estimators for the exponential and Weibull laws, and fits to the empirical hazard, after Dubey (1960)."""

from lifetest_core.estimators.exponential import PercentileRule, exponential_percentiles
from lifetest_core.estimators.hazard import empirical_hazard, hazard_least_squares
from lifetest_core.estimators.order import best_rank, best_ranks, order_correlation, order_moment, rank_efficiency
from lifetest_core.estimators.other_tools import rank_regression, weibayes
from lifetest_core.estimators.result import QuickEstimate
from lifetest_core.estimators.weibull_fits import weibull_kao, weibull_known_shape, weibull_least_squares
from lifetest_core.estimators.weibull_summaries import (
    weibull_median_mode,
    weibull_moments,
    weibull_percentiles,
    weibull_summary,
)

__all__ = [
    "PercentileRule",
    "QuickEstimate",
    "best_rank",
    "best_ranks",
    "empirical_hazard",
    "exponential_percentiles",
    "hazard_least_squares",
    "order_correlation",
    "order_moment",
    "rank_efficiency",
    "rank_regression",
    "weibayes",
    "weibull_kao",
    "weibull_known_shape",
    "weibull_least_squares",
    "weibull_median_mode",
    "weibull_moments",
    "weibull_percentiles",
    "weibull_summary",
]
