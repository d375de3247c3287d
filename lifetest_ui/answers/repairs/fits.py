"""The settings of a study of repairs, and each group's log, curve and fit."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.laws.base import Parameter
from lifetest_core.repairs import caveats
from lifetest_core.repairs.cumulative import MeanCumulative
from lifetest_core.repairs.likelihood import PARAMETERS
from lifetest_core.text import number
from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.queries import query
from lifetest_ui.analysis.settings import TINY, Setting
from lifetest_ui.answers import concerns, each_group
from lifetest_ui.answers.answer import KeyNumber
from lifetest_ui.answers.each_group import GROUP
from lifetest_ui.answers.likelihood.mapped import MappedFit

AGE = Setting(
    "repairs.age",
    "At the age ({unit})",
    low=TINY,
    optional=True,
    help="The age at which the MTBF and the count are given. If it is empty, that is the age of the oldest system.",
)
SHAPE = Setting(
    "repairs.shape", "Hold the shape at", low=0.01, high=100.0, optional=True, help="With 1, the rate is constant."
)
SPREAD = Setting(
    "repairs.spread",
    "The systems differ",
    "choice",
    options={"auto": "From five systems on", "yes": "Yes", "no": "No: they are alike"},
    help="Gives each system a rate of its own. Without that, the bounds are too narrow if the systems do differ.",
)
METHOD = replace(
    common.METHOD, help=None, options={"auto": "Automatic", "profile": "Likelihood-ratio", "wald": "Fisher-matrix"}
)
_HELP = {
    "shape": "Above 1 repairs grow more frequent with age, and below 1 less.",
    "scale": "The age by which an average system has had one repair.",
    "spread": "The variance of the systems' own factors on the rate. With 0 they are alike.",
}


def logs(a: Analysis) -> dict[str, lt.RepairLog]:
    """Return each group's log, or the whole log with no name."""
    rows = each_group.rows(a)
    return a.cached(("logs", a.study.by), "Sorting", lambda: {name: lt.RepairLog(x) for name, x in rows.items()})


def curve(a: Analysis, log: lt.RepairLog, *, costs: bool = False) -> MeanCumulative:
    """Return a log's mean cumulative function."""
    return a.cached(("curve", log, costs), "Summing up the data", lambda: lt.mean_cumulative(log, costs=costs))


def now(a: Analysis, log: lt.RepairLog) -> float:
    """Return the age that a group's answers are for."""
    return AGE(a) or log.oldest


def arguments(a: Analysis) -> dict[str, Any]:
    """Return the options of `fit_repairs`."""
    return {"spread": {"yes": True, "no": False}.get(SPREAD(a)), "shape": SHAPE(a)}


def fit_of(a: Analysis, log: lt.RepairLog) -> lt.RepairFit:
    """Return the power law fitted to a log, with its checks made."""
    options = arguments(a)
    age = now(a, log)

    def fitted() -> lt.RepairFit:
        fit = lt.fit_repairs(log, **options).at_age(age)
        _ = fit.caveats  # here, where the work shows its progress
        return fit

    return a.cached(("repair fit", log, *options.values(), age), "Fitting", fitted)


def _reason_for_no_fit(a: Analysis, log: lt.RepairLog) -> str:
    try:
        fit_of(a, log)
    except lt.NoEstimateError as error:
        return str(error)
    return ""


def fits(a: Analysis) -> dict[str, lt.RepairFit]:
    """Return the fit of each group that has one."""
    return {name: fit_of(a, log) for name, log in logs(a).items() if not _reason_for_no_fit(a, log)}


def chosen(a: Analysis) -> tuple[lt.RepairFit, str]:
    """Return the fit of the group that is picked, and a few words that name it if there are several."""
    name = GROUP(a)
    return fit_of(a, logs(a)[name]), name and f"for {name}"


def caveats_of(a: Analysis, log: lt.RepairLog) -> list[lt.Caveat]:
    """Return the caveats of one log and its fit."""
    if not (reason := _reason_for_no_fit(a, log)):
        return list(fit_of(a, log).caveats)
    return [*([warning("no_power_law", reason)] if log.n_repairs else []), *caveats.of_the_log(log)]


def model_words(fit: lt.RepairFit) -> str:
    """Return the model in a few words."""
    spread = ", with a gamma spread between the systems" if "spread" in fit.free else ""
    held = f", shape fixed at {number(fit.fixed['shape'])}" if "shape" in fit.fixed else ""
    return f"Power-law process (Crow–AMSAA){spread}{held}"


def parameter(a: Analysis, fit: lt.RepairFit, p: Parameter, name: str = "") -> KeyNumber:
    """Return a parameter, with its bounds unless it is fixed."""
    label = each_group.labelled(a.parameter_label(p), name)
    unit = a.unit_of(p)
    key_number = replace(KeyNumber.plain(p.name, label, fit.params[p.name], remark="fixed"), unit=unit)
    if p.name in fit.free:
        key_number = KeyNumber.asked(a, query(fit.interval, p.name), label, unit)
    return replace(key_number, id=f"{p.name} {name}".strip(), help=_HELP[p.name])


def mapped(a: Analysis) -> MappedFit:
    """Return the picked group's fit, for the Likelihood page."""
    fit, where = chosen(a)
    return MappedFit(
        fit,
        fit,
        [p for p in PARAMETERS if p.name in fit.free],
        f"{model_words(fit)} {where}".strip(),
        lambda p: parameter(a, fit, p, GROUP(a)),
        lambda: [*concerns.of_the_data(a), *fit.caveats],
    )
