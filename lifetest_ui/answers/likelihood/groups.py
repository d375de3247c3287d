"""Do the groups' regions overlap? Each group is fitted by itself here, with a shape of its own."""

from __future__ import annotations

import itertools

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.inference.bounds.surfaces import Surface
from lifetest_core.laws import LAWS
from lifetest_core.text import listed, p_value, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers import concerns
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.blocks import Block, Note
from lifetest_ui.answers.fit import curves
from lifetest_ui.figures import likelihood as figures
from lifetest_ui.figures.canvas import level_colour

_MOST_NAMED_PAIRS = 4


def applies(a: Analysis) -> bool:
    """Return whether there are a few groups, each with the same two parameters."""
    return (
        conditions.is_by_level(a)
        and not conditions.has_cycles(a)
        and len(LAWS[a.study.law].parameters) == 2
        and not a.fit.schedule
        and bool(curves.drawn_levels(a))
    )


def surfaces(a: Analysis) -> dict[str, Surface]:
    """Return the surface of each group that has a fit of its own."""

    def compute() -> dict[str, Surface]:
        by_group = {}
        first, second = (p.name for p in LAWS[a.study.law].parameters)
        for name, code in curves.drawn_levels(a).items():
            try:
                by_group[name] = lt.fit(curves.rows_of(a, code), a.study.law).surface(first, second)
            except lt.NoEstimateError:
                continue
        if not by_group:
            raise lt.NoEstimateError(
                "No group has enough failures for a fit of its own, so there are no regions to compare."
            )
        return by_group

    return a.cached(("group surfaces", a.model_key), "Mapping the likelihood", compute)


def answer(a: Analysis) -> Answer:
    """Return which regions lie apart."""
    by_group = surfaces(a)
    level = a.study.level
    same = a.tests.get("same_life")
    pairs = list(itertools.combinations(by_group, 2))
    apart = [f"{one} and {other}" for one, other in pairs if not by_group[one].overlaps(by_group[other], level)]
    if not pairs:
        sentence = f"Only {next(iter(by_group))} has a region of its own, so there is none to compare it with."
    elif apart:
        named = "; ".join(apart) if len(apart) <= _MOST_NAMED_PAIRS else f"{len(apart)} of the {len(pairs)} pairs"
        sentence = f"The {percent(level, 6)} regions of {named} do not overlap, so they differ."
    else:
        sentence = f"The {percent(level, 6)} regions overlap. That alone does not show the groups to be alike."
    missing = [name for name in curves.drawn_levels(a) if name not in by_group]
    caveats = concerns.of_the_model(a)
    if missing:
        caveats.append(warning("no_region", f"Too few failures for a region of its own: {listed(missing)}."))
    note = (
        f"The test of the same life in all groups is sharper than the overlap: {p_value(same.pvalue)}." if same else ""
    )
    return Answer(sentence, caveats=caveats, note=note)


def regions(a: Analysis) -> list[Block]:
    """Return every group's region on one pair of axes."""
    law = LAWS[a.study.law]
    codes = conditions.level_names(a)
    x, y = (a.parameter_label(p, with_unit=True) for p in law.parameters)
    caption = f"{a.data_words} {law.label} distribution, each group by itself. Likelihood-ratio regions."
    coloured = {name: (surface, level_colour(codes[name])) for name, surface in surfaces(a).items()}
    return [
        figures.overlaid(coloured, a.study.level, x, y, caption),
        Note("A region that ends in a straight edge goes on beyond it."),
    ]
