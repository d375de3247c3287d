"""The table of term-by-term tests: the fit against the same model with one term dropped or added."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.maximise import maximise
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.models.base import FEW_FAILURES, Model

_COLUMNS = ["mode", "term", "change", "statistic", "df", "pvalue", "reason"]
_ROUGH = "With so few failures, p is too small: read one near 0.05 as no evidence."


def term_tests(model: Model, data: LifeData, fixed: Mapping[str, float], peak: Peak) -> pd.DataFrame:
    """Return a row for each test. Where the other model has no estimate, the numbers are NaN and `reason` says why.

    The p-values are those of χ². With few failures they reject too often, and `reason` says that.
    """
    table = []
    n_free = len(model.names) - len(fixed)
    for variant in model.variants():
        other = variant.model
        held = {name: value for name, value in fixed.items() if name in other.names}
        sign = 1 if variant.is_added else -1
        df = sign * (len(other.names) - len(held) - n_free)
        if len(held) < len(fixed) or len(held) == len(other.names) or df < 1:  # a fixed term is not in question
            continue
        row = [variant.cause, variant.term, "added" if variant.is_added else "dropped"]
        try:
            test = ChiSquareTest.of(2 * sign * (maximise(other, data, held).loglik - peak.loglik), df)
            table.append([*row, test.statistic, df, test.pvalue, _ROUGH if data.n_failures < FEW_FAILURES else ""])
        except NoEstimateError as error:
            table.append([*row, np.nan, df, np.nan, str(error)])
    return pd.DataFrame(table, columns=_COLUMNS)
