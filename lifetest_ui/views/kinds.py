"""The kinds of thing that units can differ by, as the pages hold and name them."""

from __future__ import annotations

import io
from collections.abc import Mapping
from typing import Any

import pandas as pd

import lifetest_core as lt
from lifetest_core.helpers.models import By
from lifetest_core.text import listed

KINDS: dict[str, type[By]] = {kind.kind: kind for kind in (lt.Groups, lt.Stress, lt.Cycles, lt.Modes, lt.Mixture)}
TERM_NAMES = {
    "arrhenius": "Arrhenius",
    "eyring": "Eyring",
    "power": "Inverse power",
    "linear": "Log-linear",
    "factor": "Factor",
}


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
    choice = {"kind": by.kind, **by.to_json()}
    if choice.get("profiles"):
        choice["profiles"] = pd.DataFrame(choice["profiles"]).to_csv(
            index=False, float_format="%.15g", lineterminator="\n"
        )
    return choice


def describe(by: By | None) -> list[str]:
    """Return what the units differ by, for a caption."""
    if isinstance(by, lt.Groups):
        return [f"by {by.factor}, {'one shape for all' if by.shapes == 'common' else 'a shape for each'}"]
    if isinstance(by, lt.Stress):
        terms = listed(f"{TERM_NAMES[kind]} in {name}" for name, kind in by.terms.items())
        return [terms, *["with interaction"] * bool(by.interactions), *["step stress"] * bool(by.steps)]
    if isinstance(by, lt.Modes):
        return [f"competing modes by {by.factor}", *(f"{mode} {law}" for mode, law in by.laws.items())]
    if isinstance(by, lt.Mixture):
        return ["a defective share" if by.limited else "two populations"]
    return ["wear and switching damage over several cycles"] if by else []
