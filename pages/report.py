"""Report: what do I take to the review?"""

import streamlit as st

from lifetest_ui.answers.fit import page as fit
from lifetest_ui.markup import file_name
from lifetest_ui.outputs.report import build, sections
from lifetest_ui.shell import show, state, widgets
from lifetest_ui.shell.frame import frame

with frame("report") as a:
    with st.container(), show.guard():
        show.headline(fit.answer(a))
    with show.controls():
        st.markdown(
            "The report is one HTML file that needs no network. It opens with this conclusion, in a summary that "
            "prints on two pages."
        )
        summary, appendix = st.columns(2, gap="large")
        with summary:
            title = widgets.ask(build.TITLE)
            widgets.ask(build.NOTES)
            widgets.ask(sections.IN_SUMMARY)
        with appendix:
            st.markdown("**Appendix**")
            keys = list(sections.SECTIONS)
            for column, own in zip(st.columns(2), (keys[: len(keys) // 2], keys[len(keys) // 2 :]), strict=True):
                with column:
                    for key in own:
                        widgets.ask(sections.tick(key))
        with st.container(horizontal=True):
            if st.button("Build the report", type="primary"):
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
