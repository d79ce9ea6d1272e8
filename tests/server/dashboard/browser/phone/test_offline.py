"""The phone page when the network, the browser's storage or the service lets it down."""

import json
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from rig.browser import PHONE, listening, tab
from rig.phone import assert_is_the_original, equip, join, received, record, tap, watch
from rig.pockets import RATE_HZ, real
from rig.processes import until

# Every connection is closed as soon as it is used next, as Safari does to a tab in the background.
CLOSE_CONNECTIONS = """count => {
    const { transaction } = IDBDatabase.prototype;
    window.closings = count;
    IDBDatabase.prototype.transaction = function (...rest) {
        if (closings-- % 2 > 0) this.close();
        return transaction.apply(this, rest);
    };
}"""

# What the page of 0.1.0 stored, and where.
STORE_AS_BEFORE = """async ({ identity, items }) => {
    localStorage.setItem("actiserv.identity.1", JSON.stringify(identity));
    const request = indexedDB.open("actiserv", 1);
    request.onupgradeneeded = () => {
        const outbox = request.result.createObjectStore("outbox", { keyPath: "id" });
        items.forEach((item) => outbox.put(item));
    };
    await new Promise((resolve) => (request.onsuccess = resolve));
}"""


def test_offline_it_reloads_recognises_takes_a_correction_and_sends_it_later(browser, settings):
    with ExitStack() as running:
        service = running.enter_context(listening(settings))
        with tab(browser, service, **PHONE) as phone:
            phone.excused.append("net::ERR_")
            join(phone, service)
            phone.wait_for_function("() => navigator.serviceWorker.controller")
            manifest = phone.context.new_cdp_session(phone).send("Page.getAppManifest")
            assert (manifest["errors"], json.loads(manifest["data"])["scope"]) == ([], "/phone")
            # The browser's pretence does not reach a service worker, so the service stops too.
            phone.context.set_offline(True)
            running.close()
            use_offline(phone)

            service = running.enter_context(listening(settings, service.http.base_url.port))
            phone.context.set_offline(False)
            expect(phone.get_by_text("No connection")).to_be_hidden()
            assert_is_the_original(received(service, 2)[1], "running")
            corrections = service.rows("SELECT answered, activity FROM corrections")
            assert corrections == [("walking", "running")]


def use_offline(phone):
    phone.reload()
    expect(phone.get_by_text("No connection")).to_be_visible()
    expect(phone.get_by_text("base model")).to_be_visible()
    watch(phone, real("w05", "walking", 20), "walking")
    tap(phone, "Wrong")
    tap(phone, "running")
    expect(phone.get_by_text("waiting to be sent: 1")).to_be_visible()
    phone.reload()
    record(phone, "running")
    expect(phone.get_by_text("waiting to be sent: 2")).to_be_visible()
    expect(phone.locator(".choice", has_text="running")).to_contain_text("10 of 60 s")


def test_nothing_is_lost_when_the_database_connection_closes(phone, service):
    phone.evaluate(CLOSE_CONNECTIONS, 9999)
    record(phone, "walking")
    assert_is_the_original(received(service)[0], "walking")
    assert phone.evaluate("closings") < 9990


def test_a_busy_service_is_not_called_unreachable(phone, service):
    phone.excused.append("429")
    busy = {"status": 429, "headers": {"Retry-After": "3"}, "json": {"code": "too_many"}}
    phone.context.route("**/v1/reports/*", lambda route: route.fulfill(**busy), times=1)
    tap(phone, "You")
    tap(phone, "It works")
    expect(phone.locator("#waiting")).to_contain_text("busy")
    expect(phone.locator("#waiting")).to_be_hidden()
    assert service.count("reports") == 1


@pytest.mark.parametrize("persisted", [True, False])
def test_it_says_so_where_the_browser_may_clear_its_storage(phone, persisted):
    phone.add_init_script(f"navigator.storage.persist = async () => {int(persisted)} === 1")
    phone.reload()
    tap(phone, "You")
    expect(phone.get_by_text("This browser may clear")).to_be_visible(visible=not persisted)


def test_the_token_and_unsent_records_of_the_earlier_page_are_taken_over(browser, service):
    invite = service.admin("POST", "/invites")["invite"]
    joined = service.http.post("/v1/join", json={"invite": invite, "name": "w05"}).json()
    wearer, token = joined["wearer"], joined["token"]

    def item(number, activity, **more):
        samples = real("w05", activity, 10, after_s=10).round(4) + 0.0  # JavaScript writes no -0
        time_s = [row / RATE_HZ for row in range(len(samples))]
        signal = {"time_s": time_s, "samples": samples.tolist()}
        body = {"labels": [{"activity": activity}], "signal": signal, "add_activities": True}
        key = f"179787388804{number}-0123456789ab"
        return {"id": key, "wearer": wearer, "kind": "recordings", "body": body} | more

    items = [item(1, "walking"), item(2, "running", draft=True), item(3, "sitting", wearer="gone")]
    # This one had arrived, and only its receipt was lost.
    headers = {"Authorization": f"Bearer {token}"}
    service.http.put(f"/v1/recordings/{items[0]['id']}", json=items[0]["body"], headers=headers)
    with tab(browser, service, **PHONE) as page:
        equip(page)
        page.goto("/static/logo.svg")
        identity = {"wearer": wearer, "token": token, "invite": invite}
        page.evaluate(STORE_AS_BEFORE, {"identity": identity, "items": items})
        page.goto(f"/phone#{invite}")
        expect(page.get_by_text("base model")).to_be_visible()
        until(lambda: len(received(service)) == 2)
        page.reload()
        record(page, "sitting")
        expect(page.get_by_text("Not accepted")).to_be_hidden()
        recordings = received(service, 3)
        for recording, activity in zip(recordings, ["walking", "running", "sitting"], strict=True):
            assert_is_the_original(recording, activity)

        page.excused.append("401")
        service.admin("DELETE", f"/wearers/{wearer}/tokens")
        page.reload()
        expect(page.get_by_role("heading", name="You need an invite")).to_be_visible()
        assert page.evaluate("localStorage.length") == 0
