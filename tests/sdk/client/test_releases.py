import base64

import httpx2
import pytest

from actiserv import Model, ModelError, Recognizer
from rig.motion import motion
from rig.service import upload


def answer_sync_with(site, change):
    def meddle(request, forward):
        answer = forward(request)
        if request.url.path != "/v1/sync":
            return answer
        return httpx2.Response(
            200, json=answer.json() | {"release": change(answer.json()["release"])}
        )

    site.network.meddle = meddle


def signed_release(site, client):
    """What the service would tell this device now. It stays ignorant of it."""
    caught = []
    answer_sync_with(site, caught.append)
    client.sync()
    site.network.meddle = None
    return caught[0]


def test_an_unchanged_sync_is_one_request_without_a_body(site, client):
    report = site.reopen().sync()

    assert site.network.seen == [("GET", "sync", 304)]
    assert (report.updated, report.release.stage) == (False, "base")


def test_a_mask_for_the_set_on_the_device_is_all_that_is_downloaded(site, client):
    masked = site.release_a_mask(client.wearer)

    report = client.sync()

    assert site.network.seen == [("GET", "sync", 200)]
    assert (report.updated, report.release.stage) == (True, "masked")
    assert report.release.model.to_bytes() == masked.to_bytes()


def test_a_release_that_an_earlier_sdk_fetched_is_fetched_again_in_the_latest_format(site, client):
    def name_no_format(request, forward):
        request.url = request.url.copy_with(query=None)
        return forward(request)

    masked, site.network.meddle = site.release_a_mask(client.wearer), name_no_format
    earlier = client.sync().release
    assert earlier.model.to_bytes() == masked.in_format(1).to_bytes()
    site.network.meddle = None

    assert client.sync().release.model.name == site.reopen().release.model.name == masked.name
    assert client.release.number == earlier.number


def test_a_recogniser_takes_a_release_between_windows_and_loses_no_sample(site, client):
    samples, recognizer = motion("walking", 20), client.recognizer()
    before = recognizer.push(samples[:333], rate_hz=50)
    masked = site.release_a_mask(client.wearer)
    site.reopen().sync()

    after = recognizer.push(samples[333:], rate_hz=50)

    assert {result.model for result in before} == {Model.starter().name}
    assert {result.model for result in after} == {masked.name}
    whole = Recognizer().push(samples, rate_hz=50)
    assert [result.start_s for result in before + after] == [result.start_s for result in whole]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"number": 9}, "bad_signature"),
        ({"number": "2"}, "bad_signature"),
        ({"stage": "retrained"}, "bad_signature"),
        ({"mask": None, "mask_sha256": None}, "bad_signature"),
        ({"signature": base64.b64encode(bytes(64)).decode()}, "bad_signature"),
        ({"signature": None}, "bad_signature"),
        ({"mask": "AAAA"}, "damaged_model"),
        ({"mask": None}, "damaged_model"),
    ],
)
def test_an_altered_release_is_refused_and_the_last_good_one_runs(site, client, change, code):
    site.release_a_mask(client.wearer)
    answer_sync_with(site, lambda release: release | change)

    with pytest.raises(ModelError) as error:
        client.sync()

    assert error.value.code == code
    assert site.reopen().recognizer().model.name == Model.starter().name
    site.network.meddle = None
    assert client.sync().release.stage == "masked"


@pytest.mark.parametrize(
    "spoil",
    [lambda data: data[:-1], lambda _: b"", lambda _: Model.starter("accel").to_bytes()],
    ids=["truncated", "empty", "another sound model"],
)
def test_a_set_other_than_the_one_signed_is_refused(site, spoil):
    site.network.meddle = lambda request, forward: (
        httpx2.Response(200, content=spoil(forward(request).content))
        if "/sets/" in request.url.path
        else forward(request)
    )

    with pytest.raises(ModelError):
        site.join()

    assert site.reopen().release is None


def test_another_wearers_release_is_refused(site, client, tmp_path):
    other = site.join(home=tmp_path / "other")
    site.release_a_mask(other.wearer)
    theirs = signed_release(site, other)
    site.release_a_mask(client.wearer, seed=1)
    answer_sync_with(site, lambda _: theirs)

    with pytest.raises(ModelError, match="not signed for this wearer"):
        client.sync()


def test_a_replayed_release_is_refused_and_a_rollback_is_a_new_one(site, client):
    site.release_a_mask(client.wearer)
    older = signed_release(site, client)
    site.release_a_mask(client.wearer, seed=1)
    client.sync()
    site.admin("POST", f"wearers/{client.wearer}/rollback", json={"number": 1})
    answer_sync_with(site, lambda _: older)

    with pytest.raises(ModelError) as error:
        site.reopen().sync()

    assert (error.value.code, client.release.number) == ("replayed_release", 3)
    site.network.meddle = None
    assert (client.sync().release.number, client.release.model.name) == (4, Model.starter().name)


def test_joining_again_as_a_wearer_who_was_imported_anew_takes_their_first_release(site):
    entry = upload() | {"study": "pilot", "wearer": "w1", "name": "walk.csv"}
    wearer = site.admin("POST", "imports", json=entry)["wearer"]
    client = site.join(site.invite(wearer=wearer))
    site.release_a_mask(wearer)
    assert client.sync().release.number == 2
    site.admin("DELETE", f"wearers/{wearer}")
    site.admin("POST", "imports", json=entry)

    again = site.join(site.invite(wearer=wearer), replace=True)

    assert (again.sync().release.number, again.release.stage) == (1, "base")


def test_damage_on_disk_falls_back_to_the_release_before_until_the_next_sync(site, client):
    for seed in range(2):
        masked = site.release_a_mask(client.wearer, seed)
        client.sync()
    _, newest = sorted(site.home.glob("wearers/*/releases/*"))
    newest.write_bytes(newest.read_bytes()[:-1])

    reopened = site.reopen()

    assert reopened.release.number == 2
    assert reopened.sync().release.model.name == masked.name
