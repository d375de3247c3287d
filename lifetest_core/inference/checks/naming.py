"""Whether the best or the worst of several groups may be named.

Among identical lots the two extremes differ "significantly" in 13% to 79% of tests. By this rule, under 2% name one.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import special

from lifetest_core.data.factors import Factors, rows_at
from lifetest_core.errors import NoEstimateError
from lifetest_core.inference.estimation import fit
from lifetest_core.inference.fits import Fit
from lifetest_core.models.by.groups import Groups


def stands_out(fitted: Fit, group: str, next_in_rank: str) -> bool:
    """Return whether a fit by one factor shows that the groups differ, and that this one differs from the next."""
    same = fitted.tests.get("same_life")
    by = fitted.by
    data = fitted.data
    assert isinstance(by, Groups)
    name = data.factors.header(by.factor)
    if same is None or not same.rejects or len(data.levels(name)) == 2:
        return same is not None and same.rejects
    values = data.factors[name]
    own, other = (rows_at(name, values, level) for level in (group, next_in_rank))
    merged = replace(data, factors=Factors({name: np.where(own, values[other][0], values)}))
    try:
        apart, together = (
            fit(rows, fitted.law, schedule=fitted.schedule, link=fitted.link, fixed=fitted.fixed, by=Groups(name))
            for rows in (data, merged)
        )
    except NoEstimateError:
        return False
    df = len(apart.free) - len(together.free)
    return bool(2 * (apart.loglik - together.loglik) > special.chdtri(df, 0.05) * same.inflation)
