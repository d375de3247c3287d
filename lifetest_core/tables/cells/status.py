"""Status codes: what became of the units in each row."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import pandas as pd

from lifetest_core.data.factors import NO_MODE
from lifetest_core.errors import DataError
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.numbers import LOOKS_NUMERIC
from lifetest_core.tables.cells.vocabulary import Topic, folded, hint, topic
from lifetest_core.tables.files.sheets import cell_text
from lifetest_core.tables.problems import QuestionError, Reply, quoted
from lifetest_core.text import listed


class Fate(StrEnum):
    """What a status code can mean."""

    FAILED = "failed"
    RUNNING = "running"
    LEFT = "left"
    INTERVAL = "interval"


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split("|"))


SURVIVOR_WORDS = _words(
    "susp|suspended|suspension|censored|cens|right censored|right-censored|running|still running|survived|survivor|"
    "removed|withdrawn|unfailed|not failed|working|alive|runout"
)
"""Any one of these marks its column as a status, whatever else the column holds."""
RUNNING_WORDS = SURVIVOR_WORDS | _words(
    "s|c|ok|pass|passed|right|suspend|survive|run-out|run out|intact|no failure|in service|operating|"
    "lauft|laeuft|lauft noch|in betrieb|intakt|zensiert|ausgebaut|uberlebt|durchlaufer|nicht ausgefallen|suspendiert|"
    "i.o|io|censure|censuree|suspendu|en marche|en service|en fonctionnement|survivant|retire|censurado|censurada|"
    "suspendido|funcionando|en funcionamiento|retirado|superviviente|suspenso|suspensao|em funcionamento|sobrevivente|"
    "censurato|sospeso|funzionante|in funzione|sopravvissuto|删失|截尾|未失效|运行|运行中|正常|中止|打ち切り|打切り|"
    "未故障|稼働中|稼働|動作中|生存|работает|исправен|цензурировано"
)
FAILED_WORDS = _words(
    "f|fail|failed|failure|fails|dead|broken|broke|exact|ausfall|ausgefallen|defekt|bruch|defaillance|defaillant|panne|"
    "en panne|echec|fallo|falla|fallado|fallido|averia|falha|falhou|falhado|guasto|rotto|rottura|故障|失效|破損|отказ"
)
_FATES = {
    **dict.fromkeys(RUNNING_WORDS, Fate.RUNNING),
    **dict.fromkeys(FAILED_WORDS, Fate.FAILED),
    **dict.fromkeys(("left", "left censored", "left-censored"), Fate.LEFT),
    **dict.fromkeys(("interval", "interval censored", "interval-censored"), Fate.INTERVAL),
}
WORDS = frozenset(_FATES)
_YES = _words("1|true|yes|y|t|ja|wahr|oui|vrai|si|sim|是|はい")
_NO = _words("0|false|no|n|f|nein|falsch|non|faux|nao|否|いいえ")
FLAGS = _YES | _NO
ANY_OTHER = "*"
"""In `codes=`, every filled cell that is not named, and is not a known word."""


def codes_of(cells: pd.Series) -> pd.Series:
    """Return distinct cells in one spelling: lower case, no accents, and 1 for 1.0."""
    codes = cells.str.lower().str.replace(r"^(-?\d)[.,]0*$", r"\1", regex=True).str.rstrip(".")
    return codes.map(lambda code: code if code.isascii() else folded(code)).astype("str")


def _spelt(given: Collection[object]) -> list[str]:
    return codes_of(pd.Series([cell_text(code).strip() for code in given], dtype="str")).tolist()


def fate_of(code: str) -> Fate | None:
    """Return what a word means. A number means nothing by itself."""
    return _FATES.get(code)


@dataclass(frozen=True)
class StatusReading:
    """The fate of each code that is understood.

    `switch` is the `failed_code` that would turn the reading round, and `assumed` a code that was only taken to be a
    survivor's because it is not the failures'.
    """

    fates: Mapping[str, Fate]
    switch: str | None = None
    assumed: str | None = None


def _as_argument(code: str) -> Any:
    return int(code) if code.isascii() and code.isdigit() and len(code) < 9 else code


def ask(header: str, codes: Collection[str], *more: Reply, chosen: dict[str, Any] | None = None) -> QuestionError:
    """Return the question of which code means failed."""
    options = [
        (f"{code or 'A blank'} means failed", {**(chosen or {}), "failed_code": _as_argument(code)})
        for code in sorted(codes, reverse=True)
    ]
    shown = " and ".join(quoted(code) for code in sorted(codes))
    return QuestionError(
        f"The column {quoted(header)} holds {shown}. Which means that the unit failed?",
        "failed_code",
        [*options, *more],
        headers=[header],
    )


def ask_about(where: str, code: str, stated: Mapping[Any, Any], *, has_two_ends: bool, are_many: bool) -> QuestionError:
    """Return the question of what one code means. `where` names its first cell, and `stated` the answers so far."""
    labels = {Fate.FAILED: "Failed", Fate.RUNNING: "Still running, or removed", Fate.LEFT: "Failed before that age"}
    if has_two_ends:
        del labels[Fate.LEFT]
    options: list[Reply] = [(label, {"codes": {**stated, code: str(fate)}}) for fate, label in labels.items()]
    if are_many:
        options.append(
            ("This and all other unknown codes are failure modes", {"codes": {**stated, ANY_OTHER: "failed"}})
        )
    return QuestionError(f"{where} is not a status that is known. What does it mean?", "codes", options)


def _stated_fates(stated: Mapping[Any, Any] | None) -> dict[str, Fate]:
    if not isinstance(stated, Mapping | None) or any(fate not in list(Fate) for fate in (stated or {}).values()):
        raise DataError(f"codes= must map each status code to {listed(map(repr, map(str, Fate)), 'or')}.")
    return dict(zip(_spelt(stated), map(Fate, stated.values()), strict=True)) if stated else {}


def _by_failed_code(header: str, codes: list[str], failed_code: object, *, settled: bool) -> StatusReading:
    """Return the fates of a column's codes, given the code or codes that the user says mean failed."""
    failed = set(_spelt(failed_code if isinstance(failed_code, list | tuple | set) else [failed_code]))
    for family in (_YES, _NO - {"f"}):
        if failed & family and set(codes) <= FLAGS:  # among flags, “1” stands for “yes” and “true” too
            failed |= family
    others = [code for code in codes if code not in failed]
    if not failed & set(codes) and (len(others) > 1 or not (failed | set(others)) <= FLAGS | WORDS | {"2"}):
        raise ask(header, codes[:6])
    kinds = () if settled else (Fate.LEFT, Fate.INTERVAL)
    fates = {code: _FATES[code] if fate_of(code) in kinds else Fate.FAILED for code in failed}
    fates |= {code: _FATES[code] for code in others if fate_of(code) in (Fate.RUNNING, *kinds)}
    unknown = [code for code in others if code not in fates and (code or len(others) == 1)]
    switch = others[0] if len(others) == 1 and others[0] not in RUNNING_WORDS else None
    if len(unknown) != 1:
        return StatusReading(fates, switch)
    # Among numbers, 0/1 and 1/2 are the two usual pairs. Any other may be a kind of censoring, as −1 is in SurPyval.
    is_usual_pair = set(codes) <= {"0", "1"} or set(codes) <= {"1", "2"}
    is_clear = len(others) == 1 and (is_usual_pair or not LOOKS_NUMERIC.fullmatch(unknown[0]))
    return StatusReading(fates | {unknown[0]: Fate.RUNNING}, switch, None if is_clear else unknown[0])


def _by_header(header: str, counts: pd.Series) -> StatusReading:
    """Return the fates that status words give, or that the header gives to flags such as 0 and 1."""
    codes = [code for code in counts.index if code]
    flags = [code for code in codes if code in FLAGS and (code != "f" or "t" in codes)]
    words = {code: _FATES[code] for code in codes if code in WORDS and code not in flags}
    if topic(header) is Topic.MODE and any(code in NO_MODE | RUNNING_WORDS for code in codes):
        running = NO_MODE | SURVIVOR_WORDS | {code for code in RUNNING_WORDS if len(code) > 1 and code != "right"}
        return StatusReading({code: Fate.RUNNING if code in running else Fate.FAILED for code in codes})
    if not codes or (words and counts[list(words)].sum() >= counts[flags].sum()):
        return StatusReading(words)
    kind = meaning(header) or hint(header)
    says_otherwise = any(mark in header for mark in "=:")  # "status (1 = censored)" must not be read by its first word
    has_other_numbers = any(LOOKS_NUMERIC.fullmatch(code) for code in set(codes) - FLAGS)
    if flags and kind in ("status", "failed", "censored") and not says_otherwise and not has_other_numbers:
        failed_flags, running_flags = (_NO, _YES) if kind == "censored" else (_YES, _NO)
        switch = next((code for code in codes if code in running_flags), "1" if kind == "censored" else "0")
        return StatusReading(
            dict.fromkeys(failed_flags, Fate.FAILED) | dict.fromkeys(running_flags, Fate.RUNNING), switch
        )
    return StatusReading({})


def read_status(
    header: str, counts: pd.Series, failed_code: object, stated: Mapping[Any, Any] | None, *, settled: bool = False
) -> StatusReading:
    """Decide what a status column's codes mean, from how often each occurs. Codes that are left over have no fate."""
    given = _stated_fates(stated)
    codes = list(counts.index)
    if failed_code is not None:
        reading = _by_failed_code(header, codes, failed_code, settled=settled)
    else:
        reading = _by_header(header, counts)
    if not given and not reading.fates and len(codes) <= 2 and any(codes):
        pair = next((pair for pair in ({"0", "1"}, {"1", "2"}) if set(codes) <= pair), codes)
        raise ask(header, pair)
    rest = dict.fromkeys(filter(None, codes), given[ANY_OTHER]) if ANY_OTHER in given else {}
    assumed = None if reading.assumed in given else reading.assumed
    return StatusReading({**rest, **reading.fates, **given}, None if given else reading.switch, assumed)
