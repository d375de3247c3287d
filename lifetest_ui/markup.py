"""Keeping a user's text as text."""

import html
import re

_JOINER = "\u2060"


def markdown(text: str) -> str:
    """Return Markdown that shows `text` as it is."""
    escaped = re.sub(r"([\\`*_{}\[\]<>#$~|&])", r"\\\1", text)
    # Emoji codes, bare links and arrows are found after escapes are undone, so they are broken up invisibly instead.
    escaped = re.sub(r"(?i)(:(?=[^\s\d])|:(?=\d+:)|@|www(?=\.)|-(?=-|\\>)|\\[<>](?=[-=]))", rf"\1{_JOINER}", escaped)
    escaped = re.sub(r"(?m)^[ \t]*(\d*)([-+=](?=[-+=\s]|$)|[.)](?=\s))", r"\1\\\2", escaped)
    return escaped.strip().replace("\n", "  \n")


def label(text: str) -> str:
    """Return text for a Plotly label, which would otherwise take some HTML and TeX."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def file_name(*parts: str) -> str:
    """Return a plain file name, without its extension."""
    return re.sub(r"[\W_]+", "-", " ".join(parts).lower()).strip("-")[:100] or "lifetest"
