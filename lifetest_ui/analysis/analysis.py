"""A study, with a bounded memory of what has been computed from it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

from lifetest_core import Estimate, Fit, LifeTestError, Study, nonparametric
from lifetest_core.data import histories
from lifetest_core.data.history import History
from lifetest_core.data.schedules import Schedule
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.inference.caveats import pooling
from lifetest_core.inference.checks.nonparametric import StepCurve
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.laws.base import Parameter
from lifetest_core.models.by.stress import Stress
from lifetest_core.requirements.cases import HasCase
from lifetest_core.study.steps import Suspend
from lifetest_core.text import counted, listed, number
from lifetest_core.work import Progress as Progress
from lifetest_ui.analysis.queries import Query, hashable, query
from lifetest_ui.analysis.settings import changed
from lifetest_ui.figures.life import Labels
from lifetest_ui.kinds.choice import DRAFT, by_of, draft_of
from lifetest_ui.kinds.data_kind import DataKind, kind_named
from lifetest_ui.kinds.part import Part, caption_of, parts_of

P = ParamSpec("P")
T = TypeVar("T")
MOST_REMEMBERED = 240
_MOST_REMEMBERED_ROWS = 30_000_000


@contextmanager
def _quietly(label: str) -> Iterator[Progress]:
    yield lambda share: None


@dataclass(frozen=True)
class Analysis:
    """`memory` belongs to one browser session, and `working` shows progress there."""

    study: Study
    memory: dict[Hashable, Any] = field(default_factory=dict)
    working: Callable[[str], AbstractContextManager[Progress]] = _quietly
    log: History | None = None
    """A log of real use to answer for, in place of constant stresses."""

    def cached_with_progress(self, key: Hashable, label: str, compute: Callable[[Progress], T]) -> T:
        """Return a result or raise its error, computing it only if it is not remembered for these data."""
        data = self.study.data
        if self.memory.get("data") is not data:
            self.memory.clear()
        outcome = self.memory.pop(key, None)
        if outcome is None:
            try:
                with self.working(label) as progress:
                    self.memory["data"] = data
                    outcome = (compute(progress), None)
                    self.memory[key] = outcome  # here, because a page that was left stops as the block ends
            except LifeTestError as error:
                outcome = (None, error)
        self.memory[key] = outcome
        room = min(MOST_REMEMBERED, max(30, _MOST_REMEMBERED_ROWS // len(data.counts)))
        for oldest in [known for known in self.memory if known != "data"][:-room]:
            del self.memory[oldest]
        if outcome[1]:
            raise outcome[1].with_traceback(None)
        return outcome[0]

    def cached(self, key: Hashable, label: str, compute: Callable[[], T]) -> T:
        """`cached_with_progress`, for work that reports no progress."""
        return self.cached_with_progress(key, label, lambda _: compute())

    @property
    def kind(self) -> DataKind:
        """The record of the study's kind of data."""
        return kind_named(self.study.data.kind)

    @property
    def unit(self) -> str:
        """The time unit."""
        return self.study.unit.strip() or "time units"

    def time(self, value: float) -> str:
        """Return a time with its unit."""
        if np.isfinite(value):
            return f"{number(value)} {self.unit}"
        return "infinite" if value > 0 else number(value)

    def condition(self, index: int) -> str:
        """Return a condition's name."""
        names = self.study.conditions
        return (names[index].strip() if index < len(names) else "") or f"condition {index + 1}"

    @property
    def model_key(self) -> Hashable:
        """What the fit depends on, besides the data."""
        study = self.study
        return (
            study.law,
            study.link,
            study.model_schedule,
            tuple(sorted(study.fixed.items())),
            study.uses_totals and study.totals,
            study.by,
            study.model_phase,
        )

    @property
    def fit(self) -> Fit:
        """The study's fit."""
        by_of(draft_of(self.study))  # raises what a draft still lacks
        return self.cached(("fit", self.model_key), "Fitting", self.study.fit)

    @property
    def fingerprint(self) -> str:
        """The study's fingerprint, which takes a sort of all its rows."""
        return self.cached(("fingerprint", self.model_key), "Reading", self.study.fingerprint)

    @property
    def parts(self) -> list[Part]:
        """The record of each kind of part in the model."""
        return parts_of(self.study.by)

    @property
    def only_part(self) -> Part | None:
        """The record of the model's part, if it has just one."""
        by = self.study.by
        return self.parts[0] if by and len(by.parts) == len(self.parts) == 1 else None

    def changed(self, changes: Mapping[str, Any]) -> Analysis:
        """Return the analysis with some settings changed, and the same memory."""
        return replace(self, study=changed(self.study, changes))

    @property
    def as_one(self) -> Analysis:
        """The analysis that takes all units as one population."""
        if not (self.study.by or self.study.phase or draft_of(self.study)):
            return self
        return self.changed({"study.by": None, "study.phase": None, "study.fixed": {}, DRAFT: None})

    @property
    def tests(self) -> Mapping[str, ChiSquareTest]:
        """The fit's significance tests."""
        fit = self.fit
        return self.cached(("tests", self.model_key), "Testing the model", lambda: fit.tests)

    @property
    def observed(self) -> StepCurve:
        """The non-parametric estimate."""
        study = self.study
        return self.cached(
            ("observed", study.level), "Summing up the data", lambda: nonparametric(study.data, level=study.level)
        )

    @property
    def bounds(self) -> Mapping[str, Any]:
        """The level, side and method, as keywords."""
        return {"level": self.study.level, "side": self.study.side, "method": self.study.method}

    def key_of(self, source: LifeDistribution | HasCase) -> Hashable:
        """Return what the answers of a fit or a prediction depend on. One of another kind of data is its own key."""
        if not isinstance(source, LifeDistribution):
            return cast(Hashable, source)
        fitted = self.model_key if isinstance(source.origin, Fit) else tuple(source.origin.values)
        return (fitted, source.origin.law, source.origin.model.link, source.origin.schedule, hashable(source))

    def with_bounds(self, asked: Query) -> Query:
        """Return a query with the study's bounds, where it names none of its own."""
        return asked.with_bounds(**self.bounds)

    def answer(self, asked: Query) -> Estimate:
        """Return the answer to a query."""
        asked = self.with_bounds(asked)
        key = (self.key_of(asked.source), asked.function, hashable(asked.arguments), hashable(asked.options))
        return self.cached(key, "Finding bounds", asked.run)

    def ask(self, method: Callable[P, Estimate], *arguments: P.args, **options: P.kwargs) -> Estimate:
        """Return what a method of a fit or a prediction gives, with the study's bounds."""
        return self.answer(query(method, *arguments, **options))

    def band(self, source: LifeDistribution, ages: Array) -> Band:
        """Return the reliability band with the study's bounds."""
        key = (self.key_of(source), ages.tobytes(), tuple(self.bounds.values()))
        return self.cached(key, "Finding the band", lambda: source.band(ages, **self.bounds))

    def parameter_label(self, parameter: Parameter, *, with_unit: bool = False) -> str:
        """Return words first and the symbol after, as in "Failure rate, condition 1 (λ₁)"."""
        c = parameter.condition
        unit = self.unit_of(parameter)
        symbol = parameter.symbol + (
            "" if c is None else str(c + 1).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
        )
        level = parameter.level
        words = ", ".join(filter(None, [parameter.label, level, None if c is None else self.condition(c)]))
        return f"{words} ({symbol}){f', {unit}' if with_unit and unit else ''}"

    def unit_of(self, parameter: Parameter) -> str:
        """Return a parameter's unit."""
        power = parameter.time_power
        if not power:
            return parameter.unit
        if power > 0:
            return self.unit
        exponent = {-1: "", -2: "²", -3: "³"}[power]
        return f"per {self.unit}{exponent}"

    def model_words(self, source: LifeDistribution) -> str:
        """Return the model in a few words."""
        words = [f"{source.model.law.label} distribution"]
        schedule = source.schedule
        if schedule:
            words.append(
                schedule.describe(self.unit)
                + (
                    ""
                    if source.law == "exponential"
                    else f", {source.model.link.replace('exposure', 'cumulative-damage')} link"
                )
            )
        if isinstance(source, Fit):
            words += caption_of(source.by)
            if source.model.entry:
                words.append("entry in mid-cycle")
            words += [
                f"{self.parameter_label(p)} fixed at {number(source.fixed[p.name])}"
                for p in source.model.parameters
                if p.name in source.fixed
            ]
            if self.study.uses_totals:
                words.append("totals of ages known")
        return ", ".join(words)

    @property
    def left_out_words(self) -> str:
        """How many units are excluded, and how many failures count as suspended. It is empty if there are none."""
        n_suspended = sum(one.units.n_units for one in self.study.record.left_out if isinstance(one.step, Suspend))
        words = [histories.excluded_words(self.study.data)] if self.study.data.excluded else []
        if n_suspended:
            words.append(f"{counted(n_suspended, 'failure')} counted as suspended")
        return ", ".join(words)

    @property
    def data_name(self) -> str:
        """The data's name, with any added tables, any filter, and the units that are left out."""
        added = list(self.study.record.tables)[1:]
        name = " + ".join([self.study.name, *(added if len(added) < 3 else [counted(len(added), "more table")])])
        if selection := self.study.data.selection:
            name += f", only {'; '.join(selection)}"
        return f"{name} ({self.left_out_words})" if self.left_out_words else name

    @property
    def pooled(self) -> dict[str, list[str]]:
        """The levels of each factor that varies, and that the model does not tell apart."""
        data = self.study.data
        by = self.study.by
        modelled = (*(by.factors if by else ()), self.study.model_phase or "")
        is_carried = by is not None and any(isinstance(part, Stress) for part in by.parts)
        key = ("pooled", modelled, is_carried)
        return self.cached(key, "Reading", lambda: pooling.pooled(data, modelled, is_carried=is_carried))

    @property
    def data_words(self) -> str:
        """The data's name, units and failures, with any filter or pooling."""
        data = self.study.data
        pooled = f", pooled over {listed(self.pooled)}" if self.pooled else ""
        return f"{self.data_name}: {histories.tally(data)}{pooled}."

    def labels(self, *sentences: str, schedule: Schedule | None = None) -> Labels:
        """Return a chart's caption, unit and condition names."""
        names = [self.condition(c) for c in range(schedule.n_conditions)] if schedule else []
        return Labels(" ".join(filter(None, sentences)), self.unit, names)
