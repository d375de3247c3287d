"""Write reference.md from the docstrings. `PUBLIC` is the list of the names that later versions keep."""

import inspect
from collections.abc import Iterator
from pathlib import Path

import lifetest_core as lt
from lifetest_core.inference.checks.ranking import Ranking
from lifetest_core.inference.forecasts.failures import Failures
from lifetest_core.repairs.cumulative import MeanCumulative
from lifetest_ui import plots

PAGE = Path(__file__).with_name("reference.md")
OPENING = """# Python reference

`make reference` writes this from the docstrings. `help(lt.fit)` shows a name's arguments, result, method and example.
A `…` stands for optional arguments. [Python](python.md) has what the names share.
"""

PUBLIC = [
    (
        "Data",
        lt,
        "read_table read_pairs example example_table LifeData PairData simulate_pairs Cycle Steps History",
    ),
    (
        "On `LifeData`",
        lt.LifeData,
        "from_times from_intervals levels where describe with_survivors with_scheme to_frame to_csv",
    ),
    (
        "Fits",
        lt,
        "fit fit_from_totals model zero_failure_bound check_fit compare_laws nonparametric Groups Stress Cycles Modes "
        "Mixture Fit Estimate Caveat watching",
    ),
    (
        "On a `Fit`",
        lt.Fit,
        "interval profile surface rate_ratio conditions_test term_tests highest_stress life_over break_even "
        "switch_cost forecast forecasts",
    ),
    (
        "On a `Fit` or a prediction",
        lt.Fit,
        "quantile mean_life reliability band hazard cumulative_hazard density never_failing time_in failure_share at "
        "under after improved mode_share mode_shares life_ratio reliability_change outlives best_replacement "
        "replacement_costs",
    ),
    ("On `forecasts(ends)`", Failures, "totals periods"),
    ("On a ranking", Ranking, "describe"),
    ("Studies and requirements", lt, "Study Requirement Verdict"),
    (
        "On a `Study`",
        lt.Study,
        "from_table exclude suspend edit add_survivors where add_table convert without_step fit fingerprint to_json "
        "from_json",
    ),
    ("On a `Requirement`", lt.Requirement, "of_reliability verdict"),
    ("Repairs", lt, "read_repairs mean_cumulative fit_repairs RepairLog RepairFit"),
    ("On a `RepairLog`", lt.RepairLog, "where first_failures"),
    ("On the mean cumulative curve", MeanCumulative, "at band difference same_as"),
    ("On a `RepairFit`", lt.RepairFit, "interval count mtbf best_overhaul forecast at_age systems"),
    ("Wear", lt, "read_wear fit_wear WearReadings WearFit"),
    ("On `WearReadings`", lt.WearReadings, "where"),
    ("On a `WearFit`", lt.WearFit, "quantile reliability band at interval each_unit on_path with_limit"),
    ("Two components", lt, "fit_pair PairFit"),
    ("On `PairData`", lt.PairData, "from_times"),
    ("On a `PairFit`", lt.PairFit, "interval load_factor reliability quantile mean_life surface"),
    ("`lt.planning`", lt.planning, " ".join(lt.planning.__all__)),
    ("On a planning `Forecast`", lt.planning.Forecast, "relative"),
    ("On a `StressPlan`", lt.planning.StressPlan, "precision simulate"),
    ("`lt.exact`", lt.exact, " ".join(lt.exact.__all__)),
    ("`lt.estimators`", lt.estimators, " ".join(lt.estimators.__all__)),
    ("`lifetest_ui.plots`", plots, "answer chart probability reliability likelihood"),
    ("Errors", lt, "LifeTestError DataError NoEstimateError ReadingWarning"),
]


def public_objects() -> Iterator[object]:
    """Yield every public function, class and method."""
    for _, owner, names in PUBLIC:
        for name in names.split():
            yield getattr(owner, name)


def arguments(function: object) -> list[inspect.Parameter]:
    """Return the arguments that a caller can give."""
    parameters = inspect.signature(function).parameters.values()
    return [parameter for parameter in parameters if parameter.name != "self" and not parameter.name.startswith("_")]


def line(name: str, described: object) -> str:
    """Return one entry: the name, the arguments that must be given, and the docstring's first line."""
    summary = inspect.getdoc(described).splitlines()[0].removeprefix("Return ")
    if not inspect.isclass(described):
        every = arguments(described)
        needed = [x.name for x in every if x.default is x.empty and x.kind is not x.VAR_KEYWORD]
        name += f"({', '.join(needed)}{'…' if len(needed) < len(every) else ''})"
    is_symbol = summary[1].isupper() or summary[1].isdigit()  # as in MTBF and B10
    return f"- `{name}`: {summary if is_symbol else summary[0].lower() + summary[1:]}"


def page() -> str:
    """Return the whole reference."""
    sections = [OPENING]
    for title, owner, names in PUBLIC:
        lines = [line(name, getattr(owner, name)) for name in names.split()]
        sections.append("\n".join([f"## {title}", "", *lines, ""]))
    return "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
