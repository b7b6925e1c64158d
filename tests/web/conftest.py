from importlib.util import find_spec

import pytest
from web.browsing import running_server

PATIENCE_MS = 90_000


@pytest.fixture(scope="session")
def server():
    with running_server() as address:
        yield address


@pytest.fixture(scope="session")
def driver(needs):
    needs(find_spec("playwright"), "playwright (the dev extra)", "BROWSER")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    return sync_playwright
