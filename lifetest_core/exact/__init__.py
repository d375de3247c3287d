"""Exact tests for the two-parameter exponential law on complete or type II data, after Dubey (1960), chapter III."""

from lifetest_core.exact.aids import constant_rate_pvalue, failures_needed
from lifetest_core.exact.location import (
    joint_limit,
    joint_power,
    joint_test,
    location_moment,
    location_power,
    location_test,
)
from lifetest_core.exact.result import ExactResult
from lifetest_core.exact.scale import scale_power, scale_test
from lifetest_core.exact.two_sample import two_sample_power, two_sample_test

__all__ = [
    "ExactResult",
    "constant_rate_pvalue",
    "failures_needed",
    "joint_limit",
    "joint_power",
    "joint_test",
    "location_moment",
    "location_power",
    "location_test",
    "scale_power",
    "scale_test",
    "two_sample_power",
    "two_sample_test",
]
