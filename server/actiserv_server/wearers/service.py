from sqlalchemy.orm import Session

from actiserv_server.errors import NotFoundError
from actiserv_server.wearers.locks import lock_wearer
from actiserv_server.wearers.tables import Wearer


def find_wearer(session: Session, wearer_id: str) -> Wearer:
    if (wearer := session.get(Wearer, wearer_id)) is None:
        raise NotFoundError(f"There is no wearer {wearer_id}.")
    return wearer


def hold_wearer(session: Session, wearer: Wearer) -> None:
    """Lock the wearer, and bring everything loaded so far up to date."""
    if lock_wearer(session, wearer.id) is None:
        raise NotFoundError("The wearer has been erased.")
