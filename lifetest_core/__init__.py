"""LifeTest's core: life-test data in, estimates with honest bounds out."""

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Cycle, Steps
from lifetest_core.errors import DataError, LifeTestError, NoEstimateError
from lifetest_core.inference.fits import Fit, fit, fit_from_totals, zero_failure_bound
from lifetest_core.inference.predictions import model
from lifetest_core.tables.reader import read_table, read_pairs
from lifetest_core.examples import example
from lifetest_core.pairs.pair_fit import fit_pair
