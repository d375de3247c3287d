"""Groups, such as suppliers or designs: each has its own life, with one shape for all or a shape each."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from lifetest_core.errors import LifeTestError, check_choice
from lifetest_core.models.by import By, check_factor_name
from lifetest_core.models.recipe import Grouping, Recipe

_SHARED_OR_NOT = ("common", "separate")


@dataclass(frozen=True, eq=False)
class Groups(By):
    """The units differ by a label, such as the supplier.

    Each group has its own scale (`scale_A`, …), or with a common ratio a `ratio_B`, … to the first group's life.

    Args:
        factor: The factor that names the groups.
        shapes: "common" for one shape, or "separate" for a shape each.
        ratio: "common" if one group lives a fixed number of times as long as another, whatever else varies. With
            "separate", each has its own slope against stress, or its own life in each condition of a schedule. Unset,
            it is separate under a schedule and for one factor alone, and otherwise common.

    Example:
        >>> import lifetest_core as lt
        >>> list(lt.fit(lt.example("suppliers"), "weibull", by=lt.Groups("supplier")).params)
        ['shape', 'scale_A', 'scale_B']
    """

    factor: str
    _: KW_ONLY
    shapes: str = "common"
    ratio: str | None = None
    kind = "groups"
    takes_schedule = True

    def __post_init__(self) -> None:
        check_factor_name("The factor", self.factor)
        check_choice("shapes", self.shapes, _SHARED_OR_NOT)
        if self.ratio is not None:
            check_choice("ratio", self.ratio, _SHARED_OR_NOT)

    @property
    def factors(self) -> tuple[str, ...]:
        """The factor that names the groups."""
        return (self.factor,)

    def to_json(self) -> dict[str, Any]:
        """Return the arguments that make this again."""
        return {"factor": self.factor, "shapes": self.shapes} | ({"ratio": self.ratio} if self.ratio else {})

    def add_to(self, recipe: Recipe) -> Recipe:
        """Return a recipe with these groups in it."""
        name = recipe.data.factors.header(self.factor)
        if name in recipe.data.mode_factors:
            raise LifeTestError(f"“{name}” says how a unit failed, not what kind it was. Fit it as failure modes.")
        grouping = Grouping(name, self.ratio, has_own_shapes=self.shapes == "separate")
        return replace(recipe, groupings=(*recipe.groupings, grouping))
