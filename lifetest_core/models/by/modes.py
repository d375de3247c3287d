"""`Modes`: failures with a known cause (Meeker and Escobar, 1998, chapter 15)."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from lifetest_core.data.factors import level_text
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.peak import Peak
from lifetest_core.jets import Array
from lifetest_core.laws import LAWS, law_named
from lifetest_core.laws.base import Law
from lifetest_core.models.base import Model
from lifetest_core.models.by import By, check_factor_name
from lifetest_core.models.causes import Causes
from lifetest_core.models.lives.first_of import Mode, side_by_side, system_law
from lifetest_core.models.recipe import Recipe
from lifetest_core.models.routes.by_cause import fit_alone
from lifetest_core.text import listed

MODE_LAWS = ("weibull", "lognormal", "loglogistic", "exponential", "gamma")
_MOST_MODES = 12
_UNKNOWN = frozenset({"", "-", "–", "—", "?", "unknown", "masked"})


def _mode_law(name: str) -> Law:
    if law_named(name).name not in MODE_LAWS:
        raise LifeTestError(
            f"A failure mode takes the {listed((LAWS[x].label for x in MODE_LAWS), 'or')} distribution. Choose one."
        )
    return LAWS[name]


def modes_of(data: LifeData, factor: str) -> tuple[list[str], Array]:
    """Return the modes that caused failures, and each row's number among them. Blanks and survivors come after."""
    values = data.factors[data.factors.header(factor)]
    failed = data.failed & (data.counts > 0)
    index, levels = pd.factorize(values[failed], use_na_sentinel=False)
    labels = [level_text(level).strip() for level in levels]
    names: dict[str, str] = {}
    for label in labels:
        if label.casefold() not in _UNKNOWN:
            names.setdefault(label.casefold(), label)
    keys = sorted(names)
    codes = np.full(len(values), len(names))
    codes[failed] = np.array([keys.index(x.casefold()) if x.casefold() in names else len(keys) for x in labels], int)[
        index
    ]
    return [names[key] for key in keys], codes


@dataclass(frozen=True, eq=False)
class Modes(By):
    """The failures have known causes, each with its own life.

    The modes' hazards add. A failure with a blank mode counts for their sum.

    Args:
        factor: The factor that names each failure's mode.
        laws: A distribution for some of the modes, by name, even one that has not struck yet. The others take the
            fit's.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([1, 2, 3, 4], factors={"mode": ["seal", "seal", "rust", "seal"]})
        >>> round(lt.fit(data, "exponential", by=lt.Modes("mode")).params["rate_seal"], 6)  # 3 in 10 hours
        0.3
    """

    factor: str
    _: KW_ONLY
    laws: Mapping[str, str] = field(default_factory=dict)
    kind = "modes"

    def __post_init__(self) -> None:
        check_factor_name("The factor", self.factor)
        if not isinstance(self.laws, Mapping):
            raise LifeTestError('distributions must map a mode to its distribution, such as {"seal": "lognormal"}.')
        laws = {level_text(mode).strip(): _mode_law(law).name for mode, law in self.laws.items()}
        object.__setattr__(self, "laws", MappingProxyType(laws))

    @property
    def factors(self) -> tuple[str, ...]:
        """The factor that names the modes."""
        return (self.factor,)

    def to_json(self) -> dict[str, Any]:
        """Return the arguments that make this again."""
        return {"factor": self.factor, "laws": dict(self.laws)}

    def add_to(self, recipe: Recipe) -> Recipe:
        """Return a recipe in which each mode has the rest of the model to itself."""
        return recipe.inside(self._model)

    def _model(self, recipe: Recipe) -> Model:
        """Return the model of the modes. With fewer than two named, it is the ordinary one."""
        data = recipe.data
        names, codes = modes_of(data, self.factor)
        if len(names) > _MOST_MODES:
            raise LifeTestError(
                f"“{self.factor}” names {len(names):,} modes, and the limit is {_MOST_MODES}. Merge the rare ones."
            )
        chosen = {mode.casefold(): law for mode, law in self.laws.items()}
        seen = [name.casefold() for name in names]
        unseen = tuple(mode for mode in self.laws if mode.casefold() not in seen)
        if not names or (len(names) == 1 and not unseen):
            return replace(recipe, law=chosen.get(seen[0], recipe.law) if names else recipe.law).model()
        laws = {name: _mode_law(chosen.get(name.casefold(), recipe.law)).name for name in names}
        life_of = {law: replace(recipe, law=law).model() for law in laws.values()}
        modes, parameters = side_by_side({name: life_of[law] for name, law in laws.items()})
        rows = modes[0].life.rows_to_fit(data)
        alone = tuple(_alone(mode, rows, codes == code) for code, mode in enumerate(modes))
        held = {
            f"{name}_{mode.name}": value
            for mode, (fixed, _) in zip(modes, alone, strict=True)
            for name, value in fixed.items()
        }
        return Causes(
            system_law(law_named(recipe.law), modes, parameters, held),
            modes[0].life.schedule,
            modes=modes,
            factor=self.factor,
            causes=codes,
            unseen=unseen,
            blank_share=float(data.counts @ (data.failed & (codes == len(names))) / data.n_failures),
            alone=alone,
        )


def _alone(mode: Mode, data: LifeData, is_own: Array) -> tuple[dict[str, float], Peak | None]:
    """Return the shape that must be held for a mode with too few failures, and its fit by itself if it has one.

    Any other reason for no estimate is left to the fit, since a value that the user fixes may remove it.
    """
    shapes = {p.name: 1.0 for p in mode.life.parameters if p.aliases[-1] in ("shape", "sigma")}
    has_one_age = np.ptp(data.lower[is_own]) == 0 and np.ptp(data.upper[is_own]) == 0
    for held in [shapes] if has_one_age or not shapes else [{}, shapes]:
        with contextlib.suppress(NoEstimateError):
            return held, fit_alone(mode.name, mode.life, data, is_own, held)
    return (shapes if has_one_age else {}), None
