"""Times the pages in Chromium, from a change in a widget until the answer and the chart show it."""

import sys
import time

import numpy as np
from driver import CHROMIUM, Dashboard, chromium, serving
from timings import milliseconds, table

from lifetest_core.examples import EXAMPLES

ANSWER = """document.querySelector("[class*='st-key-answer-']")?.innerText"""
CHART = "document.querySelector('.js-plotly-plot')?.data.map((trace) => JSON.stringify(trace.x)?.slice(0, 60)).join()"
LEGEND = "document.querySelector('.js-plotly-plot')?.data.map((trace) => trace.name).join()"


def redraw(visitor, change):
    """Return the seconds until the answer stands, with its bounds, and until the chart is redrawn."""
    page, times = visitor.page, []
    page.evaluate(f"window.before = [{ANSWER}, {CHART} + {LEGEND}]")
    start = time.perf_counter()
    change()
    for condition in (f"{ANSWER} !== window.before[0]", f"{CHART} + {LEGEND} !== window.before[1]"):
        page.wait_for_function(condition, timeout=120_000)
        times.append(time.perf_counter() - start)
    visitor.settle()
    return times


def set_level(visitor, value):
    box = visitor.page.get_by_label("Confidence (%)", exact=True)
    box.fill(value)
    return redraw(visitor, lambda: box.press("Enter"))


def drag(visitor, slider, pixels):
    """Drag a slider, and return the act of letting go."""
    box, mouse = slider.locator("../..").bounding_box(), visitor.page.mouse
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + pixels, y)
    return mouse.up


def one_visitor(visitor, row):
    slider = visitor.page.get_by_role("slider").first
    row("What-if slider, vacuum tubes, by key", [redraw(visitor, lambda: slider.press("ArrowRight")) for _ in range(7)])
    row("The same, by mouse", [redraw(visitor, drag(visitor, slider, pixels)) for pixels in range(10, 24, 2)])
    first, again = [], []
    for key, example in EXAMPLES.items():
        visitor.example(key).go("Fit")
        times = [set_level(visitor, value) for value in ("90", "80", "90")]
        first.append(np.mean(times[:2], axis=0))
        again.append(times[2])
        row(f"New confidence level, {example.title}", times[:2])
    row("Median over the examples", first)
    row("The same, for a level seen before", again)


def five_visitors(browser, address, row):
    """Time four visitors with studies of their own, while a fifth simulates a plan."""
    visitors = [Dashboard(browser, address) for _ in range(5)]
    for i, visitor in enumerate(visitors[:4]):
        ages = np.random.default_rng(i).weibull(2, 500 + i)
        visitor.upload(f"own{i}.csv", ("time\n" + "\n".join(map(str, ages))).encode()).go("Fit")
    busy = visitors[4].example("cycled_normal").go("Plan").fill("Units", 3000).tab("Simulation")
    row("Four visitors in turn, server idle", [set_level(visitor, "90") for visitor in visitors[:4]])
    busy.page.get_by_role("button", name="Simulate this plan").click()
    busy.page.get_by_text("Simulating the test").wait_for()
    times = [set_level(visitor, "80") for visitor in visitors[:4]]
    outlasted = busy.page.get_by_text("Simulating the test").count()
    row(f"The same, beside a fifth's simulation{'' if outlasted else ' (which ended first)'}", times)
    for i, visitor in enumerate(visitors[:4]):
        visitor.shows(f"own{i}: {500 + i} units")


if __name__ == "__main__":
    if not CHROMIUM:
        sys.exit("Chromium is not on PATH, so the pages were not timed.")
    with table("pages", "click", "answer_ms", "with_chart_ms") as add, serving() as address, chromium() as browser:

        def row(label, times):
            add(label, *map(milliseconds, np.median(times, axis=0)))

        one_visitor(Dashboard(browser, address, "/what_if"), row)
        five_visitors(browser, address, row)
