from datetime import UTC, datetime

import numpy as np
import pytest

from rig.browser import DESK, PHONE, chromium, serious_findings
from rig.commands import command
from rig.exports import table
from rig.motion import motion

# A minute at each. In Berlin the second and third are 02:30, before and after the clocks go back.
STARTS = [(24, 20, 0), (25, 0, 30), (25, 1, 30), (26, 7, 0)]
NAME = "<img src=x>.csv"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    starts_s = np.array([datetime(2026, 10, *at, tzinfo=UTC).timestamp() for at in STARTS])
    time_s = (starts_s[:, None] + np.arange(3000) / 50).ravel()
    samples = np.concatenate([motion(name, 60) for name in ("sitting", "running") * 2])
    (folder / NAME).write_text(table("time_s,ax,ay,az,gx,gy,gz", time_s, samples))
    report = folder / "day.html"
    command("classify", folder / NAME, "--timezone", "Europe/Berlin", "--report", report)
    with chromium() as browser:
        page = browser.new_page(**DESK)
        page.asked = []
        page.on("request", lambda request: page.asked.append(request.url))
        page.goto(report.as_uri())
        yield page


def test_the_page_needs_nothing_else_and_names_its_file_and_model(page):
    assert page.asked == [page.url]
    assert page.locator("script, img").count() == 0
    assert page.inner_text("h1") == NAME
    assert "starter" in page.inner_text("header")


def test_the_hour_that_comes_twice_is_counted_twice(page):
    def minutes(section):
        rows = (row.split("\t") for row in page.locator(f"{section} tbody tr").all_inner_texts())
        return {row[0]: sum(float(cell) for cell in row[1:] if "." in cell) for row in rows}

    assert minutes("#hours") == {"22:00": 1, "02:00 CEST": 1, "02:00 CET": 1, "08:00": 1}
    assert minutes("#days") == {"Sat 24 Oct 2026": 1, "Sun 25 Oct 2026": 2, "Mon 26 Oct 2026": 1}


def test_bouts_are_drawn_at_their_time_of_a_day_of_25_hours(page):
    sunday = page.locator(".strip").nth(1)
    whole = sunday.locator(".activity").bounding_box()
    boxes = [bout.bounding_box() for bout in sunday.locator("rect").all()]
    hours = [25 * (box["x"] - whole["x"]) / whole["width"] for box in boxes]
    assert hours == pytest.approx([2.5, 3.5], abs=0.05)
    colours = sunday.locator("rect").evaluate_all(
        "all => all.map(one => getComputedStyle(one).fill)"
    )
    assert colours[0] != colours[1]
    for drawing in ("signal", "reliability"):
        assert sunday.locator(f".{drawing} path").bounding_box()["height"] > 5


def test_the_page_is_accessible_and_fits_a_phone(page):
    assert serious_findings(page) == []
    page.set_viewport_size(PHONE["viewport"])
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size(DESK["viewport"])
    assert width == PHONE["viewport"]["width"]
