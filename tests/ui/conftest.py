from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest


class App:
    """The dashboard without a browser."""

    def __init__(self, study=None):
        self.test = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=300)
        if study is not None:
            self.test.session_state["study"] = study

    def open(self, page):
        self.test.switch_page("app.py" if page == "data" else f"pages/{page}.py")
        return self.run()

    def run(self):
        self.test.run()
        assert not self.test.exception, self.test.exception[0].stack_trace
        return self

    def set(self, label, value):
        kinds = ("number_input", "selectbox", "radio", "toggle", "text_input", "text_area", "multiselect", "checkbox")
        next(widget for kind in kinds for widget in self.test.get(kind) if widget.label == label).set_value(value)
        return self.run()

    def click(self, label):
        next(button for button in self.test.button if label in button.label).click()
        return self.run()

    def upload(self, name, content, key="file data", more=()):
        box = next(box for box in self.test.file_uploader if box.key.startswith(key))
        files = [(*file, "text/plain") for file in [(name, content), *more]]
        box.set_value(files if key == "file data" else files[0])
        return self.run()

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


@pytest.fixture
def app():
    return App


@pytest.fixture(autouse=True)
def no_search_for_components(monkeypatch):
    """Each new app would read every installed package in search of components, which takes longer than most pages."""
    monkeypatch.setattr(
        "streamlit.components.v2.manifest_scanner.scan_component_manifests", lambda *_: [], raising=False
    )
