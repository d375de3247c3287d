"""Status codes: which rows failed."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lifetest_core.tables import headers
from lifetest_core.tables.problems import QuestionError, quoted
from lifetest_core.tables.sheets import cell_text

FAILED_WORDS = frozenset({"f", "fail", "failed", "failure", "fails", "dead", "broken", "broke"})
RUNNING_WORDS = frozenset(
    {
        "s",
        "c",
        "susp",
        "suspended",
        "suspension",
        "censored",
        "cens",
        "right censored",
        "right-censored",
        "running",
        "still running",
        "survived",
        "survivor",
        "removed",
        "withdrawn",
        "unfailed",
        "not failed",
        "working",
        "alive",
        "runout",
        "ok",
        "pass",
        "passed",
    }
)
WORDS = FAILED_WORDS | RUNNING_WORDS
_YES, _NO = frozenset({"1", "true", "yes", "y", "t"}), frozenset({"0", "false", "no", "n", "f"})
FLAGS = _YES | _NO


def codes_of(cells: pd.Series) -> pd.Series:
    """Return cells in one spelling: lower case, and 1 for 1.0."""
    return cells.str.lower().str.replace(r"^(-?\d)[.,]0*$", r"\1", regex=True).str.rstrip(".")


@dataclass(frozen=True)
class StatusReading:
    """The codes that mean failed and running. `switch` is the `failed_code` that would turn the reading round."""

    failed: frozenset[str]
    running: frozenset[str]
    switch: str | None = None


def _as_argument(code: str) -> Any:
    return int(code) if code.isascii() and code.isdigit() and len(code) < 9 else code


def ask(
    header: str, codes: Collection[str], *more: tuple[str, dict[str, Any]], chosen: dict[str, Any] | None = None
) -> QuestionError:
    """Return the question of which code means failed."""
    options = [
        (f"{code} means failed", {**(chosen or {}), "failed_code": _as_argument(code)})
        for code in sorted(codes, reverse=True)
    ]
    shown = " and ".join(quoted(code) for code in sorted(codes))
    return QuestionError(
        f"The column {quoted(header)} holds {shown}. Which means that the unit failed?",
        "failed_code",
        [*options, *more],
    )


def read_status(header: str, counts: pd.Series, failed_code: object) -> StatusReading:
    """Decide what a status column's codes mean, from how often each occurs. Codes that are left over are bad rows."""
    codes = [code for code in counts.index if code]
    if failed_code is not None:
        given = failed_code if isinstance(failed_code, list | tuple | set) else [failed_code]
        failed = set(codes_of(pd.Series([cell_text(code).strip() for code in given], dtype="str")))
        for family in (_YES, _NO - {"f"}):
            failed |= family if failed & family and set(codes) <= FLAGS else set()
        others = [code for code in codes if code not in failed]
        if not failed & set(codes) and (len(others) > 1 or not (failed | set(others)) <= FLAGS | WORDS | {"2"}):
            raise ask(header, codes[:6])
        unknown = [code for code in others if code not in WORDS or code == "f"]
        running = (RUNNING_WORDS - failed) | set(unknown[:1])
        return StatusReading(
            frozenset(failed),
            frozenset(running),
            others[0] if len(others) == 1 and others[0] not in RUNNING_WORDS else None,
        )
    is_flag = [code in FLAGS and (code != "f" or "t" in codes) for code in codes]
    worded = sum(counts[code] for code, flag in zip(codes, is_flag, strict=True) if code in WORDS and not flag)
    flagged = sum(counts[code] for code, flag in zip(codes, is_flag, strict=True) if flag)
    if not codes or (worded and worded >= flagged):
        return StatusReading(FAILED_WORDS, RUNNING_WORDS)
    kind = headers.meaning(header)
    stated = any(mark in header for mark in "=:")  # "status (1 = censored)" must not be read by its first word
    if flagged and kind in ("status", "failed", "censored") and not stated and ("2" not in codes or "0" in codes):
        yes, no = (_NO, _YES) if kind == "censored" else (_YES, _NO)
        return StatusReading(yes, no, next((code for code in codes if code in no), "1" if kind == "censored" else "0"))
    raise ask(header, {"0", "1"} if set(codes) <= {"0", "1"} else {"1", "2"} if set(codes) <= {"1", "2"} else codes[:4])
