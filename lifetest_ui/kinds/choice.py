"""The kinds of thing that units can differ by, as the pages hold and name them."""

from __future__ import annotations

import io
import json
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

import lifetest_core as lt
from lifetest_core.data.profiles import own_column
from lifetest_core.models.by import By
from lifetest_core.models.by.combined import KINDS, Combined
from lifetest_core.models.by.modes import MODE_LAWS
from lifetest_core.text import listed

TERM_NAMES = {
    "arrhenius": "Arrhenius",
    "eyring": "Eyring",
    "power": "Inverse power",
    "linear": "Log-linear",
    "reciprocal": "Reciprocal",
    "factor": "Factor",
}


def _is_texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


_FORMS: dict[str, Callable[[Any], bool]] = {
    "kind": lambda x: isinstance(x, str) and x in KINDS,
    "terms": lambda x: isinstance(x, dict) and _is_texts(list(x.values())) and set(x.values()) <= set(TERM_NAMES),
    "laws": lambda x: isinstance(x, dict) and _is_texts(list(x.values())) and set(x.values()) <= set(MODE_LAWS),
    "interactions": lambda x: isinstance(x, list) and all(_is_texts(pair) for pair in x),
    "squares": _is_texts,
    "spread": _is_texts,
    "off": lambda x: isinstance(x, dict),
    "parts": lambda x: isinstance(x, list),
    "limited": lambda x: isinstance(x, bool),
}
"""The entries of a choice that are anything but text or `None`."""


def is_choice(value: Any) -> bool:
    """Return whether a setting has the form of a page's choice, complete or not. An edited file may hold anything."""
    if not isinstance(value, dict) or "kind" not in value:
        return False
    return all(_FORMS[key](x) if key in _FORMS else isinstance(x, str | None) for key, x in value.items())


def read_profiles(text: str) -> pd.DataFrame:
    """Return a typed or pasted table of profiles. Between semicolons, a comma is a decimal mark."""
    header = text.strip().partition("\n")[0]
    separator = next((mark for mark in ";\t," if mark in header), r"\s+")
    try:
        body = io.StringIO(text.replace(",", ".") if separator == ";" else text)
        return pd.read_csv(body, sep=separator, dtype=str, keep_default_na=False)
    except ValueError:
        raise lt.DataError(
            "The profiles cannot be read. Give every row the same columns: profile, start, end and each stress."
        ) from None


def converted_profiles(text: str, factor: float) -> str:
    """Return a table of profiles with its ages multiplied. One that cannot be read stays as it is."""
    try:
        table = read_profiles(text)
    except lt.DataError:
        return text
    for name in table:
        if own_column(name) in ("start", "end"):
            ages = pd.to_numeric(table[name], errors="coerce")
            table[name] = (ages * factor).map("{:.15g}".format).where(ages.notna(), table[name])
    return table.to_csv(index=False, lineterminator="\n")


def by_of(choice: Mapping[str, Any]) -> By:
    """Return a page's choice as the core takes it, or raise what is still missing."""
    given = {key: value for key, value in choice.items() if key != "kind"}
    try:
        if choice["kind"] != "stress":
            return KINDS[choice["kind"]].from_json(given)
        if not given["terms"]:
            raise lt.LifeTestError("Say in the sidebar which column is a stress, or enter step profiles there.")
        if given["temperature"] is None and {"arrhenius", "eyring"} & set(given["terms"].values()):
            raise lt.LifeTestError("Which unit are the temperatures in? Choose it in the sidebar. It is never guessed.")
        return lt.Stress(**{**given, "profiles": read_profiles(given["profiles"]) if given["profiles"] else None})
    except (KeyError, TypeError, AttributeError):
        raise lt.LifeTestError(
            "This table lacks the columns for that choice. Choose again what the units differ by."
        ) from None


def choice_of(by: By) -> dict[str, Any]:
    """Return the inverse of `by_of`."""
    choice = json.loads(json.dumps({"kind": by.kind, **by.to_json()}))  # as a study file gives it back
    if choice.get("profiles"):
        choice["profiles"] = pd.DataFrame(choice["profiles"]).to_csv(
            index=False, float_format="%.15g", lineterminator="\n"
        )
    return choice


def describe(by: By | None) -> list[str]:
    """Return what the units differ by, for a caption."""
    if isinstance(by, Combined):
        return [words for part in by.parts for words in describe(part)]
    if isinstance(by, lt.Groups):
        ratio = {None: "", "common": ", one life ratio", "separate": ", separate life ratios"}[by.ratio]
        return [f"by {by.factor}, {'one shape for all' if by.shapes == 'common' else 'a shape for each'}{ratio}"]
    if isinstance(by, lt.Stress):
        terms = listed(f"{TERM_NAMES[kind]} in {name}" for name, kind in by.terms.items())
        more = {
            "with interaction": by.interactions,
            f"with the square of {listed(by.squares)}": by.squares,
            f"spread by {listed(by.spread)}": by.spread,
            f"off at {listed(f'{name} {stress:g}' for name, stress in by.off.items())}": by.off,
            "step stress": by.steps,
        }
        return [terms, *(words for words, applies in more.items() if applies)]
    if isinstance(by, lt.Modes):
        return [f"competing modes by {by.factor}", *(f"{mode} {law}" for mode, law in by.laws.items())]
    if isinstance(by, lt.Mixture):
        return ["a defective share" if by.limited else "two populations"]
    return ["wear and switching damage over several cycles"] if by else []
