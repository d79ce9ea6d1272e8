"""Loggers' own files, written from their makers' descriptions, and other binary formats."""

import bz2
import io
import lzma
import struct
from datetime import timedelta
from functools import reduce
from operator import xor

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from rig.exports.writing import (
    BIRTH_DATE,
    DEVICE_ID,
    LOCAL,
    RATE_HZ,
    START,
    ZONED,
    G,
    elapsed,
    table,
    writes,
    zipped,
)

CLOCK_START = START.replace(tzinfo=None)
CLOCK_START_S = int(START.timestamp()) + 3600


def cwa_time(at):
    day = (at.year - 2000) << 26 | at.month << 22 | at.day << 17
    return day | at.hour << 12 | at.minute << 6 | at.second


def cwa(samples, form, *, rate_hz=RATE_HZ, slip=1.0, start=CLOCK_START):
    """`form` is "packed", "plain" or "ax6". The sensor runs at `slip` times its rate."""
    count, code, scales = {
        "packed": (120, 0x30, 0),
        "plain": (80, 0x32, 0),
        "ax6": (40, 0x62, 4 << 13 | 4 << 10),  # 4,096 counts in a g, and a range of 500 deg/s
    }[form]
    if form == "ax6":
        counts = np.c_[np.degrees(samples[:, 3:]) * 32768 / 500, samples[:, :3] / G * 4096]
        data = np.rint(counts).astype("<i2")
    elif form == "plain":
        data = np.rint(samples[:, :3] / G * 256).astype("<i2")
    else:
        counts = samples[:, :3] / G * 256
        exponent = np.searchsorted([511, 1022, 2044], np.abs(counts).max(axis=1))
        x, y, z = np.rint(counts.T / 2**exponent).astype(np.int64) & 0x3FF
        data = (exponent << 30 | z << 20 | y << 10 | x).astype("<u4")
    packets = [(b"MD\xfc\x03".ljust(64, b"\0") + f"_sc={BIRTH_DATE}".encode()).ljust(1024)]
    for number, first in enumerate(range(0, len(data), count)):
        at = start + timedelta(
            seconds=(first + 10) / rate_hz / slip
        )  # It stamps the eleventh sample.
        fraction = round(at.microsecond * 32768e-6)
        time, rate = cwa_time(at), {12.5: 0x47, 50: 0x49, 100: 0x4A}[rate_hz]
        offset, rows = 10 - fraction * int(rate_hz) // 32768, data[first : first + count]
        fields = 0x8000 | fraction, 0, number, time, scales, rate, code, offset, len(rows)
        body = (struct.pack("<2sHHIIIH4xBBhH", b"AX", 508, *fields) + rows.tobytes()).ljust(510)
        packets.append(body + struct.pack("<H", -int(np.frombuffer(body, "<u2").sum()) & 0xFFFF))
    return b"".join(packets)


def geneactiv_bin(samples, rate_hz=RATE_HZ):
    gains, offsets = np.array([25875, 25734, 25538]), np.array([439, -662, -3056])
    lines = ["Device Identity", f"Device Unique Serial Code:{DEVICE_ID}", "Time Zone:GMT +01:00"]
    lines.append(f"Date of Birth:{BIRTH_DATE}")
    for axis, gain, offset in zip("xyz", gains, offsets, strict=True):
        lines += [f"{axis} gain:{gain}", f"{axis} offset:{offset}"]
    counts = np.rint((samples[:, :3] / G * gains + offsets) / 100).astype(int) & 0xFFF
    for number, first in enumerate(range(0, len(counts), 300)):
        at = CLOCK_START + timedelta(seconds=first / rate_hz)
        lines += ["Recorded Data", f"Sequence Number:{number}"]
        lines += [f"Page Time:{at:%Y-%m-%d %H:%M:%S}:000", f"Measurement Frequency:{rate_hz}"]
        lines.append("".join(f"{x:03X}{y:03X}{z:03X}004" for x, y, z in counts[first:][:300]))
    return "\r\n".join([*lines, ""]).encode()


def _twelve_bits(counts):
    digits = "".join(f"{count & 0xFFF:03X}" for count in counts.ravel().tolist())
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def gt3x_record(kind, second, payload):
    record = struct.pack("<BBIH", 0x1E, kind, second, len(payload)) + payload
    return record + bytes([reduce(xor, record) ^ 0xFF])


def gt3x_members(samples, layout, *, asleep=()):
    """`layout` is "old", "packed" or "shorts". The seconds `asleep` have no record."""
    info = [f"Serial Number: NEO{DEVICE_ID}", f"Sample Rate: {RATE_HZ}", "TimeZone: 01:00:00"]
    info += [
        f"Start Date: {(CLOCK_START_S + 62_135_596_800) * 10**7}",
        f"DateOfBirth: {BIRTH_DATE}",
    ]
    info += ["Acceleration Scale: 256.0"] * (layout == "shorts")
    members = {"info.txt": "\r\n".join(info)}
    counts = np.rint(samples[:, :3] / G * (256 if layout == "shorts" else 341)).astype("<i2")
    if layout == "old":
        return members | {"activity.bin": _twelve_bits(counts[:, [1, 0, 2]]), "lux.bin": b"\0"}
    records = [gt3x_record(6, CLOCK_START_S, f'{{"DateOfBirth": "{BIRTH_DATE}"}}'.encode())]
    for second in sorted({*range(len(counts) // RATE_HZ)} - {*asleep}):
        rows = counts[second * RATE_HZ :][:RATE_HZ]
        kind, payload = (
            (26, rows.tobytes()) if layout == "shorts" else (0, _twelve_bits(rows[:, [1, 0, 2]]))
        )
        records.append(gt3x_record(kind, CLOCK_START_S + second, payload))
    return members | {"log.bin": b"".join(records)}


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


def parquet_file(columns):
    parquet.write_table(pa.table(columns), content := io.BytesIO(), row_group_size=150)
    return content.getvalue()


# Half a count of a logger, whose g has 256.
_COARSE_MS2 = 0.02


@writes("axivity", "accel", LOCAL, _COARSE_MS2)
def axivity_cwa_packed(samples):
    return {"1234.cwa": cwa(samples, "packed")}


@writes("axivity", "accel", LOCAL, _COARSE_MS2)
def axivity_cwa_unpacked(samples):
    return {"1234.cwa": cwa(samples, "plain")}


@writes("axivity", start=LOCAL)
def axivity_cwa_ax6(samples):
    return {"1234.cwa": cwa(samples, "ax6")}


@writes("geneactiv", "accel", ZONED, _COARSE_MS2)
def geneactiv_pages(samples):
    return {"wrist.bin": geneactiv_bin(samples)}


@writes("actigraph", "accel", ZONED, _COARSE_MS2)
def actigraph_gt3x(samples):
    return {"hip.gt3x": zipped(gt3x_members(samples, "shorts"))}


@writes("actigraph", "accel", ZONED, _COARSE_MS2)
def actigraph_gt3x_packed(samples):
    return {"hip.gt3x": zipped(gt3x_members(samples, "packed"))}


@writes("actigraph", "accel", ZONED, _COARSE_MS2)
def actigraph_gt3x_old_layout(samples):
    return {"hip.gt3x": zipped(gt3x_members(samples, "old"))}


@writes("table", start=ZONED)
def parquet_with_zoned_times(samples):
    times = pa.array(int(START.timestamp()) * 1000 + 20 * np.arange(len(samples)))
    axes = dict(zip(["ax", "ay", "az", "gx", "gy", "gz"], samples.T.astype("f4"), strict=True))
    others = {"device_id": [DEVICE_ID] * len(samples), "notes": [[1]] * len(samples)}
    columns = {"time": times.cast(pa.timestamp("ms", "Europe/Berlin")), **others, **axes}
    return {"walk.parquet": parquet_file(columns)}


@writes("table")
def npy_rows(samples):
    return {"walk.npy": npy(np.c_[elapsed(samples), samples])}


@writes("table", "accel")
def npy_with_an_axis_a_row(samples):
    return {"walk.npy": npy(np.c_[elapsed(samples), samples[:, :3]].T.astype(">f4", order="C"))}


@writes("table", "accel")
def npz_of_records(samples):
    records = np.rec.fromarrays([*samples.T[:3], elapsed(samples)], names="x,y,z,t")
    return {"walk.npz": zipped({"arr_0.npy": npy(records)})}


@writes("study", "accel")
def csv_in_bzip2(samples):
    text = table("time_s,ax,ay,az", elapsed(samples), samples[:, :3])
    return {"walk.csv.bz2": bz2.compress(text.encode())}


@writes("study", "accel")
def csv_in_xz(samples):
    text = table("time_s,ax,ay,az", elapsed(samples), samples[:, :3])
    return {"walk.csv.xz": lzma.compress(text.encode())}
