"""Settings that several pages share: the model, the bounds, the mission time, and typed parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core.data.ordered import Ordered
from lifetest_core.data.schedules import Schedule
from lifetest_core.inference.estimation import model_of
from lifetest_core.inference.predictions import Prediction
from lifetest_core.jets import Array
from lifetest_core.laws import LAWS
from lifetest_core.laws.base import Domain, Rough
from lifetest_core.models import Model, build_model
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.settings import LARGEST, TINY, Control, Setting, tidy
from lifetest_ui.kinds.choice import columns

_LINKS = {"switching": "Switching", "exposure": "Cumulative damage"}

LAW = Setting(
    "study.law",
    "Distribution",
    "choice",
    options={name: law.label for name, law in LAWS.items()},
    help=HELP["distribution"],
    write=lambda a, law: {"study.law": law, "study.fixed": {}},
)
LINK = Setting(
    "study.link",
    "Link between the conditions",
    "radio",
    options=_LINKS,
    help=HELP["link"],
    write=lambda a, link: {"study.link": link, "study.fixed": {}},
)
USE_SCHEDULE = Setting(
    "study.use_schedule",
    "The conditions differ",
    "toggle",
    help="Turn this off to fit one distribution to all conditions.",
    write=lambda a, used: {"study.use_schedule": used, "study.fixed": {}},
)


def _at_level(a: Analysis, percent: float) -> dict[str, Any]:
    """Return the changes to another confidence. There is one, for the bounds and for the requirement."""
    level = round(percent / 100, 10)
    need = a.study.requirement
    return {"study.level": level, "study.requirement": need and replace(need, level=level)}


LEVEL = Setting(
    "study.level",
    "Confidence (%)",
    low=50.0,
    high=99.99,
    read=lambda a: round(100 * (a.study.requirement or a.study).level, 8),
    write=_at_level,
)
SIDE = Setting(
    "study.side",
    "Bounds",
    "choice",
    options={"two-sided": "Two-sided", "lower": "One-sided", "upper": "Upper only"},
    help=HELP["side"],
)
METHOD = Setting(
    "study.method",
    "Method of bounds",
    "choice",
    help=HELP["method"],
    options={
        "auto": "Automatic",
        "exact": "Exact",
        "calibrated": "Calibrated",
        "adjusted": "Adjusted",
        "profile": "Likelihood-ratio",
        "wald": "Fisher-matrix",
    },
)
MISSION = Setting(
    "mission",
    "Mission time ({unit})",
    default=lambda a: a.study.requirement.life if a.study.requirement else tidy(a.study.data.oldest / 2, 1),
    low=TINY,
    help="The age at which reliability is reported.",
)
ASSUMED_SHAPE = Setting(
    "fit.assumed_shape", "Assumed Weibull shape (1 is a constant rate)", default=1.0, low=0.1, high=50.0
)
PHASE = Setting(
    "study.phase",
    "Column of entry phases",
    "choice",
    options=lambda a: {
        None: "All start in condition 1",
        **{name: name for name in [*columns(a, numeric=True), a.study.phase] if name},
    },
    optional=True,
    help="On a rig with one clock: the time since condition 1 last began, when each unit went on test.",
)


def value_setting(a: Analysis, key: str, model: Model, index: int, default: float | None, **more: Any) -> Setting:
    """Return the setting for one parameter's value."""
    parameter = model.parameters[index]
    low = {Domain.POSITIVE: TINY, Domain.SHARE: TINY, Domain.NON_NEGATIVE: 0.0}.get(parameter.domain, -LARGEST)
    return Setting(key, a.parameter_label(parameter, with_unit=True), default=default, low=low, **more)


def fixed_settings(a: Analysis) -> list[Setting]:
    """Return one optional setting for each parameter of the study's model."""
    study = a.study
    model = a.cached(
        ("model", a.model_key),
        "Fitting",
        lambda: model_of(study.data, study.law, study.model_schedule, study.link, study.by),
    )

    def setting(index: int, name: str) -> Setting:
        def write(now: Analysis, value: float | None) -> dict[str, Any]:
            return {"study.fixed": {key: x for key, x in {**now.study.fixed, name: value}.items() if x is not None}}

        return value_setting(
            a,
            f"fixed.{name}",
            model,
            index,
            None,
            optional=True,
            read=lambda now: now.study.fixed.get(name),
            write=write,
        )

    return [setting(index, name) for index, name in enumerate(model.names)]


TYPED_LAW = Setting(
    "typed.law",
    "Distribution",
    "choice",
    "exponential",
    options={name: law.label for name, law in LAWS.items() if not law.has_threshold},
)
TYPED_LINK = Setting(
    "typed.link", "Link between the conditions", "radio", "switching", options=_LINKS, help=HELP["link"]
)


def source_setting(page: str) -> Setting:
    """Return the choice between the fit and typed parameters."""
    return Setting(f"{page}.source", "Parameters", "radio", "fit", options={"fit": "From the fit", "typed": "Typed"})


def typed_link(a: Analysis) -> str:
    """Return the link of the typed model."""
    return TYPED_LINK(a) if LAWS[TYPED_LAW(a)].scale else "switching"


def typed_settings(a: Analysis, schedule: Schedule | None) -> dict[str, Setting]:
    """Return a setting for each parameter of the typed model, by name."""
    model = build_model(TYPED_LAW(a), schedule, typed_link(a))
    slow, fast = (model.spread(model.law.starts(Rough(life, life, 2.0, life))[0]) for life in (200.0, 100.0))
    return {
        p.name: value_setting(
            a, f"typed.{model.law.name}.{p.name}", model, i, float(f"{(fast if p.condition else slow)[i]:.3g}")
        )
        for i, p in enumerate(model.parameters)
    }


def typed_controls(a: Analysis, schedule: Schedule | None) -> list[Control]:
    """Return the distribution, its link under a schedule, and its parameters."""
    link = [TYPED_LINK] if LAWS[TYPED_LAW(a)].scale and schedule else []
    return [TYPED_LAW, *link, *typed_settings(a, schedule).values()]


def typed_model(a: Analysis, schedule: Schedule | None) -> Prediction:
    """Return the model with the typed parameters."""
    values = {name: setting(a) for name, setting in typed_settings(a, schedule).items()}
    law = TYPED_LAW(a)
    link = typed_link(a)
    key = ("typed", law, link, schedule, tuple(values.items()))  # two predictions can be compared only within one model
    return a.cached(key, "Reading", lambda: lt.model(law, values, schedule=schedule, link=link))


def typed_words(source: Prediction) -> str:
    """Return typed parameters for a caption."""
    values = (
        f"{p.symbol}{'' if p.condition is None else '₁₂₃₄₅₆₇₈₉'[min(p.condition, 8)]} {source.params[p.name]:.4g}"
        for p in source.model.parameters
    )
    return f"Typed parameters: {', '.join(values)}."


def ordered(a: Analysis, needs: str, *, type_two: bool = False) -> Ordered:
    """Return the ordered failures, or raise an error that says what a page `needs` and why these data are not that."""
    if fault := Ordered.fault(a.study.data, type_two=type_two):
        raise lt.LifeTestError(f"{needs}, and here {fault}. Use the estimates and bounds on the Fit page.")
    return a.cached("ordered", "Sorting", lambda: Ordered.of(a.study.data))


def ages_to(end: float, *schedules: Schedule | None, points: int = 60) -> Array:
    """Return ages from 0 to `end` at which to draw a curve, with the switches where there are few."""
    switches = [s.switches(end) for s in schedules if s and s.count_parts(end) <= 50]
    return np.unique(
        np.concatenate([np.linspace(0, end, points // (1 + bool(switches))), end * np.array([0.003, 0.008]), *switches])
    )


def paper_ages(a: Analysis, *, on_log: bool = True, reaching: Sequence[float] = ()) -> Array:
    """Return the ages over which to draw a probability plot: those seen, and within reason the ones `reaching`."""
    data = a.study.data
    end = 1.3 * data.oldest or 1.0
    first = data.upper[data.upper > 0].min(initial=end) / 2
    marks = [age for age in reaching if first / 100 < age < 1e4 * end]
    first = min([first, *(age / 1.2 for age in marks)])
    end = max([end, *(1.3 * age for age in marks)])
    return np.geomspace(first, end, 48) if on_log else np.linspace(0, end, 48)
