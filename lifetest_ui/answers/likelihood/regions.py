"""Which parameter values do the data allow?"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from lifetest_core.inference.bounds.surfaces import Surface
from lifetest_core.text import listed
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block, ChartPair, Note
from lifetest_ui.answers.likelihood import groups
from lifetest_ui.answers.likelihood.mapped import MappedFit
from lifetest_ui.figures import likelihood as figures


def _mapped(a: Analysis) -> MappedFit:
    assert a.kind.mapped
    return a.kind.mapped(a)


def _names(a: Analysis, *, with_unit: bool = False) -> dict[str, str]:
    return {p.name: a.parameter_label(p, with_unit=with_unit) for p in _mapped(a).parameters}


ACROSS = Setting("likelihood.x", "Parameter across", "choice", options=_names)
UP = Setting(
    "likelihood.y",
    "Parameter up",
    "choice",
    options=lambda a: {name: text for name, text in _names(a).items() if name != ACROSS(a)},
)


def controls(a: Analysis) -> list[Setting]:
    """Return the choice of the two parameters, if there are as many."""
    return [ACROSS, UP] if len(_names(a)) > 1 else []


def _chosen(a: Analysis) -> list[str]:
    return [setting(a) for setting in controls(a) or [ACROSS]]


def _are_groups_compared(a: Analysis) -> bool:
    return a.kind.has_a_row_each and groups.applies(a)


def _of_the_parameters(a: Analysis) -> Answer:
    mapped = _mapped(a)
    shown = [mapped.number(p) for name in _chosen(a) for p in mapped.parameters if p.name == name]
    note = f"Log-likelihood {mapped.fit.loglik:,.4f}."
    likeliest = listed(f"{number.with_bounds} for “{number.label}”" for number in shown)
    numbers = [number.in_sentence() for number in shown]
    title = "The parameter values that the data allow"
    return Answer(f"The likeliest value is {likeliest}.", numbers, mapped.caveats(), note, title=title)


def answer(a: Analysis) -> Answer:
    """Return the range of each chosen parameter, or for a few groups whether their regions overlap."""
    reply = groups.answer(a) if _are_groups_compared(a) else _of_the_parameters(a)
    question = "Which parameter values do the data allow?"
    return concerns.qualified(a, replace(reply, question=question, panels=panels(a)))


def _surface(a: Analysis) -> tuple[Surface, str, str, str]:
    x, y = _chosen(a)
    mapped = _mapped(a)
    names = _names(a, with_unit=True)
    surface = a.cached(("surface", mapped.key, x, y), "Mapping the likelihood", lambda: mapped.fit.surface(x, y))
    caption = f"{a.data_words} {mapped.words}. Likelihood-ratio regions, χ² on 2 degrees of freedom."
    if surface.profiled:
        caption += " The other parameters are profiled out."
    return surface, names[x], names[y], caption


def regions(a: Analysis) -> list[Block]:
    """Return the contours."""
    surface, *labels = _surface(a)
    rim = np.concatenate([surface.drop[0], surface.drop[-1], surface.drop[:, 0], surface.drop[:, -1]])
    note = "A joint region covers both parameters at once, so it is wider than each one's own interval."
    if rim.min() < surface.region(0.99):
        note += " A region that meets the edge is open there, or ends at the limit of the parameter."
    return [figures.contours(surface, *labels), Note(note)]


def relief(a: Analysis) -> list[Block]:
    """Return the surface in three dimensions."""
    return [figures.relief(*_surface(a))]


def profiles(a: Analysis) -> list[Block]:
    """Return each chosen parameter's profile."""
    mapped = _mapped(a)
    names = _names(a, with_unit=True)
    caption = f"{a.data_words} {mapped.words}."
    curves = [
        a.cached(("profile", mapped.key, name), "Profiling", partial(mapped.fit.profile, name)) for name in _chosen(a)
    ]
    note = (
        "The profile is the best fit at each value. Where it parts from the parabola, Fisher-matrix bounds mislead. "
        "Positive parameters get their parabola on the log scale."
    )
    return [
        ChartPair([figures.profile(curve, names[curve.name], a.study.level, caption) for curve in curves]),
        Note(note),
    ]


def panels(a: Analysis) -> list[Panel]:
    """Return the panels. One free parameter has only its profile."""
    offered = [Panel("groups", "Groups", groups.regions, section="likelihood")] if _are_groups_compared(a) else []
    if len(_names(a)) > 1:
        offered += [
            Panel("contours", "Contours", regions, section="likelihood"),
            Panel("relief", "3-D surface", relief),
        ]
    return [*offered, Panel("profiles", "Profiles", profiles, section="likelihood")]
