import gc
import os

import pytest
from hypothesis import HealthCheck, settings

# The workers already fill the cores. This is set before NumPy loads, and the servers that tests start inherit it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that need Chromium, and as slow those that draw whole pages."""
    for item in items:
        fixtures = getattr(item, "fixturenames", ())
        if "browser" in fixtures:
            item.add_marker(pytest.mark.browser)
        elif "app" in fixtures:
            item.add_marker(pytest.mark.slow)
    gc.freeze()  # so that the collector never again walks through all that was imported


@pytest.fixture
def app(monkeypatch):
    """The dashboard without a browser."""
    from without_a_browser import App

    # Each new app would read every installed package in search of components, which takes longer than most pages.
    monkeypatch.setattr(
        "streamlit.components.v2.manifest_scanner.scan_component_manifests", lambda *_: [], raising=False
    )
    # The test's own thread would ask every millisecond whether the page is drawn, and so slow the drawing down.
    monkeypatch.setattr(
        "streamlit.testing.v1.local_script_runner.require_widgets_deltas", lambda runner, timeout: runner.join()
    )
    return App
