"""Which parameter values do the data allow?"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from lifetest_core.inference.surfaces import Surface
from lifetest_core.text import listed
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block, Note, SideBySide
from lifetest_ui.answers.fit import life
from lifetest_ui.answers.likelihood import groups
from lifetest_ui.figures import likelihood as figures


def _names(a: Analysis, *, with_unit: bool = False) -> dict[str, str]:
    return {p.name: a.parameter_label(p, with_unit=with_unit) for p in a.fit.model.parameters if p.name in a.fit.free}


ACROSS = Setting("likelihood.x", "Parameter across", "choice", options=_names)
UP = Setting(
    "likelihood.y",
    "Parameter up",
    "choice",
    options=lambda a: {name: text for name, text in _names(a).items() if name != ACROSS(a)},
)


def _chosen(a: Analysis) -> list[str]:
    return [ACROSS(a), UP(a)] if len(a.fit.free) > 1 else [ACROSS(a)]


def _of_the_parameters(a: Analysis) -> Answer:
    shown = [life.parameter(a, p) for name in _chosen(a) for p in a.fit.model.parameters if p.name == name]
    note = f"Log-likelihood {a.fit.loglik:,.4f}."
    likeliest = listed(f"{number.with_bounds} for “{number.label}”" for number in shown)
    numbers = [number.in_sentence() for number in shown]
    title = "The parameter values that the data allow"
    return Answer(f"The likeliest value is {likeliest}.", numbers, concerns.of_the_model(a), note, title=title)


def answer(a: Analysis) -> Answer:
    """Return the range of each chosen parameter, or for a few groups whether their regions overlap."""
    found = groups.answer(a) if groups.applies(a) else _of_the_parameters(a)
    question = "Which parameter values do the data allow?"
    return concerns.qualified(a, replace(found, question=question, panels=panels(a)))


def _surface(a: Analysis) -> tuple[Surface, str, str, str]:
    x, y = _chosen(a)
    surface, names = (
        a.cached(("surface", a.model_key, x, y), "Mapping the likelihood", lambda: a.fit.surface(x, y)),
        _names(a, with_unit=True),
    )
    caption = f"{a.data_words} {a.model_words(a.fit)}. Likelihood-ratio regions, χ² on 2 degrees of freedom."
    return surface, names[x], names[y], caption + " The other parameters are profiled out." * surface.profiled


def regions(a: Analysis) -> list[Block]:
    """Return the contours."""
    surface, *labels = _surface(a)
    rim = np.concatenate([surface.drop[0], surface.drop[-1], surface.drop[:, 0], surface.drop[:, -1]])
    note = "A joint region covers both parameters at once, so it is wider than each one's own interval."
    return [
        figures.contours(surface, *labels),
        Note(
            note
            + " A region that meets the edge is open there, or ends at the limit of the parameter."
            * bool(rim.min() < surface.region(0.99))
        ),
    ]


def relief(a: Analysis) -> list[Block]:
    """Return the surface in three dimensions."""
    return [figures.relief(*_surface(a))]


def profiles(a: Analysis) -> list[Block]:
    """Return each chosen parameter's profile."""
    caption, names = f"{a.data_words} {a.model_words(a.fit)}.", _names(a, with_unit=True)
    curves = [
        a.cached(("profile", a.model_key, name), "Profiling", partial(a.fit.profile, name)) for name in _chosen(a)
    ]
    note = (
        "The profile is the best fit at each value. Where it parts from the parabola, Fisher-matrix bounds mislead. "
        "Positive parameters get their parabola on the log scale."
    )
    return [
        SideBySide([figures.profile(curve, names[curve.name], a.study.level, caption) for curve in curves]),
        Note(note),
    ]


def panels(a: Analysis) -> list[Panel]:
    """Return the panels. One free parameter has only its profile."""
    found = [Panel("groups", "Groups", groups.regions, section="likelihood")] if groups.applies(a) else []
    if len(a.fit.free) > 1:
        found += [Panel("contours", "Contours", regions, section="likelihood"), Panel("relief", "3-D surface", relief)]
    return [*found, Panel("profiles", "Profiles", profiles, section="likelihood")]
