import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect
from sqlalchemy import select

from actiserv_core.wire.signal import unpack_signal
from actiserv_server.recordings.tables import StoredRecording
from rig.browser import PHONE, add_sensors, overflows, replay, serious_findings, tab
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


def join(page, service):
    add_sensors(page)
    page.add_init_script(_SPIES)
    page.goto(service.admin("POST", "/invites")["link"])
    page.get_by_label("Your name").fill("w05")
    page.get_by_label("I agree").check()
    tap(page, "Join")
    expect(page.get_by_text("base model")).to_be_visible()


@pytest.fixture
def phone(browser, service):
    with tab(browser, service, **PHONE) as page:
        join(page, service)
        yield page


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def start(page, activity, *, seconds=10, samples=None, **how):
    replay(page, real("w05", activity, seconds + 12) if samples is None else samples, **how)
    page.get_by_role("radio", name=activity).check()
    page.get_by_label("Record for").select_option(str(seconds))
    tap(page, "Start recording")


def record(page, activity, seconds=10, **how):
    start(page, activity, seconds=seconds, **how)
    expect(page.get_by_text(f"Saved {seconds} s of {activity}.")).to_be_visible()


def received(service, count=1):
    """What the phone has sent, once there is so much."""

    def sent():
        own = select(StoredRecording.signal).where(StoredRecording.key.like("%-____________"))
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


def test_a_phone_joins_records_gets_a_release_and_corrects_it(phone, page, service):
    phone.get_by_label("Another activity").fill("Queueing")
    tap(phone, "Add")
    expect(phone.get_by_role("radio", name="queueing")).to_be_checked()
    record(phone, "queueing", 30, samples=real("w05", "standing", 42))
    record(phone, "walking", 30)
    expect(phone.locator(".choice", has_text="walking")).to_contain_text("30 of 60 s")
    assert_is_the_original(received(service, 2)[1], "walking")
    assert phone.evaluate("[heard.length, wakeLocks]") == [8, 0]
    expect(phone.get_by_text("training…")).to_be_visible()
    service.settle()
    expect(phone.get_by_text("retrained model", exact=True)).to_be_visible()
    assert faults(phone) == []

    tap(phone, "Live")
    for activity, really in [("queueing", "standing"), ("walking", "walking")]:
        replay(phone, real("w05", really, 40, after_s=45), fast_for_s=15)
        tap(phone, "Start")
        expect(phone.locator("#answer")).to_have_text(activity)
        expect(phone.locator("#reliability")).to_contain_text("% reliable")
        tap(phone, "Stop")
    tap(phone, "Wrong")
    phone.emulate_media(color_scheme="dark")
    assert faults(phone) == []
    tap(phone, "upstairs")
    expect(phone.get_by_text("was upstairs")).to_be_visible()
    phone.locator("#stretches li", has_text="queueing").get_by_text("Right").first.click()
    received(service, 4)
    assert [kind for kind, _ in service.queued()] == ["personal"]
    assert faults(phone) == []

    page.goto("/wearers?search=w05")
    page.get_by_role("link", name="w05").click()
    corrections = page.locator("#corrections tbody tr")
    expect(corrections).to_contain_text(
        [r"queueing confirmed", r"walking upstairs"], use_inner_text=True
    )


def test_an_iphone_is_asked_first_and_its_sign_is_turned(browser, service):
    with tab(browser, service, **PHONE, user_agent=IPHONE) as page:
        join(page, service)
        page.evaluate("""() => {
            const answers = ["denied", "granted"];
            // Safari grants each only in the tap's own turn, which has ended after the prompt.
            const inTap = () => window.event?.type === "submit";
            DeviceMotionEvent.requestPermission = () => {
                const answer = inTap() ? answers.shift() : "denied";
                return new Promise((resolve) => setTimeout(resolve, 0, answer));
            };
            const { request } = navigator.wakeLock;
            window.woke = 0;
            navigator.wakeLock.request = () => (inTap() ? (woke++, request()) : Promise.reject());
        }""")
        start(page, "walking", apple=True)
        expect(page.get_by_role("alert")).to_contain_text("Motion access was refused")
        record(page, "walking", apple=True)
        assert page.evaluate("[woke, wakeLocks]") == [2, 0]
        assert_is_the_original(received(service)[0], "walking")


def test_chromiums_own_sensor_events_arrive_in_the_services_axes_and_units(browser, service):
    readings = {"accelerometer": (1, -2, 9.5), "gyroscope": (0.5, -1, 2)}
    with tab(browser, service, **PHONE, permissions=list(readings)) as page:
        join(page, service)
        tools = page.context.new_cdp_session(page)
        for sensor, xyz in (readings | {"linear-acceleration": (0, 0, 0)}).items():
            tools.send("Emulation.setSensorOverrideEnabled", {"type": sensor, "enabled": True})
            reading = {"xyz": dict(zip("xyz", xyz, strict=True))}
            tools.send("Emulation.setSensorOverrideReadings", {"type": sensor, "reading": reading})
        tap(page, "Live")
        with page.expect_request("**/phone/recognitions") as asked:
            tap(page, "Start")
        latest = asked.value.post_data_json["signal"]["samples"][-1]
        assert latest == pytest.approx(np.ravel(list(readings.values())), abs=0.01)
        tap(page, "Stop")


def test_a_phone_without_a_gyroscope_is_recognised_and_records(phone, service):
    phone.excused.append("422")
    tap(phone, "Live")
    replay(phone, real("w05", "running", 60)[:, :3])
    tap(phone, "Start")
    expect(phone.locator("#stretches")).to_contain_text("running")
    tap(phone, "Record")
    record(phone, "running", samples=real("w05", "running", 22)[:, :3])
    assert received(service)[0].sensors == "accel"


def test_a_recording_survives_a_lost_connection_and_a_reload(phone, service):
    phone.excused.append("ERR_INTERNET_DISCONNECTED")
    phone.route("**/v1/**", lambda route: route.abort("internetdisconnected"))
    record(phone, "running")
    expect(phone.get_by_text("waiting to be sent: 1")).to_be_visible()
    phone.reload()
    expect(phone.get_by_text("waiting to be sent: 1")).to_be_visible()
    # The list of activities is remembered too, so recording can go on.
    record(phone, "sitting")
    expect(phone.get_by_text("waiting to be sent: 2")).to_be_visible()

    phone.unroute("**/v1/**")
    expect(phone.get_by_text("No connection")).to_be_hidden()
    for recording, activity in zip(received(service, 2), ["running", "sitting"], strict=True):
        assert_is_the_original(recording, activity)


@pytest.mark.parametrize("cause", ["reload", "hidden", "slide"])
def test_a_recording_that_is_cut_short_keeps_all_but_the_handling(phone, service, cause):
    start(phone, "walking", seconds=30, fast_for_s=25.5)
    expect(phone.locator("#guard-figure")).to_have_text("14")
    assert phone.evaluate("wakeLocks") == 1
    if cause == "reload":
        phone.evaluate("import('/static/phone/outbox.js').then((outbox) => outbox.items())")
        phone.reload()
    elif cause == "hidden":
        phone.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    else:
        assert faults(phone) == []
        slider = phone.get_by_role("slider").bounding_box()
        left, right, y = slider["x"] + 30, slider["x"] + slider["width"] - 5, slider["y"] + 30
        for point in [(180, 300), (180, 720), (right, y)]:
            phone.touchscreen.tap(*point)
        expect(phone.locator("#guard")).to_be_visible()
        phone.mouse.move(left, y)
        phone.mouse.down()
        phone.mouse.move(right, y, steps=6)
        phone.mouse.up()
    (recording,) = received(service)
    assert 11 < recording.duration_s < 15
    assert_is_the_original(recording, "walking")


def test_a_wearer_reports_consents_exports_and_leaves(phone, page, service):
    tap(phone, "You")
    phone.get_by_label("Does it recognise you?").fill("It is always sitting.")
    tap(phone, "Report a problem")
    until(lambda: service.count("reports") == 2)
    page.reload()
    expect(page.get_by_text("Reported: It is always sitting.")).to_be_visible()
    tap(phone, "It works")
    until(lambda: service.count("reports") == 3)
    page.reload()
    expect(page.get_by_text("Reported: It is always sitting.")).to_be_hidden()

    tap(phone, "Copy my push address")
    address = phone.get_by_label("Your push address").input_value()
    assert service.http.post(address, json={"payload": []}).status_code == 200
    phone.get_by_label("My recordings may improve").check()
    expect(phone.get_by_text("now help others")).to_be_visible()
    assert service.rows("SELECT consent FROM wearers WHERE name = 'w05'") == [(True,)]
    with phone.expect_download() as download:
        tap(phone, "Download my data and model")
    assert zipfile.is_zipfile(download.value.path())
    assert faults(phone) == []

    phone.excused.append("401")
    tap(phone, "Erase everything")
    expect(phone.get_by_role("heading", name="You need an invite")).to_be_visible()
    assert service.rows("SELECT id FROM wearers WHERE name = 'w05'") == []


def test_nobody_joins_without_consent_or_with_a_bad_invite(browser, service):
    with tab(browser, service, **PHONE) as page:
        page.excused.append("status of 4")
        page.goto("/phone#not-an-invite")
        assert faults(page) == []
        tap(page, "Join")
        expect(page.get_by_label("I agree")).to_be_focused()
        page.get_by_label("I agree").check()
        tap(page, "Join")
        expect(page.get_by_role("alert")).to_contain_text("Ask an operator for a new one")
