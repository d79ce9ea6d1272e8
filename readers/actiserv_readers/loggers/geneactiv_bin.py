"""GENEActiv's .bin: text, with a header and then pages of 300 samples in hexadecimal."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.signal.grid import FASTEST_HZ
from actiserv_readers.apps import geneactiv
from actiserv_readers.containers.files import File, damaged
from actiserv_readers.containers.text import decode
from actiserv_readers.limits import LARGEST_HEADER_BYTES
from actiserv_readers.loggers.log import Log, counted_times_s, twelve_bits
from actiserv_readers.tables.cells import to_number
from actiserv_readers.timing.blocks import Block
from actiserv_readers.timing.dates import parse_stamp

_PAGE_MARK = b"Recorded Data"
_PAGE_TIME = re.compile(rb"Page Time:([^\r\n]{1,40})")
_PAGE_RATE = re.compile(rb"Measurement Frequency: *([\d.,]{1,10})[^\r\n]{0,20}\s+")
_SAMPLE_DIGITS, _PAGE_SAMPLES = 12, 300  # Three axes, and then the light and the button.
_DAMAGED = "Damaged pages, left out"


class _Page(NamedTuple):
    start_s: float
    rate_hz: float
    samples: bytes


def open_log(file: File, files: list[File]) -> Log | None:
    if not re.match(rb"\W*Device Identity", file.signature):
        return None
    header = decode(next(file.blocks(first_bytes=LARGEST_HEADER_BYTES)).partition(_PAGE_MARK)[0])
    gains, offsets = (
        np.array([[to_number(_field(header, f"{axis} {part}"))] for axis in "xyz"])
        for part in ("gain", "offset")
    )
    if not (np.all(np.abs(gains) >= 1) and np.all(np.abs([gains, offsets]) < 1e9)):
        raise damaged(file.name, ValueError("its header has no calibration"))
    zone = re.search(r"[+-]\d\d?(:\d\d)?", _field(header, "Time Zone"))
    decoder = partial(_decode, file, gains, offsets)
    return Log(geneactiv.APP, [file], decoder, zone=zone[0] if zone else "")


def _field(header: str, name: str) -> str:
    found = re.search(rf"^{name}:(.*)", header, re.M)
    return found[1].strip() if found else ""


def _decode(file: File, gains: Floats, offsets: Floats, left_out: Counter[str]) -> Iterator[Block]:
    pages = _in_line(_pages(file, left_out), left_out)
    while batch := list(islice(pages, 200)):
        starts_s, rates_hz, contents = zip(*batch, strict=True)
        counts = np.array(list(map(len, contents))) // (_SAMPLE_DIGITS // 2)
        octets = np.frombuffer(b"".join(contents), np.uint8).reshape(counts.sum(), -1)
        nibbles = np.stack([octets >> 4, octets & 15], axis=2).reshape(len(octets), -1)
        readings = twelve_bits(nibbles[:, :9].reshape(-1, 3, 3).transpose(1, 0, 2))
        time_s = counted_times_s(np.array(starts_s), counts, 1 / np.array(rates_hz))
        yield Block(time_s, (np.ascontiguousarray(readings) * 100 - offsets) / gains)


def _pages(file: File, left_out: Counter[str]) -> Iterator[_Page]:
    rest, skipped = b"", 1
    for block in chain(file.blocks(), [_PAGE_MARK]):
        *texts, rest = (rest + block).split(_PAGE_MARK)
        if len(rest) > LARGEST_HEADER_BYTES:
            raise damaged(file.name, ValueError("a page has no end"))
        for text in texts[skipped:]:
            if page := _page(text):
                yield page
            else:
                left_out[_DAMAGED] += 1
        skipped = 0 if texts else skipped


def _page(text: bytes) -> _Page | None:
    if not (time := _PAGE_TIME.search(text)) or not (rate := _PAGE_RATE.search(text)):
        return None
    stamp, rate_hz = parse_stamp(decode(time[1])), to_number(decode(rate[1]).replace(",", "."))
    digits = text[rate.end() :][: _PAGE_SAMPLES * _SAMPLE_DIGITS].rstrip(b"\r\n\0 ")
    try:  # The last page may be cut short.
        samples = bytes.fromhex(digits[: len(digits) - len(digits) % _SAMPLE_DIGITS].decode())
    except ValueError:
        return None
    is_whole = samples and not len(samples) % (_SAMPLE_DIGITS // 2)
    if not (is_whole and stamp and stamp.day and 1 <= rate_hz <= FASTEST_HZ):
        return None
    return _Page(stamp.local_s, rate_hz, samples)


def _in_line(pages: Iterator[_Page], left_out: Counter[str]) -> Iterator[_Page]:
    """Pages have no checksum, so one whose time is a day from both its neighbours' is damaged."""
    before = None
    for page, after in pairwise(chain(pages, [None])):
        assert page
        distances_s = [abs(page.start_s - near.start_s) for near in (before, after) if near]
        if min(distances_s, default=0) > 86_400:
            left_out[_DAMAGED] += 1
        else:
            yield (before := page)
