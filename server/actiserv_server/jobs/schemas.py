from datetime import datetime
from typing import Any

from pydantic import Field

from actiserv_server.http.schemas import View
from actiserv_server.jobs.tables import Lane, Role, State


class JobView(View):
    id: int
    kind: str = Field(examples=["personal"])
    subject: str = Field(description="The wearer's id, for a personal job.")
    lane: Lane
    state: State
    attempt: int
    failures: int = Field(description="Each doubles the wait; at five the job stops.")
    error: str | None = Field(description="Why the latest attempt failed.")
    result: dict[str, Any] | None = Field(description="What it did, or found missing.")
    worker: str | None
    created_at: datetime
    run_after: datetime
    started_at: datetime | None
    finished_at: datetime | None


class WorkerView(View):
    name: str = Field(description="Host and process id.")
    role: Role
    seen_at: datetime


class Queued(View):
    job: int
