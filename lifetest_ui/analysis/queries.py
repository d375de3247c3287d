"""A question to a fit or a prediction. One query gives the key in the cache, the name in JSON, and a line of Python."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ParamSpec

import numpy as np

import lifetest_core as lt
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.requirements.cases import HasCase

P = ParamSpec("P")

_TWO_SIDED = (
    LifeDistribution.life_ratio,
    LifeDistribution.reliability_change,
    LifeDistribution.outlives,
    lt.Fit.rate_ratio,
    lt.Fit.interval,
    lt.RepairFit.interval,
    lt.WearFit.interval,
    lt.Fit.break_even,
)
"""A comparison has no safe side: the data chose which way it points. Nor has a parameter, or a break-even pause."""
_SAFE_ABOVE = (LifeDistribution.mode_share, LifeDistribution.failure_share, lt.Fit.switch_cost)
"""Of these, it is the high value that must be allowed for."""


@dataclass(frozen=True, eq=False)
class Query:
    """`function(source, *arguments, **options)`, which gives an estimate with bounds."""

    source: LifeDistribution | HasCase
    function: Callable[..., lt.Estimate]
    arguments: tuple[Any, ...]
    options: Mapping[str, Any]

    @property
    def name(self) -> str:
        """What the answer is called in JSON, such as "b10", "mean_life" or a parameter's name."""
        if self.function.__name__ == "quantile":
            return f"b{100 * self.arguments[0]:g}"
        return self.arguments[0] if self.function is lt.Fit.interval else self.function.__name__

    def with_bounds(self, level: float, side: str, method: str) -> Query:
        """Return the query with a study's bounds. Where they are one-sided, it takes its own safe side."""
        if self.function in _TWO_SIDED:
            side = "two-sided"
        elif self.function in _SAFE_ABOVE:
            side = side_for_failures(side)
        options = {"level": level, "side": side, "method": method, **self.options}
        return Query(self.source, self.function, self.arguments, options)

    def run(self) -> lt.Estimate:
        """Return the answer."""
        return self.function(self.source, *self.arguments, **self.options)

    def python(self) -> str:
        """Return the line that asks it of a fit called `fit`."""
        return f"{as_python(self.source)}.{_call(self.function.__name__, self.arguments, self.options)}"


def query(method: Callable[P, lt.Estimate], *arguments: P.args, **options: P.kwargs) -> Query:
    """Return the query that calling a method would be, as in `query(life.quantile, 0.1)`."""
    bound: Any = method
    return Query(bound.__self__, bound.__func__, arguments, options)


def side_for_failures(side: str) -> str:
    """Return the side to ask for, of a count or a share of failures: any one-sided bound is the upper one."""
    return side if side == "two-sided" else "upper"


def _call(name: str, arguments: tuple[Any, ...], options: Mapping[str, Any]) -> str:
    given = [*map(as_python, arguments), *(f"{key}={as_python(value)}" for key, value in options.items())]
    return f"{name}({', '.join(given)})"


def as_python(value: Any) -> str:
    """Return an argument as Python. A prediction starts from `fit`, and a log of use is called `log`."""
    if isinstance(value, LifeDistribution | HasCase):
        return ".".join(["fit", *(_call(*call) for call in getattr(value, "how", ()))])
    if isinstance(value, lt.History):
        return "log"
    if isinstance(value, lt.Cycle):
        return f"lt.{_call('Cycle', value.lengths, {})}"
    if isinstance(value, lt.Steps):
        return f"lt.{_call('Steps', value.ages, {})}"
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{as_python(key)}: {as_python(item)}' for key, item in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_python, value))}]"
    return repr(value.item() if isinstance(value, np.generic) else value)


def hashable(value: Any) -> Hashable:
    """Return arguments as a key. A prediction stands for the calls that led to it."""
    if isinstance(value, LifeDistribution):
        return hashable(value.how)
    if isinstance(value, lt.History):
        return value.between, value.times.tobytes(), hashable(value.readings)
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, Mapping):
        return tuple((key, hashable(item)) for key, item in value.items())
    return tuple(map(hashable, value)) if isinstance(value, list | tuple) else value
