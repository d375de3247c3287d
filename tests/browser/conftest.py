import functools
import os

import pytest
from driver import CHROMIUM, Dashboard, chromium, serving

# A test's page lives too briefly for optimised code to pay for its compiling, or for its garbage to matter.
SHORT_VISITS = [
    "--js-flags=--no-enable-lazy-source-positions --no-flush-bytecode --no-opt --no-maglev --min-semi-space-size=64"
]


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        message = "Chromium is not on PATH, so the browser tests cannot run"
        pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
    with chromium(*SHORT_VISITS) as launched:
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
def visit_without_charts(visit):
    """For tests that never look at a chart. Loading and drawing one takes half of a page's time."""
    return functools.partial(visit, charts=False)


@pytest.fixture
def laptop(visit):
    return visit(size=(1280, 720))
