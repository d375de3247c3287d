"""The command's flags, and the reader's questions in terms of them."""

from __future__ import annotations

import argparse
import shlex
from collections.abc import Mapping
from typing import Any

import lifetest_core as lt
from lifetest_core.inference.results import METHODS, SIDES
from lifetest_core.laws import LAWS
from lifetest_core.models import LINKS
from lifetest_core.study.kinds import READERS
from lifetest_core.tables.problems import QuestionError
from lifetest_ui.commands.arguments import flag, pairs
from lifetest_ui.kinds.data_kind import every_kind
from lifetest_ui.kinds.part import every_part
from lifetest_ui.outputs.report.sections import SECTIONS


def _yes_or_no(text: str) -> bool:
    if text not in ("yes", "no"):
        raise argparse.ArgumentTypeError("give yes or no")
    return text == "yes"


def _age_or_words(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


READER: dict[str, dict[str, Any]] = {
    "cycle": {"nargs": "+", "type": float, "metavar": "T", "help": "the lengths of the cycle's parts"},
    "failed_code": {"metavar": "CODE", "help": "the status that means failed"},
    "codes": pairs("CODE=MEANING", "a status code, as failed, running, left or interval"),
    "columns": pairs("ROLE=HEADER", "a column's role, such as time=Hours; #2 stands for the second column"),
    "factors": {
        "action": "append",
        "metavar": "HEADER",
        "help": "a column to keep as a factor; repeat the flag for more",
    },
    "ignore": {"action": "append", "metavar": "HEADER", "help": "a column to set aside; repeat the flag for more"},
    "group_columns": {"nargs": "+", "metavar": "HEADER", "help": "columns that each hold one group's ages"},
    "blocks": {"type": int, "metavar": "N", "help": "how many blocks of the table stand side by side"},
    "block_names": {"nargs": "+", "metavar": "NAME", "help": "the group of each block"},
    "kind": {"choices": list(READERS), "help": "what to read the table as, whatever it looks like"},
    "watched_to": {"type": _age_or_words, "metavar": "AGE", "help": "or 'last failure', or 'last row'; for repairs"},
    "gaps": {"type": _yes_or_no, "metavar": "yes|no", "help": "whether the numbers are times between failures"},
    "destructive": {"type": _yes_or_no, "metavar": "yes|no", "help": "whether each row of readings is another unit"},
    "in_service": {"metavar": "DATE", "help": "for a log of dates"},
    "runout_age": {"type": float, "metavar": "AGE", "help": "with no status, the age at which survivors were stopped"},
    "leave_out": {"nargs": "*", "type": int, "metavar": "ROW", "help": "rows that are not units; with none, keep all"},
    "where": pairs("HEADER=LEVEL", "use only the rows at this level"),
    "group": {"help": "use only this group"},
    "sheet": {},
    "encoding": {},
    "decimal": {"choices": [".", ","]},
    "delimiter": {},
    "scheme": {"help": "the censoring scheme, such as 'type II'"},
    "day_first": {"type": _yes_or_no, "metavar": "yes|no"},
    "end_of_test": {"metavar": "DATE"},
    "n_units": {"type": int, "help": "units on test, where the table lists only failures"},
    "stopped_at": {"type": float, "metavar": "AGE"},
    "batch_sizes": {"nargs": "+", "type": int, "metavar": "N"},
    "shipping_age": {"type": float, "metavar": "PERIODS", "help": "for a warranty table"},
    "exact_returns": {"type": _yes_or_no, "metavar": "yes|no", "help": "for a warranty table"},
}
"""One flag for each argument of the reader. Its `groups` is --group-columns, since --groups picks the model."""
_LEAVING_OUT: dict[str, dict[str, Any]] = {
    name: {"nargs": 2, "action": "append", "metavar": ("UNIT", "REASON"), "help": f"{does}, by its serial or its row"}
    for name, does in (("exclude", "leave a unit out"), ("suspend", "count a failure as still running"))
}
_MODEL: dict[str, dict[str, Any]] = {
    "law": {
        "choices": list(LAWS),
        "metavar": "NAME",
        "help": f"the distribution: {', '.join(LAWS)}; weibull by default",
    },
    "link": {"choices": LINKS},
    "fix": pairs("PARAMETER=VALUE", "hold a parameter"),
    "phase": {"metavar": "HEADER", "help": "for entry in mid-cycle"},
    "at": pairs("HEADER=VALUE", "a stress in use, or the group to answer for"),
    "mission": {"type": float, "metavar": "AGE", "help": "the age at which reliability is reported"},
    "require": {
        "action": "append",
        "metavar": "WHAT=VALUE",
        "help": "the requirement, as b10=500, mean=2000 or r500=0.9; the exit code is 3 unless it is met",
    },
    "assume_shape": {"type": float, "metavar": "SHAPE", "help": "the Weibull shape, if nothing failed; 1 by default"},
    "level": {"type": float, "help": "the confidence; 0.95 by default"},
    "side": {"choices": SIDES},
    "method": {"choices": METHODS},
    "unit": {"help": "the time unit's label"},
}


_OF_LIVES = ("law", "link", "fix", "phase", "at", "mission", "assume_shape", "cycle", "scheme", "terms", "history")


def refuse_those_of_other_kinds(given: argparse.Namespace, name: str) -> None:
    """Raise if a flag was given that the study's kind of data would pass over."""
    own = every_kind()[name]
    others = [flag for kind in every_kind().values() if kind is not own for flag in kind.flags]
    if not own.has_a_row_each:
        others += [*_OF_LIVES, *(flag for part in every_part().values() for flag in part.flags)]
    for other in others:
        if other not in own.shared_flags and getattr(given, other, None) not in (None, False):
            raise lt.LifeTestError(f"{flag(other)} does not apply to {name}. Leave it out.")


def flag_name(argument: str) -> str:
    """Return the name of the flag that gives one of the reader's arguments."""
    return "group_columns" if argument == "groups" else argument


def parser() -> argparse.ArgumentParser:
    """Return the parser of both commands."""
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("source", metavar="TABLE_OR_STUDY")
    for group, flags in (
        (shared.add_argument_group("the model and the bounds"), _MODEL),
        *(
            (shared.add_argument_group(f"{kind}, which combines with the others"), x.flags)
            for kind, x in every_part().items()
        ),
        *((shared.add_argument_group(f"for {name}"), kind.flags) for name, kind in every_kind().items()),
        (shared.add_argument_group("leaving units out"), _LEAVING_OUT),
        (shared.add_argument_group("reading the table"), READER),
    ):
        for name, options in flags.items():
            group.add_argument(flag(name), **options)
    whole = argparse.ArgumentParser(prog="lifetest")
    commands = whole.add_subparsers(dest="command", required=True)
    fit = commands.add_parser("fit", parents=[shared], allow_abbrev=False, description="Print the answer.")
    fit.add_argument("--json", action="store_true", help="print JSON")
    fit.add_argument("--terms", action="store_true", help="add the test of each term")
    fit.add_argument("--history", metavar="FILE", help="a log of real use: the time, and then a column for each stress")
    fit.add_argument(
        "--between", choices=["ramp", "step"], help="the stress between the log's readings; ramp by default"
    )
    report = commands.add_parser(
        "report", parents=[shared], allow_abbrev=False, description="Write the report or the deck."
    )
    report.add_argument(
        "-o", "--output", default="report.html", metavar="FILE", help="a name that ends in .pptx gives the deck"
    )
    report.add_argument("--title")
    report.add_argument(
        "--appendix",
        nargs="*",
        choices=["all", *SECTIONS],
        metavar="SECTION",
        help=f"all, or some of {', '.join(SECTIONS)}",
    )
    return whole


def reader_options(given: argparse.Namespace) -> dict[str, Any]:
    """Return the reader's arguments that were given, as JSON values."""

    def column(text: str) -> str | int:
        return int(text[1:]) - 1 if text[:1] == "#" and text[1:].isdecimal() else text

    options = {name: value for name in READER if (value := getattr(given, name)) is not None}
    if "columns" in options:
        options["columns"] = {role: column(text) if text else None for role, text in options["columns"].items()}
    if "ignore" in options:
        options["columns"] = {**options.get("columns", {}), "ignore": list(map(column, options.pop("ignore")))}
    if "factors" in options:
        options["factors"] = list(map(column, options["factors"]))
    if "group_columns" in options:
        options["groups"] = list(map(column, options.pop("group_columns")))
    if len(options.get("batch_sizes", ())) == 1:
        options["batch_sizes"] = options["batch_sizes"][0]
    return options


def _as_flags(answer: Mapping[str, Any]) -> str:
    """Return the flags that give one answer to a question."""

    def text(name: str, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value is None:
            return ""
        is_position = isinstance(value, int) and name in ("columns", "factors", "ignore", "group_columns")
        return f"#{value + 1}" if is_position else str(value)

    words = []
    roles = dict(answer.get("columns", {}))
    ignored = roles.pop("ignore", [])
    for name, value in {**answer, "columns": roles, "ignore": ignored}.items():
        name = flag_name(name)
        if isinstance(value, Mapping):
            words += [x for key, item in value.items() for x in (flag(name), f"{key}={text(name, item)}")]
        elif name in ("factors", "ignore"):
            words += [x for item in value for x in (flag(name), text(name, item))]
        elif isinstance(value, list | tuple):
            words += [flag(name), *(text(name, item) for item in value)]
        elif value is not None:
            words += [flag(name), text(name, value)]
    return shlex.join(words)


def message(error: lt.LifeTestError) -> str:
    """Return an error for the shell. A question of the reader's names the flags that answer it."""
    if not isinstance(error, QuestionError) or flag_name(error.argument) not in READER:
        return str(error)
    answers = [f"  {_as_flags(answer)}    ({label})" for label, answer in error.in_a_study]
    form = "T1 T2" if error.argument == "cycle" else READER[flag_name(error.argument)].get("metavar", "…")
    free = f"  {flag(flag_name(error.argument))} {form}"
    return "\n".join(
        [f"{error.question} Answer with:", *answers, *([free] if error.is_also_free or not answers else [])]
    )
