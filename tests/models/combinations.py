"""Simulated tests of every combination of parts, each with its log-likelihood written out afresh from the hazards."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import integrate

import lifetest_core as lt

HEAT = lt.Stress({"celsius": "arrhenius"}, temperature="C")
SUPPLIER, MODES, CYCLE = lt.Groups("supplier"), lt.Modes("mode"), lt.Cycle(160, 80)
RAMPS = pd.DataFrame({"profile": ["slow", "fast"], "start": 0, "end": [4e4, 4e3], "volts": 10, "volts_end": 410})
END = 3000.0


def per_kt(celsius):
    return 1 / (8.617333262e-5 * (celsius + 273.15))


def arrhenius(p, unit, mode=""):
    return np.exp(p[f"intercept{mode}"] + p[f"celsius{mode}"] * per_kt(unit["celsius"]))


def ratio(p, unit, mode=""):
    return p[f"ratio_B{mode}"] if unit["supplier"] == "B" else 1.0


def weibull(t, scale, shape):
    return (t / scale) ** shape


def on_and_off(t):
    on = t // 240 * 160 + np.minimum(t % 240, 160)
    return on, t - on


def scheduled(p, t, mode="", times=1.0):
    on, off = on_and_off(t)
    return weibull(on / p[f"scale_1{mode}"] + off / p[f"scale_2{mode}"], times, p[f"shape{mode}"])


def cycled(p, unit, t):
    swing = ((unit["celsius"] - 25) / 100) ** p["swing_power"]
    cost = unit["T1"] / arrhenius(p, unit) + unit["T2"] / arrhenius(p, {"celsius": 25}) + p["switch_damage"] * swing
    return weibull(t, (unit["T1"] + unit["T2"]) / cost, p["shape"])


def ramped(p, unit, t):
    rate, power = {"slow": 0.01, "fast": 0.1}[unit["profile"]], 1 - p["volts"]
    used = ((10 + rate * t) ** power - 10**power) / (power * rate) * np.exp(-p["intercept"])
    return weibull(used, ratio(p, unit), p["shape"])


@dataclass(frozen=True)
class Case:
    """`hazards(p, unit, t)` gives each mode's cumulative hazard."""

    by: list
    truth: dict
    hazards: object
    use: dict
    levels: dict = field(default_factory=lambda: {"celsius": [85.0, 105.0, 125.0], "supplier": ["A", "B"]})
    options: dict = field(default_factory=dict)

    def fit(self, data):
        return lt.fit(data, "weibull", by=self.by, **self.options)


_HOT = {"intercept": -7.5, "celsius": 0.5}
_BY_MODE = {
    "shape_x": 1.5,
    "intercept_x": -1.2,
    "celsius_x": 0.3,
    "shape_y": 2.5,
    "intercept_y": -16.5,
    "celsius_y": 0.8,
}
_USE = {"celsius": 55, "supplier": "B"}
_UNDER_A_CYCLE = {"schedule": CYCLE, "link": "exposure"}
_ONLY_HEAT = {"celsius": [85.0, 105.0, 125.0]}
CASES = {
    "groups and stress": Case(
        [SUPPLIER, HEAT],
        {"shape": 2, **_HOT, "ratio_B": 1.5},
        lambda p, u, t: {"": weibull(t, arrhenius(p, u) * ratio(p, u), p["shape"])},
        _USE,
    ),
    "a slope and a shape for each group": Case(
        [lt.Groups("supplier", ratio="separate", shapes="separate"), HEAT],
        {"shape_A": 2, "shape_B": 1.2, "intercept_A": -7.5, "celsius_A": 0.5, "intercept_B": -4.5, "celsius_B": 0.4},
        lambda p, u, t: {"": weibull(t, arrhenius(p, u, f"_{u['supplier']}"), p[f"shape_{u['supplier']}"])},
        _USE,
    ),
    "two grouping factors": Case(
        [SUPPLIER, lt.Groups("line")],
        {"shape": 2, "scale": 2000, "ratio_supplier_B": 1.5, "ratio_line_2": 0.7},
        lambda p, u, t: {
            "": weibull(
                t,
                p["scale"] * p["ratio_supplier_B"] ** (u["supplier"] == "B") * p["ratio_line_2"] ** (u["line"] == 2),
                p["shape"],
            )
        },
        {"supplier": "B", "line": 2},
        {"supplier": ["A", "B"], "line": [1.0, 2.0]},
    ),
    "modes, stress and groups": Case(
        [MODES, HEAT, SUPPLIER],
        {**_BY_MODE, "ratio_B_x": 1.4, "ratio_B_y": 0.8},
        lambda p, u, t: {m: weibull(t, arrhenius(p, u, f"_{m}") * ratio(p, u, f"_{m}"), p[f"shape_{m}"]) for m in "xy"},
        _USE,
    ),
    "modes and groups": Case(
        [MODES, SUPPLIER],
        {"shape_x": 1.2, "scale_A_x": 3e3, "scale_B_x": 5e3, "shape_y": 3, "scale_A_y": 3e3, "scale_B_y": 2.5e3},
        lambda p, u, t: {m: weibull(t, p[f"scale_{u['supplier']}_{m}"], p[f"shape_{m}"]) for m in "xy"},
        {"supplier": "B"},
        {"supplier": ["A", "B"]},
    ),
    "groups under a schedule": Case(
        [lt.Groups("supplier", ratio="common")],
        {"shape": 1.5, "scale_1": 3000, "scale_2": 1200, "ratio_B": 1.3},
        lambda p, u, t: {"": scheduled(p, t, times=ratio(p, u))},
        {"supplier": "B"},
        {"supplier": ["A", "B"]},
        _UNDER_A_CYCLE,
    ),
    "modes under a schedule": Case(
        [MODES],
        {"shape_x": 1.2, "scale_1_x": 3000, "scale_2_x": 6000, "shape_y": 2.5, "scale_1_y": 5000, "scale_2_y": 1500},
        lambda p, u, t: {m: scheduled(p, t, f"_{m}") for m in "xy"},
        {},
        {"rig": ["one"]},
        _UNDER_A_CYCLE,
    ),
    "cycles and stress": Case(
        [lt.Cycles("T1", "T2"), lt.Stress({"celsius": "arrhenius"}, temperature="C", off={"celsius": 25})],
        {"shape": 2.5, "intercept": -7.3, "celsius": 0.5, "switch_damage": 8e-4, "swing_power": 2},
        lambda p, u, t: {"": cycled(p, u, t)},
        {"celsius": 55, "T1": 8, "T2": 16},
        {**_ONLY_HEAT, "T1": [0.5, 8.0], "T2": [0.5]},
    ),
    "a spread that follows stress": Case(
        [lt.Stress({"volts": "reciprocal"}, spread=["volts"])],
        {"shape": 2, "intercept": 6, "volts": 30, "spread_volts": 8},
        lambda p, u, t: {
            "": weibull(
                t,
                np.exp(p["intercept"] + p["volts"] / u["volts"]),
                p["shape"] / np.exp(p["spread_volts"] * (1 / u["volts"] - np.mean([1 / 15, 1 / 20, 1 / 30]))),
            )
        },
        {"volts": 12},
        {"volts": [15.0, 20.0, 30.0]},
    ),
    "a defective share and stress": Case(
        [lt.Mixture(limited=True), HEAT],
        {"share": 0.4, "shape": 1.5, "intercept": -9, "celsius": 0.5},
        lambda p, u, t: {"": -np.log1p(p["share"] * np.expm1(-weibull(t, arrhenius(p, u), p["shape"])))},
        {"celsius": 55},
        _ONLY_HEAT,
    ),
    "ramps and groups": Case(
        [lt.Stress({"volts": "power"}, profiles=RAMPS), SUPPLIER],
        {"shape": 1.5, "intercept": 17, "volts": -3, "ratio_B": 1.5},
        lambda p, u, t: {"": ramped(p, u, t)},
        {"volts": 12, "supplier": "B"},
        {"profile": ["slow", "fast"], "supplier": ["A", "B"]},
    ),
}


def simulated(case, seed, size=240, *, awkward=False):
    """Return a test stopped at END. If `awkward`, it has intervals, counts, late entry and blank modes."""
    rng, grid = np.random.default_rng(seed), np.linspace(0, END, 6001)
    cells = pd.MultiIndex.from_product(case.levels.values(), names=case.levels).to_frame(index=False)
    rows = []
    for unit in cells.to_dict("records"):
        hazards = case.hazards(case.truth, unit, grid)
        for i in range(size // len(cells)):
            ages = {mode: np.interp(rng.exponential(), met, grid, right=np.inf) for mode, met in hazards.items()}
            mode = min(ages, key=ages.get)
            lower, upper, entry = min(ages[mode], END), ages[mode], 200.0 * (awkward and i % 5 == 0)
            if lower <= entry:
                continue
            if awkward and upper < np.inf and i % 3 == 0:
                lower, upper = max(lower // 500 * 500, entry), lower // 500 * 500 + 500
            is_blank = upper == np.inf or (awkward and i % 7 == 0)
            rows.append({"lower": lower, "upper": upper, "entry": entry, **unit, "mode": "" if is_blank else mode})
    table = pd.DataFrame(rows).value_counts(sort=False).reset_index()
    factors = {name: table[name] for name in [*case.levels, *(["mode"] if len(hazards) > 1 else [])]}
    return lt.LifeData.from_intervals(table["lower"], table["upper"], table["count"], table["entry"], factors=factors)


def loglik(case, p, data):
    """Return the log-likelihood, with hazard rates by differences and a mode's share of an interval by quadrature."""
    total = 0.0
    for unit, entry in zip(data.to_frame().to_dict("records"), data.entry, strict=True):
        lower, upper, mode = unit["lower"], unit["upper"], unit.get("mode", "")

        def met(t, mode="", unit=unit):
            hazards = case.hazards(p, unit, t)
            return hazards[mode] if mode else sum(hazards.values())

        def density(t, mode=mode):
            return (met(t * (1 + 1e-6), mode) - met(t * (1 - 1e-6), mode)) / (2e-6 * t) * np.exp(-met(t))

        if upper == np.inf:
            chance = np.exp(-met(lower))
        elif lower == upper:
            chance = density(lower)
        elif mode:
            switches = [t for t in np.arange(0, END, 80) if lower < t < upper]
            chance = integrate.quad(density, lower, upper, points=switches, limit=200, epsrel=1e-6)[0]
        else:
            chance = np.exp(-met(lower)) - np.exp(-met(upper))
        total += unit["count"] * (np.log(chance) + met(entry))
    return total
