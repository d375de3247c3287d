"""The model of competing modes. A failure by mode j adds ln hⱼ − H, and one with a blank mode adds ln Σh − H."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.factors import level_text
from lifetest_core.data.levels import by_header
from lifetest_core.data.rows import Codes, Rows, Spans
from lifetest_core.errors import LifeTestError, NoEstimateError, check_positive
from lifetest_core.fitting.likelihood import HazardLikelihood, Likelihood
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.protocols import Seed
from lifetest_core.fitting.quantity import LOGIT, Derive, Quantity, of_function
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, Number, Values, linear, log_sum, plain, total, where
from lifetest_core.laws.base import Parameter, Rough
from lifetest_core.laws.competing import Mode, system_law
from lifetest_core.models import build_model
from lifetest_core.models.base import FEW_FAILURES, FEW_IN_ONE, Model
from lifetest_core.models.hazards import Hazards
from lifetest_core.models.lifetime import HAZARD_GRID
from lifetest_core.quadrature import gauss_rule
from lifetest_core.text import counted, listed

_STEPS_BACK = np.array([30, 20, 13, 8, 5, 3, 2, 1.3, 0.8, 0.45, 0.2, 0])
"""The edges of an interval's panels, in ln age before its end. A hazard may be infinite at 0, but is smooth in ln
age."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _ByCause(Hazards):
    """The system's H, with the hazard of each row's own mode."""

    modes: Sequence[Mode]
    causes: Array

    def log_hazard(self, values: Values, ages: Array) -> Number:
        each = [mode.log_hazard(values, ages) for mode in self.modes]
        result = log_sum(each) if np.any(self.causes == len(each)) else 0.0
        for code, own in enumerate(each):
            result = where(self.causes == code, own, result)
        return result


class _ModesLikelihood(HazardLikelihood):
    """Adds, for a failure in an interval, the log of its mode's share of all failures there."""

    def _piece(self, values: Values, rows: Rows) -> Number:
        result, (lower, upper, weight), model = super()._piece(values, rows), rows.found, self.model
        assert isinstance(model, ModesModel)
        assert rows.codes
        if not weight.any():
            return result
        steps = _STEPS_BACK[max(np.count_nonzero(np.log(upper / lower).max() <= _STEPS_BACK) - 1, 0) :]
        edges = np.maximum(upper[..., None] * np.exp(-steps), lower[..., None])
        failing = model.failing_by_mode(values, lower, edges)
        log_all = np.log(sum(failing))
        for code, own in enumerate(failing):
            is_own = (rows.codes.found == code) & (weight > 0)
            result = result + total(where(is_own, np.log(own) - log_all, 0.0), weight)
        return result


@dataclass(frozen=True, eq=False, kw_only=True)
class ModesModel(Model):
    """`causes` has each row's mode, and `own_fits` the values of each mode fitted by itself."""

    modes: tuple[Mode, ...]
    causes: Array
    unseen: tuple[str, ...]
    own_fits: tuple[float, ...]
    factor: str
    blank_share: float
    """The share of the failures whose mode is blank."""

    @property
    def codes(self) -> Array:
        """Each row's mode."""
        return self.causes

    @property
    def strata(self) -> None:
        """None: the mode is an outcome, and not part of the plan."""

    def for_rows(self, codes: Array | None) -> Hazards:
        """Return the hazards of rows that failed by these modes."""
        return self if codes is None else _ByCause(self.law, modes=self.modes, causes=codes)

    def starts(self, rows: Rows, rough: Rough) -> list[Values]:
        """Return the modes' own fits, which are the maximum itself where ages are exact and no mode is blank."""
        return [self.own_fits]

    def likelihood(self, space: Space, rows: Rows) -> Likelihood:
        """Return the joint likelihood of all modes."""
        likelihood = _ModesLikelihood(self, space, rows)
        likelihood.width += rows.found.weight.shape[-1] * len(_STEPS_BACK)
        return likelihood

    def failing_by_mode(self, values: Values, start: Array, edges: Array) -> list[Number]:
        """Return ∫ hⱼ·R/R(start) for each mode, from `start` through the panels on the last axis of `edges`."""
        log_ages, weights = gauss_rule(np.log(edges))
        ages = np.exp(log_ages).reshape(*edges.shape[:-2], -1)
        opening = self.cumulative_hazard(values, np.repeat(start, weights.shape[-1], axis=-1))
        log_weight = np.log(ages) + opening - self.cumulative_hazard(values, ages)
        return [
            linear(
                np.exp(mode.log_hazard(values, ages) + log_weight),
                lambda d: (d.reshape(*d.shape[:-1], *weights.shape[-2:]) * weights).sum(-1),
            )
            + (
                mode.cumulative_hazard(values, edges[..., 0]) - mode.cumulative_hazard(values, start)
            )  # before the first edge
            if np.isfinite(mode.stretch)
            else np.zeros(start.shape)
            for mode in self.modes
        ]

    def shares_failed(self, values: Values, ages: Array) -> list[Number]:
        """Return the share of all units that each mode has ended by each age, which may be infinite."""
        marks = np.atleast_2d(
            self.age_at([plain(value) for value in values], np.sqrt(HAZARD_GRID[1:] * HAZARD_GRID[:-1]))
        )
        edges = np.minimum(marks[:, None], np.maximum(np.atleast_2d(ages), 1e-300)[..., None])
        return self.failing_by_mode(values, np.zeros(edges.shape[:-1]), edges)

    def share_by(self, name: str, age: float) -> Quantity:
        """Return the share of all units that one mode has ended by an age."""
        code = self.code_of(name)

        def log_odds(values: Values, at: Array) -> Number:
            share = self.shares_failed(values, at)[code]
            return np.log(share) - np.log1p(-share)

        return of_function(LOGIT, log_odds, np.array([age]))

    def code_of(self, name: object) -> int:
        """Return the number of a mode, named in any letter case."""
        names = [mode.name.casefold() for mode in self.modes]
        if (key := level_text(name).strip().casefold()) not in names:
            raise LifeTestError(
                f"No unit failed by {name!r}. The modes are {listed(mode.name for mode in self.modes)}."
            )
        return names.index(key)

    def at(self, given: Mapping[str, object]) -> tuple[Model, Derive]:
        """Return the model of one mode, as if it were the only one."""
        code = self.code_of(by_header(given, [self.factor])[self.factor])
        mode = self.modes[code]
        if mode.stretch == 1:
            return build_model(mode.law.name), mode.own
        return self.improved({other.name: np.inf for other in self.modes if other is not mode}), lambda values: values

    def improved(self, factors: Mapping[str, float]) -> ModesModel:
        """Return the system with some modes so many times longer-lived. An infinite factor removes a mode."""
        if not isinstance(factors, Mapping):
            raise LifeTestError('Give each mode its factor, as in {"seal": 3}.')
        modes = list(self.modes)
        for name, factor in factors.items():
            code, times = (
                self.code_of(name),
                factor if factor == np.inf else check_positive(f"The factor of {name}", factor),
            )
            modes[code] = replace(modes[code], stretch=modes[code].stretch * times)
        if all(np.isinf(mode.stretch) for mode in modes):
            raise NoEstimateError("No mode is left, so nothing would ever fail. Keep at least one.")
        return replace(self, law=system_law(self.law, modes, self.law.defaults), modes=tuple(modes))

    def observed(self, rows: Rows, values: Values, seed: Seed) -> Rows:
        """Return simulated failures with a mode drawn for each, left blank as often as in the data."""
        rng, count = np.random.default_rng([seed, 1]), len(self.modes)

        def chances(weights: Sequence[Array]) -> Array:
            shares = np.nan_to_num(np.stack(weights, -1) / np.sum(weights, axis=0)[..., None], nan=1 / count)
            return np.concatenate(
                [shares * (1 - self.blank_share), np.full((*shares.shape[:-1], 1), self.blank_share)], -1
            )

        below = np.cumsum(chances([np.exp(mode.log_hazard(values, rows.failed.age)) for mode in self.modes]), axis=-1)
        causes = (rng.random(rows.failed.age.shape)[..., None] > below[..., :-1]).sum(-1)
        lower, upper, weight = found = rows.found
        if weight.size:
            edges = np.maximum(upper[0, :, None] * np.exp(-_STEPS_BACK), lower[0, :, None])
            split = rng.multinomial(
                weight.astype(int), chances(self.failing_by_mode(values, lower[0], edges)) * (1 - 1e-12)
            )
            found = Spans(lower.repeat(count + 1, 1), upper.repeat(count + 1, 1), split.reshape(len(split), -1) * 1.0)
        of_found = np.broadcast_to(np.arange(found.weight.shape[1]) % (count + 1), found.weight.shape)
        running, entered = (np.full(group.weight.shape, count) for group in (rows.running, rows.entered))
        return replace(rows, found=found, codes=Codes(causes, running, entered, of_found))

    def failures(self, rows: Rows) -> Array:
        """Return each mode's failures, and last those with a blank mode."""
        assert rows.codes
        codes, weights = [rows.codes.failed, rows.codes.found], [rows.failed.weight, rows.found.weight]
        return np.bincount(np.concatenate(codes), np.concatenate(weights), len(self.modes) + 1)

    def has_few_failures(self, rows: Rows, fixed: Mapping[str, float]) -> bool:
        """Return whether any mode has few failures."""
        return bool(self.failures(rows)[:-1].min() < FEW_FAILURES)

    def ran_away(self, values: Values, loose: Sequence[Parameter], rough: Rough) -> NoEstimateError:
        """Return the error that names the modes with no estimate."""
        names = listed(dict.fromkeys(p.level for p in loose)) or "every mode"
        return NoEstimateError(f"The data do not pin down the distribution of {names}. Fix its shape.")

    def cautions(self, peak: Peak, rows: Rows) -> list[str]:
        """Return the modes with too few failures, and the assumption about blanks."""
        *counts, blanks = self.failures(rows)
        held = dict.fromkeys(p.level for p in self.parameters if p.name in self.law.defaults)
        few = [
            f"{m.name} ({n:.0f})"
            for m, n in zip(self.modes, counts, strict=True)
            if n < FEW_IN_ONE and m.name not in held
        ]
        return [
            *(
                f"Too few failures by {name} to estimate its shape, so it is held: at 1, unless you fix it."
                for name in held
            ),
            *[f"Under {FEW_IN_ONE} failures by {listed(few)}: that mode's own life is rough."] * bool(few),
            *(f"No failure by {name}, so it adds no hazard here." for name in self.unseen),
            *[f"{counted(blanks, 'failure')} with no mode: a blank is assumed as likely whatever the mode."]
            * bool(blanks),
        ]
