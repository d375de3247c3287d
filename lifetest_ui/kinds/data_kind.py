"""`DataKind`: all that the dashboard knows of lives, of repairs or of wear, in one record for each."""

from __future__ import annotations

import functools
import importlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from lifetest_core import Fit, LifeData, RepairFit, WearFit
from lifetest_core.data.histories import NOUNS

if TYPE_CHECKING:
    from argparse import Namespace

    from lifetest_ui.analysis.analysis import Analysis
    from lifetest_ui.analysis.settings import Changes, Setting
    from lifetest_ui.answers.answer import Answer
    from lifetest_ui.answers.likelihood.mapped import MappedFit
    from lifetest_ui.answers.page import Page
    from lifetest_ui.figures.chart import Chart


AnyFit: TypeAlias = Fit | RepairFit | WearFit


@dataclass(frozen=True, kw_only=True)
class DataKind:
    """One kind of data. Its module in this folder has the name of the core's `LifeData.kind`, and calls it `KIND`."""

    # The Data page
    roles: Mapping[str, str]
    """Each role that a column can have, with its label."""
    picture: Callable[[Analysis], Chart]
    cleaned: Callable[[LifeData], str]
    """The rows as CSV that reads back with no question."""
    readings: Mapping[str, tuple[str, Mapping[Any, str]]] = field(default_factory=dict)
    """The reader's options that can be changed at any time, each with its label and its choices."""
    has_a_row_each: bool = False
    """Whether a unit has one row, so that it has a censoring scheme and a schedule, and can be suspended."""

    # The answers
    pages: Mapping[str, Page]
    """The pages that answer for it, besides Data, Report and Two components."""
    why_not: Mapping[str, str] = field(default_factory=dict)
    """For each other page, the line that says why it does not."""
    boxes: Mapping[str, Callable[[Analysis], Sequence[Setting]]] = field(default_factory=dict)
    """For a caveat's code, the settings that stand beside it, because typing them removes it."""
    parts: Collection[str] | None = None
    """The kinds of part that its model takes, if not all."""
    requirements: Mapping[str, str]
    """What can be required of it, each with its label."""
    mapped: Callable[[Analysis], MappedFit] | None = None
    """The fit whose likelihood the Likelihood page draws."""
    assumptions: Callable[[Analysis], list[str]]
    model: Callable[[Analysis], str]
    """The fitted model in a sentence, or nothing if there is none."""

    # The outputs
    sections: Collection[str] | None = None
    """The sections of a report that it has, if not all."""
    record: Callable[[Analysis], dict[str, Any]]
    """The fit, as JSON values."""
    python: Callable[[Analysis, Answer], list[str]]
    """A script that prints an answer's numbers."""

    settings_of: Callable[[Analysis, Any, Mapping[str, object] | None], Changes] = lambda a, fit, at: {}
    """For a notebook: the settings that give a fit of the core's, at some conditions in use."""

    # The commands
    flags: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The arguments of each of its own flags, for `argparse`."""
    from_flags: Callable[[Analysis, Namespace], Changes] = lambda a, given: {}
    shared_flags: Collection[str] = ()
    """The flags of lives that it takes too."""
    further: Callable[[Analysis], list[Answer]] = lambda a: []
    """The answers of other pages that its flags have asked for."""


@functools.cache
def kind_named(name: str) -> DataKind:
    """Return a record. They are loaded late, since they use the answers, which ask for them."""
    return importlib.import_module(f"{__package__}.{name}").KIND


def every_kind() -> dict[str, DataKind]:
    """Return each record by its name."""
    return {name: kind_named(name) for name in NOUNS}
