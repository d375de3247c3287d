"""The pages' styles and scripts. They name Streamlit's own elements only as {{name}}, from the one list here."""

import functools
import re
from importlib import resources

STREAMLIT_NAMES = {
    "main": '[data-testid="stMain"]',
    "page": '[data-testid="stMainBlockContainer"]',
    "header": '[data-testid="stHeader"]',
    "sidebar": '[data-testid="stSidebar"]',
    "sidebar_top": '[data-testid="stSidebarHeader"]',
    "stack": '[data-testid="stVerticalBlock"]',
    "row": '[data-testid="stHorizontalBlock"]',
    "alert": '[data-testid="stAlertContainer"]',
    "caption": '[data-testid="stCaptionContainer"]',
    "metric_label": '[data-testid="stMetricLabel"]',
    "metric_value": '[data-testid="stMetricValue"]',
    "badge": ".stMarkdownBadge",
    "help": '[data-testid="stTooltipIcon"]',
    "connected": '[data-test-connection-state="CONNECTED"]',
}
"""Streamlit does not promise these. A browser test fails when one goes."""


@functools.cache
def asset(name: str) -> str:
    """Return a file's text, with each {{name}} as a selector."""
    text = resources.files(__name__).joinpath(name).read_text(encoding="utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: STREAMLIT_NAMES[match[1]], text)
