"""Driving the dashboard without a browser."""

import re
from pathlib import Path

from streamlit.testing.v1 import AppTest

from lifetest_ui.analysis.settings import changed


def as_read(markdown):
    """Return Markdown without its emphasis, its escapes, and the joiners that keep a user's text from being a link."""
    return re.sub(r"\\(.)", r"\1", markdown.replace("**", "").replace("\u2060", ""))


class App:
    def __init__(self, study=None):
        self.test = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=300)
        if study is not None:
            self.test.session_state["study"] = study

    def open(self, page):
        self.page = page
        self.test.switch_page("app.py" if page == "data" else f"pages/{page}.py")
        return self.run()

    def run(self):
        self.test.run()
        assert not self.test.exception, self.test.exception[0].stack_trace
        return self

    def set(self, label, value):
        return self.fill(label, value).run()

    def fill(self, label, value):
        """Give a widget a value, and do not run the page yet, as in a form."""
        kinds = ("number_input", "selectbox", "radio", "toggle", "text_input", "text_area", "multiselect", "checkbox")
        next(widget for kind in kinds for widget in self.test.get(kind) if widget.label == label).set_value(value)
        return self

    def click(self, label):
        next(button for button in self.test.button if label in button.label).click()
        return self.run()

    def upload(self, name, content, key="file data", more=()):
        box = next(box for box in self.test.file_uploader if box.key.startswith(key))
        files = [(*file, "text/plain") for file in [(name, content), *more]]
        box.set_value(files if key == "file data" else files[0])
        return self.run()

    def shows(self, *texts):
        shown = as_read(self.text)
        assert [text for text in texts if text not in shown] == [], shown
        return self

    def tab(self, name):
        """Open a tab of the present page, by its panel's id or title."""
        self.test.session_state["study"] = changed(self.study, {f"view.tab.{self.page}": name})
        return self.run()

    def charts(self):
        """Return the JSON of all the charts on the page."""
        return " ".join(chart.proto.spec for chart in self.test.main.get("plotly_chart"))

    def report(self):
        return self.open("report").click("Build the report").test.session_state["report"][1]

    @property
    def steps(self):
        return [str(step) for step in self.study.steps]

    @property
    def study(self):
        return self.test.session_state["study"]

    @property
    def text(self):
        return "\n".join(
            element.value
            for kind in ("markdown", "caption", "warning", "info", "error", "metric")
            for element in self.test.get(kind)
        )
