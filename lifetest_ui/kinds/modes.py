"""Failure modes: a column that says how each unit failed."""

from __future__ import annotations

import lifetest_core as lt
from lifetest_core.laws import LAWS
from lifetest_core.models.by.modes import MODE_LAWS, modes_of
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE
from lifetest_ui.analysis.settings import Changes, Setting
from lifetest_ui.answers.fit import modes as on_fit
from lifetest_ui.answers.what_if import modes as on_what_if
from lifetest_ui.commands.arguments import pairs
from lifetest_ui.kinds.choice import choose, chosen, columns, is_texts, mapped, present_or_last
from lifetest_ui.kinds.part import Choice, Part

_MOST_WITH_A_CONTROL = 12


def _picked(a: Analysis) -> str:
    return str(present_or_last(a, "modes").get("factor")) if chosen(a, "modes") else ""


def _pick(a: Analysis, name: str) -> Changes:
    last = present_or_last(a, "modes")
    return choose(a, "modes", [last if last.get("factor") == name else {"factor": name}] if name else [])


def _picker(a: Analysis) -> Setting | None:
    names = {name: name for name in (*a.study.data.mode_factors, *columns(a), _picked(a)) if name}
    help = "The column that says how each unit failed. Each mode gets its own life, and the first to strike counts."
    options = {"": "Not modelled", **names}
    setting = Setting("by.modes", "Failure modes", "choice", options=options, help=help, read=_picked, write=_pick)
    return setting if names else None


def _seen(a: Analysis) -> list[str]:
    factor = _picked(a)
    data = a.study.data
    return a.cached(("modes", factor), "Reading", lambda: modes_of(data, factor)[0]) if factor in data.factors else []


def _unseen(a: Analysis) -> list[str]:
    seen = [mode.casefold() for mode in _seen(a)]
    return [mode for mode in present_or_last(a, "modes").get("laws", {}) if mode.casefold() not in seen]


def _with_unseen(a: Analysis, text: str) -> Changes:
    now = present_or_last(a, "modes")
    kept = {mode: law for mode, law in now.get("laws", {}).items() if mode not in _unseen(a)}
    named = {name.strip(): "weibull" for name in text.split(",") if name.strip()}
    return choose(a, "modes", [{**now, "laws": named | kept}])


_UNSEEN = Setting(
    "by.unseen",
    "Modes not seen yet",
    "text",
    help="Names, with commas between. Each gets a lower bound on its life.",
    read=lambda a: ", ".join(_unseen(a)),
    write=_with_unseen,
)


def _options(a: Analysis) -> list[Setting]:
    if not _picked(a):
        return []
    laws = {"": "As above", **{name: LAWS[name].label for name in MODE_LAWS}}
    own = [mapped("modes", "laws", x, f"Distribution of {x}", options=laws) for x in _seen(a)[:_MOST_WITH_A_CONTROL]]
    return [*own, _UNSEEN, ASSUMED_SHAPE] if _unseen(a) else [*own, _UNSEEN]


def _suggest(a: Analysis) -> list[Choice]:
    data = a.study.data
    names = [] if _picked(a) else [name for name in data.mode_factors if len(data.levels(name)) > 1]
    return [{"kind": "modes", "factor": name} for name in names[:1]]


PART = Part(
    by=lt.Modes,
    caption=lambda by: [f"competing modes by {by.factor}", *(f"{mode} {law}" for mode, law in by.laws.items())],
    picker=_picker,
    is_in_view=lambda a: bool(a.study.data.mode_factors),
    options=_options,
    suggest=_suggest,
    forms={"laws": lambda x: isinstance(x, dict) and is_texts(list(x.values())) and set(x.values()) <= set(MODE_LAWS)},
    laws=MODE_LAWS,
    flags={"modes": {"metavar": "HEADER"}, "mode_law": pairs("MODE=NAME", "one mode's own distribution")},
    from_flags=lambda given: [lt.Modes(given.modes, laws=given.mode_law or {})],
    question="How long do these parts last, and what ends them?",
    assumption="The failure modes act independently.",
    adds=on_fit.adds,
    panels=on_fit.panels,
    what_ifs=[on_what_if.WHAT_IF],
)
