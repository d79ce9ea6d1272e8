from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_core.palette import activity_colours
from actiserv_server.activities.service import seen_by
from actiserv_server.activities.tables import Activity


def colours_of(session: Session, wearer_id: str | None = None) -> dict[str, str]:
    """Oldest first, so that a new activity changes no colour that people have learnt."""
    names = select(Activity.name).order_by(Activity.created_at, Activity.name)
    colours = activity_colours(session.scalars(names))
    return {name: colours[name] for name in session.scalars(names.where(seen_by(wearer_id)))}
