"""Where a study's tables come from: the examples, and the second lot and the pairs that it keeps among its settings."""

from __future__ import annotations

import functools
from dataclasses import replace

import lifetest_core as lt
from lifetest_core.examples import STUDY_EXAMPLES
from lifetest_core.study.migrations import OLD_TABLE
from lifetest_core.study.record import Record
from lifetest_core.study.saved import DAMAGE
from lifetest_core.study.saved_tables import source_from_json
from lifetest_core.study.source import Source


@functools.lru_cache(maxsize=64)
def example_study(key: str, cycle: lt.Cycle | None = None) -> lt.Study:
    """Return the study of an example, on its own cycle unless another is given."""
    example = STUDY_EXAMPLES[key]
    table = Source(example.content(), example.title).answering({"cycle": cycle or example.cycle, "kind": example.kind})
    settings: dict[str, object] = {"data.example": key, "data.credit": example.credit, **example.settings}
    settings |= {f"use.{name}": x for name, x in example.use.items()}
    study = lt.Study.from_record(Record(table), example.unit)
    return replace(study, law=example.law, settings=settings, by=example.by)


def example_key(study: lt.Study) -> str | None:
    """Return which example a study's data are, if they are one and nothing was done to its table."""
    key = study.settings.get("data.example")
    record = study.record
    if not isinstance(key, str) or key not in STUDY_EXAMPLES or record.steps or record.scheme:
        return None
    options = record.first.options
    return key if set(options) <= {"cycle", "kind"} and options.get("kind") == STUDY_EXAMPLES[key].kind else None


def kept_table(study: lt.Study, slot: str) -> Source | None:
    """Return the table that a study keeps among its settings for a slot, if it has one."""
    saved = study.settings.get(OLD_TABLE if slot == "data" else f"{slot}.table")
    try:
        return None if saved is None else source_from_json(saved, pairs=slot == "pair")
    except DAMAGE:
        raise lt.DataError(
            "A table in the study file is damaged. Open another copy, or load the table again."
        ) from None


def opened(text: str | bytes) -> lt.Study:
    """Return the study in a file, after reading the tables among its settings too. Damage raises `DataError`."""
    study = lt.Study.from_json(text)
    for slot in ("data", "lot", "pair"):
        table = kept_table(study, slot)
        try:
            if table:
                table.read()
        except lt.LifeTestError:  # its page shows why, with the table to correct
            continue
        except DAMAGE as error:
            raise lt.DataError("A table in the study file is damaged. Open another copy.") from error
    return study
