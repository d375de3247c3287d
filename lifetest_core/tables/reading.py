"""The steps from a sheet to data, and the account of what was decided on the way."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from lifetest_core.data.columns import MAX_LISTED
from lifetest_core.data.factors import UNWATCHED, Factors
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import Origins
from lifetest_core.data.pair_data import PairData
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import DataError, check_choice
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.headers import AGE_ROLES, unit_of
from lifetest_core.tables.cells.vocabulary import Topic, topic
from lifetest_core.tables.files.sheets import cell_text
from lifetest_core.tables.files.sources import TableInput
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.opened import Opened
from lifetest_core.tables.opened import Progress as Progress
from lifetest_core.tables.options import Options
from lifetest_core.tables.outline.side_by_side import GROUP, SideBySide
from lifetest_core.tables.problems import NO_SURVIVORS, Grid, QuestionError, quoted
from lifetest_core.tables.roles.choices import IGNORE, Choices
from lifetest_core.tables.roles.mapping import Mapped
from lifetest_core.tables.rows.lives import Lives
from lifetest_core.tables.rows.role_reader import RoleReader
from lifetest_core.tables.rows.spare import A_ROW_A_UNIT, Spare, modes_in, sort_spare
from lifetest_core.tables.rows.stacked import StackedTable
from lifetest_core.text import counted, listed

Data = TypeVar("Data", LifeData, PairData)
OF_THE_FILE = ("decimal", "delimiter", "encoding", "sheet", "batch_sizes")
"""Options that a table no longer needs once it is a grid."""
GROUP_COLUMNS = "a column for each group"
"""The layout that `groups=` asks for."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading(Generic[Data]):
    """The data, and what the reader understood and decided on the way.

    `columns` maps each role to its header, and `set_aside` each unused header to the reason. `levels` holds each
    factor's levels before any filter. Of the `notes`, `left_out` holds those on rows, and `remarks` those on
    how cells were understood. `doubts` are the questions that could change the data. `table` holds the cells,
    in the user's own shape. Where units stand `side_by_side`, `columns` and `set_aside` speak of one block.
    """

    data: Data
    layout: str
    kind: Kind = Kind.LIVES
    side_by_side: SideBySide | None = None
    notes: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    doubts: tuple[QuestionError, ...] = ()
    headers: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    first_days: Mapping[str, float] = field(default_factory=dict)
    """Where ages count from each unit's first date in this table: that date, as days since 1970."""
    several: tuple[str, ...] = ()
    """The columns of a wide table of repairs or readings, which share one role."""
    levels: Mapping[str, list[str]] = field(default_factory=dict)
    set_aside: Mapping[str, str] = field(default_factory=dict)
    table: RoleReader | None = None
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    unit: str | None = None
    cycle: Cycle | None = None
    conditions: tuple[str, ...] = ()
    other_failed_code: str | None = None
    shipping_age: float | None = None

    @lazy
    def grid(self) -> Grid | None:
        """The rows for editing, if they are few enough."""
        return self.table.grid() if self.table else None

    def for_grid(self, options: Options) -> Options:
        """Return the options under which a grid of this table's rows is read as the table was.

        The kind, the roles and the factors are then stated, so that an edited cell cannot change what the table or a
        column is taken for. What is in doubt stays open.
        """
        of_a_grid: dict[str, Any] = dict.fromkeys(OF_THE_FILE)  # a grid is one sheet, in one plain style
        if self.kind in (Kind.REPAIRS, Kind.WEAR):
            said = options.columns if isinstance(options.columns, Mapping) else {}
            return replace(options, columns={**said, **self.columns}, **of_a_grid)
        choices: Choices = Choices.of(options)
        roles: dict[str, str | None] = {} if self.layout == "warranty table" else dict(self.columns)
        plan: SideBySide | None = self.side_by_side
        headers: tuple[str, ...] = self.headers
        if plan:
            headers += plan.names
        factors: list[str] = [name for name in self.levels if name in headers and name not in roles.values()]
        # A role that was named may have been obeyed under another name, as `time` is in two lists.
        given = {role: name if role in roles or not roles else None for role, name in choices.given.items()}
        if not self.doubts and not options.settled:
            options = replace(options, kind=str(Kind.LIVES), blocks=options.blocks or 1)
            if self.layout in (*A_ROW_A_UNIT, GROUP_COLUMNS):
                given = dict.fromkeys(("status", "count", "entry", "lower")) | given
            if topic(roles.get("status") or "") is Topic.MODE and not options.codes and options.failed_code is None:
                options = replace(options, codes={status.ANY_OTHER: "failed"})  # some rows alone may show no survivor
        if plan and plan.are_groups:
            options = replace(options, groups=list(plan.labels))
        elif plan:
            options = replace(options, blocks=len(plan.blocks), block_names=list(plan.labels) or None)
        return replace(
            options,
            columns={**given, **roles, IGNORE: list(choices.ignored)},
            factors=list(dict.fromkeys([*choices.picked, *factors])),
            cycle=self.cycle,
            **of_a_grid,
        )


def _factors(opened: Opened, lives: Lives, spare: Spare) -> dict[str, Array]:
    """Return the factors of each row found. Batches, and a status that names failure modes, are factors too."""
    table = opened.table
    factors = dict(spare.factors)
    if "batch" in table.roles and opened.mapped.layout not in ("staggered cycle table", "warranty table"):
        factors[table.name("batch")] = table.column(table.roles["batch"]).as_factor()
    if "status" in table.roles and table.status_reading:
        column = table.column(table.roles["status"])
        fates = table.status_reading.fates
        failure_codes = [code for code in column.codes if fates.get(code) == "failed" and not status.fate_of(code)]
        are_modes = len(failure_codes) > 1 and column.has_few_levels and not set(failure_codes) <= status.FLAGS
        if column.topic is Topic.MODE or are_modes:
            factors[column.name] = modes_in(column, np.isfinite(lives.upper))
    if opened.stack:
        factors = opened.stack.factors | factors
    if lives.unwatched is not None:
        factors[UNWATCHED] = lives.unwatched
    return {name: values[lives.origin] for name, values in factors.items()}


def _origins(opened: Opened, lives: Lives, spare: Spare) -> Origins:
    """Return the row number, the column and the serial of each row found."""
    table = opened.table
    columns: object = ""
    if isinstance(table, StackedTable):
        ages = next(role for role in (*AGE_ROLES, "start_date", "cycle") if role in table.roles)
        roles = np.full(len(lives.origin), ages) if lives.roles is None else lives.roles
        columns = np.full(len(roles), "", dtype=object)
        for role in table.roles:
            columns[roles == role] = table.headers_of(role)[lives.origin[roles == role]]
    elif lives.roles is not None:
        columns = pd.Series(lives.roles).map({role: table.name(role) for role in table.roles}).fillna("").array
    return Origins.of(
        table.body.index[lives.origin],
        columns=columns,
        serials="" if spare.serials is None else spare.serials.cells.array[lives.origin],
    )


def _reading(opened: Opened, data: Data, spare: Spare, levels: Mapping[str, list[str]]) -> Reading[Data]:
    """Return the data with the account of their reading."""
    table: RoleReader = opened.table
    mapped: Mapped = opened.mapped
    if len(table.units) > 1:
        raise DataError(f"The ages are in different units ({listed(sorted(table.units))}). Convert them to one.")
    plan = opened.stack.plan if opened.stack else None
    layout = mapped.layout
    columns = {role: table.name(role) for role in table.roles}
    if plan and plan.are_groups:
        layout = GROUP_COLUMNS
        del columns["time"]
    used = [f"{quoted(name)} as {role}" for role, name in columns.items() if not role.startswith(("returns", "group"))]
    lead = f"Layout: {layout}. Read {listed(used)}." if used else f"Layout: {layout}."
    notes = [lead, *opened.sheet.notes, *opened.left_out, *table.notes]
    for name, names in levels.items():
        notes.append(f"The column {quoted(name)} is kept as a factor, with {counted(len(names), 'group')}.")
    if spare.set_aside:
        reasons = (f"{quoted(name)} ({reason})" for name, reason in spare.set_aside.items())
        notes.append(f"Columns that were not used: {listed(reasons)}.")
    doubts = () if opened.options.settled else (*table.doubts, *spare.doubts)
    if any(isinstance(doubt, KindError) for doubt in doubts):
        doubts = doubts[:1]  # until the kind is settled, no other question has a true answer
    notes += [f"In doubt: {doubt.question}" for doubt in doubts]
    period = unit_of(columns.get("batch", "")) or "months"
    fixed_unit = {"dates": "days", "warranty table": period}.get(mapped.layout)
    return Reading(
        data=replace(data, notes=tuple(notes)) if isinstance(data, LifeData) else data,
        layout=layout,
        kind=Kind.GROUPS if plan and plan.labels else Kind.LIVES,
        side_by_side=plan,
        notes=tuple(notes),
        left_out=tuple(opened.left_out),
        remarks=(*opened.sheet.notes, *table.notes),
        doubts=doubts,
        headers=tuple(opened.header.names[i] for i in opened.filled),
        columns=columns,
        levels=levels,
        set_aside=spare.set_aside,
        table=opened.whole if plan else table,
        sheet=opened.sheet.name,
        sheets=opened.sheets,
        groups=opened.groups,
        unit=fixed_unit or next(iter(table.units), None),
        cycle=opened.options.cycle if "cycle" in mapped.layout else None,
        conditions=mapped.conditions,
        other_failed_code=table.status_reading.switch if table.status_reading else None,
        shipping_age=table.shipping_age,
    )


def _narrowed(data: LifeData, opened: Opened, lives: Lives) -> LifeData:
    """Return the rows that `group=` and the filter ask for."""
    options = opened.options
    rows = opened.in_group()[lives.origin]
    if options.group is not None:
        name = GROUP if opened.stack and opened.stack.factors else opened.table.name(opened.group_role)
        if name in data.mode_factors and not options.settled:
            data = data.where({name: options.group})
        else:
            data = replace(data.take(rows), selection=(f"{name} = {cell_text(options.group)}",))
    return data.where(options.where) if options.where else data


def _with_stated_end(data: LifeData, options: Options) -> LifeData:
    """Return the data with the survivors that the table does not show, and under the scheme that was stated."""
    if options.n_units is not None:
        end = float(data.last_ages.max()) if options.stopped_at is None else options.stopped_at
        data = data.with_survivors(options.n_units, end)
    elif options.stopped_at is not None:
        raise DataError("stopped_at needs n_units, the number of units that were put on test.")
    return data.with_scheme(options.scheme) if options.scheme else data


def inspect_table(source: TableInput, options: Options, progress: Progress = None) -> Reading[LifeData]:
    """Read a life-test table, and return the data with an account of how it was read."""
    with np.errstate(all="ignore"):
        opened = Opened(source, options, progress, pairs=False)
        lives = opened.find_lives()
        table = opened.table
        spare = sort_spare(table, opened.mapped, lives)
    if not (table.doubts or spare.doubts) and (doubt := opened.doubt_fatigue_headers() or opened.doubt_runouts(lives)):
        table.doubts.append(doubt)
    if options.n_units is None and not lives.counts[np.isinf(lives.upper)].any():
        table.notes.append(NO_SURVIVORS)
    batch = table.labels("batch")
    data = LifeData.from_intervals(
        lives.lower, lives.upper, lives.counts, lives.entry, batch=None if batch is None else batch[lives.origin]
    )
    data = replace(data, factors=Factors(_factors(opened, lives, spare)), origins=_origins(opened, lives, spare))
    levels = {name: data.levels(name) for name in data.factors}
    data = _with_stated_end(_narrowed(data, opened, lives), options)
    suggested = table.text("scheme").iloc[0] if "scheme" in table.roles else lives.scheme
    if suggested and not options.scheme:
        with contextlib.suppress(DataError):  # a scheme that the table only suggests gives way to the rows
            data = data.with_scheme(suggested)
    return _reading(opened, data, spare, levels)


def inspect_pairs(source: TableInput, options: Options, progress: Progress = None) -> Reading[PairData]:
    """Read a table of two-component items, and return the data with an account of how it was read."""
    opened = Opened(source, options, progress, pairs=True)
    table = opened.map_columns(hints=False)
    time_a = table.ages("time_a", np.inf)
    time_b = table.ages("time_b", np.inf)
    ends = table.ages("time_on_test")
    counts = table.counts("count")
    for role, ages in (("time_a", time_a), ("time_b", time_b)):
        table.flag(np.isfinite(ages) & (ages > ends), role, "is after the item's time on test")
    keep = opened.in_group()
    table.finish()
    if tied := table.body.index[keep & (time_a == time_b) & np.isfinite(time_a)].tolist():
        shown = tied if len(tied) <= MAX_LISTED else [*tied[:MAX_LISTED], "more"]
        where = f"{'rows' if len(tied) > 1 else 'row'} {listed(shown)}"
        choices = {"a_first": "A failed first", "b_first": "B failed first", "drop": "Leave those items out"}
        if options.ties is None:
            question = (
                f"In {where} both components failed at the same age, a tie that this model does not allow. "
                "Which went first?"
            )
            raise QuestionError(question, "ties", [(label, {"ties": key}) for key, label in choices.items()])
        table.notes.append(f"Ties in {where}: {choices[check_choice('ties', options.ties, choices)]}.")
    spare = sort_spare(table, opened.mapped, None)
    for name in spare.factors:
        is_filtered = options.group is not None and name == table.name("group")
        spare.set_aside[name] = f"only {quoted(options.group)} is used" if is_filtered else "its groups are pooled"
    data = PairData.from_times(time_a[keep], time_b[keep], ends[keep], counts[keep], ties=options.ties)
    return _reading(opened, data, spare, {})
