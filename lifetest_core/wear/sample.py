"""`WearSample`: one group's readings as a path sees them, with the stresses that speed their clock."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.jets import Array, Number, Values
from lifetest_core.lazy import lazy
from lifetest_core.models.by.stress import Stress
from lifetest_core.models.predictors.terms import Relation
from lifetest_core.text import listed
from lifetest_core.wear.paths import Path
from lifetest_core.wear.readings import WearReadings

_MOST_STRESSES = 2


def check_stress(stress: Stress) -> None:
    """Raise if a relation asks for more than wear can take."""
    is_plain = not (stress.steps or stress.interactions or stress.squares or stress.spread or stress.off)
    if not is_plain or len(stress.terms) > _MOST_STRESSES or "factor" in stress.terms.values():
        text = "Wear takes one or two constant stresses, each with one term. For a factor, use groups."
        raise LifeTestError(text, code="unsupported")


@dataclass(frozen=True, eq=False)
class Speeds:
    """How stress speeds the clock: ln A = offset − Σ coefficient·x, with x measured from the mean of the test.

    So the coefficients are those of a life fit, such as the activation energy.
    """

    relation: Relation

    @lazy
    def _centre(self) -> tuple[Array, float]:
        x, offset = self._raw(self.relation.tested)
        return x.mean(axis=1, keepdims=True), float(np.mean(offset))

    def _raw(self, stresses: Mapping[str, Array]) -> tuple[Array, Array]:
        terms = self.relation.terms
        size = max((np.size(stresses[name]) for name in terms), default=1)
        x = [np.broadcast_to(term.x(stresses[name]), size) for name, term in terms.items()]
        eyring = (np.log(term.absolute(stresses[name])) for name, term in terms.items() if term.kind == "eyring")
        return np.reshape(x, (len(terms), size)), sum(eyring, np.zeros(size))

    def of(self, stresses: Mapping[str, Array]) -> Stressed:
        """Return some stresses as the model takes them."""
        x, offset = self._raw(stresses)
        return Stressed(x - self._centre[0], offset - self._centre[1])


@dataclass(frozen=True, eq=False)
class Stressed:
    """Each stress's x (rows) and the offset, for some units, readings or conditions in use (columns)."""

    x: Array
    offset: Array

    def log_speed(self, coefficients: Values) -> Number:
        """Return ln A."""
        return sum((-coefficient * x for coefficient, x in zip(coefficients, self.x, strict=True)), self.offset)

    def take(self, which: Array) -> Stressed:
        """Return those of some columns. With no stress, one column stands for all."""
        return Stressed(self.x[:, which], self.offset[which]) if len(self.x) else self


@dataclass(frozen=True, eq=False)
class WearSample:
    """The `readings` that a `path` takes. Ages are divided by the `oldest`, so that the solver sees numbers near 1."""

    readings: WearReadings
    path: Path
    speeds: Speeds

    @classmethod
    def of(cls, readings: WearReadings, path: Path, stress: Stress | None) -> WearSample:
        """Return the sample, or raise why this path or relation cannot take these readings."""
        if not path.has_a_start:
            readings = only(readings, readings.age > 0)
        if path.scale != "plain" and not (np.all(readings.value > 0) or np.all(readings.value < 0)):
            text = f"The {path.label.lower()} path needs readings of one sign, and no 0. Choose another path."
            raise NoEstimateError(text, code="mixed_signs")
        if len(np.unique(readings.age)) < 2:
            text = "A path needs readings at two ages or more, besides a first one that is a definition."
            raise NoEstimateError(text, code="too_few_ages")
        return cls(readings, path, Speeds(_relation(readings, stress)))

    @lazy
    def oldest(self) -> float:
        """The greatest age."""
        return float(self.readings.age.max())

    @lazy
    def y(self) -> Array:
        """The readings on the path's own scale."""
        return self.path.y(self.readings.value)

    @lazy
    def clock(self) -> Array:
        """h of each reading's age, before any stress speeds it."""
        return self.path.clock(self.readings.age / self.oldest)

    @lazy
    def stressed(self) -> Stressed:
        """Each reading's stresses."""
        return self.speeds.of(self.speeds.relation.tested)

    @property
    def n_stresses(self) -> int:
        """The number of stresses."""
        return len(self.speeds.relation.terms)

    @lazy
    def level(self) -> Array:
        """Each reading's combination of stresses, counted from 0."""
        columns = [np.zeros(len(self.y)), *self.speeds.relation.tested.values()]
        return np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()

    @property
    def orientation(self) -> float:
        """1 if y moves with the reading, and −1 if against it."""
        return float(np.sign(self.path.slope(self.readings.value[:1])[0]))

    @lazy
    def log_jacobian(self) -> float:
        """What turns a log-likelihood of y into that of the raw readings."""
        return float(np.log(np.abs(self.path.slope(self.readings.value[~self.readings.is_censored]))).sum())


def only(readings: WearReadings, kept: Array) -> WearReadings:
    """Return some of the readings, or raise if none is left."""
    if not kept.any():
        raise NoEstimateError("No reading is left to fit. Take in more ages.", code="too_few_ages")
    return readings if kept.all() else WearReadings(readings.rows.take(kept))


def _relation(readings: WearReadings, stress: Stress | None) -> Relation:
    """Return the relation with each reading's stresses. One at age 0 needs none, and is given that of another."""
    if stress is None:
        return Relation({}, {})
    rows = readings.rows
    aged = readings.age > 0
    terms = {rows.factors.header(name): kind for name, kind in stress.terms.items()}
    source = np.where(aged | (not readings.is_destructive), np.arange(len(aged)), np.argmax(aged))
    relation = Relation.of(terms, stress.temperature, (), {name: rows.factors[name][source] for name in terms})
    for name, term in relation.terms.items():
        for bad, fault in term.faults(relation.tested[name]):
            Levels({name: relation.tested[name]}, np.arange(len(aged))).refuse(bad, name, fault)
        if not np.ptp(relation.tested[name]):
            text = f"All units were at one level of “{name}”, which says nothing of another. Leave that stress out."
            raise NoEstimateError(text, code="one_level")
    x = Speeds(relation).of(relation.tested).x
    if len(x) > 1 and abs(np.corrcoef(x)[0, 1]) > 1 - 1e-9:
        text = f"{listed(terms)} changed together, so their effects cannot be told apart. Leave one out."
        raise NoEstimateError(text, code="confounded")
    return relation
