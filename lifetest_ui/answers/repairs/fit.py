"""Is it getting better or worse, what is the MTBF now, and do we pass?"""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace

import lifetest_core as lt
from lifetest_core.caveats import note, warning
from lifetest_core.data.histories import tally
from lifetest_core.repairs.likelihood import PARAMETERS
from lifetest_core.requirements.cases import Judgeable
from lifetest_core.text import listed, p_value, percent
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.queries import query
from lifetest_ui.analysis.required import judging
from lifetest_ui.answers import concerns, each_group, verdicts, words
from lifetest_ui.answers.answer import Answer, KeyNumber
from lifetest_ui.answers.each_group import labelled
from lifetest_ui.answers.repairs import fits, panels

_TRENDS = {
    "worse": ("Getting worse", "Repairs are growing more frequent"),
    "better": ("Getting better", "Repairs are growing less frequent"),
    "not shown": ("None shown", "The data show no trend in the repairs"),
    "untested": ("Not tested", "These repairs are too few to show a trend"),
}
_MTBF = "One over the rate of repairs of an average system at that age. It is not the mean over all ages so far."
_OBSERVED = "With no model: at each age, the mean over the systems then watched. Younger systems have had less."
_WELL_BEYOND = 1.25


def _named(number: KeyNumber, id: str, name: str) -> KeyNumber:
    return replace(number, id=f"{id} {name}".strip(), label=labelled(number.label, name))


def mtbf(a: Analysis, name: str = "") -> KeyNumber:
    """Return a group's MTBF now. With no repair there is only a lower bound, at a constant rate."""
    if fit := fits.fits(a).get(name):
        label = f"MTBF at {a.time(fit.now)}" if name else "MTBF"
        return _named(KeyNumber.asked(a, query(fit.mtbf, fit.now), label, a.unit, help=_MTBF), "mtbf", name)
    if (log := fits.logs(a)[name]).n_repairs:
        return _named(replace(KeyNumber.plain("", "MTBF", math.nan), written="No estimate"), "mtbf", name)
    bound = lt.zero_failure_bound(log.time_watched(), level=a.study.level, shape=1, share=None)
    remark = f"{percent(a.study.level, 6)} lower bound, at a constant rate"
    return _named(KeyNumber("", "MTBF", bound, a.unit, remark=remark), "mtbf", name)


def trend(fit: lt.RepairFit, name: str = "") -> KeyNumber:
    """Return the test of trend. Its value is the p-value."""
    test = fit.tests.get("no_trend")
    key_number = KeyNumber.plain(
        "", "Trend", test.pvalue if test else math.nan, remark=p_value(test.pvalue) if test else ""
    )
    return _named(replace(key_number, written=_TRENDS[fit.trend][0]), "trend", name)


def observed(a: Analysis, log: lt.RepairLog, name: str = "", *, costs: bool = False) -> list[KeyNumber]:
    """Return the repairs of an average system so far, or their cost, with no model. Beyond the log there is none."""
    try:
        estimate = fits.curve(a, log, costs=costs).at(fits.now(a, log), level=a.study.level)
    except lt.LifeTestError:
        return []
    remark = ", ".join(filter(None, [words.span(estimate), "from few systems" if estimate.doubts else ""]))
    label = f"{'Cost' if costs else 'Repairs'} per system by {a.time(fits.now(a, log))}"
    number = KeyNumber("", label, replace(estimate, doubts=()), remark=remark, help=_OBSERVED)
    return [_named(number, "observed_cost" if costs else "observed_count", name)]


def _of_one(a: Analysis, log: lt.RepairLog) -> Answer:
    age = a.time(fits.now(a, log))
    between = mtbf(a)
    if not log.n_repairs:
        sentence = f"No system has needed a repair. At a constant rate the MTBF is {between.value}"
        return Answer(f"{sentence} ({percent(a.study.level, 6)} lower bound).", [between.in_sentence()])
    seen = [*observed(a, log), *observed(a, log, costs=True)]
    if not (fit := fits.fits(a).get("")):
        return Answer(f"The log holds {tally(log.rows)}, to which the power law cannot be fitted.", seen)
    test = fit.tests.get("no_trend")
    lead = _TRENDS[fit.trend][1] + (f" ({p_value(test.pvalue)})" if test else "")
    parameters = [fits.parameter(a, fit, p) for p in PARAMETERS if p.name in fit.free or p.name == "shape"]
    count = KeyNumber.asked(a, query(fit.count, fit.now, side="two-sided"), "Repairs per system, by the fit")
    if (check := fit.tests.get("power_law_fits")) and check.rejects and seen:
        said = seen[0]
        others = [between, *seen[1:]]
        sentence = f"{lead}. By {age}, an average system has had {said.value} repairs ({said.detail})."
        title = f"{_TRENDS[fit.trend][1]}: {said.value} per system by {age}"
    else:
        said = between
        others = seen or [count]
        sentence = f"{lead}. At {age}, the MTBF is {said.with_bounds}."
        title = f"MTBF at {age} is {said.with_bounds}"
    numbers = [said.in_sentence(), trend(fit).in_sentence(), *others]
    return Answer(sentence, numbers, [_differ(fit)] if _do_differ(fit) else [], title=title, parameters=parameters)


def _do_differ(fit: lt.RepairFit) -> bool:
    return "systems_alike" in fit.tests and fit.tests["systems_alike"].rejects


def _differ(fit: lt.RepairFit) -> lt.Caveat:
    worst = fit.systems().index[0]
    return note("systems_differ", f"The systems differ by more than chance, and {worst} is the worst.")


def _comparison(a: Analysis, logs: dict[str, lt.RepairLog]) -> tuple[str, list[KeyNumber]]:
    """Return what the observed curves say of two groups, or of the range of several."""
    age = min(min(fits.now(a, log), log.oldest) for log in logs.values())
    curves = {name: fits.curve(a, log) for name, log in logs.items()}
    most, *_, fewest = sorted(curves, key=lambda name: -curves[name].at(age).value)
    if len(logs) > 2:
        ends = listed(f"{words.write(curves[name].at(age).value)} for {name}" for name in (fewest, most))
        return f"By {a.time(age)}, the repairs per system lie between {ends}.", []
    more = curves[most].difference(curves[fewest], [age], level=a.study.level)[0]
    number = KeyNumber("difference", f"More repairs per system, {most}", more, is_in_sentence=True)
    sentence = f"By {a.time(age)}, {most} has had {number.value} more repairs per system than {fewest}"
    sentence += number.detail and f" ({number.detail})"
    sentence += "." if more.lower > 0 or more.method == "none" else ", which chance could explain."
    with contextlib.suppress(lt.NoEstimateError):
        test = curves[most].same_as(curves[fewest])
        finding = "differ" if test.rejects else "are not shown to differ"
        sentence += f" Over all ages they {finding} ({p_value(test.pvalue)})."
    return sentence, [number]


def _of_groups(a: Analysis, logs: dict[str, lt.RepairLog]) -> Answer:
    sentence, compared = _comparison(a, logs)
    each = fits.fits(a)
    numbers = [*compared, *(mtbf(a, name) for name in logs), *(trend(x, n) for n, x in each.items())]
    parameters = [fits.parameter(a, fit, PARAMETERS[0], name) for name, fit in each.items()]
    return Answer(sentence, numbers, title=sentence.split(". ")[0].rstrip("."), parameters=parameters)


def _caveats(a: Analysis, logs: dict[str, lt.RepairLog]) -> list[lt.Caveat]:
    caveats = each_group.whose_caveats({name: fits.caveats_of(a, log) for name, log in logs.items()})
    oldest = min(log.oldest for log in logs.values())
    if (fits.AGE(a) or 0) > _WELL_BEYOND * oldest:
        text = f"That age lies beyond the log ({a.time(oldest)}), so the answer rests on the power law."
        caveats.append(warning("beyond_the_ages", text))
    return [*concerns.of_the_data(a), *caveats]


def _judgeable(a: Analysis) -> dict[str, Judgeable]:
    """Return what a requirement judges of each group: its fit, or with no repair the time that it was watched."""
    return {name: fits.fit_of(a, log) if log.n_repairs else log.time_watched() for name, log in fits.logs(a).items()}


def _judged(a: Analysis, answer: Answer) -> Answer:
    assert a.study.requirement
    if a.study.requirement.share is not None:
        return verdicts.without_a_verdict(a, answer, "A system that is mended has no B-life. Require an MTBF.")
    try:
        each = _judgeable(a)
    except lt.NoEstimateError as error:
        return verdicts.without_a_verdict(a, answer, str(error))
    ages = {fit.now for fit in fits.fits(a).values()}
    where = f"at {a.time(min(ages))}" if len(ages) == 1 else "at each group's own oldest age"
    where = where if ages else "with no repair, and at a constant rate"
    return verdicts.judged(judging(a), answer, each, where, concerns.of_the_study(a))


def answer(a: Analysis) -> Answer:
    """Return the trend and the MTBF, or the comparison of some groups. Any verdict leads."""
    logs = fits.logs(a)
    reply = _of_one(a, logs[""]) if len(logs) == 1 else _of_groups(a, logs)
    reply = replace(
        reply,
        caveats=[*reply.caveats, *_caveats(a, logs)],
        question="How often do these systems need a repair, and is that getting better or worse?",
        panels=panels.of_the_fit(a),
    )
    return concerns.qualified(a, _judged(a, reply) if a.study.requirement else reply)
