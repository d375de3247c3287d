"""The sidebar's groups of controls that several pages share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

import lifetest_core as lt
from lifetest_core.data.schedules import Schedule
from lifetest_core.examples import EXAMPLES
from lifetest_core.laws import LAWS
from lifetest_ui import widgets
from lifetest_ui.intake import drafts
from lifetest_ui.settings import TINY, Setting, tidy
from lifetest_ui.views import common
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.sources import example_key

_MOST_CONDITIONS = 8


def _numbers(schedule: Schedule | None) -> list[float]:
    return list(schedule.ages if isinstance(schedule, lt.Steps) else schedule.lengths if schedule else ())


def _kind(a: Analysis) -> str:
    return "none" if a.study.schedule is None else "cycle" if a.study.schedule.repeats else "steps"


def _first_schedule(a: Analysis, kind: str) -> dict[str, Any]:
    oldest = a.study.data.oldest
    return drafts.with_schedule(
        {
            "none": None,
            "cycle": lt.Cycle(tidy(oldest / 10, 1), tidy(oldest / 20, 1)),
            "steps": lt.Steps(tidy(oldest / 2, 1)),
        }[kind]
    )


def _resized(a: Analysis, conditions: int) -> dict[str, Any]:
    numbers = _numbers(a.study.schedule)
    if _kind(a) == "cycle":
        return drafts.with_schedule(lt.Cycle(*(numbers + numbers[-1:] * conditions)[:conditions]))
    return drafts.with_schedule(
        lt.Steps(*(numbers + [numbers[-1] * (2 + i) for i in range(conditions)])[: conditions - 1])
    )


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
    for start in range(0, len(settings), 2):
        widgets.row(*settings[start : start + 2])


def schedule(a: Analysis, *, with_size: bool = False) -> None:
    """Draw the test's schedule."""
    kinds = {"none": "One condition", "cycle": "A cycle", "steps": "Steps"}
    help = "A cycle repeats condition 1 for T1, then condition 2 for T2. Steps change the condition once at each age."
    tied = drafts.is_cycle_table()
    widgets.ask(
        Setting("schedule", "Schedule", "choice", options=kinds, help=help, read=_kind, write=_first_schedule),
        disabled=tied,
    )
    if (current := a.study.schedule) is None:
        return
    label = "T{} ({{unit}})" if current.repeats else "Step {} at ({{unit}})"

    def write(now: Analysis, numbers: list[float]) -> dict[str, Any]:
        return drafts.with_schedule(lt.Cycle(*numbers) if _kind(now) == "cycle" else lt.Steps(*numbers))

    _in_pairs(
        [
            _entry("schedule", label.format(i + 1), i, lambda now: _numbers(now.study.schedule), write, low=TINY)
            for i in range(len(_numbers(current)))
        ]
    )
    if with_size and not tied:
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
    example = EXAMPLES[key] if (key := example_key(a.study)) else None
    start = tuple(map(float, example.totals)) if example and example.totals else (0.0,) * count
    help = (
        "Add up the ages at failure in each condition. With those totals, "
        "constant rates are as precise as with every age."
    )
    known = Setting(
        "totals",
        "Totals of ages at failure are known",
        "toggle",
        help=help,
        read=lambda now: bool(now.study.totals),
        write=lambda _, on: {"study.totals": start if on else None},
    )
    if widgets.ask(known):
        totals = [*(a.study.totals or ()), *start][:count]
        _in_pairs(
            [
                _entry(
                    "total", f"Total {c + 1} ({{unit}})", c, lambda _: totals, lambda _, x: {"study.totals": tuple(x)}
                )
                for c in range(count)
            ]
        )


def bounds(*, with_method: bool = True) -> None:
    """Draw the level, the side and the method."""
    widgets.row(common.LEVEL, common.SIDE)
    if with_method:
        widgets.ask(common.METHOD)


def law(a: Analysis) -> None:
    """Draw the law and, under a schedule, the link."""
    chosen = LAWS[widgets.ask(common.LAW)]
    st.caption(chosen.about)
    if a.study.schedule and widgets.ask(common.USE_SCHEDULE) and chosen.name != "exponential":
        exposure = widgets.ask(common.LINK) == "exposure"
        st.caption(
            "Exposure suits wear-out: the conditions use up one life at different speeds."
            if exposure
            else "Switching suits conditions that each bring their own risk at each age."
        )


def typed_parameters(a: Analysis, under: Schedule | None) -> None:
    """Draw a law with typed parameters."""
    if LAWS[widgets.ask(common.TYPED_LAW)].scale and under:
        widgets.ask(common.TYPED_LINK)
    for setting in common.typed_settings(a, under).values():
        widgets.ask(setting)
