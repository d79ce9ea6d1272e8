"""A wearer with the phone page."""

import numpy as np
from playwright.sync_api import expect
from sqlalchemy import select

from actiserv_core.wire.signal import unpack_signal
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.wearers.tables import Wearer
from rig.browser import add_sensors, overflows, replay, serious_findings
from rig.pockets import RATE_HZ, real
from rig.processes import until

IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148"
LEAD_IN_S = 5 + 2
"""The countdown, and the handling that is cut from the start."""

_SPIES = """
    window.heard = [];
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (...when) {
        heard.push(this.frequency.value);
        start.apply(this, when);
    };
    window.wakeLocks = 0;
    navigator.wakeLock.request = async () => (wakeLocks++, { release: () => wakeLocks-- });
"""


def equip(page):
    add_sensors(page)
    page.add_init_script(_SPIES)


def join(page, service, *switches):
    join_by(page, service.admin("POST", "/invites")["link"], *switches)


def join_by(page, link, *switches):
    equip(page)
    page.goto(link)
    page.get_by_label("Your name").fill("w05")
    for name in switches:
        page.get_by_role("switch", name=name).check()
    page.get_by_label("I agree").check()
    tap(page, "Join")
    expect(page.get_by_text("base model")).to_be_visible()
    expect(page.locator("#name")).to_have_text("w05")


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def start(page, activity, *, seconds=10, samples=None, **how):
    tap(page, "Record")
    replay(page, real("w05", activity, seconds + 12) if samples is None else samples, **how)
    page.get_by_role("radio", name=activity).check()
    page.get_by_label("Record for").select_option(str(seconds))
    tap(page, "Start recording")


def record(page, activity, seconds=10, **how):
    start(page, activity, seconds=seconds, **how)
    expect(page.get_by_text(f"Saved {seconds} s of {activity}.")).to_be_visible()


def watch(page, samples, until_it_says):
    """Live, until the samples have been played."""
    tap(page, "Live")
    replay(page, samples)
    tap(page, "Start")
    page.wait_for_function("() => track.ended")
    expect(page.locator("#answer")).to_have_text(until_it_says)
    tap(page, "Stop")


def wear(page, samples, start_s):
    """Live, with the page's clock keeping the samples' time."""
    tap(page, "Live")
    replay(page, samples, start_s=start_s)
    tap(page, "Start")
    page.wait_for_function("() => track.ended")
    tap(page, "Stop")


def received(service, count=1):
    """What the phone has sent, once there is so much."""

    def sent():
        own = select(StoredRecording.signal).join(Wearer).where(Wearer.name == "w05")
        with service.sessions() as session:
            signals = session.scalars(own.order_by(StoredRecording.id)).all()
        return len(signals) >= count and [unpack_signal(signal) for signal in signals]

    return until(sent)


def assert_is_the_original(recording, activity):
    """To within the browser's steps of 0.1, and one sample at the cut."""
    original = real("w05", activity, 40)[:, : recording.samples.shape[1]]
    error = min(
        np.abs(recording.samples - original[first : first + len(recording)]).max()
        for first in range(LEAD_IN_S * RATE_HZ, LEAD_IN_S * RATE_HZ + 3)
    )
    assert error < 0.06


def faults(page):
    return serious_findings(page) + overflows(page)
