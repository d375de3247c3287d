"""Typing in the grid, which only a browser can do."""

from playwright.sync_api import expect

OWN = b"sn,time,status\nA1,120,F\nA2,250,F\nA3,410,F\nA4,500,S\n"


def test_a_cycle_table_is_typed_into_one_empty_grid_under_its_units_on_test(visit_without_charts):
    laptop = visit_without_charts(size=(1280, 720))
    laptop.tab("Type").choose("How did the test end?", "Cycle table")
    grid = laptop.page.locator("[data-testid='stDataFrame']:visible")
    expect(grid).to_have_count(1)
    expect(grid.get_by_test_id("glide-cell-2-0")).to_have_text("")
    assert laptop.page.get_by_label("Units on test", exact=True).bounding_box()["y"] < grid.bounding_box()["y"] < 720
    laptop.fill("Units on test", 103).fill("Cycle: T1", 16).fill("Cycle: T2", 8)
    for column, cell in enumerate(("1", "12", "1", "8")):
        laptop.type_cell(0, column, cell)
    laptop.click("Use the typed table").shows("Typed table. 103 units")
    laptop.go("Fit").shows("0.00774")  # −ln(1 − 12/103)/16


def test_an_edit_with_a_decimal_comma_survives_a_change_of_page(visit_without_charts):
    page = visit_without_charts().upload("own.csv", b"time\n2.25\n7\n9\n").type_cell(1, 0, "1,5").shows("ages 1.5 to 9")
    page.go("Fit").go("Data").shows("ages 1.5 to 9").type_cell(2, 0, "30").shows("ages 1.5 to 30")
    assert b"1.5,1.5,1" in page.download("Cleaned table")[1]


def test_a_column_typed_without_the_mouse_loses_nothing(visit_without_charts):
    page = visit_without_charts().tab("Type").type_cell(0, 0, "10")
    for age in range(11, 20):
        page.page.keyboard.press("1")
        page.page.locator("#portal textarea").fill(str(age))
        page.settle(150).page.keyboard.press("Enter")
        page.settle()
    page.click("Use the typed table").shows("10 units: 10 failed", "ages 10 to 19")


def test_a_row_deleted_in_the_grid_asks_for_its_reason(visit_without_charts):
    page = visit_without_charts().upload("own.csv", OWN).delete_row(1)
    expect(page.page.get_by_role("dialog")).to_contain_text("A2 (row 3): failed at 250 h")
    page.leave_out("wrong part").shows("own (1 unit excluded). 3 units", "Excluded A2 (row 3 of “own”): wrong part.")
    expect(page.main).not_to_contain_text("Passed over as empty")


def test_undo_takes_back_a_bad_edit_alone_and_redo_brings_a_good_one_back(visit_without_charts):
    page = (
        visit_without_charts()
        .upload("own.csv", OWN)
        .type_cell(0, 1, "90")
        .type_cell(1, 1, "soon")
        .shows("“soon” is not a number")
    )
    page.click("Undo").shows("ages 90 to 500")
    expect(page.main).not_to_contain_text("is not a number")
    expect(page.page.get_by_test_id("glide-cell-3-1")).to_have_text("250")
    page.click("Undo").shows("ages 120 to 500").click("Redo").shows("ages 90 to 500")
