"""Stress: an accelerated test, at constant stresses or on profiles."""

from __future__ import annotations

import itertools
from argparse import Namespace
from collections.abc import Collection

import lifetest_core as lt
from lifetest_core.data.temperatures import temperature_unit
from lifetest_core.models.by import By
from lifetest_core.models.predictors.terms import THERMAL
from lifetest_core.models.recipe import SCALED_LAWS
from lifetest_core.tables.files.sources import as_text
from lifetest_core.text import listed
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.glossary import TERM_NAMES
from lifetest_ui.analysis.settings import LARGEST, Changes, Control, Setting, Upload
from lifetest_ui.answers.fit import stress as on_fit
from lifetest_ui.answers.what_if import log
from lifetest_ui.answers.what_if import stress as on_what_if
from lifetest_ui.commands.arguments import content_of, number_of, pairs
from lifetest_ui.kinds import headers, profiles
from lifetest_ui.kinds.choice import choose, chosen, columns, entry, is_texts, mapped, present_or_last
from lifetest_ui.kinds.part import Choice, Part

_EMPTY: Choice = {"terms": {}, "temperature": None, "interactions": [], "profiles": None, "after_last": "error"}
_TEMPERATURE = entry(
    "stress", "temperature", "Temperature unit", options={None: "Choose…", "C": "°C", "F": "°F", "K": "K"}
)
_AFTER_LAST = entry(
    "stress",
    "after_last",
    "After the last step",
    options={"error": "The test is over", "hold": "It holds", "repeat": "The profile repeats"},
)


def _now(a: Analysis) -> Choice:
    return _EMPTY | present_or_last(a, "stress")


def _picked(a: Analysis) -> list[str]:
    return list(_now(a)["terms"]) if chosen(a, "stress") else []


def _thermal(choice: Choice) -> list[str]:
    return [name for name, kind in choice["terms"].items() if kind in THERMAL]


def _with_terms(choice: Choice, names: list[str]) -> Choice:
    """Return a choice with just these stresses. A new one gets its usual relation, and the unit that its header has."""
    terms = {name: choice["terms"].get(name) or headers.likely_term(name) or "power" for name in names}
    new = {**choice, "terms": terms, "interactions": [x for x in choice["interactions"] if set(x) <= set(terms)]}
    for key in ("squares", "spread"):
        new[key] = [name for name in choice.get(key, ()) if name in terms]
    new["off"] = {name: value for name, value in choice.get("off", {}).items() if name in terms}
    if not set(profiles.stresses_in(new["profiles"])) & set(terms):
        new["profiles"] = None
    if _thermal(new) != _thermal(choice):
        new["temperature"] = temperature_unit(_thermal(new))
    return new


def _pick(a: Analysis, names: list[str]) -> Changes:
    return choose(a, "stress", [_with_terms(_now(a), names)] if names else [])


def _picker(a: Analysis) -> Setting | None:
    names = {x: x for x in (*columns(a, numeric=True), *profiles.stresses_in(_now(a)["profiles"]), *_picked(a))}
    help = "Columns such as the temperature or the voltage, which were raised to make units fail sooner."
    setting = Setting("by.stress", "Stress", "several", options=names, help=help, read=_picked, write=_pick)
    return setting if names else None


def _likely(a: Analysis) -> list[str]:
    return columns(a, lambda name: name in a.as_one.pooled and headers.likely_term(name), numeric=True)


def _has_profiles(a: Analysis) -> bool:
    return bool(columns(a, lambda name: name.lower() == headers.PROFILE))


def _with_profiles(a: Analysis, text: str) -> Changes:
    """Return the changes that give the model these profiles, with a term for each of their stresses."""
    constant = [name for name in _picked(a) if name in a.study.data.factors]
    names = list(dict.fromkeys([*profiles.stresses_in(text), *constant]))
    new = {**_with_terms(_now(a), names), "profiles": text.strip() or None}
    return choose(a, "stress", [new] if names or new["profiles"] else [])


_PROFILES: list[Control] = [
    Upload("profiles file", "A table of step-stress profiles", lambda a, content: _with_profiles(a, as_text(content))),
    Setting(
        "by.profiles",
        "Profiles: profile, start, end and each stress",
        "area",
        help="A row for each step, under a header. Write “off” as the stress of a pause. The data need a column "
        "“profile”, unless there is only one.",
        read=lambda a: (_now(a)["profiles"] or "") if chosen(a, "stress") else "",
        write=_with_profiles,
    ),
]


def _lacks_profiles(a: Analysis) -> bool:
    return bool(chosen(a, "stress")) and not _picked(a)


def _lacks_the_unit(a: Analysis) -> bool:
    return bool(_picked(a) and _thermal(_now(a))) and not temperature_unit(_thermal(_now(a)))


def _needs(a: Analysis) -> list[Control]:
    needed: list[Control] = list(_PROFILES) if _lacks_profiles(a) else []
    if _lacks_the_unit(a):
        needed.append(_TEMPERATURE)
    if chosen(a, "cycles"):
        needed += [
            mapped("stress", "off", name, f"While off: {name}", "number", low=-LARGEST, optional=True)
            for name in _picked(a)
        ]
    return needed


def _options(a: Analysis) -> list[Control]:
    now = _now(a)
    picked = _picked(a)
    controls: list[Control] = [mapped("stress", "terms", x, f"Relation for {x}", options=TERM_NAMES) for x in picked]
    if picked and _thermal(now) and not _lacks_the_unit(a):
        controls.append(_TEMPERATURE)
    if pairs := {" × ".join(pair): list(pair) for pair in itertools.combinations(picked, 2)}:
        interactions = Setting(
            "by.interactions",
            "Interactions",
            "several",
            options={key: key for key in pairs},
            help="Lets the effect of one stress depend on the level of another.",
            read=lambda a: [key for key, pair in pairs.items() if sorted(pair) in map(sorted, _now(a)["interactions"])],
            write=lambda a, keys: choose(a, "stress", [{**_now(a), "interactions": [pairs[key] for key in keys]}]),
        )
        controls.append(interactions)
    if names := {name: name for name in picked}:
        controls.append(entry("stress", "squares", "The relation bends in", "several", options=names))
        controls.append(entry("stress", "spread", "The spread follows", "several", options=names))
    if not _lacks_profiles(a):
        controls += _PROFILES
    return [*controls, _AFTER_LAST] if picked and now["profiles"] else controls


def _suggest(a: Analysis) -> list[Choice]:
    if chosen(a, "stress") or not (_likely(a) or _has_profiles(a)):
        return []
    return [{**_with_terms(_now(a), [*profiles.stresses_in(_now(a)["profiles"]), *_likely(a)]), "kind": "stress"}]


def _build(choice: Choice, beside: Collection[str]) -> By:
    if not choice["terms"]:
        raise lt.LifeTestError("Enter the step profiles in the sidebar, or pick a column there as the stress.")
    if choice.get("temperature") is None and _thermal(choice):
        raise lt.LifeTestError("Which unit are the temperatures in? Choose it in the sidebar. It is never guessed.")
    if "cycles" in beside and not choice.get("off"):
        raise lt.LifeTestError("Which stress are the units under while they are off? Type it in the sidebar.")
    table = profiles.read(choice["profiles"]) if choice.get("profiles") else None
    return lt.Stress(**{**choice, "profiles": table, "off": choice["off"] if "cycles" in beside else {}})


def _caption(by: lt.Stress) -> list[str]:
    terms = listed(f"{TERM_NAMES[kind]} in {name}" for name, kind in by.terms.items())
    more = {
        "with interaction": by.interactions,
        f"with the square of {listed(by.squares)}": by.squares,
        f"spread by {listed(by.spread)}": by.spread,
        f"off at {listed(f'{name} {stress:g}' for name, stress in by.off.items())}": by.off,
        "step stress": by.steps,
    }
    return [terms, *(words for words, applies in more.items() if applies)]


def _from_flags(given: Namespace) -> list[By]:
    if not given.temperature and set(THERMAL) & set(given.stress.values()):
        raise lt.LifeTestError("Which unit are the temperatures in? Answer with --temperature C, F or K.")
    if given.cycles and not given.off:
        raise lt.LifeTestError("Which stress are the units under while they are off? Answer with --off HEADER=VALUE.")
    if given.after_last and not given.profiles:
        raise lt.LifeTestError("--after-last goes with --profiles. Give that too.")
    stress = lt.Stress(
        given.stress,
        temperature=given.temperature,
        interactions=given.interaction or (),
        profiles=profiles.read(as_text(content_of(given.profiles))) if given.profiles else None,
        after_last=given.after_last or "error",
        squares=given.square or (),
        spread=given.spread or (),
        off={name: number_of("off", name, text) for name, text in (given.off or {}).items()},
    )
    return [stress]


PART = Part(
    by=lt.Stress,
    caption=_caption,
    picker=_picker,
    is_in_view=lambda a: bool(_likely(a)) or _has_profiles(a),
    needs=_needs,
    options=_options,
    suggest=_suggest,
    forms={
        "terms": lambda x: isinstance(x, dict) and is_texts(list(x.values())) and set(x.values()) <= set(TERM_NAMES),
        "interactions": lambda x: isinstance(x, list) and all(is_texts(pair) for pair in x),
        "squares": is_texts,
        "spread": is_texts,
        "off": lambda x: isinstance(x, dict) and all(type(value) in (int, float) for value in x.values()),
    },
    build=_build,
    choice=lambda saved: {**saved, "profiles": profiles.as_text(saved["profiles"])},
    in_another_unit=lambda choice, factor: {**choice, "profiles": profiles.converted(choice.get("profiles"), factor)},
    laws=SCALED_LAWS[:3],
    flags={
        "stress": pairs("HEADER=TERM", "arrhenius, eyring, power, linear, reciprocal or factor"),
        "temperature": {"choices": ["C", "F", "K"], "help": "the unit of an arrhenius or eyring stress"},
        "interaction": {"nargs": 2, "action": "append", "metavar": "HEADER"},
        "spread": {"action": "append", "metavar": "HEADER", "help": "a stress that the spread follows too"},
        "square": {"action": "append", "metavar": "HEADER", "help": "a stress whose relation bends"},
        "off": pairs("HEADER=VALUE", "with --cycles: a stress while the unit is off"),
        "profiles": {"metavar": "FILE", "help": "the steps and ramps of the stresses"},
        "after_last": {"choices": ["error", "hold", "repeat"], "help": "with --profiles"},
    },
    from_flags=_from_flags,
    question="How long do these parts last in use?",
    assumption="The life–stress relation holds all the way to the use conditions, with the same failure mechanism.",
    adds=on_fit.adds,
    panels=on_fit.panels,
    what_ifs=[on_what_if.WHAT_IF, log.WHAT_IF],
)
