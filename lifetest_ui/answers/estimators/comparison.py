"""What do quick hand methods say, beside maximum likelihood?"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.data.ordered import Ordered
from lifetest_core.estimators import QuickEstimate, comparison, weibull_summary
from lifetest_core.laws.standard import EXTREME_VALUE
from lifetest_core.text import counted, number, percent
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ordered, paper_ages
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.settings import LARGEST, TINY, Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber
from lifetest_ui.answers.blocks import Block, Button, Note, Table
from lifetest_ui.figures import paper

LAW = Setting(
    "estimators.law", "Distribution", "radio", "weibull", options={"weibull": "Weibull", "exponential": "Exponential"}
)
THRESHOLD = Setting(
    "estimators.threshold", "Known threshold ({unit})", default=0.0, low=-LARGEST, help=HELP["guarantee"]
)
SHAPE = Setting("estimators.shape", "Known shape", low=0.1, high=50.0, optional=True)
SCALE = Setting(
    "estimators.scale", "Known scale ({unit})", low=TINY, optional=True, help="The mean life past the threshold."
)
THETA = Setting("estimators.theta", "Known θ (scale to the power of shape)", low=TINY, optional=True)
MODE = Setting(
    "estimators.mode",
    "Commonest age at failure ({unit})",
    low=TINY,
    optional=True,
    help="The sample's mode, read off a histogram.",
)
LOW = Setting(
    "estimators.low",
    "Lower percentile",
    low=0.001,
    high=99.999,
    optional=True,
    help="Leave both empty for the best ones.",
)
HIGH = Setting("estimators.high", "Upper percentile", low=0.001, high=99.999, optional=True)
POSITIONS = Setting(
    "estimators.positions",
    "Plotting positions",
    "choice",
    "mean",
    options={"mean": "i / (n + 1)", "median": "(i − 0.3) / (n + 0.4)"},
)
UNBIAS = Setting("estimators.unbias", "Correct the bias of log hazards", "toggle", True)
SIMULATED = Setting("estimators.simulated", "", "text", "")


def known_settings(a: Analysis) -> list[Setting]:
    """Return the optional inputs of the chosen law's estimators."""
    return [SHAPE, THETA, MODE, LOW, HIGH, POSITIONS] if LAW(a) == "weibull" else [SCALE, LOW, HIGH]


def known(a: Analysis) -> comparison.Known:
    """Return what the user takes as known."""
    shares = (LOW(a) / 100, HIGH(a) / 100) if LOW(a) and HIGH(a) else None
    return comparison.Known(THRESHOLD(a), SHAPE(a), SCALE(a), THETA(a), MODE(a), shares, POSITIONS(a), UNBIAS(a))


def fingerprint(a: Analysis) -> str:
    """Return text that changes whenever a simulation would."""
    return f"{LAW(a)} {known(a)} {a.study.data.describe()}"


def sample(a: Analysis) -> Ordered:
    """Return the ordered failures, or raise the reason that the quick estimators do not apply."""
    return ordered(a, "The quick estimators need the first failures of a test with one end")


def _results(a: Analysis) -> tuple[dict[str, QuickEstimate], dict[str, str]]:
    """Return each estimator's result by its name, and the reason of each that has none."""
    results = a.cached(
        ("estimators", LAW(a), known(a)), "Estimating", lambda: comparison.compare(a.study.data, LAW(a), known(a))
    )
    estimates = {name: result for name, result in results.items() if not isinstance(result, str)}
    reasons = {name: result for name, result in results.items() if isinstance(result, str)}
    return estimates, reasons


def answer(a: Analysis) -> Answer:
    """Return how far the estimators differ."""
    estimates, reasons = _results(a)
    if comparison.LIKELIHOOD not in estimates:
        raise lt.NoEstimateError(reasons[comparison.LIKELIHOOD])
    likeliest, *others = (float(result.age_at(comparison.B10_HAZARD)) for result in estimates.values())
    lives = [life for life in others if life > 0]
    sentence = f"Maximum likelihood puts B10 at {words.amount(likeliest, a.unit)}"
    if likeliest <= 0:
        sentence = "With this threshold, maximum likelihood has 10% of units failing before age 0, so there is no B10"
    if len(lives) > 1:
        span = f"from {words.write(min(lives))} to {words.amount(max(lives), a.unit)}"
        sentence += f"; the {counted(len(lives), 'other estimate')} run {span}"
    sentence += "."
    caveats = concerns.of_the_data(a)
    if a.study.schedule:
        text = "The test ran under a schedule, and these estimators assume that its conditions do not differ."
        caveats.append(warning("schedule_ignored", text))
    if impossible := len(others) - len(lives):
        text = f"Left out, for putting B10 before age 0, which no life can be: {counted(impossible, 'estimate')}."
        caveats.append(warning("impossible_life", text))
    note = f"{a.data_words} {LAW.options[LAW(a)]} distribution. G is the threshold. These estimates have no bounds."
    b10 = replace(KeyNumber.plain("b10", "B10 life", likeliest), unit=a.unit)
    return Answer(sentence, [b10.in_sentence()], caveats, note)


def _summary(a: Analysis, estimate: QuickEstimate | None) -> list[Block]:
    """Return the moments, median and mode of the maximum-likelihood law."""
    if estimate is None or not 0.05 <= estimate.params["shape"] <= 100:  # past these they overflow or lose their digits
        return []
    law = weibull_summary(**estimate.params)
    row = {
        f"Mean ({a.unit})": law.mean,
        f"Standard deviation ({a.unit})": math.sqrt(law.variance),
        f"Median ({a.unit})": law.median,
        f"Mode ({a.unit})": law.mode,
        "Skewness": law.skewness,
        "Kurtosis (normal distribution: 3)": law.kurtosis,
    }
    return [Table("Life under the maximum-likelihood estimate", pd.DataFrame([row]))]


def table(a: Analysis) -> list[Block]:
    """Return every estimator's result, and the reason for each that does not apply."""
    estimates, reasons = _results(a)
    remarks = list(dict.fromkeys(warning for result in estimates.values() for warning in result.warnings))
    rows = [
        {
            "Estimator": name,
            "Shape": r.params["shape"],
            f"Scale ({a.unit})": r.params["scale"],
            f"G ({a.unit})": r.params["threshold"],
            f"B10 ({a.unit})": float(r.age_at(comparison.B10_HAZARD)),
            **({"ln θ": r.log_theta} if LAW(a) == "weibull" else {}),
            "Standard errors": ", ".join(
                f"{key.replace('threshold', 'G')} {number(error, 3)}" for key, error in r.stderr.items()
            ),
            "Warning": ", ".join(f"note {remarks.index(warning) + 1}" for warning in r.warnings),
        }
        for name, r in estimates.items()
    ]
    blocks: list[Block] = [Table("Estimates", pd.DataFrame(rows))] if rows else []
    blocks += [Note(f"Note {i}: {remark}") for i, remark in enumerate(remarks, 1)]
    blocks += _summary(a, estimates.get(comparison.LIKELIHOOD))
    if reasons:
        why_not = pd.DataFrame({"Estimator": list(reasons), "Why": list(reasons.values())})
        blocks.append(Table("Estimators that do not apply", why_not))
    return blocks


def plot(a: Analysis) -> list[Block]:
    """Return every estimate on one probability plot."""
    estimates = _results(a)[0]
    ages = paper_ages(a)
    if not estimates:
        return ["No estimator applies, so there is nothing to draw."]
    lines = [
        (name, ages, -np.expm1(-lt.model("weibull3", r.params).cumulative_hazard(ages)))
        for name, r in estimates.items()
    ]
    labels = a.labels(a.data_words, f"{LAW.options[LAW(a)]} distribution. G is the threshold. Estimates only.")
    return [
        paper.probability_plot(
            "Estimators on Weibull paper",
            (EXTREME_VALUE, True),
            paper.lines_over(a.observed, lines),
            a.study.data.oldest,
            labels,
        )
    ]


def simulation(a: Analysis) -> list[Block]:
    """Return the simulated bias and error, once they have been asked for."""
    seen = sample(a)
    about = (
        f"300 simulated tests of {counted(seen.n, 'unit')} stopped at failure {seen.r:,}, "
        "with the maximum-likelihood fit as the truth and a fixed seed. The error is the root mean square."
    )
    if SIMULATED(a) != fingerprint(a):
        return [Button("Compare by simulation", {SIMULATED.key: fingerprint(a)}, is_primary=True), Note(about)]
    errors = a.cached_with_progress(
        ("errors", fingerprint(a)),
        "Simulating",
        lambda progress: comparison.simulate_errors(a.study.data, LAW(a), known(a), progress=progress),
    )
    errors = errors if LAW(a) == "weibull" else errors.drop(columns=["shape_bias", "shape_error"])
    errors = errors.rename(columns=lambda name: name.replace("_", " ").capitalize())
    return [Table("Simulated bias and error", errors, dict.fromkeys(errors.columns, percent)), Note(about)]
