"""Slides, the review that is made of them, its deck, and links to a view."""

import io
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pptx
import pytest
from PIL import Image
from studies import STUDIES

import lifetest_core as lt
from lifetest_core.study.views import View, choices_of
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.answers.pages import page_of
from lifetest_ui.commands.run import run
from lifetest_ui.outputs import link
from lifetest_ui.outputs.report import build
from lifetest_ui.outputs.slides import deck, layout, picture, review

FANS = replace(STUDIES["fans"], requirement=lt.Requirement(1500, level=0.9))
HOSTILE = "<b>_$\\alpha$ &amp; \x07 {{x}}"
LOTS = "serial,hours,lot\n" + "".join(f"S{i},{100 + 17 * i},{'AB'[i % 2]}\n" for i in range(14))


def view(study, page="fit", panel="", chart=0):
    return View(page, panel, chart, choices_of(study))


def pages_of(study):
    return list(pptx.Presentation(io.BytesIO(deck.build(review.slides(Analysis(study)), "Title"))).slides)


def test_a_slide_of_the_deck_has_an_editable_title_a_large_chart_and_notes():
    (page,) = pages_of(FANS.exclude(3, reason="dropped"))
    chart = next(shape for shape in page.shapes if shape.shape_type == pptx.enum.shapes.MSO_SHAPE_TYPE.PICTURE)
    assert page.shapes.title.text.startswith("B10 is at least")
    assert chart.width * chart.height > 0.55 * 12192000 * 6858000
    written = "|".join(shape.text for shape in page.shapes if shape.has_text_frame)
    assert all(text in written for text in ("|Met|", "Shape (β)", "1 unit excluded"))
    notes = page.notes_slide.notes_text_frame.text
    assert all(x in notes for x in ("Data: Diesel fans", "Step: Excluded", "Assumption: ", "put back: Met", "Rows:"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fans", "motorettes", "pumps", "no failures", *(x for x in STUDIES if "×" in x)])
def test_all_text_stays_on_the_slide_and_off_the_chart(name):
    study = replace(STUDIES[name], requirement=lt.Requirement(10), method="profile", name="A long name " * 9)
    slide = review.slides(Analysis(study))[0].slide
    left, top, width, height = layout.CHART
    for text in layout.texts(slide):
        assert max(layout.width_of(line, text.size, is_bold=text.is_bold) for line in text.lines) <= text.width + 1e-6
        assert text.x + text.width <= layout.WIDTH
        assert text.y + text.height <= layout.HEIGHT
        assert text.x >= left + width or text.y + text.height <= top or text.y >= top + height
    written = " ".join(line for text in layout.texts(slide) for line in text.lines)
    assert all(caution in written for caution in slide.cautions)
    assert len(slide.numbers) <= 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "page", "panel"),
    [
        ("fans", "data", ""),
        ("suppliers", "fit", ""),
        ("tubes", "fit", "check"),
        ("motorettes", "fit", "life_and_stress"),
        ("fans", "likelihood", "contours"),
        ("fans", "likelihood", "relief"),
        ("tubes", "what_if", "map"),
        ("warranty", "forecast", "periods"),
        ("motorettes", "plan", ""),
        ("fans", "exact_tests", "power"),
        ("fans", "two_components", ""),
    ],
)
def test_each_kind_of_chart_is_drawn_without_a_browser(name, page, panel):
    entry = review.entry(Analysis(STUDIES[name]), view(STUDIES[name], page, panel))
    drawn = np.array(Image.open(io.BytesIO(picture.png(entry.slide.chart))).convert("RGB"), int)
    is_coloured = np.ptp(drawn, axis=2) > 20
    assert is_coloured[150:].mean() > 0.001  # below the legend


@pytest.mark.slow
def test_a_users_text_stays_text_in_the_deck_and_the_report():
    data = lt.LifeData.from_times(range(1, 13), factors={"lot": [HOSTILE, "B"] * 6})
    study = lt.Study(data=data, by=lt.Groups("lot"), name=HOSTILE, unit="$h$")
    study = replace(study, review=(replace(view(study), title=HOSTILE),))
    assert pages_of(study)[0].shapes.title.text.split() == HOSTILE.replace("\x07", "").split()
    file = zipfile.ZipFile(io.BytesIO(deck.build(review.slides(Analysis(study)), HOSTILE)))
    assert not any(b"<b>" in file.read(name) for name in file.namelist() if name.endswith(".xml"))
    assert "<b>_$" not in build.build(Analysis(study))


def test_a_view_keeps_its_own_model_and_filter_and_follows_the_data():
    study = lt.Study.from_table(LOTS, name="lots")
    kept = (view(study.where({"lot": "A"})), view(replace(study, law="lognormal")))
    study = replace(study.where({"lot": "B"}), review=kept).add_table(LOTS.replace("S", "T"), name="more")
    first, second = (entry.slide.chart.caption for entry in review.slides(Analysis(study)))
    assert "only lot = A: 14 units" in first
    assert "Weibull" in first
    assert "28 units" in second
    assert "Lognormal" in second


def test_a_kept_slide_follows_the_use_that_the_requirement_is_for():
    study = replace(STUDIES["capacitors"], requirement=lt.Requirement(500), method="profile")
    a = Analysis(replace(study, review=(view(study),)))
    outcomes = [review.slides(a.changed({"use.celsius": x}))[0].slide.answer.outcome for x in (150.0, 300.0)]
    assert outcomes == ["Met", "Failed"]


def test_a_view_that_no_longer_suits_keeps_its_place_and_says_why():
    kept = (view(STUDIES["suppliers"]), view(FANS, "gone"), replace(view(FANS), choices={}), view(FANS, chart=7))
    assert [page.shapes.title.text for page in pages_of(replace(FANS, review=kept))] == [
        "This slide cannot be drawn"
    ] * 4


def test_the_report_page_retitles_flags_reorders_and_removes(app):
    page = app(FANS).open("fit").click("Add to review").open("likelihood").click("Add to review").open("report")
    page.set("Title of slide 1", "Good for 1,860 h").click("Down")
    assert [(x.page, x.title) for x in page.study.review] == [("likelihood", ""), ("fit", "Good for 1,860 h")]
    assert "numbers have changed" not in page.text
    later = app(page.study.exclude(2, reason="dropped")).open("report")
    assert "The numbers have changed since you wrote this title" in later.text
    assert "The title was written for earlier numbers" in [
        x.text for x in pages_of(later.study)[1].shapes if x.has_text_frame
    ]
    assert "written for earlier numbers" in build.build(Analysis(later.study))
    assert "numbers have changed" not in later.click("It still holds").text
    assert "written for earlier numbers" not in later.click("Build the report").test.session_state["report"][1]
    assert [x.page for x in later.click("Remove").study.review] == ["fit"]


@pytest.mark.slow
def test_the_command_writes_the_deck_and_the_report_opens_with_the_verdict(tmp_path):
    study = replace(FANS, review=(view(FANS), view(FANS, "forecast")))
    (file := tmp_path / "study.json").write_text(study.to_json())
    assert run(["report", str(file), "-o", str(tmp_path / "deck.pptx")]) == 0
    assert len(pptx.Presentation(tmp_path / "deck.pptx").slides) == 2
    assert run(["report", str(file), "-o", str(tmp_path / "r.html"), "--require", "b10=9000"]) == 3
    text = (tmp_path / "r.html").read_text()
    assert text.index(">Failed</span>") < text.index("The review") < text.index("more failures in the next")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tubes", "cable", "pumps", "steps", *(x for x in STUDIES if "×" in x)])
def test_a_link_reopens_the_view_of_any_model(name):
    study = replace(STUDIES[name], requirement=lt.Requirement(7), method="wald", level=0.9)
    study = changed(study, {"mission": 3.0, "view.tab.fit": "reliability"})
    same_table = replace(STUDIES[name], by=None, law="normal", schedule=None, settings={})
    opened = [link.opened(same_table, link.without_the_table(Analysis(study), "fit"))]
    opened += [link.opened(FANS, fragment) for fragment in [link.with_the_table(study)] if fragment]
    for one in opened:
        assert (one.data, one.schedule, one.requirement) == (study.data, study.schedule, study.requirement)
        assert (choices_of(one), one.settings["view.tab.fit"]) == (choices_of(study), "reliability")


def test_a_link_holds_no_data_unasked_and_says_when_they_are_too_large():
    own = lt.Study.from_table(LOTS).exclude("S3", reason="dropped")
    with pytest.raises(lt.DataError, match="sender's own data"):
        link.opened(FANS, link.without_the_table(Analysis(own), "fit"))
    assert link.opened(FANS, link.with_the_table(own)).steps == own.steps
    assert link.with_the_table(lt.Study(data=lt.LifeData.from_times(np.random.default_rng(0).random(3000)))) is None


def test_a_link_that_was_cut_or_changed_is_refused():
    for fragment in (link.with_the_table(FANS), link.without_the_table(Analysis(FANS), "fit")):
        for damaged in (fragment[:-9], fragment[:40], fragment[:30] + fragment[31:], "view1.", "view2.abc"):
            with pytest.raises(lt.LifeTestError, match=r"cut it short|newer LifeTest"):
                link.opened(FANS, damaged)


def test_the_first_version_of_a_link_still_opens():
    opened = link.opened(FANS, (Path(__file__).parents[2] / "files" / "link_version_1.txt").read_text().strip())
    assert page_of(a := Analysis(opened), "fit").answer(a).headline.startswith("Not shown. B10 is at least")
    assert (opened.name, opened.law, opened.requirement.life) == ("Two suppliers (simulated)", "lognormal", 500)
