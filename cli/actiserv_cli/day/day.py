"""Everything that is known of a recording once it has been classified."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from actiserv import Model
from actiserv_cli.arguments.reading import chunks_with_progress
from actiserv_cli.day.trace import Trace
from actiserv_core.arrays import Floats
from actiserv_core.day.tracking import Measured, classify_and_measure
from actiserv_core.model.timeline import Timeline
from actiserv_core.signal.grid import HOP_S, WINDOW_S
from actiserv_core.signal.recording import Span
from actiserv_readers.findings import Finding
from actiserv_readers.source import Source
from actiserv_readers.survey import Survey
from actiserv_readers.timing.wall import WallClock

_MUCH_UNKNOWN = 0.5
_GUESSING = 0.6


@dataclass(frozen=True)
class Total:
    activity: str
    seconds: float
    share: float
    bouts: int
    longest_s: float


@dataclass(frozen=True, eq=False)
class Day:
    name: str
    format: str
    model_origin: str
    measured: Measured
    survey: Survey
    trace: Trace
    clock: WallClock
    findings: list[Finding]
    reading_warnings: list[str]

    @property
    def timeline(self) -> Timeline:
        return self.measured.timeline

    @property
    def model_title(self) -> str:
        model = self.timeline.model
        return f"{self.model_origin} ({model.name}, {model.family}, {model.sensors})"

    @property
    def unknown_share(self) -> float:
        return float(self.timeline.unknown.mean())

    @property
    def warnings(self) -> list[str]:
        warnings = self.reading_warnings + self.survey.warnings()
        if self.unknown_share > _MUCH_UNKNOWN:
            warnings.append(
                f"{self.unknown_share:.0%} of the windows are like nothing that the model knows, "
                "so its answers are guesses. For another activity or place on the body, train a "
                "model."
            )
        elif (reliability := self.timeline.reliability.mean()) < _GUESSING:
            warnings.append(
                f"The model is guessing: its mean reliability is {reliability:.2f}. Label a minute "
                "of each activity, and fit it to the wearer with `actiserv personalize`."
            )
        return warnings

    @cached_property
    def segments(self) -> list[Span]:
        return self.timeline.segments()

    @cached_property
    def bounds_s(self) -> tuple[Floats, Floats]:
        """The time that each window answers for, with overlaps shared as in the segments."""
        start_s, first = self.timeline.start_s, self.timeline.first
        last = np.r_[first[1:], True]
        return start_s + ~first * HOP_S / 2, start_s + WINDOW_S - ~last * HOP_S / 2

    @cached_property
    def totals(self) -> list[Total]:
        """Of the activities that occur, the longest first."""
        bouts_s: dict[str, list[float]] = {}
        for segment in self.segments:
            bouts_s.setdefault(segment.activity, []).append(segment.end_s - segment.start_s)
        whole_s = sum(map(sum, bouts_s.values()))
        totals = (
            Total(activity, sum(found), sum(found) / whole_s, len(found), max(found))
            for activity, found in bouts_s.items()
        )
        return sorted(totals, key=lambda total: -total.seconds)


def classify_source(source: Source, model: Model, model_path: Path | None) -> Day:
    survey, trace = Survey(source.findings), Trace()
    chunks = survey.watch(chunks_with_progress(source, "Classifying"), name=source.name)
    measured = classify_and_measure(model, trace.watch(chunks), sleeps=source.sleeps)
    return Day(
        name=source.name,
        format=source.format,
        model_origin=model_path.name if model_path else "starter",
        measured=measured,
        survey=survey,
        trace=trace,
        clock=source.wall_clock(),
        findings=source.findings.conclusions,
        reading_warnings=source.findings.warnings,
    )
