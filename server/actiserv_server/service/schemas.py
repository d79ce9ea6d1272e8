from pydantic import Field

from actiserv_server.http.schemas import Body, Name, View


class JobCounts(View):
    queued: int = 0
    running: int = 0
    done: int = 0
    failed: int = 0


class Status(View):
    wearers: int
    recordings: int
    windows: int
    labelled_minutes: float
    suspects: int
    sets: int = Field(description="In the population, over all sensor profiles.")
    jobs: JobCounts


class Training(Body):
    family: Name = Field(examples=["rules"])
    max_features: int | None = Field(default=None, ge=1, le=10_000)


class Queued(View):
    job: int


class Health(View):
    status: str
