"""Handshakes happen in memory: no name here is ever looked up."""

import ssl
from contextlib import suppress

import pytest

from actiserv import InputError
from actiserv_server.http import tls


def shake_hands(data_dir, key_file, name):
    server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(key_file)
    client = ssl.create_default_context(cafile=tls.authority_path(data_dir))
    client.verify_flags |= ssl.VERIFY_X509_STRICT
    there, back = ssl.MemoryBIO(), ssl.MemoryBIO()
    device = client.wrap_bio(back, there, server_hostname=name)
    for end in [device, server.wrap_bio(there, back, server_side=True)] * 2:
        with suppress(ssl.SSLWantReadError):
            end.do_handshake()
    return device.getpeercert()


@pytest.mark.parametrize("first", ["har.example.org", "RaspberryPi", "192.0.2.7"])
def test_the_authority_serves_its_first_name_and_every_private_one(first, tmp_path):
    for name in (first, "192.168.1.20", "10.0.0.2", "fd00::5", "study.local", first):
        assert shake_hands(tmp_path, tls.issue(tmp_path, name), name)


@pytest.mark.parametrize("public", ["bank.example", "192.0.2.8"])
def test_the_authority_is_of_no_use_for_another_public_name(public, tmp_path, monkeypatch):
    tls.issue(tmp_path, "192.168.1.20")
    with pytest.raises(InputError, match="cannot vouch"):
        tls.issue(tmp_path, public)

    monkeypatch.setattr(tls, "_require_vouched", lambda *_: None)
    with pytest.raises(ssl.SSLCertVerificationError, match="permitted subtree"):
        shake_hands(tmp_path, tls.issue(tmp_path, public), public)


@pytest.mark.parametrize("name", ["https://study.local", "study.local:8000", "a..b", "-a", "büro"])
def test_a_bad_name_makes_no_authority(name, tmp_path):
    with pytest.raises(InputError, match="neither a host name"):
        tls.issue(tmp_path, name)

    assert list(tmp_path.iterdir()) == []
