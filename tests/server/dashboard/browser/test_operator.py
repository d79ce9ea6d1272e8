import re
import shutil

from playwright.sync_api import expect

from actiserv import Model
from rig.browser import DESK, press, serious_findings, sign_in, tab
from rig.motion import write_study
from rig.pockets import fail_a_round
from rig.service import ADMIN_TOKEN

ROUND = [("global", "")]


def logged(service):
    """The interventions in the audit log since signing in, oldest first."""
    actions = [entry["action"] for entry in service.admin.items("/audit")]
    return actions[: actions.index("sign_in")][::-1]


def stored(service, key):
    return next(one for one in service.admin.items("/recordings") if one["key"] == key)


def test_signing_in_and_out_by_keyboard(browser, service):
    with tab(browser, service, **DESK) as page:
        page.excused.append("401")
        page.goto("/wearers?only=device")
        expect(page.locator("[type=password]")).to_be_focused()
        page.keyboard.type("a guess\n")
        expect(page.get_by_role("alert")).to_contain_text("That is not the admin token")
        assert serious_findings(page) == []

        expect(page.locator("[type=password]")).to_be_focused()
        page.keyboard.type(f"{ADMIN_TOKEN}\n")
        page.wait_for_url("/wearers?only=device")
        assert page.evaluate("document.cookie") == ""
        page.keyboard.press("Tab")
        expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()

        page.get_by_role("button", name="Sign out").press("Enter")
        page.wait_for_url("/sign-in")
        sign_in(page, "/audit")
        expect(page.get_by_role("rowheader", name="Sign in")).to_have_count(2)


def test_a_suspect_is_found_from_the_overview_relabelled_and_learnt_from(page, service, device):
    page.get_by_role("link", name="1 recording to review").click()
    expect(page.get_by_text("looks like running")).to_be_visible()
    page.get_by_role("link", name="w04 · recording").click()
    page.get_by_label("Activity of label 1").select_option("running")
    press(page, "Save labels")

    assert service.queued() == [("personal", device.id)]
    service.settle()
    recording = stored(service, "wrong")
    windows = device.items("/recordings/wrong/windows")
    assert recording["state"] == "approved"
    assert {window["activity"] for window in windows} == {"running"}
    assert logged(service) == ["relabel"]
    page.goto("/recordings")
    expect(page.get_by_text("Nothing is suspect")).to_be_visible()


def test_a_suspect_is_approved(page, service, device):
    page.goto(f"/recordings/{stored(service, 'wrong')['id']}")
    press(page, "Approve labels")
    assert stored(service, "wrong")["state"] == "approved"
    assert (service.queued(), logged(service)) == ([("personal", device.id)], ["approve"])


def test_quarantine_takes_an_activity_from_the_model_and_restoring_returns_it(
    page, service, device
):
    page.goto(f"/recordings/{stored(service, 'standing')['id']}")
    press(page, "Quarantine")
    assert service.queued() == [("personal", device.id)]
    assert "standing" not in device.model().activities

    press(page, "Restore")
    expect(page.get_by_text("Jobs are under way")).to_be_visible()
    service.settle()
    expect(page.get_by_role("link", name="Show the result")).to_be_visible()
    assert "standing" in device.model().activities
    assert logged(service) == ["quarantine", "restore"]


def test_a_rolled_back_release_stays_while_it_is_pinned(page, service, device):
    page.get_by_role("link", name="w04").last.click()
    press(page, "Roll back to release 1")
    press(page, "Pin release")
    pinned = device.release()
    assert pinned["stage"] == "base"

    press(page, "Train now")
    assert service.settle() == 1
    assert device.release() == pinned

    press(page, "Unpin")
    assert service.queued() == [("personal", device.id)]
    assert logged(service) == ["roll_back", "pin", "train", "unpin"]


def test_a_retired_base_is_replaced_by_a_round(page, service):
    base = service.base()["id"]
    page.get_by_role("link", name="Community").click()
    press(page, f"Retire set {base}")
    assert service.admin("GET", f"/sets/{base}")["state"] == "retired"
    assert ROUND[0] in service.queued()
    assert logged(service) == ["retire_set"]


def test_a_failed_job_is_retried(page, service):
    job = fail_a_round(service)
    page.reload()
    page.get_by_role("link", name="1 job failed").click()
    expect(page.get_by_role("cell", name="No space left on device")).to_be_visible()
    press(page, f"Retry job {job}")
    assert service.settle() == 1
    assert logged(service) == ["start_round", "retry_job"]


def test_the_community_is_steered(page, service):
    page.goto("/activities")
    page.get_by_label("New activity").fill("rowing")
    press(page, "Add")
    page.goto("/community")
    press(page, "Start a round")
    assert service.queued() == ROUND
    page.get_by_label("Context of rowing").fill("afloat")
    press(page, "Save contexts")
    page.locator("[name=source]").select_option("rowing")
    page.locator("[name=target]").select_option("running")
    press(page, "Set weight")
    page.get_by_label("Most features").fill("30")
    press(page, "Rebuild")

    contexts = {one["name"]: one["context"] for one in service.admin("GET", "/activities")}
    assert (contexts["rowing"], contexts["walking"]) == ("afloat", None)
    forbidden = {"source": "rowing", "target": "running", "weight": 0}
    assert service.admin("GET", "/transitions") == [forbidden]
    assert service.admin("GET", "/training")["max_features"] == 30
    steps = ["add_activity", "start_round", "set_contexts", "set_transition", "set_training"]
    assert logged(service) == steps


def test_an_invite_works_until_it_is_revoked(page, service):
    page.get_by_role("link", name="Invite a wearer").click()
    page.get_by_role("spinbutton", name="Uses").fill("5")
    press(page, "Create invite")
    expect(page.get_by_role("img", name="The link as a QR code")).to_be_visible()
    expect(page.get_by_text("works on this machine only")).to_be_visible()
    assert serious_findings(page) == []
    joining = {"invite": page.get_by_label("Code for the SDK").input_value()}
    number = re.search(r"\d+", page.title())[0]
    assert service.http.post("/v1/join", json=joining).status_code == 201

    page.get_by_role("link", name="Done").click()
    press(page, f"Revoke invite {number}")
    assert service.http.post("/v1/join", json=joining).json()["code"] == "bad_invite"
    assert logged(service) == ["create_invite", "revoke_invite"]


def test_recordings_go_in_and_a_model_comes_out(page, service, device, tmp_path):
    study = write_study(tmp_path / "gym", wearers=2, seconds=6)
    page.goto("/data")
    page.get_by_label("Study", exact=True).set_input_files(shutil.make_archive(study, "zip", study))
    press(page, "Upload study")
    expect(page.get_by_role("heading", name="gym is imported")).to_be_visible()
    assert (service.count("wearers"), service.queued()) == (6, ROUND)

    page.get_by_role("link", name="Upload more").click()
    page.get_by_label("Recording", exact=True).set_input_files(study / "w0-v1-walking.csv")
    page.get_by_label("s name").fill("guest")
    page.get_by_label("Activity", exact=True).fill("strolling")
    press(page, "Upload recording")
    page.get_by_role("link", name="See the wearer").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("guest")

    page.goto(f"/wearers/{device.id}?tab=recordings")
    page.get_by_label("File").set_input_files(study / "w1-v1-running.csv")
    page.locator("select[name=activity]").select_option("running")
    press(page, "Upload recording")
    expect(page.get_by_text("50 Hz")).to_be_visible()
    assert serious_findings(page) == []
    assert ("personal", device.id) in service.queued()
    assert logged(service) == ["upload_study", "upload_file", "upload_file"]

    page.get_by_role("link", name="See the wearer").click()
    page.get_by_role("link", name="Model", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download model").click()
    assert Model.load(download.value.path()).name == device.model().name


def test_a_wearer_is_locked_out_and_erased(page, service, device):
    page.goto(f"/wearers/{device.id}?tab=settings")
    press(page, "Lock out devices")
    assert device.send("GET", "/me").status_code == 401
    page.get_by_text("Erase this wearer").click()
    page.get_by_label("Type their name").fill("w04")
    press(page, "Erase")
    expect(page.get_by_role("link", name="w04")).to_have_count(0)
    assert (service.count("wearers"), logged(service)) == (3, ["revoke_tokens", "erase"])
