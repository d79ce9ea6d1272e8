import zipfile
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from rig.browser import PHONE, tab
from rig.motion import motion
from rig.phone import (
    IPHONE,
    assert_is_the_original,
    faults,
    join,
    received,
    record,
    start,
    tap,
    watch,
)
from rig.pockets import real
from rig.processes import until


def test_a_phone_joins_records_gets_a_release_and_corrects_it(phone, page, service):
    tap(phone, "Record")
    phone.get_by_label("Another activity").fill("Rowing")
    tap(phone, "Add")
    expect(phone.get_by_role("radio", name="rowing")).to_be_checked()
    record(phone, "rowing", 30, samples=motion("rowing", 42))
    record(phone, "walking", 30)
    expect(phone.locator(".choice", has_text="walking")).to_contain_text("30 of 60 s")
    assert_is_the_original(received(service, 2)[1], "walking")
    assert phone.evaluate("[heard.length, wakeLocks]") == [8, 0]
    expect(phone.get_by_text("training…")).to_be_visible()
    service.settle()
    expect(phone.get_by_text("retrained model", exact=True)).to_be_visible()
    assert faults(phone) == []

    watch(phone, motion("rowing", 15), "rowing")
    watch(phone, real("w05", "walking", 15, after_s=45), "walking")
    expect(phone.locator("#steps")).to_contain_text("steps")
    tap(phone, "Wrong")
    phone.emulate_media(color_scheme="dark")
    assert faults(phone) == []
    tap(phone, "upstairs")
    expect(phone.get_by_text("was upstairs")).to_be_visible()
    phone.locator("#stretches li", has_text="rowing").get_by_text("Right").first.click()
    received(service, 4)
    assert [kind for kind, _ in service.queued()] == ["personal"]
    assert faults(phone) == []

    page.goto("/wearers?search=w05")
    page.get_by_role("link", name="w05").click()
    page.goto(f"{page.url}?tab=recordings")
    corrections = page.locator("#corrections tbody tr")
    expect(corrections).to_contain_text(
        [r"rowing confirmed", r"walking upstairs"], use_inner_text=True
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

        tap(page, "You")
        page.get_by_label("Standardise Units").check()
        tap(page, "Copy my push address")
        expect(page.get_by_label("Your push address")).to_be_visible()
        address = page.get_by_label("Your push address").input_value()
        assert address.endswith("&sign=android")
        assert service.http.post(address, json={"payload": []}).status_code == 200

        # Installed, the page has a storage of its own.
        tap(page, "Copy my code")
        expect(page.get_by_label("Your code")).to_be_visible()
        code = page.get_by_label("Your code").input_value()
    with tab(browser, service, **PHONE, user_agent=IPHONE) as installed:
        installed.goto("/phone")
        installed.get_by_label("Or paste").fill(f" {code} ")
        tap(installed, "Continue")
        expect(installed.get_by_text("base model")).to_be_visible()
        tap(installed, "You")
        expect(installed.get_by_role("heading", name="w05")).to_be_visible()


def test_an_installed_page_on_an_older_iphone_says_that_the_screen_may_lock(browser, service):
    with tab(browser, service, **PHONE, user_agent=IPHONE) as page:
        join(page, service)
        for installed in (False, True):
            page.evaluate("(installed) => (navigator.standalone = installed)", installed)
            tap(page, "Start")
            expect(page.locator("#watch")).to_have_text("Stop")
            expect(page.get_by_text("Keep the screen from locking")).to_have_count(int(installed))
            tap(page, "Stop")


def test_chromiums_own_sensor_events_arrive_in_the_services_axes_and_units(browser, service):
    readings = {"accelerometer": (1, -2, 9.5), "gyroscope": (0.5, -1, 2)}
    with tab(browser, service, **PHONE, permissions=list(readings)) as page:
        join(page, service)
        tools = page.context.new_cdp_session(page)
        for sensor, xyz in (readings | {"linear-acceleration": (0, 0, 0)}).items():
            tools.send("Emulation.setSensorOverrideEnabled", {"type": sensor, "enabled": True})
            reading = {"xyz": dict(zip("xyz", xyz, strict=True))}
            tools.send("Emulation.setSensorOverrideReadings", {"type": sensor, "reading": reading})
        tap(page, "Start")
        tap(page, "Right")
        tap(page, "Stop")
        latest = received(service)[0].samples[-1]
        assert latest == pytest.approx(np.ravel(list(readings.values())), abs=0.01)


def test_a_phone_without_a_gyroscope_is_recognised_and_records(phone, service):
    watch(phone, real("w05", "running", 15)[:, :3], "running")
    until(lambda: service.rows("SELECT sensors FROM wearers WHERE name = 'w05'") == [("accel",)])
    record(phone, "running", samples=real("w05", "running", 22)[:, :3])
    assert received(service)[0].sensors == "accel"


@pytest.mark.parametrize("cause", ["reload", "hidden", "slide"])
def test_a_recording_that_is_cut_short_keeps_all_but_the_handling(phone, service, cause):
    start(phone, "walking", seconds=30, fast_for_s=25.5)
    expect(phone.locator("#guard-figure")).to_have_text("14")
    assert phone.evaluate("wakeLocks") == 1
    if cause == "reload":
        phone.evaluate("import('/static/phone/drafts.js').then((drafts) => drafts.saved())")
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
    until(lambda: service.count("reports") == 1)
    page.reload()
    expect(page.get_by_text("Reported: It is always sitting.")).to_be_visible()
    tap(phone, "It works")
    until(lambda: service.count("reports") == 2)
    page.reload()
    expect(page.get_by_text("Reported: It is always sitting.")).to_be_hidden()

    tap(phone, "Copy my push address")
    expect(phone.get_by_label("Your push address")).to_be_visible()
    address = phone.get_by_label("Your push address").input_value()
    (token,) = parse_qs(urlsplit(address).query)["token"]
    assert service.http.get("/v1/me", headers={"Authorization": f"Bearer {token}"}).is_client_error
    assert service.http.post(address, json={"payload": []}).status_code == 200
    phone.get_by_role("switch", name="Help others").check()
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
