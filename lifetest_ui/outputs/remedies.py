"""The core's caveats as a page gives them: each with what to do about it there."""

from __future__ import annotations

from collections.abc import Iterable

from lifetest_core.caveats import Caveat, Severity

_ON_A_PAGE = {
    "pooled": "Model it on the Fit page, or filter on the Data page.",
    "pooled_modes": "Filter to one mode on the Data page.",
    "rejected": "See “Compare distributions” on the Fit page.",
}


def worded(caveats: Iterable[Caveat]) -> list[str]:
    """Return the caveats that are more than notes, as sentences."""
    return [f"{x.text} {_ON_A_PAGE.get(x.code, '')}".strip() for x in caveats if x.severity is not Severity.NOTE]
