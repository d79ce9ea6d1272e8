"""The operator's choice of the activities that shared sets recognise."""

from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv import InputError
from actiserv_core.model.header import MOST_ACTIVITIES
from actiserv_server.activities.service import add_activities, require_known, still_listed
from actiserv_server.audit.service import record
from actiserv_server.installation.tables import Service
from actiserv_server.jobs.training import request_round


def recognised(session: Session) -> list[str] | None:
    """None leaves it to the data: an imported study's own, or the starter's and the wearers'."""
    chosen = session.scalars(select(Service.recognised)).one()
    return still_listed(session, chosen or ()) or None


def set_recognised(session: Session, activities: Iterable[str] | None) -> None:
    """Rebuild the population so. Personal models follow as their devices sync.

    An activity that a wearer added becomes shared by being chosen.
    """
    chosen = None if activities is None else sorted(set(activities))
    if chosen is not None:
        if not 2 <= len(chosen) <= MOST_ACTIVITIES:
            raise InputError(
                f"A set tells 2 to {MOST_ACTIVITIES} activities apart, not {len(chosen)}. "
                "Choose so many, or leave the choice to the data.",
                code="bad_choice",
            )
        require_known(session, chosen)
        add_activities(session, still_listed(session, chosen))
    session.scalars(select(Service)).one().recognised = chosen
    record(session, "set_recognised", activities=chosen)
    session.flush()
    request_round(session, at_once=True)
