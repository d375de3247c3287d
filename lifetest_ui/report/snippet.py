"""The lines of Python that reproduce a report's numbers."""

from __future__ import annotations

import textwrap

import lifetest_core as lt
from lifetest_core.data.life_data import OWN_COLUMNS
from lifetest_ui.markup import file_name
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.common import MISSION
from lifetest_ui.views.fit import ASSUMED_SHAPE

_MOST_INLINE = 80


def _data_lines(study: lt.Study) -> list[str]:
    frame = study.data.to_frame().filter(OWN_COLUMNS)
    if len(frame) > _MOST_INLINE:
        return [f'data = lt.read_table("{file_name(study.name, "cleaned")}.csv")  # "Cleaned table" on the Data page']
    names = {"count": "counts"}
    arguments = [
        f"{names.get(name, name)}={column.tolist()}".replace(".0,", ",")
        if name != "batch"
        else f"batch={column.tolist()!r}"
        for name, column in frame.items()
    ]
    wrapped = [
        line
        for text in arguments
        for line in (
            [text + ","] if text.startswith("batch") else textwrap.wrap(text + ",", 92, break_on_hyphens=False)
        )
    ]
    return [
        "data = lt.LifeData.from_intervals(",
        *(f"    {line}" for line in wrapped),
        f'    scheme="{study.data.scheme}",',
        ")",
    ]


def python_lines(a: Analysis) -> str:
    """Return a script that prints the conclusion and the pinned scenarios."""
    study, schedule = a.study, a.study.model_schedule
    lines = ["from math import inf", "import lifetest_core as lt", "", *_data_lines(study)]
    if not study.data.n_failures:
        return "\n".join([*lines, f"print(lt.zero_failure_bound(data, level={study.level}, shape={ASSUMED_SHAPE(a)}))"])
    written = (
        "None"
        if schedule is None
        else f"lt.Steps(*{schedule.ages})"
        if isinstance(schedule, lt.Steps)
        else f"lt.Cycle{schedule.lengths}"
    )
    if study.uses_totals:
        lines.append(f"fit = lt.fit_from_totals(data, {written}, {study.totals})")
    else:
        lines.append(
            f'fit = lt.fit(data, "{study.law}", schedule={written}, link="{study.link}", fixed={dict(study.fixed)})'
        )
    lines += [
        f"bounds = {dict(a.bounds)}",
        "print(fit.params)",
        "print(fit.quantile(0.10, **bounds))",
        "print(fit.mean_life(**bounds))",
    ]
    lines.append(f"print(fit.reliability({MISSION(a)}, **bounds))")
    pinned = [cycle for cycle in study.scenarios.values() if schedule and cycle.n_conditions == schedule.n_conditions]
    return "\n".join(lines + [f"print(fit.under(lt.Cycle{cycle.lengths}).mean_life(**bounds))" for cycle in pinned])
