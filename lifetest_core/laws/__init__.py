"""The life laws by name. A law listed here reaches the fitter and every page."""

from types import MappingProxyType

from lifetest_core.errors import check_choice
from lifetest_core.laws import hazard_laws, location_scale
from lifetest_core.laws.base import Law
from lifetest_core.laws.exponential import EXPONENTIAL
from lifetest_core.laws.gamma import GAMMA
from lifetest_core.laws.threshold import EXPONENTIAL2, WEIBULL3

LAWS = MappingProxyType(
    {law.name: law for law in (EXPONENTIAL, *location_scale.LAWS, GAMMA, EXPONENTIAL2, WEIBULL3, *hazard_laws.LAWS)}
)


def law_named(name: str) -> Law:
    """Return the law with this name."""
    return LAWS[check_choice("The law", name, LAWS)]
