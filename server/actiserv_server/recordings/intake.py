"""Checking a labelled recording, and turning it into the columns that store it."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from actiserv import InputError, Recording
from actiserv_core.signal.checks import activity_name, require_usable
from actiserv_core.signal.recording import Span
from actiserv_core.wire.signal import MOST_SAMPLES, pack_signal
from actiserv_server.errors import TooLargeError
from actiserv_server.recordings.tables import Label


@dataclass(frozen=True)
class Intake:
    recording: Recording
    signal: bytes
    labels: list[Label]
    rate_hz: float
    end_s: float

    @classmethod
    def check(cls, recording: Recording, spans: Iterable[Span], *, name: str = "") -> Self:
        if len(recording) > MOST_SAMPLES:
            raise TooLargeError(
                f"A recording holds at most {MOST_SAMPLES:,} samples. Send it in parts."
            )
        require_usable(recording, name=name or "The recording")
        rate_hz = recording.rate_hz
        end_s = round(float(recording.time_s[-1]) - float(recording.time_s[0]) + 1 / rate_hz, 6)
        if not end_s < 1e9:
            raise InputError("The times span decades. Give them in seconds.", code="bad_time")
        return cls(recording, pack_signal(recording), labels_within(spans, end_s), rate_hz, end_s)

    @property
    def activities(self) -> set[str]:
        return {label["activity"] for label in self.labels}

    def columns(self) -> dict[str, Any]:
        content = hashlib.sha256(self.signal)
        content.update(json.dumps(self.labels).encode())
        return {
            "sha256": content.hexdigest(),
            "sensors": self.recording.sensors,
            "duration_s": self.recording.duration_s,
            "rate_hz": self.rate_hz,
            "end_s": self.end_s,
            "labels": self.labels,
            "labelled_s": labelled_s(self.labels),
            "signal": self.signal,
        }


def labels_within(spans: Iterable[Span], end_s: float) -> list[Label]:
    """The spans in order of time, cut off where the recording ends."""
    labels = []
    for span in sorted(spans, key=lambda span: (span.start_s, span.end_s, span.activity)):
        start_s, stop_s = float(span.start_s), float(min(span.end_s, end_s))
        if not 0 <= start_s < stop_s:
            raise InputError(
                f"The label {span.activity!r} from {span.start_s:g} s to {span.end_s:g} s covers "
                f"nothing of a recording of {end_s:g} s. Count seconds from its first sample.",
                code="bad_label",
            )
        labels.append(Label(activity=activity_name(span.activity), start_s=start_s, end_s=stop_s))
    return labels


def labelled_s(labels: Iterable[Label]) -> float:
    return sum(label["end_s"] - label["start_s"] for label in labels)
