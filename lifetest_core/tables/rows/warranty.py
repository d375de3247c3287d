"""The warranty (Nevada) table: a row for each shipment, and a column for each period of return."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.numbers import LOOKS_NUMERIC
from lifetest_core.tables.cells.vocabulary import folded, hint
from lifetest_core.tables.files.sheets import Sheet
from lifetest_core.tables.options import Options
from lifetest_core.tables.outline.header_row import Header, named_header
from lifetest_core.tables.problems import QuestionError
from lifetest_core.tables.rows.lives import Lives, blocks
from lifetest_core.tables.rows.role_reader import RoleReader

_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz", "apr|avr|abr", "may|mai|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|out|ott", "nov", "dec|dez|dic",
)  # fmt: skip
_EMPTY = ("", "-", "–", "—", "*")
_TITLE_ROWS = 20
"""The header is looked for among this many first rows, which leaves room for titles above it."""
_HALF_A_YEAR = 6
"""A month that lies further back than this is taken to be in the next year."""
_NAMES_PERIOD = re.compile(r"(?i)month|week|period|date|monat|mois|mes")
_OF_OTHER_LAYOUTS = ("status", "failed", "censored", "removed", "lower", "upper")


def _month(label: str) -> tuple[int | None, int] | None:
    """Return the year, if there is one, and the month or number of a period."""
    text = folded(label.lower())
    if match := re.match(r"(\d{4})[-/.](\d{1,2})\b", text):
        return int(match[1]), int(match[2])
    if match := re.fullmatch(r"(\d{1,2})[-/.](\d{4})", text):
        return int(match[2]), int(match[1])
    for month, names in enumerate(_MONTHS, 1):
        if match := re.fullmatch(rf"(?:{names})[a-z]{{0,7}}\.?(?:[ '/-]*(\d{{4}}|\d{{2}}))?(?: \[\d+\])?", text):
            return (2000 + int(match[1]) % 100 if match[1] else None), month
    match = re.fullmatch(r"(?:month|m|period|week|wk|w)? ?(\d{1,4})(?:[.,]0+)?", text)
    return (None, int(match[1])) if match else None


def _across_years(months: Array) -> Array:
    """Return months counted on past 12, where a step back such as from December to January starts a new year."""
    is_new_year = np.diff(months, prepend=months[0]) < -_HALF_A_YEAR
    return months + 12 * np.cumsum(is_new_year)


def _periods(shipments: list[str], returns: list[str]) -> tuple[Array, Array] | None:
    """Return both kinds of label as counts on one calendar, if they can all be read."""
    dated = [month for label in (*shipments, *returns) if (month := _month(label))]
    if len(dated) < len(shipments) + len(returns):
        return None
    has_years = all(year is not None for year, _ in dated)
    counts = np.array([12 * (year or 0) + month if has_years else month for year, month in dated])
    shipped = counts[: len(shipments)]
    returned = counts[len(shipments) :]
    if not has_years and counts.max() <= 12:
        shipped = _across_years(shipped)
        returned = _across_years(returned)
        if returned[0] < shipped[0] - _HALF_A_YEAR:
            returned += 12
    return shipped, returned


def _is_triangle(rows: list[list[str]]) -> bool:
    """Return whether the filled cells step in by one from each row to the next, at the left or at the right."""
    filled = [[i for i, cell in enumerate(cells) if cell not in _EMPTY] for cells in rows]
    filled = [places for places in filled if places]
    steps = {(below[0] - above[0], below[-1] - above[-1]) for above, below in pairwise(filled)}
    return len(filled) > 2 and steps in ({(1, 0)}, {(0, -1)})


def _by_headers(cells: list[str]) -> dict[str, int] | None:
    """Return the roles where one header names the shipments' sizes, and several name periods."""
    sizes = [place for place, cell in enumerate(cells) if hint(cell) == "shipped" and not _NAMES_PERIOD.search(cell)]
    if any(map(_NAMES_PERIOD.search, cells)):
        sizes = sizes or [place for place, cell in enumerate(cells) if meaning(cell) == "count"]
    returns = [place for place, cell in enumerate(cells) if _month(cell)]
    others = [place for place, cell in enumerate(cells) if cell and place not in (*sizes[:1], *returns)]
    if not sizes or len(returns) < 2 or any(meaning(cells[place]) in _OF_OTHER_LAYOUTS for place in others):
        return None
    names = [place for place in others if _NAMES_PERIOD.search(cells[place])] or [i for i in others if i < returns[0]]
    first = [place for place in range(sizes[0]) if not cells[place]][-1:]  # the corner is often left empty
    return _roles(sizes[0], [*names, *first][:1], returns)


def _by_shape(cells: list[str], under: list[list[str]]) -> dict[str, int] | None:
    """Return the roles where a column of sizes stands before a triangle of counts."""
    named = [place for place, cell in enumerate(cells) if cell and not re.match("(?i)total|sum", cell)]
    for size in named[:3]:
        returns = [place for place in named if place > size]
        before = [i for i in range(size) if under[0][i]]
        if len(returns) < 2 or LOOKS_NUMERIC.fullmatch(cells[size]) or any(meaning(cells[j]) for j in returns):
            continue
        has_sizes = all(LOOKS_NUMERIC.fullmatch(row[size]) for row in under)
        is_triangle = _is_triangle([[row[place] for place in returns] for row in under])
        if is_triangle and has_sizes and (before or hint(cells[size]) == "shipped"):
            return _roles(size, before[-1:], returns)
    return None


def _roles(size: int, names: list[int], returns: list[int]) -> dict[str, int]:
    roles = {"shipped": size}
    if names:
        roles["batch"] = names[0]
    return roles | {f"returns_{k}": place for k, place in enumerate(returns, 1)}


def find_warranty(sheet: Sheet) -> tuple[Header, dict[str, int]] | None:
    """Return the header and the roles of a warranty table. Its header may hold numbers or dates, as no other does."""
    rows = [row for _, row in sheet.top if not next(filter(None, row)).lower().startswith(("total", "sum"))]
    for i, (number, cells) in enumerate(sheet.top[:_TITLE_ROWS]):
        under = [row for row in rows[i + 1 :] if any(map(LOOKS_NUMERIC.fullmatch, row))]
        if under and (roles := _by_headers(cells) or _by_shape(cells, under)):
            return named_header(cells, number), roles
    return None


def _periods_in_service(table: RoleReader, roles: list[str], filled: Array) -> Array:
    """Return, for each cell, how many periods after its shipment it lies."""
    rows, columns = np.mgrid[: len(filled), : len(roles)]
    all_start_in_first = np.all(filled[:-1, 0]) and (filled[-1, 0] or not filled[-1].any())
    if len(filled) > 1 and all_start_in_first and not filled[-1, -1]:
        table.notes.append("The columns were read as periods in service, since every shipment starts in the first.")
        return columns + (0 if _month(table.name(roles[0])) == (None, 0) else 1)
    shipments = table.text("batch").tolist() if "batch" in table.roles else [""]
    if periods := _periods(shipments, [table.name(role) for role in roles]):
        shipped, returned = periods
        if np.any(np.diff(returned) != 1):
            raise DataError("The columns of returns skip or repeat a period, or are out of order. Put them in order.")
        return returned - shipped[:, None]
    if len(shipments) > 2 and sum(not _month(label) for label in shipments) == 1:
        table.flag(np.array([not _month(label) for label in shipments]), "batch", "is not a period like the others")
    table.notes.append("The periods are not dates, so each shipment's first column was read as the period after it.")
    return columns - rows + 1


def warranty_rows(table: RoleReader, options: Options) -> Lives:
    """Return the returns as intervals, and each shipment's survivors at the age of its last filled cell."""
    roles = [role for role in table.roles if role.startswith("returns_")]
    shipped = table.counts("shipped")
    returns = np.column_stack([table.counts(role, blank=np.inf) for role in roles])
    filled = ~np.isinf(returns)
    returns = np.where(filled, returns, 0.0)
    periods = _periods_in_service(table, roles, filled)
    in_first = filled & (periods == 0)
    is_padding = not returns[in_first].any() and filled[periods < 0].any()  # zeros that only fill the empty corner
    offset = options.shipping_age
    if offset is None:
        offset = 0.5 if in_first.any() and not is_padding else 0.0
    elif not isinstance(offset, int | float) or not 0 <= offset <= 1:
        raise DataError("shipping_age is the age of a shipment at the end of its own period: 0, 0.5 or 1.")
    elif offset == 0 and returns[in_first].any():
        question = "Some units came back in the period of their shipping. How old is a shipment at the end of it?"
        raise QuestionError(question, "shipping_age", [(f"{age} period", {"shipping_age": age}) for age in (0.5, 1)])
    ages = periods + offset
    watched = filled & (ages > 0)
    last = np.where(watched, ages, 0.0).max(axis=1)
    for k, role in enumerate(roles):
        table.flag((periods[:, k] < 0) & (returns[:, k] > 0), role, "is a return before the units were shipped")
        is_gap = ~filled[:, k] & (periods[:, k] > 0) & (ages[:, k] < last)
        table.flag(is_gap, role, "is a gap inside the row; write 0 if nothing came back")
        table.flag_first(returns[:, : k + 1].sum(axis=1) > shipped, role, "makes more returns than units shipped")
    table.flag(periods[:, 0] > 1, roles[0], "is this shipment's first column, so its earlier returns are missing")
    table.shipping_age = offset
    start = ages if options.exact_returns else np.maximum(ages - 1, 0)
    when = "is taken to fail at the end of its period" if options.exact_returns else "failed at some time in its period"
    table.notes.append(
        f"Ages are in the table's periods. A shipment is {offset:g} old at the end of its own period, and each return "
        f"{when}."
    )
    origin, column = np.indices(filled.shape)
    lives = blocks(
        (start[watched], ages[watched], returns[watched], origin[watched], np.array(roles)[column[watched]]),
        (last, np.inf, shipped - returns.sum(axis=1), origin[:, 0], "shipped"),
    )
    has_calendar = np.any(periods != periods[0])  # only a calendar shows a shipment's true age
    unwatched = np.maximum(ages[:, -1] - last, 0.0)
    return replace(lives, unwatched=unwatched) if has_calendar and unwatched.any() else lives
