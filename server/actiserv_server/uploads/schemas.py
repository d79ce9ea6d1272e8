from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AliasChoices, AwareDatetime, Field, model_validator

from actiserv import InputError
from actiserv_core.signal.grid import Profile
from actiserv_readers.options import DateOrder, Options, Sign
from actiserv_readers.rests import Unlabelled
from actiserv_server.http.schemas import ActivityName, Body, Name, View
from actiserv_server.recordings.schemas import Receipt
from actiserv_server.uploads.tables import FileState
from actiserv_server.wearers.schemas import ExternalId

Short = Annotated[str, Field(max_length=400)]


class Named(Body):
    filename: Name | None = Field(
        default=None,
        description="For a file sent as the bare body. Some apps name the sensor only here.",
    )


class FileQuery(Named):
    """What overrides the reader, as in `actiserv inspect`, and more for a file with no label."""

    started_at: AwareDatetime | None = Field(
        default=None, description="With no label: the first sample's time, in place of the file's."
    )
    share_wear: bool = Field(
        default=False, description="With no label: keep a sample of the motion, to learn from."
    )
    rate: float | None = Field(default=None, description="Rows in a second.")
    units: Short | None = Field(default=None, description="m/s2, g, mg or the counts in a g.")
    zero: float | None = Field(default=None, description="The count for no acceleration.")
    gyro_units: Literal["rad/s", "deg/s", "mdeg/s"] | Short | None = Field(
        default=None, description="Or counts, such as `131 per deg/s`."
    )
    time_units: Literal["s", "ms", "us", "ns", "min", "days"] | None = None
    columns: Short | None = Field(default=None, description="[time,]ax,ay,az[,gx,gy,gz]")
    device: Short | None = Field(default=None, description="Of several: its id, or its number.")
    gravity: bool | None = None
    sign: Sign | None = None
    timezone: Short | None = None
    date_order: DateOrder | None = None
    sensors: Profile | None = None

    def options(self) -> Options:
        plain = Options.__dataclass_fields__.keys() - {"rate_hz", "columns"}
        columns = None if self.columns is None else tuple(self.columns.split(","))
        return Options(rate_hz=self.rate, columns=columns, **self.model_dump(include=plain))


class Labelled(FileQuery):
    activity: ActivityName | None = Field(
        default=None, description="Of the whole file. Unset: it is classified, for their days."
    )
    visit: int = Field(default=1, ge=0, le=1_000_000)


class OwnFile(Labelled):
    share_wear: bool = Field(
        default=True, description=FileQuery.model_fields["share_wear"].description
    )
    add_activities: bool = Field(
        default=False, description="Add an unknown activity, rather than refuse."
    )


class ImportedFile(Labelled):
    wearer: Name | None = Field(
        default=None,
        description="A wearer's id or external id; or a name, for which a wearer is made.",
    )
    external_id: ExternalId | None = Field(
        default=None, description="A wearer is made for it if there is none, without consent."
    )

    @model_validator(mode="after")
    def _names_one_wearer(self) -> Self:
        if (self.wearer is None) == (self.external_id is None):
            raise InputError("Give either wearer or external_id.", code="invalid_request")
        return self


class FileReceipt(Receipt):
    wearer: str
    format: str = Field(examples=["sensor_logger"])
    sensors: Profile
    duration_s: float
    rate_hz: float
    warnings: list[str] = Field(description="What the reader had to infer or mend.")


class WearFileView(View):
    """A file with no label. A job classifies it, and then it is deleted."""

    id: str = Field(validation_alias=AliasChoices("id", "key"))
    wearer: str = Field(validation_alias=AliasChoices("wearer", "wearer_id"))
    name: str
    format: str
    state: FileState
    progress: float = Field(description="From 0 to 1.")
    duration_s: float | None
    warnings: list[str]
    error: str | None = Field(description="Why it failed. Mend that, and send it again.")
    created_at: datetime


class WearFileReceipt(WearFileView, Receipt):
    pass


class StudyQuery(Named):
    unlabelled: Unlabelled = Field(
        default="ignore", description="`other` learns that answer from the time outside labels."
    )


class StudyReceipt(View):
    study: str
    wearers: int
    added: int = Field(description="Recordings that are new.")
    relabelled: int
    unchanged: int
    warnings: list[str]
