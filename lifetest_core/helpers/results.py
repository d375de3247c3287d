"""The types of results, and the checks and curves that go beside a fit."""

from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.inference.cautions import cautions
from lifetest_core.inference.checks import FitCheck, observed_and_expected
from lifetest_core.inference.forecasts import Failures
from lifetest_core.inference.nonparametric import StepCurve, bends, shares_by_cause
from lifetest_core.inference.predictions import Answers, Prediction
from lifetest_core.inference.residuals import expected_by_level, residuals, residuals_of
from lifetest_core.inference.results import METHODS, SIDES, Band, method_name
from lifetest_core.inference.surfaces import ProfileCurve, Surface
from lifetest_core.jets import Array
from lifetest_core.planning.cycle_plans import CyclesOutlook
from lifetest_core.planning.power import Contrast

__all__ = [
    "METHODS",
    "SIDES",
    "Answers",
    "Array",
    "Band",
    "ChiSquareTest",
    "Contrast",
    "CyclesOutlook",
    "Failures",
    "FitCheck",
    "Prediction",
    "ProfileCurve",
    "StepCurve",
    "Surface",
    "bends",
    "cautions",
    "expected_by_level",
    "method_name",
    "observed_and_expected",
    "residuals",
    "residuals_of",
    "shares_by_cause",
]
