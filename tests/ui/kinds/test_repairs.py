"""A log of repairs, from the upload to every page and output."""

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
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.answers.pages import page_of
from lifetest_ui.commands.run import run
from lifetest_ui.outputs import link
from lifetest_ui.outputs.report import build, sections, snippet
from lifetest_ui.outputs.slides import deck, review

TABLE = lt.example_table("compressors")
FIT = lt.fit_repairs(lt.read_repairs(TABLE))
SITES = "pump,site,hours,event\n" + "".join(
    f"{site}{i},{site},{age},{'end' if age == 900 else 'repair'}\n"
    for site, each in {"East": [[90, 400, 700], [300], [550, 810]], "West": [[], [], []]}.items()
    for i, ages in enumerate(each)
    for age in [*ages, 900]
)
NEED = lt.Requirement(200, share=None, level=0.9)


def study(text, **options):
    return lt.Study.from_table(text, kind="repairs", **options)


STUDIES = {
    "fleet": example_study("compressors"),
    "one kind, required": replace(example_study("compressors").where({"kind of repair": "seal"}), requirement=NEED),
    "one system": replace(study("hours\n3\n20\n45\n130\n260", watched_to=400), requirement=NEED),
    "one repair": study("pump,hours,event\nA,40,repair\nA,90,end\nB,50,end"),
    "no repair": replace(study("pump,hours,event\nA,900,end\nB,500,end"), requirement=NEED),
    "by period": replace(study("from,to,repairs,systems\n0,20,13,4\n20,40,16,4\n40,60,5,3"), requirement=NEED),
    "late entry": study(
        "pump,hours,event\nA,50,start\nA,60,repair\nA,80,repair\nA,90,end\nB,95,start\nB,99,repair\nB,120,end"
    ),
    "a group with none": replace(study(SITES), by=lt.Groups("site"), requirement=NEED),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_every_panel_and_output_is_made(name, tmp_path, monkeypatch, capsys):
    a = Analysis(lt.Study.from_json(STUDIES[name].to_json()))
    answer = page_of(a, "fit").answer(a)
    assert all(panel.build(a) for panel in (*answer.panels, *page_of(a, "data").answer(a).panels))
    report = build.build(a.changed({sections.CHOSEN.key: list(sections.offered(a))}))
    assert ("Not available" in report) == (name in ("no repair", "late entry"))
    assert len(pptx.Presentation(io.BytesIO(deck.build(review.slides(a), "Review"))).slides) == 1
    assert review.slides(a)[0].slide.answer.headline == answer.headline
    monkeypatch.chdir(tmp_path)
    script = snippet.python_lines(a, answer)
    (tmp_path / script.split('"')[1]).write_text(a.kind.cleaned(a.study.data))
    exec(script, {})
    assert capsys.readouterr().out


def test_an_upload_needs_no_question_and_every_page_answers_or_says_why(app):
    page = app().open("data").upload("fleet.csv", TABLE.encode())
    assert f"24 systems, {FIT.log.n_repairs} repairs" in page.text
    assert "Censoring scheme" not in page.text
    assert f"the MTBF is {number(FIT.mtbf(FIT.now).value, 3)} h" in page.open("fit").text.replace("\\", "")
    assert (
        f"expect {FIT.forecast(500).value:.2g} repairs"
        in page.open("forecast").set("Each runs for a further (h)", 500.0).text
    )
    assert "likeliest value" in page.open("likelihood").text
    for other, says in {"plan": "not mended", "what_if": "no cycle", "exact_tests": "needs lives"}.items():
        assert says in page.open(other).text


def test_the_end_of_the_watch_is_the_one_question_and_first_failures_are_another_reading(app):
    page = app().open("data").upload("log.csv", b"Machine,Hours\n1,120\n1,480\n1,900\n2,300\n2,650\n3,710\n3,820")
    next(box for box in page.test.number_input if box.label == "Or at this age").set_value(1000.0)
    page.click("Read the table")
    assert page.study.data.describe() == "3 systems, 7 repairs, up to the age 1,000"
    assert page.set("Read as", "first_failures").study.data == lt.LifeData.from_times([120, 300, 710])
    assert page.set("Read as", "repairs").study.data.kind == "repairs"


def test_a_whole_system_is_excluded_by_its_name(app):
    page = app(example_study("compressors")).open("data").click("Exclude a unit").set("Serial or row number", "C-101")
    next(x for x in page.test.text_input if x.label == "Reason").set_value("other duty")
    next(x for x in page.test.button if x.label == "Exclude").click()
    assert "C-101" not in lt.RepairLog(page.run().study.data).names
    assert "1 system excluded" in page.open("fit").text


def test_each_group_is_judged_and_one_with_no_repair_by_its_time_alone():
    a = Analysis(STUDIES["a group with none"])
    west = page_of(a, "fit").answer(a).judgement.each["West"]
    assert (west.outcome, west.verdict.bound) == ("met", approx(2700 / 2.302585))


def test_a_young_group_does_not_make_an_old_one_young():
    old = [f"Old,{row}" for row in TABLE.splitlines()[1:]]
    young = [f"New,N-{i},1000,end,," for i in range(30)]
    both = study("\n".join([f"site,{TABLE.splitlines()[0]}", *old, *young]))
    a = Analysis(replace(both, by=lt.Groups("site"), requirement=lt.Requirement(3000, share=None)))
    judged = page_of(a, "fit").answer(a).judgement
    assert (judged.outcome, judged.each["Old"].verdict.bound) == (
        "failed",
        approx(FIT.mtbf(FIT.now, side="lower").lower),
    )


def test_one_kind_of_repair_alone_cannot_pass_for_the_whole_system():
    a = Analysis(STUDIES["one kind, required"])
    answer = page_of(a, "fit").answer(a)
    assert answer.judgement.each[""].verdict.is_reached
    assert answer.headline.startswith("Not shown. Counting only repairs by seal")


def test_a_link_reopens_the_example_and_a_table():
    fleet, other = STUDIES["fleet"], STUDIES["a group with none"]
    assert link.opened(example_study("fans"), link.without_the_table(Analysis(fleet), "fit")).data == fleet.data
    assert link.opened(fleet, link.with_the_table(other)).fingerprint() == other.fingerprint()


def test_the_command_judges_forecasts_and_refuses_the_flags_of_lives(tmp_path, capsys):
    (table := tmp_path / "fleet.csv").write_text(csv_text(FIT.log.to_frame()))
    assert run(["fit", str(table), "--json", "--require", "mtbf=1e5", "--age", "9000", "--forecast", "500"]) == 3
    found = json.loads(capsys.readouterr().out)
    assert (found["kind"], found["verdict"]["outcome"]) == ("repairs", "failed")
    assert found["verdict"]["bound"] == approx(FIT.mtbf(9000, side="lower").lower)
    assert found["further"][0]["numbers"]["repairs"]["upper"] == FIT.forecast(500).upper
    assert run(["fit", str(table), "--law", "lognormal"]) == 2
    assert "--law does not apply to repairs" in capsys.readouterr().err


def test_a_notebook_gets_the_answer_and_the_charts():
    assert "MTBF" in repr(plots.answer(FIT, unit="h"))
    assert plots.chart(FIT, "duane").layout.title.text == "Duane plot"
    with pytest.raises(lt.LifeTestError, match="cumulative"):
        plots.probability(FIT)
