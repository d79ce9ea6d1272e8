import os

# Before numpy loads: the tests already run in parallel, and workers fork.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Falling back to numpy would pass every test, and compare numpy with itself.
if os.environ.get("CI") == "true":
    os.environ.setdefault("ACTISERV_ENGINE", "c")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SLOW_FOLDERS = {"deploy", "loop", "learning", "browser"}


def pytest_collection_modifyitems(items):
    """Slow files go first, so that no process is left to run one alone at the end."""
    items.sort(key=lambda item: SLOW_FOLDERS.isdisjoint(item.nodeid.split("/")))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr}"
    return report
