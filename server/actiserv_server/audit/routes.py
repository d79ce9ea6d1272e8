from sqlalchemy import select

from actiserv_server.audit.schemas import AuditEntryView
from actiserv_server.audit.tables import AuditEntry
from actiserv_server.http.paging import Paging
from actiserv_server.http.routers import admin_router
from actiserv_server.http.schemas import Page

admin = admin_router("service")


@admin.get("/audit")
def list_audit_entries(page: Paging) -> Page[AuditEntryView]:
    """Interventions, changes of consent and erasures, newest first."""
    return page(select(AuditEntry).order_by(AuditEntry.id.desc()), AuditEntryView)
