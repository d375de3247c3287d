"""Work that outlasts a reload, a closed tab and a restarted server, in the browser's own store."""

from pathlib import Path

import numpy as np
from driver import Dashboard, serving
from playwright.sync_api import expect

from lifetest_ui.shell.assets import STREAMLIT_NAMES

FILES = Path(__file__).parents[1] / "files"
OWN = b"time,status\n120,F\n250,F\n410,F\n500,S\n"


def test_a_reload_a_closed_tab_a_second_tab_and_a_second_browser(visit_without_charts, browser, address):
    first = visit_without_charts().upload("first.csv", OWN).go("Fit").choose("Distribution", "Lognormal")
    first.reload().shows("first", "Lognormal distribution")
    visit_without_charts().shows("Or start from an example")
    second = Dashboard(browser, address, context=first.context, charts=False).shows("first. 4 units").example("fans")
    first.reload().shows("Lognormal distribution").press("More options").fill("Mission time (h)", 77)
    second.reload().shows("Diesel fans. 70 units").fill("Name of the data", "Second")
    first.page.close()
    second.page.close()
    third = Dashboard(browser, address, "/fit", context=first.context, charts=False).shows("Second")
    third.click("Study").click("first, kept").shows("Reliability at 77 h")
    third.page.keyboard.press("Escape")
    third.click("Study").click("Start afresh").shows("Vacuum tubes").reload().shows("Vacuum tubes")
    assert third.page.evaluate("Object.keys(localStorage).filter((key) => key.startsWith('lifetest'))") == []


def test_a_restarted_server_gets_the_study_back(browser):
    with serving() as address:
        page = Dashboard(browser, address, "/what_if", charts=False).fill("T2, condition 2 (h)", 2).click("Pin")
    with serving(port=int(address.rpartition(":")[2])):
        page.page.locator(STREAMLIT_NAMES["connected"]).wait_for(
            timeout=120_000
        )  # the open tab finds the new server by itself
        page.settle(1500).tab("Pinned scenarios").shows("Scenario 1: the mean life is", "T2 = 2 h")
        page.reload().shows("Scenario 1: the mean life is", "T2 = 2 h")
    page.context.close()


def test_a_link_in_a_browser_with_work_asks_first(visit_without_charts, browser, address):
    link = visit_without_charts("/what_if").fill("T1, condition 1 (h)", 5).page.url.removeprefix(address)
    visit_without_charts(link).shows(
        "T1 = 5 h and T2 = 8 h, the mean life is"
    )  # with no work at stake, it opens at once
    own = visit_without_charts().upload("mine.csv", OWN)
    Dashboard(browser, address, link, context=own.context, charts=False).shows(
        "would change your work on “mine”"
    ).click("Open the link").shows("T1 = 5 h")
    own.reload().shows("mine. 4 units")


def test_a_study_too_large_to_keep_says_so(visit_without_charts):
    ages = np.random.default_rng(0).weibull(2, 210_000)
    page = (
        visit_without_charts()
        .upload("large.csv", ("time\n" + "\n".join(map(str, ages))).encode())
        .shows("too large to keep")
    )
    page.reload().shows("“large” was too large to keep")


def test_other_work_never_overwrites_the_browsers_copy_of_an_upload(visit_without_charts):
    page = visit_without_charts().upload("first.csv", OWN).example("fans").shows("Your unsaved work on “first” is kept")
    page.upload("second.csv", OWN.replace(b"120", b"130"))
    page.open_study((FILES / "study_version_3.json").read_bytes()).reload().shows("pumps + field")
    page.click("Study")
    expect(page.page.get_by_role("button", name=", kept")).to_have_count(2)
    page.click("first, kept").shows("first. 4 units")


def test_the_copy_that_the_last_format_left_in_a_browser_is_opened_and_not_overwritten(
    visit_without_charts, browser, address
):
    first = visit_without_charts()
    kept = {"study": (FILES / "browser_copy_version_2.txt").read_text().strip(), "name": "export", "time": 1}
    first.page.evaluate("(kept) => localStorage.setItem('lifetest.slot.1', JSON.stringify(kept))", kept)
    page = Dashboard(browser, address, context=first.context, charts=False).shows(
        "export, only Lot = A. 10 units: 3 failed"
    )
    page.example("fans").reload().click("Study").click("export, kept").shows("10 units: 3 failed")
