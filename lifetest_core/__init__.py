"""LifeTest's core: life-test data in, estimates with confidence bounds out."""

import importlib
from typing import TYPE_CHECKING

from lifetest_core.caveats import Caveat
from lifetest_core.data.history import History
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Cycle, Steps
from lifetest_core.errors import DataError, LifeTestError, NoEstimateError, ReadingWarning
from lifetest_core.inference.checks.goodness_of_fit import check_fit
from lifetest_core.inference.checks.nonparametric import nonparametric
from lifetest_core.inference.estimation import fit, fit_from_totals, zero_failure_bound
from lifetest_core.inference.fits import Fit
from lifetest_core.inference.predictions import model
from lifetest_core.inference.results import Estimate
from lifetest_core.models.by.cycles import Cycles
from lifetest_core.models.by.groups import Groups
from lifetest_core.models.by.mixture import Mixture
from lifetest_core.models.by.modes import Modes
from lifetest_core.models.by.stress import Stress
from lifetest_core.version import __version__ as __version__
from lifetest_core.work import watching

if TYPE_CHECKING:
    from lifetest_core import estimators, exact, planning
    from lifetest_core.data.pair_data import PairData
    from lifetest_core.examples import example, example_table
    from lifetest_core.inference.checks.ranking import compare_laws
    from lifetest_core.pairs.pair_fit import PairFit, fit_pair, simulate_pairs
    from lifetest_core.repairs.cumulative import mean_cumulative
    from lifetest_core.repairs.fit import RepairFit, fit_repairs
    from lifetest_core.repairs.log import RepairLog
    from lifetest_core.repairs.reader import read_repairs
    from lifetest_core.requirements.requirement import Requirement
    from lifetest_core.requirements.verdict import Verdict
    from lifetest_core.study.study import Study
    from lifetest_core.tables.reader import read_pairs, read_table
    from lifetest_core.wear.fit import WearFit, fit_wear
    from lifetest_core.wear.reader import read_wear
    from lifetest_core.wear.readings import WearReadings

__all__ = [
    "Caveat",
    "Cycle",
    "Cycles",
    "DataError",
    "Estimate",
    "Fit",
    "Groups",
    "History",
    "LifeData",
    "LifeTestError",
    "Mixture",
    "Modes",
    "NoEstimateError",
    "PairData",
    "PairFit",
    "ReadingWarning",
    "RepairFit",
    "RepairLog",
    "Requirement",
    "Steps",
    "Stress",
    "Study",
    "Verdict",
    "WearFit",
    "WearReadings",
    "check_fit",
    "compare_laws",
    "estimators",
    "exact",
    "example",
    "example_table",
    "fit",
    "fit_from_totals",
    "fit_pair",
    "fit_repairs",
    "fit_wear",
    "mean_cumulative",
    "model",
    "nonparametric",
    "planning",
    "read_pairs",
    "read_repairs",
    "read_table",
    "read_wear",
    "simulate_pairs",
    "watching",
    "zero_failure_bound",
]

_ON_FIRST_USE = {
    "estimators": (),
    "exact": (),
    "planning": (),
    "data.pair_data": ("PairData",),
    "examples": ("example", "example_table"),
    "inference.checks.ranking": ("compare_laws",),
    "pairs.pair_fit": ("PairFit", "fit_pair", "simulate_pairs"),
    "repairs.cumulative": ("mean_cumulative",),
    "repairs.fit": ("RepairFit", "fit_repairs"),
    "repairs.log": ("RepairLog",),
    "repairs.reader": ("read_repairs",),
    "wear.fit": ("WearFit", "fit_wear"),
    "wear.reader": ("read_wear",),
    "wear.readings": ("WearReadings",),
    "requirements.requirement": ("Requirement",),
    "requirements.verdict": ("Verdict",),
    "study.study": ("Study",),
    "tables.reader": ("read_pairs", "read_table"),
}
"""Modules that a plain fit does not need, with the names that they give. Loading them late keeps the import quick."""

if not TYPE_CHECKING:  # so that a type checker still refuses a name that does not exist

    def __getattr__(name: str) -> object:
        for module, names in _ON_FIRST_USE.items():
            if name == module or name in names:
                loaded = importlib.import_module(f"{__name__}.{module}")
                return loaded if name == module else getattr(loaded, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
