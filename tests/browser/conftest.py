import os

import pytest
from driver import CHROMIUM, Dashboard, chromium, serving


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        message = "Chromium is not on PATH, so the browser tests cannot run"
        pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def address():
    with serving() as served:
        yield served


@pytest.fixture
def visit(browser, address):
    """Open a page as a new visitor. At the end, check that nothing was asked of any other machine."""
    visitors = []

    def open_page(path="/"):
        visitors.append(Dashboard(browser, address, path.removeprefix(address)))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        visitor.context.close()
        assert not [url for url in visitor.requests if not url.startswith((address, "blob:", "data:"))]
