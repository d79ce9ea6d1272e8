"""What a recording must be before anyone learns from it."""

import math
import re
import unicodedata

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_core.signal.grid import LONGEST_GAP_S, RATE_HZ, WINDOW_S
from actiserv_core.signal.recording import Recording, require_usable_rate

LONGEST_NAME = 60

_JUDGED_SAMPLES = 512


def activity_name(text: str) -> str:
    """The one spelling of an activity: `Walking ` and `walking` are the same."""
    name = re.sub(r"\s+", " ", unicodedata.normalize("NFC", text)).strip().lower()
    if not 0 < len(name) <= LONGEST_NAME or any(
        unicodedata.category(letter) in ("Cc", "Cs") for letter in name
    ):
        raise InputError(
            f"{text[: LONGEST_NAME + 1]!r} is no name for an activity; "
            f"use 1 to {LONGEST_NAME} printable characters.",
            code="bad_name",
        )
    return name


def require_usable(recording: Recording, *, name: str = "The recording") -> None:
    """Refuse a recording that is too slow, shorter than a window, or in the wrong units."""
    if len(recording) > 1:
        require_usable_rate(recording.rate_hz, name=name)
    require_a_window(recording, name=name)
    require_plausible_units(recording.samples, gravity=recording.gravity, name=name)


def require_a_window(recording: Recording, *, name: str) -> None:
    longest_s = _longest_stretch_s(recording.time_s)
    if longest_s < WINDOW_S - 1 / RATE_HZ - 5e-7:
        raise InputError(
            f"{name} has {longest_s:.2f} s without a gap; one window needs {WINDOW_S} s. "
            "Record for longer.",
            code="too_short",
        )


def require_plausible_units(samples: Floats, *, gravity: bool, name: str = "The signal") -> None:
    """Refuse a few seconds or more that cannot be a body's motion in m/s² and rad/s."""
    bounded = samples[:: len(samples) // _JUDGED_SAMPLES + 1].clip(-1e6, 1e6)
    acceleration_ms2 = _median_length(bounded[:, :3])
    if not (3.0 if gravity else 0.0) <= acceleration_ms2 <= 60.0:
        raise InputError(
            f"{name} has a median acceleration of {acceleration_ms2:.3g}, where gravity alone is "
            "9.81 m/s². Convert it to m/s²; if gravity was removed, use the linear profile.",
            code="implausible_units",
        )
    if not gravity and (steady_ms2 := np.linalg.norm(bounded[:, :3].mean(axis=0))) > 7.0:
        raise InputError(
            f"{name} has a steady acceleration of {steady_ms2:.3g} m/s², which is gravity, and the "
            "linear profile expects none. Use the accel profile.",
            code="wrong_sensors",
        )
    rotation_rad_s = _median_length(bounded[:, 3:])
    if rotation_rad_s > 20.0:
        raise InputError(
            f"{name} has a median rotation of {rotation_rad_s:.3g}, which looks like degrees a "
            "second. Convert it to rad/s.",
            code="implausible_units",
        )


def _median_length(vectors: Floats) -> float:
    # np.median and np.linalg.norm take twice as long, and every upload comes here.
    squares = np.sort(np.einsum("ij,ij->i", vectors, vectors))
    return math.sqrt(squares[len(squares) // 2])


def _longest_stretch_s(time_s: Floats) -> float:
    if not len(time_s):
        return 0.0
    gaps = np.flatnonzero(np.diff(time_s) > LONGEST_GAP_S)
    if not len(gaps):
        return float(time_s[-1] - time_s[0])
    return float((time_s[np.r_[gaps, -1]] - time_s[np.r_[0, gaps + 1]]).max())
