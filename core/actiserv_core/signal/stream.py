"""A live stream: chunks that must agree with the ones before them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_core.signal.checks import require_plausible_units
from actiserv_core.signal.grid import LONGEST_GAP_S, WINDOW_S
from actiserv_core.signal.recording import Recording, require_usable_rate
from actiserv_core.signal.windows import WindowCutter, Windows

_FEWEST_SAMPLES = 8


class Stream:
    """Keeps the clock between chunks, and checks the rate and units of the first 2.56 s.

    Later samples are not judged: a fall or a slow spell is no reason to stop recognising.
    """

    def __init__(self, *, gravity: bool) -> None:
        self._gravity = gravity
        self._cutter = WindowCutter()
        self._axes: int | None = None
        self._rate_hz: float | None = None
        self._rate_since_s = 0.0
        self._samples_at_rate = 0
        self._opening: list[Recording] | None = []

    def check(
        self, chunk: ArrayLike, *, rate_hz: float | None, time_s: ArrayLike | None
    ) -> Recording:
        """The chunk as a recording. Nothing changes if it is refused."""
        samples = Recording.from_samples(
            chunk, rate_hz=rate_hz, time_s=time_s, gravity=self._gravity
        )
        axes, last_s = samples.samples.shape[1], self._cutter.resampler.last_s
        if self._axes not in (None, axes):
            raise InputError(
                f"The chunk has {axes} axes and the stream so far had {self._axes}. "
                "Call reset() to start another stream.",
                code="wrong_shape",
            )
        if rate_hz is None and last_s is not None and (samples.time_s[:1] < last_s).any():
            raise InputError(
                f"time_s goes back from {last_s} to {samples.time_s[0]}. "
                "Call reset() to start another stream.",
                code="bad_time",
            )
        return samples

    def push(self, chunk: Recording, *, rate_hz: float | None) -> Iterator[Windows]:
        if not len(chunk):
            return iter(())
        if rate_hz is not None:
            chunk = self._on_the_clock(chunk, rate_hz)
        self._axes, self._rate_hz = chunk.samples.shape[1], rate_hz
        if self._opening is not None:
            self._check_opening([*self._opening, chunk])
        return self._cutter.push(chunk)

    def _on_the_clock(self, chunk: Recording, rate_hz: float) -> Recording:
        last_s = self._cutter.resampler.last_s
        if rate_hz != self._rate_hz:
            self._rate_since_s = 0.0 if last_s is None else last_s + 1 / (self._rate_hz or rate_hz)
            self._samples_at_rate = 0
            # A rate measured anew for each chunk wobbles. Only a real change needs a new filter.
            if not 0.8 < (self._rate_hz or rate_hz) / rate_hz < 1.25:
                self._cutter.resampler.cut()
        numbers = self._samples_at_rate + np.arange(len(chunk))
        self._samples_at_rate += len(chunk)
        return Recording(self._rate_since_s + numbers / rate_hz, chunk.samples, chunk.gravity)

    def _check_opening(self, chunks: list[Recording]) -> None:
        self._opening = chunks
        end_s = chunks[0].time_s[0] + WINDOW_S - 0.05
        if chunks[-1].time_s[-1] < end_s or sum(map(len, chunks)) < _FEWEST_SAMPLES:
            return
        time_s = np.concatenate([chunk.time_s for chunk in chunks])
        samples = np.concatenate([chunk.samples for chunk in chunks])
        opening = Recording(time_s, samples)[: int(time_s.searchsorted(end_s)) + 1]
        try:
            _require_seconds(time_s)
            # A stale sample before a gap says nothing of the rate.
            if len(opening) > 2:
                require_usable_rate(opening.rate_hz)
            require_plausible_units(opening.samples, gravity=self._gravity)
        except InputError:
            self._cutter, self._opening, self._rate_hz = WindowCutter(), [], None
            raise
        self._opening = None


def _require_seconds(time_s: Floats) -> None:
    """Times in a smaller unit make every step a gap, and no window would ever be complete."""
    if (step_s := np.median(np.diff(time_s))) > LONGEST_GAP_S:
        raise InputError(
            f"The samples are {step_s:.3g} s apart; recognition needs 10 a second or more. "
            "Check that time_s is in seconds.",
            code="too_slow",
        )
