from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator, Field, StringConstraints

from actiserv import InputError
from actiserv_core.signal.grid import Profile
from actiserv_readers.options import parse_zone
from actiserv_server.http.schemas import PRINTABLE, Body, Key, Name, Note, View, example

MOST_INVITES = 2000


def _known_zone(name: str) -> str:
    if parse_zone(name) is None:
        raise InputError(f"{name!r} is no time zone. Use one like Europe/Berlin.", code="bad_zone")
    return name.strip()


Zone = Annotated[
    str,
    StringConstraints(max_length=64, pattern=PRINTABLE),
    AfterValidator(_known_zone),
    Field(examples=["Europe/Berlin"]),
]
ExternalId = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=100, pattern=PRINTABLE),
    Field(examples=["P001"]),
]
ChosenToken = Annotated[
    str,
    StringConstraints(pattern=r"^[A-Za-z0-9_-]{43,128}$"),
    Field(
        description="32 or more random bytes in URL-safe base64. A device that makes its own "
        "token, and saves it first, can repeat the request after a lost answer."
    ),
]


class Joining(Body):
    model_config = example(
        invite="5f0c1b7e9a2d4c68b3e1f7a90d2c4e6b", name="wearer 12", consent=True
    )

    invite: str = Field(max_length=200, description="From an operator.")
    name: Name | None = Field(default=None, description="For operators' eyes.")
    consent: bool | None = Field(
        default=None,
        description="May their data shape other wearers' models? "
        "Unset: no for a new wearer, and as before for one who returns.",
    )
    sensors: Profile | None = Field(default=None, description="Unset: it follows their recordings.")
    timezone: Zone | None = Field(default=None, description="For data that names none.")
    token: ChosenToken | None = None


class Joined(View):
    model_config = example(
        wearer="9c1f4e7a2b6d8035c7e1a94f",
        token="the-token-for-every-later-request-0123456789",
        public_key="A6EHv/POEL4dcN0Y50vAmWfk1jCbpQ1fHdyGZBJVMbg=",
        sensors="accel+gyro",
    )

    wearer: str
    token: str
    public_key: str = Field(description="Ed25519, 32 bytes in base64. Pin it: it signs releases.")
    sensors: Profile


class WearerChange(Body):
    model_config = example(consent=True)

    name: Name | None = None
    consent: bool | None = Field(
        default=None, description="False retires the sets that their data made."
    )
    sensors: Profile | None = None
    timezone: Zone | None = Field(
        default=None, description="For data that names none. Past days of such data are cut anew."
    )


class OperatorsChange(WearerChange):
    external_id: ExternalId | None = None


class Rotation(Body):
    model_config = example(token="make-your-own-from-32-random-bytes-0123456789")

    token: ChosenToken | None = None


class NewToken(View):
    token: str


class WearerView(View):
    id: str
    name: str
    external_id: str | None
    timezone: str | None
    study: str | None
    consent: bool
    sensors: Profile
    release_number: int
    pinned: bool
    notice: str | None
    created_at: datetime
    seen_at: datetime | None


class Progress(WearerView):
    labelled_s: dict[str, float] = Field(
        description="Seconds of each activity, without those set aside.",
        examples=[{"walking": 60.0}],
    )


class Terms(Body):
    note: Note = ""
    most_uses: int = Field(default=1, ge=1, le=1_000_000)
    valid_days: float = Field(default=14, gt=0, le=3650)
    timezone: Zone | None = Field(default=None, description="Unless the device states its own.")


class NewInvite(Terms):
    model_config = example(note="spring cohort", most_uses=30, valid_days=14)

    wearer: Key | None = Field(default=None, description="Let a device in as this existing wearer.")
    external_id: ExternalId | None = Field(
        default=None, description="Your own id. Every device that joins with it is one wearer."
    )


class NewInvites(Terms):
    model_config = example(external_ids=["P001", "P002"], timezone="Europe/Berlin")

    external_ids: list[ExternalId] = Field(min_length=1, max_length=MOST_INVITES)


class InviteView(View):
    id: int
    note: str
    wearer_id: str | None
    external_id: str | None
    most_uses: int
    uses: int
    created_at: datetime
    expires_at: datetime
    revoked_at: datetime | None


class CreatedInvite(InviteView):
    invite: str = Field(description="Shown this once; only its hash is stored.")
    link: str = Field(description="The phone page, with the invite after the `#`.")
