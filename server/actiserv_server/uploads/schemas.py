from typing import Annotated, Literal

from pydantic import Field

from actiserv_core.signal.grid import Profile
from actiserv_readers.options import DateOrder, Options, Sign
from actiserv_server.http.schemas import ActivityName, Body, Name, View
from actiserv_server.recordings.schemas import Receipt

Short = Annotated[str, Field(max_length=400)]


class Named(Body):
    filename: Name | None = Field(
        default=None,
        description="For a file sent as the bare body. Some apps name the sensor only here.",
    )


class Labelled(Named):
    """The activity of the whole file, and what overrides the reader, as in `actiserv inspect`."""

    activity: ActivityName
    visit: int = Field(default=1, ge=0, le=1_000_000)
    rate: float | None = Field(default=None, description="Rows in a second.")
    units: Short | None = Field(default=None, description="m/s2, g, mg or the counts in a g.")
    gyro_units: Literal["rad/s", "deg/s", "mdeg/s"] | None = None
    time_units: Literal["s", "ms", "us", "ns", "min", "days"] | None = None
    columns: Short | None = Field(default=None, description="[time,]ax,ay,az[,gx,gy,gz]")
    gravity: bool | None = None
    sign: Sign | None = None
    timezone: Short | None = None
    date_order: DateOrder | None = None
    sensors: Profile | None = None

    def options(self) -> Options:
        plain = Options.__dataclass_fields__.keys() - {"rate_hz", "columns"}
        columns = None if self.columns is None else tuple(self.columns.split(","))
        return Options(rate_hz=self.rate, columns=columns, **self.model_dump(include=plain))


class OwnFile(Labelled):
    add_activities: bool = Field(
        default=False, description="Add an unknown activity, rather than refuse."
    )


class ImportedFile(Labelled):
    wearer: Name = Field(description="A name. A wearer is made for it at its first use.")


class FileReceipt(Receipt):
    wearer: str
    format: str = Field(examples=["sensor_logger"])
    sensors: Profile
    duration_s: float
    rate_hz: float
    warnings: list[str] = Field(description="What the reader had to infer or mend.")


class StudyReceipt(View):
    study: str
    wearers: int
    added: int = Field(description="Recordings that are new.")
    relabelled: int
    unchanged: int
    warnings: list[str]
