"""Axivity's .cwa, from the AX3 and AX6: a header, then packets of 512 bytes with a checksum.

The layout is that of the Open Movement project. The header may name the subject, and is not read.
"""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from actiserv_core.arrays import Floats, Ints
from actiserv_readers.apps import axivity
from actiserv_readers.containers.files import File
from actiserv_readers.loggers.log import Log
from actiserv_readers.timing.blocks import Block

_PACKET = np.dtype(
    {
        "names": ["mark", "fraction", "time", "scales", "rate", "form", "offset", "count", "data"],
        "formats": ["S2", "<u2", "<u4", "<u2", "u1", "u1", "<i2", "<u2", ("<i2", 240)],
        "offsets": [0, 4, 14, 18, 24, 25, 26, 28, 30],
        "itemsize": 512,
    }
)
# The number of axes and the bytes of a value, which are 0 where three share four bytes.
_SAMPLES_BY_FORM = {0x30: 120, 0x32: 80, 0x62: 40, 0x92: 26}
_HEADER_PACKETS = 2
_LARGEST_SLIP_S = 0.5
_DAMAGED = "Damaged packets, left out"


def open_log(file: File, files: list[File]) -> Log | None:
    if not file.signature.startswith(b"MD\xfc\x03"):
        return None
    return Log(axivity.APP, [file], partial(_decode, file))


def _decode(file: File, left_out: Counter[str]) -> Iterator[Block]:
    form, skipped = 0, _HEADER_PACKETS
    for content in file.records(_PACKET.itemsize, at_once=512):
        if len(content) < _PACKET.itemsize:
            left_out[_DAMAGED] += not skipped
            return
        packets = np.frombuffer(content, _PACKET)[skipped:]
        words = np.frombuffer(content, "<u2").reshape(-1, _PACKET.itemsize // 2)[skipped:]
        skipped = max(0, skipped - len(content) // _PACKET.itemsize)
        sound = (packets["mark"] == b"AX") & (words.sum(axis=1, dtype=np.uint16) == 0)
        sound &= np.isin(packets["form"], list(_SAMPLES_BY_FORM))
        if sound.any():
            form = form or int(packets["form"][sound][0])
            sound &= (packets["form"] == form) & (packets["count"] <= _SAMPLES_BY_FORM[form])
        # Unwritten memory is all ones or all zeros.
        left_out[_DAMAGED] += int((~sound & (words.min(axis=1) != words.max(axis=1))).sum())
        if len(packets := packets[sound & (packets["count"] > 0)]):
            yield Block(_times_s(packets), _values(packets, form))


def _values(packets: Any, form: int) -> Floats:
    most = _SAMPLES_BY_FORM[form]
    if form == 0x30:  # Three numbers of ten bits, and an exponent of two that they share.
        words = np.ascontiguousarray(packets["data"]).view("<i4")
        exponent = words >> 30 & 3
        values = np.stack([words << shift >> 22 << exponent for shift in (22, 12, 2)]) / 256
    else:
        axes, scales = form >> 4, packets["scales"][:, None].astype(np.int64)
        counts = packets["data"][:, : most * axes].reshape(-1, most, axes).transpose(2, 0, 1)
        g = 2.0 ** -(8 + (scales >> 13))
        if axes == 3:
            values = counts * g
        else:  # The gyroscope comes first, and a compass last.
            code = scales >> 10 & 7
            degrees_s = np.where(code, 8000 >> code, 2000) / 32768
            values = np.concatenate([counts[3:6] * g, counts[:3] * degrees_s])
    filled = np.arange(most) < packets["count"][:, None]
    found: Floats = values.reshape(len(values), -1) if filled.all() else values[:, filled]
    return found


def _times_s(packets: Any) -> Floats:
    """The sensor runs a percent or two off its rate, so samples are spread between the stamps."""
    rate_hz = 3200 / 2.0 ** (15 - (packets["rate"] & 15).astype(np.int64))
    has_fraction = packets["fraction"] >> 15
    fraction_s = has_fraction * (packets["fraction"] & 0x7FFF) / 32768
    stamps_s = _seconds(packets["time"].astype(np.int64)) + fraction_s
    # The stamp is that of this sample, which may lie outside the packet. The firmware counts with
    # a whole rate, which is 12 at 12.5 Hz.
    places = packets["offset"] + np.floor(fraction_s * np.floor(rate_hz))
    bounds = np.r_[0, packets["count"].cumsum(dtype=np.int64)]
    starts_s = stamps_s - places / rate_hz
    slips_s = np.abs(np.diff(starts_s) - (packets["count"] / rate_hz)[:-1])
    breaks = slips_s > np.minimum(_LARGEST_SLIP_S, (packets["count"] / rate_hz)[:-1] / 2)
    stamped = bounds[:-1] + places
    return np.concatenate(
        [
            _spread(
                np.arange(*bounds[[one, other]]),
                stamped[one:other],
                stamps_s[one:other],
                rate_hz[one],
            )
            for one, other in pairwise([0, *np.flatnonzero(breaks) + 1, len(packets)])
        ]
    )


def _spread(rows: Ints, stamped: Floats, stamps_s: Floats, rate_hz: float) -> Floats:
    stamped, first = np.unique(stamped, return_index=True)
    stamps_s = stamps_s[first]
    if stamps_s[-1] - stamps_s[0] > 5:
        rate_hz = (stamped[-1] - stamped[0]) / (stamps_s[-1] - stamps_s[0])
    beyond_s = (rows - rows.clip(stamped[0], stamped[-1])) / rate_hz
    time_s: Floats = np.interp(rows, stamped, stamps_s) + beyond_s
    return time_s


def _seconds(packed: Ints) -> Floats:
    """From six bits of the year since 2000, then month, day, hour, minute and second."""
    months = (30 + (packed >> 26)) * 12 + (packed >> 22 & 15) - 1
    days = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    hours = (days + (packed >> 17 & 31) - 1) * 24 + (packed >> 12 & 31)
    seconds: Floats = hours * 3600.0 + (packed >> 6 & 63) * 60 + (packed & 63)
    return seconds
