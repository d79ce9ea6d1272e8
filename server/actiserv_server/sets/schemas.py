from datetime import datetime

from pydantic import Field

from actiserv_core.signal.grid import Profile
from actiserv_server.http.schemas import View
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
    wearer_count: int
    owner_id: str | None
    base_id: int | None = Field(description="This base's wearers also helped to make or check it.")
    parent_id: int | None = Field(description="The set that it was derived from.")
    created_at: datetime


class SetDetail(SetView):
    wearers: list[str] = Field(description="Whose data it was trained on.")
