"""`Group`: one group's readings, with the model of each path that has been tried on them, and their ranking."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.errors import LifeTestError, NoEstimateError, check_number
from lifetest_core.models.by import By
from lifetest_core.models.by.combined import as_by
from lifetest_core.models.by.groups import Groups
from lifetest_core.models.by.stress import Stress
from lifetest_core.wear import checks
from lifetest_core.wear.destructive import fit_destructive
from lifetest_core.wear.model import WearModel
from lifetest_core.wear.paths import Path
from lifetest_core.wear.readings import WearReadings
from lifetest_core.wear.repeated import fit_repeated
from lifetest_core.wear.sample import WearSample, check_stress, only


@dataclass(frozen=True, eq=False)
class Group:
    """No model depends on the limit, so they are all kept here, and a new limit costs no new fit."""

    readings: WearReadings
    stress: Stress | None
    is_destructive: bool
    n_copies: int
    _models: dict[tuple[Path, bool], WearModel | NoEstimateError] = field(default_factory=dict)

    def model(self, path: Path, *, after_zero: bool = False) -> WearModel:
        """Return a path's model, or raise why there is none. With `after_zero` it leaves out readings at age 0."""
        drops_zero = after_zero and path.has_a_start and self.readings.age.min() == 0
        key = (path, drops_zero)
        if key not in self._models:
            try:
                readings = only(self.readings, self.readings.age > 0) if drops_zero else self.readings
                sample = WearSample.of(readings, path, self.stress)
                self._models[key] = fit_destructive(sample) if self.is_destructive else fit_repeated(sample)
            except NoEstimateError as error:
                self._models[key] = error
        outcome = self._models[key]
        if isinstance(outcome, NoEstimateError):
            raise outcome.with_traceback(None)
        return outcome

    def failed_checks(self, path: Path) -> list[str]:
        """Return the names of the checks that a path fails."""
        return [name for name, test in self.model(path).checks.items() if checks.fails(test)]

    def scores(self, paths: Collection[Path]) -> dict[Path, float]:
        """Return the log-likelihood of the raw readings on each path, all on the same rows.

        A path on ln t has none for age 0. It is set level with the best other path on the later rows, and then gains or
        loses what it does against that one there.
        """

        def raw(path: Path, *, after_zero: bool = False) -> float:
            model = self.model(path, after_zero=after_zero)
            return model.loglik + model.sample.log_jacobian

        whole = {path: raw(path) for path in paths if path.has_a_start or self.readings.age.min() > 0}
        if not whole:
            return {path: raw(path) for path in paths}
        best = max(whole, key=whole.__getitem__)
        try:
            lead = whole[best] - raw(best, after_zero=True) if len(whole) < len(paths) else 0.0
        except NoEstimateError:
            return whole
        return {path: whole[path] if path in whole else raw(path) + lead for path in paths}


@dataclass(frozen=True, eq=False)
class Grouped:
    """Some `readings`, sorted into `each` group of the `levels`. Definitions, copies and other `ages` are left out."""

    readings: WearReadings
    by: By | None
    ages: tuple[float, float]
    levels: Levels
    each: Mapping[str, Group]

    @classmethod
    def of(cls, readings: WearReadings, by: By | Sequence[By] | None, ages: tuple[float, float]) -> Grouped:
        """Return the groups, or raise if the model has a part that wear does not take."""
        by = as_by(by) if isinstance(by, list | tuple) else by
        parts = by.parts if isinstance(by, By) else ()
        stresses = [part for part in parts if isinstance(part, Stress)]
        if not isinstance(by, By | None) or len(stresses) > 1 or not all(isinstance(x, Groups | Stress) for x in parts):
            raise LifeTestError("Wear can be fitted by groups and one Stress, and by nothing else.", code="unsupported")
        if stress := next(iter(stresses), None):
            check_stress(stress)
        first, last = (age if age == np.inf else check_number("An age", age) for age in ages)
        levels = Levels.of(readings.rows, [name for part in parts if isinstance(part, Groups) for name in part.factors])
        is_defined = (readings.age == readings.age.min()) & (readings.defined_start is not None)
        is_wanted = (first <= readings.age) & (readings.age <= last) & ~is_defined
        each = {}
        for code in range(len(levels)):
            own = only(readings, is_wanted & (levels.codes == code))
            n_copies = int(own.are_copies.sum())
            each[levels.label(code)] = Group(only(own, ~own.are_copies), stress, readings.is_destructive, n_copies)
        return cls(readings, by, (first, last), levels, each)
