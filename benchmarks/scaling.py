"""Checks that each kind of model costs about ten times as much at ten times the size. All data are simulated."""

import sys
from dataclasses import replace

import against_peers
import numpy as np
import pandas as pd
import samples
from against_peers import ARRHENIUS
from timings import milliseconds, rounded, seconds, table

import lifetest_core as lt

SMALL, LARGE = 10**4, 10**5
MOST_GROWTH = 20
"""Twice what is meant, which allows for a sort, for arrays that outgrow the cache, and for a shared machine."""


def fitting(data, law="weibull", **model):
    """Return the work of a fit with its standard errors, each time on a copy that has worked nothing out yet."""
    return lambda: lt.fit(replace(data), law, **model).stderr


def stopped(lives, **factors):
    end = np.quantile(lives, 0.8)
    return lt.LifeData.from_times(np.minimum(lives, end), lives < end, factors=factors)


def on_steps(wear):
    """Return the ages at which so much wear is reached, at 10 V for 50 h and then at 20 V, which is 8 times as fast."""
    return np.where(wear < 50, wear, 50 + (wear - 50) / 8)


def kinds(units):
    """Return the work of each kind of model on so many units."""
    rng = np.random.default_rng(units)
    lives = 100 * rng.weibull(2, units)
    lot = rng.integers(4, size=units)
    is_weak = rng.random(units) < 0.3
    lower, upper, celsius, mode = samples.accelerated_modes(units)
    heated = lt.LifeData.from_times(lower, upper < np.inf, factors={"celsius": celsius, "mode": mode, "lot": lot})
    on, off = np.array([[0.1, 0.4, 0.1, 0.8], [0.1, 0.1, 0.9, 0.2]])[:, lot]
    cycled = stopped(lives * (on + off) / (on + 0.2 * off + 0.05), T1=on, T2=off)
    profiles = pd.DataFrame({"profile": list("abb"), "start": [0, 0, 50], "end": [1e4, 50, 1e4], "volts": [10, 10, 20]})
    stepped = stopped(np.where(is_weak, lives, on_steps(lives)), profile=np.where(is_weak, "a", "b"))
    scheduled, schedule = samples.cycled_normal(units, units // 10)
    rates = {"a": 0.004, "b": 0.007, "a_alone": 0.012, "b_alone": 0.021}
    pairs = lt.simulate_pairs(rates, [300] * units, seed=1)
    return {
        "Weibull": fitting(stopped(lives)),
        "Weibull, intervals": against_peers.intervals(*samples.half_censored(units, intervals=True)),
        "Lognormal": fitting(stopped(lives), "lognormal"),
        "Gamma": fitting(stopped(lives), "gamma"),
        "Weibull with a threshold": fitting(stopped(lives + 20), "weibull3"),
        "Exponential under a cycle": fitting(scheduled, "exponential", schedule=schedule),
        "Normal under a cycle, with a cycle for ten units": fitting(scheduled, "normal", schedule=schedule),
        "Cumulative damage under a cycle": fitting(scheduled, schedule=lt.Cycle(16, 8), link="exposure"),
        "Groups": fitting(stopped(lives * (1 + lot), lot=lot), by=lt.Groups("lot")),
        "Stress": fitting(heated, by=ARRHENIUS),
        "Stress with a spread that follows it": fitting(heated, by=replace(ARRHENIUS, spread=["celsius"])),
        "Step stress": fitting(stepped, by=lt.Stress({"volts": "power"}, profiles=profiles)),
        "Several cycles": fitting(cycled, by=lt.Cycles("T1", "T2")),
        "Modes": fitting(heated, by=lt.Modes("mode")),
        "Modes × stress × groups": fitting(heated, by=[lt.Modes("mode"), ARRHENIUS, lt.Groups("lot")]),
        "Two populations": fitting(stopped(np.where(is_weak, lives / 10, lives)), by=lt.Mixture()),
        "A defective share": fitting(
            lt.LifeData.from_times(np.where(is_weak, lives, 400), is_weak), by=lt.Mixture(limited=True)
        ),
        "Two components": lambda: lt.fit_pair(replace(pairs)).stderr,
        "Repairs, in events": against_peers.repairs(*samples.repairs(units // 20, units)),
        "Wear, in readings": against_peers.wear(*samples.wear(units // 50, 50)),
    }


if __name__ == "__main__":
    too_steep = []
    with table("scaling", "model", f"{SMALL}_units_ms", f"{LARGE}_units_ms", "growth") as add:
        small, large = kinds(SMALL), kinds(LARGE)
        for name in small:
            before, after = seconds(small[name], 0.3), seconds(large[name], 0.3)
            add(name, milliseconds(before), milliseconds(after), rounded(after / before))
            if after > MOST_GROWTH * before:
                too_steep.append(name)
    sys.exit(f"These grow too fast: {', '.join(too_steep)}" if too_steep else 0)
