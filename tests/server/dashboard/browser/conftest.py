import pytest

from actiserv_server.operations.backup import restore
from rig.browser import DESK, chromium, listening, sign_in, tab


# Playwright keeps an event loop running in this thread, which other files' tests must not meet.
@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def service(settings, pockets):
    restore(settings, pockets[0])
    with listening(settings) as service:
        yield service


@pytest.fixture
def page(browser, service):
    """An operator's, signed in."""
    with tab(browser, service, **DESK) as page:
        sign_in(page)
        yield page
