"""A whole recording, classified after the fact."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from actiserv._arrays import Bools, Floats, Ints
from actiserv._errors import InputError
from actiserv._model.decisions import Decider, Decisions, joined, require_readable
from actiserv._model.fixed import ONE
from actiserv._model.model import Model
from actiserv._model.recurrence import relative_scores, viterbi
from actiserv._signal.grid import HOP_S, WINDOW_S
from actiserv._signal.recording import Recording, Span
from actiserv._signal.windows import WindowCutter


@dataclass(frozen=True, eq=False)
class Timeline:
    """One row a window. `window`, `live` and `smoothed` index `model.activities`."""

    model: Model
    start_s: Floats
    first: Bools
    window: Ints
    live: Ints
    smoothed: Ints
    reliability: Floats
    unknown: Bools

    def segments(self) -> list[Span]:
        """Runs of one smoothed activity. Neighbours meet in the middle of their overlap."""
        last = np.r_[self.first[1:], True]
        from_s = self.start_s + np.where(self.first, 0, HOP_S / 2)
        to_s = self.start_s + np.where(last, WINDOW_S, WINDOW_S - HOP_S / 2)
        starts = np.flatnonzero(self.first | (np.diff(self.smoothed, prepend=-1) != 0))
        return [
            Span(
                self.model.activities[self.smoothed[start]],
                round(float(from_s[start]), 3),
                round(float(to_s[stop - 1]), 3),
            )
            for start, stop in pairwise([*starts, len(self.first)])
        ]


def classify(model: Model, chunks: Iterable[Recording]) -> Timeline:
    """Classify consecutive chunks of one recording, keeping none of their samples."""
    cutter, decide = WindowCutter(), Decider(model)
    starts_s, firsts = [], []
    parts: list[Decisions] = []
    for chunk in chunks:
        require_readable(model, chunk.sensors)
        for windows in cutter.push(chunk):
            if windows.first[0]:
                decide = Decider(model)
            starts_s.append(windows.start_s)
            firsts.append(windows.first)
            parts.append(_compact(decide(windows.counts)))
    if not parts:
        raise InputError(
            f"The recording is too short: one window needs {WINDOW_S} s without a gap. "
            "Record for longer.",
            code="too_short",
        )
    decided, first = joined(parts), np.concatenate(firsts)
    stretches = np.split(decided.scores, np.flatnonzero(first)[1:])
    return Timeline(
        model=model,
        start_s=np.concatenate(starts_s),
        first=first,
        window=decided.window,
        live=decided.live,
        smoothed=np.concatenate([viterbi(model.header, scores) for scores in stretches]),
        reliability=decided.reliability / ONE,
        unknown=decided.unknown,
    )


def _compact(decided: Decisions) -> Decisions:
    """A week has half a million windows."""
    return decided._replace(
        scores=relative_scores(decided.scores).astype(np.int16),
        window=decided.window.astype(np.int16),
        live=decided.live.astype(np.int16),
        belief=decided.belief.astype(np.int32),
        reliability=decided.reliability.astype(np.int32),
    )
