from datetime import datetime
from typing import Any

from pydantic import Field

from actiserv_server.http.schemas import View


class AuditEntryView(View):
    id: int
    action: str
    actor: str | None = Field(
        description="A staff token's name, `admin` or `wearer`. "
        "Null for the service itself, and in entries from 0.1.0."
    )
    wearer_id: str | None
    details: dict[str, Any]
    request_id: str | None
    created_at: datetime
