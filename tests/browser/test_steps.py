"""Leaving a unit out, a second upload, Undo, and work that the browser keeps. The motors are simulated."""

from pathlib import Path

from driver import Dashboard
from playwright.sync_api import expect

FILES = Path(__file__).parents[1] / "files"
Q3, Q4 = ((FILES / f"simulated_fan_motors_{quarter}.xlsx").read_bytes() for quarter in ("q3", "q4"))
OWN = b"sn,time,status\nA1,120,F\nA2,250,F\nA3,410,F\nA4,500,S\n"


def test_a_unit_excluded_on_the_plot_and_next_quarter_reach_the_report(visit, browser, tmp_path):
    page = visit().upload("q3.xlsx", Q3).go("Fit").shows("10% of units fail by 221 h")  # survreg: 220.9564
    assert "FM-1004 (row 7): failed at 3 h" in page.point("Fitted, observed")
    page.click_point("Fitted, observed").leave_out("dropped in set-up").shows("fail by 270 h")  # 269.8616
    assert "Excluded: FM-1004" in page.point("Excluded")
    assert "1 unit excluded" in page.page.locator("[data-slide]").get_attribute("data-slide")
    page.go("Data").upload("q4.xlsx", Q4).click("Compare the two").reload().shows("Added the rows of “q4”")
    (tmp_path / "r.html").write_bytes(page.go("Report").click("Build the report").download("Download the report")[1])
    report = browser.new_context(offline=True).new_page()
    report.goto((tmp_path / "r.html").as_uri())
    for text in (
        "q3 + q4 (1 unit excluded): 119 units",
        "FM-1004 (row 7 of “q3”)",
        "dropped in set-up",
        "Added the rows of “q4”",
        "Without them: The data cannot tell which lasts longer: File q4 lasts 1.311 times",
        "With them, as the table has them:",
    ):
        expect(report.locator(".summary")).to_contain_text(text)


def test_a_row_deleted_in_the_grid_asks_for_its_reason(visit):
    page = visit().upload("own.csv", OWN).delete_row(1)
    expect(page.page.get_by_role("dialog")).to_contain_text("A2 (row 3): failed at 250 h")
    page.leave_out("wrong part").shows("own (1 unit excluded). 3 units", "Excluded A2 (row 3 of “own”): wrong part.")
    expect(page.main).not_to_contain_text("Passed over as empty")


def test_undo_takes_back_a_bad_edit_alone_and_redo_brings_a_good_one_back(visit):
    page = visit().upload("own.csv", OWN).type_cell(0, 1, "90").type_cell(1, 1, "soon").shows("“soon” is not a number")
    page.click("Undo").shows("ages 90 to 500")
    expect(page.main).not_to_contain_text("is not a number")
    expect(page.page.get_by_test_id("glide-cell-3-1")).to_have_text("250")
    page.click("Undo").shows("ages 120 to 500").click("Redo").shows("ages 90 to 500")


def test_other_work_never_overwrites_the_browsers_copy_of_an_upload(visit):
    page = visit().upload("first.csv", OWN).example("fans").shows("Your unsaved work on “first” is kept")
    page.example("fluid").upload("second.csv", OWN.replace(b"120", b"130"))
    page.open_study((FILES / "study_version_3.json").read_bytes()).reload().shows("pumps + field")
    page.click("Study")
    expect(page.page.get_by_role("button", name=", kept")).to_have_count(2)
    page.click("first, kept").shows("first. 4 units")


def test_the_copy_that_the_last_format_left_in_a_browser_is_opened_and_not_overwritten(visit, browser, address):
    first = visit()
    kept = {"study": (FILES / "browser_copy_version_2.txt").read_text().strip(), "name": "export", "time": 1}
    first.page.evaluate("(kept) => localStorage.setItem('lifetest.slot.1', JSON.stringify(kept))", kept)
    page = Dashboard(browser, address, context=first.context).shows("export, only Lot = A. 10 units: 3 failed")
    page.example("fans").reload().click("Study").click("export, kept").shows("10 units: 3 failed")
