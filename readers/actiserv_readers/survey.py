"""Figures about a recording, gathered as its chunks pass."""

from collections.abc import Iterable, Iterator

import numpy as np

from actiserv_core.arrays import Floats, lengths
from actiserv_core.errors import InputError
from actiserv_core.signal.grid import FASTEST_HZ, GRAVITY_MS2, LONGEST_GAP_S, RATE_HZ, WINDOW_S
from actiserv_core.signal.recording import Recording, require_usable_rate
from actiserv_readers.findings import Findings

_BINS_PER_MS2 = 200
_BINS = 100 * _BINS_PER_MS2
_MOST_GAPS_LISTED = 10_000
_NARROWEST_RANGE_MS2 = 1.9 * GRAVITY_MS2
_FLAT_TOPS = 5
_ROWS_TO_JUDGE_RATE = 100_000


class Survey:
    def __init__(self, findings: Findings | None = None) -> None:
        """With the reader's `findings`, a refusal also says what was left out."""
        self._findings = findings or Findings()
        self.samples = 0
        self.end_s = 0.0
        self.gap_count = 0
        self.gap_s = 0.0
        self.gaps_s: list[tuple[float, float]] = []  # the first ones, as (start, end)
        self._stretch_start_s = self._longest_stretch_s = 0.0
        self._magnitudes = np.zeros(_BINS, np.int64)
        # For each axis and direction, the furthest value and how often it came twice in a row.
        self._peaks, self._flat_tops = np.zeros(6), np.zeros(6, np.int64)

    @property
    def duration_s(self) -> float:
        return max(0.0, self.end_s - self.gap_s)

    @property
    def rate_hz(self) -> float:
        """Leaves out gaps, unless the signal is so slow that most steps are gaps."""
        steps = self.samples - 1 - self.gap_count
        if steps > self.gap_count and self.duration_s:
            return steps / self.duration_s
        return (self.samples - 1) / self.end_s if self.end_s else 0.0

    @property
    def median_magnitude_ms2(self) -> float:
        return int(np.searchsorted(self._magnitudes.cumsum(), self.samples / 2)) / _BINS_PER_MS2

    @property
    def clipped_samples(self) -> int:
        """Samples stuck at the end of the accelerometer's range."""
        clipped = (self._peaks >= _NARROWEST_RANGE_MS2) & (self._flat_tops >= _FLAT_TOPS)
        return int(self._flat_tops[clipped].sum())

    def add(self, chunk: Recording) -> None:
        steps_s = np.diff(chunk.time_s, prepend=self.end_s)
        gaps = np.flatnonzero(steps_s > LONGEST_GAP_S)
        listed = gaps[: _MOST_GAPS_LISTED - len(self.gaps_s)]
        self.gaps_s += zip(
            (chunk.time_s - steps_s)[listed].tolist(), chunk.time_s[listed].tolist(), strict=True
        )
        starts_s = np.r_[self._stretch_start_s, chunk.time_s[gaps]]
        ends_s = np.r_[(chunk.time_s - steps_s)[gaps], chunk.time_s[-1]]
        self._longest_stretch_s = max(self._longest_stretch_s, float((ends_s - starts_s).max()))
        self._stretch_start_s = float(starts_s[-1])
        self.gap_count += len(gaps)
        self.gap_s += float(steps_s[gaps].sum())
        self.samples += len(chunk)
        self.end_s = float(chunk.time_s[-1])
        acceleration = chunk.samples.T[:3]
        bins = np.minimum(np.rint(lengths(acceleration) * _BINS_PER_MS2), _BINS - 1)
        self._magnitudes += np.bincount(bins.astype(np.intp), minlength=_BINS)
        self._note_peaks(acceleration)

    def obstacle(self, name: str) -> InputError | None:
        """Why the recording cannot be classified, if it cannot."""
        try:
            if self.samples > 1:
                require_usable_rate(self.rate_hz, name=name)
        except InputError as error:
            return self._findings.explained(error)
        if self._longest_stretch_s < WINDOW_S - 1 / RATE_HZ - 5e-7:
            short = InputError(
                f"{name} is too short: it has {self._longest_stretch_s:.2f} s without a gap, and "
                f"one window needs {WINDOW_S} s. Record for longer.",
                code="too_short",
            )
            return self._findings.explained(short)
        return None

    def warnings(self) -> list[str]:
        if not self.clipped_samples:
            return []
        return [
            f"{self.clipped_samples:,} samples are at the end of the accelerometer's range. Set a "
            "wider range, if the device has one."
        ]

    def watch(self, chunks: Iterable[Recording], *, name: str) -> Iterator[Recording]:
        """Pass chunks on to be classified, and refuse a recording that is not fit for that."""
        for chunk in chunks:
            self.add(chunk)
            if self.samples > _ROWS_TO_JUDGE_RATE and self.rate_hz > FASTEST_HZ:
                break
            yield chunk
        if obstacle := self.obstacle(name):
            raise obstacle

    def _note_peaks(self, acceleration: Floats) -> None:
        for side, values in enumerate([*acceleration] * 2):
            if (peak := values.max() if side < 3 else -values.min()) > self._peaks[side]:
                self._peaks[side], self._flat_tops[side] = peak, 0
            if peak == self._peaks[side] >= _NARROWEST_RANGE_MS2:
                at_peak = values == (peak if side < 3 else -peak)
                self._flat_tops[side] += (at_peak[1:] & at_peak[:-1]).sum()
