"""What a reader must know before relying on a life from wear."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from lifetest_core.caveats import Caveat, grave, note, warning
from lifetest_core.inference.caveats import of_fits, pooling
from lifetest_core.text import counted, listed, number, p_value, percent
from lifetest_core.wear.checks import fails
from lifetest_core.wear.limits import CLEAR_SLOPE
from lifetest_core.wear.readings import FAILED_ROWS
from lifetest_core.wear.repeated import Repeated

if TYPE_CHECKING:
    from lifetest_core.wear.fit import WearFit
    from lifetest_core.wear.life import WearLife

FAR_BEYOND = 3
"""A B10 this many times further than the readings go belongs in the headline."""

_B10 = 0.1
_WORTH_A_WORD = 0.01
_MOST_NAMED = 5
_PATHS_DIFFER = 1.25


def of_the_model(fit: WearFit, group: str) -> list[Caveat]:
    """Return the caveats of one group's fitted path."""
    model = fit.groups[group].model(fit.on)
    caveats = of_fits.of_the_units(model.sample.speeds.relation)
    tests = model.checks
    readings = model.sample.readings
    if (wild := model.wild_reading) is not None and readings.rows.origins:
        text = f"The reading {number(readings.value[wild], 6)} of {readings.rows.origins[wild].describe()}"
        caveats.append(grave("wild_reading", f"{text} lies far from the rest. Correct it, or exclude it."))
    for name in ("no_bend", "path_fits"):
        if fails(tests.get(name)):
            text = f"The readings bend away from the {fit.on.label.lower()} path ({p_value(tests[name].pvalue)})."
            caveats.append(grave("path_bends", f"{text} Try another, or leave out early or late readings."))
    if failed := [tests[name].pvalue for name in ("same_start", "same_slope") if fails(tests.get(name))]:
        text = (
            f"Stress does more than speed the wear up ({p_value(min(failed))}), so the data contradict a life in use."
        )
        caveats.append(grave("stress_does_more", text))
    for term, coefficient in zip(model.sample.speeds.relation.terms.values(), model.coefficients, strict=True):
        if term.harmful_sign * coefficient < 0:
            caveats.append(warning("life_rises_with_stress", f"By this fit, more of “{term.name}” slows the wear."))
    if not isinstance(model, Repeated):
        caveats.append(
            note("destructive", "Measurement error counts as spread between units, so early B-lives are cautious.")
        )
    elif model.has_no_error:
        caveats.append(note("no_reading_error", "The readings cannot show their own error, which so counts as spread."))
    elif model.is_on_edge:
        text = "Too few units or readings to separate the units' differences from reading error."
        caveats.append(note("estimate_on_edge", f"{text} The curve may be too steep, but the bounds stand."))
    if (start := fit.readings.defined_start) is not None:
        text = f"The first reading, {number(start)} for every unit, is a definition, and is not fitted."
        caveats.append(note("defined_start", text))
    if copies := fit.groups[group].n_copies:
        caveats.append(
            note("copies", f"{counted(copies, 'reading')} at age 0 are copies of others, and are not fitted.")
        )
    if any(remark.endswith(FAILED_ROWS) for remark in fit.readings.notes):
        caveats.append(
            warning("failed_otherwise", f"{FAILED_ROWS} If they failed before the limit, this life is too long.")
        )
    caveats += _of_the_start(fit, group)
    modelled = fit.by.factors if fit.by else ()
    return [*caveats, *pooling.caveats(fit.data, pooling.pooled(fit.data, modelled, is_carried=False))]


def _of_the_direction(life: WearLife) -> list[Caveat]:
    crossing = life.crossing
    model = life.model
    start = float(special.ndtr(crossing.deviate(np.zeros(1))[0]))
    toward = crossing.limit.sign * model.slope_deviate
    if start >= _B10:
        text = f"{percent(start)} of the units start beyond the limit, as the readings are {life.direction}."
        return [grave("starts_beyond", f"{text} Check the limit, its unit and the direction.")]
    if toward < CLEAR_SLOPE:
        say = grave if toward < -CLEAR_SLOPE else warning
        return [
            say("no_wear", f"No wear toward the limit is shown. Is it right that a unit fails by {life.direction}?")
        ]
    return _of_those_that_never_fail(life)


def _of_those_that_never_fail(life: WearLife) -> list[Caveat]:
    model = life.model
    sentences = []
    if life.never_failing() >= _WORTH_A_WORD:
        sentences.append(f"By this model {percent(life.never_failing())} never reach the limit.")
    if isinstance(model, Repeated) and len(units := np.flatnonzero(life.crossing.limit.sign * model.lines.slope < 0)):
        away = [model.sample.readings.names[unit] for unit in units]
        sentences.append(f"Lines that point away from the limit: {pooling.shortened(away, _MOST_NAMED)}.")
    return [warning("never_failing", " ".join(sentences))] if sentences else []


def _of_the_start(fit: WearFit, group: str) -> list[Caveat]:
    """Return the caveat that a share is taken of where the line starts, if no reading at age 0 is fitted."""
    first = fit.groups[group].readings.age.min()
    if fit.criterion.times is None or fit.readings.defined_start is not None or not first:
        return []
    text = "The share is of where each line starts at age 0, and not of a reading. Give the limit as a reading."
    say = grave if first > fit.readings.age.min() else warning
    return [say("start_not_read", text)]


def _of_the_paths(life: WearLife, b10: float) -> list[Caveat]:
    """Return how far B10 moves among the paths that fit as well, or among all if none passes the checks."""
    ranking = [rank for rank in life.fit.ranking if not rank.reason]
    none_passes = all(rank.failed for rank in ranking)
    others = [life.on_path(rank.path) for rank in ranking] if none_passes else list(life.rivals.values())
    lives = [b10, *(other.quantile(_B10, method="none").value for other in others)]
    shortest = min(lives)
    longest = max(lives)
    if not longest > _PATHS_DIFFER * shortest:
        return [warning("no_path_passes", "Every path fails a check.")] if none_passes else []
    moves = f"B10 lies between {number(shortest, 3)} and {number(longest, 3) if longest < np.inf else 'never'}"
    if shortest > 0 and longest < np.inf:
        moves += f", a factor of {number(longest / shortest, 2)}"
    if none_passes:
        return [grave("no_path_passes", f"Every path fails a check, and over them {moves}.")]
    return [warning("paths_differ", f"Over the paths that fit about as well, or better, {moves}.")]


def _of_the_use(life: WearLife) -> list[Caveat]:
    relation = life.model.sample.speeds.relation
    outside = []
    for name, term in relation.terms.items():
        if not relation.tested[name].min() <= life.stresses[name] <= relation.tested[name].max():
            outside.append(term.describe(float(life.stresses[name])))
    text = f"The use, at {listed(outside)}, lies outside the test, so life there rests on the form of the relation."
    return [warning("extrapolation", text)] if outside else []


def of_the_life(life: WearLife) -> list[Caveat]:
    """Return the caveats of the limit, of how far the answer reaches, and of the choice of path."""
    b10 = life.quantile(_B10, method="none").value
    beyond = []
    if life.reach < b10 < np.inf:
        text = f"B10 is {number(b10 / life.reach, 2)} times further than the readings go."
        say = warning if b10 > FAR_BEYOND * life.reach else note
        beyond.append(say("beyond_the_readings", f"{text} The bounds assume that the path keeps its form."))
    return [*_of_the_direction(life), *_of_the_paths(life, b10), *beyond, *_of_the_use(life)]
