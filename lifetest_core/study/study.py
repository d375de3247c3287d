"""A study: the data, the model and every setting, as one readable JSON file."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Cycle, Schedule, Steps
from lifetest_core.errors import DataError, LifeTestError, check_choice, check_number, check_share
from lifetest_core.inference.fits import Fit, fit, fit_from_totals
from lifetest_core.inference.results import METHODS, SIDES
from lifetest_core.jets import Array
from lifetest_core.laws import LAWS
from lifetest_core.models import LINKS
from lifetest_core.models.by import By
from lifetest_core.models.cycles import Cycles
from lifetest_core.models.groups import Groups
from lifetest_core.models.mixture import Mixture
from lifetest_core.models.modes import Modes
from lifetest_core.models.stress import Stress
from lifetest_core.version import __version__

FORMAT = "lifetest-study"
FORMAT_VERSION = 2
MAX_STUDY_MB = 500
"""Far above the limit on tables, since a study writes each age twice and in full."""
_KINDS: dict[str, type[By]] = {kind.kind: kind for kind in (Groups, Stress, Cycles, Modes, Mixture)}
_PLAIN = ("name", "unit", "law", "link", "use_schedule", "level", "side", "method", "phase")


@dataclass(frozen=True, kw_only=True)
class Study:
    """Everything needed to get the same numbers again.

    `schedule` is the one that the test ran under, and `use_schedule` says whether the model lets its conditions differ.
    `totals` are used when the law is exponential. `settings` holds the pages' own choices, as JSON values.

    >>> study = Study(data=LifeData.from_times([3, 5, 9]), law="weibull")
    >>> Study.from_json(study.to_json()) == study
    True
    """

    data: LifeData
    schedule: Schedule | None = None
    law: str = "weibull"
    link: str = "switching"
    use_schedule: bool = True
    fixed: Mapping[str, float] = field(default_factory=dict)
    totals: tuple[float, ...] | None = None
    level: float = 0.95
    side: str = "two-sided"
    method: str = "auto"
    name: str = "Life test"
    unit: str = "h"
    conditions: tuple[str, ...] = ()
    scenarios: Mapping[str, Cycle] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    by: By | None = None
    phase: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("law", LAWS), ("link", LINKS), ("side", SIDES), ("method", METHODS)):
            check_choice(name, getattr(self, name), choices)
        check_share("level", self.level)
        kinds: list[tuple[str, Any]] = [
            ("data", LifeData),
            ("schedule", Cycle | Steps | None),
            ("by", By | None),
            ("phase", str | None),
            ("use_schedule", bool),
            ("name", str),
            ("unit", str),
            ("conditions", tuple | list),
            ("fixed", Mapping),
            ("scenarios", Mapping),
            ("settings", Mapping),
        ]
        for name, kind in kinds:
            if not isinstance(getattr(self, name), kind):
                raise LifeTestError(f"A study's {name} cannot be of type {type(getattr(self, name)).__name__}.")
        if not all(isinstance(name, str) for name in (*self.conditions, *self.scenarios)):
            raise LifeTestError("The names of conditions and scenarios must be text.")
        if not all(isinstance(cycle, Cycle) for cycle in self.scenarios.values()):
            raise LifeTestError("Each scenario must be a Cycle.")
        object.__setattr__(self, "conditions", tuple(self.conditions))
        object.__setattr__(self, "fixed", {name: check_number(name, value) for name, value in self.fixed.items()})
        if self.totals is not None:
            object.__setattr__(self, "totals", tuple(check_number("A total", total) for total in self.totals))

    @property
    def model_schedule(self) -> Schedule | None:
        """The schedule that the model uses."""
        return self.schedule if self.use_schedule and (self.by is None or self.by.takes_schedule) else None

    @property
    def model_phase(self) -> str | None:
        """The factor of phases that the model uses."""
        return self.phase if isinstance(self.model_schedule, Cycle) and not self.by else None

    @property
    def uses_totals(self) -> bool:
        """Whether the fit rests on the totals of the ages at failure."""
        return bool(
            self.totals
            and self.model_schedule
            and self.law == "exponential"
            and not (self.fixed or self.by or self.phase)
        )

    def fit(self) -> Fit:
        """Return the study's fit."""
        if self.uses_totals and self.schedule and self.totals:
            return fit_from_totals(self.data, self.schedule, self.totals)
        return fit(
            self.data,
            self.law,
            schedule=self.model_schedule,
            fixed=self.fixed,
            link=self.link,
            by=self.by,
            phase=self.model_phase,
        )

    def fingerprint(self) -> str:
        """Return the start of the SHA-256 of the sorted rows: the same for the same data, in any order or layout."""
        rows = self.data.merged().drop(columns="batch", errors="ignore")
        return hashlib.sha256(np.ascontiguousarray(rows.to_numpy(float) + 0.0, "<f8").tobytes()).hexdigest()[:16]

    def to_json(self) -> str:
        """Return the study as JSON text, one entry a line."""
        data = self.data
        columns: dict[str, Any] = {"scheme": data.stated_scheme, "lower": data.lower.tolist()}
        columns["upper"] = [None if age == math.inf else age for age in data.upper.tolist()]
        columns["count"] = data.counts.astype(np.int64).tolist()
        columns["entry"] = data.entry.tolist() if data.entry.any() else None
        columns["batch"] = None if data.batch is None else _coded(data.batch)
        columns["factors"] = {name: _coded(values) for name, values in data.factors.items()}
        columns |= {"notes": data.notes, "selection": data.selection}
        schedule = self.schedule and (
            {"steps": self.schedule.ages} if isinstance(self.schedule, Steps) else {"cycle": self.schedule.lengths}
        )
        entries = {"format": FORMAT, "version": FORMAT_VERSION, "written_by": f"LifeTest {__version__}"}
        entries |= {name: getattr(self, name) for name in (*_PLAIN, "conditions", "fixed", "totals")}
        entries |= {"schedule": schedule, "scenarios": {name: cycle.lengths for name, cycle in self.scenarios.items()}}
        entries["by"] = self.by and {"kind": self.by.kind, **self.by.to_json()}
        try:
            text = _lines({**entries, "settings": dict(self.settings), "data": columns}, 0) + "\n"
        except (TypeError, ValueError) as error:
            raise LifeTestError(f"A study's settings must be plain, finite JSON values: {error}.") from None
        _check_size(text.encode(errors="replace"), "Set aside the factors that you do not need, or merge equal rows.")
        return text

    @classmethod
    def from_json(cls, text: str | bytes) -> Study:
        """Return the study in JSON text. A damaged file, or one from a newer version, raises `DataError`."""
        _check_size(text, "LifeTest saves no study that large, so open another file.")
        try:
            saved = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text, parse_constant=_refuse)
        except (ValueError, RecursionError):
            raise DataError(
                "This is not a study file, or it was cut short: it is not valid JSON. Open another copy."
            ) from None
        if (
            not isinstance(saved, dict)
            or saved.get("format") != FORMAT
            or type(saved.get("version")) is not int
            or saved["version"] < 1
        ):
            raise DataError(
                "This is not a LifeTest study: its format or version is missing. Open a file saved by LifeTest."
            )
        if saved["version"] > FORMAT_VERSION:
            raise DataError(
                f"This study has format version {saved['version']}, from a newer LifeTest; this one reads up to "
                f"version {FORMAT_VERSION}. Upgrade LifeTest to open it."
            )
        if saved["version"] > 1 and not {"by", "phase"} & set(saved):
            raise DataError(
                "The study file is damaged: it has the entries of version 1, but is marked as from a newer LifeTest. "
                "Set its version back to 1, or open another copy."
            )
        try:
            return cls(**_fields(_from_version_1(saved) if saved["version"] == 1 else saved))
        except KeyError as error:
            raise DataError(f"The study file is damaged: the entry {error} is missing. Open another copy.") from None
        except (TypeError, ValueError, AttributeError, OverflowError, IndexError) as error:
            detail = str(error) if isinstance(error, LifeTestError) else "An entry has the wrong form."
            raise DataError(f"The study file is damaged. {detail} Open another copy.") from None


def _check_size(content: str | bytes, remedy: str) -> None:
    if len(content) > MAX_STUDY_MB * 1024**2:
        raise DataError(f"The study is {len(content) / 1024**2:,.0f} MB, and the limit is {MAX_STUDY_MB} MB. {remedy}")


def _coded(values: Array) -> dict[str, list[Any]]:
    """Return a column as its distinct levels, and each row's place among them. A missing number is at −1."""
    codes, levels = pd.factorize(values)
    return {"levels": levels.tolist(), "codes": codes.tolist()}


def _decoded(saved: dict[str, list[Any]]) -> Array:
    return np.array([*saved["levels"], None], dtype=object)[np.array(saved["codes"])]


def _from_version_1(saved: dict[str, Any]) -> dict[str, Any]:
    """Return a version-1 study as version 2. It has no factors, and its tables keep the reading that they had."""
    rows, settings = saved["data"], dict(saved["settings"].items())
    batch = None if rows["batch"] is None else _coded(np.array(rows["batch"], dtype=object))
    for key in ("data.table", "lot.table", "pair.table"):
        table = settings.get(key)
        if isinstance(table, dict) and isinstance(table.get("options"), dict):
            settings[key] = {**table, "options": {**table["options"], "settled": True}}
    return {
        **saved,
        "by": None,
        "phase": None,
        "settings": settings,
        "data": {**rows, "batch": batch, "factors": {}, "notes": [], "selection": []},
    }


def _refuse(constant: str) -> NoReturn:
    raise ValueError(constant)


def _lines(value: Any, depth: int) -> str:
    if not isinstance(value, dict) or not value or depth > 1:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    entries = (f"{'  ' * (depth + 1)}{_lines(str(key), 2)}: {_lines(item, depth + 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(entries) + f"\n{'  ' * depth}}}"


def _data(rows: dict[str, Any]) -> LifeData:
    data = LifeData.from_intervals(
        rows["lower"],
        [math.inf if age is None else age for age in rows["upper"]],
        rows["count"],
        rows["entry"],
        batch=None if rows["batch"] is None else _decoded(rows["batch"]),
        scheme=rows["scheme"],
        factors={name: _decoded(column) for name, column in rows["factors"].items()},
    )
    return replace(data, notes=tuple(map(str, rows["notes"])), selection=tuple(map(str, rows["selection"])))


def _fields(saved: dict[str, Any]) -> dict[str, Any]:
    plan = saved["schedule"]
    return {
        **{name: saved[name] for name in (*_PLAIN, "conditions", "fixed", "totals", "settings")},
        "data": _data(saved["data"]),
        "by": saved["by"]
        and _KINDS[saved["by"]["kind"]].from_json({k: x for k, x in saved["by"].items() if k != "kind"}),
        "schedule": None if plan is None else Steps(*plan["steps"]) if "steps" in plan else Cycle(*plan["cycle"]),
        "scenarios": {name: Cycle(*lengths) for name, lengths in saved["scenarios"].items()},
    }
