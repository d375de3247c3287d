"""The rows under the header: which hold data, and which are notes, totals or summaries."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core.jets import Array
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.ages import looks_like_age
from lifetest_core.tables.cells.numbers import NumberColumn, looks_like_date
from lifetest_core.tables.files.sheets import UNREADABLE, Sheet
from lifetest_core.tables.outline.header_row import Header
from lifetest_core.tables.problems import rows_named

_COMMENT = r"#(\s+[^\s\d]|[A-Za-z][a-z]+ |$)|```"
_TOTAL = (
    r"(grand |sub)?(totals?|sum|σ|∑|summe|gesamt|somme|suma|soma|somma|totale|合計|合计|总计|итого)"
    r"( (units|failures|count))? ?[:=]?"
)
_SUMMARY = (
    r"(average|avg|mean|median|std?\.? ?dev\w*|standard deviation|variance|mttf|mtbf|mittelwert|durchschnitt|"
    r"standardabweichung|moyenne|[ée]cart[- ]type|promedio|desviaci[óo]n \w+|desvio[- ]padr[ãa]o|deviazione standard|"
    r"平均值?|平均値|标准差|標準偏差)\.?( (life|time|age|hours|value|of all|\(\w+\)))? ?([:=].*)?"
)
_SUMMARY_AT_THE_END = r"(min(imum)?|max(imum)?|range|count|n|sd|std|s\.d|cv|m[ée]dia|mediana|ø|b ?10)\.? ?[:=]?"
"""These could also be a level or a name, so they count only in the last rows, and only once."""
_LAST_ROWS = 100
"""Closing notes and summaries are looked for among this many last rows, since each is examined by itself."""
_LEAST_ABOVE = 3
"""An unlabelled summary needs this many ages above it. With fewer, a real unit could agree by chance."""
_MOST_SUMMARIES = 4
"""The most unlabelled rows at the end that are tried as summaries, such as a total, a mean and a spread."""


@dataclass(frozen=True, eq=False)
class Body:
    """The rows of data and of totals, with a sentence on each kind of row that was left out."""

    rows: pd.DataFrame
    totals: pd.DataFrame
    left_out: tuple[str, ...]


def _holds_data(cell: str) -> bool:
    return looks_like_age(cell) or looks_like_date(cell) or cell.lower() in status.WORDS or bool(UNREADABLE.match(cell))


def _is_note(cells: list[str], above: list[str], after_gap: bool) -> bool:
    filled = [cell for cell in cells if cell]
    if re.match(r"(?i)(notes?|source|remarks?|comments?)\b ?:|[*†]+ ?[^\W\d]{2}", filled[0]):
        return True
    if filled[0][0].isdigit() or any(map(_holds_data, filled)):
        return False
    if not after_gap:
        is_short_with_number = any(re.search(r"\d", cell) and len(cell.split()) < 4 for cell in filled)
        is_like_the_rest = len(filled) > 1 and not _holds_data(next(filter(None, above)))
        if is_short_with_number or is_like_the_rest:  # "about 450", or a named unit whose age is mistyped
            return False
    return bool(re.search(r"[^\W\d]{3}", filled[0])) and (after_gap or " " in filled[0])


def _comments(rows: pd.DataFrame, first: pd.Series) -> Array:
    """Return which rows are comments. "# A1" beside an age is a serial number."""
    comments = first.str.startswith(("#", "`")).to_numpy(bool, copy=True)
    comments[comments] = first[comments].str.match(_COMMENT).to_numpy(bool)
    marked = rows[comments].to_numpy().tolist()
    is_short = (first[comments].str.count(" ") < 3).to_numpy(bool)
    comments[comments.copy()] = ~(is_short & np.array([any(map(looks_like_age, cells)) for cells in marked], bool))
    return comments


def _mark_the_end(rows: pd.DataFrame, first: pd.Series, totals: Array, notes: Array, summaries: Array) -> None:
    """Go up from the last row, and mark notes and summaries until a row of data comes."""
    for i in range(len(rows) - 1, max(len(rows) - _LAST_ROWS, 0), -1):
        if totals[i] or notes[i] or summaries[i]:
            continue
        cells = rows.iloc[i].tolist()
        above = rows.iloc[i - 1].tolist()
        is_labelled = any(re.fullmatch(_SUMMARY, cell, re.IGNORECASE) for cell in cells)
        label = first.iloc[i]
        follows_one = summaries[i - 1] or totals[i - 1] or re.fullmatch(_SUMMARY_AT_THE_END, first.iloc[i - 1], re.I)
        if len(label) > 1 or follows_one:  # a lone N may well be a unit's name
            is_labelled |= bool(re.fullmatch(_SUMMARY_AT_THE_END, label, re.IGNORECASE)) and (first == label).sum() == 1
        if is_labelled and not any(cell.lower() in status.WORDS for cell in cells):
            summaries[i] = True
            continue
        set_apart = rows.index[i] - rows.index[i - 1] > 1 or totals[i - 1] or _is_note(above, above, False)
        if not _is_note(cells, above, set_apart):
            return
        notes[i] = True


def split_body(sheet: Sheet, header: Header, leave_out: Collection[int], *, settled: bool = False) -> Body:
    """Return the rows under the header. With `settled`, none is taken for a summary."""
    filled = sheet.filled
    has_header = len(header.blank) < len(header.names)
    rows = filled[filled.index > header.row]
    first = pd.Series("", index=rows.index, dtype="str")
    for _, column in reversed(list(rows.items())):
        first = column.where(column != "", first)
    unwanted = rows.index.isin(list(leave_out))
    totals = first.str.fullmatch(_TOTAL, case=False).to_numpy(bool) & ~unwanted
    summaries = first.str.fullmatch(_SUMMARY, case=False).to_numpy(bool, copy=True)
    if summaries.any():
        for _, column in rows[summaries].items():  # a row with a status is a unit, and "average" is then its level
            summaries[rows.index.isin(column.index[column.str.lower().isin(status.WORDS)])] = False
    notes = _comments(rows, first)
    if has_header:  # a long printout repeats its header
        names = filled[filled.index == header.row].iloc[0]
        notes |= np.all([(rows[i] == name).to_numpy(bool) for i, name in names.items()], axis=0)
    labels = first[summaries].to_numpy()
    places = np.flatnonzero(summaries)
    if summaries[:1].any() or np.any((np.diff(places) == 1) & (labels[1:] == labels[:-1])):
        summaries[:] = False  # nothing stands above it to sum up, or it comes twice running: it is a level
    _mark_the_end(rows, first, totals, notes, summaries)
    if settled:
        summaries[:] = False
    data = rows[~(notes | totals | summaries | unwanted)]
    last_title = header.row - 1 if has_header else header.row
    titles = filled.index[filled.index <= last_title].tolist()
    empty = pd.RangeIndex(data.index[0], data.index[-1]).difference(rows.index).tolist() if len(data) else []
    kinds = {
        "Passed over as titles or notes: {}.": titles + rows.index[notes].tolist(),
        "Passed over as empty: {}.": empty,
        "Checked against the sums, and not counted: the totals in {}.": rows.index[totals].tolist(),
        "Passed over as a mean or another summary: {}.": rows.index[summaries].tolist(),
        "Left out as you asked: {}.": rows.index[unwanted].tolist(),
    }
    return Body(
        data, rows[totals], tuple(text.format(rows_named(numbers)) for text, numbers in kinds.items() if numbers)
    )


def _summed_up(cell: str, above: Array) -> str | None:
    """Return which summary of the ages above a cell agrees with, to the digits that it shows."""
    column = NumberColumn.of(pd.Series([cell], dtype="str"))
    summaries = [("total", above.sum()), ("mean", above.mean()), ("spread", above.std(ddof=1)), ("spread", above.std())]
    for mark in ".,":
        stated = float(column.values(mark)[0])
        decimals = len(cell.partition(mark)[2])
        for name, value in summaries:
            is_close = abs(stated - value) <= max(0.5 * 10.0**-decimals, 1e-9 * value)
            # With under three digits, or among equal ages, a real unit would agree too often by chance.
            if is_close and (name == "total" or (stated * 10.0**decimals >= 100 and stated not in above)):
                return name
    return None


def unlabelled_summary(cells: pd.Series, ages: Array) -> tuple[list[int], str] | None:
    """Return the last rows, and what the first of them is, if they sum up the ages above them."""
    for start in range(max(len(ages) - _MOST_SUMMARIES, _LEAST_ABOVE), len(ages)):
        kinds = [_summed_up(cell, ages[:start]) for cell in cells.iloc[start:]]
        if kinds[0] and 2 * sum(map(bool, kinds)) > len(kinds):
            return cells.index[start:].tolist(), kinds[0]
    return None
