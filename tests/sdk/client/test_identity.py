import zipfile
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from actiserv import Client, InputError, Model, RefusedError, UnreachableError
from rig.motion import motion


def test_a_home_reopens_and_recognises_without_a_network(site, client):
    site.network.go_down()

    reopened = site.reopen()

    assert reopened.wearer == client.wearer
    assert reopened.release.stage == "base"
    assert len(reopened.recognizer().push(motion("walking", 10), rate_hz=50)) == 6


def test_only_the_owner_can_read_the_home(site, client):
    client.report(works=True)

    assert {path.stat().st_mode & 0o077 for path in [site.home, *site.home.rglob("*")]} == {0}


def test_a_join_whose_answer_is_lost_uses_the_invite_once(site):
    invite = site.invite()
    site.network.lose_the_next_answer()
    with pytest.raises(UnreachableError):
        site.join(invite)

    first, again = site.join(invite), site.join(f"https://example.org/phone#{invite}")

    assert first.wearer == again.wearer
    assert site.admin("GET", "status")["wearers"] == 1


def test_a_bad_invite_is_refused_and_leaves_no_identity(site):
    with pytest.raises(RefusedError) as refusal:
        site.join("no-such-invite")
    with pytest.raises(InputError) as unjoined:
        site.reopen()

    assert (refusal.value.status, refusal.value.code) == (403, "bad_invite")
    assert unjoined.value.code == "not_joined"


@pytest.mark.parametrize("url", ["", "localhost:8000", "ftp://localhost", "http://localhost:x"])
def test_a_bad_address_is_bad_input(url, tmp_path):
    with pytest.raises(InputError, match="no address"):
        Client.join(url, "invite", home=tmp_path)


def test_a_second_wearer_in_a_home_never_sends_the_firsts_data(site, client):
    client.record("walking", motion("walking", 5), rate_hz=50)
    with pytest.raises(InputError) as refusal:
        site.join()
    second = site.join(replace=True)

    assert refusal.value.code == "already_joined"
    assert second.sync().uploaded == 0
    with pytest.raises(InputError, match="Another wearer"):
        client.sync()
    assert site.stored() == []

    assert site.join(site.invite(wearer=client.wearer), replace=True).sync().uploaded == 1
    assert [each["wearer_id"] for each in site.stored()] == [client.wearer]


def test_a_revoked_token_is_a_refusal_and_keeps_the_outbox(site, client):
    client.report(works=True)
    site.admin("DELETE", f"wearers/{client.wearer}/tokens")

    with pytest.raises(RefusedError) as refusal:
        client.sync()

    assert (refusal.value.code, client.pending, client.set_aside) == ("bad_token", 1, [])


def test_rotation_ends_the_old_token_even_if_its_answer_is_lost(site, client):
    before = (site.home / "identity").read_bytes()
    site.network.lose_the_next_answer()
    with pytest.raises(UnreachableError):
        client.rotate_token()

    assert site.reopen().sync().release == client.sync().release

    (site.home / "identity").write_bytes(before)
    with pytest.raises(RefusedError):
        client.sync()


@pytest.mark.parametrize("meanwhile", ["rotation", "joining"])
def test_a_slow_rotation_never_puts_back_an_earlier_identity(site, client, meanwhile):
    started = []

    def act():
        if meanwhile == "joining":
            return site.join(replace=True).wearer
        for _ in range(2):
            site.reopen().rotate_token()
        return client.wearer

    def delay(request, forward):
        site.network.meddle = None
        answer = forward(request)
        started.append(pool.submit(act))
        wait(started, timeout=1)
        return answer

    with ThreadPoolExecutor(1) as pool:
        site.network.meddle = delay
        client.rotate_token()

    assert site.reopen().wearer == started[0].result()
    assert site.reopen().sync().release.stage == "base"


def test_a_device_without_gravity_records_and_recognises_as_linear(site):
    client = site.join(sensors="linear")
    samples = motion("walking", 5)[:, :3]

    client.record("walking", samples - samples.mean(axis=0), rate_hz=50)

    assert client.sync().release.model.name == Model.starter("linear").name
    assert site.stored()[0]["sensors"] == "linear"


def test_a_wearer_consents_exports_and_is_erased(site, client, tmp_path):
    client.add_activity("Rowing ")
    client.record("rowing", motion("rowing", 5), rate_hz=50, add_activity=False)
    client.sync()
    client.set_consent(True)
    client.export(tmp_path / "mine.zip")

    assert "rowing" in client.activities()
    assert site.admin("GET", f"wearers/{client.wearer}")["consent"] is True
    assert "rowing" in zipfile.Path(tmp_path / "mine.zip", "labels.csv").read_text("utf-8")

    client.erase()

    assert site.admin("GET", "status")["wearers"] == 0
    assert [path for path in site.home.rglob("*") if path.is_file()] == []
