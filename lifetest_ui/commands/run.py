"""Running `fit` and `report`. The exit code is 0 for an answer, 1 where no estimate exists, and 2 for bad input."""

from __future__ import annotations

import argparse
import io
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

import lifetest_core as lt
from lifetest_core.caveats import grave
from lifetest_core.study.saved import READS_OTHERWISE
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers import words
from lifetest_ui.answers.fit import page
from lifetest_ui.commands import flags
from lifetest_ui.commands.studies import RELABELLED, analysis_of
from lifetest_ui.outputs import as_json, text
from lifetest_ui.outputs.report import build, sections

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_OF_THE_READING = {READS_OTHERWISE: "reads_otherwise", RELABELLED: "relabelled"}
"""The settings that hold a doubt about the table, with the code of each as a caveat."""


def _say(lines: str, stream: TextIO) -> None:
    """Print text from a table as text: a control character, with which it could drive the terminal, is spelt out."""
    print(_CONTROL.sub(lambda found: ascii(found[0])[1:-1], lines), file=stream)


def _write_report(a: Analysis, given: argparse.Namespace) -> None:
    settings: dict[str, Any] = {build.TITLE.key: given.title} if given.title else {}
    if given.appendix is not None:
        settings[sections.CHOSEN.key] = sections.of_the_fit(a) if "all" in given.appendix else given.appendix
    if Path(given.output).resolve() == Path(given.source).resolve():
        raise lt.LifeTestError("The report would overwrite its own data. Give another name with -o.")
    report = build.build(a.changed(settings))
    try:
        Path(given.output).write_text(report, encoding="utf-8")
    except OSError as error:
        raise lt.LifeTestError(f"The file {given.output!r} cannot be written: {error.strerror}. Check -o.") from None


def _answer(a: Analysis, given: argparse.Namespace) -> None:
    if getattr(given, "json", False) and a.study.data.n_failures:
        _ = a.fit  # a page falls back on a simpler model, which a program could take for the one that it asked for
    answer, settings = page.answer(a), a.study.settings
    doubts = [grave(code, str(settings[key])) for key, code in _OF_THE_READING.items() if settings.get(key)]
    answer = replace(answer, caveats=[*doubts, *answer.caveats])
    if given.command == "report":
        _write_report(a, given)
        _say("\n".join([*text.headline(answer), a.data_words, *text.account(a), f"Wrote {given.output}."]), sys.stdout)
    elif given.json:
        terms = {"terms": a.fit.term_tests().to_dict("records")} if given.terms else {}
        print(json.dumps(as_json.plain(as_json.record(a, answer) | terms), indent=2, allow_nan=False))
    else:
        _say("\n\n".join([text.whole(a, answer), *([text.terms(a)] if given.terms else [])]), sys.stdout)


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit code."""
    given = flags.parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack Greek letters
            stream.reconfigure(errors="replace")
    try:
        with words.for_the_record():
            _answer(analysis_of(given), given)
    except lt.LifeTestError as error:
        _say(f"lifetest: {flags.message(error)}", sys.stderr)
        return 1 if isinstance(error, lt.NoEstimateError) else 2
    return 0
