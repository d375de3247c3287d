"""What is life in use, for any combination of groups, stresses, cycles and failure modes?"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from lifetest_core.inference.predictions import Answers
from lifetest_core.models.lives.first_of import FirstOf
from lifetest_core.text import percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION, ages_to, paper_ages
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Answer, Block, Metric, Note, Table
from lifetest_ui.answers.fit import checks, levels, one, stress
from lifetest_ui.figures import life, paper
from lifetest_ui.figures.canvas import MODEL

_MOST_SIDE_BY_SIDE = 6


def by_group(a: Analysis) -> dict[str, Answers]:
    """Return each group's life in the same use, if there are a few groups."""
    relation, use = a.fit.model.relation, conditions.use(a)
    terms = [term for term in relation.terms.values() if term.is_group] if relation else []
    combinations = list(itertools.product(*(term.labels for term in terms)))
    if not terms or len(combinations) > _MOST_SIDE_BY_SIDE:
        return {}
    tested = set(zip(*(term.encoded(relation.tested[term.name]) for term in terms), strict=True)) if relation else ()
    return {
        ", ".join(labels): conditions.life_at(a, use | dict(zip((term.name for term in terms), labels, strict=True)))
        for labels in combinations
        if tuple(term.labels.index(label) for term, label in zip(terms, labels, strict=True)) in tested
    }


def _mode_metrics(source: Answers) -> list[Metric]:
    if not isinstance(source.model, FirstOf) or not source.is_finite:
        return []
    help = "This mode's share of all failures in use, if every unit runs to failure."
    shares: Any = source.mode_shares().sort_values("in_use", ascending=False).head(3)
    return [
        Metric(f"Ended by {row.Index}", percent(row.in_use), f"in use; {percent(row.in_test)} in the test", help)
        for row in shares.itertuples()
    ]


def answer(a: Analysis) -> Answer:
    """Return life in use, each group's B10 there, and each mode's share."""
    source, where = conditions.one_life(a)
    b10 = a.ask(source, "quantile", 0.1)
    sentence = f"These data give no estimate of B10, only a bound ({words.span(b10, unit=a.unit)})."
    if source.is_finite:
        sentence = one.life_sentence(a, source)
    if where:
        sentence = f"{where[0].upper()}{where[1:]}: {sentence[0].lower()}{sentence[1:]}"
    groups = [words.metric(f"B10 life, {name}", a.ask(x, "quantile", 0.1), a.unit) for name, x in by_group(a).items()]
    lives = one.life_metrics(a, source)
    metrics = [*(groups or lives[:1]), *lives[1:], *_mode_metrics(source)]
    warnings = [*concerns.warnings(a, b10), *concerns.in_use(a, source)]
    if conditions.stresses_left_open(a):
        warnings.append("This is life at the mildest stress tested. Type your use conditions in the sidebar.")
    return Answer(sentence, metrics, warnings, f"{a.model_words(a.fit)}.")


def probability(a: Analysis) -> list[Block]:
    """Return the life in use on probability paper, with every unit at the age that would have worn it as much there."""
    (source, where), law = conditions.one_life(a), one.paper_law(a)
    b10 = a.ask(source, "quantile", 0.1)
    ages, series = paper_ages(a, reaching=[b10.lower]), []
    if source.is_finite or source.never_failing():
        can_fail = 1 - source.never_failing()
        low, high = (source.value_of_quantile(share * can_fail) for share in (0.005, 0.995))
        ages = np.geomspace(low, high, len(ages)) if low > 0 else np.linspace(0, high, len(ages))
        series = [stress.at_use(a)]
    band = a.band(source, ages)
    box = [
        a.fit.model.law.label,
        f"B10 in use: {a.time(b10.value)}",
        words.span(b10, unit=a.unit),
        one.counts_line(a.study.data),
    ]
    labels = one.labels_of(a, f"Life {where}." if where else "", words.bounds_words(band))
    excluded = stress.excluded_in_use(a) if series else None
    series.append(paper.Series("In use", MODEL, band=band, b10=b10, dash="dash"))
    return [paper.probability_plot(one.paper_title(a), law.paper, series, 0.0, labels, box, excluded=excluded)]


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability in use, for each group where there are a few."""
    source, where = conditions.one_life(a)
    sources = by_group(a) or {"In use": source}
    lives = np.array([x.value_of_quantile(0.7) for x in sources.values()])
    ages = ages_to(max([1.05 * MISSION(a), *(lives[np.isfinite(lives)].tolist() or [2 * a.study.data.oldest])]))
    bands = {name: a.band(x, ages) for name, x in sources.items()}
    if len(sources) > 1:
        where = conditions.describe_use(a, with_groups=False)
    labels = one.labels_of(a, f"Life {where}." if where else "", words.bounds_words(next(iter(bands.values()))))
    return [life.reliability("Reliability in use", bands, a.study.data.oldest, labels, mission=MISSION(a))]


def check(a: Analysis) -> list[Block]:
    """Return the checks of the model."""
    return checks.check(a) if a.fit.model.has_one_life else levels.check(a)


def terms(a: Analysis) -> list[Block]:
    """Return the test of each term that the model has, and of each that it could have."""
    table = a.cached(("terms", a.model_key), "Testing each term", a.fit.term_tests)
    if table.empty:
        return ["This model has no terms to drop or to add."]
    shown = table.loc[:, (table != "").any()].rename(columns={"df": "D.f.", "pvalue": "p-value"})
    note = "A small p-value says that the term matters. One that is picked for its p-value has too narrow bounds."
    return [
        Table("Term by term", shown.rename(columns=lambda name: name if "-" in name else name.capitalize())),
        Note(note),
    ]
