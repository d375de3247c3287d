"""What leaves the dashboard through the browser: slides, pictures, links and the offline report."""

import io
import re
import struct
from dataclasses import replace

import numpy as np
import pptx
import pytest
from PIL import Image
from playwright.sync_api import expect

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_study
from lifetest_ui.outputs.report import build


@pytest.fixture
def offline(browser, tmp_path):
    """Open a report from a file, with no network."""
    context = browser.new_context(offline=True)

    def open_report(content):
        (tmp_path / "report.html").write_bytes(content)
        report = context.new_page()
        report.goto((tmp_path / "report.html").as_uri())
        return report

    yield open_report
    context.close()


def test_a_plain_table_gives_a_deck_in_six_clicks_and_one_number(visit):
    page = visit().upload("fans.csv", EXAMPLES["fans"].content()).shows("70 units: 12 failed")
    page.page.evaluate("window.clicks = 0; addEventListener('mousedown', () => window.clicks++, true)")
    page.go("Fit").shows("10% of units fail by 3,140 h").has_chart("Probability plot")
    page.click("Add a requirement").page.get_by_label("Required life (h)").click()
    page.page.keyboard.type("1500\n")
    page.settle().shows("Met B10 is at least 1,570 h")
    name, content = page.go("Report").download("Download the deck")
    (slide,) = pptx.Presentation(io.BytesIO(content)).slides
    assert (name, slide.shapes.title.text) == ("fans-review.pptx", "B10 is at least 1,570 h, against 1,500 h required")
    assert "Met" in [shape.text for shape in slide.shapes if shape.has_text_frame]
    assert 1 + page.page.evaluate("window.clicks") <= 6  # the first is the upload
    expect(page.page.locator(".slide img")).to_be_visible()
    page.go("Likelihood").shows("1.06").has_chart("fans: 70 units", ".contourlayer path")
    page.tab("3-D surface").has_chart("Likelihood surface", ".gl-container canvas")


def test_a_chart_is_saved_as_a_slide_a_picture_or_numbers(visit):
    page = visit("/fit").has_chart("Reliability")
    name, content = page.download("Save slide", "Export")
    picture = np.array(Image.open(io.BytesIO(content)).convert("L"))
    assert (name, picture.shape) == ("vacuum-tubes-reliability-slide.png", (1080, 1920))
    assert all((picture[rows] < 128).mean() > 0.005 for rows in (slice(30, 90), slice(400, 900), slice(1020, 1046)))
    name, content = page.download("Save PNG", "Export")
    assert (name, content[:4]) == ("vacuum-tubes-reliability.png", b"\x89PNG")
    assert struct.unpack(">II", content[16:24]) == (1920, 1080)
    assert b"Vacuum tubes: 1,000 units" in page.download("Save SVG", "Export")[1]
    assert b"Fitted,0.0,1.0" in page.download("Numbers", "Export")[1]

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.click("Copy slide").shows("Copied")
    assert page.page.evaluate("navigator.clipboard.read().then((items) => items[0].types)") == ["image/png"]
    page.page.evaluate("() => { navigator.clipboard.write = () => Promise.reject(new Error('refused')); }")
    assert page.download("Copy slide")[0].endswith("-slide.png")  # where it cannot be copied, it is saved


def test_a_link_with_its_table_opens_in_a_fresh_browser(visit, visit_without_charts, address):
    sender = (
        visit_without_charts().upload("secret.csv", EXAMPLES["suppliers"].content()).go("Fit").click("Model supplier")
    )
    sender.context.grant_permissions(["clipboard-read", "clipboard-write"])
    sender.require(250).tab("Reliability").click("Link")

    def copied():
        return sender.click("Copy link").page.evaluate("navigator.clipboard.readText()").removeprefix(address)

    bare = copied()
    expect(sender.page.get_by_role("button", name="Copy link")).to_be_visible()
    sender.press("Put the table into the link")
    whole = copied()
    fresh = visit(whole).shows("secret", "Met B10 is at least").has_chart("Reliability")
    assert whole.startswith("/fit#")
    assert not [url for url in fresh.requests if "view1" in url]
    fresh.reload().shows("Met B10 is at least")
    other = (
        visit_without_charts(bare)
        .shows("sender's own data")
        .go("Data")
        .upload("mine.csv", EXAMPLES["suppliers"].content())
    )
    other.go("Fit").shows("Met B10 is at least")


def test_a_report_draws_every_chart_with_no_network(offline):
    study = replace(example_study("tubes"), scenarios={"Short off": lt.Cycle(16, 2)})
    study = changed(study, {"report.sections": ["what_if", "bands", "checks", "model"]})
    report = offline(build.build(Analysis(study)).encode())
    expect(report.locator("body")).to_contain_text("Short off")
    assert report.locator("figure").count() > 6
    expect(report.locator("figure.js-plotly-plot")).to_have_count(report.locator("figure").count())
    expect(report.locator(".scatterlayer path.js-line").first).to_be_attached()


def test_the_summary_of_a_report_prints_on_two_pages(app, offline):
    page = app(example_study("motorettes")).open("what_if").set("celsius (°C)", 120.0).open("forecast").open("plan")
    page.set("Units", 120).open("report").set("Also in the summary", ["what_if", "forecast", "plan"])
    report = offline(page.report().encode())
    for text in ("At 120 °C", "more failures", "Test 120 units", "The shape is not the same"):
        expect(report.locator(".summary")).to_contain_text(text)
    assert len(re.findall(rb"/Type /Page\b", report.pdf(format="Letter"))) == 2


def test_a_users_text_stays_text(visit, offline):
    name, unit, part = "=<b>x</b> **y** $z$ :red[r] [a](b) :smile:", "<i>h</i>", "`c` www.a.b -> <u>u</u>"
    page = visit().upload("t.csv", b"time\n<img src=x>**b**\n5\n6\n7\n").shows("<img src=x>**b**").click("Discard")
    page.click("Vacuum tubes").fill("Name of the data", name)
    page.fill("Condition 1", part).fill("Time unit", unit).click("Only relabel")

    def shown(where):
        return where.inner_text().replace("\u2060", "")

    assert name in shown(page.main.locator("[class*='st-key-answer']"))
    assert part in page.page.locator(".legend").text_content()
    page.go("Fit").tab("Numbers")
    assert f"Failure rate, {part} (λ₁), per {unit}" in shown(page.page.get_by_test_id("stTable").first)
    assert name in shown(page.tab("Reliability").page.locator("[class*='st-key-chart-']"))
    page.go("What-if").fill("Name of this scenario", name).click("Pin").tab("Pinned scenarios")
    assert f"'{name}".encode() in page.download("CSV")[1]
    assert not page.page.locator(".katex, [data-testid='stMarkdownContainer'] :is(a, code, u, i, img)").count()
    assert name in page.go("Report").page.locator(".slide").inner_text()
    page.fill("Title", name).fill("Notes", "</script><script>document.title='no'</script>")
    report = offline(page.click("Build the report").download("Download the report")[1])
    assert report.title() == report.locator("h1").inner_text() == name
    assert name in report.locator(".annotation").last.text_content()
