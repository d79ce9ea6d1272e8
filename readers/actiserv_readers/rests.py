"""The time outside a study's labels, which can teach a model to say "none of these"."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from actiserv_core.signal.grid import WINDOW_S
from actiserv_core.signal.recording import OTHER, Span
from actiserv_readers.study import Entry, Study

Unlabelled: TypeAlias = Literal["ignore", "other"]

# Labels start late and end early, so the activity spills over their edges.
CLEAR_S = 3.0


def with_unlabelled(study: Study, unlabelled: Unlabelled) -> Study:
    """For "other" each recording is read once here, to learn its length."""
    if unlabelled == "ignore":
        return study

    def filled(entry: Entry) -> Entry:
        time_s = study.load(entry).time_s
        rests = rests_between(entry.spans, float(time_s[-1] - time_s[0]))
        return replace(entry, spans=(*entry.spans, *rests))

    was = {filled(entry): entry for entry in study.entries}
    return replace(study, entries=list(was), load=lambda entry: study.load(was[entry]))


def rests_between(spans: Sequence[Span], length_s: float) -> Iterator[Span]:
    """Each stretch that is clear of every label and holds a window, labelled `other`."""
    free_from_s = 0.0
    for start_s, end_s in [*sorted((s.start_s, s.end_s) for s in spans), (math.inf, math.inf)]:
        free_until_s = min(start_s - CLEAR_S, length_s)
        if free_until_s - free_from_s >= WINDOW_S:
            yield Span(OTHER, round(free_from_s, 3), round(free_until_s, 3))
        free_from_s = max(free_from_s, end_s + CLEAR_S)
