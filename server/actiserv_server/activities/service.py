from collections.abc import Iterable, Mapping

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_core.model.header import MOST_ACTIVITIES
from actiserv_core.rules.classifier import MOST_MODULES
from actiserv_server.activities.tables import Activity, Transition
from actiserv_server.audit.service import record
from actiserv_server.jobs.training import request_round
from actiserv_server.storage.engine import insert_if_absent

MOST_LISTED = 1000
MOST_ADDED_BY_ONE = MOST_ACTIVITIES // 2
# Training may add "still" and "moving", and each context needs a module.
MOST_NAMED_CONTEXTS = MOST_MODULES - 2

# The list is short, so reading it whole is quicker than asking for some names.
_NAMES = select(Activity.__table__.c.name)
NAMES_IN_LINES = (
    select(func.coalesce(func.aggregate_strings(Activity.__table__.c.name, "\n"), ""))
).scalar_subquery()
"""The list as one value, which another statement can bring along."""


def all_activities(session: Session) -> list[Activity]:
    return sorted(session.scalars(select(Activity)), key=lambda activity: activity.name)


def all_transitions(session: Session) -> list[Transition]:
    return list(session.scalars(select(Transition).order_by(Transition.source, Transition.target)))


def require_known(session: Session, names: Iterable[str]) -> None:
    if unknown := _unknown(session, names):
        raise InputError(
            f"There is no activity called {unknown[0]!r}. Check its spelling, or add it first.",
            code="unknown_activity",
        )


def add_activities(session: Session, names: Iterable[str], *, wearer_id: str | None = None) -> bool:
    """Add those that are missing, and say whether any was."""
    if not (unknown := _unknown(session, names)):
        return False
    listed, own = session.execute(
        select(func.count(), func.count().filter(Activity.added_by == wearer_id))
    ).one()
    if listed + len(unknown) > MOST_LISTED:
        raise _too_many(f"The service lists at most {MOST_LISTED} activities")
    if wearer_id is not None and own + len(unknown) > MOST_ADDED_BY_ONE:
        raise _too_many(f"A wearer may add at most {MOST_ADDED_BY_ONE} activities")
    for name in unknown:
        insert_if_absent(session, Activity, name=name, added_by=wearer_id)
    return True


def set_contexts(session: Session, contexts: Mapping[str, str | None]) -> None:
    require_known(session, contexts)
    for name, context in sorted(contexts.items()):
        session.get_one(Activity, name).context = context
    named = {activity.context for activity in all_activities(session)} - {None}
    if len(named) > MOST_NAMED_CONTEXTS:
        raise InputError(
            f"That makes {len(named)} contexts; the limit is {MOST_NAMED_CONTEXTS}. Merge some.",
            code="too_many_contexts",
        )
    record(session, "set_contexts", contexts=dict(contexts))
    session.flush()
    request_round(session)


def set_transition(session: Session, source: str, target: str, weight: float) -> None:
    """Make a change of activity more or less likely. 0 forbids it, and 1 restores the default."""
    require_known(session, [source, target])
    if source == target:
        raise InputError("A transition needs two different activities.", code="bad_transition")
    session.execute(delete(Transition).filter_by(source=source, target=target))
    if weight != 1:
        session.add(Transition(source=source, target=target, weight=weight))
    record(session, "set_transition", source=source, target=target, weight=weight)
    session.flush()
    request_round(session)


def _unknown(session: Session, names: Iterable[str]) -> list[str]:
    wanted = set(names)
    if len(wanted) > MOST_LISTED:
        raise _too_many(f"The service lists at most {MOST_LISTED} activities")
    return sorted(wanted.difference(session.connection().scalars(_NAMES).all()))


def _too_many(limit: str) -> InputError:
    return InputError(f"{limit}. Use one that is listed.", code="too_many_activities")
