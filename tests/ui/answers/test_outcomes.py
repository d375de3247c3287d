"""What each kind of study must get from each page: an answer with certain warnings, or a refusal."""

import re
from dataclasses import replace

import pytest
import sweeps
from studies import STUDIES

import lifetest_core as lt
from lifetest_core.laws import LAWS
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.answers.blocks import Table
from lifetest_ui.answers.estimators import page as estimators
from lifetest_ui.answers.exact_tests import page as exact_tests
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.forecast import page as forecast
from lifetest_ui.answers.likelihood import regions as likelihood
from lifetest_ui.answers.plan import page as plan
from lifetest_ui.answers.what_if import page as what_if
from lifetest_ui.figures.chart import Chart
from lifetest_ui.outputs.report import build, sections
from lifetest_ui.shell.frame import PAGES

VIEWS = {"fit": fit, "likelihood": likelihood, "what_if": what_if, "forecast": forecast, "plan": plan}
ALL, BUT_FIT = " ".join(VIEWS), "likelihood what_if forecast plan"
NO_PEAK = "contours relief profiles"
B10 = "10% of units fail by"
OUTCOMES = {
    # study: words in the Fit page's sentence, the codes of its warnings, and the pages and panels that must refuse
    "tubes": (B10, "", ""),
    "tubes_staggered": (B10, "", ""),
    "fans": (f"{B10} 3,140 h", "", ""),  # survreg: 3,137
    "wheels": (B10, "", ""),
    "fluid": (B10, "", ""),
    "cycled_normal": (B10, "", ""),
    "cycled_normal_staggered": (B10, "", ""),
    "normal_staggered": (B10, "", ""),
    "suppliers": ("Supplier B lasts longer than A", "", ""),
    "motorettes": (f"At 130 °C, {B10} 22,800 h", "shapes_differ extrapolation", ""),  # survreg: 22,797
    "capacitors": (f"At 150 °C, volts 150, {B10}", "extrapolation", ""),
    "cable": (f"At volts_per_mil 800, {B10}", "", "forecast"),  # its profiles end with the test
    "several_cycles": ("Switching does damage", "", ""),
    "pumps": ("Early failures are mostly surge, and late ones seal", "", ""),
    "boards": ("of the units are defective", "", ""),
    "warranty": (B10, "beyond_the_ages", ""),
    "modes × stress": ("(the mildest stress tested)", "use_not_given rejected leading_mode_changes", ""),
    "cycles × stress": ("under the cycle", "use_not_given", ""),
    "share × stress": (B10, "use_not_given never_failing", ""),
    "spread × stress": (B10, "use_not_given rejected life_rises_with_stress", ""),
    "groups × schedule": ("Supplier B lasts longer than A", "", ""),
    "modes × schedule": ("The main mode is bond", "pooled blank_modes", ""),
    "no failures": ("B10 is at least 35.1 h", "", BUT_FIT),  # 1,000 h × ln 0.9 / ln 0.05
    "one unit": ("", "", ALL),
    "one failure": (B10, "few_failures beyond_the_ages", ""),
    "two failures": ("at most", "few_failures", ""),
    "age zero": (f"{B10} 0.29 h", "rejected few_failures", ""),  # 11/4 × −ln 0.9
    "only age zero": ("", "", ALL),
    "all in the first interval": ("", "", ALL),
    "a billion": (B10, "rejected", ""),
    "late entry": (B10, "bound_in_doubt few_failures", ""),
    "mixed rows": (B10, "few_failures", ""),
    "one quiet condition": (B10, "estimate_on_edge few_failures", ""),
    "tiny ages": (B10, "few_failures", ""),
    "three parts": (B10, "rejected", ""),
    "steps": (B10, "", ""),
    "a group with no failure": ("only a bound", "only_bounds bound_in_doubt few_failures", f"forecast {NO_PEAK}"),
    "failures at the top stress alone": (
        "no estimate of B10, only a bound",
        "use_not_given only_bounds bound_in_doubt few_failures",
        f"forecast {NO_PEAK}",
    ),
    "no second population": (B10, "no_second_population", BUT_FIT),
    "a factor that is gone": ("", "", ALL),
    "very short cycle": (B10, "", "plan"),
}
SLOW_PANELS = {"methods": ("fans", "suppliers", "tubes"), "details": ("tubes", "cycled_normal", "several_cycles")}
"""Each takes thousands of refits, and is built for these studies alone."""
NEVER_SAMPLED_OUT = {
    "fans": "methods",
    "suppliers": "groups",
    "motorettes": "life_and_stress plans",
    "several_cycles": "cycles",
    "pumps": "each_removed",
}
"""Panels that so few studies have that a sample could miss them all."""


def check_blocks(blocks):
    assert blocks
    for block in blocks:
        if isinstance(block, Chart):
            assert len(block.numbers())
        text = block.shown().to_csv() if isinstance(block, Table) else getattr(block, "text", block)
        assert not (isinstance(text, str) and re.search(r"\b(nan|inf)\b", text)), text


def refusals(a, name, views, turn=0):
    """Work out the answers and their panels, and return those that refuse."""
    refused = set()
    must_refuse = OUTCOMES[name][2].split() if name else []
    for page, view in views.items():
        try:
            answer = view.answer(a)
        except lt.LifeTestError:
            refused.add(page)
            continue
        check_blocks([answer.sentence, *(f"{x.value} {x.detail}" for x in (*answer.numbers, *answer.parameters))])
        assert len({panel.tab or panel.title for panel in answer.panels}) <= 5
        turn += 1
        sampled = [panel.id for panel in sweeps.sample(answer.panels, one_in=6, turn=turn)]
        sampled += [*must_refuse, *NEVER_SAMPLED_OUT.get(name, "").split()]
        for panel in answer.panels:
            try:
                if panel.id in sampled and name in SLOW_PANELS.get(panel.id, [name]):
                    check_blocks(panel.build(a))
            except lt.LifeTestError:
                refused.add(panel.id)
    return refused


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_each_study_gets_its_outcome(name):
    words, codes, refused = OUTCOMES[name]
    a = Analysis(STUDIES[name])
    assert refusals(a, name, VIEWS, turn=list(STUDIES).index(name)) == set(refused.split())
    if words:
        answer = fit.answer(a)
        assert words in answer.sentence
        assert {caveat.code for caveat in answer.warnings} == set(codes.split())
    if name in sweeps.sample(STUDIES, one_in=7):
        assert "Methods</h2>" in build.build(a.changed({"report.sections": list(sections.SECTIONS)}))


@pytest.mark.parametrize(
    ("name", "refused"),
    [
        ("fluid", ""),
        ("two failures", ""),
        ("tiny ages", ""),
        ("suppliers", "exact_tests"),  # type I
        ("fans", "exact_tests estimators"),  # the survivors left at many ages
        ("tubes", "exact_tests estimators"),  # counted at inspections
        ("only age zero", "exact_tests estimators"),
    ],
)
def test_the_special_methods_answer_for_the_schemes_that_they_hold_for(name, refused):
    views = {"exact_tests": exact_tests, "estimators": estimators}
    assert refusals(Analysis(STUDIES[name]), name, views) & set(views) == set(refused.split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "law"),
    [
        (name, law)
        for turn, law in enumerate(LAWS)
        for name in sweeps.sample(["wheels", "suppliers", "cycled_normal"], one_in=3, turn=turn)
    ],
)
def test_a_page_answers_for_just_the_laws_that_the_core_fits(name, law):
    study = replace(STUDIES[name], law=law, method="profile")
    refused = refusals(Analysis(study), "", {"fit": fit, "forecast": forecast}, turn=list(LAWS).index(law))
    try:
        study.fit()
    except lt.LifeTestError:
        assert refused == {"fit", "forecast"}
    else:
        assert not refused


KINDS = ["tubes", "fluid", "suppliers", "motorettes", "cable", "several_cycles", "pumps", "boards", "no failures"]


@pytest.mark.parametrize("name", [*KINDS, *(name for name in STUDIES if "×" in name), "one unit"])
def test_each_page_is_drawn_for_each_kind_and_leaves_the_model_as_it_is(app, name):
    study = changed(STUDIES[name], {"study.method": "profile"})
    dashboard, refused = app(study), OUTCOMES[name][2].split()
    for page in sweeps.sample(PAGES, one_in=3, turn=list(STUDIES).index(name)):
        assert dashboard.open(page).study.by == study.by
        if page in VIEWS:
            has_chart = bool(dashboard.test.main.get("plotly_chart"))
            offers_other_laws = page == "fit" and page in refused
            assert has_chart == (offers_other_laws or page not in refused), page
            assert dashboard.test.warning or page not in refused
