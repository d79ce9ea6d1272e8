from datetime import datetime

from pydantic import Field

from actiserv_core.signal.grid import Profile
from actiserv_server.http.schemas import LARGEST_ID, Body, View, example
from actiserv_server.questions.schemas import QuestionView
from actiserv_server.releases.tables import Stage


class SignedRelease(View):
    wearer: str
    number: int = Field(description="Rises with every release, rollbacks too. Refuse a lower one.")
    stage: Stage
    sensors: Profile
    set_sha256: str = Field(description="Fetch `/v1/sets/{sha256}`, unless the device has it.")
    set_bytes: int
    mask_sha256: str | None
    mask: str | None = Field(description="The mask itself, in base64.")
    signature: str = Field(
        description="Ed25519, in base64, over these lines, each ended by a line feed: "
        "`actiserv release 1`, wearer, number, stage, sensors, set_sha256, mask_sha256 or nothing."
    )


class Suspect(View):
    recording: str
    activity: str
    looks_like: str
    share: float = Field(description="Of its windows that are in doubt.")
    partly: bool = Field(description="Only these are left out, and the rest is used.")


class SyncState(View):
    model_config = example(
        release=None,
        training=True,
        suspects=[
            {
                "recording": "first-walk",
                "activity": "walking",
                "looks_like": "sitting",
                "share": 0.4,
                "partly": True,
            }
        ],
        questions=[
            {
                "id": 7,
                "start": "2026-06-01T14:05:00+02:00",
                "end": "2026-06-01T14:09:00+02:00",
                "guess": "cycling",
            }
        ],
        notice=None,
    )

    release: SignedRelease | None = Field(
        description="Null while a withdrawn release is being rebuilt: keep the present one."
    )
    training: bool = Field(description="A personal job is waiting or running; sync again soon.")
    suspects: list[Suspect] = Field(description="Set aside until an operator has looked at them.")
    questions: list[QuestionView] = Field(description="About shared wear, the most useful first.")
    notice: str | None = Field(
        description="What personal training still needs, or why feedback changed nothing."
    )


class Rollback(Body):
    model_config = example(number=1, pin=True)

    number: int = Field(ge=1, le=LARGEST_ID, description="The earlier release to give out again.")
    pin: bool = Field(default=False, description="Also keep training from replacing it.")


class ReleaseView(View):
    number: int
    stage: Stage
    set_id: int
    accuracy: float | None
    reason: str
    withdrawn: bool
    created_at: datetime


class OutcomeView(View):
    job_id: int
    stage: Stage
    release_number: int | None = Field(description="Null where the stage was held back.")
    accuracy: float | None = Field(description="Null where no labelled data could measure it.")
    previous_accuracy: float | None = Field(description="The release before, on the same windows.")
    base_accuracy: float | None = Field(description="The base, on the same windows.")
    checked: int | None = Field(description="How many held-back windows it was judged on.")
    reason: str
    fitness: list[float]
    confusion: dict[str, dict[str, int]]
    created_at: datetime


class Replacement(View):
    """A frozen model that was destroyed or retired, and the one that everyone has run since."""

    at: datetime
    sensors: Profile
    was: str
    model: str


class Freeze(View):
    since: datetime | None = Field(description="Null unless frozen.")
    models: dict[Profile, str] = Field(description="By sensors, the name that each day gives.")
    replacements: list[Replacement] = Field(description="During this freeze, the oldest first.")
