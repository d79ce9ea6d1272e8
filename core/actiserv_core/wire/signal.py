"""A recording as compact bytes, for the outbox, the network and the database.

Little-endian: `ASG1`, axes (u8), 1 if gravity is present (u8), two zero bytes, the number of
samples (u32) and the rate in Hz (f64). If the rate is 0, each sample's time in seconds follows
(f64). Then come the samples, row by row (f32).
"""

import struct

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_core.signal.recording import Recording

MOST_SAMPLES = 1_500_000

_MAGIC = b"ASG1"
_HEADER = struct.Struct("<4sB?2xId")
_FAR_PAST_SATURATION = 1e9


def pack_signal(recording: Recording) -> bytes:
    """Equal recordings give equal bytes. Times are counted from the first sample."""
    count, axes = recording.samples.shape
    time_s = recording.time_s - recording.time_s[:1]
    rate_hz = _even_rate_hz(time_s)
    samples = recording.samples.clip(-_FAR_PAST_SATURATION, _FAR_PAST_SATURATION)
    header = _HEADER.pack(_MAGIC, axes, recording.gravity, count, rate_hz)
    times = b"" if rate_hz else time_s.astype("<f8").tobytes()
    return header + times + samples.astype("<f4").tobytes()


def unpack_signal(data: bytes) -> Recording:
    if len(data) < _HEADER.size or not data.startswith(_MAGIC):
        raise _damaged("does not start with an ASG1 header")
    _, axes, gravity, count, rate_hz = _HEADER.unpack_from(data)
    samples_at = _HEADER.size + (0 if rate_hz else 8 * count)
    if axes not in (3, 6) or len(data) != samples_at + 4 * count * axes:
        raise _damaged(f"has {len(data)} bytes, which is not {count} samples of 3 or 6 axes")
    samples = np.frombuffer(data, "<f4", offset=samples_at).reshape(count, axes)
    time_s = None if rate_hz else np.frombuffer(data, "<f8", count, _HEADER.size)
    # Widening a signalling NaN warns, before the check that refuses it.
    with np.errstate(invalid="ignore"):
        return Recording.from_samples(
            samples, rate_hz=rate_hz or None, time_s=time_s, gravity=gravity
        )


def _even_rate_hz(time_s: Floats) -> float:
    """The rate that gives back exactly these times, or 0 if there is none worth stating."""
    if len(time_s) < 2 or not time_s[-1] > 1e-3:
        return 0.0
    rate_hz = round((len(time_s) - 1) / float(time_s[-1]), 6)
    even = 10 <= rate_hz <= 10_000 and np.array_equal(np.arange(len(time_s)) / rate_hz, time_s)
    return rate_hz if even else 0.0


def _damaged(finding: str) -> InputError:
    return InputError(f"The packed signal {finding}. Pack it again.", code="wrong_shape")
