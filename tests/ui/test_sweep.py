"""Every page, with every example and every law, gives an answer or a reason, and never a traceback."""

import re
from dataclasses import replace

import pytest

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.laws import LAWS
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.forecast import page as forecast
from lifetest_ui.answers.likelihood import regions as likelihood
from lifetest_ui.answers.plan import page as plan
from lifetest_ui.answers.what_if import page as what_if
from lifetest_ui.figures.canvas import Chart
from lifetest_ui.outputs.report import build, sections
from lifetest_ui.shell.frame import PAGES

times = lt.LifeData.from_times
AWKWARD = {
    "no failures": lt.Study(data=times([100], [0], [10])),
    "one unit": lt.Study(data=times([5])),
    "one failure": lt.Study(data=times([5, 9], [1, 0], [1, 30])),
    "two failures": lt.Study(data=times([5, 9]), law="lognormal", side="upper"),
    "age zero": lt.Study(data=times([0, 0, 3, 8]), law="exponential"),
    "only age zero": lt.Study(data=times([0, 0]), law="exponential"),
    "all in the first interval": lt.Study(data=lt.LifeData.from_intervals([0], [10], [20])),
    "a billion": lt.Study(data=times([3, 5, 9, 12], [1, 1, 1, 0], 10**9)),
    "late entry": lt.Study(data=times([5, 8, 9, 14, 20], [1, 1, 1, 1, 0], entry=[1, 2, 3, 4, 6])),
    "mixed rows": lt.Study(data=lt.LifeData.from_intervals([0, 2, 4, 5, 7], [3, 6, 4, 9, float("inf")])),
    "one quiet condition": lt.Study(
        data=times([3, 10, 30, 48], [1, 1, 1, 0], [1, 1, 1, 10]), schedule=lt.Cycle(16, 8), law="exponential"
    ),
    "tiny ages": lt.Study(data=times([1e-9, 3e-9, 4e-9, 9e-9]), law="gamma"),
    "three parts": replace(example_study("cycled_normal"), schedule=lt.Cycle(8, 8, 8), law="weibull", link="exposure"),
    "steps": replace(example_study("fans"), schedule=lt.Steps(3000), law="exponential"),
    "a group with no failure": lt.Study(
        data=times([3, 5, 9, 12], [1, 1, 1, 0], [1, 1, 1, 9], factors={"lot": list("aaab")}), by=lt.Groups("lot")
    ),
    "failures at the top stress alone": lt.Study(
        data=times([3, 5, 9, 12], [1, 1, 1, 0], [1, 1, 1, 9], factors={"volts": [9, 9, 9, 5]}),
        by=lt.Stress({"volts": "power"}),
    ),
    "no second population": replace(example_study("wheels"), by=lt.Mixture()),
    "a factor that is gone": replace(example_study("wheels"), by=lt.Groups("lot")),
    "very short cycle": replace(example_study("fans"), schedule=lt.Cycle(0.001, 0.002), law="exponential"),
}


def says_something(page):
    assert (
        page.test.main.get("plotly_chart")
        or page.test.main.get("table")
        or page.test.warning
        or page.test.metric
        or page.test.error
        or "Lower" in page.text
        or "at least" in page.text
    )
    assert not re.search(r"\b(nan|inf)\b", page.text), page.text


def every_tab(a, page, wanted=lambda name: True):
    try:
        tabs = [tab for name, tab in page.tabs(a).items() if wanted(name)]
    except lt.LifeTestError:  # there is no fit, and the page has said why
        return
    for tab in tabs:
        try:
            blocks = tab(a)
        except lt.LifeTestError as error:
            blocks = [str(error)]
        assert blocks
        assert all(len(block.numbers()) for block in blocks if isinstance(block, Chart))


FOR_FACTORS = ("lognormal", "exponential", "weibull3")
"""Where the units differ: a law with a spread, one with none, and one that is refused. The Weibull comes next."""
IN_FULL = ("wheels", "suppliers", "several_cycles")
"""These also take the map and the forecast under every law."""


@pytest.mark.parametrize(
    ("example", "law"), [(key, law) for key, x in EXAMPLES.items() for law in (FOR_FACTORS if x.by else LAWS)]
)
def test_pages_that_depend_on_the_law(app, example, law):
    # Profile bounds keep the sweep quick; the test below takes every example with its default bounds.
    tab = {} if example in IN_FULL else {"view.tab.what_if": "Reliability"}
    dashboard = app(changed(example_study(example), {"study.law": law, "study.method": "profile", **tab}))
    for page in ("fit", "likelihood", "what_if", "plan", "report", *["forecast"] * (example in IN_FULL)):
        says_something(dashboard.open(page))
    a = Analysis(dashboard.study, dashboard.test.session_state["memory"])
    every_tab(a, fit, lambda name: not name.startswith("Compare"))
    every_tab(a, likelihood, "Profiles".__eq__)


SLOW_TABS = [
    *((EXAMPLES[key].title, "Compare bounds") for key in ("pumps", "cable", "capacitors")),
    *((EXAMPLES[key].title, "Details") for key in ("tubes_staggered", "cycled_normal_staggered")),
]
"""Each takes thousands of refits, and is drawn for a like example."""


@pytest.mark.parametrize("study", [*map(example_study, EXAMPLES), *AWKWARD.values()], ids=[*EXAMPLES, *AWKWARD])
def test_every_page_and_tab(app, study):
    dashboard = app(study)
    for page in PAGES:
        says_something(dashboard.open(page))
    a = Analysis(
        changed(dashboard.study, {"report.sections": list(sections.SECTIONS)}), dashboard.test.session_state["memory"]
    )
    for page in (fit, what_if, forecast, plan):
        every_tab(a, page, lambda name: (study.name, name) not in SLOW_TABS)
    assert "Methods</h2>" in build.build(a)


PLACES = [
    ("data", "cycled_normal", {}),
    ("fit", "tubes", {}),
    ("fit", "fluid", {"view.tab.fit": "All numbers"}),
    ("what_if", "tubes", {"view.tab.what_if": "Meet a target"}),
    (
        "what_if",
        "tubes",
        {"what_if.source": "typed", "typed.law": "weibull", "what_if.style": "duty", "view.tab.what_if": "Map"},
    ),
    ("what_if", "tubes", {"what_if.t1": 4.0, "view.tab.what_if": "If switching harms"}),
    ("what_if", "motorettes", {"view.tab.what_if": "Meet a target", "study.method": "wald"}),
    ("what_if", "motorettes", {"what_if.in_use": "cycle", "study.method": "wald"}),
    *(("what_if", example, {"study.method": "wald"}) for example in ("pumps", "several_cycles")),
    ("what_if", "boards", {"study.method": "profile"}),
    ("fit", "capacitors", {"view.tab.fit": "Life and stress", "study.method": "wald"}),
    *(
        ("forecast", "suppliers", {"forecast.question": x, "study.method": "wald"})
        for x in ("fleet", "unit", "replacement")
    ),
    ("plan", "motorettes", {"plan.stress.kind": "own"}),
    ("plan", "tubes", {"plan.purpose": "accelerate"}),
    ("plan", "several_cycles", {"plan.cycles.count": 3}),
    ("plan", "tubes", {"plan.leaving": "removals"}),
    (
        "plan",
        "tubes",
        {
            "plan.source": "typed",
            "typed.law": "normal",
            "plan.leaving": "batches",
            "plan.counts": "counts",
            "view.tab.plan": "Precision",
        },
    ),
    *(("plan", "tubes", {"plan.purpose": "demonstrate", "demo.goal": goal}) for goal in ("units", "time", "mean")),
    *(("exact_tests", "fluid", {"exact.question": question}) for question in ("scale", "location", "joint", "lots")),
    ("two_components", "tubes", {"view.tab.two_components": "Reliability"}),
    *(
        ("estimators", "fluid", {"view.tab.estimators": tab})
        for tab in ("Probability plot", "Empirical hazard", "Best ranks")
    ),
]


@pytest.mark.parametrize(
    ("page", "example", "settings"), PLACES, ids=[f"{page}-{i}" for i, (page, _, _) in enumerate(PLACES)]
)
def test_the_extremes_of_every_number_box(app, page, example, settings):
    study = changed(example_study(example), settings)
    dashboard = app(study).open(page)
    for key in [box.key for box in dashboard.test.number_input if box.key.startswith(page) and ".fixed" not in box.key]:
        box = dashboard.test.number_input(key=key)
        for value in (
            (int(box.min), int(box.max))
            if isinstance(box.step, int) or (box.proto.has_max and box.max < 1e16)
            else (0.0, 1e-9, 50.0, 99.99, 1e12)
        ):
            dashboard.test.number_input(key=key).set_value(value)
            says_something(dashboard.run())
            dashboard.test.session_state["study"] = study
            if key not in [other.key for other in dashboard.test.number_input]:  # the error took the box away
                dashboard.run()
        dashboard.run()
