"""An operator's say over one wearer's releases."""

from sqlalchemy.orm import Session

from actiserv_server.audit.service import record
from actiserv_server.errors import ConflictError
from actiserv_server.jobs.training import request_personal
from actiserv_server.releases import service
from actiserv_server.releases.tables import Release
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Wearer


def roll_back(session: Session, wearer: Wearer, number: int, *, pin: bool = False) -> Release:
    """Give out an earlier release under a new number, since devices refuse a lower one."""
    hold_wearer(session, wearer)
    if wearer.frozen:
        raise ConflictError("Everyone runs one frozen model. End the freeze first.", code="frozen")
    earlier = service.find_release(session, wearer, number)
    if not service.can_run(earlier, wearer):
        raise ConflictError(
            f"Release {number} was withdrawn, or is for other sensors. Choose another.",
            code="withdrawn",
        )
    wearer.pinned, wearer.recovering = wearer.pinned or pin, False
    record(session, "roll_back", wearer_id=wearer.id, number=number, pinned=wearer.pinned)
    return service.release_again(session, wearer, earlier, f"Rolled back to release {number}.")


def pin(session: Session, wearer: Wearer) -> Release:
    """Keep the release in force, whatever training finds; or, if it is withdrawn, its successor."""
    hold_wearer(session, wearer)
    release = service.latest_release(session, wearer)
    if release is None or not service.can_run(release, wearer):
        release = service.release_in_force(session, wearer)
    if release is None:
        raise ConflictError("The release is being rebuilt. Pin the next one.", code="withdrawn")
    wearer.pinned, wearer.recovering = True, False
    record(session, "pin", wearer_id=wearer.id, number=release.number)
    return release


def unpin(session: Session, wearer: Wearer) -> None:
    hold_wearer(session, wearer)
    if wearer.pinned:
        wearer.pinned = False
        record(session, "unpin", wearer_id=wearer.id)
        request_personal(session, wearer.id)


def train_now(session: Session, wearer: Wearer) -> int:
    """Audit and personalise, also for an imported wearer, who is otherwise left alone."""
    record(session, "train", wearer_id=wearer.id)
    return request_personal(session, wearer.id)
