"""Groups, such as suppliers or designs."""

from __future__ import annotations

from argparse import Namespace

import lifetest_core as lt
from lifetest_core.caveats import note
from lifetest_core.models.by import By
from lifetest_core.text import listed
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Changes, Setting
from lifetest_ui.answers import each_group
from lifetest_ui.answers.fit import groups
from lifetest_ui.kinds import headers
from lifetest_ui.kinds.choice import choose, chosen, columns, entry, present_or_last
from lifetest_ui.kinds.part import Choice, Part

_MOST_SUGGESTED = 12
"""A column with more levels is more likely a serial or a measurement."""
_SHARED_OR_NOT = ["common", "separate"]


def _likely(a: Analysis) -> list[str]:
    """Return the columns that vary, and are named like no stress and no cycle."""
    numeric = columns(a, numeric=True)
    taken = {*filter(headers.likely_term, numeric), *headers.cycle_lengths(numeric)}
    return columns(a, lambda name: name in a.as_one.pooled and name not in taken and name.lower() != headers.PROFILE)


def _picked(a: Analysis) -> list[str]:
    return [str(choice.get("factor")) for choice in chosen(a, "groups")]


def _pick(a: Analysis, names: list[str]) -> Changes:
    return choose(a, "groups", [{**present_or_last(a, "groups"), "factor": name} for name in names])


def _picker(a: Analysis) -> Setting | None:
    names = {name: name for name in (*columns(a), *_picked(a))}
    help = "Columns such as the supplier or the design. Each group gets its own life."
    setting = Setting("by.groups", "Groups", "several", options=names, help=help, read=_picked, write=_pick)
    return setting if names else None


def _options(a: Analysis) -> list[Setting]:
    if not _picked(a):
        return []
    shapes = {"common": "One for all", "separate": "One each"}
    ratios = {None: "As is usual", "common": "One ratio throughout", "separate": "Its own in each condition"}
    return [
        entry("groups", "shapes", "Shape", options=shapes, help="With one shape, one ratio holds at every age."),
        entry(
            "groups",
            "ratio",
            "Each group's life",
            options=ratios,
            optional=True,
            help="The usual is one ratio under stress, and its own life in each condition of a schedule.",
        ),
    ]


def _suggest(a: Analysis) -> list[Choice]:
    names = [name for name in _likely(a) if name in a.pooled and len(a.pooled[name]) <= _MOST_SUGGESTED]
    return [{"kind": "groups", "factor": name} for name in names]


def _caption(by: lt.Groups) -> list[str]:
    ratio = {None: "", "common": ", one life ratio", "separate": ", separate life ratios"}[by.ratio]
    return [f"by {by.factor}, {'one shape for all groups' if by.shapes == 'common' else 'a shape for each'}{ratio}"]


def _from_flags(given: Namespace) -> list[By]:
    return [lt.Groups(name, shapes=given.shapes or "common", ratio=given.ratio) for name in given.groups]


def _gives_way(a: Analysis) -> lt.Caveat | None:
    """Return the reason that there are no groups to compare, if a filter has left only one."""
    names = each_group.factors(a)
    if not a.study.data.selection or any(len(a.study.data.levels(name)) > 1 for name in names):
        return None
    return note("one_group_left", f"The filter leaves one level of {listed(names)}, so this is the fit of that alone.")


PART = Part(
    gives_way=_gives_way,
    by=lt.Groups,
    caption=_caption,
    picker=_picker,
    is_in_view=lambda a: bool(_likely(a)),
    options=_options,
    suggest=_suggest,
    flags={
        "groups": {"action": "append", "metavar": "HEADER", "help": "repeat the flag for a second factor"},
        "shapes": {"choices": _SHARED_OR_NOT},
        "ratio": {"choices": _SHARED_OR_NOT, "help": "one life ratio, or a slope for each group"},
    },
    from_flags=_from_flags,
    question="Which group lasts longer?",
    assumption="Within a group, the units are alike.",
    headline=groups.answer,
    panels=groups.panels,
    has_levels_in_use=True,
)
