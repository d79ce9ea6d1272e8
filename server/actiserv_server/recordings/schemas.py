import base64
import math
from datetime import datetime
from typing import Self

from fastapi import Response
from pydantic import AliasChoices, Field

from actiserv import InputError, Recording
from actiserv_core.signal.grid import Profile
from actiserv_core.signal.recording import Span
from actiserv_core.wire.signal import unpack_signal
from actiserv_server.http.schemas import ActivityName, Body, Name, View, example
from actiserv_server.recordings.tables import Source, State

MOST_LABELS = 10_000

EXAMPLE_SIGNAL = {"rate_hz": 10, "samples": [[0.1, 0.2, 9.8, 0.0, 0.01, 0.0]] * 27}
"""The shortest that makes a window."""


class Signal(Body):
    """Either `packed` alone, or `samples` with one of `rate_hz` and `time_s`."""

    samples: list[list[float]] | None = Field(
        default=None,
        description="Rows of ax, ay, az in m/s² (flat, face up: az = +9.81), "
        "and perhaps gx, gy, gz in rad/s. One window needs 2.56 s.",
        fail_fast=True,
    )
    rate_hz: float | None = Field(default=None, description="For even sampling; 10 or more.")
    time_s: list[float] | None = Field(
        default=None, description="Each sample's time, never falling.", fail_fast=True
    )
    gravity: bool = Field(default=True, description="False if the device removed gravity.")
    packed: str | None = Field(
        default=None,
        description="Base64 of, in little-endian: `ASG1`, axes (u8), gravity (u8), two zero "
        "bytes, n (u32), rate in Hz (f64); n times (f64) if the rate is 0; n rows (f32).",
    )

    def read(self) -> Recording:
        if self.packed is None and self.samples is not None:
            return Recording.from_samples(
                self.samples, rate_hz=self.rate_hz, time_s=self.time_s, gravity=self.gravity
            )
        if self.packed is None or (self.samples, self.rate_hz, self.time_s) != (None, None, None):
            raise InputError("Send either samples, or packed alone.", code="wrong_shape")
        try:
            data = base64.b64decode(self.packed, validate=True)
        except ValueError:
            raise InputError("packed is not base64. Encode it so.", code="wrong_shape") from None
        return unpack_signal(data)


class NewLabel(Body):
    activity: ActivityName
    start_s: float = Field(default=0.0, ge=0, description="From the first sample.")
    end_s: float | None = Field(default=None, gt=0, description="Unset: to the end.")

    def span(self) -> Span:
        return Span(self.activity, self.start_s, self.end_s or math.inf)


class Labels(Body):
    model_config = example(labels=[{"activity": "sitting", "start_s": 0, "end_s": 2.6}])

    labels: list[NewLabel] = Field(min_length=1, max_length=MOST_LABELS)

    def spans(self) -> list[Span]:
        return [label.span() for label in self.labels]


class Upload(Labels):
    model_config = example(labels=[{"activity": "sitting"}], signal=EXAMPLE_SIGNAL)

    signal: Signal
    visit: int = Field(default=1, ge=0, le=1_000_000)
    add_activities: bool = Field(
        default=False, description="Add unknown activities, rather than refuse."
    )


class Import(Labels):
    model_config = example(
        study="pilot",
        wearer="w01",
        name="w01/sitting.csv",
        labels=[{"activity": "sitting"}],
        signal=EXAMPLE_SIGNAL,
    )

    study: Name
    wearer: Name
    name: Name = Field(description="The recording's file in the study.")
    visit: int = Field(default=1, ge=0, le=1_000_000)
    signal: Signal


class Receipt(View):
    id: str = Field(examples=["first-walk"])
    created: bool = Field(description="False if it had been stored before.")

    def sent_with(self, response: Response) -> Self:
        response.status_code = 201 if self.created else 200
        return self


class ImportReceipt(Receipt):
    wearer: str
    relabelled: bool = Field(description="It had been stored, with other labels.")


class Trim(Body):
    model_config = example(start_s=2, end_s=58)

    start_s: float = Field(default=0.0, ge=0)
    end_s: float | None = Field(default=None, gt=0)


class LabelView(View):
    activity: str
    start_s: float
    end_s: float


class SuspicionView(View):
    activity: str
    looks_like: str
    share: float = Field(description="Of its windows that are in doubt.")
    spans: list[list[float]] = Field(
        default=[], description="Where those lie, in seconds from the first sample."
    )


class RecordingView(View):
    name: str
    source: Source
    visit: int
    sensors: Profile
    duration_s: float
    rate_hz: float
    labels: list[LabelView]
    state: State = Field(
        description="`new` until audited, then `accepted` or `suspect`. "
        "An operator makes it `approved` or `quarantined`."
    )
    suspicions: list[SuspicionView]
    partly_used: bool = Field(description="A suspect whose other windows are trained on.")
    window_count: int
    created_at: datetime


class OwnRecording(RecordingView):
    id: str = Field(validation_alias=AliasChoices("key", "id"))


class AnyRecording(RecordingView):
    id: int
    key: str
    wearer_id: str


class WindowView(View):
    start_s: float
    activity: str
