"""Which release is in force.

A new base is not pushed to every wearer. Each is brought up to date when their device next asks,
so a round costs the same for a million wearers as for ten, and idle devices cost nothing.
"""

from datetime import timedelta
from functools import lru_cache

from sqlalchemy import bindparam, select, update
from sqlalchemy.orm import Session

from actiserv import Model
from actiserv_core.model.binary import LATEST_FORMAT
from actiserv_core.signal.grid import Profile
from actiserv_server.audit.service import acting, record
from actiserv_server.errors import NotFoundError
from actiserv_server.jobs.training import request_personal
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.tables import Release
from actiserv_server.sets.frozen import frozen_set, shared_set
from actiserv_server.sets.population import base_of, bytes_of, is_being_rebuilt
from actiserv_server.sets.tables import ModuleSet
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import settings_of
from actiserv_server.wearers.service import hold_wearer
from actiserv_server.wearers.tables import Wearer

_LATEST = (
    select(Release)
    .filter_by(wearer_id=bindparam("wearer"))
    .order_by(Release.number.desc())
    .limit(1)
)


def latest_release(session: Session, wearer: Wearer) -> Release | None:
    return session.scalar(_LATEST, {"wearer": wearer.id})


def release_in_force(session: Session, wearer: Wearer) -> Release | None:
    """Bring the wearer up to date. None means that a withdrawn release is being rebuilt."""
    if frozen_set(session, wearer.sensors):
        return _frozen_release(session, wearer)
    release, base = latest_release(session, wearer), base_of(session, wearer.sensors)
    if _stands(release, wearer, base) and not _training_lags(session, wearer, base):
        return release
    hold_wearer(session, wearer)
    release, base = latest_release(session, wearer), base_of(session, wearer.sensors)
    lost = release is not None and not can_run(release, wearer)
    if release is not None and is_being_rebuilt(session, base):
        return None if lost else release
    if release is not None and lost:
        release = _replace_lost(session, wearer, release)
    elif release is None or _has_newer_base(release, wearer, base):
        release = release_base(session, wearer, _why_base(release))
    if (lost and wearer.trained_at and not wearer.holds_release) or _training_lags(
        session, wearer, base
    ):
        note_training(session, wearer, base)
        request_personal(session, wearer.id, background=True)
    return release


def model_for(session: Session, wearer: Wearer) -> Model:
    """What the wearer's device should be running."""
    if release := release_in_force(session, wearer):
        return model_of(release)
    return Model.from_bytes(bytes_of(base_of(session, wearer.sensors)))


def model_to_read(session: Session, wearer: Wearer, sensors: Profile) -> Model:
    """For a file or a stream: the wearer's own, unless the signal lacks what that reads."""
    if wearer.sensors == sensors or (wearer.sensors, sensors) == ("accel", "accel+gyro"):
        return model_for(session, wearer)
    return _parsed(bytes_of(shared_set(session, sensors)), None)


def model_of(release: Release, latest_format: int = LATEST_FORMAT) -> Model:
    if release.withdrawn:
        raise NotFoundError(f"Release {release.number} was withdrawn.", code="withdrawn")
    return _parsed(bytes_of(release.module_set), release.mask, latest_format)


@lru_cache(64)
def _parsed(set_bytes: bytes, mask: bytes | None, latest_format: int = LATEST_FORMAT) -> Model:
    """A phone that pushes needs its model every second."""
    return Model.from_bytes(set_bytes).with_mask(mask).in_format(latest_format)


def find_release(session: Session, wearer: Wearer, number: int) -> Release:
    if (release := session.get(Release, (wearer.id, number))) is None:
        raise NotFoundError(f"The wearer has no release {number}.")
    return release


def can_run(release: Release, wearer: Wearer) -> bool:
    return not release.withdrawn and release.module_set.sensors == wearer.sensors


def issue(session: Session, wearer: Wearer, **columns: object) -> Release:
    """Give out the next release. The caller holds the wearer's lock."""
    wearer.release_number += 1
    newest_base_id = base_of(session, wearer.sensors).id
    release = Release(
        wearer_id=wearer.id, number=wearer.release_number, newest_base_id=newest_base_id, **columns
    )
    session.add(release)
    session.flush()
    return release


def release_base(session: Session, wearer: Wearer, reason: str) -> Release:
    base = base_of(session, wearer.sensors)
    return issue(session, wearer, stage="base", set_id=base.id, base_id=base.id, reason=reason)


def release_again(session: Session, wearer: Wearer, earlier: Release, reason: str) -> Release:
    kept = {
        name: getattr(earlier, name) for name in ("stage", "set_id", "mask", "base_id", "accuracy")
    }
    return issue(session, wearer, reason=reason, **kept)


def note_training(session: Session, wearer: Wearer, base: ModuleSet) -> None:
    """Remember which base the wearer is trained from, so that one base causes one job at most."""
    earlier = wearer.trained_base_id and session.get(ModuleSet, wearer.trained_base_id)
    if earlier and earlier.kind == "starter" and base.kind != "starter":
        # The starter has not seen these wearers' devices, so the community gets to judge afresh.
        suspects = update(StoredRecording).filter_by(wearer_id=wearer.id, state="suspect")
        session.execute(suspects.values(state="new", suspicions=[], partly_used=False))
    wearer.trained_base_id, wearer.trained_at = base.id, now()


def end_recovery(session: Session, wearer: Wearer) -> None:
    """A personal job has ended, so a pin holds again, on whatever that job released."""
    if wearer.recovering:
        wearer.recovering = False
        _tell_operator(session, wearer, "restore_model")


def _frozen_release(session: Session, wearer: Wearer) -> Release | None:
    def holds(release: Release | None, frozen: ModuleSet) -> bool:
        return release is not None and (release.set_id, release.stage) == (frozen.id, "base")

    if holds(release := latest_release(session, wearer), shared_set(session, wearer.sensors)):
        return release
    hold_wearer(session, wearer)
    release, frozen = latest_release(session, wearer), shared_set(session, wearer.sensors)
    if holds(release, frozen):
        return release
    if release is not None and not frozen.frozen:
        return None
    sets = {"set_id": frozen.id, "base_id": frozen.id}
    release = issue(session, wearer, stage="base", reason="The study is frozen.", **sets)
    # So that they follow a newer base once the freeze ends.
    release.newest_base_id = frozen.id
    return release


def _replace_lost(session: Session, wearer: Wearer, lost: Release) -> Release:
    """The base stands in at once. Whoever had a model of their own gets one again, pin or none."""
    wearer.recovering = wearer.recovering or lost.stage != "base"
    release = release_base(session, wearer, _why_base(lost))
    _tell_operator(session, wearer, "replace_model", was=lost.number, was_stage=lost.stage)
    return release


def _tell_operator(session: Session, wearer: Wearer, action: str, **details: object) -> None:
    """Of a change to a model that they had meant to stay as it was."""
    if wearer.pinned and (release := latest_release(session, wearer)):
        details |= {"number": release.number, "stage": release.stage}
        with acting(None):
            record(session, action, wearer_id=wearer.id, **details)


def _stands(release: Release | None, wearer: Wearer, base: ModuleSet) -> bool:
    return (
        release is not None
        and can_run(release, wearer)
        and not _has_newer_base(release, wearer, base)
    )


def _has_newer_base(release: Release, wearer: Wearer, base: ModuleSet) -> bool:
    following = release.stage == "base" and not wearer.pinned
    return following and base.id not in (release.set_id, release.newest_base_id)


def _training_lags(session: Session, wearer: Wearer, base: ModuleSet) -> bool:
    """New bases are common. One earns a job only if it differs much, or a day has passed."""
    if wearer.pinned or wearer.trained_at is None or wearer.trained_base_id == base.id:
        return False
    if is_being_rebuilt(session, base):
        return False
    earlier = session.get(ModuleSet, wearer.trained_base_id)
    return (
        earlier is None
        or (earlier.recipe, earlier.contexts.keys()) != (base.recipe, base.contexts.keys())
        or base.wearer_count >= 2 * earlier.wearer_count
        or now() - wearer.trained_at >= timedelta(seconds=settings_of(session).refresh_after_s)
    )


def _why_base(previous: Release | None) -> str:
    if previous is None:
        return "The first release."
    if previous.withdrawn:
        return "The last release was withdrawn."
    return "There is a new base." if previous.stage == "base" else "The sensors changed."
