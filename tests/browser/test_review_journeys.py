"""From a table to a verdict and a deck, and a link that carries its table."""

import io
from pathlib import Path

import pptx
from driver import Dashboard
from playwright.sync_api import expect

from lifetest_core.examples import EXAMPLES

MOTORS = Path(__file__).parents[1] / "files" / "simulated_fan_motors_q3.xlsx"


def deck_of(page):
    """Return the deck's name, and each slide's verdict and title."""
    name, content = page.go("Report").download("Download the deck")
    slides = pptx.Presentation(io.BytesIO(content)).slides
    verdicts = [
        [x.text for x in one.shapes if x.has_text_frame and x.text in ("Met", "Not shown", "Failed")] for one in slides
    ]
    return name, [(*verdict, one.shapes.title.text) for verdict, one in zip(verdicts, slides, strict=True)]


def test_a_plain_table_gives_a_deck_in_six_clicks_and_one_number(visit):
    page = visit().upload("fans.csv", EXAMPLES["fans"].content())
    page.page.evaluate("window.clicks = 0; addEventListener('mousedown', () => window.clicks++, true)")
    page.go("Fit").click("Add a requirement").page.get_by_label("Required life (h)").click()
    page.page.keyboard.type("1500\n")
    page.settle().shows("Met B10 is at least 1,570 h")
    assert deck_of(page) == ("fans-review.pptx", [("Met", "B10 is at least 1,570 h, against 1,500 h required")])
    assert 1 + page.page.evaluate("window.clicks") <= 6  # the first is the upload
    expect(page.page.locator(".slide img")).to_be_visible()


def test_the_motors_and_next_months_deck(visit):
    page = visit().upload("q3.xlsx", MOTORS.read_bytes()).go("Fit").click("Model Supplier")
    page.fill("In use: Chamber Temp (°C)", 40).click_point("85 °C, Supplier Acme").leave_out("dropped in set-up")
    page.require(3000).shows("Not shown", "for Borealis (met)").click("Add to review")
    assert deck_of(page)[1] == [("Not shown", "At 40 °C, B10 ≥ 3,000 h is not shown for Acme, and met for Borealis")]
    page.fill("Title of slide 1", "Buy from Borealis").go("Data")
    page.upload("q4.xlsx", MOTORS.with_name("simulated_fan_motors_q4.xlsx").read_bytes()).click(
        "It is a corrected copy"
    )
    assert deck_of(page)[1][0][1] == "Buy from Borealis"
    page.shows("The numbers have changed since you wrote this title")


def test_a_typed_cycle_table_with_a_what_if(visit):
    page = visit().tab("Type").choose("How did the test end?", "Cycle table")
    expect(page.page.locator("[data-testid='stDataFrame']:visible")).to_have_count(1)
    page.fill("Units on test", 103).fill("Cycle: T1", 16).fill("Cycle: T2", 8)
    for column, cell in enumerate(("1", "12", "1", "20")):
        page.type_cell(0, column, cell)
    page.click("Use the typed table").go("What-if").require(45, "A mean life").shows("Met").click("Add to review")
    page.fill("T1, condition 1 (h)", 0).shows("T1 = 0 h").click("Add to review")
    first, second = deck_of(page)[1]
    assert (first[0], first[1][:28]) == ("Met", "With T1 = 16 h and T2 = 8 h,")
    assert (second[0], second[1][:27]) == ("Not shown", "With T1 = 0 h and T2 = 8 h,")


def test_a_link_with_its_table_opens_in_a_fresh_browser(visit, browser, address):
    sender = visit().upload("secret.csv", EXAMPLES["suppliers"].content()).go("Fit").click("Model supplier")
    sender.context.grant_permissions(["clipboard-read", "clipboard-write"])
    sender.require(250).tab("Reliability").click("Link")

    def copied():
        return sender.click("Copy link").page.evaluate("navigator.clipboard.readText()").removeprefix(address)

    bare = copied()
    expect(sender.page.get_by_role("button", name="Copy link")).to_be_visible()
    sender.press("Put the table into the link")
    whole = copied()
    fresh = Dashboard(browser, address, whole).shows("secret", "Met B10 is at least").has_chart("Reliability")
    assert whole.startswith("/fit#")
    assert not [url for url in fresh.requests if "view1" in url]
    fresh.reload().shows("Met B10 is at least").context.close()
    other = visit(bare).shows("sender's own data").go("Data").upload("mine.csv", EXAMPLES["suppliers"].content())
    other.go("Fit").shows("Met B10 is at least")
