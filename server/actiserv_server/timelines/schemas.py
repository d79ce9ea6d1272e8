from typing import Annotated

import numpy as np
from pydantic import Field, StrictInt

from actiserv import InputError
from actiserv_core.day.track import NO_OFFSET, Answer, Track, from_windows
from actiserv_core.model.fixed import ONE
from actiserv_core.model.header import MOST_ACTIVITIES
from actiserv_core.wire.timeline import FIELDS, MOST_WINDOWS
from actiserv_server.http.schemas import LARGEST_ID, ActivityName, Body, Key, Name, View, example
from actiserv_server.timelines.storing import require_plausible_times

_Number = Annotated[StrictInt, Field(ge=-LARGEST_ID, le=LARGEST_ID)]
_Window = Annotated[list[_Number], Field(min_length=len(FIELDS), max_length=len(FIELDS))]
_AXIS, _LENGTH = (-32768, 32767), (0, 65535)
_LONGEST_MS = 2 * 86_400_000


class NewTimeline(Body):
    model_config = example(
        start_ms=1_767_225_600_000,
        utc_offset_min=60,
        model="5f0c1b7e9a2d",
        activities=["sitting", "walking"],
        contexts=["still", "moving"],
        gravity=True,
        windows=[[0, 1, 0, 31000, 2, 240, 2390, 510, 620, 210, 400]],
    )

    start_ms: int = Field(ge=0, le=2**53, description="Milliseconds since 1970.")
    utc_offset_min: int | None = Field(
        default=None, ge=-12 * 60, le=14 * 60, description="Unset: the wearer's `timezone`."
    )
    model: Key = Field(description="The name of the model that gave the answers.")
    activities: list[ActivityName] = Field(min_length=1, max_length=MOST_ACTIVITIES)
    contexts: list[Name] = Field(max_length=MOST_ACTIVITIES, description="One for each activity.")
    gravity: bool = Field(default=True, description="Whether the acceleration included it.")
    windows: list[_Window] = Field(
        min_length=1, max_length=MOST_WINDOWS, fail_fast=True, description=", ".join(FIELDS)
    )

    def track(self) -> Track:
        if len(self.contexts) != len(self.activities):
            raise InputError("Give one context for each activity.", code="bad_timeline")
        windows = np.array(self.windows, np.int64)
        said = [(0, _LONGEST_MS), (0, len(self.activities) - 1), (0, 1), (0, ONE), (0, 255)]
        ranges = [*said, *[_AXIS] * 3, *[_LENGTH] * 3]
        for name, column, (least, most) in zip(FIELDS, windows.T, ranges, strict=True):
            if column.min() < least or column.max() > most:
                raise InputError(
                    f"A window's {name} must be from {least} to {most}.", code="bad_timeline"
                )
        windows[:, 0] += self.start_ms
        require_plausible_times(windows[:, 0].min() / 1000, windows[:, 0].max() / 1000)
        answers = [
            Answer(activity, context, self.model, "device", self.gravity)
            for activity, context in zip(self.activities, self.contexts, strict=True)
        ]
        offset_min = NO_OFFSET if self.utc_offset_min is None else self.utc_offset_min
        return from_windows(answers, windows, offset_min)


class TimelineReceipt(View):
    id: str
    windows: int
