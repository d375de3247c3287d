"""`Combined`: several things that the units differ by at once, as `by=[…]` gives them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from lifetest_core.errors import LifeTestError
from lifetest_core.models.by import By
from lifetest_core.models.by.cycles import Cycles
from lifetest_core.models.by.groups import Groups
from lifetest_core.models.by.mixture import Mixture
from lifetest_core.models.by.modes import Modes
from lifetest_core.models.by.stress import Stress

_ORDER = (Modes, Mixture, Stress, Cycles, Groups)


@dataclass(frozen=True, eq=False)
class Combined(By):
    """Parts in one fixed order, so that the order in which they were given changes nothing. It equals such a list."""

    members: tuple[By, ...]
    kind = "combined"

    def __post_init__(self) -> None:
        for kind in (Modes, Mixture, Stress, Cycles):
            if sum(isinstance(part, kind) for part in self.members) > 1:
                raise LifeTestError(f"by= takes one {kind.__name__}(…). Put all that it needs into that one.")

        def place(part: By) -> tuple[int, list[str]]:
            rank = _ORDER.index(type(part)) if type(part) in _ORDER else len(_ORDER)
            return rank, [name.casefold() for name in part.factors]

        object.__setattr__(self, "members", tuple(sorted(self.members, key=place)))

    @property
    def parts(self) -> tuple[By, ...]:
        """The parts."""
        return self.members

    @property
    def takes_schedule(self) -> bool:  # type: ignore[override]
        """Whether a study's schedule applies: to groups and to failure modes."""
        return all(isinstance(part, Modes) or part.takes_schedule for part in self.members)

    @property
    def factors(self) -> tuple[str, ...]:
        """The factors of every part."""
        return tuple(name for part in self.members for name in part.factors)

    def to_json(self) -> dict[str, Any]:
        """Return each part with its kind."""
        return {"parts": [written(part) for part in self.members]}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Self:
        """Return what `to_json` wrote."""
        if not saved["parts"]:
            raise LifeTestError("A combination needs at least one part.")
        return cls(tuple(part for entry in saved["parts"] for part in read(entry).parts))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, list | tuple) and all(isinstance(part, By) for part in other):
            return len(other) == len(self.members) and set(other) == set(self.members)
        return super().__eq__(other)

    __hash__ = By.__hash__


KINDS: dict[str, type[By]] = {kind.kind: kind for kind in (Groups, Stress, Cycles, Modes, Mixture, Combined)}


def written(by: By) -> dict[str, Any]:
    """Return what the units differ by as JSON values."""
    return {"kind": by.kind, **by.to_json()}


def read(saved: Mapping[str, Any]) -> By:
    """Return the inverse of `written`."""
    return KINDS[saved["kind"]].from_json({key: value for key, value in saved.items() if key != "kind"})


def as_by(by: By | Sequence[By] | None) -> By | None:
    """Return a user's `by=`, which may be a list, as one object."""
    if by is None or isinstance(by, By):
        return by
    if not isinstance(by, list | tuple) or not all(isinstance(part, By) for part in by):
        raise LifeTestError(
            'by must be a Groups, Stress, Cycles, Modes or Mixture, such as Groups("lot"), or a list of them, '
            f"not {by!r}."
        )
    if not by:
        return None
    combined = Combined(tuple(part for given in by for part in given.parts))
    is_same_alone = len(combined.parts) == 1 and combined.parts[0].takes_schedule == combined.takes_schedule
    return combined.parts[0] if is_same_alone else combined
