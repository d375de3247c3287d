import os

import pytest
from driver import CHROMIUM, Dashboard, chromium, serving


@pytest.fixture(scope="session")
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


@pytest.fixture(scope="session")
def spare_contexts():
    """Browser profiles that are empty but for their cached scripts, which halve the time that a page takes to load."""
    return []


@pytest.fixture
def visit(browser, address, spare_contexts):
    """Open a page as a new visitor. At the end, check that nothing was asked of any other machine."""
    visitors = []

    def open_page(path="/", **screen):
        context = spare_contexts.pop() if spare_contexts else None
        visitors.append(Dashboard(browser, address, path.removeprefix(address), context=context, **screen))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        for page in visitor.context.pages:
            page.close()
        visitor.context.clear_permissions()
        with visitor.context.new_page() as page:
            page.goto(f"{address}/_stcore/health")
            page.evaluate("localStorage.clear()")
        spare_contexts.append(visitor.context)
        assert not [url for url in visitor.requests if not url.startswith((address, "blob:", "data:"))]


@pytest.fixture
def laptop(visit):
    return visit(size=(1280, 720))
