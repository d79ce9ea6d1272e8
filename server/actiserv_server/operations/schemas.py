from pydantic import Field

from actiserv_server.http.schemas import Body, Name, View, example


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
    model_config = example(family="hf-svm")

    family: Name = Field(description="An unknown one is refused, with the list of those known.")
    max_features: int | None = Field(
        default=None, ge=1, le=10_000, description="Keep so many, by forward selection."
    )


class Health(View):
    status: str
