"""The probability plot: the share failed on a distribution's own paper, where that distribution is a straight line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifetest_core import Estimate, LifeData, Requirement
from lifetest_core.data.origins import Place
from lifetest_core.inference.checks.nonparametric import StepCurve
from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.laws.standard import EXTREME_VALUE, Standard
from lifetest_core.text import number, percent
from lifetest_ui.figures.canvas import CONTRAST, MODEL, MOST_POINTS, NEUTRAL, Canvas, series_style, thinned
from lifetest_ui.figures.chart import Chart
from lifetest_ui.figures.life import Labels, band_name, mark_required_mean
from lifetest_ui.figures.units import Excluded, points_of

_TICKS = np.array(
    [1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999]
)
_RULED = np.append(np.outer(10.0 ** np.arange(-5, 0), np.arange(1, 10)), [0.95, 0.99])
_MOST_ON_TOP = 8
_LETTERS_ACROSS = 80
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "pentagon", "cross")


@dataclass(frozen=True, eq=False)
class Series:
    """One population on the paper. Any of its parts may be left out."""

    name: str
    colour: str = MODEL
    observed: StepCurve | None = None
    line: tuple[Array, Array] | None = None
    """Ages, and the share failed by each."""
    band: Band | None = None
    b10: Estimate | None = None
    rows: LifeData | None = None
    """The units behind the points. With them the points can be hovered and clicked, and the suspensions are marked."""
    dash: str = "solid"
    marks_suspensions: bool = True
    marker: int = 0
    is_named: bool = False
    """Whether its name stands beside its line, and not in the legend."""
    looks: tuple[str, str] | None = None
    """What its colour and its marker stand for, if the legend explains those and not each series."""


class _Paper:
    """A canvas whose height is the standard law's z."""

    def __init__(self, canvas: Canvas, standard: Standard, on_log: bool, unit: str) -> None:
        self.canvas = canvas
        self.standard = standard
        self.on_log = on_log
        self.unit = unit
        self.places: dict[int, list[list[Place]]] = {}
        self.has_use = False
        """Whether lives in use stand beside the tested ones, which then step back."""
        self.shares: list[float] = []
        self.explained: set[str] = set()

    def height(self, share: Array) -> Array:
        return self.standard.inverse(-np.log1p(-np.clip(share, 1e-15, 1 - 1e-15)))

    def once(self, name: str) -> bool:
        """Return whether a kind of mark still needs its entry in the legend."""
        is_new = name not in self.explained
        self.explained.add(name)
        return is_new

    def units(self, rows: LifeData, among: Array, ages: Array) -> dict[str, Any]:
        """Note the units of the next trace's points, and return what gives it their hover."""
        points = points_of(rows, among, ages, self.unit)
        self.places[len(self.canvas.traces)] = points.places
        return {"text": points.hovers, "hovertemplate": "%{text}<extra></extra>", "hoverlabel": {"align": "left"}}

    def draw(self, series: Series, symbol: str) -> None:
        canvas = self.canvas
        curve = series.observed
        band = series.band
        if band is not None:
            edges = (1 - band.upper, 1 - band.lower)
            canvas.band(
                band_name(band),
                band.at,
                *edges,
                series.colour,
                (self.height(edges[0]), self.height(edges[1])),
                listed=self.once("band"),
                only={"lower": "upper", "upper": "lower"}.get(band.side),
            )
        if line := series.line or (band and (band.at, 1 - band.value)):
            canvas.line(
                series.name,
                *line,
                series.colour,
                series.dash,
                shown_y=self.height(line[1]),
                width=1.3 if self.has_use and not series.is_named else 2.4,
                showlegend=not series.is_named
                and not series.looks
                and (curve is None or not np.any(curve.reliability < 1)),
            )
        if curve is not None:
            keep = thinned(curve.age)
            keep = keep[(curve.positions[keep] < 1) & ((curve.age[keep] > 0) | (not self.on_log))]
            shares = curve.positions[keep]
            name = series.name
            self.shares += shares.tolist()
            hover = self.units(series.rows, series.rows.failed, curve.age[keep]) if series.rows else {}
            canvas.points(
                f"{name}, observed" if line and series.colour == MODEL else name,
                curve.age[keep],
                shares,
                series.colour,
                symbol,
                shown_y=self.height(shares),
                legendgroup=series.name,
                showlegend=not series.looks and bool(len(shares) or not line),
                **hover,
            )

    def explain_looks(self, series: Sequence[Series]) -> None:
        """Give the legend each colour and each marker once, in place of every pair of them."""
        for name, colour in {one.looks[0]: one.colour for one in series if one.looks}.items():
            self.canvas.key(name, colour, "line")
        for name, marker in {one.looks[1]: one.marker for one in series if one.looks}.items():
            self.canvas.key(name, NEUTRAL, _SYMBOLS[marker % len(_SYMBOLS)])

    def mark_required(self, required: Requirement, labels: Labels, left: float, high: float) -> None:
        """Draw the corner that the bound must stay out of. Only its tip is marked where tested lines cross it."""
        assert required.share
        demand = f"at most {percent(required.share, 12)} by {number(required.life, 12)} {labels.unit}"
        height = self.height(np.array([required.share]))
        if not self.has_use:
            self.canvas.forbid(f"Required: {demand}", (left, required.life), (float(height[0]), high), is_above=True)
            return
        at = ([required.life], [required.share])
        self.canvas.points("Required in use", *at, CONTRAST, "star", 18, shown_y=height)

    def mark_excluded(self, excluded: Excluded, low: float) -> None:
        """Draw excluded failures, hollow, where they would stand. Excluded survivors lie on the axis."""
        rows = excluded.rows
        drawn = np.flatnonzero((rows.last_ages > 0) | (not self.on_log))[:MOST_POINTS]
        points = [points_of(rows, np.arange(len(rows.counts)) == i, rows.last_ages[[i]], self.unit) for i in drawn]
        shares = excluded.shares[drawn]
        self.places[len(self.canvas.traces)] = [point.places[0] for point in points]
        self.canvas.points(
            "Excluded",
            rows.last_ages[drawn],
            shares,
            CONTRAST,
            "circle-open",
            11,
            shown_y=np.where(np.isnan(shares), low, self.height(shares)),
            text=[f"Excluded: {point.hovers[0]}" for point in points],
            hovertemplate="%{text}<extra></extra>",
            cliponaxis=False,
        )

    def mark_b10(self, series: Series) -> None:
        if not (b10 := series.b10) or not np.isfinite(b10.value):
            return
        arms = np.nan_to_num(
            [[b10.upper - b10.value], [(b10.value - b10.lower) * (b10.side != "upper")]], posinf=0, neginf=0
        )
        self.canvas.points(
            "B10, with bounds" if b10.method != "none" else "B10",
            [b10.value],
            [0.1],
            series.colour,
            "diamond-open",
            13,
            shown_y=self.height(np.array([0.1])),
            error_x={"array": arms[0], "arrayminus": arms[1], "color": series.colour, "width": 7, "thickness": 2.5},
            showlegend=self.once("b10"),
        )

    def mark_suspensions(self, series: Series, row: int, low: float, high: float) -> None:
        rows = series.rows
        if rows and series.marks_suspensions and len(ages := np.unique(rows.lower[~rows.failed & (rows.counts > 0)])):
            ages = ages[thinned(ages)]
            place = np.full(len(ages), low + (high - low) * 0.022 * (1 + row))
            self.canvas.points(
                "Suspensions",
                ages,
                0 * ages,
                series.colour,
                "triangle-right-open",
                8,
                shown_y=place,
                showlegend=self.once("suspensions"),
                **self.units(rows, ~rows.failed, ages),
            )

    def name(self, series: Series, height: float) -> None:
        """Write a series' name where its line is nearest to a height. One with no line is named by its bound."""
        ages, shares = series.line or ((series.band.at, 1 - series.band.value) if series.band else ((), ()))
        if series.band and not np.any(shares):
            shares = 1 - series.band.lower
        if len(ages):
            nearest = int(np.argmin(np.nan_to_num(np.abs(self.height(np.array(shares)) - height), nan=np.inf)))
            room = (1 - nearest / len(ages)) * _LETTERS_ACROSS  # to its right
            anchor = "center" if room > len(series.name) / 2 else "right"
            up = self.height(np.array(shares))[nearest]
            self.canvas.name_line(series.name, ages[nearest], up, series.colour, anchor)

    def rule(self, *, marks_the_scale: bool) -> tuple[float, float]:
        """Rule the paper over the points drawn, and return its lowest and highest z."""
        least = min(self.shares, default=0.1)
        most = max(self.shares, default=0.5)
        low, high = self.height(
            np.array([min(least / 2.5, 0.04), max(1 - (1 - most) / 2.5, 0.3) if most > 0.1 else 0.3])
        )
        ticks = [0.1]
        for tick in sorted(_TICKS, key=lambda share: not np.log10(share).is_integer()):  # whole decades first
            if np.abs(self.height(np.array(ticks)) - self.height(tick)).min() > (high - low) / 17:
                ticks.append(tick)
        fine = {"showgrid": True, "gridcolor": "rgba(133,137,143,0.12)"}
        self.canvas.y.update(
            tickvals=self.height(np.array(ticks)),
            ticktext=[percent(tick) for tick in ticks],
            range=[low, high],
            minor={**fine, "tickvals": self.height(_RULED)},
        )
        self.canvas.x["minor"] = {**fine, "dtick": "D1"} if self.on_log else {}
        if marks_the_scale and self.standard is EXTREME_VALUE and self.on_log and high > 0:
            self.canvas.mark("63.2%", y=0.0)
        return low, high


def probability_plot(
    title: str,
    paper: tuple[Standard, bool],
    series: Sequence[Series],
    oldest: float,
    labels: Labels,
    *,
    age: str = "",
    excluded: Excluded | None = None,
    required: Requirement | None = None,
) -> Chart:
    """Draw some populations on one paper."""
    canvas = Canvas(title, age or labels.age, "Share failed", labels.caption, height=480)
    sheet = _Paper(canvas, *paper, labels.unit)
    sheet.has_use = any(one.is_named for one in series)
    sheet.explain_looks(series)
    for one in series:
        sheet.draw(one, _SYMBOLS[one.marker % len(_SYMBOLS)])
    if excluded:
        sheet.shares += excluded.shares[excluded.shares < 1].tolist()
    if required and required.share:
        sheet.shares.append(required.share)
    low, high = sheet.rule(marks_the_scale=not required and not sheet.has_use)
    for row, one in enumerate(series):
        sheet.mark_b10(one)
        sheet.mark_suspensions(one, row, low, high)
    ages = np.concatenate([*(one.band.at for one in series if one.band), *(one.line[0] for one in series if one.line)])
    if excluded:
        sheet.mark_excluded(excluded, low)
        ages = np.concatenate([ages, excluded.rows.last_ages * 0.8, excluded.rows.last_ages * 1.1])  # room for the mark
    if required:
        ages = np.append(ages, required.life * np.array([0.4, 1.3]))
    ends = np.array([ages[ages > 0].min(), ages.max()])
    canvas.x["range"] = np.log10(ends) if sheet.on_log else [ages.min(), ages.max()]
    if sheet.on_log:
        canvas.log(canvas.x, ends)
    for row, one in enumerate(x for x in series if x.is_named):
        sheet.name(one, low + (high - low) * (0.62 - 0.14 * row))
    canvas.beyond(oldest, ends[1])
    if required and required.share:
        sheet.mark_required(required, labels, ends[0] if sheet.on_log else ages.min(), high)
    elif required:
        mark_required_mean(canvas, required, labels)
    return replace(canvas.chart(side_legend=len(series) > _MOST_ON_TOP), places=sheet.places)


def lines_over(observed: StepCurve, lines: Sequence[tuple[str, Array, Array]]) -> list[Series]:
    """Return several fitted lines, each (name, ages, share failed), over one set of points."""
    fitted = [
        Series(name, style["colour"], line=(ages, share), dash=style["dash"])
        for index, (name, ages, share) in enumerate(lines)
        for style in [series_style(index)]
    ]
    return [Series(f"Observed ({observed.method})", NEUTRAL, observed), *fitted]
