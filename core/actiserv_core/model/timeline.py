"""A whole recording, classified after the fact."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from actiserv_core.arrays import Bools, Floats, Ints
from actiserv_core.errors import InputError
from actiserv_core.model.decisions import Decider, Decisions, require_readable
from actiserv_core.model.fixed import ONE
from actiserv_core.model.header import Header
from actiserv_core.model.model import Model
from actiserv_core.model.placement import Placement
from actiserv_core.model.recurrence import relative_scores, viterbi
from actiserv_core.model.rides import expects_rides, viterbi_with_stops
from actiserv_core.signal.grid import HOP_S, WINDOW_S
from actiserv_core.signal.recording import Recording, Span
from actiserv_core.signal.windows import WindowCutter, Windows
from actiserv_core.spool import Spool

Watch: TypeAlias = Callable[[Windows, Decisions], object]


@dataclass(frozen=True, eq=False)
class Timeline:
    """One row a window. `window`, `live` and `smoothed` index `model.activities`.

    `steps` are those since the window before.
    """

    model: Model
    start_s: Floats
    first: Bools
    window: Ints
    live: Ints
    smoothed: Ints
    reliability: Floats
    unknown: Bools
    steps: Ints

    def segments(self) -> list[Span]:
        """Runs of one smoothed activity. Neighbours meet in the middle of their overlap."""
        changes = np.r_[True, self.smoothed[1:] != self.smoothed[:-1]]
        starts = np.flatnonzero(self.first | changes)
        ends = np.r_[starts[1:], len(self.first)] - 1
        last = np.r_[self.first[starts[1:]], True]
        from_s = self.start_s[starts] + np.where(self.first[starts], 0, HOP_S / 2)
        to_s = self.start_s[ends] + np.where(last, WINDOW_S, WINDOW_S - HOP_S / 2)
        return [
            Span(self.model.activities[activity], round(start_s, 3), round(end_s, 3))
            for activity, start_s, end_s in zip(
                self.smoothed[starts], from_s.tolist(), to_s.tolist(), strict=True
            )
        ]


def classify(
    model: Model,
    chunks: Iterable[Recording],
    watch: Watch | None = None,
    *,
    placement: "Placement | None" = None,
) -> Timeline:
    """Classify consecutive chunks of one recording, keeping none of their samples.

    `watch` sees each batch of windows as it is decided. A `placement` is kept up to date, and
    outlasts gaps; without one, each stretch must find its own.
    """
    row = _row_type(model)
    with Spool(row) as spool:
        for batch in _decide(model, chunks, row, watch, placement):
            spool.add(batch)
        rows = spool.gathered()
    if not len(rows):
        raise InputError(
            f"The recording is too short: one window needs {WINDOW_S} s without a gap. "
            "Record for longer.",
            code="too_short",
        )
    return Timeline(
        model=model,
        start_s=rows["start_s"].copy(),
        first=rows["first"].copy(),
        window=rows["window"].copy(),
        live=rows["live"].copy(),
        smoothed=smoothed(model.header, rows["scores"], rows["first"]),
        reliability=rows["reliability"] / ONE,
        unknown=rows["unknown"].copy(),
        steps=rows["steps"].astype(np.int64),
    )


def smoothed(header: Header, scores: Ints, first: Bools) -> Ints:
    """The likeliest activities in hindsight. `first` marks the windows that begin a stretch."""
    stretches = np.split(scores, np.flatnonzero(first)[1:])
    decode = viterbi_with_stops if expects_rides(header) else viterbi
    return np.concatenate([decode(header, stretch) for stretch in stretches])


def _row_type(model: Model) -> np.dtype[np.void]:
    """A week has half a million windows."""
    return np.dtype(
        [
            ("start_s", np.float64),
            ("first", np.bool_),
            ("scores", np.int16, (len(model.activities),)),
            ("window", np.int16),
            ("live", np.int16),
            ("reliability", np.int32),
            ("unknown", np.bool_),
            ("steps", np.uint8),
        ]
    )


def _decide(
    model: Model,
    chunks: Iterable[Recording],
    row: np.dtype[np.void],
    watch: Watch | None,
    placement: "Placement | None",
) -> Iterator[NDArray[Any]]:
    cutter, decide = WindowCutter(), Decider(model, placement)
    for chunk in chunks:
        require_readable(model, chunk.sensors)
        for windows in cutter.push(chunk):
            if windows.first[0]:
                decide = Decider(model, placement)
            decided, batch = decide(windows.counts), np.empty(len(windows), row)
            batch["start_s"], batch["first"] = windows.start_s, windows.first
            batch["scores"] = relative_scores(decided.scores)
            batch["window"], batch["live"] = decided.window, decided.live
            batch["reliability"], batch["unknown"] = decided.reliability, decided.unknown
            batch["steps"] = decided.steps
            if watch:
                watch(windows, decided)
            yield batch
