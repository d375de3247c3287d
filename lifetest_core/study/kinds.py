"""The kinds of data that a study can hold, each with the reader that the option `kind` calls for."""

from __future__ import annotations

from collections.abc import Callable

from lifetest_core.data.life_data import LifeData
from lifetest_core.repairs.reader import inspect_first_failures, inspect_repairs
from lifetest_core.tables.files.sources import TableInput
from lifetest_core.tables.kinds.kind import FIRST_FAILURES
from lifetest_core.tables.options import Options
from lifetest_core.tables.reading import Progress, Reading, inspect_table
from lifetest_core.wear.reader import inspect_wear

READERS: dict[str, Callable[[TableInput, Options, Progress], Reading[LifeData]]] = {
    "lives": inspect_table,
    "repairs": inspect_repairs,
    FIRST_FAILURES: inspect_first_failures,
    "wear": inspect_wear,
}
