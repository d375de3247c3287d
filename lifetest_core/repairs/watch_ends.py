"""From the lines of a log to its repairs and ends: gaps are summed, and each system's watch is settled and checked."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.repairs.layouts import END, REPAIR, START
from lifetest_core.tables.problems import QuestionError, Reply, quoted
from lifetest_core.tables.unit_rows import NAMES_GAPS, Entries, UnitRows

LAST_FAILURE = "last failure"
LAST_ROW = "last row"
_SHARE_FALLING = 0.2
"""Half of all gaps are shorter than the one before. A smaller share of falling ages is a slip, and is named as one."""
_BY_CHANCE = 0.01
"""Where each end is its system's greatest number, and gaps would do that more rarely than this, they are ages."""


def _flag(rows: UnitRows, lines: pd.DataFrame, bad: pd.Series, fault: str) -> None:
    for name, own in lines[bad].groupby("column"):
        column = next((c for c in rows.several if c.name == name), None) or rows.roles["age"]
        rows.flag(np.isin(np.arange(rows.size), own["row"]), column, fault)


def _are_gaps(rows: UnitRows, lines: pd.DataFrame) -> bool:
    """Return whether the numbers are times between failures, and ask if only their order hints at that."""
    columns = rows.several or [rows.roles["age"]]
    if columns[0].holds_dates:
        return False
    if rows.options.gaps is not None:
        return bool(rows.options.gaps)
    if NAMES_GAPS.search(columns[0].name):
        return True
    timed = lines[lines["what"].isin([REPAIR, END])]
    by_system = timed.groupby("unit")["age"]
    steps = by_system.diff().dropna()
    falls = int((steps < 0).sum())
    rises = int((steps > 0).sum())
    fewest_falls = 2 if timed["what"].eq(END).any() else 1
    is_newest_first = not rises and falls > 3
    if falls < max(_SHARE_FALLING * len(steps), fewest_falls) or is_newest_first:
        return False
    ends = timed[timed["what"] == END]
    ends_are_oldest = len(ends) and (ends["age"] == by_system.transform("max")[ends.index]).all()
    if ends_are_oldest and -np.log(by_system.size()[ends["unit"]]).sum() < np.log(_BY_CHANCE):
        return False  # the rows are only shuffled
    answers: list[Reply] = [
        ("They are the times between failures", {"gaps": True}),
        ("They are ages, in no order", {"gaps": False}),
    ]
    question = QuestionError("Within a system the numbers rise and fall. What are they?", "gaps", answers)
    question.grid = rows.table.grid()
    raise question


def _where_did_it_end(rows: UnitRows, names: pd.Series) -> QuestionError:
    if len(names) > 1:
        who = "any system"
    elif len(names) == 1 and names.iloc[0]:
        who = quoted(names.iloc[0])
    else:
        who = "it"
    question = f"The log does not say how long {who} was watched. Where did the watch end?"
    answers: list[Reply] = [("At its last failure", {"watched_to": LAST_FAILURE})]
    if "age" in rows.roles and rows.roles["age"].holds_dates:
        return QuestionError(question, "end_of_test", answers, "'2025-06-30'", is_also_free=True)
    if "event" not in rows.roles:
        answers.append(("Its last number is the end, and no failure", {"watched_to": LAST_ROW}))
    return QuestionError(question, "watched_to", answers, "AGE", is_also_free=True)


def _with_ends(rows: UnitRows, lines: pd.DataFrame) -> pd.DataFrame:
    """Return the lines with an end for each system that has one: in a column, at a last look, or as the user says."""
    told = rows.options.watched_to
    is_age = isinstance(told, int | float | np.number) and not isinstance(told, bool) and 0 < told < np.inf
    if not is_age and told not in (None, LAST_FAILURE, LAST_ROW):
        raise DataError(f"watched_to takes an age above 0, {LAST_FAILURE!r} or {LAST_ROW!r}, not {told!r}.")
    lines = lines.assign(end=lines.groupby("unit")["end"].transform("max"))
    lacking = lines[~lines["unit"].isin(lines["unit"][lines["what"] == END])]
    last = lacking.sort_values("age", kind="stable", na_position="first").drop_duplicates("unit", keep="last")
    is_own_end = last["end"].isna() & last["age"].notna() & (not is_age) & ((last["what"] == "") | (told == LAST_ROW))
    lines.loc[last.index[is_own_end], "what"] = END
    last = last[~is_own_end]
    ends = last["end"].fillna(told) if is_age else last["end"]
    if ends.isna().sum() == lines["unit"].nunique() and told is None:
        question = _where_did_it_end(rows, last["name"])
        if (last["what"] != REPAIR).any():  # a system with no repair has no last failure to end at
            raise QuestionError(question.question, question.argument, example="AGE or DATE")
        rows.table.doubts.append(question)
    _flag(rows, last, ends.isna() & (last["what"] != REPAIR), "leaves its system with no repair and no end")
    header = rows.roles["end"].name if "end" in rows.roles else "end of the watch"
    added = last.assign(age=ends, what=END, column=header, count=1.0)[ends.notna()]
    return pd.concat([lines, added], ignore_index=True)


def _check(rows: UnitRows, lines: pd.DataFrame) -> None:
    """Flag a second end, and each repair outside its system's watch."""
    is_end = lines["what"] == END
    is_repair = lines["what"] == REPAIR
    _flag(rows, lines, is_end & lines["unit"].where(is_end).duplicated(), "is a second end of its system's watch")
    end = lines["age"].where(is_end).groupby(lines["unit"]).transform("max")
    _flag(rows, lines, is_repair & (lines["age"] > end), "is after the end of its system's watch")
    is_early = (lines["entry"] > 0) & (lines["age"] <= lines["entry"])
    _flag(rows, lines, is_early & (is_repair | is_end), "is not after the start of its system's watch")


def closed(rows: UnitRows, lines: pd.DataFrame) -> Entries:
    """Return the repairs and the ends that some lines stand for."""
    rows.table.finish()
    lines = lines.assign(unit=pd.factorize(lines["name"])[0])
    if _are_gaps(rows, lines):
        rows.table.notes.append("The numbers were read as times between failures, and summed in the order of the rows.")
        lines["age"] = lines.groupby("unit")["age"].cumsum().map(_tidy)
    starts = lines["age"].where(lines["what"] == START, lines["entry"])
    lines["entry"] = starts.groupby(lines["unit"]).transform("max").fillna(0.0)
    lines = _with_ends(rows, lines)
    _check(rows, lines)
    rows.table.finish()
    kept = lines[lines["what"].isin([REPAIR, END])]
    is_repair = (kept["what"] == REPAIR).to_numpy(bool)

    def of_repairs(name: str, otherwise: float | str) -> Array:
        return np.where(is_repair, kept[name].to_numpy(object if otherwise == "" else float), otherwise)

    return Entries(
        kept["row"].to_numpy(),
        kept["name"].to_numpy(object),
        kept["age"].to_numpy(float),
        is_repair,
        columns=kept["column"].to_numpy(object),
        counts=of_repairs("count", 1.0),
        entry=kept["entry"].to_numpy(float),
        amounts=of_repairs("cost", np.nan) if "cost" in kept else None,
        factors={name.removeprefix("kind:"): of_repairs(name, "") for name in kept if name.startswith("kind:")},
    )


def _tidy(total: float) -> float:
    """Return a sum without the last digits that adding in binary leaves, so that equal ages stay equal."""
    return float(f"{total:.13g}")
