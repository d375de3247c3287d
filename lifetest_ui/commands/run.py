"""Running `fit` and `report`.

The exit code is 0 for an answer, 1 where no estimate exists, 2 for bad input, and 3 for a requirement that is not met.
"""

from __future__ import annotations

import argparse
import io
import json
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.pages import page_of
from lifetest_ui.commands import flags
from lifetest_ui.commands.studies import analysis_of
from lifetest_ui.outputs import as_json, text
from lifetest_ui.outputs.report import build, sections
from lifetest_ui.outputs.slides import deck, review

_BROKEN_PIPE = 141
"""The exit code that a shell gives any program whose reader has gone."""
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _say(lines: str, stream: TextIO) -> None:
    """Print text from a table as text: a control character, with which it could drive the terminal, is spelt out."""
    print(_CONTROL.sub(lambda match: ascii(match[0])[1:-1], lines), file=stream, flush=True)


def _write_report(a: Analysis, given: argparse.Namespace) -> None:
    settings: dict[str, Any] = {build.TITLE.key: given.title} if given.title else {}
    if given.appendix is not None:
        settings[sections.CHOSEN.key] = sections.of_the_fit(a) if "all" in given.appendix else given.appendix
    if Path(given.output).resolve() == Path(given.source).resolve():
        raise lt.LifeTestError("The report would overwrite its own data. Give another name with -o.")
    a = a.changed(settings)
    is_deck = Path(given.output).suffix.lower() == ".pptx"
    content = deck.build(review.slides(a), build.TITLE(a)) if is_deck else build.build(a).encode()
    try:
        Path(given.output).write_bytes(content)
    except OSError as error:
        raise lt.LifeTestError(f"The file {given.output!r} cannot be written: {error.strerror}. Check -o.") from None


def _answer(a: Analysis, given: argparse.Namespace) -> int:
    """Print or write the answer, and return the exit code."""
    if getattr(given, "json", False) and a.kind.has_a_row_each and a.study.data.n_failures:
        _ = a.fit  # a page falls back on a simpler model, which a program could take for the one that it asked for
    answer = page_of(a, "fit").answer(a)
    answer = replace(answer, caveats=[*concerns.of_the_reading(a), *answer.caveats])
    if given.command == "report":
        _write_report(a, given)
        own = " Each slide of its review keeps its own model." if a.study.review else ""
        _say(
            "\n".join([*text.headline(answer), a.data_words, *text.account(a), f"Wrote {given.output}.{own}"]),
            sys.stdout,
        )
    elif given.json:
        terms = {"terms": a.fit.term_tests().to_dict("records")} if given.terms else {}
        print(json.dumps(as_json.plain(as_json.record(a, answer) | terms), indent=2, allow_nan=False))
    else:
        _say("\n\n".join([text.whole(a, answer), *([text.terms(a)] if given.terms else [])]), sys.stdout)
    is_asked_to_judge = given.command == "fit" or given.require
    return 3 if is_asked_to_judge and answer.judgement and answer.judgement.outcome != "met" else 0


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit code."""
    given = flags.parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack Greek letters
            stream.reconfigure(errors="replace")
    try:
        with words.for_the_record():
            return _answer(analysis_of(given), given)
    except BrokenPipeError:  # whoever was reading has seen enough, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except lt.LifeTestError as error:
        _say(f"lifetest: {flags.message(error)}", sys.stderr)
        return 1 if isinstance(error, lt.NoEstimateError) else 2
