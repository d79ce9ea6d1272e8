"""Which workers are alive."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from actiserv_server.jobs.tables import Role, Worker
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import insert_if_absent

BEAT_S = 5.0
_SILENCE = timedelta(seconds=6 * BEAT_S)


def beat(session: Session, roles: Mapping[str, Role]) -> None:
    for name, role in roles.items():
        if not insert_if_absent(session, Worker, name=name, role=role, seen_at=now()):
            session.connection().execute(
                update(Worker).where(Worker.name == name).values(role=role, seen_at=now())
            )


def sign_off(session: Session, name: str) -> None:
    session.connection().execute(delete(Worker).where(Worker.name == name))


def live_workers(session: Session) -> Sequence[Worker]:
    alive = select(Worker).where(Worker.seen_at > now() - _SILENCE)
    return session.scalars(alive.order_by(Worker.name)).all()
