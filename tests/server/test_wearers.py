import secrets
from concurrent.futures import ThreadPoolExecutor

from rig.service import Device, on_both, refusal


def join(service, invite, **joining):
    return service.http.post("/v1/join", json={"invite": invite, **joining})


@on_both
def test_an_invite_is_used_no_more_often_than_it_allows(empty):
    invite = empty.admin("POST", "/invites", {"most_uses": 2})["invite"]
    with ThreadPoolExecutor(6) as pool:
        statuses = pool.map(lambda _: join(empty, invite).status_code, range(6))
    assert sorted(statuses) == [201, 201, 403, 403, 403, 403]
    assert empty.count("wearers") == 2


def test_unknown_expired_and_revoked_invites_let_nobody_in(common):
    expired = common.admin("POST", "/invites", {"valid_days": 1e-12})
    revoked = common.admin("POST", "/invites")
    common.admin("DELETE", f"/invites/{revoked['id']}")
    for invite in ("guess", expired["invite"], revoked["invite"]):
        assert refusal(join(common, invite)) == (403, "bad_invite")


def test_joining_again_after_a_lost_answer_makes_one_wearer(common):
    invite, token = common.admin("POST", "/invites")["invite"], secrets.token_urlsafe(32)
    first, second = (join(common, invite, token=token).json() for _ in range(2))
    assert first == second
    assert first["token"] == token


def test_consent_is_not_assumed(common):
    assert common.join()("GET", "/me")["consent"] is False


def test_tokens_and_invites_are_stored_hashed(common):
    invite = common.admin("POST", "/invites")["invite"]
    token = join(common, invite).json()["token"]
    stored = b"".join(path.read_bytes() for path in common.settings.data_dir.iterdir())
    assert token.encode() not in stored
    assert invite.encode() not in stored


def test_a_rotated_token_stops_working(common):
    device = common.join()
    fresh = device("POST", "/me/token")["token"]
    assert refusal(device.send("GET", "/me")) == (401, "bad_token")
    device.token = fresh
    assert device("GET", "/me")["id"] == device.id


def test_a_revoked_wearer_returns_to_their_data_with_a_new_invite(common):
    device = common.join()
    device.record("walking", 4)
    common.admin("DELETE", f"/wearers/{device.id}/tokens")
    assert refusal(device.send("GET", "/sync")) == (401, "bad_token")
    invite = common.admin("POST", "/invites", {"wearer": device.id})["invite"]
    again = Device(common.http, join(common, invite).json())
    assert again("GET", "/me")["labelled_s"] == {"walking": 4.0}


def test_the_profile_follows_the_recordings_unless_it_was_stated(common):
    silent, stated = common.join(), common.join(sensors="linear")
    for device in (silent, stated):
        device.record("walking", 4, axes=3)
    assert silent.release()["sensors"] == silent.model().sensors == "accel"
    assert stated.release()["sensors"] == "linear"


def test_search_takes_wildcards_as_text(common):
    named = common.join(name="100% Sure")
    assert [wearer["id"] for wearer in common.admin.items("/wearers?search=%25 s")] == [named.id]
