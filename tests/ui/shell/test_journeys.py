"""What an engineer does, from a table to an answer, page by page."""

import html
import io
import re
from pathlib import Path

import pandas as pd
import pptx
import pytest

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES, PAIR_EXAMPLES
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import opened
from lifetest_ui.outputs.slides import deck, review

FILES = Path(__file__).parents[2] / "files"
FANS = EXAMPLES["fans"].content()
Q3, Q4 = ((FILES / f"simulated_fan_motors_{quarter}.xlsx").read_bytes() for quarter in ("q3", "q4"))


def deck_of(page):
    """Return each slide's verdict and title."""
    slides = pptx.Presentation(
        io.BytesIO(deck.build(review.slides(Analysis(page.study, page.test.session_state["memory"])), "Review"))
    ).slides
    verdicts = [
        [x.text for x in one.shapes if x.has_text_frame and x.text in ("Met", "Not shown", "Failed")] for one in slides
    ]
    return [(*verdict, one.shapes.title.text) for verdict, one in zip(verdicts, slides, strict=True)]


def paste(page, text):
    return page.fill("Paste a table, with its header", text).click("Read the pasted table")


def give_cycle(page, first, second):
    return page.fill("T1", first).fill("T2", second).click("Read the table")


def test_another_distribution_and_another_visitor(app):
    page = app().open("data").upload("fans.csv", FANS).open("fit")
    other = app().open("fit")
    page.set("Distribution", "lognormal").shows("1.68").set("Distribution", "weibull").shows("1.06", "adjusted")
    other.open("likelihood").shows("Vacuum tubes · 1,000 units")


@pytest.mark.parametrize(
    ("key", "steps", "answer"),
    [
        ("fans", [], "10% of units fail by 3,140 h"),
        ("suppliers", [("click", "Model supplier")], "Supplier B lasts longer than A"),
        ("motorettes", [("click", "Model celsius"), ("set", "In use: celsius (°C)", 40.0)], "At 40 °C, 10% of units"),
    ],
)
def test_an_upload_becomes_a_slide_within_five_clicks(app, key, steps, answer):
    page = app().open("data").upload(f"{key}.csv", EXAMPLES[key].content()).open("fit")
    for action, *given in steps:  # with the link and the button, four clicks at most
        getattr(page, action)(*given)
    (slide,) = [x.proto.body for x in page.shows(answer).test.get("html") if "data-slide=" in x.proto.body]
    assert answer in slide.encode().decode("unicode_escape")
    assert f"{key}-probability-plot-on-weibull-paper" in slide


def test_a_german_windows_file_and_a_workbook(app):
    fans = pd.read_csv(io.BytesIO(FANS))
    table = fans.assign(time=fans["time"] / 1000).to_csv(sep=";", decimal=",", index=False)
    page = app().open("data").upload("Lüfter.csv", f"Lüfter, Prüfstand 2\r\n\r\n{table}".encode("cp1252"))
    page.shows("ages 0.45 to 11.5").open("fit").shows("1.06")
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        fans.to_excel(writer, sheet_name="All", index=False)
        fans[:9].to_excel(writer, sheet_name="Early", index=False)
    page.open("data").upload("fans.xlsx", book.getvalue()).click("Replace").shows("Which holds the data?")
    page.click("Early").shows("fans. 9 units")


def test_table_one_pasted_as_printed(app):
    page = paste(app().open("data").set("Example", "fans"), (FILES / "table_1.txt").read_text(encoding="utf-8"))
    page.shows("Pasted table. 1,000 units").open("fit").shows("0.00626", "0.0122")


def test_an_ambiguous_status_is_asked_about(app):
    page = app().open("data").upload("odd.csv", b"time,censor\n5,0\n7,0\n9,0\n12,1\n")
    page.shows("Which means that the unit failed?", "4 units: 1 failed", "4 units: 3 failed")
    page.click("0 means failed").shows("odd. 4 units: 3 failed")


def follow(app, sender):
    """Return a new visitor at the address that the sender's What-if page has."""
    receiver = app()
    receiver.test.switch_page("pages/what_if.py").query_params.update(sender.test.query_params)
    return receiver.run()


def test_a_what_if_link_and_the_plan(app):
    page = app().open("what_if").set("T1, condition 1 (h)", 12.0).set("T2, condition 2 (h)", 12.0)
    follow(app, page.shows("the mean life is 110 h")).shows("T1 = 12 h and T2 = 12 h, the mean life is 110 h")
    assert "Power against units" in page.open("plan").shows("power takes 92 units").charts()


def test_a_link_made_with_own_data_waits_for_them(app):
    tubes = EXAMPLES["tubes"].content().replace(b"92", b"90")
    sender = give_cycle(app().open("data").upload("mine.csv", tubes), 16.0, 8.0).open("what_if")
    receiver = follow(app, sender.set("T2, condition 2 (h)", 3.0).shows("T2 = 3 h")).shows("sender's own data")
    assert "mean life" not in receiver.text
    give_cycle(receiver.open("data").upload("theirs.csv", tubes), 16.0, 8.0).open("what_if").shows("T2 = 3 h")


def test_two_components_with_a_change_of_rates(app):
    page = app().open("two_components").shows("Once B has failed, A fails 2.54 times as fast")
    page.upload("pumps.csv", PAIR_EXAMPLES["pairs_change"].content(), "file pair").set("Rates change at age T₀", 100.0)
    rates = page.tab("Rates").test.table[0].value.to_csv()
    assert all(rate in rates for rate in ("0.001558", "0.01294", "0.02312"))  # 38/24397.49, 35/2704.06 and 46/1989.66


def add_survivors(page, units):
    next(box for box in reversed(page.test.number_input) if box.label == "Units on test").set_value(units)
    return page.click("Add the survivors")


def test_exact_tests_and_estimators_on_a_users_ages(app):
    page = paste(app().open("data"), "time\n112\n131\n158\n190\n247\n305").shows("6 units")
    add_survivors(page, 10).shows("10 units: 6 failed").open("exact_tests")
    page.set("The threshold is known", False).set("Claimed mean life (h)", 100.0).shows("is rejected", "p = 0.0183")
    assert "Power curve" in page.charts()
    paste(page.set("Question", "lots"), "time\n150\n163\n181\n222\n260").shows("Lot 2 has 5 units: 5 failed")
    assert "Lot 2: 15" in add_survivors(page, 15).shows("is not rejected", "p = 0.165").charts()
    shown = page.open("estimators").text + "".join(table.value.to_csv() for table in page.test.table)
    assert all(text in shown for text in ("Least squares on reliability", "Moments need a complete sample"))
    assert "Estimators on Weibull paper" in page.tab("Probability plot").charts()


def test_a_saved_study_brings_its_pinned_scenario_back(app):
    page = give_cycle(paste(app().open("data"), "cycle,failed_1,removed_1,failed_2,removed_2\n1,12,1,8,82"), 16.0, 8.0)
    page.open("what_if").set("T2, condition 2 (h)", 2.0).fill("Name of this scenario", "Short off").click("Pin")
    numbers = page.tab("Pinned scenarios").shows("Unsaved work").test.table[0].value
    assert "Short off" in numbers.to_csv()
    later = app().open("data").upload("study.json", page.study.to_json().encode(), "study file")
    assert "Unsaved work" not in later.shows("Pasted table. 103 units").text
    assert later.open("what_if").test.table[0].value.equals(numbers)


def test_two_cycles_give_a_slide_each_with_its_own_verdict(app):
    study = lt.Study.from_table("cycle,failed_1,removed_1,failed_2,removed_2\n1,12,1,20,70", cycle=lt.Cycle(16, 8))
    study = changed(study, {"study.law": "exponential", "study.requirement": lt.Requirement(45, share=None)})
    page = app(study).open("what_if").shows("Met").click("Add to review")
    first, second = deck_of(page.set("T1, condition 1 (h)", 0.0).shows("T1 = 0 h").click("Add to review"))
    assert (first[0], first[1][:28]) == ("Met", "With T1 = 16 h and T2 = 8 h,")
    assert (second[0], second[1][:27]) == ("Not shown", "With T1 = 0 h and T2 = 8 h,")


def without_the_dropped_motor(app):
    return app(app().open("data").upload("q3.xlsx", Q3).study.exclude("FM-1004", reason="dropped in set-up"))


def test_the_motors_and_next_months_deck(app):
    page = without_the_dropped_motor(app).open("fit").set("Method of bounds", "wald").click("Model Supplier")
    page.set("In use: Chamber Temp (°C)", 40.0)
    page.test.session_state["study"] = changed(page.study, {"study.requirement": lt.Requirement(3000)})
    page.run().shows("Not shown", "for Borealis (met)").click("Add to review")
    assert deck_of(page) == [("Not shown", "At 40 °C, B10 ≥ 3,000 h is not shown for Acme, and met for Borealis")]
    page.open("report").set("Title of slide 1", "Buy from Borealis")
    page.open("data").upload("q4.xlsx", Q4).click("It is a corrected copy")
    assert deck_of(page.open("report").shows("The numbers have changed since you wrote this title"))[0][1] == (
        "Buy from Borealis"
    )


def test_an_excluded_unit_and_next_quarter_reach_the_report(app):
    page = without_the_dropped_motor(app).open("data").upload("q4.xlsx", Q4).click("Compare the two")
    report = app(opened(page.shows("Added the rows of “q4”").study.to_json())).report()
    summary = html.unescape(re.sub("<[^>]+>", "", report[report.index('class="summary"') :].partition("</section>")[0]))
    for text in (
        "q3 + q4 (1 unit excluded): 119 units",
        "FM-1004 (row 7 of “q3”)",
        "dropped in set-up",
        "Added the rows of “q4”",
        "Without them: The data cannot tell which lasts longer: File q4 lasts 1.311 times",
        "With them, as the table has them:",
    ):
        assert text in summary
