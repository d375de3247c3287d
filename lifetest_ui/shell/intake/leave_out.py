"""The box that asks why a unit is excluded or suspended. The grid, the probability plot and a button all open it."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import streamlit as st

import lifetest_core as lt
from lifetest_core.data.histories import NOUNS
from lifetest_core.data.origins import EVERY_ROW, NO_ROW, Place
from lifetest_core.study import actions
from lifetest_core.study.leaving_out import position_of
from lifetest_core.study.steps import Exclude, LeaveOut, Suspend
from lifetest_core.text import counted, number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, state


@dataclass(frozen=True)
class Picked:
    """The places that the user pointed at, or none yet. Where several share a point, not all need be meant."""

    places: tuple[Place, ...] = ()
    are_all_meant: bool = False


def ask_about(places: Sequence[Place] = (), *, are_all_meant: bool = False) -> None:
    """Open the box, for some places or for a unit that is still to be named."""
    state.PICKED.set(Picked(tuple(place for place in places if place.row != NO_ROW), are_all_meant))


def ask_about_rows(file: str, rows: Sequence[int]) -> None:
    """Open the box for the units in some rows of a table, if they hold any."""
    by_row = []
    for row in rows:
        with contextlib.suppress(lt.DataError):
            by_row.append(actions.places(session.study().record, row, file))
    if by_row:
        ask_about([place for places in by_row for place in places], are_all_meant=max(map(len, by_row)) == 1)


def _without(steps: Collection[LeaveOut]) -> None:
    study = session.study()
    kept = tuple(step for step in study.steps if not (isinstance(step, LeaveOut) and step in steps))
    session.put(study.with_record(replace(study.record, steps=kept)))


def take_back(file: str, rows: Collection[int]) -> None:
    """Take back every exclusion and suspension in some rows of a table."""
    if rows:
        _without([x for x in session.study().record.of_kind(LeaveOut) if x.file == file and x.place.row in rows])


def _of_a_history(a: Analysis, place: Place, position: int) -> str:
    """Return in words one repair or reading, or the whole unit that a place stands for."""
    record = a.study.record
    on_test, recorded = NOUNS[record.rows.kind]
    named = place.describe(with_file=len(record.tables) > 1)
    if actions.means_the_whole_unit(record, place, position):
        return f"The whole {on_test} {place.serial or place.file}, with all its {recorded}s"
    return f"{named}: the {recorded} at {number(record.rows.last_ages[position] * record.scale, 6)} {a.unit}"


def _units_at(place: Place) -> tuple[int, bool, str]:
    """Return how many units stand at a place, whether they failed, and both in words."""
    a = session.analysis()
    record = a.study.record
    position = position_of(record.rows, place)
    if position is None:
        return 0, False, place.describe()
    if not a.kind.has_a_row_each:
        return 1, False, _of_a_history(a, place, position)
    count = int(record.rows.counts[position])
    failed = bool(record.rows.failed[position])
    age = f"{number(record.rows.last_ages[position] * record.scale, 6)} {a.unit}"
    is_exact = record.rows.lower[position] == record.rows.upper[position]
    fate = f"failed {'at' if is_exact else 'by'} {age}" if failed else f"still running at {age}"
    units = "" if count == 1 else f"{counted(count, 'unit')} "
    return count, failed, f"{place.describe(with_file=len(record.tables) > 1)}: {units}{fate}"


def _named() -> list[Place]:
    """Ask for a serial or a row number, and return every place that it could mean."""
    record = session.study().record
    text = st.text_input("Serial or row number", key="unit to leave out").strip()
    places = []
    meanings: list[str | int] = [text, int(text)] if text.isdecimal() else [text]
    for unit in meanings:
        for file in record.tables:
            with contextlib.suppress(lt.DataError):
                matching = actions.places(record, unit, file)
                is_whole = isinstance(unit, str) and not session.analysis().kind.has_a_row_each
                places += [replace(matching[0], column=EVERY_ROW)] if is_whole else matching
    if text and not places:
        st.warning(markdown(f"No unit has the serial or the row number “{text}”."))
    return list(dict.fromkeys(places))


def _close() -> None:
    state.PICKED.forget()


def _leave_out(kind: type[Exclude] | type[Suspend], places: Sequence[Place], reason: str, count: int | None) -> None:
    study = session.study()
    try:
        if not places:
            raise lt.DataError("Choose at least one unit.")
        record = study.record
        for place in places:
            record = record.then(actions.leaving_out(record, kind, place, reason, count))
        session.put(study.with_record(record))
    except lt.LifeTestError as error:
        st.error(markdown(str(error)))
        return
    _close()
    st.rerun()


@st.dialog("Exclude or suspend", on_dismiss=_close)
def _box(picked: Picked) -> None:
    offered = list(picked.places) or _named()
    units = {place: _units_at(place) for place in offered}
    for i, step in enumerate(session.study().record.of_kind(LeaveOut)):
        if step.place in units:
            st.caption(markdown(str(step)))
            if st.button("Take that back", key=f"put back {i}", icon=":material/undo:"):
                _without([step])
                _close()
                st.rerun()
    chosen = offered
    if len(offered) == 1:
        st.markdown(f"**{markdown(units[offered[0]][2])}**")
    elif offered:
        lines = range(len(offered))
        default = lines if picked.are_all_meant else None
        chosen = [offered[i] for i in st.multiselect("Which units?", lines, default, lambda i: units[offered[i]][2])]
    with st.form("leave out", border=False, enter_to_submit=False):
        count = None
        if len(chosen) == 1 and units[chosen[0]][0] > 1:
            count = st.number_input("How many of them?", 1, units[chosen[0]][0], 1)
        reason = st.text_input("Reason", placeholder="It is listed in the report")
        can_suspend = session.analysis().kind.has_a_row_each
        suspended = " A suspended one counts as still running at the age of its failure."
        st.caption("An excluded unit plays no part." + suspended if can_suspend else "What is excluded plays no part.")
        with st.container(horizontal=True):
            excludes = st.form_submit_button("Exclude", type="primary")
            all_failed = all(units[place][1] for place in chosen)
            suspends = can_suspend and st.form_submit_button("Count as suspended", disabled=not all_failed)
    if excludes or suspends:
        _leave_out(Exclude if excludes else Suspend, chosen, reason, count)


def box() -> None:
    """Draw the box, if it is open."""
    if picked := state.PICKED.get():
        _box(picked)
