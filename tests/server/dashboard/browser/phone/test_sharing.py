"""What a wearer can opt in to on the phone page, and what they get for it."""

import numpy as np
from playwright.sync_api import expect

from rig.browser import PHONE, tab
from rig.phone import faults, join, received, record, tap, watch
from rig.pockets import real
from rig.processes import until

ZONE = "Asia/Kolkata"


def sent_by(page):
    """The kinds of record that the page uploads from now on."""
    kinds = []
    page.on("request", lambda asked: asked.post_data and kinds.append(asked.url.split("/")[4]))
    return kinds


def test_nothing_leaves_the_phone_until_they_opt_in_and_then_they_see_their_day(browser, service):
    with tab(browser, service, **PHONE, timezone_id=ZONE) as page:
        join(page, service)
        # The replay runs faster than life, and must not run into tomorrow.
        page.clock.set_system_time(page.evaluate("new Date().setHours(0, 30)") / 1000)
        sent = sent_by(page)
        watch(page, real("w05", "walking", 20), "walking")
        with page.expect_response("**/v1/days?*"):
            tap(page, "Day")
        assert (sent, faults(page)) == ([], [])

        tap(page, "Keep my days")
        watch(page, real("w05", "walking", 60), "walking")
        steps = page.locator("#steps").inner_text().split()[0]
        tap(page, "Day")
        expect(page.locator("#day-steps")).to_have_text(steps)
        expect(page.locator("#minutes li").first).to_contain_text("walking")
        expect(page.locator("#strip i").first).to_be_visible()
        assert (set(sent), faults(page)) == ({"timelines"}, [])
        assert 80 < int(steps) < 140
        tap(page, "Yesterday: 0 steps")
        expect(page.get_by_text("Nothing for this day")).to_be_visible()


def test_shared_wear_brings_questions_to_answer_or_skip_and_can_be_taken_back(browser, service):
    with tab(browser, service, **PHONE) as page:
        join(page, service, "Learn as I go")
        worn = ["upstairs", "standing", "downstairs", "sitting", "running", "walking"]
        watch(page, np.vstack([real("w05", name, 30) for name in worn]), "walking")
        expect(page.get_by_text("training…")).to_be_visible()
        service.settle()
        expect(page.locator("#question")).to_contain_text("more")
        assert faults(page) == []

        page.excused.append("ERR_INTERNET_DISCONNECTED")
        page.context.set_offline(True)
        tap(page, "Skip")
        expect(page.get_by_text("waiting to be sent: 1")).to_be_visible()
        tap(page, "No")
        tap(page, "something else")
        expect(page.get_by_text("waiting to be sent: 2")).to_be_visible()
        page.context.set_offline(False)
        settled = "SELECT state FROM questions WHERE state != 'open' ORDER BY state"
        until(lambda: service.rows(settled) == [("answered",), ("skipped",)])

        tap(page, "You")
        with page.expect_response(lambda answer: answer.request.method == "DELETE") as forgotten:
            page.get_by_role("switch", name="Learn as I go").uncheck()
        assert (forgotten.value.status, forgotten.value.url[-8:]) == (204, "/v1/wear")
        sent = sent_by(page)
        watch(page, real("w05", "walking", 20), "walking")
        with page.expect_response("**/v1/days?*"):
            tap(page, "Day")
        assert sent == []


def test_a_wearer_drops_an_activity_and_records_something_else(phone, service):
    tap(phone, "You")
    with phone.expect_response(lambda answer: answer.request.method == "PUT"):
        phone.get_by_role("checkbox", name="running").uncheck()
    tap(phone, "Record")
    expect(phone.get_by_role("radio", name="running")).to_be_hidden()
    record(phone, "something else", samples=real("w05", "downstairs", 22))
    received(service)
    assert "other" in service.rows("SELECT labels FROM recordings ORDER BY id DESC")[0][0]
    service.settle()
    expect(phone.get_by_text("base model")).to_be_hidden()
    known = "import('/static/phone/device.js').then((it) => it.client().release.model.activities)"
    assert "running" not in phone.evaluate(known)

    tap(phone, "You")
    expect(phone.get_by_role("checkbox", name="running")).not_to_be_checked()
    phone.get_by_role("checkbox", name="running").check()
    tap(phone, "Record")
    expect(phone.get_by_role("radio", name="running")).to_be_visible()
