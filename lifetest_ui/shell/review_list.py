"""The review's slides on the Report page: each with its preview, its title, and the ways to move or remove it."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from lifetest_core.study.views import View
from lifetest_ui.markup import markdown
from lifetest_ui.outputs.slides import preview, review
from lifetest_ui.outputs.slides.slide import LONGEST_TITLE, Slide
from lifetest_ui.shell import session, show, state


def _keep(views: Sequence[View]) -> None:
    session.update({"study.review": tuple(views)})


def _retitle(index: int, slide: Slide, key: str) -> None:
    views = list(review.views(session.study()))
    views[index] = review.titled(views[index], slide, state.widget(key).get())
    _keep(views)


def _move(index: int, to: int | None) -> None:
    """Move a slide to another place, or with None out of the review."""
    views = list(session.study().review)
    view = views.pop(index)
    _keep(views if to is None else [*views[:to], view, *views[to:]])


def _title(index: int, slide: Slide) -> None:
    key = f"slide title {index}"
    state.widget(key).set(slide.title)
    help = "Empty it to go back to the title that follows the numbers."
    st.text_area(
        f"Title of slide {index + 1}",
        key=key,
        max_chars=LONGEST_TITLE,
        help=help,
        on_change=_retitle,
        args=(index, slide, key),
    )
    if slide.is_title_stale:
        st.warning("The numbers have changed since you wrote this title. Check it against the slide.")
        st.button("It still holds", key=f"holds {index}", on_click=_retitle, args=(index, slide, key))


def _buttons(index: int, count: int) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Up", key=f"up {index}", on_click=_move, args=(index, index - 1), disabled=not index)
        st.button("Down", key=f"down {index}", on_click=_move, args=(index, index + 1), disabled=index == count - 1)
        st.button("Remove", key=f"remove {index}", on_click=_move, args=(index, None))


def draw(entries: Sequence[review.Entry]) -> None:
    """Draw each slide beside its controls."""
    for index, entry in enumerate(entries):
        picture, beside = st.columns([3, 1.1], gap="small")
        if entry.slide:
            picture.html(preview.html(entry.slide))
        else:
            picture.warning(markdown(f"{entry.view.title} {entry.reason}"))
        with beside, show.controls():
            if entry.slide:
                _title(index, entry.slide)
            if session.study().review:
                _buttons(index, len(entries))
            if entry.slide:
                for caveat in entry.slide.answer.warnings:
                    st.caption(markdown(caveat.text))
