"""How many units, and for how long, should the next test run?"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from lifetest_core import Caveat, planning
from lifetest_core.caveats import warning
from lifetest_core.inference.predictions import Prediction
from lifetest_core.models.lives.first_of import FirstOf
from lifetest_core.planning import Forecast
from lifetest_core.planning.power import Contrast
from lifetest_core.text import counted, number, percent
from lifetest_ui.analysis import common, conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, ChartPair, Controls, Note, Table
from lifetest_ui.answers.plan.design import (
    ALPHA,
    COUNTS,
    EVERY,
    INSPECTIONS,
    POWER,
    RATIO,
    SIMULATED,
    SOURCE,
    fingerprint,
    forecast,
    parts,
    simulate_button,
)
from lifetest_ui.answers.words import Form
from lifetest_ui.figures import curves

_FEW_FAILURES = 10


def _targets(a: Analysis) -> dict[str, str]:
    planned = forecast(a)
    names = {"b10": "B10 life", "ratio": "Ratio of the conditions"}
    names |= {p.name: a.parameter_label(p) for p in planned.model.parameters}
    offered = {key: name for key, name in names.items() if key in planned.targets}
    return {key: name for key, name in offered.items() if np.isfinite(planned.relative(key))} or offered


TARGET = Setting("plan.target", "Precision of", "choice", "ratio", options=_targets, help=HELP["precision"])


def _caption(a: Analysis) -> str:
    planned = forecast(a)
    plan = planned.plan
    source = planned.source
    origin = (
        common.typed_words(source)
        if SOURCE(a) == "typed" and isinstance(source, Prediction)
        else f"Planning values from {a.data_words}"
    )
    if plan.removed:
        leaving = f", {plan.removed:,} removed every {a.time(EVERY(a))}"
    elif plan.batches > 1:
        leaving = f" in {plan.batches} batches"
    else:
        leaving = ""
    return (
        f"{origin} {a.model_words(Prediction(source.model, ()))}. Plan: {counted(plan.units, 'unit')}{leaving}, "
        f"{a.time(plan.length)}, {COUNTS.options[COUNTS(a)].lower()}. Large-sample formulas."
    )


def _spread(share: float) -> str:
    return words.write(share, Form.SPREAD)


def _contrast(a: Analysis, planned: Forecast) -> Contrast:
    return a.cached(
        ("contrast", a.key_of(planned.source), planned.plan), "Finding the power", lambda: planning.contrast(planned)
    )


def _needed(a: Analysis) -> tuple[Contrast, float, str]:
    planned = forecast(a)
    contrast = _contrast(a, planned if RATIO(a) is None else planning.at_ratio(planned, RATIO(a)))
    units = contrast.units_for(POWER(a) / 100, ALPHA(a) / 100)
    effect = "tell the conditions apart" if RATIO(a) is None else f"detect a ratio of {number(RATIO(a))}"
    if not math.isfinite(units):
        return contrast, units, "The conditions are alike, so no test can tell them apart."
    return contrast, units, f"To {effect} with {number(POWER(a))}% power takes {counted(units, 'unit')}."


def _tells_conditions_apart(a: Analysis) -> bool:
    """Return whether the plan has a schedule, and one life whose conditions can be compared."""
    model = forecast(a).model
    return model.is_scheduled and not isinstance(model, FirstOf)


def _caveats(a: Analysis) -> list[Caveat]:
    planned = forecast(a)
    caveats = [*concerns.use_not_given(a), *concerns.of_the_model(a)] if SOURCE(a) == "fit" else []
    if min(planned.failures) < _FEW_FAILURES:
        caveats.append(warning("rough_formulas", "With so few failures the formulas are rough."))
    if planned.outlook.removals_capped:
        caveats.append(warning("removals_capped", "The removals outrun the expected survivors, and were capped there."))
    return caveats


def answer(a: Analysis) -> Answer:
    """Return the expected failures and precision, and the smallest test that reaches the power."""
    planned = forecast(a)
    plan = planned.plan
    failures = planned.failures
    is_cycled = planned.model.is_scheduled
    spread = KeyNumber.plain("b10_precision", "Precision of B10", planned.relative("b10"), Form.SPREAD).in_sentence()
    known = "B10 undetermined" if math.isnan(spread.estimate.value) else f"B10 to {spread.value} (one standard error)"
    where = f" {conditions.one_life(a)[1]}".rstrip() if SOURCE(a) == "fit" else ""
    sentence = f"{counted(plan.units, 'unit')} for {a.time(plan.length)}{where} should give about "
    sentence = f"{sentence}{number(sum(failures), 3)} failures, and {known}."
    numbers = [spread]
    if _tells_conditions_apart(a):
        contrast, _, needed = _needed(a)
        power = min(float(contrast.power(plan.units, ALPHA(a) / 100)), 0.999)
        numbers.append(
            KeyNumber.plain("power", "Power", power, Form.SHARE, f"at α = {number(ALPHA(a))}%", HELP["power"])
        )
        sentence += f" {needed}"
    label = "Chance of no failure in a condition" if is_cycled else "Chance of no failure"
    none = round(planned.chance_of_none, 4)
    numbers.append(KeyNumber.plain("chance_of_none", label, none, Form.SHARE, "approximate" if plan.removed else ""))
    if is_cycled:
        for c, count in enumerate(failures):
            label = f"Failures in {a.condition(c)}"
            numbers.append(KeyNumber.plain(f"failures_{c + 1}", label, count, remark="expected"))
    note = "The planning values are taken as true."
    if planned.b10_near_switch:
        note += " B10 lies close to a switch, so its precision is rough: check it by simulation."
    return Answer(sentence, numbers, _caveats(a), note, panels=_panels(a))


def precision(a: Analysis) -> list[Block]:
    """Return precision against units and against length."""
    planned = forecast(a)
    target = TARGET(a)
    plan = planned.plan
    name = _targets(a)[target]
    y = "Standard error / value"
    units = np.geomspace(max(plan.units / 10, 2), plan.units * 10, 41)
    lengths = np.geomspace(plan.length / 4, plan.length * 4, 21)
    by_length = a.cached(
        ("lengths", a.key_of(planned.source), plan, target), "Planning", lambda: planned.by_length(target, lengths)
    )
    charts = [
        curves.share_curves(
            f"Precision against {what}",
            x,
            y,
            at,
            {name: values},
            _caption(a),
            here=("Planned", here),
            log_x=True,
            narrow=True,
            whole=False,
        )
        for what, x, at, values, here in (
            ("units", "Units on test", units, planned.by_units(target, units), plan.units),
            ("length", f"Length of the test ({a.unit})", lengths, by_length, plan.length),
        )
    ]
    return [ChartPair(charts), Controls([TARGET])]


def recording(a: Analysis) -> list[Block]:
    """Return each quantity's precision with times and with counts only."""
    planned = forecast(a)
    timed = replace(planned, plan=replace(planned.plan, counts_only=False))
    counts = replace(planned, plan=replace(planned.plan, counts_only=True))

    def extra_share(key: str) -> float:
        if not timed.stderr[key]:
            return math.nan
        return max((counts.stderr[key] / timed.stderr[key]) ** 2 - 1, 0.0)

    rows = [
        {
            "Quantity": name,
            "Planning value": planned.targets[key][0],
            "Standard error, times": timed.stderr[key],
            "Standard error, counts only": counts.stderr[key],
            "Extra units to make up for counts": extra_share(key),
        }
        for key, name in _targets(a).items()
    ]
    table = Table(
        "Expected precision, and what counts alone lose",
        pd.DataFrame(rows),
        {"Extra units to make up for counts": percent},
    )
    return [
        table,
        Note("A dash marks what the test could not determine."),
        *([] if planned.model.is_scheduled or COUNTS(a) == "counts" else [Controls([INSPECTIONS])]),
    ]


def best_split(a: Analysis) -> list[Block]:
    """Return precision over T1 × T2."""
    planned = forecast(a)
    target = TARGET(a)
    cycle = planned.model.schedule
    name = _targets(a)[target]
    grid = cycle.period * np.linspace(1, 18, 18) / 12
    values = a.cached(
        ("split", a.key_of(planned.source), planned.plan, target),
        "Trying cycles",
        lambda: planned.by_cycle(target, grid, grid),
    )
    if not np.isfinite(values).any():
        return ["No cycle determines this quantity. Run longer, or record times.", Controls([TARGET])]
    row, column = np.unravel_index(np.nanargmin(values), values.shape)
    marks = {"Planned cycle": [cycle.lengths], "Best split": [(grid[column], grid[row])]}
    caption = _caption(a)
    if target == "b10":
        caption += " B10 is that of the planned cycle throughout."
    chart = curves.cycle_map(
        f"Precision of {name} over T1 and T2",
        (f"T1 ({a.unit})", f"T2 ({a.unit})"),
        grid,
        grid,
        "Standard error / value",
        values,
        marks,
        caption,
        is_share=True,
        lower_is_better=True,
    )
    best = (
        f"Of the cycles shown, T1 = {a.time(grid[column])} and T2 = {a.time(grid[row])} is best: "
        f"{_spread(values[row, column])}, against {_spread(planned.relative(target))} as planned."
    )
    return [chart, best, Controls([TARGET])]


def powers(a: Analysis) -> list[Block]:
    """Return the power curves."""
    planned = forecast(a)
    alpha = ALPHA(a) / 100
    contrast, needed, _ = _needed(a)
    ratios = np.geomspace(0.25, 4, 41)
    sizes = sorted({max(planned.plan.units // 2, 2), planned.plan.units, 2 * planned.plan.units})
    table = a.cached(
        ("powers", a.key_of(planned.source), planned.plan, alpha),
        "Finding the power",
        lambda: planning.power_by_ratio(planned, list(ratios), sizes, alpha),
    )
    levels = {f"α = {number(ALPHA(a))}%": alpha, f"{number(POWER(a))}% power": POWER(a) / 100}
    units = np.linspace(1, 2.5 * (needed if math.isfinite(needed) else planned.plan.units) + 5, 80)
    caption = f"{_caption(a)} Likelihood-ratio test."
    by_ratio = {counted(size, "unit"): table[:, i] for i, size in enumerate(sizes)}
    effect = "At the planning values" if RATIO(a) is None else f"At a ratio of {number(RATIO(a))}"
    charts = [
        curves.share_curves(
            "Power against the ratio",
            "Ratio of the conditions' rates (2 to 1)",
            "Power",
            ratios,
            by_ratio,
            caption,
            levels=levels,
            log_x=True,
            narrow=True,
        ),
        curves.share_curves(
            "Power against units",
            "Units on test",
            "Power",
            units,
            {effect: contrast.power(units, alpha)},
            caption,
            levels=levels,
            here=(f"{needed:,.0f} units", needed),
            narrow=True,
        ),
    ]
    return [ChartPair(charts), Controls([RATIO, POWER, ALPHA])]


def simulation(a: Analysis) -> list[Block]:
    """Return the simulated spread and power beside the formula's, once they have been asked for."""
    if SIMULATED(a) != fingerprint(a):
        return simulate_button(fingerprint(a))
    planned = forecast(a)
    alpha = ALPHA(a) / 100
    result = a.cached_with_progress(
        ("simulation", fingerprint(a)),
        "Simulating the test",
        lambda progress: planning.simulate_plan(planned, alpha=alpha, progress=progress),
    )
    rows = [
        {"Quantity": f"Standard error of {name}", "Formula": planned.stderr[key], "Simulated": result.spread[key]}
        for key, name in _targets(a).items()
    ]
    if _tells_conditions_apart(a):
        rows.append(
            {
                "Quantity": "Power at the planning values",
                "Formula": float(_contrast(a, planned).power(planned.plan.units, alpha)),
                "Simulated": result.power,
            }
        )
    return [
        Table("Formula and simulation", pd.DataFrame(rows)),
        Note(f"{result.usable:,} of {result.runs:,} simulated tests had an estimate."),
    ]


def _panels(a: Analysis) -> list[Panel]:
    offered = [Panel("power", "Power", powers, section="plan")] if _tells_conditions_apart(a) else []
    offered.append(Panel("precision", "Precision", precision, section="plan"))
    offered.append(Panel("recording", "Times or counts", recording, section="plan"))
    if parts(a):
        offered.append(Panel("split", "Best split", best_split, section="plan"))
    return [
        *offered,
        Panel("simulation", "Simulation", simulation, section="plan" if SIMULATED(a) == fingerprint(a) else ""),
    ]
