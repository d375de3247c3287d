"""Tables in which one unit stands at several ages. Its rows are repairs, or readings of its wear."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pandas as pd

from lifetest_core.jets import Array
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import UNITS, meaning
from lifetest_core.tables.cells.vocabulary import Topic, hint, names_machine, says_failed
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.kinds.readings import READINGS_REMEDY
from lifetest_core.tables.kinds.sample import Sample, is_index, is_measured, names_time, trend, values
from lifetest_core.tables.problems import quoted

_REPAIR_WORDS = frozenset({"repair", "repaired", "replacement", "replaced", "end", "reparatur", "reparation", "ende"})
_MOST_EVENTS = 20
"""A column of events has fewer levels than this. Among more, a word such as "end" may turn up by chance."""
_MOST_LABEL_COLUMNS = 6
"""Only the likeliest columns are tried as the units' names, since each is judged against every column of ages."""
_BY_CHANCE = 0.05
"""Ages that rise within each label are a sign only if shuffled rows would do so less often than this."""
_LEAST_TREND = 0.6
"""Noisy wear, such as a disk's error rate, still has this rank correlation with the age. A repair's cost has none."""
_LEAST_ALONE = 4
"""One machine needs this many rising ages to be a sign. Fewer are often in order by chance."""
_NAMES_PRODUCT = re.compile(r"(?i)part|p/?n\b|item|device|article|component|test|project|report|job|file")
"""A label that is the same in every row names, under such a header, what was tested and not one unit."""
_NAMES_LIVES = re.compile(r"(?i)to fail|\bttf\b|life")
_GAPS = re.compile(r"(?i)between|since (the )?(last|previous)|\btbf\b")


@dataclass(frozen=True)
class _Histories:
    """What the rows of each label look like, taken as the history of one unit."""

    units: Array
    sizes: Array
    repeats: Array
    """Which rows are of a unit that stands at several ages."""
    rise: bool
    """Whether each unit's ages rise down the rows, though the table as a whole is not sorted by age."""
    are_closed: bool
    """Whether each unit has just one survivor's row, at its greatest age."""
    end_twice: bool
    are_together: bool
    """Whether each unit's rows follow one another."""

    @classmethod
    def of(cls, units: Array, ages: Array, survivors: Array) -> _Histories:
        by_unit = pd.Series(ages).groupby(units)
        sizes = np.bincount(units)
        ends = np.bincount(units, survivors)
        steps = by_unit.diff().to_numpy()
        falls = np.any(steps < 0) or np.any(steps[~survivors] == 0)
        chance_of_rising = math.exp(-sum(math.lgamma(size + 1) for size in sizes))
        is_sorted = np.all(np.diff(ages) >= 0)
        end_last = np.all(ages[survivors] == by_unit.transform("max").to_numpy()[survivors])
        return cls(
            units=units,
            sizes=sizes,
            repeats=by_unit.transform("nunique").to_numpy() > 1,
            rise=bool(not falls and not is_sorted and chance_of_rising < _BY_CHANCE and ends.max() <= 1),
            are_closed=bool(np.all(ends == 1) and end_last),
            end_twice=bool(ends.max() > 1),
            are_together=bool(np.count_nonzero(np.diff(units)) < len(sizes)),
        )


def _is_numbered(label: Column) -> bool:
    """Return whether labels look like serial numbers. Round numbers, such as 85 and 105, look like settings."""
    if label.numbers is not None:
        return label.is_whole and not np.all(label.numbers[~label.blank] % 5 == 0)
    return all(re.search(r"\d", code) for code in label.codes)


def _may_name_units(column: Column) -> bool:
    if column.topic is Topic.IDENTIFIER:
        return not column.codes <= set(UNITS)
    if column.topic not in (None, Topic.GROUP) or hint(column.name) or says_failed(column.name):
        return False
    if meaning(column.name) not in (None, "group") or column.holds_dates or column.is_prose:
        return False
    if column.codes <= status.WORDS | set(UNITS) or column.codes & _REPAIR_WORDS or column.codes <= {"0", "1"}:
        return False
    return column.numbers is None or _is_numbered(column)


def _units(sample: Sample, label: Column) -> Array:
    """Return each row's unit. Units may be numbered afresh in each lot, or at each stress."""
    keys = [label]
    for column in sample.spare:
        is_name = column.topic is Topic.IDENTIFIER and label.topic is Topic.IDENTIFIER
        if is_name or column.topic is Topic.GROUP or (column.topic is Topic.STRESS and _is_setting(column, label)):
            keys.append(column)
    if "batch" in sample.roles:
        keys.append(sample.roles["batch"])
    return pd.Series(label.places).groupby([key.places for key in keys]).ngroup().to_numpy()


def _is_setting(column: Column, label: Column) -> bool:
    """Return whether a stress has so few levels that it was set. A coarse reading has more."""
    return column.has_few_levels and column.n_levels <= max(label.n_levels, len(column.cells) / 4)


def _reading(sample: Sample, label: Column, ages: Column, histories: _Histories) -> Column | None:
    """Return the column that trends most with each unit's age, if any does."""
    trends = {
        column: abs(trend(values(ages), values(column), histories.units))
        for column in sample.spare
        if column not in (label, ages)
        and column.topic not in (Topic.GROUP, Topic.CONSEQUENCE)
        and not names_time(column)
        and is_measured(column)
        and not is_index(column)
        and column.n_levels > histories.sizes.max()  # "failure number" runs 1, 2, 3 in every unit
    }
    best = max(trends, key=trends.__getitem__, default=None)
    return best if best and trends[best] >= _LEAST_TREND else None


def _has_repair_words(sample: Sample) -> bool:
    events = [*sample.spare, *(column for role, column in sample.roles.items() if role == "status")]
    return any(column.codes & _REPAIR_WORDS and column.n_levels < _MOST_EVENTS for column in events)


class _Repairs(Enum):
    """How sure it is that histories are repairs, and not groups of lives."""

    NO = auto()
    MAYBE = auto()
    SURE = auto()


def _are_repairs(label: Column, ages: Column, histories: _Histories) -> _Repairs:
    n_units = len(histories.sizes)
    sizes_differ = len(set(histories.sizes)) > 1
    names_units = label.topic is Topic.IDENTIFIER or names_machine(label.name)
    if label.topic is Topic.GROUP:  # sorted lives by supplier look just the same, so it takes many of them
        return _Repairs.MAYBE if histories.are_closed and n_units > 4 and sizes_differ else _Repairs.NO
    if (
        histories.are_closed
        and n_units > 2
        and (names_units or _is_numbered(label) or (sizes_differ and histories.rise))
    ):
        is_sure = (names_units and (histories.rise or _is_numbered(label))) or (histories.rise and sizes_differ)
        return _Repairs.SURE if is_sure else _Repairs.MAYBE
    if names_units and histories.rise:
        is_sure = names_machine(label.name) and _is_numbered(label) and n_units > 2 and sizes_differ
        return _Repairs.SURE if is_sure else _Repairs.MAYBE
    if histories.rise and histories.are_together and (_is_numbered(label) or (n_units > 2 and sizes_differ)):
        return _Repairs.MAYBE if n_units > 2 or histories.are_closed else _Repairs.NO
    if _GAPS.search(ages.name):
        return _Repairs.MAYBE
    is_group = label.has_few_levels and (histories.end_twice or not _is_numbered(label))
    return _Repairs.MAYBE if names_units and not is_group else _Repairs.NO


def _one_unit(sample: Sample, label: Column, ages: Column) -> KindError | None:
    """Tell of one machine whose ages only rise. Sorted lives of one product look the same, but for the header."""
    is_open = not sample.survivors[:-1].any() and "count" not in sample.roles
    rise = sample.size >= _LEAST_ALONE and np.all(np.diff(values(ages)) > 0)
    names_one = label.topic is Topic.IDENTIFIER or names_machine(label.name) or _is_numbered(label)
    if not (is_open and rise and names_one) or label.topic is Topic.GROUP or label.blank.any():
        return None
    if _NAMES_PRODUCT.search(label.name) or (_NAMES_LIVES.search(ages.name) and not _is_numbered(label)):
        return None
    is_sure = names_machine(label.name)
    text = (
        f"Every row is of one unit ({quoted(label.cells.iloc[0])}), at rising ages, so these "
        f"{'are' if is_sure else 'may be'} its repeated repairs, not lives."
    )
    return sample.not_lives(Kind.REPAIRS, text, ages, [], is_sure=is_sure)


def _judge(sample: Sample, label: Column, ages: Column) -> KindError | None:
    """Return the message on repairs or readings, if the rows look like those with `label` as each row's unit."""
    has_repair_words = _has_repair_words(sample)
    if label.n_levels == 1 and not (has_repair_words and label.topic is Topic.IDENTIFIER):
        return _one_unit(sample, label, ages)
    histories = _Histories.of(_units(sample, label), values(ages), sample.survivors)
    repeats = histories.repeats & ~label.blank
    if not repeats.any():
        return None
    unit = quoted(label.cells.iloc[int(np.argmax(repeats))])
    lead = f"In the column {quoted(label.name)}, one unit ({unit}) appears at several ages, so these"
    if has_repair_words and label.topic is not Topic.GROUP:
        text = f"{lead} are repeated repairs, not lives."
        return sample.not_lives(Kind.REPAIRS, text, ages, [label], is_sure=True)
    # Units that are measured share their set ages. Lives seldom tie.
    share_ages = 2 * ages.n_levels <= sample.size and not sample.survivors.any()
    names_units = label.topic is Topic.IDENTIFIER or names_machine(label.name)
    is_once_an_age = not pd.DataFrame({"unit": histories.units, "age": ages.places}).duplicated().any()
    may_be_readings = repeats.mean() > 0.5 and (names_units or (share_ages and is_once_an_age))
    if not sample.roles and sample.survivors.any():
        may_be_readings = False  # with no header to go by, a status is the surer sign
    if may_be_readings and (reading := _reading(sample, label, ages, histories)):
        text = f"{lead} are readings of {quoted(reading.name)} over time, not lives. {READINGS_REMEDY}"
        is_sure = share_ages or label.topic is Topic.IDENTIFIER
        return sample.not_lives(Kind.WEAR, text, ages, [label, reading], is_sure=is_sure)
    counts = values(sample.roles["count"]) if "count" in sample.roles else np.ones(sample.size)
    if np.any(counts[sample.survivors] > 1) or not (sample.roles or histories.rise):
        return None  # several survivors are several units
    verdict = _are_repairs(label, ages, histories)
    if verdict is _Repairs.NO:
        return None
    label_may_be_the_age = not sample.roles and label.numbers is not None and not names_units
    is_sure = verdict is _Repairs.SURE and not label_may_be_the_age
    text = f"{lead} {'are' if is_sure else 'may be'} repeated repairs, not lives."
    return sample.not_lives(Kind.REPAIRS, text, ages, [label], is_sure=is_sure)


def repeated_units(sample: Sample) -> KindError | None:
    """Tell of a table in which a label repeats, and each label's rows look like the history of one unit."""
    if "entry" in sample.roles:
        return None  # one life may be watched in several spells
    names = [column for column in sample.spare if column.topic is Topic.IDENTIFIER]
    if any(column.n_levels == sample.size and not _numbers_a_log(column) for column in names):
        return None
    labels = [column for column in sample.spare if 0 < column.n_levels < sample.size and _may_name_units(column)]
    labels.sort(key=lambda column: (column.n_levels == 1, column.topic is not Topic.IDENTIFIER))
    messages = [
        message
        for label in labels[:_MOST_LABEL_COLUMNS]
        for ages in sample.age_columns()
        if ages is not label and (message := _judge(sample, label, ages))
    ]
    return max(messages, key=lambda message: (message.is_sure, message.kind is Kind.WEAR), default=None)


def _numbers_a_log(column: Column) -> bool:
    """Return whether a column that names each row names an entry in a log, and not a unit."""
    return bool(re.search(r"(?i)ticket|order|event|record|repair|job|claim|\brow\b|index|unnamed", column.name))


def row_for_each_system(sample: Sample) -> KindError | None:
    """Tell of a table in which each row holds one system's rising ages, and so the rows differ in length."""
    columns = [column for column in sample.columns if _holds_only_ages(column)]
    if columns and is_index(columns[0]):
        columns = columns[1:]
    if len(columns) < 3 or sample.size < 2:
        return None
    ages = np.column_stack([values(column) for column in columns])
    filled = np.isfinite(ages)
    lengths = filled.sum(axis=1)
    starts_at_left = np.all(filled[:, :-1] >= filled[:, 1:]) or np.all(filled[:, :-2] >= filled[:, 1:-1])
    rise = not np.any(np.fmax.accumulate(ages, axis=1) > ages)
    # Columns of groups are ragged too, but there no row is longer than the one above it.
    if not (starts_at_left and rise and np.any(np.diff(lengths) > 0)):
        return None
    text = "Each row holds one system's rising ages, so these are repeated repairs, not lives."
    first = sample.roles.get("time", columns[0])
    others = [column for column in columns if column is not first]
    return sample.not_lives(Kind.REPAIRS, text, first, others, is_sure=not sample.roles)


def _holds_only_ages(column: Column) -> bool:
    if column.topic in (Topic.STRESS, Topic.CONSEQUENCE) or meaning(column.name) in ("count", "entry"):
        return False
    return column.n_levels > 0 and bool(np.all(np.isfinite(values(column)) | column.is_missing))
