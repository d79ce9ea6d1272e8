from sqlalchemy.orm import Session

from actiserv_server.audit.service import record
from actiserv_server.installation.locks import lock_community
from actiserv_server.jobs.training import request_round
from actiserv_server.releases.retirement import destroy_sets_made_with
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Wearer


def set_consent(session: Session, wearer: Wearer, consent: bool) -> None:
    """Without consent, a wearer's data shapes their own model and nobody else's."""
    lock_community(session)
    hold_wearer(session, wearer)
    if wearer.consent == consent:
        return
    wearer.consent = consent
    record(session, "give_consent" if consent else "withdraw_consent", wearer_id=wearer.id)
    if consent:
        request_round(session)
    elif destroy_sets_made_with(session, wearer.id):
        request_round(session, at_once=True)
