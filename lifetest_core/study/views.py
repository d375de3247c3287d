"""`View`: one chart of one page with the choices that it was drawn under, kept for a review."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from lifetest_core.data.schedules import Cycle
from lifetest_core.models.by import combined
from lifetest_core.study.saved_tables import typed

if TYPE_CHECKING:
    from lifetest_core.study.study import Study

_PLAIN_FIELDS = ("law", "link", "use_schedule", "phase", "level", "side", "method")
_OF_THE_STUDY = ("data.", "lot.", "pair.table", "report.", "off.", "view.")
"""Settings that belong to the data or to the whole study, so a view keeps no copy of them."""


def choices_of(study: Study) -> dict[str, Any]:
    """Return the model, the bounds, the filter and the pages' settings, as JSON values."""
    return {
        **{name: getattr(study, name) for name in _PLAIN_FIELDS},
        "fixed": dict(study.fixed),
        "by": study.by and combined.written(study.by),
        "scenarios": {name: list(cycle.lengths) for name, cycle in study.scenarios.items()},
        "filter": {name: list(levels) for name, levels in study.record.filter.items()},
        "settings": {key: value for key, value in study.settings.items() if not key.startswith(_OF_THE_STUDY)},
    }


def with_choices(study: Study, choices: Mapping[str, Any]) -> Study:
    """Return the study's present tables and requirement, under the choices that `choices_of` gave."""
    if choices["filter"] != choices_of(study)["filter"]:
        if study.record.filter:
            study = study.where({})
        if choices["filter"]:
            study = study.where(choices["filter"])
    kept = {key: value for key, value in study.settings.items() if key.startswith(_OF_THE_STUDY)}
    return replace(
        study,
        **{name: choices[name] for name in (*_PLAIN_FIELDS, "fixed")},
        by=choices["by"] and combined.read(choices["by"]),
        scenarios={name: Cycle(*lengths) for name, lengths in choices["scenarios"].items()},
        settings={**choices["settings"], **kept},
    )


@dataclass(frozen=True)
class View:
    """The `chart`, counted from 0, of a `panel` of a `page`. It holds no result, and is drawn anew from the data.

    `title` is the user's own, if they wrote one, and `replaces` is what the slide said when they did.
    """

    page: str
    panel: str
    chart: int
    choices: Mapping[str, Any] = field(repr=False)
    title: str = ""
    replaces: str = ""

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> View:
        """Return the view that `vars` gave."""
        kinds = {"page": str, "panel": str, "chart": int, "choices": dict, "title": str, "replaces": str}
        return cls(**{name: typed(saved[name], kind) for name, kind in kinds.items()})
