"""Remakes the pictures in docs/images by driving the dashboard in Chromium."""

from pathlib import Path

from driver import Dashboard, chromium, serving

IMAGES = Path(__file__).parent / "images"
MOTORS = Path(__file__).parents[1] / "tests" / "files" / "simulated_fan_motors_q3.xlsx"


def save(visitor, name):
    visitor.page.mouse.move(700, 2)
    visitor.page.evaluate("document.activeElement.blur()")
    visitor.settle(1000).page.screenshot(path=IMAGES / f"{name}.png")


if __name__ == "__main__":
    with serving() as address, chromium() as browser:
        visitor = Dashboard(browser, address, size=(1280, 720)).click("Vacuum tubes")
        visitor.fill("Condition 1", "day").fill("Condition 2", "night")
        save(visitor.press("Totals of ages at failure are known"), "data")
        visitor.go("What-if").fill("T1, day (h)", 12).fill("T2, night (h)", 12)
        save(visitor.require(100, "A mean life"), "what-if")
        visitor = Dashboard(browser, address, size=(1280, 720))  # with no notice about the work so far
        save(visitor.example("fans").go("Fit"), "fit")
        save(visitor.fill("Confidence (%)", 90).require(1500), "verdict")
        (IMAGES / "slide.png").write_bytes(visitor.download("Save slide", "Export")[1])
        visitor = Dashboard(browser, address, size=(1280, 720))
        save(visitor.example("suppliers").go("Fit"), "groups")
        save(visitor.example("motorettes").go("Fit"), "stress")
        save(visitor.go("Plan"), "plan")
        visitor.example("pumps").go("What-if").page.get_by_role("combobox", name="Remove these modes").click()
        visitor.page.get_by_role("option", name="surge").click()
        visitor.page.keyboard.press("Escape")
        save(visitor.settle(), "modes")
        save(visitor.example("warranty").go("Forecast"), "forecast")
        save(visitor.example("compressors").go("Fit"), "repairs")
        save(visitor.example("leds").go("Fit"), "wear")
        visitor.go("Data").upload("fan motors.xlsx", MOTORS.read_bytes()).go("Fit").click("Model Supplier")
        visitor.fill("In use: Chamber Temp (°C)", 40).click_point("85 °C, Supplier Acme").leave_out("dropped in set-up")
        save(visitor, "combined")
        save(Dashboard(browser, address, "/two_components", size=(1280, 720)), "pairs")
