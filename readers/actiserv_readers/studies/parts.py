"""A labelled recording as parts that a service will take, the same whichever way they travel."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from actiserv_core.errors import InputError
from actiserv_core.signal.checks import require_usable
from actiserv_core.signal.recording import Recording, Span

_SAMPLES_PER_PART = 500_000
LONGEST_FILE_NAME = 200
# MetaWear puts the device's Bluetooth address into the file's name.
_DEVICE_ADDRESS = re.compile(r"(?<=_)[0-9A-F]{12}_(?=Accelerometer)")


class Part(NamedTuple):
    name: str
    recording: Recording
    spans: list[Span]  # from the part's own first sample


def labelled_parts(name: str, recording: Recording, spans: Sequence[Span]) -> Iterator[Part]:
    """Parts that no label touches are left out."""
    require_usable(recording, name=name)
    length_s = float(recording.time_s[-1] - recording.time_s[0])
    for span in spans:
        if span.start_s >= length_s:
            raise InputError(
                f"{name} lasts {length_s:g} s, but its label {span.activity!r} starts at "
                f"{span.start_s:g} s. Count seconds from its first sample.",
                code="bad_label",
            )
    count = math.ceil(len(recording) / _SAMPLES_PER_PART)
    edges = np.linspace(0, len(recording), count + 1).astype(int)
    for number, (start, stop) in enumerate(pairwise(edges), start=1):
        from_s, to_s = map(float, recording.time_s[[start, stop - 1]] - recording.time_s[0])
        inside = [
            Span(span.activity, max(span.start_s - from_s, 0.0), span.end_s - from_s)
            for span in spans
            if span.start_s < to_s and span.end_s > from_s
        ]
        if inside:
            title = name if count == 1 else f"{name} part {number}"
            yield Part(stored_name(title), recording[start:stop], inside)


def stored_name(name: str) -> str:
    printable = "".join(letter if letter.isprintable() else "?" for letter in name)
    return _DEVICE_ADDRESS.sub("", printable)[-LONGEST_FILE_NAME:]
