"""The Personal Trainer: audits a wearer's data, then commits each stage as soon as it is ready."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from actiserv import InputError, Model
from actiserv_learning.personal import Outcome, personalize
from actiserv_server.jobs.claims import Claim
from actiserv_server.jobs.queue import enqueue
from actiserv_server.jobs.training import request_personal
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases import service as releases
from actiserv_server.releases import tables
from actiserv_server.sets.population import (
    add_set,
    base_of,
    bytes_of,
    is_being_rebuilt,
    sha256_of,
    wearers_of,
)
from actiserv_server.sets.tables import ModuleSet
from actiserv_server.wearers.locks import lock_wearer
from actiserv_server.wearers.tables import Wearer
from actiserv_workers.auditing import audit_wearer
from actiserv_workers.recipe import learning_settings
from actiserv_workers.sampling import IS_USABLE, load_community, load_examples
from actiserv_workers.stored_sets import load_population
from actiserv_workers.windows import cut_pending

_REBUILD_POLL_S = 3.0


class _OvertakenError(Exception):
    """The wearer's data, release or sets changed under the job, so what it found is out of date."""


def train_wearer(claim: Claim) -> dict[str, Any]:
    """Returns, for each stage, whether it was released; or what is missing."""
    cut_pending(claim, StoredRecording.wearer_id == claim.subject)
    try:
        with claim.write() as session:
            if (wearer := lock_wearer(session, claim.subject)) is None:
                return {"missing": "The wearer has been erased."}
            if not _begin(session, wearer):
                return {"missing": "The base is being rebuilt; another job will follow."}
        population = load_population(claim, wearer.sensors)
        audit_wearer(claim, wearer.id)
        return _Training.prepare(claim, population).run()
    except _OvertakenError:
        with claim.write() as session:
            if lock_wearer(session, claim.subject):
                request_personal(session, claim.subject)
        return {"overtaken": True}


def _begin(session: Session, wearer: Wearer) -> bool:
    base = base_of(session, wearer.sensors)
    if is_being_rebuilt(session, base):
        enqueue(session, "personal", wearer.id, delay_s=_REBUILD_POLL_S, background=True)
        return False
    releases.note_training(session, wearer, base)
    return True


@dataclass
class _Training:
    claim: Claim
    wearer: Wearer
    """As they were when training began."""
    base: ModuleSet
    models: dict[ModuleSet, Model]
    current: Model | None
    must_replace: bool

    @classmethod
    def prepare(cls, claim: Claim, population: dict[ModuleSet, Model]) -> Self:
        with claim.write() as session:
            if (wearer := lock_wearer(session, claim.subject)) is None:
                raise _OvertakenError
            base = base_of(session, wearer.sensors)
            if (release := releases.release_in_force(session, wearer)) is None:
                raise _OvertakenError
            models = {m: model for m, model in population.items() if m.kind == "subset"}
            models = {base: Model.from_bytes(bytes_of(base)), **models}
            if _is_outdated(session.get_one(ModuleSet, release.base_id), base):
                return cls(claim, wearer, base, models, current=None, must_replace=True)
            current = releases.model_of(release)
            return cls(claim, wearer, base, models, current, must_replace=False)

    def run(self) -> dict[str, Any]:
        report: dict[str, Any] = {}
        try:
            for outcome in self._outcomes():
                report[outcome.stage] = "released" if self._commit(outcome) else "held back"
        except InputError as error:
            report["missing"] = str(error)
        with self.claim.write() as session:
            wearer = self._unchanged_wearer(session)
            wearer.notice = report.get("missing")
            if self.must_replace and not wearer.holds_release:
                releases.release_base(session, wearer, "The community's sets were rebuilt.")
            releases.end_recovery(session, wearer)
        return report

    def _outcomes(self) -> Iterator[Outcome]:
        sensors, budgets = self.wearer.sensors, self.claim.settings
        with self.claim.read() as session:
            own = load_examples(session, [self.wearer.id], IS_USABLE, sensors, budgets.own_windows)
            if not len(own):
                raise InputError(
                    f"There is no usable {sensors} data yet. Record each activity for 10 to 60 s."
                )
            # Exactly the base's wearers, so that the base is the record of whose data was used.
            others = wearers_of(session, self.base.id).keys() - {self.wearer.id}
            community = load_community(session, list(others), sensors, budgets.community_windows)
            settings = learning_settings(session)
        return personalize(
            own,
            base=self.models[self.base],
            population=list(self.models.values()),
            community=community,
            current=self.current,
            settings=settings,
            rng=np.random.default_rng(0),
        )

    def _commit(self, outcome: Outcome) -> bool:
        with self.claim.write() as session:
            wearer = self._unchanged_wearer(session)
            released = outcome.released and not wearer.holds_release
            if released:
                self._release(session, wearer, outcome)
            _record(session, self.claim.id, wearer, outcome, released=released)
        return released

    def _release(self, session: Session, wearer: Wearer, outcome: Outcome) -> None:
        if (module_set := self._stored(session, outcome.model)) is None:
            parent = self._stored(session, outcome.parent)
            module_set = add_set(
                session,
                outcome.model,
                "personal",
                {wearer.id: wearer.data_revision},
                owner_id=wearer.id,
                base_id=self.base.id,
                parent_id=parent and parent.id,
                score=outcome.accuracy,
                recipe=self.base.recipe,
            )
        releases.issue(
            session,
            wearer,
            stage=outcome.stage,
            set_id=module_set.id,
            mask=outcome.model.mask_bytes,
            base_id=self.base.id,
            accuracy=outcome.accuracy,
            reason=outcome.reason,
        )
        self.must_replace = False

    def _stored(self, session: Session, model: Model) -> ModuleSet | None:
        """The row of a set that this job started from, or None for one that it made."""
        held = select(tables.Release.set_id).filter_by(wearer_id=self.wearer.id, withdrawn=False)
        known = ModuleSet.id.in_([member.id for member in self.models]) | ModuleSet.id.in_(held)
        return session.scalar(select(ModuleSet).filter_by(sha256=sha256_of(model)).where(known))

    def _unchanged_wearer(self, session: Session) -> Wearer:
        """Lock the wearer, unless their data or any set that training read has changed."""
        if (wearer := lock_wearer(session, self.wearer.id)) is None:
            raise _OvertakenError
        release = releases.latest_release(session, wearer)
        sets = [session.get(ModuleSet, member.id) for member in self.models]
        if (
            wearer.data_revision != self.wearer.data_revision
            or wearer.sensors != self.wearer.sensors
            or not (release and releases.can_run(release, wearer))
            or not all(member and member.state != "retired" for member in sets)
        ):
            raise _OvertakenError
        return wearer


def _is_outdated(earlier: ModuleSet, base: ModuleSet) -> bool:
    """A check on the wearer's own data would not notice new settings or a missing activity."""
    return earlier.recipe != base.recipe or not base.contexts.keys() <= earlier.contexts.keys()


def _record(
    session: Session, job_id: int, wearer: Wearer, outcome: Outcome, *, released: bool
) -> None:
    # A job that runs again replaces what it had held back, and keeps the record of its releases.
    earlier = {"wearer_id": wearer.id, "job_id": job_id, "stage": outcome.stage}
    session.execute(delete(tables.Outcome).filter_by(release_number=None, **earlier))
    if not released and session.scalar(select(tables.Outcome.id).filter_by(**earlier)):
        return
    pinned_out = outcome.released and not released
    session.add(
        tables.Outcome(
            release_number=wearer.release_number if released else None,
            accuracy=outcome.accuracy,
            previous_accuracy=outcome.previous_accuracy,
            reason="An operator has pinned the release in force." if pinned_out else outcome.reason,
            fitness=[float(best) for best in outcome.fitness],
            confusion=outcome.confusion,
            **earlier,
        )
    )
