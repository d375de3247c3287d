"""Readings of wear, from the upload to every page and output."""

import io
import json
from dataclasses import replace

import pptx
import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.text import csv_text, number
from lifetest_ui import plots
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers.pages import page_of
from lifetest_ui.commands.run import run
from lifetest_ui.outputs.report import build, sections, snippet
from lifetest_ui.outputs.slides import deck, review

TABLE = lt.example_table("leds")
FIT = lt.fit_wear(lt.read_wear(TABLE), "sqrt", times=0.8, by=lt.Stress({"celsius": "arrhenius"}, temperature="C"))
LOTS = "unit,lot,0,1,2,3\n" + "".join(
    f"u{i},{'AB'[i % 2]},{1 + i / 50},{2 + i / 9},{3.1 + i / 5 - i % 3 / 10},{4 + i / 3}\n" for i in range(8)
)


def study(text, **settings):
    return changed(lt.Study.from_table(text, kind="wear"), {f"wear.{name}": x for name, x in settings.items()})


STUDIES = {
    "stress": replace(example_study("leds"), requirement=lt.Requirement(10_000)),
    "groups, some seen to pass": replace(
        study(LOTS, threshold=5.0), by=lt.Groups("lot"), requirement=lt.Requirement(1)
    ),
    "never": study(LOTS, threshold=0.5, direction="falling"),
    "beyond at once": study(LOTS, threshold=0.5),
    "destructive": study(
        "weeks,newtons\n0,90\n0,93\n2,84\n2,86\n4,80\n4,77\n6,71\n6,74", limit_kind="times", percent=50.0
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_every_panel_and_output_is_made(name, tmp_path, monkeypatch, capsys):
    a = Analysis(lt.Study.from_json(STUDIES[name].to_json()))
    answer = page_of(a, "fit").answer(a)
    report = build.build(a.changed({sections.CHOSEN.key: list(sections.offered(a))}))
    assert report.count("Not available") == (name in ("never", "beyond at once"))  # no unit's own line gets there
    assert len(pptx.Presentation(io.BytesIO(deck.build(review.slides(a), "Review"))).slides) == 1
    assert review.slides(a)[0].slide.answer.headline == answer.headline
    monkeypatch.chdir(tmp_path)
    script = snippet.python_lines(a, answer)
    (tmp_path / script.split('"')[1]).write_text(a.kind.cleaned(a.study.data))
    exec(script, {})
    assert repr(answer.numbers[0].estimate) in capsys.readouterr().out


def test_an_upload_asks_for_the_limit_and_the_use_and_then_answers(app):
    page = app().open("data").upload("leds.csv", TABLE.encode()).open("fit")
    assert "When has a unit failed?" in page.text
    page.click("Model celsius").set("A unit fails at", "times").set("Limit (% of the first reading)", 80.0)
    assert "has not been given" in page.text
    assert (
        f"B10 is {number(FIT.at({'celsius': 55}).quantile(0.1).value, 3)} h"
        in page.set("In use: celsius (°C)", 55.0).text
    )
    page.open("what_if").set("What if: limit (% of the first reading)", 70.0)
    assert f"B10 is {number(FIT.with_limit(times=0.7).at({'celsius': 55}).quantile(0.1).value, 3)} h" in page.text
    assert "times further than the readings go" in next(x.value for x in page.test.markdown if "B10 is" in x.value)
    assert "needs lives" in page.open("forecast").text


def test_each_unit_extrapolated_stands_beside_a_verdict_and_reads_back_as_lives():
    a = Analysis(STUDIES["stress"])
    answer = page_of(a, "fit").answer(a)
    assert (answer.outcome, answer.key_numbers[1].id) == ("Met", "b10_each_unit")
    assert lt.read_table(csv_text(answer.panel("each_unit").build(a)[0].frame)) == FIT.each_unit()


def test_no_verdict_is_met_until_the_use_is_given():
    a = Analysis(changed(replace(STUDIES["stress"], requirement=lt.Requirement(10)), {"use.celsius": None}))
    assert page_of(a, "fit").answer(a).outcome == page_of(a, "what_if").answer(a).outcome == "Not shown"


def test_the_command_asks_for_the_limit_and_judges(tmp_path, capsys):
    (table := tmp_path / "leds.csv").write_text(TABLE)
    assert run(["fit", str(table)]) == 2
    assert "--threshold READING" in capsys.readouterr().err
    flags = "--times 0.8 --stress celsius=arrhenius --temperature C --at celsius=70 --require b10=1e6 --json"
    assert run(["fit", str(table), *flags.split()]) == 3
    found = json.loads(capsys.readouterr().out)
    assert (found["path"], found["verdict"]["outcome"]) == ("sqrt", "failed")
    assert found["verdict"]["bound"] == approx(FIT.at({"celsius": 70}).quantile(0.1, side="lower").lower)


def test_a_notebook_gets_the_answer_and_the_charts():
    assert number(FIT.at({"celsius": 55}).quantile(0.1).value, 3) in repr(plots.answer(FIT, at={"celsius": 55}))
    assert plots.reliability(FIT, at={"celsius": 55}).layout.title.text == "Reliability"
