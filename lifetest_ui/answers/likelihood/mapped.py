"""`MappedFit`: a fit as the Likelihood page needs it, whatever its kind of data."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import lifetest_core as lt
from lifetest_core.laws.base import Parameter
from lifetest_ui.answers.answer import KeyNumber


@dataclass(frozen=True)
class MappedFit:
    """A `fit` with its `key` in the cache, its free `parameters`, and a few `words` on its model."""

    fit: lt.Fit | lt.RepairFit
    key: Hashable
    parameters: Sequence[Parameter]
    words: str
    number: Callable[[Parameter], KeyNumber]
    caveats: Callable[[], Sequence[lt.Caveat]]
