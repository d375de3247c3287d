"""Every estimate in a table, and one quantity's bounds by every method."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

import lifetest_core as lt
from lifetest_core.inference.results import METHODS, method_name
from lifetest_core.text import percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.queries import Query, query
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import words
from lifetest_ui.answers.blocks import Block, Controls, Note, Table
from lifetest_ui.answers.fit import life
from lifetest_ui.answers.fit.curves import labels_of
from lifetest_ui.figures.life import intervals


def _of_a_life(a: Analysis, shares: list[float]) -> dict[str, Query]:
    """Return the query of some B-lives, the mean life and the reliability, by their labels."""
    source, where = conditions.one_life(a)
    asked = {f"B{share:g} life ({a.unit})": query(source.quantile, share / 100) for share in shares}
    asked[f"Mean life ({a.unit})"] = query(source.mean_life)
    asked[f"Reliability at {a.time(MISSION(a))}"] = query(source.reliability, MISSION(a))
    return {f"{label} {where}".strip(): one for label, one in asked.items()}


def _of_the_parameters(a: Analysis) -> dict[str, Query]:
    free = (p for p in a.fit.model.parameters if p.name in a.fit.free)
    return {a.parameter_label(p, with_unit=True): query(a.fit.interval, p.name) for p in free}


def _compared(a: Analysis) -> dict[str, Query]:
    return _of_a_life(a, [10.0]) | _of_the_parameters(a)


COMPARED = Setting("fit.compared", "Quantity", "choice", options=lambda a: dict(enumerate(_compared(a))))


def _expected(a: Analysis) -> tuple[dict[str, object], list[Block]]:
    """Return the column of expected standard errors, and the expected failures or the reason that there are none."""
    fit = a.fit
    try:
        failures = fit.expected_failures
    except lt.LifeTestError as error:
        return {}, [Note(f"There are no expected values. {error}")]
    names = [a.condition(c) for c in range(len(failures))] if fit.schedule else ["all"]
    frame = pd.DataFrame({"Condition": names, "Failures": failures})
    blocks: list[Block] = [Table("Expected failures if the test were run again", frame)]
    if fit.outlook and fit.outlook.removals_capped:
        blocks.append(Note("The removals outrun the expected survivors, and were capped there."))
    return {"Expected standard error": [fit.expected_stderr[name] for name in fit.free]}, blocks


def every_number(a: Analysis) -> list[Block]:
    """Return every estimate, with standard errors and expected failures."""
    fit = a.fit
    expected_errors, expected = _expected(a)
    errors = {"Standard error": [fit.stderr[name] for name in fit.free], **expected_errors}
    parameters = {label: a.answer(one) for label, one in _of_the_parameters(a).items()}
    shares = sorted({1.0, 10.0, 50.0, life.OTHER_SHARE(a)})
    groups = [a] if conditions.is_by_level(a) else list(conditions.each_group(a).values()) or [a]
    lives = {label: a.answer(one) for group in groups for label, one in _of_a_life(group, shares).items()}
    lives |= {ratio.label: ratio.estimate for ratio in life.condition_ratios(a)}
    aicc = f"AICc {fit.aicc:,.2f}" if math.isfinite(fit.aicc) else "too few units for an AICc"
    note = (
        f"Log-likelihood {fit.loglik:,.4f}; {aicc}; BIC {fit.bic:,.2f}. The standard error comes from "
        "the data as they fell; the expected one from what the same test would show on average."
    )
    return [
        words.estimate_table("Parameters", parameters, "Parameter", **errors),
        Controls([life.OTHER_SHARE]),
        words.estimate_table("Life", lives),
        *expected,
        Note(note),
    ]


def by_method(a: Analysis) -> list[Block]:
    """Return one quantity's bounds by every method."""
    label, asked = list(_compared(a).items())[COMPARED(a)]
    estimates = {}
    missing = []
    for method in METHODS[1:]:
        name = method_name(method).capitalize()
        try:
            estimates[name] = a.answer(replace(asked, options={"method": method}))
        except lt.LifeTestError as error:
            missing.append(Note(f"{name}: {error}"))
    caption = labels_of(a, f"{percent(a.study.level, 6)} bounds.").caption
    chart = intervals(
        "Bounds by method", label, {name: (x.value, x.lower, x.upper) for name, x in estimates.items()}, caption
    )
    table = words.estimate_table(f"{label} by method", estimates, "Method")
    return [Controls([replace(COMPARED, help=HELP["method"])]), chart, table, *missing]
