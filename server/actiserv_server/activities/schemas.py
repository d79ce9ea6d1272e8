from pydantic import Field

from actiserv_server.http.schemas import ActivityName, Body, View


class NewActivity(Body):
    name: ActivityName


class ActivityView(View):
    name: str
    context: str | None = Field(description="An operator's choice; unset, it follows the data.")


class ContextChange(Body):
    contexts: dict[ActivityName, ActivityName | None] = Field(
        description="By activity. Null lets the data decide again; others stay as they are.",
        examples=[{"sitting": "still"}],
    )


class TransitionChange(Body):
    source: ActivityName
    target: ActivityName
    weight: float = Field(ge=0, le=1000, description="0 forbids the change; 1 is the default.")


class TransitionView(View):
    source: str
    target: str
    weight: float
