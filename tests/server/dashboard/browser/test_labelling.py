import re

import numpy as np
import pytest
from playwright.sync_api import expect

from rig.browser import DESK, PHONE, press, serious_findings, sign_in, tab
from rig.pockets import labelled, real

LENGTH_S = 60


@pytest.fixture
def recording(service, device):
    """20 s each of walking, sitting and running, sent as walking."""
    samples = np.vstack([real("w04", one) for one in ("walking", "sitting", "running")])
    device("PUT", "/recordings/mixed", labelled("walking", samples))
    number = next(one["id"] for one in service.admin.items("/recordings") if one["key"] == "mixed")
    return f"/recordings/{number}"


@pytest.fixture
def editor(page, recording):
    page.goto(recording)
    expect(page.locator("#answer-lane")).to_contain_text("running")
    return page


def labels_of(device):
    stored = next(one for one in device.items("/recordings") if one["id"] == "mixed")
    return [(one["activity"], one["start_s"], one["end_s"]) for one in stored["labels"]]


def near(time_s, within_s=0.1):
    return pytest.approx(time_s, abs=within_s)


def point(page, part, share):
    box = page.locator(part).bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def drag(page, part, start_s, end_s, view=(0, LENGTH_S)):
    start, end = np.interp([start_s, end_s], view, [0, 1])
    page.mouse.move(*point(page, part, start))
    page.mouse.down()
    page.mouse.move(*point(page, part, end), steps=2)
    page.mouse.up()


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def test_a_mouse_labels_moves_an_edge_and_accepts_an_answer(editor, device):
    drag(editor, ".signal", 35, 15)
    click(editor, "sitting")
    drag(editor, "#label-lane", 15, 20)
    editor.mouse.click(*point(editor, "#answer-lane", 50 / LENGTH_S))
    click(editor, "Accept the answer")
    expect(editor.get_by_role("status").first).to_contain_text("labelled running")
    # Zoomed in on 30 to 42 s, the edge at 35 s is dragged over the walking and into the run.
    editor.get_by_label("From (s)").fill("31")
    editor.get_by_label("To (s)").fill("41")
    click(editor, "Zoom to the selection")
    expect(editor.locator("#trace")).to_have_attribute("src", re.compile("start_s=30&end_s=42"))
    drag(editor, "#label-lane", 35, 41.5, view=(30, 42))
    assert serious_findings(editor) == []
    press(editor, "Save labels")
    assert labels_of(device)[:3] == [
        ("walking", 0, near(20)),
        ("sitting", near(20), near(41.5, 0.02)),
        ("running", near(41.5, 0.02), near(60, 1.5)),
    ]


def test_the_keyboard_does_all_of_it(editor, device):
    sitting = editor.get_by_role("button", name="sitting").get_attribute("aria-keyshortcuts")
    editor.get_by_role("application").focus()
    keys(editor, "Shift+End", "Delete", "Home", "Shift+End", "a")
    expect(editor.locator("#label-lane")).to_have_text("walkingsittingrunning")
    keys(editor, "Control+z", "Control+z")
    expect(editor.locator("#label-lane")).to_have_text("walking")
    # Steps are 1 s with all in view, and 0.2 s at four times that.
    keys(editor, "Home", *["ArrowRight"] * 18, *["Shift+ArrowRight"] * 22, sitting)
    keys(editor, "Escape", "Shift+End", "Delete", "Home", *["ArrowRight"] * 20)
    keys(editor, "+", "+", "ArrowRight", "e", "Control+z", "Control+Shift+z")
    expect(editor.locator("#said")).to_contain_text("20.2 s: labelled sitting")
    with editor.expect_navigation():
        editor.get_by_role("button", name="Save labels").press("Enter")
    assert labels_of(device) == [("walking", 0, 20.2), ("sitting", 20.2, 40)]


def test_typing_in_the_table_shows_in_the_plot_and_leaving_unsaved_asks(editor, device):
    editor.get_by_label("End of label 1").fill("20")
    editor.get_by_label("Activity of label 2").select_option("running")
    editor.get_by_label("Start of label 2").fill("40")
    editor.keyboard.press("Tab")
    expect(editor.locator("#label-lane")).to_have_text("walkingrunning")
    with editor.expect_event("dialog") as asked:
        editor.get_by_role("link", name="Overview").click()
    assert (asked.value.type, labels_of(device)) == ("beforeunload", [("walking", 0, 60)])


def test_a_partly_wrong_label_is_pointed_out_and_mended(page, service, device, recording):
    service.settle()
    page.goto("/recordings")
    page.get_by_role("listitem").filter(has_text="partly wrong").get_by_role("link").click()
    expect(page.get_by_text("the rest is used")).to_be_visible()
    expect(page.locator("#answer-lane")).to_contain_text("running")
    assert serious_findings(page) == []
    for doubted in page.get_by_role("button", name=re.compile("^Select")).all():
        doubted.click()
        page.keyboard.press("a")
    press(page, "Save labels")
    at = {
        s: name
        for name, start_s, end_s in labels_of(device)
        for s in (10, 30)
        if start_s < s < end_s
    }
    assert at == {10: "walking", 30: "sitting"}
    expect(page.get_by_text("looks like")).to_have_count(0)


def test_a_selection_trims(editor, device):
    drag(editor, ".signal", 15, 5)
    press(editor, "Trim to this")
    assert labels_of(device) == [("walking", near(5), near(15))]

    editor.excused.append("422")
    drag(editor, ".signal", 20, 30)
    press(editor, "Trim to this")
    expect(editor.get_by_role("alert")).to_contain_text("Nothing labelled would be left")


def test_a_finger_selects_an_answer_and_accepts_it(browser, service, device, recording):
    with tab(browser, service, **PHONE) as page:
        sign_in(page, recording)
        page.locator("#answer-lane").get_by_text("sitting").tap()
        page.get_by_role("button", name="Accept the answer").tap()
        press(page, "Save labels")
    assert labels_of(device)[1] == ("sitting", near(20, 2), near(40, 2))


def test_the_table_works_without_scripts(browser, service, device, recording):
    with tab(browser, service, java_script_enabled=False, **DESK) as page:
        sign_in(page, recording)
        page.get_by_label("End of label 1").fill("20")
        press(page, "Save labels")
    assert labels_of(device) == [("walking", 0, 20)]
