from collections.abc import Iterable, Mapping
from dataclasses import replace

from sqlalchemy import ColumnElement, delete, func, select, true, update
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_core.model.header import MOST_ACTIVITIES
from actiserv_core.rules.classifier import MOST_MODULES
from actiserv_core.signal.checks import activity_name
from actiserv_core.signal.recording import Span
from actiserv_server.activities.tables import Activity, FormerActivity, OwnActivity, Transition
from actiserv_server.audit.service import record
from actiserv_server.errors import NotFoundError
from actiserv_server.jobs.training import request_round
from actiserv_server.storage.engine import insert_if_absent

MOST_LISTED = 1000
MOST_ADDED_BY_ONE = MOST_ACTIVITIES // 2
# Training may add "still" and "moving", and each context needs a module.
MOST_NAMED_CONTEXTS = MOST_MODULES - 2

_SHARED = Activity.__table__.c.shared
SHARED_IN_LINES = (
    select(func.coalesce(func.aggregate_strings(Activity.__table__.c.name, "\n"), "")).where(
        _SHARED
    )
).scalar_subquery()
"""The shared list as one value, which another statement can bring along."""
PRIVATE = select(Activity.name).where(~Activity.shared)
REVIVED = FormerActivity.name.in_(select(Activity.name).where(Activity.shared))
"""An operator has added the name again."""


def seen_by(wearer_id: str | None) -> ColumnElement[bool]:
    """An operator, who has no id, sees every activity."""
    own = select(OwnActivity.name).filter_by(wearer_id=wearer_id)
    return true() if wearer_id is None else Activity.shared | Activity.name.in_(own)


def all_activities(session: Session, wearer_id: str | None = None) -> list[Activity]:
    listed = session.scalars(select(Activity).where(seen_by(wearer_id)))
    return sorted(listed, key=lambda activity: activity.name)


def find_activity(session: Session, name: str) -> Activity:
    if (activity := session.get(Activity, name)) is None:
        raise NotFoundError(f"There is no activity called {name!r}.", code="unknown_activity")
    return activity


def renamed(session: Session) -> dict[str, str | None]:
    """The present name for each former one; None where it was removed."""
    former = select(FormerActivity.name, FormerActivity.successor).where(~REVIVED)
    return dict(session.execute(former).all())


def present_names(session: Session, names: Iterable[str]) -> list[str]:
    former = renamed(session)
    return [former.get(name) or name for name in names]


def still_listed(session: Session, names: Iterable[str]) -> list[str]:
    """A stored choice of activities, after all renaming and removing since."""
    former = renamed(session)
    return sorted({present for name in names if (present := former.get(name, name))})


def present_spans(session: Session, spans: Iterable[Span]) -> list[Span]:
    former = renamed(session)
    return [replace(s, activity=former.get(activity_name(s.activity)) or s.activity) for s in spans]


def all_transitions(session: Session) -> list[Transition]:
    return list(session.scalars(select(Transition).order_by(Transition.source, Transition.target)))


def require_known(session: Session, names: Iterable[str], *, wearer_id: str | None = None) -> None:
    """A name that was renamed counts as its successor."""
    _require_listed(session, present_names(session, names), seen_by(wearer_id))


def _require_listed(session: Session, names: Iterable[str], among: ColumnElement[bool]) -> None:
    if unknown := _unknown(session, names, among):
        raise InputError(
            f"There is no activity called {unknown[0]!r}. Check its spelling, or add it first.",
            code="unknown_activity",
        )


def add_activities(session: Session, names: Iterable[str], *, wearer_id: str | None = None) -> bool:
    """Add those that are missing, and say whether any was. A wearer's are theirs alone."""
    lacking = _unknown(session, names, seen_by(wearer_id) if wearer_id else _SHARED)
    if not lacking:
        return False
    listed = session.execute(select(func.count()).select_from(Activity)).scalar_one()
    if listed + len(_unknown(session, lacking, true())) > MOST_LISTED:
        raise _too_many(f"The service lists at most {MOST_LISTED} activities")
    if wearer_id is not None:
        own = select(func.count()).select_from(OwnActivity).filter_by(wearer_id=wearer_id)
        if session.execute(own).scalar_one() + len(lacking) > MOST_ADDED_BY_ONE:
            raise _too_many(f"A wearer may add at most {MOST_ADDED_BY_ONE} activities")
    for name in lacking:
        insert_if_absent(session, Activity, name=name, added_by=wearer_id, shared=not wearer_id)
    if wearer_id:
        give(session, wearer_id, lacking)
    else:
        session.execute(update(Activity).where(Activity.name.in_(lacking)).values(shared=True))
    return True


def give(session: Session, wearer_id: str, names: Iterable[str]) -> None:
    """Make those of them that are not shared this wearer's too."""
    for name in session.scalars(PRIVATE.where(Activity.name.in_(list(names)))).all():
        insert_if_absent(session, OwnActivity, wearer_id=wearer_id, name=name)


def set_contexts(session: Session, contexts: Mapping[str, str | None]) -> None:
    _require_listed(session, contexts, true())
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
    _require_listed(session, [source, target], true())
    if source == target:
        raise InputError("A transition needs two different activities.", code="bad_transition")
    session.execute(delete(Transition).filter_by(source=source, target=target))
    if weight != 1:
        session.add(Transition(source=source, target=target, weight=weight))
    record(session, "set_transition", source=source, target=target, weight=weight)
    session.flush()
    request_round(session)


def _unknown(session: Session, names: Iterable[str], among: ColumnElement[bool]) -> list[str]:
    wanted = set(names)
    if len(wanted) > MOST_LISTED:
        raise _too_many(f"The service lists at most {MOST_LISTED} activities")
    return sorted(wanted.difference(session.scalars(select(Activity.name).where(among))))


def _too_many(limit: str) -> InputError:
    return InputError(f"{limit}. Use one that is listed.", code="too_many_activities")
