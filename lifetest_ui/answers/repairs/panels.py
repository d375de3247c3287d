"""The charts and tables of a study of repairs."""

from __future__ import annotations

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.repairs.cumulative import MeanCumulative
from lifetest_core.repairs.likelihood import PARAMETERS
from lifetest_core.text import listed, p_value
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.queries import query
from lifetest_ui.analysis.required import judging
from lifetest_ui.answers import each_group, words
from lifetest_ui.answers.answer import Panel
from lifetest_ui.answers.blocks import Block, Controls, Finding, Note, Table
from lifetest_ui.answers.each_group import GROUP, labelled
from lifetest_ui.answers.repairs import fits
from lifetest_ui.figures import repairs as figures
from lifetest_ui.figures.canvas import thinned
from lifetest_ui.figures.chart import Chart

_CURVE_POINTS = 30
_MOST_KINDS = 12
_MOST_RANKED = 15
_TESTS = {
    "robust": "No trend: robust Laplace",
    "laplace": "No trend: Laplace",
    "mil_hdbk_189": "No trend: MIL-HDBK-189",
    "power_law_fits": "The power law fits",
    "systems_alike": "The systems are alike",
}


def _steps(a: Analysis, curve: MeanCumulative) -> Band:
    """Return a curve with its bounds at the ages where it rises, and at the end of the log."""
    ages = np.unique([0.0, *curve.age[thinned(curve.age)], curve.log.oldest])
    return a.cached(("steps", curve, a.study.level), "Finding the band", lambda: curve.band(ages, level=a.study.level))


def _observed(a: Analysis, log: lt.RepairLog, *, costs: bool = False) -> figures.Observed:
    curve = fits.curve(a, log, costs=costs)
    return figures.Observed(_steps(a, curve), curve.gaps, curve.few_from)


def _fitted(a: Analysis, fit: lt.RepairFit, *, with_band: bool) -> Band:
    """Return the fitted count. Where the log starts late, it counts from there, as the observed curve does."""
    end = max(fit.log.oldest, fit.now)
    method = a.study.method if with_band else "none"
    ages: Array = end * np.linspace(0, 1, _CURVE_POINTS)[1:] ** 1.5
    key = ("counts", fit, a.study.level, method)
    return a.cached(key, "Finding the band", lambda: fit.counts(ages, level=a.study.level, method=method))


def cumulative(a: Analysis) -> list[Block]:
    """Return the mean cumulative function with the fit. Alone the fit has the band, and among groups the curves do."""
    logs = fits.logs(a)
    each = fits.fits(a)
    is_rejected = any(caveat.code == "power_law_rejected" for fit in each.values() for caveat in fit.caveats)
    is_of_the_fit = len(logs) == 1 and bool(each) and not is_rejected
    observed = {name: _observed(a, log) for name, log in logs.items()}
    fitted = {name: _fitted(a, fit, with_band=is_of_the_fit) for name, fit in each.items()}
    banded = next(iter(fitted.values())) if is_of_the_fit else next(iter(observed.values())).band
    model = f"{fits.model_words(next(iter(each.values())))}." if each else ""
    whose = f"The band is of the {'fit' if is_of_the_fit else 'observed curve'}:"
    bounds = "" if banded.method == "none" else f"{whose} {words.bounds_words(banded).split('. ')[0].rstrip('.')}."
    late = any(log.watches.entry.min() > 0 for log in logs.values())
    counted_from = "The observed curve counts from the first entry, and the fit from age 0." if late else ""
    labels = a.labels(a.data_words, model, bounds, counted_from)
    return [figures.mean_cumulative(observed, fitted, labels, bands_observed=not is_of_the_fit)]


def costs(a: Analysis) -> list[Block]:
    """Return the mean cumulative cost."""
    observed = {name: _observed(a, log, costs=True) for name, log in fits.logs(a).items()}
    labels = a.labels(a.data_words, "As observed, with robust bounds.")
    return [figures.mean_cumulative(observed, {}, labels, what="cost", bands_observed=True)]


def by_kind(a: Analysis) -> list[Block]:
    """Return each kind of repair's own curve. They add up to that of all repairs."""
    log = fits.logs(a)[GROUP(a)]
    kinds = a.cached(("kinds of repair", log), "Sorting", log.by_kind)
    shown = dict(list(kinds.items())[:_MOST_KINDS])
    observed = {kind: _observed(a, own) for kind, own in shown.items()}
    most = f"The {_MOST_KINDS} commonest of {len(kinds)} kinds." if len(kinds) > _MOST_KINDS else ""
    labels = a.labels(a.data_words, GROUP(a) and f"Only {GROUP(a)}.", most, "As observed, with the same watches.")
    at_the_end = {kind: one.band[len(one.band.at) - 1] for kind, one in observed.items()}
    repairs = [own.n_repairs for own in shown.values()]
    return [
        Controls([GROUP] if each_group.choice(a) else []),
        figures.mean_cumulative(observed, {}, labels, what="repairs, by kind", bands_observed=len(shown) < 3),
        words.estimate_table(f"Repairs per system by {a.time(log.oldest)}", at_the_end, "Kind", Repairs=repairs),
        Note("To fit or forecast one kind alone, filter by it on the Data page."),
    ]


def difference(a: Analysis) -> list[Block]:
    """Return one group's curve less the other's, as far as both were watched."""
    (one, first), (two, second) = ((name, fits.curve(a, log)) for name, log in fits.logs(a).items())
    end = min(first.log.oldest, second.log.oldest)
    rises = np.union1d(first.age, second.age)
    ages = np.unique([0.0, *rises[thinned(rises)].clip(max=end), end])
    band = first.difference(second, ages, level=a.study.level)
    labels = a.labels(a.data_words, words.bounds_words(band), "Where the band leaves 0 out, the groups differ.")
    return [figures.difference(f"{one} less {two}", band, labels)]


def duane(a: Analysis) -> list[Block]:
    """Return the Duane plot, with the MTBF now and any requirement."""
    a = judging(a)
    lines = {}
    for name, fit in fits.fits(a).items():
        curve = fits.curve(a, fit.log)
        picked = thinned(curve.age)
        picked = picked[curve.age[picked] > 0]
        ages = np.geomspace(min(curve.age[picked].min(), fit.now / 2), max(fit.log.oldest, fit.now), _CURVE_POINTS)
        cumulative_mtbf = ages / fit.counts(ages, method="none").value
        lines[name] = figures.Growth(
            (curve.age[picked], curve.age[picked] / curve.value[picked]) if not curve.gaps else None,
            ages,
            cumulative_mtbf,
            cumulative_mtbf / fit.params["shape"],
            fit.now,
            a.ask(fit.mtbf, fit.now),
        )
    need = a.study.requirement
    bounds = words.bounds_words(next(iter(lines.values())).mtbf)
    labels = a.labels(a.data_words, "Points near a straight line bear out the power law.", bounds)
    return [figures.duane(lines, labels, (need.describe(a.unit), need.life) if need else None)]


def timeline(a: Analysis) -> Chart:
    """Return each system's watch and repairs."""
    log = next(iter(fits.logs(a.as_one).values()))
    labels = a.labels(a.as_one.data_words)
    return a.cached(("events", repr(labels)), "Drawing", lambda: figures.events(log, labels))


def systems(a: Analysis) -> list[Block]:
    """Return which systems are the worst."""
    fit, where = fits.chosen(a)
    table = fit.systems().head(_MOST_RANKED)
    test = fit.tests.get("systems_alike")
    if test and test.rejects:
        finding = f"The systems differ ({p_value(test.pvalue)}). The worst are {listed(table.index[:3])}."
    elif test:
        finding = f"The systems differ no more than chance explains ({p_value(test.pvalue)}), so none is singled out."
    else:
        finding = "Whether the systems differ is not tested here, so this order may be chance."
    names = {"age": f"Age ({a.unit})", "repairs": "Repairs", "expected": "Expected", "factor": "Own rate, to the mean"}
    frame = table.rename(columns=names).rename_axis("System").reset_index()
    return [
        Controls([GROUP] if each_group.choice(a) else []),
        Finding(finding),
        figures.ranking(table, a.labels(a.data_words, f"{fits.model_words(fit)} {where}".strip() + ".")),
        Table(f"The {len(table)} with the most repairs for their age", frame),
        Note("A system's own rate is drawn towards the mean, by as much as chance can explain its excess."),
    ]


def checks(a: Analysis) -> list[Block]:
    """Return the tests of trend, of fit, and of whether the systems are alike."""
    rows = []
    for name, fit in fits.fits(a).items():
        used = fit.tests.get("no_trend")
        titles = _TESTS if any(test is used for key, test in fit.tests.items() if key in _TESTS) else {}
        for key, title in (titles or {"no_trend": "No trend", **_TESTS}).items():
            if test := fit.tests.get(key):
                says = "Rejected" if test.rejects else "Not rejected"
                if test is used:
                    says += "; the answer uses this one"
                rows.append({"Test": labelled(title, name), "Statistic": test.statistic, "p": test.pvalue, "": says})
    about = (
        "The robust test decides from ten systems on, or with bursts. The other two take each repair as independent."
    )
    return [Table("Tests, at 5%", pd.DataFrame(rows).rename(columns={"": "Result"})), Note(about)]


def numbers(a: Analysis) -> list[Block]:
    """Return every estimate."""
    estimates: dict[str, lt.Estimate] = {}
    for name, fit in fits.fits(a).items():
        age = a.time(fit.now)
        own = {
            a.parameter_label(p, with_unit=True): a.ask(fit.interval, p.name) for p in PARAMETERS if p.name in fit.free
        }
        count = a.answer(query(fit.count, fit.now, side="two-sided"))
        own[f"Repairs per system by {age}, fitted"] = count
        own[f"MTBF at {age} ({a.unit})"] = a.ask(fit.mtbf, fit.now)
        own[f"Cumulative MTBF up to {age} ({a.unit})"] = words.scaled(words.inverse(count), fit.now)
        if fit.now <= fit.log.oldest:
            own[f"Repairs per system by {age}, observed"] = fits.curve(a, fit.log).at(fit.now, level=a.study.level)
        estimates |= {labelled(label, name): estimate for label, estimate in own.items()}
    about = [
        f"{name and f'{name}: '}log-likelihood {fit.loglik:,.4f}; growth rate 1 − β = {1 - fit.params['shape']:.4g}"
        + (f"; unbiased β {fit.places.unbiased_shape:.4g}." if fit.has_exact_shape else ".")
        for name, fit in fits.fits(a).items()
    ]
    return [words.estimate_table("Estimates", estimates), Note(" ".join(map(words.capitalised, about)))]


def of_the_fit(a: Analysis) -> list[Panel]:
    """Return the Fit page's panels, the main chart first."""
    logs = list(fits.logs(a).values())
    each = fits.fits(a)
    has_kinds = any(len(a.study.data.levels(name)) > 1 for name in a.study.data.mode_factors)
    are_several = all(log.n_systems > 1 and not log.is_pooled for log in logs)
    offered = [
        (True, Panel("cumulative", "Repairs", cumulative, tab="Mean cumulative", section="bands")),
        (logs[0].has_costs, Panel("costs", "Cost", costs, tab="Mean cumulative", section="bands")),
        (has_kinds, Panel("kinds", "By kind", by_kind, tab="Mean cumulative", section="bands")),
        (len(logs) == 2, Panel("difference", "Difference", difference, tab="Mean cumulative", section="bands")),
        (each, Panel("duane", "Duane plot", duane, section="model")),
        (each and are_several, Panel("systems", "Worst systems", systems, section="model")),
        (each, Panel("check", "Checks", checks, section="checks")),
        (each, Panel("numbers", "Numbers", numbers, section="estimates")),
    ]
    return [panel for applies, panel in offered if applies]
