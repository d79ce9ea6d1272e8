"""Loggers' own files: their clocks, their damage and their length."""

import json
import struct
import tracemalloc
from datetime import timedelta

import numpy as np
import pytest

from actiserv_readers import limits
from actiserv_readers.source import open_path
from rig.commands import command
from rig.exports import SECRETS, WRITERS, walk, zipped
from rig.exports.binary import (
    CLOCK_START,
    CLOCK_START_S,
    cwa,
    geneactiv_bin,
    gt3x_members,
    gt3x_record,
    npy,
)
from rig.exports.writing import G, elapsed

WALK = walk(30)
FUZZ_ROUNDS = 20
BINARY = [
    name
    for name, writer in WRITERS.items()
    if writer.files.__module__.endswith("binary") and "gt3x" not in name
]


def said(source):
    return " ".join(source.findings.warnings)


def test_a_sensor_that_runs_off_its_rate_is_timed_by_the_stamps(read):
    recording, _ = read(cwa(WALK, "packed", slip=48.9 / 50), "a.cwa")
    np.testing.assert_allclose(recording.time_s, np.arange(len(WALK)) / 48.9, atol=1e-3)


def test_stamps_at_twelve_and_a_half_hertz_are_placed_as_the_firmware_rounds(read):
    recording, _ = read(cwa(WALK, "plain", rate_hz=12.5, slip=0.99), "a.cwa")
    np.testing.assert_allclose(recording.time_s, np.arange(len(WALK)) / 12.375, atol=1e-3)


def test_a_logger_keeps_its_clock_through_a_pause_and_summer_time(read):
    start = CLOCK_START.replace(day=29, hour=1, minute=59)
    later = cwa(WALK, "plain", start=start + timedelta(hours=1, seconds=30))
    content = cwa(WALK, "plain", start=start) + later[1024:]
    recording, source = read(content, "a.cwa", timezone="Europe/Berlin")
    assert recording.time_s[len(WALK)] == pytest.approx(3630)
    assert source.wall_clock().text(0) == "2026-03-29T01:59:00.000+01:00"
    assert source.wall_clock().text(3630) == "2026-03-29T03:59:30.000+02:00"


def test_idle_sleep_is_a_gap_and_a_plugged_in_device_no_sample(read):
    members = gt3x_members(WALK, "shorts", asleep=range(10, 20))
    members["log.bin"] += bytes(7) + gt3x_record(26, CLOCK_START_S + 40, b"\x01")
    recording, source = read(zipped(members), "a.gt3x")
    np.testing.assert_allclose(recording.time_s, elapsed(WALK)[np.r_[:500, 1000:1500]], atol=1e-5)
    assert source.findings.warnings == []


def test_a_calibration_that_the_device_left_undone_is_applied(read):
    values = {"offsetX": 5, "offsetY": -7, "offsetZ": 11}
    values |= {f"sensitivity{pair}": 0 for pair in ("XY", "XZ", "YZ")}
    values |= {"sensitivityXX": 25_000, "sensitivityYY": 26_000, "sensitivityZZ": 20_000}
    found = {"isCalibrated": False} | {f"{name}_50": value for name, value in values.items()}
    members = gt3x_members(WALK, "shorts") | {"calibration.json": json.dumps(found)}
    expected = (WALK[:, :3] / G * 256 - [5, -7, 11]) / [250, 260, 200] * G
    np.testing.assert_allclose(read(zipped(members), "a.gt3x")[0].samples, expected, atol=0.03)


def spoiled(content, place):
    return content[:place] + b"~" + content[place + 1 :]


def spoiled_log(place):
    members = gt3x_members(WALK, "packed")
    return zipped(members | {"log.bin": spoiled(members["log.bin"], place)})


@pytest.mark.parametrize(
    ("content", "lost"),
    [
        (spoiled(cwa(WALK, "plain"), 3000), 80),
        (cwa(WALK, "plain")[:-100], 60),
        (spoiled(geneactiv_bin(WALK), 6000), 300),
        (geneactiv_bin(WALK).replace(b"2026-03-17 09:30:12", b"2826-03-17 09:30:12"), 300),
        (spoiled_log(3000), 50),
    ],
    ids=["packet", "cut", "page", "page's year", "record"],
)
def test_damage_costs_its_own_samples_and_is_told(content, lost, read):
    recording, source = read(content, "a")
    rows = np.rint(recording.time_s * 50).astype(int)
    assert len(rows) == len(WALK) - lost
    np.testing.assert_allclose(recording.samples, WALK[rows, :3], atol=0.02)
    assert "left out: 1." in said(source)


REFUSED = {
    "header alone": (cwa(WALK, "plain")[:1024], "no_samples"),
    "no sound packet": (cwa(WALK, "plain")[:1024] + b"AX" * 99 + bytes(5000), "damaged_file"),
    "no calibration": (geneactiv_bin(WALK).replace(b"y gain", b"y"), "damaged_file"),
    "endless page": (geneactiv_bin(WALK) + b"0" * 2 * limits.LARGEST_HEADER_BYTES, "damaged_file"),
    "separators": (
        zipped(gt3x_members(WALK, "packed") | {"log.bin": b"\x1e" * 50_000}),
        "damaged_file",
    ),
    "no rate": (zipped(gt3x_members(WALK, "old") | {"info.txt": "Firmware: 2"}), "damaged_file"),
    "long info": (zipped(gt3x_members(WALK, "old") | {"info.txt": "a" * (2 << 20)}), "too_large"),
    "pickle": (npy(np.array([[{}] * 4] * 9)), "not_motion"),
    "cube": (npy(np.zeros((9, 4, 3))), "not_motion"),
    "false shape": (npy(WALK).replace(b"(1500, 6), }    ", b"(15000000, 6), }"), "damaged_file"),
    "long footer": (b"PAR1" + bytes(50) + struct.pack("<I", 2**31) + b"PAR1", "damaged_file"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(case, refused):
    content, code = REFUSED[case]
    assert refused(content, "wrist")[0] == code


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.integers(1, 6)):
        place = int(
            rng.choice([rng.uniform(0, 1), rng.beta(1, 30), rng.beta(30, 1)]) * len(content)
        )
        added = [rng.bytes(1), rng.bytes(4), b"\xff" * 4, b"9" * 9, b""][rng.integers(5)]
        content[place : place + rng.choice([len(added)] * 6 + [0, 10**6])] = added
    return bytes(content)


def with_checksums(content):
    """Or the damage would never get past them."""
    words = np.frombuffer(content[: len(content) // 512 * 512], "<u2").reshape(-1, 256).copy()
    words[:, -1] -= words.sum(axis=1, dtype=np.uint16)
    return words.tobytes()


@pytest.mark.parametrize("kind", [*BINARY, "old", "packed", "shorts"])
def test_a_mutated_file_is_read_or_refused_and_tells_nothing_of_the_subject(kind, tmp_path):
    rng, path = np.random.default_rng(list(kind.encode())), tmp_path / "a"
    files = WRITERS[kind].files(walk(7)) if kind in WRITERS else gt3x_members(walk(7), kind)
    files = {name: one.encode() if isinstance(one, str) else one for name, one in files.items()}
    for _ in range(FUZZ_ROUNDS):
        name = rng.choice(list(files))
        content = mutated(files[name], rng)
        if name.endswith(".cwa") and rng.random() < 0.7:
            content = with_checksums(content)
        path.write_bytes(content if len(files) == 1 else zipped(files | {name: content}))
        with limits.time_limit(cpu_s=5):
            outcome = command("inspect", path, "--json")
        assert outcome.status == 0 or "far longer" not in outcome.refusal()
        assert not any(secret in outcome.out + outcome.err for secret in SECRETS)


def a_long_cwa(minutes):
    one = walk(600)
    starts = (CLOCK_START + timedelta(minutes=minute) for minute in range(0, minutes, 10))
    return cwa(one, "packed")[:1024] + b"".join(
        cwa(one, "packed", start=at)[1024:] for at in starts
    )


def test_memory_does_not_grow_with_a_loggers_file(tmp_path, monkeypatch):
    monkeypatch.setattr("actiserv_readers.containers.files._BLOCK_BYTES", 100_000)
    (path := tmp_path / "a.cwa").write_bytes(a_long_cwa(720))
    tracemalloc.start()
    try:
        samples = sum(map(len, open_path(path).chunks()))
        assert tracemalloc.get_traced_memory()[1] < samples * 32 / 2
    finally:
        tracemalloc.stop()
    assert samples == 720 * 60 * 50
