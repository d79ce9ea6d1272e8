"""Samples as the service takes them, checked before they are stored."""

import base64
import math
from itertools import pairwise

import numpy as np

from actiserv_core.arrays import Counts
from actiserv_core.errors import InputError
from actiserv_core.signal.checks import require_usable
from actiserv_core.signal.grid import RATE_HZ, from_counts
from actiserv_core.signal.recording import Recording
from actiserv_core.wire.signal import pack_signal
from actiserv_core.wire.wear import samples_of

# About 5 MB a request, which a slow network and most proxies can still carry.
_SAMPLES_PER_PART = 150_000
_LONGEST_NOTE = 2000


def packed_parts(recording: Recording) -> list[dict[str, str]]:
    """One signal, or several of equal length where the recording is long."""
    require_usable(recording)
    count = math.ceil(len(recording) / _SAMPLES_PER_PART)
    edges = np.linspace(0, len(recording), count + 1).astype(int)
    return [_packed(recording[start:stop]) for start, stop in pairwise(edges)]


def packed_windows(windows: Counts, *, gravity: bool) -> dict[str, str]:
    """Consecutive windows as one signal, which the service cuts into exactly these again."""
    samples = from_counts(samples_of(windows))
    return _packed(Recording(np.arange(len(samples)) / RATE_HZ, samples, gravity))


def checked_note(note: str) -> str:
    if len(note) > _LONGEST_NOTE or "\0" in note:
        raise InputError(f"A note is text of at most {_LONGEST_NOTE} characters. Shorten it.")
    return note.encode(errors="replace").decode()


def _packed(recording: Recording) -> dict[str, str]:
    return {"packed": base64.b64encode(pack_signal(recording)).decode()}
