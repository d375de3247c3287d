"""Remakes the pictures in docs/images by driving the dashboard in Chromium."""

from pathlib import Path

from driver import Dashboard, chromium, serving


def save(visitor, name):
    visitor.page.mouse.move(700, 2)
    visitor.page.evaluate("document.activeElement.blur()")
    visitor.settle(1000).page.screenshot(path=Path(__file__).parent / "images" / f"{name}.png")


if __name__ == "__main__":
    with serving() as address, chromium() as browser:
        visitor = Dashboard(browser, address).fill("Condition 1", "day").fill("Condition 2", "night")
        save(visitor, "data")
        save(visitor.go("Fit"), "fit")
        save(visitor.go("What-if").fill("T1, day (h)", 12).fill("T2, night (h)", 12), "what-if")
        save(visitor.go("Plan"), "plan")
