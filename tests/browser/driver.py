"""Serving the dashboard and driving it in Chromium. The tests, the benchmarks and the screenshots all use this."""

import base64
import contextlib
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from lifetest_core.examples import QUESTIONS

ROOT = Path(__file__).parents[2]
# The headless shell is the same engine without the browser's own windows, which take a fifth of a test's time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM = next(filter(None, map(shutil.which, BROWSERS)), None)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
DRAWING = ["--enable-unsafe-swiftshader", "--disable-gpu-compositing", "--font-render-hinting=none"]
# A driven page asks for stack traces, and without this each one makes Chromium parse Plotly's source again.
PARSE_ONCE = "--js-flags=--no-enable-lazy-source-positions"
expect.set_options(timeout=60_000)


@contextlib.contextmanager
def serving(command=(sys.executable, "-m", "streamlit", "run", "app.py"), folder=ROOT, port=0):
    """Run a server on a free loopback port, and yield its address."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind(("127.0.0.1", port))
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [*command, f"--server.port={port}", "--server.headless=true"], cwd=folder, stdout=subprocess.DEVNULL
    )
    address, direct = f"http://127.0.0.1:{port}", urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(600):
            with contextlib.suppress(OSError), direct.open(f"{address}/_stcore/health", timeout=2):
                break
            assert process.poll() is None, "the server stopped"
            time.sleep(0.1)
        yield address
    finally:
        process.terminate()
        process.wait(30)


@contextlib.contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, *DRAWING, PARSE_ONCE, *flags])
        yield browser
        browser.close()


class Dashboard:
    """One visitor, in a browser context of their own."""

    def __init__(self, browser, address, path="/", size=(1440, 900), theme="light", *, context=None, charts=True):
        """With a `context`, this is a new tab in that browser profile. Without `charts`, Plotly is never loaded."""
        viewport = {"width": size[0], "height": size[1]}
        self.context = context or browser.new_context(viewport=viewport, color_scheme=theme)
        self.page, self.requests = self.context.new_page(), []
        self.page.set_viewport_size(viewport)
        self.page.on("request", lambda request: self.requests.append(request.url))
        if not charts:
            self._leave_out_plotly()
        self.page.goto(address + path)
        self.main = self.page.get_by_test_id("stMain")
        self.page.locator(".st-key-header").wait_for(timeout=60_000)
        self.settle()

    def _leave_out_plotly(self):
        """Answer the request for Plotly with a chart that draws nothing. `page.route` would switch the cache off."""
        session = self.context.new_cdp_session(self.page)
        reply = {
            "responseCode": 200,
            "responseHeaders": [{"name": "Content-Type", "value": "text/javascript"}],
            "body": base64.b64encode(b"export default () => null").decode(),
        }
        session.on(
            "Fetch.requestPaused",
            lambda paused: session.send("Fetch.fulfillRequest", {"requestId": paused["requestId"], **reply}),
        )
        session.send("Fetch.enable", {"patterns": [{"urlPattern": "*/PlotlyChart*.js"}]})

    def settle(self, pause=350):
        """Wait until the script has stopped running, and has stayed stopped."""
        idle = self.page.locator("[data-test-script-state='notRunning']")
        while True:
            idle.wait_for(timeout=120_000)
            self.page.wait_for_timeout(pause)
            if idle.count() and not self.page.locator("[data-stale='true'], [data-testid='stSkeleton']").count():
                break
        assert not self.page.get_by_test_id("stException").count(), self.page.get_by_test_id(
            "stException"
        ).first.inner_text()
        return self

    def reload(self):
        self.page.reload()
        self.page.locator(".st-key-header").wait_for(timeout=60_000)
        return self.settle()

    def example(self, key):
        return self.go("Data").choose("Example", QUESTIONS[key])

    def go(self, title):
        link = self.page.locator(".st-key-pages").get_by_role("link", name=title)
        if not link.is_visible():
            self.press("Special methods")
        link.click()
        expect(self.page).to_have_title(f"{title} · LifeTest")
        return self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        return self.settle()

    def click(self, name):
        self.page.get_by_role("button", name=re.compile(re.escape(name))).first.click()
        return self.settle()

    def press(self, text):
        """Click a toggle, a radio option or an expander by its text."""
        self.page.get_by_text(text, exact=True).first.click()
        return self.settle()

    def fill(self, label, value):
        box = self.page.locator(
            f'input[aria-label="{label}"]:not([type="range"]), textarea[aria-label="{label}"]'
        ).first
        box.fill(str(value))
        box.blur()
        return self.settle()

    def choose(self, label, option):
        self.page.get_by_test_id("stSelectbox").filter(has=self.page.get_by_text(label, exact=True)).get_by_role(
            "combobox"
        ).click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    def pick(self, label, *options):
        """Add some options to a box that takes several."""
        for option in options:
            self.page.get_by_role("combobox", name=label).click()
            self.page.keyboard.type(option)
            self.page.get_by_role("option", name=option, exact=True).click()
            self.page.keyboard.press("Escape")
            self.settle()
        return self

    def upload(self, name, content, inside=None):
        field = (inside or self.main).locator("input[type=file]").first
        field.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})
        self.page.wait_for_timeout(700)
        return self.settle()

    def give_cycle(self, *lengths):
        for part, length in enumerate(lengths, 1):
            self.fill(f"T{part}", length)
        return self.click("Read the table")

    def require(self, life, kind=None, label="Required life (h)"):
        self.click("Add a requirement")
        if kind:
            self.choose("We require", kind)
        self.fill(label, life).page.keyboard.press("Escape")
        return self.settle()

    def open_study(self, content):
        self.click("Study")
        self.upload("study.json", content, self.page.get_by_test_id("stPopoverBody"))
        self.page.keyboard.press("Escape")
        return self.settle()

    def paste(self, text):
        return self.tab("Paste").fill("Paste a table, with its header", text).click("Read the pasted table")

    def type_cell(self, row, column, text):
        """Type into the first grid on the page."""
        grid = self.page.locator("[data-testid='stDataFrame']:visible").first
        grid.evaluate("grid => grid.scrollIntoView({block: 'center'})")
        box = grid.bounding_box()
        self.page.mouse.move(box["x"] + 55, box["y"] + 35 * (row + 1) + 18, steps=3)
        self.page.mouse.click(box["x"] + 55, box["y"] + 35 * (row + 1) + 18, delay=80)
        for step in range(column + 2):  # the click lands on the row's number, and the arrow key goes on from there
            expect(grid.get_by_test_id(f"glide-cell-{step + 1}-{row}")).to_have_attribute("aria-selected", "true")
            self.settle()
            self.page.keyboard.press("ArrowRight" if step <= column else "Enter")
        editor = self.page.locator("#portal textarea")
        editor.fill(text)
        self.page.wait_for_timeout(150)
        editor.press("Enter")
        return self.settle()

    def delete_row(self, row):
        """Select a row of the first grid by the box at its left, and delete it."""
        grid = self.page.locator("[data-testid='stDataFrame']:visible").first
        grid.evaluate("grid => grid.scrollIntoView({block: 'center'})")
        box = grid.bounding_box()
        self.page.mouse.move(box["x"] + 18, box["y"] + 35 * (row + 1) + 18, steps=3)
        self.page.mouse.click(box["x"] + 18, box["y"] + 35 * (row + 1) + 18, delay=80)
        grid.get_by_role("button", name="Delete row(s)").click()
        return self.settle()

    def download(self, name, menu=None):
        """Return a file's name and content. Its button may be in a `menu`."""
        if menu:
            self.click(menu)
        with self.page.expect_download(timeout=60_000) as started:
            self.page.get_by_role("button", name=name).first.click()
        if menu:
            self.page.keyboard.press("Escape")
            self.settle()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()

    def shows(self, *texts):
        for text in texts:
            expect(self.main).to_contain_text(text)
        return self

    def has_chart(self, title, drawn=".scatterlayer path.js-line"):
        expect(
            self.page.locator("[class*='st-key-chart-']").filter(has_text=title).locator(drawn).first
        ).to_be_attached()
        return self

    def chart_box(self):
        """Return where the first chart is, in the window."""
        return self.page.locator(".js-plotly-plot").first.bounding_box()

    def chart_bottom(self):
        box = self.chart_box()
        return box["y"] + box["height"]

    def point(self, series, index=0):
        """Move the mouse onto a point of the first plot, and return the text of its hover."""
        plot = self.page.locator(".js-plotly-plot").first
        find = "(plot, name) => plot._fullData.find((trace) => trace.name === name && trace.mode === 'markers').uid"
        uid = plot.evaluate(find, series)
        marker = plot.locator(f".scatterlayer .trace{uid} .point").nth(index)
        marker.scroll_into_view_if_needed()
        box = marker.bounding_box()
        for _ in range(2):  # Plotly works out a hover at most every 50 ms, and may still show one from the way here
            self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
            self.page.wait_for_timeout(150)
        return plot.locator(".hoverlayer .hovertext").text_content()

    def click_point(self, series, index=0):
        self.point(series, index)
        self.page.mouse.down()
        self.page.mouse.up()
        self.page.get_by_role("dialog").wait_for()
        return self.settle()

    def leave_out(self, reason, button="Exclude"):
        """Answer the open box that asks why."""
        box = self.page.get_by_role("dialog")
        box.get_by_label("Reason").fill(reason)
        box.get_by_role("button", name=button, exact=True).click()
        box.wait_for(state="detached")
        return self.settle()
