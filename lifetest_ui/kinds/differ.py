"""The settings that say what the units differ by, and the choices that a table suggests."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Callable
from typing import Any

import lifetest_core as lt
from lifetest_core.data.factors import UNWATCHED
from lifetest_core.data.profiles import own_column
from lifetest_core.inference.nonparametric import bends
from lifetest_core.laws import LAWS
from lifetest_core.models.by.modes import MODE_LAWS, modes_of
from lifetest_core.models.recipe import SCALED_LAWS
from lifetest_core.units import converted_by
from lifetest_ui.analysis import switched_off
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Kind, Setting
from lifetest_ui.answers.concerns import fit_check
from lifetest_ui.kinds.choice import TERM_NAMES, by_of, choice_of, converted_profiles, is_choice, read_profiles

Changes = dict[str, Any]
_TEMPERATURE = re.compile(r"(?i)temp|celsius|kelvin|fahrenheit|°|\bdeg|degrees|degc|degf|温度")
_STRESS = re.compile(
    r"(?i)volt|\bkv\b|stress|load|humid|\brh\b|pressure|current|amp|strain|mpa|ksi|speed|rpm|torque|force|spannung"
)
_LENGTHS = (re.compile(r"(?i)^t[ _]?1\b|\bon\b|^on_|_on$"), re.compile(r"(?i)^t[ _]?2\b|\boff\b|^off_|_off$"))
_UNITS = {"C": "°C", "F": "°F", "K": "K"}
_MOST_SUGGESTED_GROUPS, _MOST_SUGGESTIONS = 12, 5


def _factors(a: Analysis, *, numeric: bool = False) -> list[str]:
    data = a.study.data
    names = [name for name in data.factors if name != UNWATCHED and name not in data.mode_factors]
    return [name for name in names if not numeric or data.factors[name].dtype.kind == "f"]


def _lengths(a: Analysis) -> list[str]:
    """Return the two columns that are named like T1 and T2, or none."""
    found = [next(filter(pattern.search, _factors(a, numeric=True)), "") for pattern in _LENGTHS]
    return found if all(found) and found[0] != found[1] else []


def _likely_terms(names: list[str]) -> dict[str, str]:
    return {
        name: "arrhenius" if _TEMPERATURE.search(name) else "power"
        for name in names
        if _TEMPERATURE.search(name) or _STRESS.search(name)
    }


def first_choice(a: Analysis, kind: str) -> dict[str, Any] | None:
    """Return the likeliest choice of a kind, for this table."""
    numeric, data = _factors(a, numeric=True), a.study.data
    if kind == "stress":
        terms = _likely_terms([name for name in numeric if name in a.as_one.pooled])
        return {
            "kind": kind,
            "terms": terms,
            "temperature": None,
            "interactions": [],
            "profiles": None,
            "after_last": "error",
        }
    if kind == "cycles":
        return {"kind": kind, **dict(zip(("first", "second"), _lengths(a) or numeric, strict=False))}
    if kind in ("groups", "modes"):
        names = (
            [*data.mode_factors, *_factors(a)]
            if kind == "modes"
            else sorted(_factors(a), key=lambda name: name in numeric)
        )
        return {"kind": kind, **dict(zip(["factor"], names, strict=False))}
    return {"kind": kind, "limited": 4 * data.n_failures < data.n_units} if kind == "mixture" else None


def choice(a: Analysis) -> dict[str, Any]:
    """Return the present choice, complete or not."""
    draft = a.draft or {}
    return choice_of(a.study.by) if a.study.by else {**(first_choice(a, a.kind) or {}), **draft}


def choose(a: Analysis, new: dict[str, Any] | None) -> Changes:
    """Return the changes that make a choice. One that is not complete is kept as a draft."""
    changes: Changes = {"study.by": None, "by.draft": None, "study.fixed": {}}
    if a.kind not in ("one", new and new["kind"]):
        changes |= switched_off.keep(a.study, f"by.{a.kind}", choice(a))
    if new is None:
        return changes
    if new["kind"] != a.kind and new["kind"] != "groups" and a.study.law not in SCALED_LAWS[:3]:
        changes["study.law"] = "weibull"
    try:
        return changes | {"study.by": by_of(new)}
    except lt.LifeTestError:
        return changes | {"by.draft": new}


def _last_choice(a: Analysis, kind: str) -> dict[str, Any] | None:
    """Return the choice of a kind as it was when it was switched off, or else the likeliest."""
    last, factor = switched_off.kept(a.study, f"by.{kind}")
    if not is_choice(last) or last["kind"] != kind:
        return first_choice(a, kind)
    columns = [*map(last.get, ("factor", "first", "second")), *(() if last.get("profiles") else last.get("terms", ()))]
    if not {name.casefold() for name in columns if name} <= {name.casefold() for name in a.study.data.factors}:
        return first_choice(a, kind)
    last = {**(first_choice(a, kind) or {}), **last}
    if factor != 1 and kind == "combined":
        with contextlib.suppress(lt.LifeTestError):  # a damaged choice is kept as a draft, which says so
            return choice_of(converted_by(by_of(last), factor) or by_of(last))
    if factor != 1 and last.get("profiles"):
        last["profiles"] = converted_profiles(last["profiles"], factor)
    return last


def _entry(name: str, label: str, kind: Kind = "choice", **more: Any) -> Setting:
    """Return the setting for one entry of the choice."""

    def read(a: Analysis) -> Any:
        value = choice(a).get(name)
        return value if "options" not in more or value in list(more["options"]) else next(iter(more["options"]))

    return Setting(f"by.{name}", label, kind, read=read, write=lambda a, x: choose(a, {**choice(a), name: x}), **more)


def _mapped(
    name: str, key: str, label: str, options: dict[str, str], tidy: Callable[[dict[str, Any]], dict[str, Any]] = dict
) -> Setting:
    """Return the setting for one key of a mapping in the choice. The empty option leaves the key out."""

    def write(a: Analysis, value: str) -> Changes:
        mapping = {**choice(a).get(name, {}), key: value}
        return choose(a, tidy({**choice(a), name: {k: x for k, x in mapping.items() if x}}))

    return Setting(
        f"by.{name}.{key}",
        label,
        "choice",
        options=options,
        read=lambda a: choice(a).get(name, {}).get(key, ""),
        write=write,
    )


def _kinds(a: Analysis) -> dict[str, str]:
    offered = {
        "one": ("Nothing: one population", True),
        "groups": ("Group, such as supplier", _factors(a)),
        "stress": ("Stress: an accelerated test", True),
        "cycles": ("Cycle: each has its T1, T2", _factors(a, numeric=True)[1:]),
        "modes": ("Failure mode", a.study.data.factors),
        "mixture": ("Hidden populations", True),
        "combined": ("Several things at once", switched_off.kept(a.study, "by.combined")[0]),
    }
    return {kind: label for kind, (label, is_possible) in offered.items() if is_possible or kind == a.kind}


KIND = Setting(
    "by.kind",
    "The units differ by",
    "choice",
    options=_kinds,
    help="Model another column of the table, or look for a weak subpopulation that no column names.",
    read=lambda a: a.kind,
    write=lambda a, kind: choose(a, _last_choice(a, kind)),
)
SHAPES = _entry(
    "shapes",
    "Shape",
    "radio",
    options={"common": "One for all", "separate": "One each"},
    help="With one shape, a single ratio compares the groups at every age.",
)
TEMPERATURE = _entry("temperature", "Temperature unit", options={None: "Choose…", **_UNITS})
AFTER_LAST = _entry(
    "after_last",
    "After the last step",
    options={"error": "The test is over", "hold": "It holds", "repeat": "The profile repeats"},
)
LIMITED = _entry("limited", "The stronger units", "radio", options={False: "Fail later", True: "Never fail"})
PHASE = Setting(
    "study.phase",
    "Column of entry phases",
    "choice",
    options=lambda a: {
        None: "All start in condition 1",
        **{name: name for name in [*_factors(a, numeric=True), *filter(None, [a.study.phase])]},
    },
    optional=True,
    help="On a rig with one clock: the time since condition 1 last began, when each unit went on test.",
)


def _in_profiles(text: str | None) -> list[str]:
    try:
        return [name.strip() for name in read_profiles(text or "") if own_column(name) is None]
    except lt.LifeTestError:
        return []


def with_profiles(a: Analysis, text: str) -> Changes:
    """Return the changes that give a stress model these profiles, with a term for each of their stresses."""
    now, names = choice(a), _in_profiles(text)
    terms = (
        dict.fromkeys(names, "power")
        | _likely_terms(names)
        | {k: x for k, x in now["terms"].items() if k in (*names, *_factors(a))}
    )
    return choose(a, _without_stale_pairs({**now, "terms": terms, "profiles": text.strip() or None}))


PROFILES = Setting(
    "by.profiles",
    "Profiles: profile, start, end and each stress",
    "area",
    help=(
        "A row for each step, under a header. Write “off” as the stress of a pause. The data need a column “profile”, "
        "unless there is only one."
    ),
    read=lambda a: choice(a).get("profiles") or "",
    write=with_profiles,
)


def _without_stale_pairs(new: dict[str, Any]) -> dict[str, Any]:
    return {**new, "interactions": [pair for pair in new["interactions"] if set(pair) <= set(new["terms"])]}


def _stress_settings(a: Analysis) -> list[Setting]:
    now, numeric = choice(a), _factors(a, numeric=True)
    stepped = _in_profiles(now.get("profiles"))
    settings = []
    for name in dict.fromkeys([*now["terms"], *stepped, *(x for x in _factors(a) if x.lower() != "profile")]):
        options = TERM_NAMES if name in (*numeric, *stepped, *now["terms"]) else {"factor": "Factor"}
        settings.append(_mapped("terms", name, f"Term for {name}", {"": "Not used", **options}, _without_stale_pairs))
    settings += [TEMPERATURE] * bool({"arrhenius", "eyring"} & set(now["terms"].values()))
    pairs = {" × ".join(pair): list(pair) for pair in itertools.combinations(now["terms"], 2)}
    interactions = Setting(
        "by.interactions",
        "Interactions",
        "several",
        options={key: key for key in pairs},
        help="Lets the effect of one stress depend on the level of another.",
        read=lambda a: [key for key, pair in pairs.items() if sorted(pair) in map(sorted, choice(a)["interactions"])],
        write=lambda a, keys: choose(a, {**choice(a), "interactions": [pairs[key] for key in keys]}),
    )
    return settings + [interactions] * bool(pairs)


def _seen_modes(a: Analysis) -> list[str]:
    factor = str(choice(a).get("factor"))
    return (
        a.cached(("modes", factor), "Reading", lambda: modes_of(a.study.data, factor)[0])
        if factor in a.study.data.factors
        else []
    )


def _unseen(a: Analysis) -> list[str]:
    return [mode for mode in choice(a).get("laws", {}) if mode.casefold() not in map(str.casefold, _seen_modes(a))]


def _with_unseen(a: Analysis, text: str) -> Changes:
    kept = {mode: law for mode, law in choice(a).get("laws", {}).items() if mode not in _unseen(a)}
    return choose(
        a, {**choice(a), "laws": {name.strip(): "weibull" for name in text.split(",") if name.strip()} | kept}
    )


UNSEEN = Setting(
    "by.unseen",
    "Modes not seen yet",
    "text",
    help="Names, with commas between. Each gets a lower bound on its life.",
    read=lambda a: ", ".join(_unseen(a)),
    write=_with_unseen,
)


def mode_laws(a: Analysis) -> list[Setting]:
    """Return the setting of each mode's distribution."""
    options = {"": "As above", **{name: LAWS[name].label for name in MODE_LAWS}}
    return [_mapped("laws", mode, f"Distribution of {mode}", options) for mode in _seen_modes(a)[:12]]


def settings(a: Analysis) -> list[Setting]:
    """Return the main settings of the present kind."""
    if a.kind in ("groups", "modes"):
        names = list(a.study.data.factors) if a.kind == "modes" else _factors(a)
        return [_entry("factor", "Column", options={name: name for name in names})] * (len(names) > 1) + [SHAPES] * (
            a.kind == "groups"
        )
    if a.kind == "cycles":
        options = {name: name for name in _factors(a, numeric=True)}
        return [
            _entry(key, f"Column of {part}", options=options)
            for key, part in (("first", "T1"), ("second", "T2"))
            if options
        ]
    if a.kind == "one":
        return [PHASE] * bool(
            isinstance(a.study.model_schedule, lt.Cycle) and (a.study.phase or _factors(a, numeric=True))
        )
    return _stress_settings(a) if a.kind == "stress" else [LIMITED] if a.kind == "mixture" else []


def suggestions(a: Analysis) -> dict[str, dict[str, Any] | None]:
    """Return the choices that the table suggests, by the words on their buttons."""
    if a.kind != "one" or not a.study.data.n_failures:
        return {}
    found: dict[str, dict[str, Any] | None] = {}
    stress, data = first_choice(a, "stress") or {}, a.study.data
    thermal = [name for name, kind in stress["terms"].items() if kind == "arrhenius"]
    for unit, name in _UNITS.items() if thermal else ():
        found[f"Accelerated test: {thermal[0]} is in {name}"] = {**stress, "temperature": unit}
    if stress["terms"] and not thermal:
        found[f"Accelerated test by {' and '.join(stress['terms'])}"] = stress
    if "profile" in map(str.lower, a.pooled):
        last = _last_choice(a, "stress") or {}
        found[f"Step-stress test: {'use' if last.get('profiles') else 'enter'} the profiles"] = last
    if _lengths(a) and set(_lengths(a)) & set(a.pooled):
        found["Separate wear from switching"] = first_choice(a, "cycles")
    for name in data.mode_factors:
        if len(data.levels(name)) > 1:
            found[f"Fit each {name}"] = {"kind": "modes", "factor": name}
    for name, levels in a.pooled.items():
        if (
            len(levels) <= _MOST_SUGGESTED_GROUPS
            and name not in (*stress["terms"], *_lengths(a))
            and name.lower() != "profile"
        ):
            found[f"Compare by {name}"] = {"kind": "groups", "factor": name}
    if not found and not a.study.model_schedule and _is_rejected(a) and bends(a.observed):
        found["The plot bends: try two populations"] = {"kind": "mixture", "limited": False}
        if data.n_failures < data.n_units:
            found["Or a defective share"] = {"kind": "mixture", "limited": True}
    return dict(list(found.items())[:_MOST_SUGGESTIONS])


def _is_rejected(a: Analysis) -> bool:
    try:
        return fit_check(a).rejects
    except lt.LifeTestError:
        return False
