from datetime import datetime

from pydantic import Field

from actiserv_server.http.schemas import ActivityName, Body, Name, Note, View
from actiserv_server.recordings.schemas import Signal


class NewCorrection(Body):
    activity: ActivityName
    signal: Signal = Field(description="The window, or a longer stretch of the same activity.")
    answered: ActivityName | None = Field(default=None, description="What the model had said.")
    model: Name | None = Field(default=None, description="The name of that model.")
    add_activities: bool = Field(
        default=False, description="Add an unknown activity, rather than refuse."
    )


class NewReport(Body):
    works: bool
    note: Note = Field(default="", examples=["Stairs are taken for walking."])


class CorrectionView(View):
    recording_id: int
    wearer_id: str
    activity: str
    answered: str | None
    model: str | None
    created_at: datetime


class ReportView(View):
    id: int
    wearer_id: str
    works: bool
    note: str
    release_number: int
    created_at: datetime
