"""The review: the views that the user has kept, drawn again from the present data and requirement."""

from __future__ import annotations

import contextlib
import json
from dataclasses import dataclass, replace
from typing import Any

import lifetest_core as lt
from lifetest_core.study.saved import DAMAGE
from lifetest_core.study.views import View, choices_of, with_choices
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.answers import concerns, left_out, words
from lifetest_ui.answers.assumptions import assumptions
from lifetest_ui.answers.pages import page_of
from lifetest_ui.outputs.slides.slide import Slide, charts_of

_MOST_ROWS_IN_NOTES = 100


@dataclass(frozen=True)
class Entry:
    """A view with its slide and its speaker's notes, or with the `reason` that it cannot be drawn now."""

    view: View
    slide: Slide | None = None
    notes: tuple[str, ...] = ()
    reason: str = ""


def _required_use(study: lt.Study) -> dict[str, Any]:
    """Return the stresses and the cycle in use, if there is a requirement. It holds for those on every slide."""
    given = {key: x for key, x in study.settings.items() if key.startswith(("use.", "use_length."))}
    return {key: x for key, x in given.items() if study.requirement and isinstance(x, int | float)}


def _as_kept(a: Analysis, view: View) -> Analysis:
    try:
        study = changed(with_choices(a.study, view.choices), _required_use(a.study))
    except DAMAGE as error:
        detail = error if isinstance(error, lt.LifeTestError) else "Its choices are damaged."
        raise lt.LifeTestError(f"It does not suit the present data. {detail}") from None
    return replace(a, study=study, memory=a.memory if study.data is a.study.data else {})


def _slide(a: Analysis, view: View) -> Slide:
    page = page_of(a, view.page)
    answer = None
    try:
        answer = page.answer(a)
        answer = replace(answer, caveats=[*concerns.of_the_reading(a), *answer.caveats])
    except lt.LifeTestError:
        if view.panel not in (panel.id for panel in page.spare):
            raise
    panels = answer.panels if answer else page.spare
    blocks = next((panel.build(a) for panel in panels if view.panel in (panel.id, "")), [])
    for index, (chart, says) in enumerate(charts_of(blocks, answer)):
        if index == view.chart:
            return Slide(says, chart, a.left_out_words if page.is_of_the_data else "")
    raise lt.LifeTestError("With the present data and requirement, its page no longer has this chart.")


def _notes(a: Analysis, slide: Slide, view: View) -> list[str]:
    """Return all that the slide has no room for: the numbers, the caveats, the data, the steps and the assumptions."""
    answer = slide.answer
    lines = [answer.headline, f"{slide.chart.title}. {slide.chart.caption}", answer.small_print]
    lines += [f"{x.label}: {x.value} {x.detail and f'({x.detail})'}" for x in (*answer.numbers, *answer.parameters)]
    lines += [f"Caveat: {caveat}" for caveat in answer.warnings]
    if page_of(a, view.page).is_of_the_data:
        lines += [f"Data: {a.data_words} Fingerprint {a.fingerprint}.", *(f"Step: {x}" for x in a.study.steps)]
        lines += [f"Assumption: {line}" for line in assumptions(a)]
        if view.page == "fit" and a.study.record.left_out:
            with contextlib.suppress(lt.LifeTestError):
                lines.append(f"With the units put back: {page_of(a, 'fit').answer(left_out.put_back(a)).headline}")
        if len(a.study.data.counts) <= _MOST_ROWS_IN_NOTES:
            lines += ["Rows:", *a.study.data.to_frame().to_csv(index=False, float_format="%.10g").splitlines()]
    return [line.strip() for line in lines if line]


def _drawn(a: Analysis, view: View) -> Entry:
    try:
        own = page_of(a, view.page).analysis(_as_kept(a, view))
        slide = _slide(own, view)
        return Entry(view, slide, tuple(_notes(own, slide, view)))
    except lt.LifeTestError as error:
        return Entry(view, reason=f"This slide cannot be drawn. {words.reason(error)}")


def entry(a: Analysis, view: View) -> Entry:
    """Return a view as it now is, under the user's own title if it has one."""
    study = a.study
    untitled = replace(view, title="", replaces="")
    shared = {key: x for key, x in study.settings.items() if key.startswith(("data.", "lot.", "pair."))}
    shared |= _required_use(study)
    depends_on = [vars(untitled), study.name, study.unit, study.conditions, study.totals, shared, words.digits_shown()]
    key = ("slide", json.dumps(depends_on), study.requirement, study.schedule)
    drawn = replace(a.cached(key, "Drawing the slides", lambda: _drawn(a, untitled)), view=view)
    if not (drawn.slide and view.title):
        return drawn
    titled = replace(drawn.slide, own_title=view.title, is_title_stale=view.replaces != drawn.slide.basis)
    return replace(drawn, slide=titled)


def views(study: lt.Study) -> tuple[View, ...]:
    """Return the kept views, or with none, that of the current fit."""
    return study.review or (View("fit", "", 0, choices_of(study)),)


def slides(a: Analysis) -> list[Entry]:
    """Return the review's slides, in order."""
    return [entry(a, view) for view in views(a.study)]


def titled(view: View, slide: Slide, title: str) -> View:
    """Return a view under the user's title, which holds for the slide's present numbers. An empty one is no title."""
    is_own = title.strip() not in ("", slide.usual_title)
    return replace(view, title=title.strip() if is_own else "", replaces=slide.basis if is_own else "")
