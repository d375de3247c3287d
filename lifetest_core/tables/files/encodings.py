"""From bytes to text."""

from __future__ import annotations

import codecs
import contextlib
import re

from lifetest_core.errors import DataError
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.vocabulary import hint, topic

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 4000
_EVERYDAY_BYTES = {
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa2\xa4-\xc6].",
    "cp932": rb"[\x81-\x83\x88-\x98].",
}
"""Where each standard keeps its punctuation and its common characters: Hangul, kana, or the first level of hanzi."""
_EVERYDAY_SHARE = 0.9
"""It leaves room for a rare character in a name."""
_NARROWEST_FIRST = ("cp1251", "cp932", "cp949", "gb18030", "cp950")
"""Korean bytes also spell common Chinese characters, but seldom the other way round."""


def _unicode_form(content: bytes) -> str:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:_HEAD]
    if marked or head.count(0) <= len(head) / 4:
        return marked or "utf-8-sig"
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _known_words(text: str) -> int:
    words = {word for word in re.split(r'[,;\t\r\n"]', text) if not word.isascii()}
    return sum(bool(hint(word) or topic(word) or word.lower() in status.WORDS) for word in words)


def _comes_in_runs(sample: bytes) -> bool:
    """Return whether the bytes above ASCII come in runs. In Western text an accented letter stands among plain ones."""
    runs = re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?){3,}|[\x80-\xff]{2,}", sample)
    return 2 * sum(map(len, runs)) >= len(re.findall(rb"[\x80-\xff]", sample))


def _is_everyday_text(text: str, page: str) -> bool:
    """Return whether nearly all that a code page shows is in everyday use. A wrong page shows rare characters."""
    if page == "cp1251":
        words = [word for word in re.findall(r"(?:[A-Za-z]|[^\x00-\x7f])+", text) if not word.isascii()]
        everyday = [bool(re.fullmatch("[А-ЯЁ]?[а-яё]*|[А-ЯЁ]+|[°№]С?", word)) for word in words]
    elif page in _EVERYDAY_BYTES:
        characters = [character.encode(page, "replace") for character in text if not character.isascii()]
        everyday = [bool(re.fullmatch(_EVERYDAY_BYTES[page], character)) for character in characters]
    else:
        return False
    return sum(everyday) >= _EVERYDAY_SHARE * len(everyday)


def _code_page(content: bytes) -> str:
    """Return the likeliest code page: the one that shows words that we know, or else the one that looks right."""
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    start = content.rfind(b"\n", 0, next(re.finditer(rb"[\x80-\xff]|\Z", content)).start()) + 1
    sample = content[start : start + _HEAD]
    sample = sample.rpartition(b"\n")[0] or sample
    texts = {}
    for page in CODE_PAGES:
        with contextlib.suppress(UnicodeDecodeError):
            texts[page] = sample.decode(page)
    in_runs = _comes_in_runs(sample)
    everyday = [page for page in _NARROWEST_FIRST if in_runs and page in texts and _is_everyday_text(texts[page], page)]
    known = {page: _known_words(texts[page]) for page in everyday or texts}
    if any(known.values()):
        return max(known, key=known.__getitem__)
    if not in_runs:
        return "cp1252"
    if "cp932" in known and re.search("[\u3041-\u30ff]{2}", texts["cp932"]):  # only Japanese has kana
        return "cp932"
    guess = from_bytes(sample, cp_isolation=list(known)).best() if known else None
    if guess and guess.encoding in known:
        return guess.encoding
    return everyday[0] if everyday else "cp1252"


def decode(content: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """Return the text of a file, and a note if its encoding had to be guessed."""
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(encoding or _unicode_form(content))
    except (LookupError, TypeError):
        raise DataError(
            f"There is no encoding {encoding!r}. Use a name such as 'utf-8', 'cp1252' or 'cp932'."
        ) from None
    except UnicodeError:
        if encoding:
            raise DataError(f"The file is not {encoding} text. Choose another encoding (encoding=).") from None
        guess = _code_page(content)
        text = content.decode(guess, errors="backslashreplace")
        notes = (
            f"The file is not UTF-8, so it was read as {CODE_PAGES[guess]} Windows text. "
            "If its labels look wrong, choose another encoding (encoding=).",
        )
    text = text.rstrip("\x1a\x00")
    if "\x00" in text or len(re.findall(r"[\x01-\x08\x0e-\x1f]", text[:_HEAD])) > 2:
        raise DataError("This is not a table: the file holds binary data. Save it as CSV, xlsx, xls or ods.")
    return text, notes
