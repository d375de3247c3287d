"""Pages on a laptop's screen: the answer and its chart in view, nothing that jumps, and work that can be stopped."""

import re
from pathlib import Path

import pytest
from driver import Dashboard
from playwright.sync_api import expect

Q3 = (Path(__file__).parents[1] / "files" / "simulated_fan_motors_q3.xlsx").read_bytes()
CONTROLS_IN_VIEW = """() => [...document.querySelectorAll(
    "[data-testid='stSidebar'] :is([data-testid='stWidgetLabel'], summary), [data-testid='stMain'] button:enabled"
)].filter((x) => x.checkVisibility({opacityProperty: true}) && x.getBoundingClientRect().top < 720 && x.innerText.trim()
    && !x.closest('details:not([open]) > :not(summary)')).length"""


@pytest.fixture
def laptop(browser, address):
    visitor = Dashboard(browser, address, size=(1280, 720))
    yield visitor
    visitor.context.close()


def fits_the_screen(visitor, title):
    visitor.page.locator(".js-plotly-plot .main-svg").first.wait_for()
    box = visitor.chart_box()
    assert box["height"] >= 380, title
    assert box["y"] + box["height"] <= 720, title
    assert visitor.page.evaluate(CONTROLS_IN_VIEW) <= 17, title


def test_the_motors_reach_each_suppliers_life_in_use_and_every_page_fits_the_screen(laptop):
    laptop.upload("q3.xlsx", Q3).shows("Censoring scheme: type I")
    laptop.main.get_by_role("link", name="Go to Fit").click()
    laptop.settle().click("Model Supplier")
    laptop.main.get_by_placeholder("Type it here").click()
    laptop.page.keyboard.type("40\n")
    laptop.settle().click_point("85 °C, Supplier Acme").leave_out("dropped in set-up")
    expect(laptop.main).to_contain_text(re.compile("At 40 °C, B10 is 5,790 h .* Acme and 9,860 h .* Borealis"))  # R
    for title in ("Fit", "Likelihood", "What-if", "Forecast", "Plan"):
        fits_the_screen(laptop.go(title), title)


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


def test_long_work_can_be_stopped_and_taken_up_again(laptop):
    laptop.example("cycled_normal").go("Plan").fill("Units", 20_000).tab("Simulation")
    laptop.page.get_by_role("button", name="Simulate this plan").click()
    laptop.page.get_by_role("button", name="Stop", exact=True).click()
    laptop.shows("You stopped this work")
    laptop.page.get_by_role("button", name="Go on").click()
    laptop.shows("Simulating the test").go("Fit").shows("10% of units fail by")


def test_a_cycle_table_is_typed_into_one_empty_grid_under_its_units_on_test(laptop):
    laptop.tab("Type").choose("How did the test end?", "Cycle table")
    grid = laptop.page.locator("[data-testid='stDataFrame']:visible")
    expect(grid).to_have_count(1)
    expect(grid.get_by_test_id("glide-cell-2-0")).to_have_text("")
    assert laptop.page.get_by_label("Units on test", exact=True).bounding_box()["y"] < grid.bounding_box()["y"] < 720
