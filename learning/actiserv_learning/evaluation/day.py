"""A held-out wearer's day: the labelled time of their first visit, shuffled in short bouts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from actiserv_core.signal.recording import Recording, Span
from actiserv_learning.evaluation.newcomers import Labelled

_LONGEST_BOUT_S = 20.0


def day_of(visit: Sequence[Labelled], rng: np.random.Generator) -> list[Labelled]:
    """One recording, or one for each kind of device in the visit."""
    by_device: dict[tuple[int, bool], list[tuple[str, Recording]]] = defaultdict(list)
    for each in visit:
        by_device[each.recording.samples.shape[1], each.recording.gravity] += _bouts(each)
    return [
        _joined([bouts[number] for number in rng.permutation(len(bouts))])
        for bouts in by_device.values()
        if bouts
    ]


def _bouts(labelled: Labelled) -> Iterator[tuple[str, Recording]]:
    time_s = labelled.recording.time_s - labelled.recording.time_s[0]
    for span in labelled.spans:
        for start_s in np.arange(span.start_s, min(span.end_s, time_s[-1]), _LONGEST_BOUT_S):
            first, end = time_s.searchsorted([start_s, min(start_s + _LONGEST_BOUT_S, span.end_s)])
            if end - first > 1:
                yield span.activity, labelled.recording[first:end]


def _joined(bouts: Sequence[tuple[str, Recording]]) -> Labelled:
    times, spans, now_s = [], [], 0.0
    for activity, bout in bouts:
        times.append(now_s + bout.time_s - bout.time_s[0])
        spans.append(Span(activity, now_s, now_s := float(times[-1][-1] + 1 / bout.rate_hz)))
    samples = np.concatenate([bout.samples for _, bout in bouts])
    return Labelled(Recording(np.concatenate(times), samples, bouts[0][1].gravity), tuple(spans))
