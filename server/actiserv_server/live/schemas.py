from datetime import datetime, tzinfo
from typing import Any

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from actiserv_core.signal.grid import Profile
from actiserv_readers.options import Sign, parse_zone
from actiserv_readers.pushes import Device
from actiserv_server.http.schemas import LARGEST_ID, ActivityName, Body, View, example
from actiserv_server.wearers.schemas import Zone

MOST_READINGS = 100_000


class Reading(BaseModel):
    """Another maker's format, so fields that are not named here are ignored, and never stored."""

    name: str = Field(default="", examples=["totalacceleration"])
    time: float | None = Field(
        default=None, description="Nanoseconds since 1970.", examples=[1_767_225_600 * 10**9]
    )
    values: Any = Field(default=None, examples=[{"x": 0.1, "y": 0.2, "z": 9.8}])
    accuracy: Any = Field(default=None, description="Only Android sends it.", examples=[3])


class Message(BaseModel):
    model_config = ConfigDict(validate_by_name=True) | example(
        messageId=0,
        sessionId="one-run",
        payload=[
            {
                "name": "totalacceleration",
                "time": 1_767_225_600 * 10**9,
                "values": {"x": 0.1, "y": 0.2, "z": 9.8},
                "accuracy": 3,
            }
        ],
    )

    number: int = Field(default=0, alias="messageId", ge=0, le=LARGEST_ID)
    run: str = Field(default="", alias="sessionId", max_length=200)
    payload: list[Reading] = Field(max_length=MOST_READINGS, fail_fast=True)


class Pushing(Body):
    token: str | None = Field(
        default=None, description="For an app that cannot set the Authorization header."
    )
    activity: ActivityName | None = Field(
        default=None, description="Also keep the motion as recordings of this activity."
    )
    add_activities: bool = Field(
        default=False, description="Add an unknown activity, rather than refuse."
    )
    sign: Sign | None = Field(
        default=None, description="android for an iPhone with Standardise Units switched on."
    )
    device: Device | None = Field(
        default=None, description="Whose readings count. Unset: the watch's, where there are any."
    )
    timezone: Zone | None = Field(default=None, description="Unset: the wearer's.")
    share_wear: bool = Field(
        default=False, description="Keep a sample of the unlabelled motion, to learn from."
    )

    @property
    def zone(self) -> tzinfo | None:
        return parse_zone(self.timezone) if self.timezone else None


class Latest(View):
    """The answer for the newest window."""

    start: datetime
    end: datetime
    age_s: float = Field(description="Since its end, by the service's clock.")
    activity: str
    context: str
    reliability: float
    unknown: bool
    model: str


class PushReceipt(View):
    readings: int = Field(description="Those of motion sensors. All others are dropped.")
    created: bool = Field(description="False for a repeat, or a message with no motion.")
    sensors: Profile | None = None
    recordings: list[str] = Field(default=[], description="Those that this message completed.")
    warnings: list[str] = Field(default=[], description="What had to be inferred.")
    latest: Latest | None = None


class Period(Body):
    since: AwareDatetime | None = Field(default=None, description="Unset: a day before `until`.")
    until: AwareDatetime | None = Field(
        default=None, description="Unset: a day after `since`, or else the newest window's end."
    )


class Segment(View):
    start: datetime
    end: datetime
    activity: str
    reliability: float = Field(description="The mean over its windows.")
    unknown_share: float
    model: str


class Timeline(View):
    segments: list[Segment] = Field(description="In order of time. Gaps have none.")
    seconds: dict[str, float] = Field(description="The total of each activity.")
