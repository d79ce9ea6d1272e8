"""Everything that a device needs to know, in one answer."""

import hashlib
from base64 import b64encode
from dataclasses import dataclass

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from actiserv_core.model.binary import LATEST_FORMAT
from actiserv_core.wire.statement import release_statement
from actiserv_server.errors import NotFoundError
from actiserv_server.installation.signing import sign
from actiserv_server.jobs.queue import hurry
from actiserv_server.jobs.training import personal_is_pending
from actiserv_server.questions.schemas import QuestionView
from actiserv_server.questions.service import open_questions
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.schemas import SignedRelease, Suspect, SyncState
from actiserv_server.releases.service import model_of, release_in_force
from actiserv_server.releases.tables import Release
from actiserv_server.sets.population import sha256_of
from actiserv_server.sets.tables import ModuleSet
from actiserv_server.wearers.tables import Wearer

# Only the digest of a set as it is stored is known. That of an earlier format takes working out.
_MOST_SOUGHT = 8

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
    latest_format: int

    def fingerprint(self) -> bytes:
        release = self.release and (self.release.wearer_id, self.release.number, self.latest_format)
        return repr((release, self.training, self.suspects, self.questions, self.notice)).encode()

    def signed(self, session: Session) -> SyncState:
        release = _signed(session, self.release, self.latest_format) if self.release else None
        return SyncState(
            release=release,
            training=self.training,
            suspects=self.suspects,
            questions=self.questions,
            notice=self.notice,
        )


def standing_of(session: Session, wearer: Wearer, latest_format: int) -> Standing:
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
    return Standing(release, training, suspects, questions, wearer.notice, latest_format)


def released_set(session: Session, wearer: Wearer, sha256: str) -> bytes:
    """A set can be fetched only by a wearer to whom it was released, in any format."""
    released = select(Release).where(Release.wearer_id == wearer.id, ~Release.withdrawn)
    released = released.join(ModuleSet, Release.set_id == ModuleSet.id)
    latest = released.order_by((ModuleSet.sha256 == sha256).desc(), Release.number.desc())
    for release in session.scalars(latest.limit(_MOST_SOUGHT)):
        for model_format in range(LATEST_FORMAT, 0, -1):
            if sha256_of(model := model_of(release, model_format)) == sha256:
                return model.set_bytes
    raise NotFoundError("No release of yours has that set. Sync again.")


def _signed(session: Session, release: Release, latest_format: int) -> SignedRelease:
    model = model_of(release, latest_format)
    set_sha256, mask = sha256_of(model), model.mask_bytes
    mask_sha256 = hashlib.sha256(mask).hexdigest() if mask else None
    statement = release_statement(
        wearer=release.wearer_id,
        number=release.number,
        stage=release.stage,
        sensors=model.sensors,
        set_sha256=set_sha256,
        mask_sha256=mask_sha256,
    )
    return SignedRelease(
        wearer=release.wearer_id,
        number=release.number,
        stage=release.stage,
        sensors=model.sensors,
        set_sha256=set_sha256,
        set_bytes=len(model.set_bytes),
        mask_sha256=mask_sha256,
        mask=b64encode(mask).decode() if mask else None,
        signature=sign(session, statement),
    )
