from datetime import datetime

from pydantic import AwareDatetime, Field

from actiserv_core.signal.grid import Profile
from actiserv_server.http.schemas import Body, View, example
from actiserv_server.recordings.schemas import EXAMPLE_SIGNAL, Signal


class NewWear(Body):
    model_config = example(started_at="2026-06-01T14:05:00+02:00", signal=EXAMPLE_SIGNAL)

    started_at: AwareDatetime = Field(description="Of the first sample, in the wearer's zone.")
    signal: Signal


class WearSummary(View):
    pieces: int
    minutes: float


class WearPieceView(View):
    id: int
    local_start: datetime
    sensors: Profile
    window_count: int
