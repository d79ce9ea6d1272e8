"""From a recording to its place on a timeline."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from actiserv_core.arrays import Ints
from actiserv_core.day.clock import offsets_min
from actiserv_core.day.idling import with_idle_time
from actiserv_core.day.measures import MEASURES, measure
from actiserv_core.day.track import NO_OFFSET, Answer, Source, Track, from_windows
from actiserv_core.model.fixed import ONE
from actiserv_core.model.model import Model
from actiserv_core.model.placement import Placement
from actiserv_core.model.timeline import Timeline, classify
from actiserv_core.signal.recording import Recording
from actiserv_core.signal.windows import Windows
from actiserv_core.spool import Spool


@dataclass(frozen=True, eq=False)
class Measured:
    timeline: Timeline
    measures: Ints
    sleeps: bool = False  # the device records nothing while it is still

    def windows(self, start_s: float) -> Ints:
        """As a device sends them, with the live answers: it has no others, and all must agree."""
        timeline = self.timeline
        start_ms = np.rint((start_s + timeline.start_s) * 1000).astype(np.int64)
        reliability = np.rint(timeline.reliability * ONE).astype(np.int64)
        said = [start_ms, timeline.live, timeline.unknown, reliability, timeline.steps]
        return np.column_stack([*said, self.measures])

    def track(
        self, source: Source, start_s: float, clock: Callable[[datetime], datetime] | None = None
    ) -> Track:
        """`start_s` is the first sample's time since 1970, and `clock` the wearer's, if known."""
        model = self.timeline.model
        answers = [
            Answer(activity, context, model.name, source, model.sensors != "linear")
            for activity, context in zip(model.activities, model.contexts, strict=True)
        ]
        track = from_windows(answers, self.windows(start_s), NO_OFFSET)
        if self.sleeps:
            track = with_idle_time(track)
        if clock:
            track.rows["offset_min"] = offsets_min(track.rows["hop"], clock)
        return track


def classify_and_measure(
    model: Model,
    chunks: Iterable[Recording],
    watch: Callable[[Windows], None] | None = None,
    *,
    sleeps: bool = False,
    placement: "Placement | None" = None,
) -> Measured:
    with Spool(np.int32) as measures:

        def keep(windows: Windows, _decided: object) -> None:
            measures.add(measure(windows.counts))
            if watch:
                watch(windows)

        timeline = classify(model, chunks, watch=keep, placement=placement)
        return Measured(timeline, measures.gathered().reshape(-1, len(MEASURES)), sleeps)
