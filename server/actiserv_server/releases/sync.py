"""Everything that a device needs to know, in one answer."""

import hashlib
from base64 import b64encode
from dataclasses import dataclass

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from actiserv_core.wire.statement import release_statement
from actiserv_server.errors import NotFoundError
from actiserv_server.installation.signing import sign
from actiserv_server.jobs.queue import hurry
from actiserv_server.jobs.training import personal_is_pending
from actiserv_server.questions.schemas import QuestionView
from actiserv_server.questions.service import open_questions
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.schemas import SignedRelease, Suspect, SyncState
from actiserv_server.releases.service import release_in_force
from actiserv_server.releases.tables import Release
from actiserv_server.sets.population import bytes_of
from actiserv_server.sets.tables import ModuleSet
from actiserv_server.wearers.tables import Wearer

_SUSPECTS = (
    select(StoredRecording.key, StoredRecording.suspicions, StoredRecording.partly_used)
    .filter_by(wearer_id=bindparam("wearer"), state="suspect")
    .order_by(StoredRecording.id)
)


@dataclass(frozen=True)
class Standing:
    """Enough to tell whether anything changed, without signing."""

    release: Release | None
    training: bool
    suspects: list[Suspect]
    questions: list[QuestionView]
    notice: str | None

    def fingerprint(self) -> bytes:
        release = self.release and (self.release.wearer_id, self.release.number)
        return repr((release, self.training, self.suspects, self.questions, self.notice)).encode()

    def signed(self, session: Session) -> SyncState:
        release = _signed(session, self.release) if self.release else None
        return SyncState(
            release=release,
            training=self.training,
            suspects=self.suspects,
            questions=self.questions,
            notice=self.notice,
        )


def standing_of(session: Session, wearer: Wearer) -> Standing:
    # Asked first: a job that ends in between must not seem to have ended without its release.
    training = personal_is_pending(session, wearer.id)
    trained_at = wearer.trained_at
    release = release_in_force(session, wearer)
    if wearer.recovering:
        hurry(session, "personal", wearer.id)
    suspects = [
        Suspect.model_validate({"recording": key, "partly": partly, **suspicion})
        for key, suspicions, partly in session.connection().execute(
            _SUSPECTS, {"wearer": wearer.id}
        )
        for suspicion in suspicions
    ]
    training = training or release is None or wearer.trained_at != trained_at
    questions = open_questions(session, wearer.id) if wearer.trained_at else []
    return Standing(release, training, suspects, questions, wearer.notice)


def released_set(session: Session, wearer: Wearer, sha256: str) -> bytes:
    """A set can be fetched only by a wearer to whom it was released."""
    released = select(ModuleSet).join(Release, Release.set_id == ModuleSet.id)
    released = released.where(Release.wearer_id == wearer.id, ~Release.withdrawn)
    if (found := session.scalar(released.where(ModuleSet.sha256 == sha256).limit(1))) is None:
        raise NotFoundError("No release of yours has that set. Sync again.")
    return bytes_of(found)


def _signed(session: Session, release: Release) -> SignedRelease:
    module_set, mask = release.module_set, release.mask
    mask_sha256 = hashlib.sha256(mask).hexdigest() if mask else None
    statement = release_statement(
        wearer=release.wearer_id,
        number=release.number,
        stage=release.stage,
        sensors=module_set.sensors,
        set_sha256=module_set.sha256,
        mask_sha256=mask_sha256,
    )
    return SignedRelease(
        wearer=release.wearer_id,
        number=release.number,
        stage=release.stage,
        sensors=module_set.sensors,
        set_sha256=module_set.sha256,
        set_bytes=module_set.size_bytes,
        mask_sha256=mask_sha256,
        mask=b64encode(mask).decode() if mask else None,
        signature=sign(session, statement),
    )
