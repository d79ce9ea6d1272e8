import json

from fastapi import Response
from sqlalchemy import select

from actiserv_server.audit.tables import AuditEntry
from actiserv_server.dashboard.forms import guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.dashboard.spreadsheets import csv_file
from actiserv_server.http.dependencies import Transaction
from actiserv_server.wearers.tables import Wearer

router = guarded_router()

_ENTRIES = select(AuditEntry, Wearer.name).outerjoin(Wearer).order_by(AuditEntry.id.desc())


@router.get("/audit")
def show_audit(screen: Screen) -> Response:
    return screen.show("audit", entries=screen.sheet(_ENTRIES))


@router.get("/audit.csv")
def download_audit(session: Transaction) -> Response:
    rows = (
        [
            e.created_at.isoformat(),
            e.action,
            e.wearer_id,
            name,
            json.dumps(e.details),
            e.request_id,
            e.actor,
        ]
        for e, name in session.execute(_ENTRIES)
    )
    columns = ["time", "action", "wearer_id", "wearer", "details", "request", "actor"]
    return csv_file("audit", columns, rows)
