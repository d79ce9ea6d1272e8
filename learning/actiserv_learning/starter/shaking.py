"""Made-up vibration, of deviation 1, for what the corpus has little of."""

import numpy as np

from actiserv_core.arrays import Floats
from actiserv_core.signal.grid import GRAVITY_MS2, RATE_HZ, WINDOW
from actiserv_learning.starter.motion import between, scaled_to, upright_as

_LONG = 2 * WINDOW  # so that a window does not end as it began
_HZ = np.fft.rfftfreq(_LONG, 1 / RATE_HZ)[1:, None]


def ride(up: Floats, rng: np.random.Generator) -> Floats:
    """A vehicle sways, and bounces on its springs, over the rumble of its wheels."""
    count = len(up)
    sway = _resonance(count, (0.2, 1), rng) * [1, 1, 0.2] * between(0.2, 2, count, rng)
    bounce = _resonance(count, (1, 3.5), rng) * [0.35, 0.35, 1]
    rumble = _resonance(count, (4, 20), rng) * between(0.15, 2, count, rng)
    level = _as_windows(sway + bounce + rumble)
    level[..., 2] += GRAVITY_MS2
    return upright_as(level, up, rng)


def tremor(count: int, rng: np.random.Generator) -> Floats:
    """A hand that holds something drifts, and trembles."""
    drift = _resonance(count, (0.3, 2), rng) * between(0.3, 2, count, rng)
    return _as_windows(drift + _resonance(count, (4, 11), rng))


def _resonance(count: int, within_hz: tuple[float, float], rng: np.random.Generator) -> Floats:
    """Noise (count, 128, 3) through a damped spring, of unequal strength on the three axes."""
    ratio = _HZ / between(*within_hz, count, rng)
    gains = 1 / np.hypot(1, between(0.7, 3, count, rng) * (ratio - 1 / ratio))
    gains /= np.linalg.norm(gains, axis=1, keepdims=True)
    real, imaginary = rng.standard_normal((2, count, len(_HZ), 3))
    spectrum = np.pad(gains * (real + 1j * imaginary), [(0, 0), (1, 0), (0, 0)])
    strengths = _LONG * rng.uniform(0.5, 1, (count, 1, 3))
    noise: Floats = np.fft.irfft(spectrum, axis=1)[:, :WINDOW] * strengths
    return noise


def _as_windows(acceleration: Floats) -> Floats:
    return scaled_to(np.pad(acceleration, [(0, 0), (0, 0), (0, 3)]).astype(np.float32), 1)
