"""Small, awkward simulated tests of every model, and what must hold for each. Each comes from its seed."""

import contextlib
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from combinations import CASES, simulated

import lifetest_core as lt
from lifetest_core.data.rows import Rows
from lifetest_core.fitting.maximise import proper_peak
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.rough import rough_look
from lifetest_core.fitting.spaces import AxisSpace, columns
from lifetest_core.inference.bounds.profile import constrained_fit
from lifetest_core.inference.estimation import model_of
from lifetest_core.inference.quantities import one_life
from lifetest_core.laws import LAWS
from lifetest_core.laws.base import Domain
from lifetest_core.models import named_values
from lifetest_core.models.by.combined import as_by

ON_LOG = ["weibull", "lognormal", "loglogistic"]
LARGEST_CRITICAL = 3.5
"""No correction takes a 95% bound's signed root this far."""


@dataclass(frozen=True)
class Sample:
    label: str
    data: lt.LifeData
    law: str
    options: dict = field(default_factory=dict)
    use: dict = field(default_factory=dict)


def _observed(lives, rng, factors=None):
    """Return lives as a short test would record them: ended early, and perhaps rounded, inspected or entered late."""
    end = np.quantile(lives, rng.choice([0.15, 0.3, 0.6, 1.0]))
    ends = end * (rng.choice([0.4, 0.7, 1.0], len(lives)) if rng.random() < 0.3 else np.ones(len(lives)))
    lower, upper, entry = np.minimum(lives, ends), np.where(lives <= ends, lives, np.inf), np.zeros(len(lives))
    step, trouble = end / rng.choice([4, 10]), rng.choice(["none", "none", "ties", "inspections", "late entry"])
    if trouble == "ties":
        lower, upper = np.ceil(lower / step) * step, np.ceil(upper / step) * step
    elif trouble == "inspections":
        lower = np.floor(lower / step) * step + np.where(np.isinf(upper), step, 0.0)
        upper = np.where(np.isinf(upper), np.inf, lower + step)
    elif trouble == "late entry":
        entry = lower * rng.random(len(lives)) * (rng.random(len(lives)) < 0.3)
    return lt.LifeData.from_intervals(lower, upper, entry=entry, factors=factors)


def _lives(rng, size=None):
    size = size or rng.choice([8, 15, 30, 60])
    return 10.0 ** rng.integers(-1, 6) * rng.weibull(rng.choice([0.6, 1, 2, 4, 9]), size)


def _plain(rng):
    return Sample("plain", _observed(_lives(rng), rng), str(rng.choice(list(LAWS))))


def _scheduled(rng):
    lives, link = _lives(rng), str(rng.choice(["switching", "exposure"]))
    laws = [*ON_LOG, "gamma"] if link == "exposure" else ["exponential", "weibull", "normal", "extreme_value"]
    period = np.median(lives) * rng.choice([0.05, 0.3, 1.0])
    options = {"schedule": lt.Cycle(0.6 * period, 0.4 * period), "link": link}
    return Sample(link, _observed(lives, rng), str(rng.choice(laws)), options)


def _groups(rng):
    lots = np.resize(list("ABCDE"[: rng.integers(2, 6)]), 30)
    lives = _lives(rng, 30) * np.where(lots == "A", rng.choice([0.3, 1, 4]), 1)
    by = lt.Groups("lot", shapes=str(rng.choice(["common", "common", "separate"])))
    return Sample("groups", _observed(lives, rng, {"lot": lots}), str(rng.choice(ON_LOG)), {"by": by}, {"lot": "A"})


def _stress(rng):
    volts = np.resize([10.0, 20.0, 40.0], rng.choice([9, 18, 36]))
    data = _observed(_lives(rng, len(volts)) * volts ** -rng.choice([0.5, 2.0]), rng, {"volts": volts})
    return Sample("stress", data, str(rng.choice(ON_LOG)), {"by": lt.Stress({"volts": "power"})}, {"volts": 5})


def _steps(rng):
    lives = _lives(rng, 12)
    starts = np.append(0, np.quantile(lives, [0.2, 0.5]))
    profiles = {"profile": "up", "start": starts, "end": [*starts[1:], 10 * lives.max()], "volts": [10, 20, 40]}
    by = lt.Stress({"volts": "power"}, profiles=pd.DataFrame(profiles))
    return Sample("steps", _observed(lives, rng, {"profile": ["up"] * 12}), "weibull", {"by": by}, {"volts": 5})


def _cycles(rng):
    on, off = np.resize([(16.0, 8.0), (4.0, 2.0), (4.0, 20.0)], (rng.choice([15, 30]), 2)).T
    cost = on / 1000 + off * rng.choice([0, 3e-4]) + rng.choice([0, 2e-3])
    data = _observed((on + off) / cost * rng.weibull(rng.choice([1, 2, 9]), len(on)), rng, {"T1": on, "T2": off})
    return Sample("cycles", data, str(rng.choice(ON_LOG)), {"by": lt.Cycles("T1", "T2")}, {"T1": 16, "T2": 8})


def _modes(rng):
    lives = _lives(rng)
    modes = rng.choice(["seal", "shaft", ""], len(lives), p=[0.6, 0.3, 0.1])
    return Sample("modes", _observed(lives, rng, {"mode": modes}), str(rng.choice(ON_LOG)), {"by": lt.Modes("mode")})


def _mixture(rng):
    lives, is_limited = _lives(rng, rng.choice([30, 100])), bool(rng.random() < 0.6)
    lives = lives * np.where(rng.random(len(lives)) < 0.3, rng.choice([0.02, 0.3, 1]), 1)
    label, by = "defective share" if is_limited else "two populations", lt.Mixture(limited=is_limited)
    return Sample(label, _observed(lives, rng), str(rng.choice(ON_LOG)), {"by": by})


def _combined(rng):
    name = str(rng.choice(list(CASES)))
    case = CASES[name]
    data = simulated(case, rng.integers(10**6), rng.choice([18, 36]), awkward=bool(rng.random() < 0.4))
    return Sample(name, data, "weibull", {"by": case.by, **case.options}, case.use)


_MAKERS = [
    _plain,
    _plain,
    _scheduled,
    _scheduled,
    _groups,
    _stress,
    _steps,
    _cycles,
    _modes,
    _mixture,
    *[_combined] * 3,
]


def sample(seed):
    return _MAKERS[seed % len(_MAKERS)](np.random.default_rng(seed))


def _has_a_proper_maximum(one):
    """Return whether any of 24 random starts reaches a proper maximum. Two populations always have false ones."""
    options, rng = one.options, np.random.default_rng(0)
    if one.label == "two populations" or not one.data.n_failures:
        return False
    with contextlib.suppress(lt.LifeTestError), np.errstate(all="ignore"):
        by = as_by(options.get("by"))
        model = model_of(one.data, one.law, options.get("schedule"), options.get("link", "switching"), by)
        rows = Rows.of(model.rows_to_fit(one.data), model.codes)
        time = rough_look(rows).typical
        start = [_typical(parameter, time, rows.first_failure) for parameter in model.parameters]
        space = AxisSpace.around(model.parameters, start, named_values(model, {}), time, rows.first_failure)
        likelihood, centre = model.likelihood(space, rows), space.theta(start)
        result = climb(likelihood, centre[:, None] + 0.7 * rng.standard_normal((len(centre), 24)), tolerance=1e-12)
        return proper_peak(likelihood, result) is not None
    return False


def _typical(parameter, time, first_failure):
    if parameter.domain.is_threshold:
        return first_failure - time / 2
    if parameter.domain is Domain.SHARE:
        return 0.5
    if parameter.name.startswith(("intercept", "mu")) and not parameter.time_power:
        return np.log(time)
    return 0.0 if parameter.domain is Domain.REAL and not parameter.time_power else time**parameter.time_power


@np.errstate(all="ignore")
def _is_falsely_endless(fit, quantity, found):
    """Return whether an end is 0 or ∞ although the likelihood says otherwise."""
    peak, (best,) = fit.peak, fit.peak.estimate(quantity)
    if found.lower == np.inf:  # then no point of the region may have a finite value
        scatter = np.linalg.cholesky(peak.covariance) @ np.random.default_rng(0).normal(size=(len(peak.theta), 2000))
        points = peak.theta[:, None] + scatter
        values = np.ravel(quantity.point(columns(peak.space, points), np.tile(quantity.at, (2000, 1))))
        return bool(np.any(np.isfinite(values) & (peak.likelihood.at(points) > peak.loglik - 1)))
    ways = [way for way, end in ((-1, found.lower), (1, found.upper)) if end in (0, np.inf)]
    for way in ways if np.isfinite(best) and quantity.scale.is_logarithmic and peak.is_reached else ():
        theta = peak.theta[:, None]
        for step in np.linspace(0.25, 7, 28):  # follow the profile to a thousand times the estimate
            held = constrained_fit(peak, peak.likelihood, quantity, np.array([best + way * step]), quantity.at, theta)
            if not held.interior[0]:
                break
            if peak.loglik - held.value[0] > LARGEST_CRITICAL**2 / 2 + 1:
                return True
            theta = held.theta
    return False


def answers(one):
    """Return the fit, the life in use, and what a page would ask of it. What has no estimate is left out."""
    fit = lt.fit(one.data, one.law, **one.options)
    life, oldest, found = fit.at(one.use) if one.use else fit, one.data.oldest, {}
    for name, ask in {
        "B10": lambda: life.quantile(0.1),
        "mean": life.mean_life,
        "reliability": lambda: life.reliability(oldest / 2),
        "reliability far out": lambda: life.reliability(1e4 * oldest),
        "first parameter": lambda: fit.interval(fit.free[0]),
        "forecast": lambda: fit.forecast(oldest / 2),
    }.items():
        with contextlib.suppress(lt.LifeTestError):
            found[name] = ask()
    with contextlib.suppress(lt.LifeTestError):
        assert all(caveat.text for caveat in life.caveats)
    return fit, life, found


def faults(one, answered=None):
    """Return what is wrong with a sample's answers. Any error but our own is raised."""
    try:
        fit, life, found = answered or answers(one)
    except lt.LifeTestError as error:
        return [f"refused, though a maximum exists: {error}"] if _has_a_proper_maximum(one) else []
    wrong = []
    for name, estimate in found.items():
        if np.isnan(estimate.value) or (np.isnan([estimate.lower, estimate.upper]).any() and not estimate.doubts):
            wrong.append(f"{name} has a NaN with no doubt: {estimate}")
        if estimate.lower > estimate.upper:
            wrong.append(f"{name} has its bounds crossed: {estimate}")
    for name, quantity in (("B10", one_life.quantile(life.model, np.array([0.1]))), ("mean", None)):
        if name in found and not found[name].doubts:
            quantity = (quantity or one_life.mean(life.model)).through(life.life.derive)
            if _is_falsely_endless(fit, quantity, found[name]):
                wrong.append(f"{name} has a falsely endless bound: {found[name]}")
    return wrong
