"""`Cycles`: a test at several cycles, which can tell wear from damage by the switch itself."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from lifetest_core.errors import LifeTestError
from lifetest_core.models.by import By, check_factor_name
from lifetest_core.models.recipe import Recipe, scaled_model


@dataclass(frozen=True, eq=False)
class Cycles(By):
    """Each unit ran on its own on-off cycle.

    One cycle uses up T1·`wear_1` + T2·`wear_2` + `switch_damage` of a life. Under stress, the wear follows the
    stress's relation, and the damage follows the swing to the `swing_power`.

    Args:
        first, second: The factors that hold T1 and T2.

    Example:
        >>> import lifetest_core as lt
        >>> list(lt.fit(lt.example("several_cycles"), "weibull", by=lt.Cycles("T1", "T2")).params)
        ['shape', 'wear_1', 'wear_2', 'switch_damage']
    """

    first: str
    second: str
    kind = "cycles"

    def __post_init__(self) -> None:
        for name in self.factors:
            check_factor_name("A cycle's length", name)
        if self.first.casefold() == self.second.casefold():
            raise LifeTestError("T1 and T2 must be two different columns.")

    @property
    def factors(self) -> tuple[str, ...]:
        """The two lengths."""
        return (self.first, self.second)

    def to_json(self) -> dict[str, Any]:
        """Return the arguments that make this again."""
        return {"first": self.first, "second": self.second}

    def add_to(self, recipe: Recipe) -> Recipe:
        """Return a recipe in which each unit runs on its own cycle."""
        self.refuse_schedule(recipe.schedule, "Each unit's cycle comes from the table.")
        scaled_model(recipe.law, "A fit over several cycles")
        return replace(recipe, cycle=tuple(map(recipe.data.factors.header, self.factors)))
