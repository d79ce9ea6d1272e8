from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv._signal.grid import Profile
from actiserv_server.errors import NotFoundError
from actiserv_server.service.training import request_round
from actiserv_server.sets.population import base_of, population_of
from actiserv_server.storage.locks import lock_wearer
from actiserv_server.wearers.tables import Wearer


def find_wearer(session: Session, wearer_id: str) -> Wearer:
    if (wearer := session.get(Wearer, wearer_id)) is None:
        raise NotFoundError(f"There is no wearer {wearer_id}.")
    return wearer


def hold_wearer(session: Session, wearer: Wearer) -> None:
    """Lock the wearer, and bring everything loaded so far up to date."""
    if lock_wearer(session, wearer.id) is None:
        raise NotFoundError("The wearer has been erased.")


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
