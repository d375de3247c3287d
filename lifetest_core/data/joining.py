"""Several sets of rows as one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifetest_core.data.factors import Factors, level_text
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import Origins
from lifetest_core.errors import DataError
from lifetest_core.jets import Array


def _as_labels(values: Array) -> Array:
    if values.dtype.kind != "f":
        return values
    places, levels = pd.factorize(values, use_na_sentinel=False)
    return np.array([level_text(level) for level in levels], dtype=object)[places]


def _joined_factor(name: str, parts: Sequence[LifeData]) -> Array:
    """Return one factor of all the parts. It is blank where a part lacks it, and text if any part has it as text."""
    columns = [part.factors[name] if name in part.factors else np.full(len(part.counts), np.nan) for part in parts]
    if any(column.dtype.kind != "f" for column in columns):
        columns = [_as_labels(column) for column in columns]
    return np.concatenate(columns)


def joined(parts: Sequence[LifeData]) -> LifeData:
    """Return the rows of all the parts, in order, with the notes and the selection of the first and no stated scheme.

    >>> joined([LifeData.from_times([3], factors={"lot": ["A"]}), LifeData.from_times([5])]).levels("lot")
    ['A', '(blank)']
    """
    if len(kinds := dict.fromkeys(part.kind for part in parts)) > 1:
        raise DataError(f"One table holds {' and another '.join(kinds)}, so they cannot be joined. Read them alike.")
    amounts = [np.full(len(part.counts), np.nan) if part.amounts is None else part.amounts for part in parts]
    names = dict.fromkeys(name for part in parts for name in part.factors)
    batches = [part.batch for part in parts if part.batch is not None]
    origins = [part.origins for part in parts if part.origins is not None]
    excluded = [part.excluded for part in parts if part.excluded is not None]
    return LifeData(
        lower=np.concatenate([part.lower for part in parts]),
        upper=np.concatenate([part.upper for part in parts]),
        counts=np.concatenate([part.counts for part in parts]),
        entry=np.concatenate([part.entry for part in parts]),
        batch=np.concatenate(batches) if len(batches) == len(parts) else None,
        factors=Factors({name: _joined_factor(name, parts) for name in names}),
        notes=parts[0].notes,
        selection=parts[0].selection,
        origins=Origins.joined(origins) if len(origins) == len(parts) else None,
        excluded=joined(excluded) if excluded else None,
        kind=parts[0].kind,
        amounts=np.concatenate(amounts) if any(part.amounts is not None for part in parts) else None,
    )
