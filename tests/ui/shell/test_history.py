"""Undo, the change of time unit, and links that meet work in progress."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core import units
from lifetest_core.examples import EXAMPLES
from lifetest_core.laws import LAWS
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study

ROOT = Path(__file__).parents[3]
RELEASED_LINK = {
    "t1": "12", "t2": "12", "mission": "100", "cycle": "16,8", "data": "tubes", "law": "exponential",
    "link": "switching", "level": "0.95", "side": "two-sided", "method": "auto", "unit": "h",
}  # fmt: skip


def test_undo_goes_back_over_an_example_a_setting_and_an_upload(app):
    page = app().open("data").upload("own.csv", b"time\n5\n7\n").set("Name of the data", "Mine").set("Example", "fans")
    page.open("fit").open("data")  # looking around is no step
    assert [page.click("Undo").study.name for _ in range(3)] == ["Mine", "own", "Vacuum tubes"]
    assert next(button for button in page.test.button if button.label == "Undo").disabled


def test_a_new_unit_converts_or_only_relabels(app):
    settings = {"study.scenarios": {"Even": lt.Cycle(12, 12)}, "what_if.t1": 6.0, "what_if.target.b10": 48.0}
    page = app(changed(example_study("tubes"), settings)).open("data").set("Time unit", "days")
    assert page.click("Only relabel").study.data.oldest == 192
    study = page.click("Undo").set("Time unit", "days").click("Convert the ages, cycles and targets (÷ 24)").study
    assert (study.data.oldest, *study.scenarios["Even"].lengths) == approx((8, 0.5, 0.5))
    assert [study.settings[key] for key in ("what_if.t1", "what_if.target.b10", "mission")] == approx(
        [0.25, 2, 100 / 24]
    )
    assert "5.13 days" in page.open("fit").text  # 123.2 h


def test_converting_keeps_the_rows_that_a_filter_hides(app):
    page = app().open("data").upload("lots.csv", b"time,status,lot\n5,F,A\n6,S,A\n8,F,B\n").set("Filter by lot", "A")
    page.set("Time unit", "cycles").set("cycles in one h", 10.0).click("Convert")
    assert page.study.data == lt.LifeData.from_times([50, 60], [1, 0])
    assert page.set("Filter by lot", "").study.data == lt.LifeData.from_times([50, 60, 80], [1, 0, 1])


@pytest.mark.slow
@pytest.mark.parametrize("key", EXAMPLES)
def test_a_converted_study_gives_the_converted_life_and_opens_again(key):
    def life(study, factor):
        fit = study.fit()
        if key == "several_cycles":
            return fit.under(lt.Cycle(3 * factor, factor)).value_of_quantile(0.01)
        return (
            fit.at(EXAMPLES[key].use or {"supplier": "A"}) if not fit.model.has_one_life else fit
        ).value_of_quantile(0.01)

    before = replace(example_study(key), totals=EXAMPLES[key].totals)
    after = lt.Study.from_json(before.convert("days", factor=1 / 24).to_json())
    assert life(after, 1 / 24) == approx(life(before, 1) / 24, rel=1e-6)
    assert after.without_step(0) == before


@pytest.mark.parametrize("law", LAWS)
def test_parameters_follow_the_unit(law):
    parameters = LAWS[law].parameters
    values = {p.name: 0.5 + 0.25 * i for i, p in enumerate(parameters)}
    moved = {p.name: units.converted_value(p, values[p.name], 60) for p in parameters}
    assert lt.model(law, moved).cumulative_hazard([180]) == approx(lt.model(law, values).cumulative_hazard([3]))


@pytest.mark.parametrize(
    ("law", "name"), [("lognormal", "intercept"), ("weibull", "intercept"), ("weibull", "celsius")]
)
def test_a_fixed_coefficient_follows_the_unit(law, name):
    study = replace(example_study("motorettes"), law=law)
    held = replace(study, fixed={name: study.fit().params[name]}).convert("min")
    before, after = (x.fit().at({"celsius": 130}).value_of_quantile(0.1) for x in (study, held))
    assert after == approx(60 * before, rel=1e-6)


def follow(page, query):
    page.test.switch_page("pages/what_if.py").query_params.update(query)
    return page.run()


def test_a_released_link_opens_the_same_scenario(app):
    assert "T1 = 12 h and T2 = 12 h, the mean life is 110 h (95%: 102 to 119 h)" in follow(app(), RELEASED_LINK).text


@pytest.mark.parametrize(("button", "name"), [("Open the link", "Vacuum tubes"), ("Go on with", "Mine")])
def test_a_link_asks_before_it_replaces_work(app, button, name):
    page = follow(app(lt.Study(data=lt.example("fans"), name="Mine")), RELEASED_LINK)
    assert (page.study.name, len(page.test.metric)) == ("Mine", 0)
    assert page.click(button).study.name == name


def test_session_state_and_streamlits_own_names_each_stand_in_one_file():
    files = [
        ROOT / "app.py",
        *ROOT.glob("pages/*.py"),
        *(x for x in ROOT.glob("lifetest_ui/**/*") if x.suffix in (".py", ".css", ".js")),
    ]
    for pattern, home in (
        (r"session_state", "lifetest_ui/shell/state.py"),
        (r"data-testid|\bst[A-Z]\w+", "lifetest_ui/shell/assets/__init__.py"),
    ):
        assert [x for x in files if re.search(pattern, x.read_text(encoding="utf-8"))] == [ROOT / home]
