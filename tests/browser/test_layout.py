"""Pages on a laptop's screen: the answer and its chart in view, nothing that jumps, and work that can be stopped."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from lifetest_ui.shell.assets import STREAMLIT_NAMES

Q3 = (Path(__file__).parents[1] / "files" / "simulated_fan_motors_q3.xlsx").read_bytes()
CONTROLS_IN_VIEW = """() => [...document.querySelectorAll(
    "[data-testid='stSidebar'] :is([data-testid='stWidgetLabel'], summary), [data-testid='stMain'] button:enabled"
)].filter((x) => x.checkVisibility({opacityProperty: true}) && x.getBoundingClientRect().top < 720 && x.innerText.trim()
    && !x.closest('details:not([open]) > :not(summary)')).length"""


def fits_the_screen(visitor, title):
    visitor.page.locator(".js-plotly-plot .main-svg").first.wait_for()
    box = visitor.chart_box()
    assert box["height"] >= 380, title
    assert box["y"] + box["height"] <= 720, title
    assert visitor.page.evaluate(CONTROLS_IN_VIEW) <= 17, title


def test_the_motors_reach_each_suppliers_life_in_use_and_every_page_fits_the_screen(laptop):
    laptop.upload("q3.xlsx", Q3).shows("Censoring scheme: type I")
    laptop.main.get_by_role("link", name="Go to Fit").click()
    laptop.settle().shows("10% of units fail by 221 h")  # survreg: 220.9564
    assert "FM-1004 (row 7): failed at 3 h" in laptop.point("Fitted, observed")
    laptop.click_point("Fitted, observed").leave_out("dropped in set-up").shows("fail by 270 h")  # 269.8616
    assert "Excluded: FM-1004" in laptop.point("Excluded")
    assert "1 unit excluded" in laptop.page.locator("[data-slide]").get_attribute("data-slide")
    laptop.click("Model Supplier").main.get_by_placeholder("Type it here").click()
    laptop.page.keyboard.type("40\n")
    expect(laptop.main).to_contain_text(re.compile("At 40 °C, B10 is 5,790 h .* Acme and 9,860 h .* Borealis"))  # R
    fits_the_screen(laptop.settle(), "Fit")
    for title in ("Likelihood", "What-if", "Forecast", "Plan"):
        fits_the_screen(laptop.go(title), title)


def test_the_fit_page_opens_cold_and_presents_with_its_chart_in_view(visit):
    page = visit("/fit").shows("0.00626", "0.0122").has_chart("Reliability")
    assert page.chart_bottom() <= 900
    page.click("Study").press("Present")
    expect(page.page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(page.page.get_by_role("button", name="Copy slide")).to_be_hidden()
    assert page.chart_bottom() <= 900
    expect(page.press("Present").page.get_by_test_id("stSidebar")).to_be_visible()


def test_widgets_show_the_studys_values_on_every_page(visit_without_charts):
    page = visit_without_charts("/fit").fill("Confidence (%)", 90)
    expect(page.go("Data").page.get_by_label("T1 (h)", exact=True)).to_have_value("16")
    expect(page.go("Likelihood").page.get_by_label("Confidence (%)", exact=True)).to_have_value("90")


def test_a_what_if_move_keeps_the_answer_and_the_map_in_place(laptop):
    laptop.click("Vacuum tubes").go("What-if").has_chart("over T1 and T2", ".contourlayer path")
    fits_the_screen(laptop, "What-if")
    laptop.page.evaluate("""() => {
        window.seen = new Set();
        const look = () => {
            const answer = document.querySelector("[class*='st-key-answer-']")?.innerText;
            window.seen.add(answer && document.querySelector('.js-plotly-plot')?.getBoundingClientRect().top);
            requestAnimationFrame(look);
        };
        look();
    }""")
    for t1 in (17, 18):
        laptop.page.get_by_role("slider").first.press("ArrowRight")
        laptop.shows(f"T1 = {t1} h").settle()
    assert laptop.page.evaluate("[...window.seen]") == [pytest.approx(laptop.chart_box()["y"])]


def test_long_work_can_be_stopped_and_taken_up_again(visit_without_charts):
    laptop = visit_without_charts(size=(1280, 720))
    laptop.example("cycled_normal").go("Plan").fill("Units", 20_000).tab("Simulation")
    laptop.page.get_by_role("button", name="Simulate this plan").click()
    laptop.page.get_by_role("button", name="Stop", exact=True).click()
    laptop.shows("You stopped this work")
    laptop.page.get_by_role("button", name="Go on").click()
    laptop.shows("Simulating the test").go("Fit").shows("10% of units fail by")


def test_a_click_on_the_map_sets_the_cycle(visit):
    page = visit("/what_if").has_chart("over T1 and T2", ".contourlayer path")
    box = page.page.locator(".nsewdrag").bounding_box()
    for t1, t2 in ((12, 12), (36, 6)):
        page.page.mouse.move(box["x"] + box["width"] * t1 / 48, box["y"] + box["height"] * (1 - t2 / 48), steps=3)
        page.settle().page.mouse.down()
        page.page.mouse.up()
        page.shows(f"T1 = {t1} h and T2 = {t2} h").settle()
        box = page.page.locator(".nsewdrag").bounding_box()


def test_the_names_that_our_styles_lean_on_are_still_in_streamlit(visit):
    page = visit().example("motorettes").go("Fit").require(100).page
    assert [name for name in STREAMLIT_NAMES.values() if not page.locator(name).count()] == []
