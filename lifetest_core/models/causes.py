"""`Causes`: the model of failures with a known mode. Each mode has a model of its own, plain or a regression.

A failure by mode j adds ln hⱼ − H to the log-likelihood, and one with a blank mode adds ln Σh − H.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifetest_core import work
from lifetest_core.caveats import Caveat, note, warning
from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Ages, Codes, Rows, Spans
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.likelihood import HazardLikelihood, Likelihood
from lifetest_core.fitting.maximise import maximise
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.protocols import Seed
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, Number, Values, log_sum, plain, total, where
from lifetest_core.laws.base import Parameter, Rough
from lifetest_core.lazy import lazy
from lifetest_core.models import existence
from lifetest_core.models.base import FEW_FAILURES, FEW_IN_ONE, Variant
from lifetest_core.models.hazards import Hazards
from lifetest_core.models.lives.first_of import FirstOf, Mode, failing_by_mode, side_by_side, system_law
from lifetest_core.models.predictors.terms import Relation
from lifetest_core.models.routes import by_cause
from lifetest_core.text import counted, listed

_STEPS_BACK = np.array([30, 20, 13, 8, 5, 3, 2, 1.3, 0.8, 0.45, 0.2, 0])
"""The edges of an interval's panels, in ln age before its end. A hazard may be infinite at 0, but is smooth in ln
age."""
_MOST_SWITCHES = 400
"""An interval's panels also end at each switch in it, and there may be this many."""
_SUMMED_TESTS = ("same_shape", "relation_fits", "same_life")


@dataclass(frozen=True, eq=False, kw_only=True)
class _Struck(FirstOf):
    """The system's H, with the hazard of each row's own mode. A number past the last mode is any of them."""

    struck: Array

    def log_hazard(self, values: Values, ages: Array) -> Number:
        each = [mode.log_hazard(values, ages) for mode in self.modes]
        result = log_sum(each) if np.any(self.struck == len(each)) else 0.0
        for code, own in enumerate(each):
            result = where(self.struck == code, own, result)
        return result


class _CausesLikelihood(HazardLikelihood):
    """Adds, for a failure in an interval, the log of its mode's share of all failures there."""

    def _piece(self, values: Values, rows: Rows) -> Number:
        result = super()._piece(values, rows)
        (lower, upper, weight) = rows.intervals
        model = self.model
        assert isinstance(model, Causes)
        assert rows.codes
        if not weight.any():
            return result
        intervals = [lower, upper, rows.codes.intervals]
        is_one_point = all(np.size(plain(value)) == 1 for value in values)
        if is_one_point and rows.is_batch and all(np.all(column == column[:1]) for column in intervals):
            intervals = [column[:1] for column in intervals]  # simulated runs share their inspections
        failing = model.failing_within(values, *intervals)
        log_all = np.log(sum(failing))
        struck = model.cause_of(rows.codes.intervals)
        for code, own in enumerate(failing):
            result = result + total(where((struck == code) & (weight > 0), np.log(own) - log_all, 0.0), weight)
        return result


@dataclass(frozen=True, eq=False, kw_only=True)
class Causes(FirstOf):
    """`causes` has the mode of each row of the data: its number, or one past the last for a blank or a survivor.

    `unseen` names modes that have not struck. `alone` holds each mode's fit by itself, where building the model found
    one, with the values that it held.
    """

    causes: Array
    unseen: tuple[str, ...]
    blank_share: float
    alone: tuple[tuple[Mapping[str, float], Peak | None], ...]

    @property
    def levels(self) -> Levels | None:
        """The tested levels, which all modes share."""
        return self.modes[0].life.levels

    @property
    def relation(self) -> Relation | None:
        """The terms, which all modes share."""
        return self.modes[0].life.relation

    @property
    def has_one_shape(self) -> bool:
        """Whether each mode's shape is the same at every level."""
        return self.modes[0].life.has_one_shape

    # A row's code holds both its level and its mode. A level's own number is the code of a row with no known mode.

    @lazy
    def _n_levels(self) -> int:
        return len(self.levels) if self.levels else 1

    def _codes(self, levels: Array | int, causes: Array) -> Array:
        return levels + self._n_levels * ((causes + 1) % (len(self.modes) + 1))

    def cause_of(self, codes: Array) -> Array:
        """Return the mode of rows with some codes."""
        return (codes // self._n_levels - 1) % (len(self.modes) + 1)

    @property
    def strata(self) -> Array | None:
        """Each row's level. The mode is an outcome, and not part of the plan."""
        return self.modes[0].life.strata

    @lazy
    def codes(self) -> Array:
        """Each row's level and mode."""
        return self._codes(0 if self.strata is None else self.strata, self.causes)

    def _modes_of(self, codes: Array) -> tuple[Mode, ...]:
        if self.levels is None:
            return self.modes
        lives: list[Any] = [mode.life.for_rows(codes % self._n_levels) for mode in self.modes]
        return tuple(replace(mode, life=life) for mode, life in zip(self.modes, lives, strict=True))

    def for_rows(self, codes: Array | None) -> Hazards:
        """Return the hazards of rows at these levels that failed by these modes."""
        if codes is None:
            return self
        modes = self._modes_of(codes)
        law = self.law if self.levels is None else system_law(self.law, modes, self.parameters, {})
        return _Struck(law, self.schedule, modes=modes, factor=self.factor, struck=self.cause_of(codes))

    def failing_within(self, values: Values, lower: Array, upper: Array, codes: Array) -> list[Number]:
        """Return the chance of failing by each mode in each interval, for a unit that reaches its start."""
        steps = _STEPS_BACK[max(np.count_nonzero(np.log(upper / lower).max() <= _STEPS_BACK) - 1, 0) :]
        edges = np.maximum(upper[..., None] * np.exp(-steps), lower[..., None])
        if not self.is_steady and len(switches := self.modes[0].life.switches(float(upper.max()))):
            first = np.searchsorted(switches, lower, side="right")
            last = np.searchsorted(switches, upper)
            if (most := int(np.max(last - first))) > _MOST_SWITCHES:
                raise LifeTestError(
                    f"An interval between inspections holds {most:,} switches, and a fit by mode takes "
                    f"{_MOST_SWITCHES}. So short a cycle acts as one condition: fit without it.",
                    code="unsupported",
                )
            inside = switches.take(first[..., None] + np.arange(most), mode="clip")
            edges = np.sort(np.concatenate([edges, np.clip(inside, edges[..., :1], edges[..., -1:])], axis=-1))
        return failing_by_mode(lambda count: self._modes_of(np.repeat(codes, count, axis=-1)), values, lower, edges)

    # Reaching the maximum

    def rows_to_fit(self, data: LifeData) -> LifeData:
        """Return the data as each mode's model must see them."""
        return self.modes[0].life.rows_to_fit(data)

    def own_fixed(self, mode: Mode, fixed: Mapping[str, float]) -> dict[str, float]:
        """Return one mode's fixed values, by its own names for them."""
        pairs = zip(mode.life.names, mode.own(self.names), strict=True)
        return {own: fixed[name] for own, name in pairs if name in fixed}

    def fast_path(self, data: LifeData, fixed: Mapping[str, float]) -> Peak:
        """Fit each mode by itself, and climb on from there. With exact ages and no blank, that is the maximum."""
        rows = Rows.of(data, self.codes)
        peaks = []
        existence.check_ages(self.law, rows)
        for code, (mode, (held, peak)) in enumerate(zip(self.modes, self.alone, strict=True)):
            own = self.own_fixed(mode, fixed)
            if peak is None or own != held:
                peak = by_cause.fit_alone(mode.name, mode.life, data, self.causes == code, own)
            peaks.append(peak)
        is_separable = not self.blank_share and not data.has_intervals
        return by_cause.solve(self, rows, fixed, peaks, is_separable=is_separable)

    def likelihood(self, space: Space, rows: Rows) -> Likelihood:
        """Return the joint likelihood of all modes."""
        likelihood = _CausesLikelihood(self, space, rows)
        likelihood.width += rows.intervals.weight.shape[-1] * len(_STEPS_BACK)
        return likelihood

    def condensed(self, rows: Rows, bins: int) -> Rows:
        """Return fewer rows with nearly the same likelihood, unless the stresses change within a unit."""
        return super().condensed(rows, bins) if self.is_steady or self.is_scheduled else rows

    def ran_away(self, values: Values, loose: Sequence[Parameter], rough: Rough) -> NoEstimateError:
        """Return the error that names the modes with no estimate."""
        names = listed(mode.name for mode in self.modes if set(mode.own(self.parameters)) & set(loose)) or "every mode"
        return NoEstimateError(f"The data do not pin down the distribution of {names}. Fix its shape.", code="loose")

    def observed(self, rows: Rows, values: Values, seed: Seed) -> Rows:
        """Return simulated failures with a mode drawn for each, left blank as often as in the data."""
        rng = np.random.default_rng([*np.ravel(seed).tolist(), 1])
        count = len(self.modes)
        levels = rows.codes or Codes(*(np.zeros(group.weight.shape, int) for group in rows.groups))

        def chances(of_each_mode: Values) -> Array:
            weights = [plain(weight) for weight in of_each_mode]
            shares = np.nan_to_num(np.stack(weights, -1) / np.sum(weights, axis=0)[..., None], nan=1 / count)
            blank = np.full((*shares.shape[:-1], 1), self.blank_share)
            return np.concatenate([shares * (1 - self.blank_share), blank], -1)

        hazards = [np.exp(mode.log_hazard(values, rows.failed.age)) for mode in self._modes_of(levels.failed)]
        below = np.cumsum(chances(hazards), axis=-1)
        causes = (rng.random(rows.failed.age.shape)[..., None] > below[..., :-1]).sum(-1)
        (lower, upper, weight) = rows.intervals
        intervals = rows.intervals
        of_intervals = levels.intervals
        if weight.size:  # each interval becomes a row for each mode, and one for the blanks
            failing = self.failing_within(values, lower[0], upper[0], levels.intervals[0])
            split = rng.multinomial(weight.astype(int), chances(failing) * (1 - 1e-12))
            intervals = Spans(
                lower.repeat(count + 1, 1), upper.repeat(count + 1, 1), split.reshape(len(split), -1) * 1.0
            )
            of_intervals = self._codes(
                of_intervals.repeat(count + 1, 1), np.arange(intervals.weight.shape[1]) % (count + 1)
            )
        return replace(
            rows,
            intervals=intervals,
            codes=levels._replace(failed=self._codes(levels.failed, causes), intervals=of_intervals),
        )

    # Failures, tests and caveats

    def failures(self, rows: Rows) -> Array:
        """Return each mode's failures, and last those with a blank mode."""
        assert rows.codes
        codes = [rows.codes.failed, rows.codes.intervals]
        weights = [rows.failed.weight, rows.intervals.weight]
        return np.bincount(self.cause_of(np.concatenate(codes)), np.concatenate(weights), len(self.modes) + 1)

    def failures_by_level(self, rows: Rows) -> Array:
        """Return the failures of each mode (rows) at each level (columns)."""
        size = (len(self.modes) + 1) * self._n_levels
        return rows.failures_by_code(size).reshape(-1, self._n_levels)[1:]

    def _own_rows(self, rows: Rows, code: int) -> Rows:
        """Return the rows with only one mode's failures, coded by level."""
        assert rows.codes
        failed, intervals = (self.cause_of(codes) == code for codes in (rows.codes.failed, rows.codes.intervals))
        codes = rows.codes._replace(failed=rows.codes.failed[failed], intervals=rows.codes.intervals[intervals])
        return replace(
            rows,
            failed=Ages(*(column[failed] for column in rows.failed)),
            intervals=Spans(*(column[intervals] for column in rows.intervals)),
            codes=Codes(*(own % self._n_levels for own in codes)) if self.levels else None,
        )

    def has_few_failures(self, rows: Rows, fixed: Mapping[str, float]) -> bool:
        """Return whether any mode has few failures."""
        return any(
            mode.life.has_few_failures(self._own_rows(rows, code), self.own_fixed(mode, fixed))
            if self.levels
            else self.failures(rows)[code] < FEW_FAILURES
            for code, mode in enumerate(self.modes)
        )

    def tests(self, data: LifeData, fixed: Mapping[str, float], peak: Peak) -> dict[str, ChiSquareTest]:
        """Return each test summed over the modes. That needs exact ages and no blank, so that the modes factorise."""
        if self.levels is None or data.has_intervals or self.blank_share:
            return {}
        by_mode = []
        for code, mode in work.stages(list(enumerate(self.modes))):
            own = self.own_fixed(mode, fixed)
            rows = by_cause.alone(data, self.causes == code)
            if len(own) < len(mode.life.names):
                by_mode.append(mode.life.tests(rows, own, maximise(mode.life, rows, own)))
        summed = {name: [tests[name] for tests in by_mode if name in tests] for name in _SUMMED_TESTS}
        return {name: ChiSquareTest.summed(tests) for name, tests in summed.items() if tests}

    def variants(self) -> Iterator[Variant]:
        """Yield the model with one term of one mode dropped or added."""
        for changed in self.modes:
            for variant in changed.life.variants():
                lives = {mode.name: variant.model if mode is changed else mode.life for mode in self.modes}
                modes, parameters = side_by_side(lives)
                alone = tuple(({}, None) if m is changed else x for m, x in zip(self.modes, self.alone, strict=True))
                law = system_law(self.law, modes, parameters, self.law.defaults)
                yield replace(variant, cause=changed.name, model=replace(self, law=law, modes=modes, alone=alone))

    def caveats(self, peak: Peak, rows: Rows) -> list[Caveat]:
        """Return the modes with too few failures, each mode's own caveats, and the assumption about blanks."""
        *counts, blanks = self.failures(rows)
        caveats = []
        few = []
        for code, (mode, (held, _), count) in enumerate(zip(self.modes, self.alone, counts, strict=True)):
            if held:
                text = f"Too few failures by {mode.name} to estimate its shape, so it is held: at 1, unless you fix it."
                caveats.append(warning("shape_held", text))
            elif count < FEW_IN_ONE:
                few.append(f"{mode.name} ({count:.0f})")
            if peak.of_causes:
                its_own = mode.life.caveats(peak.of_causes[code], self._own_rows(rows, code))
                caveats += [replace(caveat, text=f"By {mode.name}: {caveat.text}") for caveat in its_own]
        if few:
            text = f"Under {FEW_IN_ONE} failures by {listed(few)}: that mode's own life is rough."
            caveats.append(warning("few_failures_in_mode", text))
        caveats += [warning("unseen_mode", f"No failure by {name}, so it adds no hazard here.") for name in self.unseen]
        if blanks:
            text = f"{counted(blanks, 'failure')} with no mode: a blank is assumed as likely whatever the mode."
            caveats.append(warning("blank_modes", text))
        return [*caveats, note("modes_seen", "This covers the modes seen in the test, and takes them as independent.")]
