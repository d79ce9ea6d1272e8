"""The same windows as other wearers and other devices might have recorded them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.transform import Rotation

from actiserv_core.arrays import Counts, Floats, Ints
from actiserv_core.signal.grid import HOP, RATE_HZ, WINDOW

_PACE = 0.12
_VIGOUR = 0.15
_SLOW_SHARE = 0.35
_SLOW_RATES_HZ = (10, 26)
_FACE_OUT_SHARE = 0.6
_FACE_OUT_DEGREES = 15
_SAMPLES = np.arange(WINDOW)
_BATCH = 256


def varied(windows: Counts, rng: np.random.Generator, *, tilt_degrees: float | None) -> Counts:
    """Each window at another pace and vigour, tilted, and some from a slow sensor.

    With no `tilt_degrees`, the device is put on in another way altogether.
    """
    result = np.empty(windows.shape, windows.dtype)
    for start in range(0, len(windows), _BATCH):
        batch = _resampled(windows[start : start + _BATCH].astype(np.float32, order="C"), rng)
        batch = _scaled(batch, rng)
        if tilt_degrees is None:
            batch = _put_on_otherwise(batch, rng)
        else:
            batch = _tilted(batch, tilt_degrees, rng)
        result[start : start + _BATCH] = np.rint(batch).clip(-32768, 32767)
    return result


def slid(windows: Counts, rows: Ints, rng: np.random.Generator) -> Counts:
    """Those `rows`, each begun up to a hop later if the next window goes on from it.

    A slow movement outlasts a window, and must be known by any part of it.
    """
    chosen, following = windows[rows], windows[np.minimum(rows + 1, len(windows) - 1)]
    goes_on = (chosen[:, HOP:] == following[:, :HOP]).all(axis=(1, 2))
    starts = rng.integers(HOP, size=len(rows)) * goes_on
    both = np.concatenate([chosen, following[:, HOP:]], axis=1)
    later: Counts = sliding_window_view(both, WINDOW, axis=1)[np.arange(len(rows)), starts]
    return later.swapaxes(1, 2)


def _resampled(windows: Floats, rng: np.random.Generator) -> Floats:
    middle, last = (WINDOW - 1) / 2, WINDOW - 1
    pace = np.exp(rng.uniform(-_PACE, _PACE, (len(windows), 1)))
    mirrored = last - np.abs(last - np.abs(middle + (_SAMPLES - middle) * pace))
    return through_slow_sensors(_at(windows, mirrored), rng)


def through_slow_sensors(windows: Floats, rng: np.random.Generator) -> Floats:
    """Some of them, in place, as a sensor gives them that skips samples and has no filter."""
    last = WINDOW - 1
    slow = rng.random(len(windows)) < _SLOW_SHARE
    step = RATE_HZ / rng.uniform(*_SLOW_RATES_HZ, (slow.sum(), 1))
    windows[slow] = _at(_at(windows[slow], np.minimum(_SAMPLES * step, last)), _SAMPLES / step)
    return windows


def _at(windows: Floats, positions: Floats) -> Floats:
    """Linear interpolation at positions (n, 128), counted in samples."""
    before = np.minimum(positions.astype(np.intp), WINDOW - 2)
    fraction = (positions - before).astype(np.float32)[..., None]
    rows = windows.reshape(-1, windows.shape[2])
    index = before + WINDOW * np.arange(len(windows))[:, None]
    left = rows.take(index, axis=0)
    between: Floats = left + (rows.take(index + 1, axis=0) - left) * fraction
    return between


def _scaled(windows: Floats, rng: np.random.Generator) -> Floats:
    gravity = np.full(WINDOW, 1 / WINDOW, np.float32) @ windows
    gravity[:, 3:] = 0
    vigour = np.exp(_VIGOUR * rng.standard_normal((len(windows), 1, 1), np.float32))
    scaled: Floats = windows * vigour + gravity[:, None] * (1 - vigour)
    return scaled


def _tilted(windows: Floats, degrees: float, rng: np.random.Generator) -> Floats:
    return turned(
        windows, Rotation.from_rotvec(rng.normal(0, np.radians(degrees), (len(windows), 3)))
    )


def _put_on_otherwise(windows: Floats, rng: np.random.Generator) -> Floats:
    """Most stay face out, but end for end or on the other limb. The rest lie any way up."""
    count = len(windows)
    face_out = rng.random(count) < _FACE_OUT_SHARE
    anyhow = turned(windows, Rotation.from_quat(rng.standard_normal((count, 4))))
    windows = np.where(face_out[:, None, None], _tilted(windows, _FACE_OUT_DEGREES, rng), anyhow)
    signs = rng.choice(np.array([-1, 1], np.float32), (count, 1, 3))
    signs[face_out, :, 2] = 1
    # In a mirror image, a rotation turns the other way.
    both = np.concatenate([signs, signs * signs.prod(axis=2, keepdims=True)], axis=2)
    mirrored: Floats = windows * both[..., : windows.shape[2]]
    return mirrored


def turned(windows: Floats, turns: Rotation) -> Floats:
    matrices = turns.as_matrix().astype(np.float32).swapaxes(1, 2)
    vectors: Floats = windows.reshape(len(windows), -1, 3) @ matrices
    return vectors.reshape(windows.shape)
