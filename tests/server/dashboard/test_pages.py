import csv
import io
import re
from html import unescape

import pytest
from sqlalchemy import event

from actiserv import Model
from rig.crowd import copy_wearer, lengthen_history
from rig.pages import Operator, every_page, guarded_paths, words_of
from rig.pockets import labelled, real
from rig.service import on_both, on_postgres

MARKUP = "=<i>\"é'</i>&amp;{{7*7}}"


def names_in(page):
    return re.findall(r'<th scope="row"><a href="/wearers/[^"]+">([^<]+)</a>', page)


def table_of(operator, path):
    return list(csv.DictReader(io.StringIO(operator.get(path).removeprefix("\ufeff"))))


@on_both
def test_the_number_of_queries_does_not_grow_with_the_rows(service, operator, device):
    paths, queries = [*every_page(service, device.id), "/wearers.csv", "/audit.csv"], []
    event.listen(service.app.state.engine, "before_cursor_execute", lambda *_: queries.append(1))

    def measure(path):
        queries.clear()
        return len(operator.get(path)), len(queries)

    few = {path: measure(path) for path in paths}
    copy_wearer(service.sessions, device.id, 30)
    lengthen_history(service.sessions, device.id, 8)
    for path in paths:
        length, count = measure(path)
        assert 0 < count <= few[path][1], path
        grows = not re.fullmatch(
            r"/data|/community|/activities.*|.*/days/.*|/recordings/\d+|.*tab=(days|settings)", path
        )
        assert length > few[path][0] or not grows, f"{path} shows no more rows than before"


@on_both
def test_labelled_minutes_are_summed_by_activity(operator):
    page = words_of(operator.get("/activities"))
    # Four wearers with 20 s of each, a correction of 3 s, and a suspect of 10 s.
    for summed in ("sitting 90 s", "walking 83 s", "running 80 s", "standing 20 s"):
        assert summed in page


@on_both
def test_wearers_are_searched_and_paged(service, operator, device):
    copy_wearer(service.sessions, device.id, 26)
    pages = [names_in(operator.get(f"/wearers?order=name&page={n}")) for n in (1, 2, 99, "x")]
    assert [len(page) for page in pages] == [25, 5, 5, 25]
    assert len(set(pages[0] + pages[1])) == 30
    for search, found in [("W04", 1), (device.id, 1), ("motionsense", 3), ("%25", 0), ("_", 0)]:
        assert len(names_in(operator.get(f"/wearers?search={search}"))) == found
    assert len(table_of(operator, "/wearers.csv?search=copy")) == 26


def test_what_people_type_stays_text(service, operator, device):
    service.admin("PATCH", f"/wearers/{device.id}", {"name": MARKUP})
    device("PUT", "/reports/2", {"works": False, "note": MARKUP})
    recording = labelled(MARKUP, real("w04", "upstairs", 12)) | {"add_activities": True}
    device("PUT", "/recordings/marked", recording)
    service.settle()
    operator.post("/invites", note=MARKUP)
    service.admin("PATCH", "/contexts", {"contexts": {MARKUP: MARKUP}})

    without_names = ("/sets", "/staff", "/wearers?search")
    for path in every_page(service, device.id):
        page = operator.get(path)
        assert "<i>" not in page, path
        assert MARKUP in unescape(page) or path.startswith(without_names), path
    assert "<i>" not in operator.post("/activities", name=MARKUP).text
    assert (
        "<i>" not in operator.post("/recordings/1/labels", activity="<i>", start_s=0, end_s=1).text
    )
    assert f"'{MARKUP}" in [row["name"] for row in table_of(operator, "/wearers.csv")]
    assert f"'{MARKUP}" in [row["wearer"] for row in table_of(operator, "/audit.csv")]


def test_every_download_is_the_model_that_it_names(service, operator, device):
    def download(path):
        return Model.from_bytes(service.http.get(path).content).name

    base, in_force = service.base()["id"], device.release()["number"]
    assert download(f"/wearers/{device.id}/model") == device.model().name
    assert download(f"/wearers/{device.id}/releases/{in_force}/model") == device.model().name
    assert download(f"/wearers/{device.id}/releases/1/model") == download(f"/sets/{base}/model")
    assert operator.post(f"/wearers/{device.id}/export").content.startswith(b"PK")


@pytest.mark.parametrize(
    ("path", "fields", "message"),
    [
        ("/recordings/1/trim", {"start_s": "soon"}, "Check the field “start s”"),
        ("/recordings/1/trim", {"start_s": "nan"}, "Check the field “start s”"),
        ("/recordings/1/labels", {"activity": "walking"}, "incomplete"),
        ("/recordings/1/labels", {"activity": "", "start_s": 0, "end_s": 1}, "needs a label"),
        ("/community/training", {"family": "oracle"}, "oracle"),
        ("/invites", {"most_uses": "0"}, "Check the field “most uses”"),
        ("/invites/list", {"external_ids": "P1\nP2\nP1"}, "'P1' twice"),
        ("/invites/list", {"external_ids": " \n"}, "Check the field “external ids”"),
        ("/invites/list", {"external_ids": "P1\tAnn"}, "Check the field “external ids”"),
        ("/invites/list", {"external_ids": "P1", "timezone": "Mars"}, "Mars"),
        ("/activities/rename", {"name": "walking", "new_name": "running"}, "Choose Merge"),
        ("/activities/remove", {"name": "flying"}, "no activity called"),
        ("/days/rules", {"valid_day_h": "10", "intensity_mg": ["9", "8", "7"]}, "intensit"),
        ("/uploads/wear", {"files": {"file": ("a.csv", b"1")}}, "Give either"),
        ("/uploads/wear", {"external_id": "P1", "files": {"file": ("a.csv", b"?")}}, "a.csv"),
        ("/uploads/study", {}, "No file was sent"),
        ("/uploads/study", {"files": {"file": ("study.zip", b"not a zip")}}, "study.zip"),
    ],
)
def test_a_bad_form_is_explained_and_changes_nothing(common, path, fields, message):
    common.import_wearer(0, ["walking"], seconds=4)
    operator = Operator(common)
    entries = common.count("audit_entries")
    answer = operator.post(path, **fields)
    assert 400 <= answer.status_code < 500
    assert message in words_of(answer.text)
    assert common.count("audit_entries") == entries


@on_postgres
def test_no_form_fails_on_nonsense(service, operator, device):
    names = "activity start_s end_s context name source target weight family number note wearer"
    names += " new_name external_id external_ids timezone valid_day_h intensity_mg"
    for path in guarded_paths("POST", device):
        for value in ("", "\0", "9" * 30):
            answer = operator.post(path, **dict.fromkeys(names.split(), value))
            assert answer.status_code < 500, path


def test_what_is_missing_is_a_page_for_a_browser_and_json_for_others(empty):
    Operator(empty)
    for path in ("/wearers/nobody", "/recordings/9", "/sets/99", "/static/none.js", "/nowhere"):
        page = empty.http.get(path, headers={"Accept": "text/html"})
        assert (page.status_code, "Not found" in page.text) == (404, True), path
        assert empty.http.get(path).json()["code"]


def test_the_pages_outlive_an_erased_wearer(service, operator, device):
    imported = service.admin.items("/wearers?search=w01")[0]["id"]
    base = service.base()["id"]
    assert "not the wearer" in operator.post(f"/wearers/{imported}/erase", name="w02").text
    operator.post(f"/wearers/{imported}/erase", name="w01")
    assert "This set was destroyed" in operator.get(f"/sets/{base}")
    assert "withdrawn" in operator.get(f"/wearers/{device.id}?tab=model")
    for path in ("/", "/community", "/data", "/jobs", "/audit", "/recordings/4/answers"):
        assert ">w01<" not in operator.get(path)


def test_the_answers_on_offer_follow_a_renaming_and_a_removal(service, operator):
    def offered(key):
        number = next(one["id"] for one in service.admin.items("/recordings") if one["key"] == key)
        return {one["activity"] for one in service.http.get(f"/recordings/{number}/answers").json()}

    operator.post("/activities/rename", name="running", new_name="jogging")
    assert offered("running") == {"jogging"}
    operator.post("/activities/remove", name="jogging")
    assert not {"running", "jogging"} & offered("running")
