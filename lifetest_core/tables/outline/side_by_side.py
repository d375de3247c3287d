"""Tables whose units stand side by side: a column for each group, or one table printed in several blocks.

Such a table is stacked, so that the later stages see a row for each unit. A stacked row keeps its row number and its
block, and so its place in the table that the user sees.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.tables.cells.headers import meaning, unit_of
from lifetest_core.tables.cells.numbers import NOT_GIVEN
from lifetest_core.tables.cells.vocabulary import Topic, hint, says_failed, topic
from lifetest_core.tables.outline.header_row import Header, named_header
from lifetest_core.tables.problems import quoted, rows_named
from lifetest_core.text import listed

GROUP = "group"
"""The factor that holds each unit's group."""
_AGES = ("time", "lower", "upper", "start", "end", "start_date", "end_date")
_LABELS = (None, "remark", "group", "batch")
_LEVEL = re.compile(r"(\D*?)((?:(?<!\w)[-−])?\d+(?:\.\d+)?)(\D*)")


@dataclass(frozen=True)
class SideBySide:
    """`blocks` holds the positions of each block's columns, and `names` the headers that these get once stacked.

    `labels` names each block's group, if the blocks are groups. `are_groups` marks a column for each group.
    """

    blocks: tuple[tuple[int, ...], ...]
    names: tuple[str, ...]
    labels: tuple[str, ...] = ()
    are_groups: bool = False


@dataclass(frozen=True, eq=False)
class Stack:
    """The blocks one under the other, with the columns that stand beside them all.

    For each stacked row, `block` is its block and `row` its position in the user's table. `sources[b][i]` is where
    the column i of the block b stands there. `factors` holds the group of each row.
    """

    plan: SideBySide
    header: Header
    rows: pd.DataFrame
    block: Array
    row: Array
    sources: tuple[tuple[int, ...], ...]
    factors: dict[str, Array] = field(default_factory=dict)


def _printed_name(name: str) -> str:
    """Return a header without what we, or pandas, add to tell it from an equal one."""
    return re.sub(r" \[\d+\]$|(?<=\D)\.\d+$|^Column \d+$", "", name)


def unit_in(name: str) -> str | None:
    """Return the unit of time in a group's header, where a lone letter is a name, as in "Supplier D"."""
    bracketed = re.findall(r"[(\[](.*?)[)\]]", name)
    words = re.findall(r"[^\W\d_]{2,}", name)
    return unit_of(" ".join(["time", *words, *bracketed]))


def _age_header(names: Sequence[str]) -> str:
    units = sorted({unit for name in names if (unit := unit_in(name))})
    if len(units) > 1:
        raise DataError(f"The ages are in different units ({listed(units)}). Convert them to one.")
    return f"time ({units[0]})" if units else "time"


def group_columns(header: Header, positions: Sequence[int]) -> SideBySide:
    """Return the plan for a table with a column of ages for each group."""
    if len(set(positions)) < len(positions):
        raise DataError("groups= names a column twice. Name each group's column once.")
    labels = tuple(header.names[i] for i in positions)
    return SideBySide(tuple((i,) for i in positions), (_age_header(labels),), labels, are_groups=True)


def repeated_blocks(header: Header, filled: Sequence[int]) -> SideBySide | None:
    """Return the plan for a table whose headers come again, in the same order, further along the row."""
    places: dict[str, list[int]] = {}
    for i in filled:
        places.setdefault(_printed_name(header.names[i]).casefold(), []).append(i)
    repeated = [columns for name, columns in places.items() if name and len(columns) > 1]
    if len({len(columns) for columns in repeated}) != 1:
        return None
    blocks = tuple(zip(*repeated, strict=True))
    in_blocks = [i for block in blocks for i in block]
    names = tuple(header.names[i] for i in blocks[0])
    others = [header.names[i] for i in filled if i not in in_blocks]
    if in_blocks != sorted(in_blocks) or any(_has_role(name) for name in others):
        return None
    if others and not any((meaning(name) or hint(name)) in _AGES for name in names):
        return None
    labels = tuple(dict.fromkeys(header.above))
    if any(_has_role(label) or says_failed(label) for label in labels):
        return None  # under "Failed" and "Suspended", or "From" and "To", the blocks are not alike
    return SideBySide(blocks, names, labels if len(labels) == len(blocks) else ())


def _has_role(name: str) -> bool:
    is_row_number = re.fullmatch(r"(?i)#|no\.?|number", name)
    return len(name) > 1 and not is_row_number and (meaning(name) or hint(name)) not in _LABELS


def even_blocks(header: Header, filled: Sequence[int], count: int) -> SideBySide | None:
    """Return the plan for blocks of one width. The words in which their first headers differ name the groups."""
    if len(filled) % count:
        return None
    width = len(filled) // count
    blocks = tuple(tuple(filled[start : start + width]) for start in range(0, len(filled), width))
    names = []
    labels: tuple[str, ...] = ()
    for columns in zip(*blocks, strict=True):
        printed = [_printed_name(header.names[i]) for i in columns]
        words = [re.findall(r"[^\s_]+", name) for name in printed]
        shared = [word for word in words[0] if all(word in others for others in words)]
        differing = tuple(" ".join(word for word in each if word not in shared) for each in words)
        name = " ".join(shared)
        if not labels and all(differing) and len(set(differing)) == count:
            labels = differing
            if not _has_role(name):  # "Supplier A" and "Supplier B" head the ages
                labels = tuple(printed)
                name = _age_header(printed)
        names.append(name or ("time" if width == 1 else header.names[columns[0]]))
    return SideBySide(blocks, tuple(names), labels)


def stress_levels(labels: Sequence[str]) -> tuple[str, list[float]] | None:
    """Return a stress's name and levels, if the groups' names differ only in a number, and speak of a stress.

    >>> stress_levels(["85 C", "105 C"]), stress_levels(["26kV", "30kV"]), stress_levels(["Lot 1", "Lot 2"])
    (('temperature (°C)', [85.0, 105.0]), ('stress (kV)', [26.0, 30.0]), None)
    """
    matches = [match for label in labels if (match := _LEVEL.fullmatch(label))]
    around = {(match[1].strip(" =:_"), match[3].strip()) for match in matches}
    if len(matches) < len(labels) or len(around) > 1:
        return None
    before, after = around.pop()
    unit = re.sub(r"[(\[].*?[)\]]|[()\[\]]", "", after).strip()
    levels = [float(match[2].replace("−", "-")) for match in matches]
    if scale := re.fullmatch(r"(?:°|º|deg)? ?([CF])", unit):
        is_lot = topic(before) in (Topic.GROUP, Topic.IDENTIFIER) and len(unit) == 1  # as in "Lot 12C"
        return None if is_lot else (f"temperature (°{scale[1]})", levels)
    if not before and not after:
        return "level", levels
    if topic(before) is Topic.STRESS:
        return f"{before} ({unit})" if unit else before, levels
    if unit and (topic(f"({unit})") is Topic.STRESS or topic(unit) is Topic.STRESS) and topic(before) is None:
        return f"stress ({unit})", levels
    return None


def stacked(plan: SideBySide, header: Header, rows: pd.DataFrame, filled: Sequence[int]) -> Stack:
    """Return the blocks one under the other, without the rows in which a block is empty."""
    in_blocks = {i for block in plan.blocks for i in block}
    shared = [i for i in filled if i not in in_blocks]
    sources = tuple((*block, *shared) for block in plan.blocks)
    parts = []
    positions = []
    for block, columns in zip(plan.blocks, sources, strict=True):
        is_empty = np.all([rows[i].str.lower().isin(NOT_GIVEN).to_numpy(bool) for i in block], axis=0)
        parts.append(rows.loc[~is_empty, list(columns)].set_axis(range(len(columns)), axis=1))
        positions.append(np.flatnonzero(~is_empty))
    block_of_row = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    factors: dict[str, Array] = {}
    if plan.labels:
        factors[GROUP] = np.array(plan.labels, dtype=object)[block_of_row]
        if stress := stress_levels(plan.labels):
            factors[stress[0]] = np.array(stress[1])[block_of_row]
    names = [*plan.names, *(header.names[i] for i in shared)]
    names = [f"{name} (column)" if name in factors else name for name in names]
    stack_header = named_header(names, header.row)
    return Stack(plan, stack_header, pd.concat(parts), block_of_row, np.concatenate(positions), sources, factors)


def gaps(stack: Stack, header: Header, rows: pd.DataFrame) -> list[str]:
    """Return a note for each block that has no unit in some rows above its last."""
    notes = []
    for block, columns in enumerate(stack.plan.blocks):
        used = stack.row[stack.block == block]
        name = quoted(header.names[columns[0]])
        if not len(used):
            notes.append(f"The column {name} holds no units.")
        elif len(used) <= used[-1]:
            empty = rows.index[np.setdiff1d(np.arange(used[-1]), used)].tolist()
            notes.append(f"Passed over in the column {name}, which has no age there: {rows_named(empty)}.")
    return notes


def describe(plan: SideBySide, header: Header) -> str:
    """Return the note on how the columns were put together."""
    if plan.are_groups:
        return f"Each of the columns {listed(map(quoted, plan.labels))} holds the ages of one group."
    starts = listed(quoted(header.names[block[0]]) for block in plan.blocks)
    return f"The table stands in {len(plan.blocks)} blocks, which start at {starts}. They were read as one table."
