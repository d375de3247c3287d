"""A page's choices, declared once. Pages draw them as widgets, the study stores them, and the report reads them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from lifetest_core import Study

Kind: TypeAlias = Literal["number", "integer", "text", "area", "toggle", "choice", "radio", "several"]
Changes: TypeAlias = dict[str, Any]
LARGEST = 1e100
TINY = 1e-100


def changed(study: Study, changes: Mapping[str, Any]) -> Study:
    """Return the study with some settings changed. A key "study.x" is the study's own field x."""
    fields = {key.removeprefix("study."): value for key, value in changes.items() if key.startswith("study.")}
    settings = {**study.settings, **{key: value for key, value in changes.items() if not key.startswith("study.")}}
    return replace(study, **fields, settings=settings)


@dataclass(frozen=True)
class Setting:
    """One choice, and the `kind` of widget that shows it.

    `default` and `options` may be functions of the analysis. In `label`, {unit} is the time unit. A setting that is
    derived from others has `read` and `write` in place of a stored value.
    """

    key: str
    label: str
    kind: Kind = "number"
    default: Any = None
    low: float = 0.0
    high: float = LARGEST
    options: Any = None
    help: str | None = None
    optional: bool = False
    read: Callable[[Any], Any] | None = None
    write: Callable[[Any, Any], Mapping[str, Any]] | None = None

    def choices(self, analysis: Any) -> Mapping[Any, str]:
        """Return the options, as value → label."""
        return self.options(analysis) if callable(self.options) else self.options

    def __call__(self, analysis: Any) -> Any:
        """Return the value. One that is missing or not valid, as from an edited file or link, gives the default."""
        study: Study = analysis.study
        if self.read:
            return self.read(analysis)
        if self.key.startswith("study."):
            return getattr(study, self.key.removeprefix("study."))
        if self.key in study.settings and self.accepts(analysis, study.settings[self.key]):
            return study.settings[self.key]
        default = self.default(analysis) if callable(self.default) else self.default
        if self.kind in ("choice", "radio") and default not in self.choices(analysis):
            return next(iter(self.choices(analysis)))
        if self.kind in ("number", "integer") and default is not None:
            return min(max(default, self.low), self.high)
        return default

    def is_given(self, analysis: Any) -> bool:
        """Return whether the value is one that the user gave, and not a default."""
        value = analysis.study.settings.get(self.key)
        return value is not None and self.accepts(analysis, value)

    def accepts(self, analysis: Any, value: Any) -> bool:
        """Return whether a stored value is valid."""
        if value is None:
            return self.optional
        if self.kind in ("number", "integer"):
            return (
                type(value) in ((int,) if self.kind == "integer" else (int, float)) and self.low <= value <= self.high
            )
        if self.kind == "several":
            return isinstance(value, list) and all(item in list(self.choices(analysis)) for item in value)
        if self.options is not None:
            return value in list(self.choices(analysis))
        return isinstance(value, bool if self.kind == "toggle" else str)


@dataclass(frozen=True)
class Slider:
    """A number box with a slider under it. The box can go past the slider's ends, which then move."""

    setting: Setting
    top: float
    bottom: float = 0.0


@dataclass(frozen=True)
class Upload:
    """A box for a small file. `write` gives the changes that its bytes make."""

    key: str
    label: str
    write: Callable[[Any, bytes], Mapping[str, Any]]


Control: TypeAlias = Setting | Slider | Upload | tuple[Setting, ...]
"""What a sidebar is made of. A tuple is a row."""


def in_pairs(settings: Sequence[Setting]) -> list[Control]:
    """Return settings two to a row."""
    return [tuple(settings[start : start + 2]) for start in range(0, len(settings), 2)]


def tidy(value: float, digits: int = 2) -> float:
    """Round a default to a number that someone would type."""
    return float(f"{value:.{digits}g}") if math.isfinite(value) and value else 1.0


def percentage(
    key: str, label: str, default: float, low: float = 0.001, high: float = 99.999, help: str | None = None
) -> Setting:
    """Return a setting that is typed in percent."""
    return Setting(key, f"{label} (%)", default=default, low=low, high=high, help=help)
