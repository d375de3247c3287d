"""Report: what do I take to the review?"""

import streamlit as st

from lifetest_core.text import counted
from lifetest_ui.markup import file_name
from lifetest_ui.outputs.report import build, sections
from lifetest_ui.outputs.slides import deck, review
from lifetest_ui.shell import review_list, show, state, widgets
from lifetest_ui.shell.frame import frame

with frame("report") as a:
    with st.sidebar:
        st.markdown("**The printable report**")
        title = widgets.ask(build.TITLE)
        widgets.ask(build.NOTES)
        with st.expander("More options", key="more report", type="compact"):
            widgets.draw([sections.IN_SUMMARY, sections.CHOSEN])
    entries = review.slides(a)
    name = file_name(title if build.TITLE.is_given(a) else a.study.name)
    with show.controls(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download the deck",
            lambda: deck.build(entries, title),
            f"{name}-review.pptx",
            deck.MIME,
            on_click="ignore",
            type="primary",
            icon=":material/download:",
        )
        if st.button("Build the report"):
            with a.working("Building the report") as progress:
                state.REPORT.set((a.study, build.build(a, progress)))
        if (built := state.REPORT.get()) and built[0] is a.study:
            st.download_button(
                "Download the report",
                built[1],
                f"{file_name(title)}.html",
                "text/html",
                on_click="ignore",
                icon=":material/download:",
            )
        about = "This is the current fit. “Add to review”, under any chart, makes a deck of your own."
        if a.study.review:
            about = f"{counted(len(entries), 'slide')}, each with its own model, drawn from the present data."
        st.caption(about, width="stretch")
    review_list.draw(entries)
