"""`By`: what the units differ by. Each part adds itself to a recipe, and writes itself into a study file."""

from __future__ import annotations

import json
from typing import Any, ClassVar, Self

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError
from lifetest_core.models.base import Model
from lifetest_core.models.recipe import Recipe


class By:
    """The base of `Groups`, `Stress`, `Cycles`, `Modes` and `Mixture`. Two are equal if they are saved alike."""

    kind: ClassVar[str]
    takes_schedule: ClassVar[bool] = False
    """Whether a study's schedule applies to this. Otherwise the study keeps its schedule, switched off."""

    @property
    def parts(self) -> tuple[By, ...]:
        """The parts that this is made of."""
        return (self,)

    def add_to(self, recipe: Recipe) -> Recipe:
        """Return a recipe with this part in it."""
        raise NotImplementedError

    @property
    def factors(self) -> tuple[str, ...]:
        """The factors that the model tells apart."""
        return ()

    def model(self, data: LifeData, law: str, schedule: Schedule | None, link: str) -> Model:
        """Return the model of these data."""
        recipe = Recipe(data, law, schedule, link)
        for part in self.parts:
            recipe = part.add_to(recipe)
        return recipe.model()

    def to_json(self) -> dict[str, Any]:
        """Return the arguments that make this again, as JSON values."""
        raise NotImplementedError

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Self:
        """Return what `to_json` wrote."""
        return cls(**saved)

    def refuse_schedule(self, schedule: Schedule | None, remedy: str = "") -> None:
        """Raise if a schedule is given to a kind that takes none."""
        if schedule is not None:
            raise LifeTestError(
                f"A fit by {self.kind} takes no schedule. Leave the schedule out. {remedy}".strip(), code="unsupported"
            )

    def _key(self) -> tuple[str, str]:
        return type(self).__name__, json.dumps(self.to_json())

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, By) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())


def check_factor_name(what: str, name: object) -> None:
    """Raise unless a factor is named by text."""
    if not isinstance(name, str) or not name.strip():
        raise LifeTestError(f"{what} must be the header of a column, not {name!r}.")
