"""What an engineer does, in real Chromium."""

import io
import struct
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect

from lifetest_core.examples import EXAMPLES, PAIR_EXAMPLES

FANS, FILES = EXAMPLES["fans"].content(), Path(__file__).parents[1] / "files"


def test_fans_from_upload_to_the_likelihood_surface(visit):
    page = visit().upload("fans.csv", FANS).shows("70 units: 12 failed")
    other = visit("/fit")
    page.go("Fit").choose("Distribution", "Lognormal").shows("1.68").choose("Distribution", "Weibull").shows(
        "1.06", "adjusted"
    )
    page.go("Likelihood").shows("1.06").has_chart("fans: 70 units", ".contourlayer path")
    page.tab("3-D surface").has_chart("Likelihood surface", ".gl-container canvas")
    other.go("Likelihood").shows("Vacuum tubes · 1,000 units")


def test_the_fit_page_opens_cold_on_the_tubes(visit):
    page = visit("/fit").shows("0.00626", "0.0122").has_chart("Reliability")
    assert page.page.locator(".js-plotly-plot").evaluate("plot => plot.getBoundingClientRect().bottom") <= 900


def test_widgets_show_the_studys_values_on_every_page(visit):
    page = visit().go("Fit").fill("Confidence (%)", 90)
    expect(page.go("Data").page.get_by_label("T1 (h)", exact=True)).to_have_value("16")
    expect(page.go("Likelihood").page.get_by_label("Confidence (%)", exact=True)).to_have_value("90")


def test_a_german_windows_file_and_a_workbook(visit):
    fans = pd.read_csv(io.BytesIO(FANS))
    german = "Lüfter, Prüfstand 2\r\n\r\n" + fans.assign(time=fans["time"] / 1000).to_csv(
        sep=";", decimal=",", index=False
    )
    page = visit().upload("Lüfter.csv", german.encode("cp1252")).shows("ages 0.45 to 11.5").go("Fit").shows("1.06")
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        fans.to_excel(writer, sheet_name="All", index=False)
        fans[:9].to_excel(writer, sheet_name="Early", index=False)
    page.go("Data").upload("fans.xlsx", book.getvalue()).click("Replace").shows("Which holds the data?")
    page.click("Early").shows("fans. 9 units")


def test_table_one_pasted_as_printed(visit):
    page = visit().example("fans").paste((FILES / "table_1.txt").read_text(encoding="utf-8"))
    page.shows("Pasted table. 1,000 units").go("Fit").shows("0.00626", "0.0122")


def test_an_ambiguous_status_is_asked_about(visit):
    page = visit().upload("odd.csv", b"time,censor\n5,0\n7,0\n9,0\n12,1\n")
    page.shows("Which means that the unit failed?", "4 units: 1 failed", "4 units: 3 failed")
    page.click("0 means failed").shows("odd. 4 units: 3 failed")


def test_an_edit_with_a_decimal_comma_survives_a_change_of_page(visit):
    page = visit().upload("own.csv", b"time\n2.25\n7\n9\n").type_cell(1, 0, "1,5").shows("ages 1.5 to 9")
    page.go("Fit").go("Data").shows("ages 1.5 to 9").type_cell(2, 0, "30").shows("ages 1.5 to 30")
    assert b"1.5,1.5,1" in page.download("Cleaned table")[1]


def test_a_column_typed_without_the_mouse_loses_nothing(visit):
    page = visit().tab("Type").type_cell(0, 0, "10")
    for age in range(11, 20):
        page.page.keyboard.press("1")
        page.page.locator("#portal textarea").fill(str(age))
        page.settle(150).page.keyboard.press("Enter")
        page.settle()
    page.click("Use the typed table").shows("10 units: 10 failed", "ages 10 to 19")


def test_a_what_if_link_and_the_plan(visit):
    page = (
        visit("/what_if")
        .fill("T1, condition 1 (h)", 12)
        .fill("T2, condition 2 (h)", 12)
        .shows("the mean life is 110 h")
    )
    visit(page.page.url).shows("T1 = 12 h and T2 = 12 h, the mean life is 110 h")
    page.page.get_by_role("slider").first.press("ArrowRight")
    page.shows("T1 = 13 h").go("Plan").shows("power takes 92 units").has_chart("Power against units")


def test_a_link_made_with_own_data_waits_for_them(visit):
    tubes = EXAMPLES["tubes"].content().replace(b"92", b"90")
    sender = visit().upload("mine.csv", tubes).give_cycle(16, 8).go("What-if")
    sender.fill("T2, condition 2 (h)", 3).shows("T2 = 3 h")
    receiver = visit(sender.page.url).shows("sender's own data")
    expect(receiver.main).not_to_contain_text("mean life")
    receiver.go("Data").upload("theirs.csv", tubes).give_cycle(16, 8).go("What-if").shows("T2 = 3 h")


def test_two_components_with_a_change_of_rates(visit):
    page = (
        visit("/two_components")
        .shows("Once B has failed, A fails 2.54 times as fast")
        .press("Upload, paste, type or edit the pairs")
    )
    page.upload("pumps.csv", PAIR_EXAMPLES["pairs_change"].content()).fill("Rates change at age T₀", 100)
    page.tab("Rates").shows("0.001558", "0.01294", "0.02312")  # 38/24397.49, 35/2704.06 and 46/1989.66


def type_ages(page, *ages):
    for row, age in enumerate(ages):
        page.type_cell(row, 0, str(age))
    return page.click("Use the typed table")


def test_exact_tests_and_estimators_on_typed_data(visit):
    page = type_ages(visit().tab("Type"), 112, 131, 158, 190, 247, 305).shows("6 units")
    page.fill("Units on test", 10).click("Add the survivors").shows("10 units: 6 failed").go("Exact tests")
    page.press("More options").press("The threshold is known").fill("Claimed mean life (h)", 100).shows(
        "is rejected", "p = 0.0183"
    ).has_chart("Power curve")
    type_ages(page.choose("Question", "Do two lots have the same threshold?").tab("Type"), 150, 163, 181, 222, 260)
    page.shows("Lot 2 has 5 units: 5 failed").press("Enter or edit lot 2, or add its survivors")
    page.fill("Units on test", 15).click("Add the survivors").shows("is not rejected", "p = 0.165").has_chart(
        "Lot 2: 15/5"
    )
    page.go("Estimators").shows("Least squares on reliability", "Moments need a complete sample")
    page.tab("Probability plot").has_chart("Estimators on Weibull paper")


def test_from_a_typed_table_to_a_saved_study_and_an_offline_report(visit, browser, tmp_path):
    page = visit().tab("Type").choose("How did the test end?", "Cycle table")
    expect(page.page.locator("[data-testid='stDataFrame']:visible")).to_have_count(1)
    page.fill("Units on test", 103).fill("Cycle: T1", 16).fill("Cycle: T2", 8)
    for column, cell in enumerate(("1", "12", "1", "8")):
        page.type_cell(0, column, cell)
    page.click("Use the typed table")
    page.go("Fit").shows("0.00774")  # −ln(1 − 12/103)/16
    name, picture = page.download("Save PNG", "Export")
    assert (name, picture[:4], struct.unpack(">II", picture[16:24])) == (
        "typed-table-reliability.png",
        b"\x89PNG",
        (1920, 1080),
    )
    assert b"Typed table: 103 units" in page.download("Save SVG", "Export")[1]
    assert b"Fitted,0.0,1.0" in page.download("Numbers", "Export")[1]
    page.go("What-if").fill("T2, condition 2 (h)", 2).fill("Name of this scenario", "Short off").click("Pin")
    page.tab("Pinned scenarios").shows("Short off", "Unsaved work")
    numbers, study = page.page.get_by_test_id("stTable").inner_text(), page.download("Save study", "Study")[1]
    expect(page.main).not_to_contain_text("Unsaved work")

    later = visit().open_study(study).shows("Typed table. 103 units").go("What-if")
    assert later.page.get_by_test_id("stTable").inner_text() == numbers
    later.go("Report").press("More options")
    later.pick("Appendix", "What-if scenarios", "Reliability and bands", "Checks of fit", "Model")
    (tmp_path / "report.html").write_bytes(later.click("Build the report").download("Download the report")[1])
    report = browser.new_context(offline=True).new_page()
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator("body")).to_contain_text("Short off")
    assert report.locator("figure").count() > 6
    expect(report.locator("figure.js-plotly-plot")).to_have_count(report.locator("figure").count())
    expect(report.locator(".scatterlayer path.js-line").first).to_be_attached()


def test_a_users_text_stays_text(visit, browser, tmp_path):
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
    (tmp_path / "report.html").write_bytes(page.click("Build the report").download("Download the report")[1])
    report = browser.new_context(offline=True).new_page()
    report.goto((tmp_path / "report.html").as_uri())
    assert report.title() == report.locator("h1").inner_text() == name
    assert name in report.locator(".annotation").last.text_content()


def test_presentation_hides_the_controls_and_keeps_the_chart_in_view(visit):
    page = visit("/fit").click("Study").press("Present")
    expect(page.page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(page.page.get_by_role("button", name="Copy slide")).to_be_hidden()
    assert page.page.locator(".js-plotly-plot").evaluate("plot => plot.getBoundingClientRect().bottom") <= 900
    expect(page.press("Present").page.get_by_test_id("stSidebar")).to_be_visible()
