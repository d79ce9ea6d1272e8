from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_core.palette import activity_colours
from actiserv_server.activities.tables import Activity


def colours_of(session: Session) -> dict[str, str]:
    """Oldest first, so that a new activity changes no colour that people have learnt."""
    names = select(Activity.name).order_by(Activity.created_at, Activity.name)
    return activity_colours(session.scalars(names))
