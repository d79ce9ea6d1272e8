import shutil

from playwright.sync_api import expect

from rig.browser import DESK, PHONE, listening, overflows, press, serious_findings, sign_in, tab
from rig.motion import motion, write_recording
from rig.pages import every_page
from rig.pockets import fail_a_round

_BROKEN_PICTURES = """async () => {
    const pictures = [...document.images];
    for (const picture of pictures) picture.loading = "eager";
    await Promise.allSettled(pictures.map((picture) => picture.decode()));
    return pictures.filter((picture) => !picture.naturalWidth).map((picture) => picture.src);
}"""


def test_every_page_is_accessible_in_light_and_in_dark_at_phone_width(page, service, device):
    fail_a_round(service)
    faults = []
    for path in [*every_page(service, device.id), "/docs"]:
        if "&" in path:
            continue
        page.set_viewport_size(DESK["viewport"])
        page.emulate_media(color_scheme="light")
        page.goto(path)
        faults += page.evaluate(_BROKEN_PICTURES) + overflows(page) + serious_findings(page)
        page.set_viewport_size(PHONE["viewport"])
        page.emulate_media(color_scheme="dark")
        by_layout = ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]
        faults += overflows(page) + serious_findings(page, runOnly=by_layout)
    assert faults == []


def test_every_empty_page_says_what_to_do_next(browser, settings):
    with listening(settings) as service, tab(browser, service, **PHONE) as page:
        sign_in(page)
        assert serious_findings(page) == []
        for path in ("/wearers", "/recordings?state=all", "/community", "/jobs", "/invites"):
            page.goto(path)
            advice = page.locator(".empty").first
            expect(advice).to_contain_text("Create one above" if path == "/invites" else ".")
            assert path == "/invites" or advice.get_by_role("link").count(), path
            assert overflows(page) == []


def test_a_receipts_warning_about_a_long_file_name_fits_a_phone(page, tmp_path):
    study, stray = tmp_path / "gym", f"{'left_wrist_' * 8}.csv"
    for name in ("walking/1.csv", "running/1.csv", stray):
        (study / name).parent.mkdir(parents=True, exist_ok=True)
        write_recording(study / name, motion("walking", 6))
    page.set_viewport_size(PHONE["viewport"])
    page.goto("/data")
    page.get_by_label("Study", exact=True).set_input_files(shutil.make_archive(study, "zip", study))
    press(page, "Upload study")
    expect(page.get_by_text(stray)).to_be_visible()
    assert overflows(page) == []


def test_the_checks_can_fail(page):
    page.evaluate("""() => {
        const picture = Object.assign(new Image(5000, 10), { src: "/static/logo.svg" });
        document.body.append(picture);
    }""")
    assert [finding[1] for finding in serious_findings(page, runOnly=["image-alt"])] == [
        "image-alt"
    ]
    assert overflows(page)
