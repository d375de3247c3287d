"""The one model that a table suggests: every part that its columns call for."""

from __future__ import annotations

import lifetest_core as lt
from lifetest_core.inference.checks.nonparametric import bends
from lifetest_core.text import listed
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.blocks import Button
from lifetest_ui.answers.concerns import fit_check
from lifetest_ui.kinds.choice import choose, choose_all, chosen
from lifetest_ui.kinds.part import Choice, every_part

_MOST_NAMED = 3


def _named(a: Analysis, choice: Choice) -> list[str]:
    """Return the table's columns that a choice names."""
    values = [item for value in choice.values() for item in (value if isinstance(value, dict) else [value])]
    return [value for value in values if isinstance(value, str) and value in a.study.data.factors]


def _of_a_bend(a: Analysis) -> Button | None:
    """Return the offer of two populations, if the data reject one and their plot bends."""
    try:
        is_bent = not a.study.model_schedule and fit_check(a).rejects and bends(a.observed)
    except lt.LifeTestError:
        return None
    data = a.study.data
    is_limited = 4 * data.n_failures < data.n_units  # most units have outlasted the weak ones
    label = f"The plot bends: try {'a defective share' if is_limited else 'two populations'}"
    return Button(label, choose(a, "mixture", [{"limited": is_limited}]), "fit", True) if is_bent else None


def suggestion(a: Analysis) -> Button | None:
    """Return the click that models all that the table holds and the model lacks."""
    if not a.study.data.n_failures:
        return None
    missing = [choice for kind in a.kind.parts or every_part() for choice in every_part()[kind].suggest(a)]
    if not missing:
        return None if chosen(a) or not a.kind.has_a_row_each else _of_a_bend(a)
    names = list(dict.fromkeys(name for choice in missing for name in _named(a, choice)))
    if not names:
        what = "the profiles"
    elif len(names) <= _MOST_NAMED:
        what = listed(names)
    else:
        what = f"all {len(names)} columns"
    return Button(f"Model {what}", choose_all(a, [*chosen(a), *missing]), "fit", is_primary=True)
