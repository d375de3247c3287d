"""The kinds of model. This file is the one place that picks a kind for a law and a schedule.

- `lives/`: the hazards of one unit: a law, on a schedule or ramps, the first of several modes, a defective share.
- `clocks/`: how a history uses up life. Every exposure is added up in `exposure.py`.
- `predictors/`: the terms on a life's location and spread: stresses, groups and their products.
- `formula.py`: a life × a clock × predictors. `regression.py` is the model of one formula, and `causes.py` has a
  model for each failure mode.
- `routes/`: a way to the maximum for each structure, and what a test cannot tell apart (`refusals.py`).
- `comparisons/`: tests of the model against the same model with a term less or more.
- `by/`: the public spellings. Each adds itself to a `Recipe` (`recipe.py`), which makes the model.
"""

from collections.abc import Mapping

from lifetest_core.data.schedules import STEADY, Parts, Schedule
from lifetest_core.errors import LifeTestError, check_choice, check_number
from lifetest_core.laws import LAWS, law_named
from lifetest_core.laws.base import Domain
from lifetest_core.laws.exponential import EXPONENTIAL
from lifetest_core.laws.location_scale import WEIBULL
from lifetest_core.laws.threshold import EXPONENTIAL2, WEIBULL3
from lifetest_core.models.base import Model
from lifetest_core.models.lives.exposure import ExposureModel
from lifetest_core.models.lives.location_scale import LocationScaleModel, WeibullModel
from lifetest_core.models.lives.rates import RateModel
from lifetest_core.models.lives.switching import SwitchingModel
from lifetest_core.models.lives.threshold import ShiftedExponentialModel, ShiftedWeibullModel
from lifetest_core.text import listed

__all__ = [
    "LINKS",
    "ExposureModel",
    "Model",
    "RateModel",
    "SwitchingModel",
    "build_model",
    "common_model",
    "named_values",
]

LINKS = ("switching", "exposure")
_OWN_KINDS: dict[str, type[Model]] = {
    WEIBULL.name: WeibullModel,
    WEIBULL3.name: ShiftedWeibullModel,
    EXPONENTIAL2.name: ShiftedExponentialModel,
}


def build_model(name: str, schedule: Schedule | None = None, link: str = "switching") -> Model:
    """Return the model of a law under a schedule."""
    law = law_named(name)
    check_choice("The link", link, LINKS)
    if schedule is not None and not isinstance(schedule, Schedule):
        raise LifeTestError(f"The schedule must be a Cycle or Steps, such as Cycle(16, 8), not {schedule!r}.")
    if law is EXPONENTIAL:
        return RateModel(law, schedule or STEADY)
    if schedule is None:
        return _OWN_KINDS.get(name, LocationScaleModel if law.family else Model)(law)
    if law.has_threshold:
        raise LifeTestError(
            f"The distribution '{law.label}' cannot follow a schedule, because a threshold has no meaning for one "
            "condition alone. Leave out the schedule, or choose a distribution without a threshold."
        )
    if link == "switching":
        return SwitchingModel(law, schedule)
    if not law.scale:
        suitable = listed((other.name for other in LAWS.values() if other.scale or other is EXPONENTIAL), "or")
        raise LifeTestError(
            f"The exposure (cumulative damage) link needs a law with a time scale: {suitable}. Or use the "
            "switching link."
        )
    return ExposureModel(law, schedule)


def common_model(model: Model) -> Model:
    """Return the model in which all conditions are alike. A whole-line law stays cut off at age 0."""
    if model.law.whole_line:
        return SwitchingModel(model.law, Parts(*STEADY.lengths, repeats=False))
    return build_model(model.law.name)


def named_values(model: Model, given: Mapping[str, float] | None) -> dict[str, float]:
    """Return checked values by parameter name, with the law's defaults. `shape` stands for `shape_1`, `shape_2`, …"""
    if given is not None and not isinstance(given, Mapping):
        raise LifeTestError("Give parameter values as a mapping from name to number, such as {'shape': 2}.")
    values = {}
    # A name without a suffix comes first, so that one condition's own value overrides it.
    for name, value in sorted({**model.law.defaults, **(given or {})}.items(), key=lambda item: item[0] in model.names):
        meant = [p for p in model.parameters if name in p.aliases]
        if not meant:
            raise LifeTestError(f"This model has no parameter {name!r}. It has {listed(model.names)}.")
        number = check_number(name, value)
        domain = meant[0].domain
        allowed = {Domain.POSITIVE: number > 0, Domain.NON_NEGATIVE: number >= 0, Domain.SHARE: 0 < number < 1}
        if not allowed.get(domain, True):
            raise LifeTestError(f"{name} must be {domain.value}, not {number:g}.")
        values.update(dict.fromkeys((p.name for p in meant), number))
    return values
