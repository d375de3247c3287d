"""A link to any view. All of it is in the address's fragment, which a browser never puts into a request."""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import replace
from typing import Any

import lifetest_core as lt
from lifetest_core.examples import STUDY_EXAMPLES
from lifetest_core.study import saved
from lifetest_core.study.views import choices_of, with_choices
from lifetest_ui.analysis import sources
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed

PREFIX = "view1."
"""The format and its version."""
LONGEST = 16_000
"""In characters. Browsers take far more, but mail and chat programs cut long links."""
_MOST_UNPACKED = 8 * 1024**2
_NEVER_SMALL = 5000
"""A table of more rows than this would not fit, so no time is spent on packing it."""
_OF_OTHER_TABLES = ("lot.table", "pair.table")
_OWN_DATA = ("what_if.log",)
"""Settings that hold data of the user's, and so go only where the table goes."""


def _packed(entries: dict[str, Any]) -> str:
    text = json.dumps(entries, ensure_ascii=False, separators=(",", ":"))
    return PREFIX + base64.urlsafe_b64encode(zlib.compress(text.encode(errors="replace"), 9)).decode().rstrip("=")


def _as_run(study: lt.Study) -> dict[str, Any]:
    """Return what says how the test ran, and how it is named."""
    entries = saved.other_entries(vars(study))
    return {name: entries[name] for name in ("unit", "conditions", "totals", "schedule")}


def lacks(study: lt.Study) -> list[str]:
    """Return the keys of the user's other tables, which a link without the table does not carry."""
    return [key for key in (*_OF_OTHER_TABLES, *_OWN_DATA) if study.settings.get(key)]


def without_the_table(a: Analysis, page: str) -> str:
    """Return the fragment that reopens a page's view for whoever has the same data. An example goes by its name."""
    study = a.study
    choices = choices_of(study)
    choices["settings"] = {key: x for key, x in choices["settings"].items() if key not in _OWN_DATA}
    entries = {
        "choices": choices,
        "tab": {key: x for key, x in study.settings.items() if key == f"view.tab.{page}"},
        "requirement": study.requirement and study.requirement.to_json(),
        "run": _as_run(study),
        "example": sources.example_key(study),
        "data": a.fingerprint,
        "others": {key: zlib.crc32(json.dumps(study.settings[key]).encode()) for key in lacks(study)},
    }
    return _packed(entries)


def with_the_table(study: lt.Study) -> str | None:
    """Return the fragment that carries the whole study but its review, or None if that is too large for a link."""
    if len(study.record.rows.counts) > _NEVER_SMALL:
        return None
    settings = {key: x for key, x in study.settings.items() if not key.startswith(("report.", "view.presenting"))}
    fragment = _packed({"study": json.loads(replace(study, review=(), settings=settings).to_json())})
    return fragment if len(fragment) <= LONGEST else None


def _unpacked(fragment: str) -> Any:
    if not fragment.startswith(PREFIX):
        raise lt.LifeTestError("It is from a newer LifeTest. Upgrade to open it.")
    unpacker = zlib.decompressobj()
    text = unpacker.decompress(base64.urlsafe_b64decode(f"{fragment.removeprefix(PREFIX)}=="), _MOST_UNPACKED)
    if not unpacker.eof:
        raise ValueError("cut short")
    return json.loads(text, parse_constant=int)  # which refuses NaN and Infinity


def _on(study: lt.Study, entries: dict[str, Any]) -> lt.Study:
    """Return a link's view of a study, or raise if its data are not the sender's."""
    others = {key: study.settings.get(key) for key in entries["others"]}
    if example := entries["example"]:
        if example not in STUDY_EXAMPLES:
            raise lt.LifeTestError("It names an example that this version of LifeTest does not have.")
        cycle = (entries["run"]["schedule"] or {}).get("cycle") if STUDY_EXAMPLES[example].cycle else None
        review = study.review if sources.example_key(study) == example else ()
        study = replace(sources.example_study(example, cycle and lt.Cycle(*cycle)), review=review)
    run = {**entries["run"], "schedule": saved.schedule_of(entries["run"]["schedule"])}
    need = entries["requirement"] and lt.Requirement.from_json(entries["requirement"])
    try:
        viewed = with_choices(replace(study, **run, requirement=need), entries["choices"])
        is_same = viewed.fingerprint() == entries["data"]
    except lt.DataError:  # these data lack a level that the sender filtered by
        is_same = False
    if not is_same or any(zlib.crc32(json.dumps(x).encode()) != entries["others"][key] for key, x in others.items()):
        raise lt.DataError(
            "This link was made with the sender's own data, and does not carry them. Open the same table or study "
            "here, or ask for a link with the table in it.",
            code="other_data",
        )
    return changed(viewed, {**others, **{key: x for key, x in entries["tab"].items() if key.startswith("view.tab.")}})


def opened(study: lt.Study, fragment: str) -> lt.Study:
    """Return the study that a link describes. One with no table of its own needs the present `study` to have it."""
    try:
        entries = _unpacked(fragment)
        return sources.opened(json.dumps(entries["study"])) if "study" in entries else _on(study, entries)
    except lt.LifeTestError:
        raise
    except (*saved.DAMAGE, zlib.error, RecursionError):
        raise lt.LifeTestError("It is damaged, or a mail or chat program cut it short.") from None
