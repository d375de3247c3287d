"""The planned test, as the Plan page's settings describe it."""

from __future__ import annotations

import contextlib

import lifetest_core as lt
from lifetest_core.data.schedules import Schedule
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.planning import Forecast, Plan
from lifetest_core.text import number
from lifetest_ui.analysis import common, conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.settings import TINY, Control, Setting, in_pairs, percentage, tidy
from lifetest_ui.answers.blocks import Block, Button, Note

SOURCE = common.source_setting("plan")
CYCLED = Setting("plan.cycled", "Two conditions in a cycle", "toggle", True)
UNITS = Setting("plan.units", "Units", "integer", 100, 2, 10**9)
LENGTH = Setting(
    "plan.length",
    "Length ({unit})",
    default=lambda a: 200.0 if SOURCE(a) == "typed" else tidy(a.study.data.oldest, 3),
    low=TINY,
)
LEAVING = Setting(
    "plan.leaving",
    "Design",
    "choice",
    "together",
    options={
        "together": "All run to the end",
        "removals": "Some are removed on the way",
        "batches": "Staggered batches",
    },
)
REMOVED = Setting("plan.removed", "Removed", "integer", 2, 0, 10**9, help="Units taken off each time.")
BATCHES = Setting("plan.batches", "Batches", "integer", 4, 1, 100)
EVERY = Setting("plan.every", "Every ({unit})", default=lambda a: tidy(LENGTH(a) / 8, 3), low=TINY)
COUNTS = Setting(
    "plan.counts",
    "Record",
    "radio",
    "times",
    options={"times": "Failure times", "counts": "Counts only"},
    help="Counts are taken at each switch, or with no cycle at evenly spaced inspections.",
)
INSPECTIONS = Setting("plan.inspections", "Inspections", "integer", 10, 1, 500)
ALPHA = percentage("plan.alpha", "Risk of a false finding", 5.0, high=50.0, help=HELP["alpha"])
POWER = percentage("plan.power", "Power wanted", 80.0, low=1.0, help=HELP["power"])
RATIO = Setting(
    "plan.ratio",
    "Ratio to detect",
    low=0.01,
    high=100.0,
    optional=True,
    help=f"{HELP['ratio']} Leave it empty to use the planning values.",
)
SIMULATED = Setting("plan.simulated", "", "text", "")


def _origin(a: Analysis) -> Schedule | None:
    if SOURCE(a) == "typed":
        return lt.Cycle(16, 8) if CYCLED(a) else None
    return a.study.model_schedule


def parts(a: Analysis) -> list[Setting]:
    """Return the setting of each part's length, if the test runs on a cycle."""
    origin = _origin(a)
    if not isinstance(origin, lt.Cycle):
        return []
    return [
        Setting(f"plan.t{c}", f"T{c} ({{unit}})", default=length, low=TINY)
        for c, length in enumerate(origin.lengths, 1)
    ]


def schedule(a: Analysis) -> Schedule | None:
    """Return the schedule of the planned test."""
    return lt.Cycle(*(setting(a) for setting in parts(a))) if parts(a) else _origin(a)


def forecast(a: Analysis) -> Forecast:
    """Return the planned test at the planning values."""
    planned = schedule(a)
    if SOURCE(a) == "typed":
        source: LifeDistribution = common.typed_model(a, planned)
    else:
        source = conditions.one_life(a)[0]
        source = source.under(planned) if planned else source
    plan = Plan(
        units=UNITS(a),
        length=LENGTH(a),
        removed=REMOVED(a) if LEAVING(a) == "removals" else 0,
        every=EVERY(a),
        batches=BATCHES(a) if LEAVING(a) == "batches" else 1,
        counts_only=COUNTS(a) == "counts",
        inspections=INSPECTIONS(a),
    )
    return a.cached(("forecast", a.key_of(source), plan), "Planning", lambda: Forecast(source, plan))


def controls(a: Analysis) -> tuple[list[Control], list[Control]]:
    """Return the controls of the planned test, and its rare ones."""
    in_view: list[Control] = [(UNITS, LENGTH), *in_pairs(parts(a))]
    rare: list[Control] = [SOURCE, LEAVING]
    if LEAVING(a) != "together":
        rare.append((REMOVED if LEAVING(a) == "removals" else BATCHES, EVERY))
    rare.append(COUNTS)
    if COUNTS(a) == "counts" and not schedule(a):
        rare.append(INSPECTIONS)
    if SOURCE(a) == "typed":
        return [*in_view, CYCLED, *common.typed_controls(a, schedule(a))], rare
    with contextlib.suppress(lt.LifeTestError):  # the answer says why there is no fit
        for setting in conditions.settings(a):  # beside a stress, the choice of one group is folded away, as on Fit
            if setting.options is None or conditions.is_by_level(a):
                in_view.append(setting)
            else:
                rare.append(setting)
    return in_view, rare


def simulate_button(fingerprint: str) -> list[Block]:
    """Return the offer to simulate a plan."""
    return [
        Button("Simulate this plan", {SIMULATED.key: fingerprint}, is_primary=True),
        Note("The simulation runs this plan 1,000 times with a fixed seed, and refits each run."),
    ]


def fingerprint(a: Analysis) -> str:
    """Return text that changes whenever a simulation would."""
    planned = forecast(a)
    return (
        f"{planned.source.law} {[number(value, 8) for value in planned.source.values]} {planned.source.schedule} "
        f"{planned.plan} {ALPHA(a)}"
    )
