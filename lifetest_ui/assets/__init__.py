"""The pages' styles and scripts. They name Streamlit's own elements only as {{name}}, from the one list here."""

import functools
import re
from importlib import resources

STREAMLIT_NAMES = {
    "main": "stMain",
    "page": "stMainBlockContainer",
    "header": "stHeader",
    "sidebar": "stSidebar",
    "sidebar_top": "stSidebarHeader",
    "stack": "stVerticalBlock",
    "row": "stHorizontalBlock",
    "alert": "stAlertContainer",
    "caption": "stCaptionContainer",
    "metric_label": "stMetricLabel",
    "metric_value": "stMetricValue",
    "help": "stTooltipIcon",
}
"""Streamlit does not promise these. A browser test fails when one goes."""


@functools.cache
def asset(name: str) -> str:
    """Return a file's text, with each {{name}} as a selector."""
    text = resources.files(__name__).joinpath(name).read_text(encoding="utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda found: f'[data-testid="{STREAMLIT_NAMES[found[1]]}"]', text)
