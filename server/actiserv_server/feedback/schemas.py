from datetime import datetime

from pydantic import Field

from actiserv_server.http.schemas import ActivityName, Body, Name, Note, View, example
from actiserv_server.recordings.schemas import EXAMPLE_SIGNAL, Signal


class NewCorrection(Body):
    model_config = example(activity="sitting", answered="standing", signal=EXAMPLE_SIGNAL)

    activity: ActivityName
    signal: Signal = Field(description="The window, or a longer stretch of the same activity.")
    answered: ActivityName | None = Field(default=None, description="What the model had said.")
    model: Name | None = Field(default=None, description="The name of that model.")
    add_activities: bool = Field(
        default=False, description="Add an unknown activity, rather than refuse."
    )


class NewReport(Body):
    model_config = example(works=False, note="Stairs are taken for walking.")

    works: bool
    note: Note = ""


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
