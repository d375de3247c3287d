"""What a header means: its role, and its unit of time."""

from __future__ import annotations

import re
import unicodedata

ROLES = (
    "time", "status", "count", "entry", "batch", "group", "lower", "upper", "failed", "removed", "inspected",
    "failures", "right_censored", "failure_counts", "right_censored_counts", "start_date", "end_date",
    "cycle", "added", "time_a", "time_b", "time_on_test", "scheme", "shipped",
)  # fmt: skip
"""With `failed_1`, `removed_1` and so on, the roles that `columns=` can give to a column."""
AGE_ROLES = ("time", "lower", "upper", "entry", "failures", "right_censored", "time_a", "time_b", "time_on_test")
PART_ROLE = re.compile(r"(failed|removed)_([1-9]\d?)")

UNITS = {
    word: unit
    for unit, words in {
        "h": "h hr hrs hour hours",
        "min": "min mins minute minutes",
        "s": "s sec secs second seconds",
        "days": "d day days",
        "weeks": "wk week weeks",
        "months": "month months",
        "years": "yr yrs year years",
        "km": "km kilometres kilometers",
        "miles": "mi mile miles mileage",
        "cycles": "cycles",
    }.items()
    for word in words.split()
}

_FOREIGN_UNITS = {
    "h": r"stunden|\b(heures|horas|ore)\b|小时",
    "days": r"\b(tage|jours|d[ií]as|giorni)\b",
    "cycles": r"zyklen|lastwechsel|\b(ciclos|cicli)\b|サイクル",
}

_NAMES = {
    "time": "time|times|t|x|age|life|lifetime|life time|duration|ttf|time to failure|to failure|failure time|"
    "failure times|time of failure|time to event|event time|survival time|run time|runtime|running time|"
    "operating time|operating|service time|time in service|in service|test time|elapsed time|elapsed|age at failure|"
    "inspection time|inspection age|inspection|state end time|time to f or s|time failed|futime|exit|exit "
    "time|distance|run",
    "status": "status|event|state|state f or s|f or s|f s|outcome|result|event observed|observed|dead|death|is failed|"
    "has failed|category|failure status|event type|unit status|condition at end",
    "code": "censor|cens|code|flag|c|censoring|censor code|censoring code|censor flag|censor indicator|"
    "censoring indicator|indicator|delta|e|status code|censoring status",
    "failed": (
        "failed|fail|fails|failure|failures|failed units|units failed|deaths|cracked|failure count|failure "
        "counts|tubes failed"
    ),
    "censored": "censored|suspended|suspension|suspensions|right censored|is censored|survived|survivors|running|"
    "still running|censored times|censored time|right censored times|suspension times|suspension time",
    "removed": "removed|removal|removals|withdrawn|withdrawals|units removed|tubes removed",
    "count": "count|counts|n|qty|quantity|freq|frequency|number|weight|weights|units|in state|in group|items",
    "inspected": "inspected|tested|examined|units inspected|sample size",
    "entry": "entry|entry time|entry age|age at entry|left truncation|truncation|truncation time|tl|late entry",
    "batch": "batch|batch id",
    "group": (
        "group|lot|plant|supplier|vendor|type|model|site|design|subset|subset id|population|condition|treatment|"
        "variant|material"
    ),
    "lower": "lower|left|lower bound|lower limit|last inspected|last inspection|last inspection time|last good|low|xl|"
    "interval start|lower time|left time",
    "upper": "upper|right|upper bound|upper limit|found failed|first failed|high|xr|interval end|upper time|right time",
    "start": "start|from|begin|start time|start age|time1|time 1",
    "end": "end|to|stop|end time|end age|stop time|time2|time 2|finish",
    "start_date": "start date|date started|installed|install date|installation date|date installed|in service date|"
    "date in service|started|date in|commissioned",
    "end_date": "end date|date ended|failed on|failure date|date failed|date of failure|removal date|date "
    "removed|ended|"
    "date out|stop date",
    "cycle": "cycle|j",
    "added": "added|units added|batch size|started units|new units",
    "right_censored_counts": "right censored count|right censored counts|censored count|censored counts",
    "time_a": "time a|a|t a|ta|age a|life a|component a|a failed|failure a|a time|time a failed",
    "time_b": "time b|b|t b|tb|age b|life b|component b|b failed|failure b|b time|time b failed",
    "time_on_test": "time on test|on test|test length|test duration|end of test",
    "scheme": "scheme",
    "at risk": "at risk|units at risk",
    "remark": "note|notes|comment|comments|remark|remarks|mode|failure mode|cause|operator|tester|position|serial|id",
}
_MEANING = {name: meaning for meaning, names in _NAMES.items() for name in names.split("|")}
_PART = re.compile(
    r"(failed|failures?|fail|n|f|d|removed|removals?|withdrawn|r) ?(?:in |after )?(?:part |condition |cond |phase "
    r")?([1-9]\d?) ?j?"
)


def plain(header: str) -> str:
    """Return a header as lower-case words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", header[:200]))
    return " ".join(re.sub(r"[\W_]+", " ", spaced.replace("#", " number ").lower()).split())


def meaning(header: str) -> str | None:
    """Return a role, or a word that the other columns must settle: "failed", "censored", "code", "start" or "end"."""
    if symbol := re.search(r"\b([nr]) ?(\d) ?j\b", plain(header)):
        return f"{'failed' if symbol[1] == 'n' else 'removed'}_{symbol[2]}"
    if re.match(r"\s*weight\s*[(\[]", header, re.IGNORECASE):  # with a unit, it is a mass
        return None
    whole = plain(re.sub(r"\(.*?\)|\[.*?\]", " ", header[:200]))
    bare = re.sub(r"^(number|num|no|n) (of )?| (number|no)$", "", whole)
    without_unit = " ".join(word for word in re.sub(r" in (?=\w+$)", " ", bare).split() if word not in UNITS)
    for name in (whole, bare, without_unit):
        if name in _MEANING and (name == whole or len(name) > 1):
            return _MEANING[name]
        if part := _PART.fullmatch(name):
            return f"{'removed' if part[1][0] in 'rw' else 'failed'}_{part[2]}"
    if without_unit in ("t", "x"):
        return "time"
    return "time" if bare in UNITS and len(bare) > 1 else None


def unit_of(header: str) -> str | None:
    """Return the unit of time that a header names, such as "h" or "thousands of cycles"."""
    words = plain(header).split()
    if scaled := re.search(r"\b(hundreds|thousands|millions)( of)? (\w+)", " ".join(words)):
        return f"{scaled[1]} of {scaled[3]}"
    if any(word.isdigit() or word in ("hundreds", "thousands", "millions", "k") for word in words):
        return None
    plain_units = (UNITS[word] for word in reversed(words) if word in UNITS and (len(word) > 1 or len(words) > 1))
    foreign = (unit for unit, pattern in _FOREIGN_UNITS.items() if re.search(pattern, " ".join(words)))
    return next(plain_units, None) or next(foreign, None)
