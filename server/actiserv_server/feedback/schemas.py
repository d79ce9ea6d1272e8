from datetime import datetime

from pydantic import Field

from actiserv_server.http.schemas import LARGEST_ID, ActivityName, Body, Name, Note, View, example
from actiserv_server.recordings.schemas import EXAMPLE_SIGNAL, Signal


class NewCorrection(Body):
    model_config = example(activity="sitting", answered="standing", signal=EXAMPLE_SIGNAL)

    activity: ActivityName
    signal: Signal = Field(description="The window, or a longer stretch of the same activity.")
    at_s: float | None = Field(
        default=None,
        ge=0,
        description="Set if the signal also holds what came before and after: where in it the "
        "window starts. The service then finds how far the bout reaches.",
    )
    answered: ActivityName | None = Field(default=None, description="What the model had said.")
    model: Name | None = Field(default=None, description="The name of that model.")
    add_activities: bool = Field(
        default=False, description="Add an unknown activity, rather than refuse."
    )


class NewAnswer(Body):
    model_config = example(question=7, activity="walking")

    question: int = Field(ge=1, le=LARGEST_ID)
    activity: ActivityName | None = Field(
        description="In the middle of the question's span, or `other`. Null skips the question."
    )
    add_activities: bool = Field(
        default=False, description="Add an unknown activity, rather than refuse."
    )


class Dropped(Body):
    model_config = example(activities=["running"])

    activities: list[ActivityName] = Field(description="The wearer's own model leaves them out.")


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
