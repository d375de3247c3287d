"""From an upload to a slide, and work that outlasts a reload, a closed tab and a restarted server."""

import io
import re

import numpy as np
import pytest
from driver import Dashboard, serving
from PIL import Image
from playwright.sync_api import expect

from lifetest_core.examples import EXAMPLES
from lifetest_ui.shell.assets import STREAMLIT_NAMES

OWN = b"time,status\n120,F\n250,F\n410,F\n500,S\n"


@pytest.mark.parametrize(
    ("key", "steps", "answer"),
    [
        ("fans", [], "10% of units fail by 3,140 h"),
        ("suppliers", [("click", "Model supplier")], "Supplier B lasts longer than A"),
        ("motorettes", [("click", "Model celsius"), ("fill", "In use: celsius (°C)", 40)], "At 40 °C, 10% of units"),
    ],
)
def test_an_upload_becomes_a_slide_within_five_clicks(visit, key, steps, answer):
    page = visit().upload(f"{key}.csv", EXAMPLES[key].content()).go("Fit")
    for action, *given in steps:  # with the link and the button, four clicks at most
        getattr(page, action)(*given)
    page.shows(answer).has_chart("Probability plot")
    assert answer in page.page.locator("[data-slide]").get_attribute("data-slide").encode().decode("unicode_escape")
    assert page.page.locator(".js-plotly-plot").evaluate("plot => plot.getBoundingClientRect().bottom") <= 900
    name, content = page.download("Save slide", "Export")
    picture = np.array(Image.open(io.BytesIO(content)).convert("L"))
    assert (name, picture.shape) == (f"{key}-probability-plot-on-weibull-paper-slide.png", (1080, 1920))
    assert all((picture[rows] < 128).mean() > 0.005 for rows in (slice(30, 90), slice(400, 900), slice(1020, 1046)))


def test_a_slide_is_copied_or_else_saved(visit):
    page = visit("/fit")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.click("Copy slide").shows("Copied")
    assert page.page.evaluate("navigator.clipboard.read().then((items) => items[0].types)") == ["image/png"]
    page.page.evaluate("() => { navigator.clipboard.write = () => Promise.reject(new Error('refused')); }")
    assert page.download("Copy slide")[0].endswith("-slide.png")


def test_a_reload_a_closed_tab_a_second_tab_and_a_second_browser(visit, browser, address):
    first = visit().upload("first.csv", OWN).go("Fit").choose("Distribution", "Lognormal")
    first.reload().shows("first", "Lognormal distribution")
    visit().shows("Or start from an example")
    second = Dashboard(browser, address, context=first.context).shows("first. 4 units").example("fans")
    first.reload().shows("Lognormal distribution").press("More options").fill("Mission time (h)", 77)
    second.reload().shows("Diesel fans. 70 units").fill("Name of the data", "Second")
    first.page.close()
    second.page.close()
    third = Dashboard(browser, address, "/fit", context=first.context).shows("Second")
    third.click("Study").click("first, kept").shows("Reliability at 77 h")
    third.page.keyboard.press("Escape")
    third.click("Study").click("Start afresh").shows("Vacuum tubes").reload().shows("Vacuum tubes")
    assert third.page.evaluate("Object.keys(localStorage).filter((key) => key.startsWith('lifetest'))") == []


def test_a_restarted_server_gets_the_study_back(browser):
    with serving() as address:
        page = Dashboard(browser, address, "/what_if").fill("T2, condition 2 (h)", 2).click("Pin")
    with serving(port=int(address.rpartition(":")[2])):
        page.page.locator(STREAMLIT_NAMES["connected"]).wait_for(
            timeout=120_000
        )  # the open tab finds the new server by itself
        page.settle(1500).tab("Pinned scenarios").shows("Scenario 1: the mean life is", "T2 = 2 h")
        page.reload().shows("Scenario 1: the mean life is", "T2 = 2 h")
    page.context.close()


def test_a_link_in_a_browser_with_work_asks_first(visit, browser, address):
    link = visit("/what_if").fill("T1, condition 1 (h)", 5).page.url.removeprefix(address)
    own = visit().upload("mine.csv", OWN)
    Dashboard(browser, address, link, context=own.context).shows("would change your work on “mine”").click(
        "Open the link"
    ).shows("T1 = 5 h")
    own.reload().shows("mine. 4 units")


def test_a_study_too_large_to_keep_says_so(visit):
    ages = np.random.default_rng(0).weibull(2, 210_000)
    page = visit().upload("large.csv", ("time\n" + "\n".join(map(str, ages))).encode()).shows("too large to keep")
    page.reload().shows("“large” was too large to keep")


def test_a_click_on_the_map_sets_the_cycle(visit):
    page = visit("/what_if").has_chart("over T1 and T2", ".contourlayer path")
    box = page.page.locator(".nsewdrag").bounding_box()
    for t1, t2 in ((12, 12), (36, 6)):
        page.page.mouse.move(box["x"] + box["width"] * t1 / 48, box["y"] + box["height"] * (1 - t2 / 48), steps=3)
        page.settle().page.mouse.down()
        page.page.mouse.up()
        page.shows(f"T1 = {t1} h and T2 = {t2} h").settle()
        box = page.page.locator(".nsewdrag").bounding_box()


def test_the_summary_of_a_report_prints_on_two_pages(visit, browser, tmp_path):
    page = visit().example("motorettes").go("What-if").fill("celsius (°C)", 120).go("Forecast").go("Plan")
    page.fill("Units", 120).go("Report").press("More options")
    page.pick("Also in the summary", "What-if scenarios", "Forecast", "Test plan")
    (tmp_path / "report.html").write_bytes(page.click("Build the report").download("Download the report")[1])
    report = browser.new_context(offline=True).new_page()
    report.goto((tmp_path / "report.html").as_uri())
    for text in ("At 120 °C", "more failures", "Test 120 units", "The shape is not the same"):
        expect(report.locator(".summary")).to_contain_text(text)
    assert len(re.findall(rb"/Type /Page\b", report.pdf(format="Letter"))) == 2


def test_the_names_that_our_styles_lean_on_are_still_in_streamlit(visit):
    page = visit().example("motorettes").go("Fit").require(100).page
    assert [name for name in STREAMLIT_NAMES.values() if not page.locator(name).count()] == []
