"""One model for a study. Training goes on meanwhile, and nothing that it makes is released."""

from datetime import datetime

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from actiserv_core.signal.grid import PROFILES
from actiserv_server.audit.service import record
from actiserv_server.audit.tables import AuditEntry
from actiserv_server.errors import ConflictError
from actiserv_server.installation.locks import lock_community
from actiserv_server.installation.tables import Service
from actiserv_server.jobs.training import request_personal
from actiserv_server.releases.schemas import Freeze, Replacement
from actiserv_server.releases.service import can_run, release_again
from actiserv_server.releases.tables import Release
from actiserv_server.sets.frozen import REPLACED, shared_set
from actiserv_server.sets.population import base_of, is_being_rebuilt
from actiserv_server.sets.tables import ModuleSet
from actiserv_server.storage.base import now
from actiserv_server.wearers.tables import Wearer


def frozen_since(session: Session) -> datetime | None:
    return session.scalars(select(Service.frozen_at)).one()


def freeze_of(session: Session) -> Freeze:
    since = frozen_since(session)
    models = {sensors: shared_set(session, sensors).sha256[:12] for sensors in PROFILES if since}
    return Freeze(since=since, models=models, replacements=_replacements(session, since))


def _replacements(session: Session, since: datetime | None) -> list[Replacement]:
    if since is None:
        return []
    entries = select(AuditEntry).filter_by(action=REPLACED).where(AuditEntry.created_at >= since)
    in_order = session.scalars(entries.order_by(AuditEntry.id))
    return [Replacement(at=entry.created_at, **entry.details) for entry in in_order]


def freeze(session: Session) -> None:
    """Every wearer, also a pinned or a later one, gets today's base for their sensors."""
    lock_community(session)
    if frozen_since(session):
        return
    bases = [base_of(session, sensors) for sensors in PROFILES]
    if any(is_being_rebuilt(session, base) for base in bases):
        raise ConflictError("The base is being rebuilt. Freeze the next one.", code="withdrawn")
    for base in bases:
        base.frozen = True
    session.execute(update(Service).values(frozen_at=now()))
    record(session, "freeze", sets=[base.id for base in bases])


def thaw(session: Session) -> None:
    """Wearers get back their own or pinned models, and training catches up with their data."""
    lock_community(session)
    if (since := frozen_since(session)) is None:
        return
    session.execute(update(Service).values(frozen_at=None))
    session.execute(update(ModuleSet).filter_by(frozen=True).values(frozen=False))
    record(session, "thaw")
    personal = select(Wearer).where(Wearer.pinned | Wearer.trained_at.is_not(None))
    for wearer in session.scalars(personal.order_by(Wearer.id)).all():
        own = select(Release).filter_by(wearer_id=wearer.id).where(Release.created_at < since)
        earlier = session.scalar(own.order_by(Release.number.desc()).limit(1))
        if earlier and earlier.number != wearer.release_number and can_run(earlier, wearer):
            release_again(session, wearer, earlier, "The freeze has ended.")
        elif earlier and earlier.withdrawn and earlier.stage != "base":
            wearer.recovering = True
        if wearer.recovering or (wearer.trained_at and not wearer.pinned):
            request_personal(session, wearer.id, background=True)
