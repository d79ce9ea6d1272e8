"""What a held-out wearer enrols with, and what they are then scored on."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from actiserv_core.errors import InputError
from actiserv_core.model.model import Model
from actiserv_core.model.timeline import classify
from actiserv_core.signal.checks import require_usable
from actiserv_core.signal.grid import Profile
from actiserv_core.signal.recording import Recording, Span
from actiserv_core.signal.windows import cut_windows
from actiserv_readers.study import Study

ENROLMENT_S = 60.0
FOLDS = 4


@dataclass(frozen=True)
class Labelled:
    recording: Recording
    spans: tuple[Span, ...]


@dataclass(frozen=True)
class Newcomer:
    name: str
    sensors: Profile
    enrolment: list[tuple[str, Recording]]
    first: list[Labelled]
    later: list[Labelled]
    one_visit: bool
    """Then the first half of each label enrols, and the second half is scored."""

    def score(self, model: Model) -> tuple[int, int]:
        """How many labelled windows of the later visits are answered right live, of how many."""
        right = total = 0
        for visit in self.later:
            truth = cut_windows(visit.recording).labels(visit.spans)
            live = np.array(model.activities)[classify(model, [visit.recording]).live]
            right += int((live == truth).sum())
            total += int((truth != "").sum())
        return right, total


def first_fold(study: Study) -> list[str]:
    return fold_of(study.wearers, 0)


def fold_of(wearers: list[str], number: int) -> list[str]:
    return sorted(wearers)[number::FOLDS]


def load_newcomer(study: Study, wearer: str, enrolment_s: float = ENROLMENT_S) -> Newcomer:
    visits = defaultdict(list)
    for entry in study.entries:
        if entry.wearer == wearer:
            spans = tuple(sorted(entry.spans, key=attrgetter("start_s")))
            visits[entry.visit].append(Labelled(study.load(entry), spans))
    first = visits.pop(min(visits))
    later = [each for visit in visits.values() for each in visit]
    if not visits:
        first, later = [_half(each, 0) for each in first], [_half(each, 1) for each in first]
    profiles = {each.recording.sensors for each in first + later}
    poorest: Profile = max(profiles, key=["accel+gyro", "accel", "linear"].index)
    enrolment = list(_enrolment(first, enrolment_s))
    return Newcomer(wearer, poorest, enrolment, first, later, one_visit=not visits)


def _enrolment(visit: list[Labelled], most_s: float) -> Iterator[tuple[str, Recording]]:
    left_s: dict[str, float] = defaultdict(lambda: most_s)
    for each in visit:
        time_s = each.recording.time_s - each.recording.time_s[0]
        for span in each.spans:
            end_s = min(span.end_s, span.start_s + left_s[span.activity])
            piece = each.recording[slice(*time_s.searchsorted([span.start_s, end_s]))]
            try:
                require_usable(piece)
            except InputError:
                continue
            left_s[span.activity] -= piece.duration_s
            yield span.activity, piece


def _half(whole: Labelled, which: int) -> Labelled:
    length_s = float(whole.recording.time_s[-1] - whole.recording.time_s[0])
    halves = []
    for span in whole.spans:
        middle_s = (span.start_s + min(span.end_s, length_s)) / 2
        halves.append(replace(span, start_s=middle_s) if which else replace(span, end_s=middle_s))
    return Labelled(whole.recording, tuple(halves))
