"""The parts that the user has picked. While one is not complete, they are all kept as a draft among the settings."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import lifetest_core as lt
from lifetest_core.data.factors import UNWATCHED
from lifetest_core.models.by import By
from lifetest_core.models.by.combined import Combined, as_by
from lifetest_ui.analysis import switched_off
from lifetest_ui.analysis.settings import Changes, Kind, Setting
from lifetest_ui.kinds.part import Choice, every_part

if TYPE_CHECKING:
    from lifetest_ui.analysis.analysis import Analysis

DRAFT = "by.draft"


def is_texts(value: object) -> bool:
    """Return whether a value is a list of texts."""
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _is_choice(value: Any) -> bool:
    if not isinstance(value, dict) or not isinstance(value.get("kind"), str) or value["kind"] not in every_part():
        return False
    forms = every_part()[value["kind"]].forms
    return all(forms[key](x) if key in forms else isinstance(x, str | None) for key, x in value.items())


def draft_of(study: lt.Study) -> list[Choice]:
    """Return the choices that wait to be completed. An edited file may hold anything there, which counts as none."""
    draft = study.settings.get(DRAFT)
    several = draft.get("parts") if isinstance(draft, dict) and draft.get("kind") == Combined.kind else [draft]
    return several if study.by is None and isinstance(several, list) and all(map(_is_choice, several)) else []


def chosen(a: Analysis, kind: str | None = None) -> list[Choice]:
    """Return the present choices, complete or not: all of them, or those of one kind."""
    choices = draft_of(a.study)
    if a.study.by:
        for part in a.study.by.parts:
            saved = json.loads(json.dumps({"kind": part.kind, **part.to_json()}))  # as a study file gives it back
            choices.append(every_part()[part.kind].choice(saved) if part.kind in every_part() else saved)
    return [choice for choice in choices if kind in (None, choice["kind"])]


def by_of(choices: Sequence[Choice], *, has_schedule: bool = False) -> By | None:
    """Return choices as the core takes them, or raise what is still missing."""
    kinds = {choice["kind"] for choice in choices}
    parts = []
    for choice in choices:
        part = every_part()[choice["kind"]]
        given = {key: x for key, x in choice.items() if key != "kind"}
        try:
            parts.append(part.build(given, kinds) if part.build else part.by.from_json(given))
        except (KeyError, TypeError, AttributeError):
            raise lt.LifeTestError("This table lacks the columns for that model. Pick its parts again.") from None
    return parts[0] if len(parts) == 1 and not has_schedule else as_by(parts)


def choose_all(a: Analysis, new: Sequence[Choice]) -> Changes:
    """Return the changes that make these the model's parts. A part that is dropped is kept, to come back as it was."""
    changes: Changes = {"study.by": None, DRAFT: None, "study.fixed": {}}
    before, after = ({choice["kind"]: choice for choice in choices} for choices in (chosen(a), new))
    for kind in before.keys() - after.keys():
        changes |= switched_off.keep(a.study, f"by.{kind}", before[kind])
    for kind in after.keys() - before.keys():
        if (laws := every_part()[kind].laws) and a.study.law not in laws:
            changes["study.law"] = next(iter(laws))
    try:
        return changes | {"study.by": by_of(new, has_schedule=a.study.schedule is not None)}
    except lt.LifeTestError:
        return changes | {DRAFT: new[0] if len(new) == 1 else {"kind": Combined.kind, "parts": list(new)}}


def choose(a: Analysis, kind: str, own: Sequence[Choice]) -> Changes:
    """Return the changes that give one kind these choices, or none, and leave the other parts as they are."""
    others = [choice for choice in chosen(a) if choice["kind"] != kind]
    return choose_all(a, [*others, *({**choice, "kind": kind} for choice in own)])


def present_or_last(a: Analysis, kind: str) -> Choice:
    """Return a kind's first choice, or the one that it had when it was switched off, or else an empty one."""
    if present := chosen(a, kind):
        return present[0]
    last, factor = switched_off.kept(a.study, f"by.{kind}")
    if not _is_choice(last) or last["kind"] != kind:
        return {}
    return last if factor == 1 else every_part()[kind].in_another_unit(last, factor)


def entry(kind: str, name: str, label: str, widget: Kind = "choice", **more: Any) -> Setting:
    """Return the setting for one entry of a kind's choices. With several, they all take the same value."""

    def read(a: Analysis) -> Any:
        value = present_or_last(a, kind).get(name)
        options = list(more.get("options", ()))
        if widget == "several":
            return [item for item in value or () if item in options]
        return value if not options or value in options else options[0]

    def write(a: Analysis, value: Any) -> Changes:
        return choose(a, kind, [{**choice, name: value} for choice in chosen(a, kind)])

    return Setting(f"by.{name}", label, widget, read=read, write=write, **more)


def mapped(kind: str, name: str, key: str, label: str, widget: Kind = "choice", **more: Any) -> Setting:
    """Return the setting for one key of a mapping in a kind's choice. An empty value leaves the key out."""

    def read(a: Analysis) -> Any:
        return present_or_last(a, kind).get(name, {}).get(key, "" if widget == "choice" else None)

    def write(a: Analysis, value: Any) -> Changes:
        choice = present_or_last(a, kind)
        mapping = {**choice.get(name, {}), key: value}
        return choose(a, kind, [{**choice, name: {k: x for k, x in mapping.items() if x not in ("", None)}}])

    return Setting(f"by.{name}.{key}", label, widget, read=read, write=write, **more)


def columns(a: Analysis, wanted: Callable[[str], object] = bool, *, numeric: bool = False) -> list[str]:
    """Return the factors that are set before the test, and that `wanted` accepts."""
    data = a.study.data
    names = [name for name in data.factors if name != UNWATCHED and name not in data.mode_factors and wanted(name)]
    return [name for name in names if not numeric or data.factors[name].dtype.kind == "f"]
