"""Running `fit` and `report`. The exit code is 0 for an answer, 1 where no estimate exists, and 2 for bad input."""

from __future__ import annotations

import argparse
import io
import json
import math
import re
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, TextIO

import lifetest_core as lt
from lifetest_core.caveats import Severity
from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.inference.predictions import Answers
from lifetest_core.models.clocks.base import Profiled
from lifetest_core.models.lives.first_of import FirstOf
from lifetest_core.study.saved import READS_OTHERWISE
from lifetest_core.text import number
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.settings import changed
from lifetest_ui.answers.blocks import Answer
from lifetest_ui.answers.fit import combined, page
from lifetest_ui.answers.fit.one import ASSUMED_SHAPE
from lifetest_ui.commands import flags
from lifetest_ui.commands.studies import RELABELLED, analysis_of
from lifetest_ui.outputs.report import build, sections

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FOR_THE_SHELL = {
    "Type your use conditions in the sidebar.": "Give your use conditions with --at.",
    "Model it on the Fit page, or filter on the Data page.": "Use --groups, --stress, --modes or --where.",
    "Filter to one mode on the Data page.": "Add --modes.",
    "See “Compare distributions” on the Fit page.": "Try another --law.",
}


def _warnings(answer: Answer) -> list[str]:
    found = list(answer.warnings)
    for on_page, in_shell in _FOR_THE_SHELL.items():
        found = [warning.replace(on_page, in_shell) for warning in found]
    return found


def _account(a: Analysis) -> list[str]:
    """Return how the table was read, and what was done to it."""
    return [*(f"Note: {note}" for note in a.study.data.notes), *(f"Step: {step}" for step in a.study.steps)]


def _say(text: str, stream: TextIO) -> None:
    """Print text from a table as text: a control character, with which it could drive the terminal, is spelt out."""
    print(_CONTROL.sub(lambda found: ascii(found[0])[1:-1], text), file=stream)


def _text(a: Analysis, answer: Answer) -> str:
    width = max((len(metric.label) for metric in answer.metrics), default=0)
    numbers = [f"  {metric.label:{width}}  {metric.value}  {metric.detail}".rstrip() for metric in answer.metrics]
    warnings = [f"Warning: {warning}" for warning in _warnings(answer)]
    unsaid = [caveat for caveat in _caveats(a) if not any(said.startswith(caveat.text) for said in answer.warnings)]
    warnings += [f"Warning: {caveat}" for caveat in unsaid if caveat.severity is not Severity.NOTE]
    notes = [f"Note: {caveat}" for caveat in unsaid if caveat.severity is Severity.NOTE]
    lines = [answer.sentence, *warnings, "", *numbers, "", *_parameters(a), a.data_words, answer.note, ""]
    return "\n".join([*lines, *notes, *_account(a)]).rstrip()


def _parameters(a: Analysis) -> list[str]:
    """Return a combined model's parameters, which are too many for its key numbers."""
    if a.kind != "combined" or not a.study.data.n_failures:
        return []
    width = max(map(len, a.fit.params))
    errors = {
        name: "fixed" if name in a.fit.fixed else f"standard error {number(x)}" for name, x in a.fit.stderr.items()
    }
    lines = [f"  {name:{width}}  {number(value)}  ({errors[name]})" for name, value in a.fit.params.items()]
    return [*lines, f"  Log-likelihood {a.fit.loglik:,.4f}", ""]


def _caveats(a: Analysis) -> tuple[lt.Caveat, ...]:
    """Return the caveats of the life that is answered for, if a fit stands behind it."""
    if not a.study.data.n_failures:
        return ()
    return conditions.one_life(a.as_one if page.shown_kind(a) == "one" and a.kind != "one" else a)[0].caveats


def _terms_text(a: Analysis) -> str:
    table = a.fit.term_tests()
    shown = table.loc[:, (table != "").any()]
    return (
        "This model has no terms to drop or to add."
        if table.empty
        else shown.to_string(index=False, float_format=number)
    )


def _plain(value: Any) -> Any:
    """Return a value as JSON has it, in which a number that is infinite or unknown is null."""
    if isinstance(value, lt.Estimate):
        return _plain(asdict(value))
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _life(a: Analysis, source: Answers | None) -> dict[str, Any]:
    asked: dict[str, tuple[Any, ...]] = {
        "b10": ("quantile", 0.1),
        "mean_life": ("mean_life",),
        "reliability": ("reliability", MISSION(a)),
    }
    return {name: source and a.ask(source, *question) for name, question in asked.items()}


def _in_use(a: Analysis) -> dict[str, Any]:
    """Return each group's life in the same use, and each mode's share there."""

    def modes(source: Answers) -> dict[str, Any]:
        has_shares = isinstance(source.model, FirstOf) and source.is_finite
        return {"modes": source.mode_shares().to_dict("index")} if has_shares else {}

    groups = {name: _life(a, source) | modes(source) for name, source in combined.by_group(a).items()}
    is_chosen = all(setting.key in a.study.settings for setting in conditions.settings(a))
    return ({"groups": groups} if groups else {}) | (modes(conditions.one_life(a)[0]) if is_chosen else {})


def _record(a: Analysis, answer: Answer) -> dict[str, Any]:
    study = a.study
    record: dict[str, Any] = {"answer": answer.sentence, "warnings": _warnings(answer), "law": study.law}
    record |= {
        "caveats": [asdict(caveat) for caveat in _caveats(a)],
        "units": study.data.n_units,
        "failures": study.data.n_failures,
        "excluded": study.data.n_excluded,
        "notes": list(study.data.notes),
        "steps": [str(step) for step in study.steps],
        "unit": study.unit,
        "mission": MISSION(a),
    }
    if not study.data.n_failures:
        bound = lt.zero_failure_bound(study.data, level=study.level, shape=ASSUMED_SHAPE(a), share=0.1)
        return record | {"params": {}, "b10": bound}
    record |= {"params": dict(a.fit.params), "stderr": dict(a.fit.stderr), "loglik": a.fit.loglik}
    is_chosen = all(setting.key in study.settings for setting in conditions.settings(a))
    record |= _life(a, conditions.one_life(a)[0] if is_chosen else None)
    if page.shown_kind(a) == "combined" and not conditions.stresses_left_open(a):
        record |= _in_use(a)
    tested = a.fit.model.levels
    if tested and len(tested) <= MOST_LEVELS and not isinstance(conditions.formula(a).clock, Profiled):
        codes = conditions.level_names(a)
        record["levels"] = {
            name: {"b10": a.ask(conditions.at_level(a, code), "quantile", 0.1)} for name, code in codes.items()
        }
    return record | {"tests": {name: test.pvalue for name, test in a.tests.items()}}


def _write_report(a: Analysis, given: argparse.Namespace) -> None:
    settings: dict[str, Any] = {build.TITLE.key: given.title} if given.title else {}
    if given.appendix is not None:
        settings[sections.CHOSEN.key] = sections.of_the_fit(a) if "all" in given.appendix else given.appendix
    if Path(given.output).resolve() == Path(given.source).resolve():
        raise lt.LifeTestError("The report would overwrite its own data. Give another name with -o.")
    text = build.build(Analysis(changed(a.study, settings), a.memory))
    try:
        Path(given.output).write_text(text, encoding="utf-8")
    except OSError as error:
        raise lt.LifeTestError(f"The file {given.output!r} cannot be written: {error.strerror}. Check -o.") from None


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit code."""
    given = flags.parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack Greek letters
            stream.reconfigure(errors="replace")
    try:
        a = analysis_of(given)
        if a.kind == "mixture" and getattr(given, "json", False):
            _ = a.fit  # a page falls back on one population, which a program could take for the mixture
        answer = page.answer(a)
        doubts = [str(doubt) for key in (READS_OTHERWISE, RELABELLED) if (doubt := a.study.settings.get(key))]
        answer = replace(answer, warnings=[*doubts, *answer.warnings])
        if given.command == "report":
            _write_report(a, given)
            lines = [answer.sentence, *(f"Warning: {x}" for x in _warnings(answer)), a.data_words, *_account(a)]
            _say("\n".join([*lines, f"Wrote {given.output}."]), sys.stdout)
        elif given.json:
            terms = {"terms": a.fit.term_tests().to_dict("records")} if given.terms else {}
            print(json.dumps(_plain(_record(a, answer) | terms), indent=2, allow_nan=False))
        else:
            _say("\n\n".join([_text(a, answer), *([_terms_text(a)] if given.terms else [])]), sys.stdout)
    except lt.LifeTestError as error:
        _say(f"lifetest: {flags.message(error)}", sys.stderr)
        return 1 if isinstance(error, lt.NoEstimateError) else 2
    return 0
