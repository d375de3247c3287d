"""Could the exact test have told? Power curves, which need no data."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core import exact
from lifetest_core.data.ordered import Ordered
from lifetest_core.exact.aids import MOST_FAILURES
from lifetest_core.jets import Array
from lifetest_core.text import counted, number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.settings import Setting, percentage
from lifetest_ui.answers.blocks import Block, Controls
from lifetest_ui.answers.exact_tests import questions as tests
from lifetest_ui.figures import curves

_LARGEST = 100_000


def _size(a: Analysis, *, second: bool = False) -> tuple[int, int]:
    try:
        seen = Ordered.of(tests.second_lot(a), type_two=True) if second else tests.sample(a)
    except lt.LifeTestError:
        return 10, 6
    return (seen.n, seen.r) if seen.r >= 2 and 2 * seen.n <= _LARGEST else (10, 6)


def _size_and_double(a: Analysis) -> str:
    n, r = _size(a)
    return f"{n}/{r}, {2 * n}/{2 * r}"


SIZES = Setting(
    "exact.sizes",
    "Tests, as units/failures",
    "text",
    _size_and_double,
    help="Up to four, such as 10/6, 20/12. The first sets the share that fails when the failures needed are found.",
)
SECOND = Setting("exact.second", "Lot 2, as units/failures", "text", lambda a: "{}/{}".format(*_size(a, second=True)))
RATIO = Setting(
    "exact.ratio",
    "True / claimed mean life",
    default=lambda a: 2.0 if tests.ALTERNATIVE(a) == "greater" and tests.QUESTION(a) == "scale" else 0.5,
    low=0.001,
    high=1000.0,
)
SHIFT = Setting(
    "exact.shift",
    "Shift, in mean lives",
    default=lambda a: -0.1 if tests.ALTERNATIVE(a) == "less" or tests.QUESTION(a) == "joint" else 0.2,
    low=-1000.0,
    high=1000.0,
    help="The true threshold less the claimed one (or lot 2's less lot 1's), over the mean life past it.",
)
POWER = percentage("exact.power", "Power wanted", 80.0, low=1.0, help=HELP["power"])


def _sizes(text: str) -> list[tuple[int, int]]:
    matches = [
        re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", part) for part in re.split("[,;]", text.strip(" ,;"))
    ]
    sizes = [(int(pair[1]), int(pair[2])) for pair in matches if pair]
    if len(sizes) < len(matches) or len(sizes) > 4 or not all(0 < r <= n <= _LARGEST for n, r in sizes):
        raise lt.LifeTestError(
            "Write up to four tests as units/failures, such as 10/6, 20/12, "
            f"with no more failures than units and at most {_LARGEST:,} units."
        )
    return list(dict.fromkeys(sizes))


def _power(a: Analysis, effect: Any, n: int, r: int, *, shortcut: bool = False, growth: float = 1.0) -> Any:
    question = tests.QUESTION(a)
    alpha = tests.ALPHA(a) / 100
    common = {"alpha": alpha, "alternative": tests.ALTERNATIVE(a)}
    if question == "scale":
        return exact.scale_power(
            effect, n=n, r=r, location_known=tests.LOCATION_KNOWN(a), shortcut=shortcut, shape=tests.shape(a), **common
        )
    if question == "location":
        return exact.location_power(
            effect, n=n, r=r, scale_known=tests.SCALE(a) is not None, shortcut=shortcut, **common
        )
    if question == "joint":
        return exact.joint_power(SHIFT(a), effect, n=n, r=r, alpha=alpha)
    n2, r2 = (min(math.ceil(size * growth), 10 * _LARGEST) for size in _sizes(SECOND(a))[0])
    return exact.two_sample_power(effect, n1=n, r1=r, n2=n2, r2=r2, **common)


def controls(a: Analysis) -> Controls:
    """Return the settings of the power curves."""
    own = {"scale": [RATIO], "location": [SHIFT], "joint": [RATIO, SHIFT], "lots": [SECOND, SHIFT]}[tests.QUESTION(a)]
    return Controls([SIZES, *own, POWER])


def _is_by_ratio(a: Analysis) -> bool:
    """Return whether the effect is a ratio of mean lives, and not a shift of the threshold."""
    return tests.QUESTION(a) in ("scale", "joint")


def _effect(a: Analysis) -> float:
    return RATIO(a) if _is_by_ratio(a) else SHIFT(a)


def _has_shortcut(a: Analysis) -> bool:
    question = tests.QUESTION(a)
    return question == "scale" or (question == "location" and tests.SCALE(a) is None)


def _what_it_takes(a: Analysis, n: int, r: int) -> str:
    """Return the sentence on the smallest test that has the wanted power, where r of every n units fail."""
    question = tests.QUESTION(a)
    effect = _effect(a)
    shortcut = _has_shortcut(a) and tests.SHORTCUT(a)

    def units_for(failures: int) -> int:
        return math.ceil(failures * n / r)

    def power_at(failures: int) -> float:
        return _power(a, effect, units_for(failures), failures, shortcut=shortcut, growth=failures / r)

    needed = exact.failures_needed(power_at, POWER(a) / 100)
    if _is_by_ratio(a):
        truth = f"a mean life {number(effect)} times the claim"
    else:
        truth = f"a shift of {number(effect)} mean lives"
    if question == "joint":
        truth += f" with a shift of {number(SHIFT(a))} mean lives"
    if not needed:
        return (
            f"No test of up to {MOST_FAILURES:,} failures detects {truth} with {number(POWER(a))}% power. "
            "Check the direction of the effect."
        )
    lot = " in lot 1, with lot 2 in proportion" if question == "lots" else ""
    return (
        f"To detect {truth} with {number(POWER(a))}% power takes {counted(needed, 'failure')} of "
        f"{counted(units_for(needed), 'unit')}{lot}."
    )


def _effects_to_draw(a: Analysis, n: int, r: int) -> Array:
    """Return effects on both sides of none, over which the power of a test rises, and past the one asked about."""
    effect = _effect(a)
    if _is_by_ratio(a):
        spread = math.exp(max(4 / math.sqrt(r) / tests.shape(a), 1.1 * abs(math.log(effect))))
        return np.geomspace(1 / spread, spread, 201)
    if tests.QUESTION(a) == "lots":
        second_n, _ = _sizes(SECOND(a))[0]
        n = min(n, second_n)
    reach = max(8 / n, 1.1 * abs(effect))
    return np.linspace(-reach, reach, 201)


def _caption(a: Analysis) -> str:
    question = tests.QUESTION(a)
    known = {
        "scale": f"Threshold {'known' if tests.LOCATION_KNOWN(a) else 'unknown'}.",
        "location": f"Mean life {'known' if tests.SCALE(a) else 'unknown'}.",
        "joint": f"Threshold shifted by {number(SHIFT(a))} mean lives.",
        "lots": f"Lot 2: {SECOND(a)} units/failures.",
    }[question]
    law = "Exponential distribution" if tests.shape(a) == 1 else f"Weibull distribution, shape {number(tests.shape(a))}"
    alternative = "less" if question == "joint" else tests.ALTERNATIVE(a)
    return (
        f"{tests.QUESTION.options[question]} {law}, type II. "
        f"{known} Exact power against the alternative “{alternative}”."
    )


def blocks(a: Analysis) -> list[Block]:
    """Return the failures needed, and the power curves."""
    sizes = _sizes(SIZES(a))
    sentence = _what_it_takes(a, *sizes[0])
    at = _effects_to_draw(a, *sizes[0])
    lines = {}
    for units, failures in sizes:
        name = f"{units} units, {counted(failures, 'failure')}"
        lines[name] = _power(a, at, units, failures)
        if _has_shortcut(a):
            lines[f"{name}, shortcut"] = _power(a, at, units, failures, shortcut=True)
    x = "True mean life / claimed mean life" if _is_by_ratio(a) else "Shift of the threshold (mean lives)"
    chart = curves.share_curves(
        "Power curve",
        x,
        "Chance of rejecting the claim",
        at,
        lines,
        _caption(a),
        levels={f"α = {number(tests.ALPHA(a))}%": tests.ALPHA(a) / 100},
        log_x=_is_by_ratio(a),
        paired=_has_shortcut(a),
    )
    return [chart, sentence, controls(a)]
