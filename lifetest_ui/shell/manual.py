"""The manual, shown from the installed files, so that it opens with no network."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd
import streamlit as st

from lifetest_ui.launcher import dashboard

_FIRST = ("guides", "tutorial", "repairs", "wear", "glossary", "input", "models", "methods", "limits")
_PICTURE = re.compile(r"(?m)^!\[(.*)\]\((images/[\w.-]+)\)$")
_LINK_TO_A_FILE = re.compile(r"\[([^\]]+)\]\((?!https?:)[^)]*\)")
_LINK_TO_A_TABLE = re.compile(r"\]\(([\w/-]+\.csv)\)")


def chapters() -> dict[str, Path]:
    """Return each chapter's file by its title, those for a new user first."""
    files = sorted((dashboard().parent / "docs").glob("*.md"))
    files.sort(key=lambda file: _FIRST.index(file.stem) if file.stem in _FIRST else len(_FIRST))
    return {file.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "): file for file in files}


@st.dialog("Manual", width="large")
def show() -> None:
    """Show one chapter at a time, and under it the tables that it links to."""
    files = chapters()
    file = files[st.selectbox("Chapter", list(files), key="manual chapter")]
    chapter = file.read_text(encoding="utf-8").partition("\n")[2]
    text, *rest = _PICTURE.split(chapter)
    st.markdown(_LINK_TO_A_FILE.sub(r"\1", text))
    for caption, picture, text in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        st.image(file.parent / picture, caption)
        st.markdown(_LINK_TO_A_FILE.sub(r"\1", text))
    for table in _LINK_TO_A_TABLE.findall(chapter):
        with st.expander(table):
            st.dataframe(pd.read_csv(file.parent / table, dtype=str, keep_default_na=False), hide_index=True)
