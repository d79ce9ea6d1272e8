"""Debian's Chromium, and the in-process service on a socket for it to reach."""

import shutil
import threading
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import httpx2
import uvicorn
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from actiserv_server.app import create_app
from actiserv_server.http.listening import listen
from actiserv_server.operations.preparing import migrate
from rig.needs import program
from rig.processes import until
from rig.service import ADMIN_TOKEN, Service

PATIENCE_MS = 60_000
DESK = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


@contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE_MS)
    # The same engine without the browser around it, which takes far less CPU.
    path = shutil.which("chromium-headless-shell") or program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@contextmanager
def listening(settings, port=0):
    """Jobs run only when the test says so."""
    migrate(settings)
    app = create_app(settings)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
    with listen("127.0.0.1", port) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            until(lambda: server.started)
            with httpx2.Client(base_url=url, timeout=PATIENCE_MS / 1000, trust_env=False) as http:
                http.app = app
                yield Service(http, settings)
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def tab(browser, service, **options):
    """A page that fails the test by logging an error or asking another host for anything.

    A test that means to cause an error adds a part of its text to `page.excused`.
    """
    url, complaints = str(service.http.base_url), []

    def check_host(request):
        if not request.url.startswith("blob:") and urlsplit(request.url)[:2] != urlsplit(url)[:2]:
            complaints.append(f"asked for {request.url}")

    with browser.new_context(base_url=url, **options) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.excused = []
        page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", check_host)
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
    assert [text for text in complaints if not any(part in text for part in page.excused)] == []


def sign_in(page, then="/"):
    page.goto(then)
    page.get_by_label("Admin token").fill(ADMIN_TOKEN)
    press(page, "Sign in")


def press(page, name):
    """Click a button that submits a form, and wait for the page that follows."""
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def serious_findings(page, **options):
    # Axe would otherwise fetch the style sheets again, for one experimental rule.
    options = {"resultTypes": ["violations"], "preload": False, **options}
    return [
        (page.url, found["id"], [node["html"] for node in found["nodes"][:3]])
        for found in Axe().run(page, options=options).response["violations"]
        if found["impact"] in ("serious", "critical")
    ]


def overflows(page):
    """What makes the page, or a table in it, scroll sideways."""
    return page.evaluate(
        """width => [document.documentElement, ...document.querySelectorAll(".scroll")]
            .filter((box) => box.scrollWidth > Math.min(box.clientWidth, width))
            .map((box) => `${location.pathname} ${box.ariaLabel}`)""",
        page.viewport_size["width"],
    )


def add_sensors(page):
    page.add_init_script(path=Path(__file__).with_name("sensors.js"))


def replay(page, samples, *, rate_hz=50, apple=False, fast_for_s=None, start_s=None):
    """What the page's sensors will give from the time that it next listens."""
    track = {"rows": samples.tolist(), "rateHz": rate_hz, "apple": apple, "fastForS": fast_for_s}
    page.evaluate("track => { window.track = track; }", track | {"startS": start_s})
