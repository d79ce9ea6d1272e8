import pytest

from rig.browser import PHONE, listening, tab
from rig.phone import join


@pytest.fixture
def service(settings):
    """With the starter alone, as a first wearer finds it."""
    with listening(settings) as service:
        yield service


@pytest.fixture
def phone(browser, service):
    """A wearer's, just joined."""
    with tab(browser, service, **PHONE) as page:
        join(page, service)
        yield page
