"""What a flag needs to take pairs, numbers and files."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import lifetest_core as lt
from lifetest_core.study.saved import MAX_STUDY_MB
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Changes, Setting


class _Pairs(argparse.Action):
    """Gathers NAME=VALUE, given once or more, into a dict."""

    def __call__(
        self, parser: argparse.ArgumentParser, parsed: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        name, equals, value = text.rpartition("=")
        if not equals:
            parser.error(f"{flag} takes {self.metavar}, not {text!r}")
        setattr(parsed, self.dest, {**(getattr(parsed, self.dest) or {}), name: value})


def pairs(metavar: str, help: str) -> dict[str, Any]:
    """Return the arguments of a flag that takes NAME=VALUE."""
    return {"action": _Pairs, "metavar": metavar, "help": f"{help}; repeat the flag for more"}


def flag(name: str) -> str:
    """Return an argument's flag."""
    return f"--{name.replace('_', '-')}"


def number_of(argument: str, name: str, text: str) -> float:
    """Return the value of one pair of a flag as a number."""
    try:
        return float(text)
    except ValueError:
        raise lt.LifeTestError(f"{flag(argument)} takes a number for {name}, not {text!r}.") from None


def content_of(path: str) -> bytes:
    """Return a file's bytes."""
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_STUDY_MB * 1024**2 + 1)  # the readers refuse what is larger than their limits
    except OSError as error:
        raise lt.DataError(f"The file {path!r} cannot be opened: {error.strerror}. Check the path.") from None


def as_settings(a: Analysis, given: argparse.Namespace, settings: Mapping[str, Setting]) -> Changes:
    """Return the changes that some flags make, each to its own setting."""
    changes = {}
    for name, setting in settings.items():
        if (value := getattr(given, name)) is None:
            continue
        if not setting.accepts(a, value):
            raise lt.LifeTestError(f"{flag(name)} must be from {setting.low:g} to {setting.high:g}, not {value:g}.")
        changes[setting.key] = value
    return changes
