"""LifeTest's core: life-test data in, estimates with confidence bounds out."""

from lifetest_core import estimators, exact, planning
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.pair_data import PairData
from lifetest_core.data.schedules import Cycle, Steps
from lifetest_core.errors import DataError, LifeTestError, NoEstimateError, ReadingWarning
from lifetest_core.examples import example
from lifetest_core.inference.checks import check_fit
from lifetest_core.inference.fits import Fit, fit, fit_from_totals, zero_failure_bound
from lifetest_core.inference.nonparametric import nonparametric
from lifetest_core.inference.predictions import model
from lifetest_core.inference.ranking import compare_laws
from lifetest_core.inference.results import Estimate
from lifetest_core.models.cycles import Cycles
from lifetest_core.models.groups import Groups
from lifetest_core.models.mixture import Mixture
from lifetest_core.models.modes import Modes
from lifetest_core.models.stress import Stress
from lifetest_core.pairs.pair_fit import PairFit, fit_pair, simulate_pairs
from lifetest_core.study import Study
from lifetest_core.tables.reader import read_pairs, read_table
from lifetest_core.version import __version__ as __version__

__all__ = [
    "Cycle",
    "Cycles",
    "DataError",
    "Estimate",
    "Fit",
    "Groups",
    "LifeData",
    "LifeTestError",
    "Mixture",
    "Modes",
    "NoEstimateError",
    "PairData",
    "PairFit",
    "ReadingWarning",
    "Steps",
    "Stress",
    "Study",
    "check_fit",
    "compare_laws",
    "estimators",
    "exact",
    "example",
    "fit",
    "fit_from_totals",
    "fit_pair",
    "model",
    "nonparametric",
    "planning",
    "read_pairs",
    "read_table",
    "simulate_pairs",
    "zero_failure_bound",
]
