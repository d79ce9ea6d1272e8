from typing import Literal

from pydantic import Field

from actiserv_server.http.schemas import ActivityName, Body, View, example


class NewActivity(Body):
    model_config = example(name="cycling")

    name: ActivityName


class ActivityView(View):
    name: str
    context: str | None = Field(description="An operator's choice; unset, it follows the data.")
    shared: bool = Field(description="If not, only the wearers who typed it have it.")


class ActivityChange(Body):
    model_config = example(name="walking", shared=True)

    name: ActivityName
    shared: Literal[True] | None = None
    new_name: ActivityName | None = Field(
        default=None, description="If that is listed already, the two are merged."
    )


class ContextChange(Body):
    model_config = example(contexts={"sitting": "still", "walking": None})

    contexts: dict[ActivityName, ActivityName | None] = Field(
        description="By activity. Null lets the data decide again; others stay as they are."
    )


class TransitionChange(Body):
    model_config = example(source="sitting", target="walking", weight=0)

    source: ActivityName
    target: ActivityName
    weight: float = Field(ge=0, le=1000, description="0 forbids the change; 1 is the default.")


class TransitionView(View):
    source: str
    target: str
    weight: float
