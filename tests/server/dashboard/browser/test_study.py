import csv

from playwright.sync_api import expect

from rig.browser import press, serious_findings
from rig.motion import motion, write_recording


def test_a_list_of_ids_becomes_links_that_join_under_them(page, service):
    page.goto("/invites")
    page.get_by_label("Your ids").fill("007\n\n P,é#2 \n")
    press(page, "Create invites")
    expect(page.get_by_role("img", name="QR code")).to_have_count(2)
    assert serious_findings(page) == []
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the links").click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert [row["external_id"] for row in rows] == ["007", "P,é#2"]
    joined = service.http.post("/v1/join", json={"invite": rows[0]["invite"]}).json()
    assert service.admin("GET", f"/wearers/{joined['wearer']}")["external_id"] == "007"


def test_a_file_without_labels_shows_its_progress_and_becomes_a_day(page, service, tmp_path):
    write_recording(tmp_path / "wrist.csv", motion("walking", 120))
    page.goto("/data")
    page.get_by_label("File without labels").set_input_files(tmp_path / "wrist.csv")
    page.get_by_label("Your id").fill("P009")
    page.get_by_label("Time zone").fill("Asia/Tokyo")
    page.get_by_text("If the file leaves").first.click()
    page.get_by_label("First sample").fill("2026-06-02T07:00")
    press(page, "Upload file")
    expect(page.locator("#files")).to_contain_text("queued")
    service.rows("UPDATE wear_files SET progress = 0.4")
    expect(page.locator("#files")).to_contain_text("40%")
    service.settle()
    expect(page.locator("#files")).to_contain_text("done")

    page.get_by_role("link", name="P009").click()
    page.get_by_role("link", name="Tue 2 Jun").click()
    expect(page.get_by_role("rowheader", name="07:00")).to_be_visible()
    assert service.admin.items("/wearers?search=P009")[0]["consent"] is False


def test_an_activity_is_shared_renamed_merged_and_removed(page, service, device):
    def edit(name):
        page.get_by_role("link", name=f"Edit {name}").click()

    def seen_by(wearer):
        return {one["name"] for one in wearer("GET", "/activities")}

    other = service.join()
    device("POST", "/activities", {"name": "jog/trot"})
    page.goto("/activities")
    assert "jog/trot" not in seen_by(other)
    press(page, "Share jog/trot")
    edit("jog/trot")
    page.get_by_label("New name").fill("jogging")
    press(page, "Rename")
    assert "jogging" in seen_by(other)

    edit("walking")
    page.get_by_label("Into").select_option("jogging")
    press(page, "Merge")
    edit("sitting")
    press(page, "Remove")
    assert not {"walking", "sitting", "jog/trot"} & seen_by(other)
    assert list(device.items("/days")[0]["minutes"]) == ["jogging"]


def test_a_freeze_gives_everyone_the_base_until_it_ends(page, service, device):
    own = device.model().name
    page.goto("/community")
    press(page, "Freeze")
    device.release()
    expect(page.locator("#freeze")).to_contain_text(device.model().name)
    assert device.model().name != own
    page.goto("/")
    page.get_by_role("link", name="frozen").click()
    press(page, "End the freeze")
    assert device.model().name == own


def test_the_operator_chooses_what_is_recognised(page, service):
    page.goto("/activities")
    for box in page.get_by_role("checkbox").all():
        box.set_checked(box.get_attribute("value") in ("sitting", "walking"))
    press(page, "Recognise only these")
    assert service.admin("GET", "/recognised") == {"activities": ["sitting", "walking"]}
    expect(page.get_by_role("checkbox", checked=True)).to_have_count(2)
    press(page, "Follow the data again")
    assert service.admin("GET", "/recognised") == {"activities": None}
