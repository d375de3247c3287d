"""Competing failure modes as one life: every unit is exposed to every mode, and the first ends it. H = Σ Hⱼ."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lifetest_core.data.factors import level_text
from lifetest_core.data.history import History
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError, NoEstimateError, check_positive
from lifetest_core.fitting.quantity import LOGIT, Derive, Quantity, of_function
from lifetest_core.jets import Array, Number, Values, linear, log_sum, plain, where
from lifetest_core.laws.base import Law, Parameter
from lifetest_core.lazy import lazy
from lifetest_core.models import lifetime
from lifetest_core.models.base import Conditions, Model
from lifetest_core.quadrature import gauss_rule
from lifetest_core.text import listed

_HALVINGS = 52
"""Enough to narrow a bracket on ln age to rounding."""
_SUBDIVISIONS = 6
"""Under a schedule each mode's share is summed over panels cut into this many, which gives it to four digits."""


@dataclass(frozen=True, eq=False)
class Mode:
    """One mode's life, and the way to its values from the system's. One that is removed adds no hazard."""

    name: str
    life: Model
    own: Callable[[Sequence[Any]], Sequence[Any]]
    """Picks this mode's share of all the values, or of their names."""
    is_removed: bool = False

    def log_hazard(self, values: Values, ages: Array) -> Number:
        """Return ln hⱼ."""
        return np.full(np.shape(ages), -np.inf) if self.is_removed else self.life.log_hazard(self.own(values), ages)

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return Hⱼ."""
        return np.zeros(np.shape(ages)) if self.is_removed else self.life.cumulative_hazard(self.own(values), ages)

    def changed(self, life: Model, derive: Derive) -> Mode:
        """Return the mode with another life, whose values follow from its present ones."""
        return replace(self, life=life, own=lambda values: derive(self.own(values)))


def side_by_side(lives: Mapping[str, Model]) -> tuple[tuple[Mode, ...], tuple[Parameter, ...]]:
    """Return the modes of some lives, each with its own parameters in turn, and all those parameters."""
    modes = []
    parameters = list[Parameter]()
    for name, life in lives.items():
        own = slice(len(parameters), len(parameters) + len(life.parameters))
        modes.append(Mode(name, life, functools.partial(lambda values, own: values[own], own=own)))
        parameters += [parameter.of_level(name) for parameter in life.parameters]
    return tuple(modes), tuple(parameters)


def system_law(
    named_after: Law, modes: Sequence[Mode], parameters: tuple[Parameter, ...], held: Mapping[str, float]
) -> Law:
    """Return the law of a unit's life, with some parameters `held` unless the user fixes them elsewhere."""
    active = [mode for mode in modes if not mode.is_removed]
    return Law(
        named_after.name,
        named_after.label,
        parameters,
        log_hazard=lambda values, ages: log_sum([mode.log_hazard(values, ages) for mode in active]),
        cumulative=lambda values, ages: sum(mode.cumulative_hazard(values, ages) for mode in active),
        starts=lambda rough: [],
        finite_at_zero=all(mode.life.law.finite_at_zero for mode in modes),
        can_concentrate=False,
        defaults=held,
        about="Each failure mode has its own distribution, and the first to strike ends the unit.",
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class FirstOf(Model):
    """The life of a system whose `modes` are named by a `factor`. All modes run on one schedule, or on none."""

    modes: tuple[Mode, ...]
    factor: str

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """Each mode's parameters in turn."""
        return self.law.parameters

    @lazy
    def active(self) -> list[Mode]:
        """The modes that have not been removed."""
        return [mode for mode in self.modes if not mode.is_removed]

    @property
    def is_steady(self) -> bool:
        """Whether the hazard changes smoothly with age."""
        return all(mode.life.is_steady for mode in self.modes)

    @property
    def link(self) -> str:  # type: ignore[override]
        """How the conditions of the schedule are joined. For a constant rate the two links are one."""
        return "exposure" if any(mode.life.link == "exposure" for mode in self.modes) else "switching"

    @property
    def has_one_life(self) -> bool:  # type: ignore[override]
        """Whether the model answers for a life without being told the conditions."""
        return self.modes[0].life.has_one_life

    def of_modes(self, modes: Sequence[Mode]) -> FirstOf:
        """Return the life of other modes on the same values."""
        law = system_law(self.law, modes, self.parameters, self.law.defaults)
        return FirstOf(law, modes[0].life.schedule, self.exact_cycles, modes=tuple(modes), factor=self.factor)

    def coarse(self, exact_cycles: int) -> Self:
        """Return the system with fewer cycles of each mode taken one by one."""
        if not self.is_scheduled:
            return self
        modes = tuple(replace(mode, life=mode.life.coarse(exact_cycles)) for mode in self.modes)
        law = system_law(self.law, modes, self.parameters, self.law.defaults)
        return replace(self, law=law, modes=modes, exact_cycles=exact_cycles)

    def each_cause(self) -> list[tuple[str, Model, Derive]]:
        """Return each mode's name, its model, and the way to its values."""
        return [(mode.name, mode.life, mode.own) for mode in self.active]

    def causes_recorded(self, values: Values, ages: Array) -> list[Number]:
        """Return ln h of each mode, as a test notes the mode of every failure."""
        return [mode.log_hazard(values, ages) for mode in self.active]

    # Ages and integrals

    def age_at(self, values: Values, hazard: Array) -> Array:
        """Return the first age at which H reaches `hazard`."""
        if self.is_steady:
            return self.law.age_at(values, hazard)
        # By then one mode alone has reached it, and before the other end none has reached its even share of it.
        values = [plain(value) for value in values]
        high, low = (
            self._earliest(lambda life: life.age_at, values, share * hazard) for share in (1, 1 / len(self.active))
        )
        is_bracketed = np.isfinite(high) & (low > 0)
        ends = np.where(is_bracketed, low, 1.0), np.where(is_bracketed, high, 1.0)
        for _ in range(_HALVINGS):
            middle = np.sqrt(ends[0] * ends[1])
            is_short = self.cumulative_hazard(values, middle) < hazard
            ends = np.where(is_short, middle, ends[0]), np.where(is_short, ends[1], middle)
        return np.where(is_bracketed, ends[1], high)

    def _earliest(
        self, method: Callable[[Model], Callable[[Values, Array], Array]], values: Values, hazard: Array
    ) -> Array:
        ages = (method(mode.life)(mode.own(values), hazard) for mode in self.active)
        return functools.reduce(np.fmin, ages)

    @property
    def part_starts(self) -> list[Number]:
        """The ages in the first cycle at which an integral over life starts a new panel."""
        return self.modes[0].life.part_starts

    @property
    def late_start(self) -> float | Array:
        """The age from which the `late_` methods hold."""
        return self.modes[0].life.late_start

    def early_age_at(self, values: Values, hazard: Array) -> Array:
        """Return about where H reaches `hazard`, or `late_start` if that comes first. It only places panels."""
        return self._earliest(lambda life: life.early_age_at, values, hazard)

    def late_ages(self, values: Values, hazard: Array) -> Array:
        """Return roughly the age by which H has grown by `hazard` since `late_start`."""
        return (
            super().late_ages(values, hazard)
            if self.is_steady
            else self._earliest(lambda life: life.late_ages, values, hazard)
        )

    def late_cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return H averaged over the cycle."""
        return sum(mode.life.late_cumulative_hazard(mode.own(values), ages) for mode in self.active)

    def late_hazards(self, values: Values, ages: Array) -> list[Number]:
        """Return each condition's hazard times its share of the time."""
        by_mode = [mode.life.late_hazards(mode.own(values), ages) for mode in self.active]
        return [sum(hazards) for hazards in zip(*by_mode, strict=True)]

    def shares_failed(self, values: Values, ages: Array) -> list[Number]:
        """Return the share of all units that each mode has ended by each age, which may be infinite."""
        numbers = [plain(value) for value in values]
        ends = np.maximum(np.atleast_2d(ages), 1e-300)[..., None]
        if self.is_steady:
            marks = np.atleast_2d(self.age_at(numbers, np.sqrt(lifetime.HAZARD_GRID[1:] * lifetime.HAZARD_GRID[:-1])))
            edges = np.minimum(marks[:, None], ends)
            return failing_by_mode(lambda count: self.modes, values, np.zeros(edges.shape[:-1]), edges)
        early = lifetime.early_edges(self, numbers)
        late = lifetime.late_edges(self, numbers)
        goes_on = early[:, -1:] >= np.reshape(self.late_start, (-1, 1)) * (1 - 1e-9)
        shares = self._shares_over(early, ends, lambda mode, x: mode.cumulative_hazard(values, x))
        if not goes_on.any():
            return shares
        ends = np.maximum(ends, late[:, None, :1])
        more = self._shares_over(late, ends, lambda mode, x: mode.life.late_cumulative_hazard(mode.own(values), x))
        return [share + where(goes_on, later, 0.0) for share, later in zip(shares, more, strict=True)]

    def _shares_over(self, edges: Array, ends: Array, hazard: Callable[[Mode, Array], Number]) -> list[Number]:
        """Return each mode's failures up to each end. In each narrow panel, it has its share of the hazard met."""
        steps = np.linspace(0, 1, _SUBDIVISIONS + 1)[1:]
        fine = (edges[:, :-1, None] + np.diff(edges)[..., None] * steps).reshape(len(edges), -1)
        ages = np.minimum(np.column_stack([edges[:, 0], fine])[:, None], ends)

        def change(x: Number) -> Number:
            return linear(x, lambda d: np.diff(d.reshape(len(d), *ages.shape[1:])))

        met = {mode: hazard(mode, ages.reshape(len(ages), -1)) for mode in self.active}
        total = change(sum(met.values()))
        is_used = plain(total) > 0
        failing = -change(np.exp(-sum(met.values()))) / where(is_used, total, 1.0)
        return [
            linear(where(is_used, failing * change(met[mode]), 0.0), lambda d: d.sum(-1))
            if mode in met
            else np.zeros(ages.shape[:-1])
            for mode in self.modes
        ]

    def share_by(self, name: str, age: float) -> Quantity:
        """Return the share of all units that one mode has ended by an age."""
        code = self.code_of(name)
        system = self.coarse(lifetime.BOUND_CYCLES)

        def log_odds(values: Values, at: Array) -> Number:
            share = system.shares_failed(values, at)[code]
            return np.log(share) - np.log1p(-share)

        return of_function(LOGIT, log_odds, np.array([age]))

    # Other conditions

    def code_of(self, name: object) -> int:
        """Return the number of a mode, named in any letter case."""
        names = [mode.name.casefold() for mode in self.modes]
        if (key := level_text(name).strip().casefold()) not in names:
            raise LifeTestError(f"No unit failed by {name!r}. The modes are {listed(x.name for x in self.modes)}.")
        return names.index(key)

    def _each_changed(self, change: Callable[[Model], tuple[Model, Derive]]) -> tuple[Model, Derive]:
        """Return the system in which each mode's life is changed in one way, with those lives' values as its own."""
        changed = [mode.changed(*change(mode.life)) for mode in self.modes]
        modes, parameters = side_by_side({mode.name: mode.life for mode in changed})
        modes = tuple(replace(new, is_removed=old.is_removed) for new, old in zip(modes, self.modes, strict=True))
        law = system_law(self.law, modes, parameters, {})
        system = FirstOf(law, modes[0].life.schedule, modes=modes, factor=self.factor)
        return system, lambda values: [value for mode in changed for value in mode.own(values)]

    def checked(self, given: Mapping[str, object]) -> dict[str, Array]:
        """Return a user's conditions as `given` takes them."""
        return self.modes[0].life.checked(given)

    def given(self, conditions: Mapping[str, Array]) -> tuple[Model, Derive]:
        """Return the system's life under constant conditions."""
        return self._each_changed(lambda life: life.given(conditions))

    def named_mode(self, given: Mapping[str, object]) -> tuple[int | None, dict[str, object]]:
        """Return the number of the mode that a user's conditions name, if they name one, and the other conditions."""
        if not isinstance(given, Mapping):
            raise LifeTestError("Give the conditions as a mapping from each factor to its value.")
        named = [key for key in given if str(key).strip().casefold() == self.factor.casefold()]
        others = {key: value for key, value in given.items() if key not in named}
        return self.code_of(given[named[0]]) if named else None, others

    def of_named_mode(self, given: Mapping[str, object]) -> tuple[Model, Derive, Mapping[str, object]]:
        """Return the model of any one failure mode that some conditions name, the way to its values, and the rest."""
        code, rest = self.named_mode(given)
        if code is None:
            return super().of_named_mode(given)
        mode = self.modes[code]
        if mode.is_removed:
            raise NoEstimateError(f"{mode.name} has been removed, so alone it would never fail.", code="no_mode_left")
        return mode.life, mode.own, rest

    def at(self, given: Mapping[str, object]) -> tuple[Model, Derive]:
        """Return the system's life under some conditions, or if they name a mode, that mode's as if it were alone."""
        life, own, rest = self.of_named_mode(given)
        if self.has_one_life and (life is self or rest):
            raise LifeTestError(f"Give a value for “{self.factor}”, and for nothing else.")
        if life is self:
            return super().at(given)
        there, derive = life.given({}) if self.has_one_life else life.at(rest)
        return there, lambda values: derive(own(values))

    def under(self, schedule: Schedule | History, at: Conditions | None = None) -> tuple[Model, Derive]:
        """Return the system's life, or that of a mode that `at` names, under a schedule or a log of real use."""
        parts = [self.of_named_mode(given) for given in ([at] if isinstance(at, Mapping | str) else at or ())]
        if all(life is self for life, _, _ in parts):
            return self._each_changed(lambda life: life.under(schedule, at))
        if isinstance(at, Mapping):
            life, own, rest = parts[0]
            there, derive = life.under(schedule, rest or None)
        elif len({self.named_mode(given)[0] for given in at or ()}) == 1:
            life, own, _ = parts[0]
            there, derive = life.under(schedule, [rest for _, _, rest in parts])
        else:
            raise LifeTestError("Name the same failure mode in every part of the schedule, or in none.")
        return there, lambda values: derive(own(values))

    def harsher(self, factor: Array) -> tuple[Model, Derive]:
        """Return the system in which condition 1 does `factor` times the harm, by every mode."""
        return self._each_changed(lambda life: life.harsher(factor))

    def improved(self, factors: Mapping[str, float]) -> FirstOf:
        """Return the system with some modes so many times longer-lived. An infinite factor removes a mode."""
        if not isinstance(factors, Mapping):
            raise LifeTestError('Give each mode its factor, as in {"seal": 3}.')
        modes = list(self.modes)
        for name, factor in factors.items():
            code = self.code_of(name)
            if factor == np.inf:
                modes[code] = replace(modes[code], is_removed=True)
            else:
                times = check_positive(f"The factor of {name}", factor)
                modes[code] = modes[code].changed(*modes[code].life.longer_lived(times))
        if all(mode.is_removed for mode in modes):
            raise NoEstimateError(
                "No mode is left, so nothing would ever fail. Keep at least one.", code="no_mode_left"
            )
        return self.of_modes(modes)


def failing_by_mode(
    modes_at: Callable[[int], Sequence[Mode]], values: Values, start: Array, edges: Array
) -> list[Number]:
    """Return ∫ hⱼ·R/R(start) for each mode, from `start` through the panels on the last axis of `edges`.

    `modes_at(n)` gives the modes for ages in which each row of `start` stands n times running.
    """
    log_ages, weights = gauss_rule(np.log(edges))
    ages = np.exp(log_ages).reshape(*edges.shape[:-2], -1)
    count = weights.shape[-1]
    of_rows = modes_at(1)
    of_nodes = modes_at(count)
    opening = [mode.cumulative_hazard(values, start) for mode in of_rows]
    met = sum(mode.cumulative_hazard(values, ages) for mode in of_nodes)
    log_weight = np.log(ages) - met + linear(sum(opening), lambda d: np.repeat(d, count, axis=-1))

    def integral(d: Array) -> Array:
        return (d.reshape(*d.shape[:-1], *weights.shape[-2:]) * weights).sum(-1)

    return [
        linear(np.exp(at_nodes.log_hazard(values, ages) + log_weight), integral)
        + (mode.cumulative_hazard(values, edges[..., 0]) - at_start)  # what fails before the first edge
        for mode, at_nodes, at_start in zip(of_rows, of_nodes, opening, strict=True)
    ]
