"""All the laws that apply, ranked by AICc."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError
from lifetest_core.inference.estimation import fit
from lifetest_core.inference.fits import Fit
from lifetest_core.laws import LAWS
from lifetest_core.models.by import By
from lifetest_core.text import listed, number

CLOSE = 2.0
"""Laws within this much AICc of the best are about as well supported (Burnham and Anderson's rule of thumb)."""


@dataclass(frozen=True)
class Candidate:
    """A law's fit, or the reason that it has none."""

    label: str
    fit: Fit | None
    reason: str = ""

    @property
    def b10(self) -> float:
        """The estimate of B10: NaN where the units differ, and so have no one B10."""
        return self.fit.value_of_quantile(0.1) if self.fit and self.fit.model.has_one_life else np.nan

    @property
    def aicc(self) -> float:
        """The criterion: lower is better."""
        return self.fit.aicc if self.fit else np.inf


@dataclass(frozen=True)
class Ranking:
    """The candidates, best first, and those with no fit last."""

    candidates: tuple[Candidate, ...]

    @property
    def leaders(self) -> tuple[Candidate, ...]:
        """The candidates that the data cannot tell from the best."""
        return tuple(c for c in self.candidates if c.fit and c.aicc <= self.candidates[0].aicc + CLOSE)

    def describe(self, unit: str = "") -> str:
        """Say which distributions lead, and how far their B10 values differ.

        Args:
            unit: The unit of time.

        Returns:
            A sentence or two.

        Example:
            >>> import lifetest_core as lt
            >>> lt.compare_laws(lt.example("fans")).describe("h").split(":")[0]
            'The data cannot tell 4 models apart'
        """
        leaders = self.leaders
        if not leaders:
            return "No distribution can be fitted to these data."
        lives = [c.b10 for c in leaders]
        if len(leaders) == 1:
            verdict = f"{leaders[0].label} fits best, by more than {CLOSE:g} in AICc."
            life = f"Its B10 is {number(lives[0])} {unit}"
        else:
            verdict = f"The data cannot tell {len(leaders)} models apart: {listed(c.label for c in leaders)}."
            life = f"Their B10 values run from {number(min(lives))} to {number(max(lives))} {unit}"
        return verdict if np.isnan(lives[0]) else f"{verdict} {life.strip()}."


def compare_laws(
    data: LifeData,
    *,
    schedule: Schedule | None = None,
    link: str = "switching",
    by: By | Sequence[By] | None = None,
    progress: Callable[[float], object] | None = None,
) -> Ranking:
    """Fit every distribution, and rank them by AICc.

    Under a schedule, the exponential and the best other one also stand with no difference between the conditions.

    Args:
        data: The lives.
        schedule, link, by: The rest of the model; see `fit`.
        progress: Called with the share of the work that is done.

    Returns:
        A ranking. Its `candidates`, best first, each have a `label`, and a `fit` or the `reason` that there is none.
        Its `leaders` are within 2 of the best.

    Example:
        >>> import lifetest_core as lt
        >>> "Lognormal" in [leader.label for leader in lt.compare_laws(lt.example("fans")).leaders]
        True
    """

    def attempt(name: str, label: str, under: Schedule | None) -> Candidate:
        try:
            return Candidate(label, fit(data, name, schedule=under, link=link, by=by))
        except LifeTestError as error:
            return Candidate(label, None, str(error))

    candidates = []
    alike = []
    for done, (name, law) in enumerate(LAWS.items(), 1):
        candidates.append(attempt(name, law.label, schedule))
        if schedule and not by and not law.has_threshold:
            alike.append(attempt(name, f"{law.label} (no difference between the conditions)", None))
        if progress:
            progress(done / len(LAWS))

    def rank(candidate: Candidate) -> tuple[bool, float]:
        return candidate.fit is None, candidate.aicc

    return Ranking(tuple(sorted(candidates + alike[:1] + sorted(alike[1:], key=rank)[:1], key=rank)))
