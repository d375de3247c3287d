"""`Part`: all that the dashboard knows of one part of a model, in one record. Nothing else asks which kind it has."""

from __future__ import annotations

import functools
import importlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from lifetest_core.models.by import By
from lifetest_core.models.by.combined import KINDS

if TYPE_CHECKING:
    from argparse import Namespace

    from lifetest_core import Caveat
    from lifetest_core.inference.predictions import LifeDistribution
    from lifetest_ui.analysis.analysis import Analysis
    from lifetest_ui.analysis.settings import Control, Setting
    from lifetest_ui.answers.answer import Answer, Panel
    from lifetest_ui.answers.what_if.question import WhatIf

Choice: TypeAlias = dict[str, Any]
"""A part as the user has chosen it so far, in JSON values. Its "kind" names the part, and it may not be complete."""
_BUILT_IN = ("groups", "stress", "cycles", "modes", "mixture")


def _none(*_: Any) -> list[Any]:
    return []


@dataclass(frozen=True, kw_only=True)
class Part:
    """Only `by`, `picker` and `caption` must be given."""

    by: type[By]
    caption: Callable[[Any], list[str]]
    """From the core's part to a few words for a caption."""

    # The sidebar
    picker: Callable[[Analysis], Setting | None]
    """The one control that puts the part into the model, or None if the table has nothing for it."""
    is_in_view: Callable[[Analysis], bool] = lambda a: True
    """Whether the table has a column that is likely meant for it. If not, its picker is folded away until used."""
    needs: Callable[[Analysis], Sequence[Control]] = _none
    """What must still be said, once it is picked."""
    options: Callable[[Analysis], Sequence[Control]] = _none
    """Its rare controls, which are folded away."""
    suggest: Callable[[Analysis], list[Choice]] = _none
    """What the table's columns call for, of what the model lacks."""

    # Between a choice and the core
    forms: Mapping[str, Callable[[Any], bool]] = field(default_factory=dict)
    """A check of each entry of a choice that is not text or None, since a study file may hold anything."""
    build: Callable[[Choice, Collection[str]], By] | None = None
    """From a choice and the kinds beside it. It raises what is still missing. By default it is `by.from_json`."""
    choice: Callable[[Choice], Choice] = lambda saved: saved
    """From what `by.to_json` gives to a choice."""
    in_another_unit: Callable[[Choice, float], Choice] = lambda choice, factor: choice
    laws: Collection[str] = ()
    """The distributions that it suits, the first by default. With none, it takes any."""

    # The commands
    flags: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The arguments of each flag for `argparse`. The first picks the part, and the others go with that one."""
    from_flags: Callable[[Namespace], list[By]] = _none

    # The answers
    question: str = ""
    assumption: str = ""
    headline: Callable[[Analysis], Answer] | None = None
    """Its own answer on the Fit page, where it is the only part. Otherwise that is the life in use."""
    adds: Callable[[Analysis, LifeDistribution], Answer | None] = lambda a, life: None
    """A sentence, numbers and caveats to add to the answer on a life."""
    gives_way: Callable[[Analysis], Caveat | None] = lambda a: None
    """The reason, if there is one, that the Fit page must show the model without this part."""
    panels: Callable[[Analysis], list[Panel]] = _none
    what_ifs: Sequence[WhatIf] = ()
    has_levels_in_use: bool = False
    """Whether, as the only part, it answers for one of the tested levels and not for typed conditions."""


_REGISTERED: dict[str, Part] = {}


def register(part: Part) -> None:
    """Offer a part in the sidebar, the answers, the report, the commands and the study file."""
    _REGISTERED[part.by.kind] = part
    KINDS[part.by.kind] = part.by


@functools.cache
def _built_in() -> dict[str, Part]:
    """Return our own records. They are loaded late, since they use the answers, which ask for the parts."""
    return {name: importlib.import_module(f"{__package__}.{name}").PART for name in _BUILT_IN}


def every_part() -> dict[str, Part]:
    """Return each record by its kind."""
    return _built_in() | _REGISTERED


def parts_of(by: By | None) -> list[Part]:
    """Return the record of each kind of part in a model, once."""
    kinds = {part.kind for part in by.parts} if by else ()
    return [part for kind, part in every_part().items() if kind in kinds]


def caption_of(by: By | None) -> list[str]:
    """Return what the units differ by, for a caption."""
    records = every_part()
    return [
        words for part in (by.parts if by else ()) if part.kind in records for words in records[part.kind].caption(part)
    ]
