from datetime import datetime

from pydantic import Field

from actiserv_server.http.schemas import Body, Name, View, example
from actiserv_server.staff.tables import Role


class NewStaffToken(Body):
    model_config = example(name="study nurse", role="read-only")

    name: Name = Field(description="The audit log shows it beside what they do.")
    role: Role


class StaffTokenView(View):
    id: int
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None


class CreatedStaffToken(StaffTokenView):
    token: str = Field(description="Shown this once; only its hash is stored.")
