"""Report: what do I take to the review?"""

import streamlit as st

from lifetest_ui import show, widgets
from lifetest_ui.frame import frame
from lifetest_ui.markup import file_name
from lifetest_ui.report import build
from lifetest_ui.views import fit

with frame("report") as a:
    with st.container(), show.guard():
        show.answer(fit.answer(a))
    with show.controls():
        st.markdown(
            "The report is one HTML file that opens with this conclusion. It needs no network, and prints to PDF."
        )
        title = widgets.ask(build.TITLE)
        widgets.ask(build.NOTES)
        widgets.ask(build.CHOSEN)
        with st.container(horizontal=True):
            if st.button("Build the report", type="primary"):
                with a.working("Building the report") as progress:
                    st.session_state["report"] = (a.study, build.build(a, progress))
            built_from, text = st.session_state.get("report", (None, ""))
            if built_from is a.study:
                st.download_button(
                    "Download the report",
                    text,
                    f"{file_name(title)}.html",
                    "text/html",
                    on_click="ignore",
                    icon=":material/download:",
                )
