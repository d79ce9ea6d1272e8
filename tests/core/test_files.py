"""Other systems' calls, against stand-ins that answer as their manuals say."""

import errno
import fcntl
import os
import sys
from types import SimpleNamespace

from actiserv_core import files


def test_on_windows_the_lock_is_awaited_past_its_ten_seconds(tmp_path, monkeypatch):
    calls = []

    def locking(_descriptor, mode, _length):
        calls.append(mode)
        if len(calls) < 3:
            raise OSError(errno.EDEADLK, "Resource deadlock avoided")

    msvcrt = SimpleNamespace(locking=locking, LK_LOCK="lock", LK_UNLCK="unlock")
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))
    with files.locked(tmp_path):
        assert calls == ["lock"] * 3
    assert calls[3:] == ["unlock"]


def test_on_macos_a_file_and_its_name_are_flushed_through_the_drive(tmp_path, monkeypatch):
    calls = []

    def control(_descriptor, command):
        calls.append(command)
        if len(calls) > 1:
            raise OSError(errno.ENOTSUP, "Operation not supported")

    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", "full", raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)
    monkeypatch.setattr(os, "fsync", lambda _: calls.append("plain"))
    files.write_atomically(tmp_path / "record", [b"kept"])
    assert calls == ["full", "full", "plain"]
