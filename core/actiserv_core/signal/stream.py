"""A live stream: chunks that must agree with the ones before them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from actiserv_core.arrays import Floats
from actiserv_core.errors import InputError
from actiserv_core.signal.checks import require_plausible_units
from actiserv_core.signal.grid import HOP_S, LONGEST_GAP_S, RATE_HZ, WINDOW_S
from actiserv_core.signal.recording import Recording, checked_samples, require_usable_rate
from actiserv_core.signal.windows import WindowCutter, Windows

_FEWEST_SAMPLES = 8
_MOST_WAITING_BYTES = 1 << 16
# From a window's start to just before the last sample of the next.
_NEXT_END_S = HOP_S + WINDOW_S - 1 / RATE_HZ - 0.001


class Stream:
    """Keeps the clock between chunks, and checks the rate and units of the first 2.56 s.

    Later samples are not judged: a fall or a slow spell is no reason to stop recognising. Chunks
    that cannot end a window only wait for one that can, so pushing single samples is cheap.
    """

    def __init__(self, *, gravity: bool) -> None:
        self._gravity = gravity
        self._axes: int | None = None
        self._start()

    def _start(self) -> None:
        self._cutter = WindowCutter()
        self._opening: list[Recording] | None = []
        self._last_s = self._due_s = -math.inf
        self._rate_hz: float | None = None
        self._rate_since_s = 0.0
        self._samples_at_rate = 0
        self._waiting, self._waiting_times = bytearray(), bytearray()

    def check(
        self, chunk: ArrayLike, rate_hz: float | None, time_s: ArrayLike | None
    ) -> tuple[Floats, float | Floats]:
        """The samples, and their rate or times. Nothing changes if they are refused."""
        samples, timing = checked_samples(chunk, rate_hz, time_s)
        if self._axes not in (None, samples.shape[1]):
            raise InputError(
                f"The chunk has {samples.shape[1]} axes and the stream so far had {self._axes}. "
                "Call reset() to start another stream.",
                code="wrong_shape",
            )
        if not isinstance(timing, float) and len(timing) and timing[0] < self._last_s:
            raise InputError(
                f"time_s goes back from {self._last_s} to {timing[0]}. "
                "Call reset() to start another stream.",
                code="bad_time",
            )
        return samples, timing

    def push(self, samples: Floats, timing: float | Floats) -> list[Windows]:
        if not len(samples):
            return []
        self._axes = samples.shape[1]
        if isinstance(timing, float):
            if timing != self._rate_hz:
                self._change_rate(timing)
            self._samples_at_rate += len(samples)
            self._last_s = self._rate_since_s + (self._samples_at_rate - 1) / timing
        else:
            if self._rate_hz is not None:
                self._change_rate(None)
            self._waiting_times += timing.tobytes()
            self._last_s = float(timing[-1])
        self._waiting += samples.tobytes()
        if self._last_s < self._due_s and len(self._waiting) < _MOST_WAITING_BYTES:
            return []
        return self._cut_waiting()

    def _change_rate(self, rate_hz: float | None) -> None:
        if self._waiting:
            self._cut_waiting()
        if rate_hz is not None:
            before_hz = self._rate_hz or rate_hz
            self._rate_since_s = 0.0 if self._last_s == -math.inf else self._last_s + 1 / before_hz
            self._samples_at_rate = 0
            # A rate measured anew for each chunk wobbles. Only a real change needs a new filter.
            if not 0.8 < before_hz / rate_hz < 1.25:
                self._cutter.cut()
        self._rate_hz = rate_hz

    def _cut_waiting(self) -> list[Windows]:
        samples = np.frombuffer(self._waiting).reshape(-1, self._axes or 1)
        if self._rate_hz is None:
            time_s = np.frombuffer(self._waiting_times)
        else:
            numbers = np.arange(self._samples_at_rate - len(samples), self._samples_at_rate, 1.0)
            time_s = self._rate_since_s + numbers / self._rate_hz
        self._waiting, self._waiting_times = bytearray(), bytearray()
        chunk = Recording(time_s, samples, self._gravity)
        if self._opening is not None:
            self._check_opening([*self._opening, chunk])
        if batches := list(self._cutter.push(chunk)):
            self._due_s = self._cutter.origin_s + float(batches[-1].start_s[-1]) + _NEXT_END_S
        return batches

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
            self._start()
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
