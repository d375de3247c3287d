"""How many units, and for how long, should the next test run?"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from lifetest_core import planning
from lifetest_core.inference.predictions import Prediction
from lifetest_core.planning import Forecast
from lifetest_core.planning.power import Contrast
from lifetest_core.text import counted, number, percent
from lifetest_ui.analysis import common, conditions
from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers.blocks import Answer, Block, Controls, Metric, Note, SideBySide, Table
from lifetest_ui.answers.concerns import concerns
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
    schedule,
)
from lifetest_ui.answers.words import HELP, chance
from lifetest_ui.figures import curves


def _targets(a: Analysis) -> dict[str, str]:
    planned = forecast(a)
    names = {"b10": "B10 life", "ratio": "Ratio of the conditions"} | {
        p.name: a.parameter_label(p) for p in planned.model.parameters
    }
    return {key: name for key, name in names.items() if key in planned.targets}


TARGET = Setting("plan.target", "Precision of", "choice", "ratio", options=_targets, help=HELP["precision"])


def _caption(a: Analysis) -> str:
    planned = forecast(a)
    plan, source = planned.plan, planned.source
    origin = (
        common.typed_words(source)
        if SOURCE(a) == "typed" and isinstance(source, Prediction)
        else f"Planning values from {a.data_words}"
    )
    leaving = (
        f", {plan.removed:,} removed every {a.time(EVERY(a))}"
        if plan.removed
        else f" in {plan.batches} batches"
        if plan.batches > 1
        else ""
    )
    return (
        f"{origin} {a.model_words(Prediction(source.model, ()))}. Plan: {counted(plan.units, 'unit')}{leaving}, "
        f"{a.time(plan.length)}, {COUNTS.options[COUNTS(a)].lower()}. Large-sample formulas."
    )


def _spread(share: float) -> str:
    return "not determined" if math.isnan(share) else f"±{percent(share)}"


def _contrast(a: Analysis, planned: Forecast) -> Contrast:
    return a.cached(
        ("contrast", a.key_of(planned.source), planned.plan), "Finding the power", lambda: planning.contrast(planned)
    )


def _needed(a: Analysis) -> tuple[Contrast, float, str]:
    planned = forecast(a)
    contrast = _contrast(a, planned if RATIO(a) is None else planning.at_ratio(planned, RATIO(a)))
    units = contrast.units_for(POWER(a) / 100, ALPHA(a) / 100)
    effect = "tell the conditions apart" if RATIO(a) is None else f"detect a ratio of {number(RATIO(a))}"
    sentence = f"To {effect} with {number(POWER(a))}% power takes {counted(units, 'unit')}."
    return (
        contrast,
        units,
        sentence if math.isfinite(units) else "The conditions are alike, so no test can tell them apart.",
    )


def answer(a: Analysis) -> Answer:
    """Return the expected failures and precision, and the smallest test that reaches the power."""
    planned = forecast(a)
    plan, failures, cycled = planned.plan, planned.failures, planned.model.is_scheduled
    metrics = [
        Metric(f"Failures in {a.condition(c)}" if cycled else "Failures", number(count, 3), "expected")
        for c, count in enumerate(failures)
    ]
    none = planned.chance_of_none
    metrics.append(
        Metric(
            "Chance of no failure" + " in a condition" * cycled,
            chance(none),
            "approximate" if plan.removed else "",
        )
    )
    metrics.append(
        Metric("Precision of B10", _spread(planned.relative("b10")), "one standard error", HELP["precision"])
    )
    known = (
        "B10 undetermined"
        if math.isnan(planned.relative("b10"))
        else f"B10 to {_spread(planned.relative('b10'))} (one standard error)"
    )
    sentence = (
        f"{counted(plan.units, 'unit')} for {a.time(plan.length)} should give about {number(sum(failures), 3)} "
        f"failures, and {known}."
    )
    if cycled:
        contrast, units, needed = _needed(a)
        metrics.append(
            Metric(
                "Power",
                percent(min(float(contrast.power(plan.units, ALPHA(a) / 100)), 0.999)),
                f"at α = {number(ALPHA(a))}%",
                HELP["power"],
            )
        )
        metrics.append(
            Metric(
                "Sample size",
                counted(units, "unit") if math.isfinite(units) else "none",
                f"for {number(POWER(a))}% power",
            )
        )
        sentence += f" {needed}"
    warnings = concerns(a) if SOURCE(a) == "fit" else []
    warnings += ["With so few failures the formulas are rough. Check them in the Simulation tab."] * (
        min(failures) < 10
    )
    where = f" {conditions.one_life(a)[1]}".rstrip() if SOURCE(a) == "fit" else ""
    note = f"The planning values{where} are taken as true, and every parameter as estimated by the test."
    note += " B10 lies close to a switch, so its precision is rough: check it by simulation." * planned.b10_near_switch
    warnings += ["The removals outrun the expected survivors, and were capped there."] * planned.outlook.removals_capped
    return Answer(sentence, metrics[-6:], warnings, note)


def precision(a: Analysis) -> list[Block]:
    """Return precision against units and against length."""
    planned, target = forecast(a), TARGET(a)
    plan, name, y = planned.plan, _targets(a)[target], "Standard error / value"
    units, lengths = (
        np.geomspace(max(plan.units / 10, 2), plan.units * 10, 41),
        np.geomspace(plan.length / 4, plan.length * 4, 21),
    )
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
    return [Controls([TARGET]), SideBySide(charts)]


def recording(a: Analysis) -> list[Block]:
    """Return each quantity's precision with times and with counts only."""
    planned = forecast(a)
    timed, counts = (replace(planned, plan=replace(planned.plan, counts_only=only)) for only in (False, True))
    rows = [
        {
            "Quantity": name,
            "Planning value": planned.targets[key][0],
            "Standard error, times": timed.stderr[key],
            "Standard error, counts only": counts.stderr[key],
            "Extra units to make up for counts": max((counts.stderr[key] / timed.stderr[key]) ** 2 - 1, 0.0)
            if timed.stderr[key]
            else math.nan,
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
        *([] if planned.model.is_scheduled else [Controls([INSPECTIONS])]),
    ]


def best_split(a: Analysis) -> list[Block]:
    """Return precision over T1 × T2."""
    planned, target = forecast(a), TARGET(a)
    cycle, name = planned.model.schedule, _targets(a)[target]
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
    caption = _caption(a) + " B10 is that of the planned cycle throughout." * (target == "b10")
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
    return [Controls([TARGET]), best, chart]


def powers(a: Analysis) -> list[Block]:
    """Return the power curves."""
    planned, alpha = forecast(a), ALPHA(a) / 100
    contrast, needed, _ = _needed(a)
    ratios, sizes = (
        np.geomspace(0.25, 4, 41),
        sorted({max(planned.plan.units // 2, 2), planned.plan.units, 2 * planned.plan.units}),
    )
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
    return [Controls([RATIO, POWER, ALPHA]), SideBySide(charts)]


def simulation(a: Analysis) -> list[Block]:
    """Return the simulated spread and power beside the formula's, once they have been asked for."""
    if SIMULATED(a) != fingerprint(a):
        return [Note("The simulation runs this plan 1,000 times with a fixed seed, and refits each run.")]
    planned, alpha = forecast(a), ALPHA(a) / 100
    result = a.slowly(
        ("simulation", fingerprint(a)),
        "Simulating the test",
        lambda progress: planning.simulate_plan(planned, alpha=alpha, progress=progress),
    )
    rows = [
        {"Quantity": f"Standard error of {name}", "Formula": planned.stderr[key], "Simulated": result.spread[key]}
        for key, name in _targets(a).items()
    ]
    if planned.model.is_scheduled:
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


def tabs(a: Analysis) -> Tabs:
    """Return the tabs that the plan allows."""
    cycled = {"Power": powers} if schedule(a) else {}
    return (
        cycled
        | {"Precision": precision, "Times or counts": recording}
        | ({"Best split": best_split} if parts(a) else {})
    )
