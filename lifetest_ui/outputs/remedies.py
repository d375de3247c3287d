"""What to do about a caveat, by its code. Each output words that its own way: a button, a flag or an argument."""

from __future__ import annotations

from dataclasses import replace

from lifetest_core import Caveat
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.blocks import Button, Controls
from lifetest_ui.kinds.suggestion import suggestion

SUGGESTING = ("pooled", "pooled_modes")
"""The caveats that the table's own suggestion removes."""
_BUTTONS = {
    "rejected": Button("Compare distributions", {"view.tab.fit": "ranking"}, "fit"),
    "power_law_rejected": Button("See the checks", {"view.tab.fit": "check"}, "fit"),
    **dict.fromkeys(
        ("path_bends", "no_path_passes", "paths_differ", "paths_disagree"),
        Button("Compare paths", {"view.tab.fit": "ranking"}, "fit"),
    ),
    "wild_reading": Button("See the table", {}, "data"),
    "stress_does_more": Button("See each level", {"view.tab.fit": "stress"}, "fit"),
    "shapes_differ": Button("See the checks", {"view.tab.fit": "check"}, "fit"),
    "relation_fails": Button("See the checks", {"view.tab.fit": "check"}, "fit"),
    "hopeful_bounds": Button("Use automatic bounds", {"study.method": "auto"}),
    "one_mode": Button("Change the filter", {}, "data"),
    "counted_twice": Button("See the tables", {}, "data"),
    "rate_not_constant": Button("Fit a distribution", {}, "fit"),
    "needs_more_units": Button("Plan a test", {"plan.purpose": "demonstrate"}, "plan"),
    "rough_formulas": Button("Check by simulation", {"view.tab.plan": "simulation"}),
}
_FLAGS = {
    "pooled": "Use --groups, --stress, --modes or --where.",
    "pooled_modes": "Add --modes.",
    "rejected": "Try another --law.",
    "path_bends": "See --path, --from-age and --to-age.",
    "hopeful_bounds": "Leave out --method.",
    "one_mode": "For whole units, use --modes in place of --where.",
    "use_not_given": "Give your use conditions with --at.",
}
_ARGUMENTS = {
    "pooled": "Model it with by=, or filter with data.where(…).",
    "pooled_modes": "Add lt.Modes(…) to by=.",
    "rejected": "See lt.compare_laws.",
    "hopeful_bounds": "Leave out method=.",
    "use_not_given": "Give your use conditions as at=.",
}


def on_a_page(a: Analysis, caveat: Caveat) -> Button | Controls | None:
    """Return the button or the box that stands beside a caveat."""
    if caveat.code in SUGGESTING:
        return suggestion(a)
    if boxes := a.kind.boxes.get(caveat.code):
        return Controls([replace(setting, help=None) for setting in boxes(a)])
    button = _BUTTONS.get(caveat.code)
    return None if button and button.page in a.kind.why_not else button


def in_the_shell(caveat: Caveat) -> str:
    """Return a caveat with the flag that mends it."""
    return f"{caveat.text} {_FLAGS.get(caveat.code, '')}".strip()


def in_python(caveat: Caveat) -> str:
    """Return a caveat with the argument that mends it."""
    return f"{caveat.text} {_ARGUMENTS.get(caveat.code, '')}".strip()
