"""Distributions, models and their terms, for code that names or draws a fit's parts."""

from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.data.schedules import Schedule
from lifetest_core.inference.fits import model_of
from lifetest_core.laws import LAWS
from lifetest_core.laws.base import Domain, Law, Parameter, Rough
from lifetest_core.laws.mixed import parts_of
from lifetest_core.laws.standard import EXTREME_VALUE, Standard
from lifetest_core.models import LINKS, Model, build_model
from lifetest_core.models.base import FEW_IN_ONE
from lifetest_core.models.by import By
from lifetest_core.models.by.cycles import CyclesModel
from lifetest_core.models.by.modes import MODE_LAWS, modes_of
from lifetest_core.models.by.stress import SCALED_LAWS
from lifetest_core.models.factor import FactorModel
from lifetest_core.models.modes_model import ModesModel
from lifetest_core.models.predictors.terms import Relation, Term
from lifetest_core.models.stress_model import StressModel

__all__ = [
    "EXTREME_VALUE",
    "FEW_IN_ONE",
    "LAWS",
    "LINKS",
    "MODE_LAWS",
    "MOST_LEVELS",
    "SCALED_LAWS",
    "By",
    "CyclesModel",
    "Domain",
    "FactorModel",
    "Law",
    "Model",
    "ModesModel",
    "Parameter",
    "Relation",
    "Rough",
    "Schedule",
    "Standard",
    "StressModel",
    "Term",
    "build_model",
    "model_of",
    "modes_of",
    "parts_of",
]
