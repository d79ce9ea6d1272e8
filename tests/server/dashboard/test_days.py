import re
from datetime import timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest
from sqlalchemy import update

from actiserv_server.storage.base import now
from actiserv_server.wearers.tables import Wearer
from rig.days import share
from rig.pages import Operator, words_of
from rig.pockets import MORNING
from rig.service import on_both

DAY = timedelta(days=1)


@pytest.fixture
def ann(service):
    """With 3 h worn on the first day, and 30 min on the third."""
    ann = service.join(name="Ann")
    service.admin("PATCH", f"/wearers/{ann.id}", {"external_id": "P001"})
    service.admin("PUT", "/days/rules", {"valid_day_h": 2})
    share(ann, MORNING, ("sitting", 120.1), ("walking", 40), ("strange", 20), utc_offset_min=120)
    share(ann, MORNING + 2 * DAY, ("sitting", 30), utc_offset_min=120)
    return ann


def grid_row(operator, name, query=""):
    row = re.search(rf">{name}</a>.*?</tr>", operator.get(f"/{query}"), re.DOTALL)[0]
    return [
        (tone, words_of(hours))
        for tone, hours in re.findall(r'<td(?: class="(\w+)")?>(.*?)</td>', row)
    ]


def silence(service, device, days):
    with service.sessions.begin() as session:
        session.execute(update(Wearer).filter_by(id=device.id).values(seen_at=now() - days * DAY))


@on_both
def test_the_grid_has_each_days_hours_in_its_column(operator, ann):
    assert grid_row(operator, "P001")[-4:] == [("", ""), ("valid", "3"), ("", ""), ("little", "<1")]
    assert grid_row(operator, "P001", "?until=2026-06-01")[-1] == ("valid", "3")
    assert grid_row(operator, "P001", "?until=9999-12-31")[-1] == ("little", "<1")
    assert grid_row(operator, "P001", "?until=0001-01-01") == 28 * [("", "")]
    assert "Valid days 1 of 3 in these four weeks" in words_of(operator.get("/"))


def test_a_days_page_has_the_figures_of_the_api(service, operator, ann):
    day = service.admin.items(f"/days?wearer={ann.id}")[0]
    listed = words_of(operator.get(f"/wearers/{ann.id}"))
    assert f"Steps a day {day['steps']:,} mean of 1 valid day" in listed
    assert listed.index("Wed 3 Jun") < listed.index("Mon 1 Jun")
    page = operator.get(f"/wearers/{ann.id}/days/2026-06-01")
    for words in ("Worn 3.0 h", "sitting 2 h 00 min 67%", "walking 40 min 22%", "unknown 20 min"):
        assert words in words_of(page)
    assert re.search(r"<title>walking, 10:00 to 10:4[02]</title>", page)
    assert f'/wearers/{ann.id}/days/2026-06-03">Later' in page
    for date, status in [("2026-06-02", 404), ("2026-13-01", 422), ("9999-12-31", 404)]:
        assert service.http.get(f"/wearers/{ann.id}/days/{date}").status_code == status


def test_a_days_page_draws_the_reliability_where_there_was_a_signal(operator, ann):
    page = operator.get(f"/wearers/{ann.id}/days/2026-06-03")
    bars = re.findall(r"M(\d+) 100v-(\d+)", re.search(r'class="reliability".*', page)[0])
    # From 08:00 to 08:30, in columns of two minutes.
    assert bars == [(column, "91") for column in ("240", "245", "250")]


@on_both
def test_silence_is_news_for_two_weeks_and_any_contact_ends_it(service, operator, ann):
    for days, is_news, is_listed in [(1, False, False), (20, False, True), (3, True, True)]:
        silence(service, ann, days)
        assert ("1 wearer has gone silent" in operator.get("/")) == is_news
        assert ("P001" in operator.get("/wearers?only=silent")) == is_listed
    share(ann, MORNING + 3 * DAY, ("sitting", 1), utc_offset_min=120)
    assert "silent" not in operator.get("/")


def test_the_downloads_are_the_apis(service, operator, ann):
    def download(file, since=""):
        return service.http.get(f"/days/download?file={file}&since={since}&until=")

    for file in ("days.csv", "bouts.csv"):
        assert download(file).content == service.admin("GET", f"/{file}")
    assert len(download("days.csv", "2026-06-02").text.splitlines()) == 2
    assert b"P001" in ZipFile(BytesIO(download("study.zip").content)).read("days.csv")
    assert download("days.csv", "June").status_code == 422


def test_new_rules_and_a_new_id_show_in_the_grid(operator, ann):
    operator.post("/days/rules", valid_day_h=5, intensity_mg=[40, 100, 400])
    operator.post(f"/wearers/{ann.id}/details", name="Ann", external_id="007", timezone="")
    assert grid_row(operator, "007")[-3] == ("some", "3")


def test_a_wearer_with_nothing_has_no_empty_cards(empty):
    new, operator = empty.join(), Operator(empty)
    cards = {
        tab: re.findall("<h2>(.*?)</h2>", operator.get(f"/wearers/{new.id}?tab={tab}"))
        for tab in ("days", "recordings", "model")
    }
    assert cards == {"days": ["No days yet"], "recordings": ["Upload a recording"], "model": []}
