from sqlalchemy.orm import Session

from actiserv._signal.grid import Profile
from actiserv_server.errors import NotFoundError
from actiserv_server.service.training import request_round
from actiserv_server.sets.population import population_of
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


def provide_for(session: Session, sensors: Profile) -> None:
    """Every profile gets a base, but a whole population only once a device has that profile."""
    if [member.kind for member in population_of(session, sensors)] == ["base"]:
        request_round(session)
