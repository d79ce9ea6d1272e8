from datetime import datetime

from pydantic import Field

from actiserv_core.signal.grid import Profile
from actiserv_server.http.schemas import ActivityName, Body, View, example
from actiserv_server.sets.tables import Kind, State


class SetView(View):
    id: int
    sha256: str
    kind: Kind
    state: State
    sensors: Profile
    family: str
    contexts: dict[str, str] = Field(description="Each activity that it knows, with its context.")
    size_bytes: int
    score: float | None = Field(description="On check data that it was not trained on.")
    base_score: float | None = Field(
        description="On the same data: the base, or for a base the set that it replaced."
    )
    wearer_count: int
    owner_id: str | None
    base_id: int | None = Field(description="This base's wearers also helped to make or check it.")
    parent_id: int | None = Field(description="The set that it was derived from.")
    created_at: datetime


class SetDetail(SetView):
    wearers: list[str] = Field(description="Whose data it was trained on.")


class Recognised(Body):
    model_config = example(activities=["sitting", "walking", "running"])

    activities: list[ActivityName] | None = Field(
        description="Null: an imported study's own, or else the starter's and the wearers'."
    )
