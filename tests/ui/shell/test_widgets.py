"""Whatever is typed into a number box, the page gives an answer or a reason."""

import re

import pytest
import sweeps

import lifetest_core as lt
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study


def says_something(page):
    assert (
        page.test.main.get("plotly_chart")
        or page.test.main.get("table")
        or page.test.warning
        or page.test.metric
        or page.test.error
    )
    assert not re.search(r"\b(nan|inf)\b", page.text), page.text


PLACES = [
    ("data", "cycled_normal", {}),
    ("fit", "tubes", {}),
    ("fit", "fluid", {"view.tab.fit": "numbers"}),
    ("fit", "fans", {"study.requirement": lt.Requirement(1500), "study.method": "profile"}),
    ("what_if", "tubes", {"view.tab.what_if": "target", "study.requirement": lt.Requirement(100, share=None)}),
    (
        "what_if",
        "tubes",
        {"what_if.source": "typed", "typed.law": "weibull", "what_if.style": "duty", "view.tab.what_if": "Map"},
    ),
    ("what_if", "tubes", {"what_if.t1": 4.0, "view.tab.what_if": "If switching harms"}),
    (
        "what_if",
        "motorettes",
        {"view.tab.what_if": "target", "study.method": "wald", "study.requirement": lt.Requirement(2e4)},
    ),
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


def extremes(box):
    if isinstance(box.step, int) or (box.proto.has_max and box.max < 1e16):
        return int(box.min), int(box.max)
    return 0.0, 1e-9, 50.0, 99.99, 1e12


@pytest.mark.parametrize("turn", range(len(PLACES)), ids=[f"{page}-{i}" for i, (page, _, _) in enumerate(PLACES)])
def test_the_extremes_of_every_number_box(app, turn):
    page, example, settings = PLACES[turn]
    study = changed(example_study(example), settings)
    dashboard = app(study).open(page)
    says_something(dashboard)
    boxes = [box for box in dashboard.test.number_input if box.key.startswith(page) and ".fixed" not in box.key]
    for key, value in sweeps.sample([(box.key, x) for box in boxes for x in extremes(box)], one_in=7, turn=turn):
        if key not in [box.key for box in dashboard.test.number_input]:  # the last value took the box away
            dashboard.run()
        dashboard.test.number_input(key=key).set_value(value)
        says_something(dashboard.run())
        dashboard.test.session_state["study"] = study
