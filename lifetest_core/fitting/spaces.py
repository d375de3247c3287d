"""Coordinates for the solver: unbounded, of order 1, and the same whatever the time unit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Number, Values, plain, variables
from lifetest_core.laws.base import Domain, Family, Parameter


class Space(ABC):
    """A map between the solver's coordinates and parameter values."""

    is_by_parameter: ClassVar[bool] = False
    """Whether each free parameter has a coordinate of its own, in order."""
    is_logarithmic = True
    """Whether a step of 1 in a coordinate is about a factor of e, wherever it is taken."""

    @property
    def is_in_order(self) -> bool:
        """Whether each coordinate stands mainly for the free parameter in its place."""
        return self.is_by_parameter

    @property
    def folded(self) -> list[int]:
        """The coordinates that are squared, so that 0 is the edge of their parameter's range."""
        return []

    def within_reach(self, theta: Array) -> Array:
        """Return starting points, drawn back from where rounding would spoil the first steps."""
        return theta

    @abstractmethod
    def values(self, coordinates: Sequence[Number]) -> list[Number]:
        """Return all parameter values, the fixed ones too."""

    @abstractmethod
    def theta(self, values: Values) -> Array:
        """Return the coordinates of these values."""


def columns(space: Space, theta: Array) -> list[Number]:
    """Return the parameter values at a batch of points, as columns."""
    return space.values(list(theta.reshape(len(theta), -1, 1)))


def jets_at(space: Space, theta: Array) -> list[Number]:
    """Return the parameter values at a batch of points, as jets in the coordinates."""
    return space.values(variables(list(theta.reshape(len(theta), -1, 1))))


@dataclass(frozen=True)
class Axis:
    """One parameter's coordinate.

    A parameter that may be 0 is a square, which turns a maximum on that edge into an ordinary one. A real parameter
    is a sinh, which straightens the valleys along which a fit with no maximum runs away. A share is its log odds, or
    with its `origin` at 1 it is exp(−x²), which reaches that edge.
    """

    domain: Domain
    origin: float
    unit: float

    def value(self, x: Number) -> Number:
        """Return the parameter at coordinate `x`."""
        if self.domain is Domain.REAL:
            return self.origin + self.unit * np.sinh(x)
        if self.domain is Domain.SHARE:
            return np.exp(-(x * x) if self.is_folded else special.log_expit(x))
        distance = self.unit * (x * x if self.is_folded else np.exp(x))
        return self.origin - distance if self.domain.is_threshold else distance

    def coordinate(self, value: Array) -> Array:
        """Return the coordinate of a parameter value."""
        if self.domain is Domain.REAL:
            return np.arcsinh((value - self.origin) / self.unit)
        if self.domain is Domain.SHARE:
            return np.sqrt(np.abs(np.log(value))) if self.is_folded else special.logit(value)
        distance = (self.origin - value if self.domain.is_threshold else value) / self.unit
        return np.sqrt(distance) if self.is_folded else np.log(distance)

    @property
    def is_folded(self) -> bool:
        """Whether the coordinate is squared."""
        if self.domain is Domain.SHARE:
            return self.origin == 1
        return self.domain in (Domain.NON_NEGATIVE, Domain.UP_TO_FIRST)


@dataclass(frozen=True)
class AxisSpace(Space):
    """One coordinate for each free parameter. A slot is an `Axis`, or the value of a fixed parameter."""

    slots: tuple[Axis | float, ...]
    is_by_parameter = True

    @classmethod
    def around(
        cls,
        parameters: Sequence[Parameter],
        start: Values,
        fixed: Mapping[str, float],
        time: float,
        first_failure: float = 0.0,
    ) -> AxisSpace:
        """Return a space scaled by the starting values and a typical `time`."""

        def slot(parameter: Parameter, value: float) -> Axis | float:
            domain = parameter.domain
            unit = time**parameter.time_power
            if parameter.name in fixed:
                return np.float64(fixed[parameter.name])
            if domain.is_threshold:
                return Axis(domain, first_failure, unit)
            if domain in (Domain.REAL, Domain.SHARE):
                return Axis(domain, value, unit)
            return Axis(domain, 0.0, value or unit)

        return cls(tuple(slot(parameter, plain(value)) for parameter, value in zip(parameters, start, strict=True)))

    @property
    def folded(self) -> list[int]:
        """The coordinates that are squared."""
        return [i for i, axis in enumerate(slot for slot in self.slots if isinstance(slot, Axis)) if axis.is_folded]

    def values(self, coordinates: Sequence[Number]) -> list[Number]:
        """Return all parameter values, the fixed ones too."""
        rest = iter(coordinates)
        return [slot.value(next(rest)) if isinstance(slot, Axis) else slot for slot in self.slots]

    def theta(self, values: Values) -> Array:
        """Return the coordinates of these values."""
        pairs = zip(self.slots, values, strict=True)
        return np.array(np.broadcast_arrays(*(s.coordinate(plain(v)) for s, v in pairs if isinstance(s, Axis))))


@dataclass(frozen=True, eq=False)
class JoinedSpace(Space):
    """The spaces of a model's parts, side by side, each with its number of values and its number of coordinates."""

    parts: Sequence[tuple[Space, int, int]]

    def __post_init__(self) -> None:
        object.__setattr__(self, "is_logarithmic", all(space.is_logarithmic for space, _, _ in self.parts))

    @property
    def is_in_order(self) -> bool:
        """Whether each coordinate stands mainly for the free parameter in its place."""
        return all(space.is_in_order for space, _, _ in self.parts)

    @property
    def folded(self) -> list[int]:
        """The coordinates that are squared."""
        folded = []
        first = 0
        for space, _, size in self.parts:
            folded += [first + i for i in space.folded]
            first += size
        return folded

    def values(self, coordinates: Sequence[Number]) -> list[Number]:
        """Return all parameter values, the fixed ones too."""
        rest = iter(coordinates)
        return [value for space, _, size in self.parts for value in space.values(list(islice(rest, size)))]

    def theta(self, values: Values) -> Array:
        """Return the coordinates of these values."""
        rest = iter(np.broadcast_arrays(*map(plain, values)))
        coordinates = [(space.theta(list(islice(rest, count))), size) for space, count, size in self.parts]
        return np.concatenate([theta for theta, size in coordinates if size])


@dataclass(frozen=True)
class ShiftedWeibullSpace(Space):
    """The three-parameter Weibull law by the age where H = 1, the spread there, and the gap before the first failure.

    The first two stay put as the threshold runs to −∞, where shape and scale would follow a narrow, curved valley.
    """

    first_failure: float
    unit: float

    def within_reach(self, theta: Array) -> Array:
        """Return starting points with a gap of at most e⁹ spreads, which leaves room for a few steps further out."""
        return np.minimum(theta, np.array([[np.inf], [np.inf], [9.0]]))

    def values(self, coordinates: Sequence[Number]) -> list[Number]:
        """Return shape, scale and threshold."""
        gap = np.exp(coordinates[2]) + np.where(plain(coordinates[2]) > 17, np.nan, 0.0)  # further out, rounding rules
        scale = np.sinh(coordinates[0]) + gap
        return [scale / np.exp(coordinates[1]), self.unit * scale, self.first_failure - self.unit * gap]

    def theta(self, values: Values) -> Array:
        """Return the coordinates of these values."""
        scale = values[1] / self.unit
        gap = (self.first_failure - values[2]) / self.unit
        return np.array(np.broadcast_arrays(np.arcsinh(scale - gap), np.log(scale / values[0]), np.log(gap)))


@dataclass(frozen=True)
class ConcaveSpace(Space):
    """(a, b) with z = b·(y − centre)/spread − a. A location-scale log-likelihood is concave in these."""

    family: Family
    centre: float
    spread: float
    is_logarithmic = False

    @classmethod
    def around(cls, family: Family, start: Values, typical: float) -> ConcaveSpace:
        """Return the coordinates for a start, given a typical age at failure.

        Centred on the failures, the two coordinates stay apart even where the law's own centre is far beyond them.
        """
        centre = np.log(typical) if family.on_log else typical
        return cls(family, float(centre), float(plain(family.to_location_scale(start)[1])))

    def values(self, coordinates: Sequence[Number]) -> list[Number]:
        """Return the law's two parameter values."""
        sigma = self.spread / coordinates[1]
        return list(self.family.from_location_scale(self.centre + coordinates[0] * sigma, sigma))

    def theta(self, values: Values) -> Array:
        """Return the coordinates of these values."""
        mu, sigma = self.family.to_location_scale(values)
        return np.array(np.broadcast_arrays((mu - self.centre) / sigma, self.spread / sigma))
