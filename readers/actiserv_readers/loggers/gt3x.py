"""ActiGraph's .gt3x, a zip with info.txt and either log.bin or, from old firmware, activity.bin.

The layouts are those that ActiGraph publishes. A device in idle sleep writes no records.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, groupby, islice
from struct import Struct
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.signal.grid import FASTEST_HZ
from actiserv_readers.apps import actigraph
from actiserv_readers.containers.files import File, damaged
from actiserv_readers.containers.text import decode
from actiserv_readers.limits import LARGEST_HEADER_BYTES
from actiserv_readers.loggers.log import Log, counted_times_s, twelve_bits
from actiserv_readers.tables.cells import to_number
from actiserv_readers.timing.blocks import Block

_SEPARATOR = 0x1E
_HEADER = Struct("<xBIH")  # the record's type, its second and the bytes that follow
_PACKED_YXZ, _SHORTS_XYZ, _PACKED_XYZ = 0x00, 0x1A, 0x1B
_TICKS_PER_S, _SECONDS_BEFORE_1970 = 1e7, 62_135_596_800
_FINE_SERIALS = ("NEO", "CLE", "MRA")  # These have a range of 6 g, and the others of 8.

ToG = Callable[[Floats], Floats]


class _Record(NamedTuple):
    kind: int
    second: int
    payload: bytes


def open_log(file: File, files: list[File]) -> Log | None:
    if file.name not in ("log.bin", "activity.bin"):
        return None
    beside = {other.name: other for other in files if other.path.parent == file.path.parent}
    if "info.txt" not in beside or (file.name != "log.bin" and "log.bin" in beside):
        return None
    text = decode(beside["info.txt"].whole(most_bytes=LARGEST_HEADER_BYTES * 16))
    info = {name: value.strip() for name, value in re.findall(r"(?m)^([\w ]+):(.*)", text)}
    rate_hz = to_number(info.get("Sample Rate", ""))
    start_s = to_number(info.get("Start Date", "")) / _TICKS_PER_S - _SECONDS_BEFORE_1970
    if not 1 <= rate_hz <= FASTEST_HZ or not (file.name == "log.bin" or abs(start_s) < 1e11):
        raise damaged("info.txt", ValueError("it has no sample rate or no start date"))
    to_g = _calibration(beside.get("calibration.json"), rate_hz) or _scaling(info)
    decoder = (
        partial(_decode_log, file, rate_hz, to_g)
        if file.name == "log.bin"
        else partial(_decode_activity, file, rate_hz, to_g, start_s)
    )
    zone = re.match(r"([+-]?)(\d\d:\d\d)", info.get("TimeZone", ""))
    own = [
        other for other in beside.values() if re.fullmatch(r"[\w]+(\.(bin|json|txt))?", other.name)
    ]
    members = [file, *(other for other in own if other is not file)]
    return Log(actigraph.APP, members, decoder, zone=(zone[1] or "+") + zone[2] if zone else "")


def _scaling(info: dict[str, str]) -> ToG:
    per_g = to_number(info.get("Acceleration Scale", "").replace(",", "."))
    if not 1 <= per_g < 1e6:
        per_g = 341.0 if info.get("Serial Number", "").startswith(_FINE_SERIALS) else 256.0
    return lambda counts: counts / per_g


def _calibration(file: File | None, rate_hz: float) -> ToG | None:
    """Most devices calibrate their own samples. The others leave an offset and a matrix."""
    if file is None:
        return None
    content = file.whole(most_bytes=LARGEST_HEADER_BYTES * 16)
    try:
        found = json.loads(content)
        if found.get("isCalibrated", True):
            return None
        offsets = np.array([[float(found[f"offset{axis}_{rate_hz:g}"])] for axis in "XYZ"])
        matrix = np.empty((3, 3))
        for row, column in np.ndindex(3, 3):
            pair = "".join(sorted("XYZ"[row] + "XYZ"[column]))
            counts = float(found[f"sensitivity{pair}_{rate_hz:g}"]) / 100
            matrix[row, column] = 1 / counts if row == column else 1 / (counts + 250) - 1 / 250
    except (
        ArithmeticError,
        AttributeError,
        KeyError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        raise damaged(file.name, ValueError("it has no calibration for this rate")) from error
    return lambda counts: matrix @ (counts - offsets)


def _decode_activity(
    file: File, rate_hz: float, to_g: ToG, start_s: float, left_out: Counter[str]
) -> Iterator[Block]:
    """Samples with no times. Two fill nine bytes."""
    rows = 0
    for content in file.records(9, at_once=30_000):
        counts = _unpacked([content], _PACKED_YXZ)
        yield Block(
            start_s + np.arange(rows, rows := rows + counts.shape[1]) / rate_hz, to_g(counts)
        )


def _decode_log(file: File, rate_hz: float, to_g: ToG, left_out: Counter[str]) -> Iterator[Block]:
    for (kind, size), records in groupby(
        _records(file, left_out), lambda record: (record.kind, len(record.payload))
    ):
        while batch := list(islice(records, 1 + 300_000 // size)):
            counts = _unpacked([record.payload for record in batch], kind)
            starts_s = np.array([record.second for record in batch], float)
            each = np.full(len(batch), counts.shape[1] // len(batch))
            yield Block(counted_times_s(starts_s, each, 1 / rate_hz), to_g(counts))


def _unpacked(payloads: list[bytes], kind: int) -> Floats:
    """Counts (3, n), from payloads of one size."""
    octets = np.frombuffer(b"".join(payloads), np.uint8).reshape(len(payloads), -1)
    if kind == _SHORTS_XYZ:
        shorts = np.ascontiguousarray(octets[:, : octets.shape[1] // 6 * 6]).view("<i2")
        return np.array(shorts.reshape(-1, 3).T, np.float64, order="C")
    nibbles = np.stack([octets >> 4, octets & 15], axis=2).reshape(len(payloads), -1)
    samples = nibbles[:, : nibbles.shape[1] // 9 * 9].reshape(-1, 3, 3).transpose(1, 0, 2)
    return np.ascontiguousarray(twelve_bits(samples[[1, 0, 2]] if kind == _PACKED_YXZ else samples))


def _records(file: File, left_out: Counter[str]) -> Iterator[_Record]:
    """Those that hold samples. After damage, the next record is known by its checksum."""
    rest, is_lost = b"", False
    for block in chain(file.blocks(), [b""]):
        content, at = rest + block, 0
        sums = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(content, np.uint8)).tobytes()
        # Until the file ends, a record that starts here cannot reach beyond the content.
        limit = len(content) - (_HEADER.size + (1 << 16) if block else 0)
        while at < limit:
            if content[at] == _SEPARATOR and at + _HEADER.size < len(content):
                kind, second, size = _HEADER.unpack_from(content, at)
                end = at + _HEADER.size + size + 1
                if (
                    end <= len(content)
                    and sums[at] ^ sums[end] == 0xFF
                    and (not is_lost or content[end : end + 1] in b"\x1e")
                ):
                    # One byte in place of samples says that the device was plugged in.
                    if kind in (_PACKED_YXZ, _SHORTS_XYZ, _PACKED_XYZ) and size > 5:
                        yield _Record(kind, second, content[end - 1 - size : end - 1])
                    at, is_lost = end, False
                    continue
            following = content.find(_SEPARATOR, at + 1) % (len(content) + 1)
            if not is_lost and content[at:following].strip(b"\0\xff"):  # These only pad.
                left_out["Damaged stretches of the log, left out"] += 1
                is_lost = True
            at = following
        rest = content[at:]
