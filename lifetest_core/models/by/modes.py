"""`Modes`: failures with a known cause (Meeker and Escobar, 1998, chapter 15)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from lifetest_core.data.factors import level_text
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.maximise import maximise
from lifetest_core.jets import Array
from lifetest_core.laws import LAWS, law_named
from lifetest_core.laws.base import Law
from lifetest_core.laws.competing import Mode, system_law
from lifetest_core.models import build_model
from lifetest_core.models.base import Model
from lifetest_core.models.by import By, check_factor_name
from lifetest_core.models.modes_model import ModesModel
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
    values, failed = data.factors[data.factors.header(factor)], data.failed & (data.counts > 0)
    index, found = pd.factorize(values[failed], use_na_sentinel=False)
    labels = [level_text(level).strip() for level in found]
    names: dict[str, str] = {}
    for label in labels:
        if label.casefold() not in _UNKNOWN:
            names.setdefault(label.casefold(), label)
    keys, codes = sorted(names), np.full(len(values), len(names))
    codes[failed] = np.array([keys.index(x.casefold()) if x.casefold() in names else len(keys) for x in labels], int)[
        index
    ]
    return [names[key] for key in keys], codes


@dataclass(frozen=True, eq=False)
class Modes(By):
    """The `factor` says how each unit failed, or is blank where that is not known.

    `laws` gives some modes another distribution than the fit's, and may name a mode that has not struck yet.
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

    def model(self, data: LifeData, law: str, schedule: Schedule | None, link: str) -> Model:
        """Return the model of these data. With no mode named, it is the ordinary one."""
        self.refuse_schedule(schedule)
        names, codes = modes_of(data, self.factor)
        if not names:
            return build_model(law)
        if len(names) > _MOST_MODES:
            raise LifeTestError(
                f"“{self.factor}” names {len(names):,} modes, and the limit is {_MOST_MODES}. Merge the rare ones."
            )
        chosen, seen = {mode.casefold(): name for mode, name in self.laws.items()}, [name.casefold() for name in names]
        unseen = tuple(mode for mode in self.laws if mode.casefold() not in seen)
        if len(names) == 1 and not unseen:
            return build_model(chosen.get(seen[0], law))
        modes: list[Mode] = []
        held: dict[str, float] = {}
        own_fits: list[float] = []
        for code, name in enumerate(names):
            mode = Mode(name, _mode_law(chosen.get(name.casefold(), law)), len(own_fits))
            fixed, values = _alone(mode.law, data, codes == code)
            held |= {f"{parameter}_{name}": value for parameter, value in fixed.items()}
            modes.append(mode)
            own_fits += values
        law_of_system = system_law(law_named(law), modes, held)
        return ModesModel(
            law_of_system,
            modes=tuple(modes),
            causes=codes,
            unseen=unseen,
            own_fits=tuple(own_fits),
            factor=self.factor,
            blank_share=float(data.counts @ (data.failed & (codes == len(names))) / data.n_failures),
        )


def _alone(law: Law, data: LifeData, own: Array) -> tuple[dict[str, float], list[float]]:
    """Return what must be held for one mode, and its fit with the other failures as survivors."""
    ages = np.where(data.failed & ~own, (data.lower + data.upper) / 2, data.lower)
    alone = replace(data, lower=ages, upper=np.where(own, data.upper, np.inf), stated_scheme=None)
    plain, spread = build_model(law.name), {p.name: 1.0 for p in law.parameters if p.name in ("shape", "sigma")}
    if np.ptp(data.lower[own]) > 0 or np.ptp(data.upper[own]) > 0 or not spread:
        try:
            return {}, maximise(plain, alone, {}).values
        except NoEstimateError:
            if not spread:
                raise
    return spread, maximise(plain, alone, spread).values
