"""What a reader must know before relying on a life from wear."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from lifetest_core.caveats import Caveat, grave, note, warning
from lifetest_core.inference import pooling
from lifetest_core.text import counted, listed, number, p_value, percent
from lifetest_core.wear.checks import fails
from lifetest_core.wear.limits import CLEAR_SLOPE
from lifetest_core.wear.repeated import Repeated

if TYPE_CHECKING:
    from lifetest_core.wear.fit import WearFit
    from lifetest_core.wear.life import WearLife

FAR_BEYOND = 3
"""A B10 this many times further than the readings go belongs in the headline."""

_B10, _WORTH_A_WORD, _MOST_NAMED = 0.1, 0.01, 5
_PATHS_DIFFER = 1.25


def of_the_model(fit: WearFit, group: str) -> list[Caveat]:
    """Return the caveats of one group's fitted path."""
    model, found = fit.groups[group].model(fit.on), []
    tests = model.checks
    for name in (name for name in ("no_bend", "path_fits") if fails(tests.get(name))):
        text = f"The readings bend away from the {fit.on.label.lower()} path ({p_value(tests[name].pvalue)})."
        found.append(grave("path_bends", f"{text} Try another, or leave out early or late readings."))
    if failed := [tests[name].pvalue for name in ("same_start", "same_slope") if fails(tests.get(name))]:
        text = (
            f"Stress does more than speed the wear up ({p_value(min(failed))}), so the data contradict a life in use."
        )
        found.append(grave("stress_does_more", text))
    for term, coefficient in zip(model.sample.speeds.relation.terms.values(), model.coefficients, strict=True):
        if term.harmful_sign * coefficient < 0:
            found.append(warning("life_rises_with_stress", f"By this fit, more of “{term.name}” slows the wear."))
    if not isinstance(model, Repeated):
        found.append(
            note("destructive", "Measurement error counts as spread between units, so early B-lives are cautious.")
        )
    elif model.has_no_error:
        found.append(note("no_reading_error", "The readings cannot show their own error, which so counts as spread."))
    elif model.is_on_edge:
        text = "Too few units or readings to separate the units' differences from reading error."
        found.append(note("estimate_on_edge", f"{text} The curve may be too steep, but the bounds stand."))
    if (start := fit.readings.defined_start) is not None:
        found.append(
            note(
                "defined_start",
                f"The first reading, {number(start)} for every unit, is a definition, and is not fitted.",
            )
        )
    if copies := int(fit.readings.are_copies.sum()):
        found.append(note("copies", f"{counted(copies, 'reading')} at age 0 are copies of others, and are not fitted."))
    modelled = fit.by.factors if fit.by else ()
    return [*found, *pooling.caveats(fit.data, pooling.pooled(fit.data, modelled, is_carried=False))]


def _of_the_direction(life: WearLife) -> list[Caveat]:
    crossing, model = life.crossing, life.model
    start, toward = float(special.ndtr(crossing.deviate(np.zeros(1))[0])), crossing.limit.sign * model.slope_deviate
    if start >= _B10:
        text = f"{percent(start)} of the units start beyond the limit, as the readings are {life.direction}."
        return [grave("starts_beyond", f"{text} Check the limit, its unit and the direction.")]
    if toward < CLEAR_SLOPE:
        say = grave if toward < -CLEAR_SLOPE else warning
        return [
            say("no_wear", f"No wear toward the limit is shown. Is it right that a unit fails by {life.direction}?")
        ]
    away = []
    if isinstance(model, Repeated):
        away = [model.sample.readings.names[i] for i in np.flatnonzero(crossing.limit.sign * model.lines.slope < 0)]
    if life.never_failing() < _WORTH_A_WORD and not away:
        return []
    named = listed(away if len(away) <= _MOST_NAMED else [*away[:3], f"{len(away) - 3:,} more"])
    share = f"By this model {percent(life.never_failing())} never reach the limit." * (
        life.never_failing() >= _WORTH_A_WORD
    )
    return [warning("never_failing", f"{share} {named and f'Lines that point away from it: {named}.'}".strip())]


def _of_the_paths(life: WearLife, b10: float) -> list[Caveat]:
    """Return how far B10 moves among the paths that fit as well, or among all if none passes the checks."""
    ranking = [rank for rank in life.fit.ranking if not rank.reason]
    none_passes = all(rank.failed for rank in ranking)
    others = [life.on_path(rank.path) for rank in ranking] if none_passes else list(life.rivals.values())
    lives = [b10, *(other.quantile(_B10, method="none").value for other in others)]
    if not max(lives) > _PATHS_DIFFER * min(lives):
        return [warning("no_path_passes", "Every path fails a check.")] * none_passes
    moves = f"B10 lies between {number(min(lives), 3)} and {number(max(lives), 3) if max(lives) < np.inf else 'never'}"
    moves += f", a factor of {number(max(lives) / min(lives), 2)}" if min(lives) > 0 and max(lives) < np.inf else ""
    if none_passes:
        return [grave("no_path_passes", f"Every path fails a check, and over them {moves}.")]
    return [warning("paths_differ", f"Over the paths that fit about as well, or better, {moves}.")]


def _of_the_use(life: WearLife) -> list[Caveat]:
    relation, outside = life.model.sample.speeds.relation, []
    for name, term in relation.terms.items():
        if not relation.tested[name].min() <= life.stresses[name] <= relation.tested[name].max():
            outside.append(term.describe(float(life.stresses[name])))
    text = f"The use, at {listed(outside)}, lies outside the test, so life there rests on the form of the relation."
    return [warning("extrapolation", text)] if outside else []


def of_the_life(life: WearLife) -> list[Caveat]:
    """Return the caveats of the limit, of how far the answer reaches, and of the choice of path."""
    b10, beyond = life.quantile(_B10, method="none").value, []
    if life.reach < b10 < np.inf:
        text = f"B10 is {number(b10 / life.reach, 2)} times further than the readings go."
        say = warning if b10 > FAR_BEYOND * life.reach else note
        beyond.append(say("beyond_the_readings", f"{text} The bounds assume that the path keeps its form."))
    return [*_of_the_direction(life), *_of_the_paths(life, b10), *beyond, *_of_the_use(life)]
