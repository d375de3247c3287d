"""`Mixture`: two populations with no label, or a defective share among units that never fail."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lifetest_core.errors import LifeTestError
from lifetest_core.laws.mixed import mixed_law
from lifetest_core.models.base import Model
from lifetest_core.models.by import By
from lifetest_core.models.lives.limited import Limited
from lifetest_core.models.lives.mixture import MixtureModel
from lifetest_core.models.recipe import Recipe


@dataclass(frozen=True, eq=False, kw_only=True)
class Mixture(By):
    """The units come from two populations, with no label.

    R = `share`·R₁ + (1 − `share`)·R₂, with `shape_1`, `scale_1`, … for each. `after(age)` on the fit weighs a burn-in.

    Args:
        limited: Whether the second population never fails, so that `share` is the defective share.

    Example:
        >>> import lifetest_core as lt
        >>> list(lt.fit(lt.example("boards"), "weibull", by=lt.Mixture(limited=True)).params)
        ['share', 'shape', 'scale']
    """

    limited: bool = False
    kind = "mixture"

    def __post_init__(self) -> None:
        if not isinstance(self.limited, bool):
            raise LifeTestError("limited must be True or False.")

    def to_json(self) -> dict[str, Any]:
        """Return the arguments that make this again."""
        return {"limited": self.limited}

    def add_to(self, recipe: Recipe) -> Recipe:
        """Return a recipe in which the rest of the model is that of one population."""
        self.refuse_schedule(recipe.schedule)
        return recipe.inside(self._model)

    def _model(self, recipe: Recipe) -> Model:
        single = recipe.model()
        if not (single.law.family and single.law.family.on_log):
            raise LifeTestError("A mixture needs the Weibull, lognormal or log-logistic distribution. Choose one.")
        if single.has_one_life:
            return MixtureModel(mixed_law(single.law, limited=self.limited), single=single, limited=self.limited)
        if not self.limited:
            raise LifeTestError(
                "Two hidden populations do not combine with groups, stresses or cycles. Filter to one level and fit "
                "them there, or fit a defective share.",
                code="unsupported",
            )
        return Limited.of(single)
