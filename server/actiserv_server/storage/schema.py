"""Every table, for the migrations and for backups."""

from importlib import import_module

from actiserv_server.storage.base import Base

_DOMAINS = (
    "activities",
    "audit",
    "dashboard",
    "feedback",
    "jobs",
    "live",
    "recordings",
    "releases",
    "service",
    "sets",
    "wearers",
)

for _domain in _DOMAINS:
    import_module(f"actiserv_server.{_domain}.tables")

metadata = Base.metadata
