"""The remaining life of units that have reached an age."""

import numpy as np

from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Law
from lifetest_core.models.base import Model


def survivors(model: Model, age: float) -> Model:
    """Return the model with R(t) = R(age + t)/R(age), on the same parameter values."""

    def met(values: Values) -> Number:
        return model.cumulative_hazard(values, np.array([age]))

    def inverse(values: Values, hazard: Array) -> Array:
        return np.maximum(model.age_at(values, met(values) + hazard) - age, 0.0)

    never = None if model.is_scheduled else model.law.never_failing
    return Model(
        Law(
            model.law.name,
            model.law.label,
            model.parameters,
            log_hazard=lambda values, ages: model.log_hazard(values, age + ages),
            cumulative=lambda values, ages: model.cumulative_hazard(values, age + ages) - met(values),
            starts=lambda rough: [],
            inverse=inverse,
            never_failing=never and (lambda values: np.ravel(never(values) * np.exp(met(values)))[0]),
        )
    )
