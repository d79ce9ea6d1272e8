from datetime import datetime
from typing import Any

from actiserv_server.http.schemas import View


class AuditEntryView(View):
    id: int
    action: str
    wearer_id: str | None
    details: dict[str, Any]
    request_id: str | None
    created_at: datetime
