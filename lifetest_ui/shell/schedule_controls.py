"""The controls for what was tested: the schedule, the conditions' names, and the totals of ages."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

import lifetest_core as lt
from lifetest_core.data.schedules import Schedule
from lifetest_core.examples import STUDY_EXAMPLES
from lifetest_ui.analysis import switched_off
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import TINY, Setting, in_pairs, tidy
from lifetest_ui.analysis.sources import example_key
from lifetest_ui.shell import widgets
from lifetest_ui.shell.intake import slots

_MOST_CONDITIONS = 8


def _numbers(schedule: Schedule | None) -> list[float]:
    """Return the ages of the steps, or the lengths of a cycle's parts."""
    if not schedule:
        return []
    return list(schedule.ages if isinstance(schedule, lt.Steps) else schedule.lengths)


def _kind(a: Analysis) -> str:
    if a.study.schedule is None:
        return "none"
    return "cycle" if a.study.schedule.repeats else "steps"


def _switched_to(a: Analysis, kind: str) -> dict[str, Any]:
    """Return the changes to another kind of schedule: as it was when it was switched off, or else a likely one."""
    oldest = a.study.data.oldest
    last = switched_off.kept_times(a.study, f"schedule.{kind}")
    new: Schedule | None = None
    if kind == "cycle":
        new = lt.Cycle(*(last or (tidy(oldest / 10, 1), tidy(oldest / 20, 1))))
    elif kind == "steps":
        new = lt.Steps(*(last or (tidy(oldest / 2, 1),)))
    kept = switched_off.keep(a.study, f"schedule.{_kind(a)}", _numbers(a.study.schedule)) if a.study.schedule else {}
    return slots.with_schedule(new) | kept


def _resized(a: Analysis, conditions: int) -> dict[str, Any]:
    """Return the changes to so many conditions. New parts repeat the last, and new steps come at multiples of it."""
    numbers = _numbers(a.study.schedule)
    last = numbers[-1]
    if _kind(a) == "cycle":
        lengths = numbers + [last] * conditions
        return slots.with_schedule(lt.Cycle(*lengths[:conditions]))
    ages = numbers + [last * (2 + i) for i in range(conditions)]
    return slots.with_schedule(lt.Steps(*ages[: conditions - 1]))


def _entry(
    key: str,
    label: str,
    index: int,
    values: Callable[[Analysis], Sequence[Any]],
    write: Callable[[Analysis, list[Any]], Any],
    **more: Any,
) -> Setting:
    """Return the setting for one entry of a list that the study holds whole."""
    return Setting(
        f"{key}.{index}",
        label,
        read=lambda a: values(a)[index],
        write=lambda a, x: write(a, [*values(a)[:index], x, *values(a)[index + 1 :]]),
        **more,
    )


def _in_pairs(settings: Sequence[Setting]) -> None:
    widgets.draw(in_pairs(settings))


def schedule(a: Analysis) -> None:
    """Draw the test's schedule."""
    kinds = {"none": "One condition", "cycle": "A cycle", "steps": "Steps"}
    help = "A cycle repeats condition 1 for T1, then condition 2 for T2. Steps change the condition once at each age."
    tied = slots.is_cycle_table()
    widgets.ask(
        Setting("schedule", "Schedule", "choice", options=kinds, help=help, read=_kind, write=_switched_to),
        disabled=tied,
    )
    if (current := a.study.schedule) is None:
        return
    label = "T{} ({{unit}})" if current.repeats else "Step {} at ({{unit}})"

    def write(now: Analysis, numbers: list[float]) -> dict[str, Any]:
        return slots.with_schedule(lt.Cycle(*numbers) if _kind(now) == "cycle" else lt.Steps(*numbers))

    _in_pairs(
        [
            _entry("schedule", label.format(i + 1), i, lambda now: _numbers(now.study.schedule), write, low=TINY)
            for i in range(len(_numbers(current)))
        ]
    )
    if not tied:
        most = max(_MOST_CONDITIONS, current.n_conditions)
        widgets.ask(
            Setting(
                "schedule.size",
                "Conditions",
                "integer",
                low=2,
                high=most,
                read=lambda now: now.study.schedule.n_conditions,
                write=_resized,
            )
        )


def conditions(a: Analysis) -> None:
    """Draw the conditions' names, and the totals of the ages at failure where they can be used."""
    if (current := a.study.schedule) is None:
        return
    count = current.n_conditions

    def names(now: Analysis) -> list[str]:
        return [*now.study.conditions, *[""] * count][:count]

    _in_pairs(
        [
            _entry(
                "name",
                f"Condition {c + 1}",
                c,
                names,
                lambda _, x: {"study.conditions": tuple(x)},
                kind="text",
                help="Its name, such as “on” or “hot”.",
            )
            for c in range(count)
        ]
    )
    if not a.study.data.has_intervals:
        return
    example = STUDY_EXAMPLES[key] if (key := example_key(a.study)) else None
    start = tuple(map(float, example.totals)) if example and example.totals else (0.0,) * count
    help = (
        "Add up the ages at failure in each condition. With those totals, "
        "constant rates are as precise as with every age."
    )

    def switch(now: Analysis, is_on: bool) -> dict[str, Any]:
        if not is_on:
            return {"study.totals": None} | switched_off.keep(now.study, "totals", list(now.study.totals or ()))
        last = switched_off.kept_times(now.study, "totals")
        return {"study.totals": tuple(last) if len(last) == count else start}

    known = Setting(
        "totals",
        "Totals of ages at failure are known",
        "toggle",
        help=help,
        read=lambda now: bool(now.study.totals),
        write=switch,
    )
    if widgets.ask(known):
        if not a.study.totals_hold:
            st.caption("These totals are of the whole first table, so they are not used with the present steps.")
        totals = [*(a.study.totals or ()), *start][:count]
        _in_pairs(
            [
                _entry(
                    "total", f"Total {c + 1} ({{unit}})", c, lambda _: totals, lambda _, x: {"study.totals": tuple(x)}
                )
                for c in range(count)
            ]
        )
