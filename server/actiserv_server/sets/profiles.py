"""Which sensor profile a device gets, and which have a population."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv_core.signal.grid import Profile
from actiserv_server.jobs.training import request_round
from actiserv_server.sets.population import base_of, population_of
from actiserv_server.wearers.tables import Wearer


def best_profile(session: Session, offered: Profile) -> Profile:
    """For a device that has not chosen: a community's accelerometer set beats a richer starter."""
    if offered == "accel+gyro" and base_of(session, offered).kind == "starter":
        return "accel" if base_of(session, "accel").kind == "base" else offered
    return offered


def provide_for(session: Session, sensors: Profile) -> None:
    """Every profile has a base, but a population is kept up only once a device needs it."""
    alike = select(Wearer.id).filter_by(has_device=True, sensors=sensors).limit(2)
    if len(session.scalars(alike).all()) == 1 and len(population_of(session, sensors)) == 1:
        request_round(session, at_once=True)
