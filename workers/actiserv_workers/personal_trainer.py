"""The Personal Trainer: audits a wearer's data, then commits each stage as soon as it is ready."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from actiserv import InputError, Model
from actiserv_learning.examples import Examples
from actiserv_learning.growing import Origin
from actiserv_learning.personal import Outcome, personalize
from actiserv_learning.settings import Settings
from actiserv_server.activities.service import still_listed
from actiserv_server.jobs.claims import Claim
from actiserv_server.jobs.queue import enqueue
from actiserv_server.jobs.training import request_personal
from actiserv_server.questions.service import offer
from actiserv_server.questions.tables import Question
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
from actiserv_workers.outcomes import measured, record_outcome, why_unchanged
from actiserv_workers.recipe import learning_settings
from actiserv_workers.sampling import IS_USABLE, load_community, load_examples, without_wrong_parts
from actiserv_workers.stored_sets import load_population
from actiserv_workers.wear import Wear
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


class _Given(NamedTuple):
    own: Examples
    wear: Wear
    dropped: list[str]
    community: Examples
    settings: Settings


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
        outcomes: list[Outcome] = []
        questions: list[Question] = []
        try:
            given = self._load()
            for outcome in self._outcomes(given):
                outcomes.append(outcome)
                report[outcome.stage] = "released" if self._commit(outcome) else "held back"
            questions = given.wear.ask(given.own, outcomes[-1].parent, given.dropped)
        except InputError as error:
            report["missing"] = str(error)
        with self.claim.write() as session:
            wearer = self._unchanged_wearer(session)
            unchanged = "released" not in report.values()
            wearer.notice = report.get("missing") or (
                why_unchanged(session, wearer, outcomes) if unchanged else None
            )
            offer(session, wearer.id, [] if wearer.holds_release else questions)
            if self.must_replace and not wearer.holds_release:
                releases.release_base(session, wearer, "The community's sets were rebuilt.")
            releases.end_recovery(session, wearer)
        return report

    def _load(self) -> _Given:
        sensors, budgets = self.wearer.sensors, self.claim.settings
        with self.claim.read() as session:
            wear = Wear.load(session, self.wearer.id, sensors)
            recorded = IS_USABLE & StoredRecording.id.not_in(wear.tap_ids)
            own = load_examples(session, [self.wearer.id], recorded, sensors, budgets.own_windows)
            dropped = still_listed(session, self.wearer.dropped or ())
            own = without_wrong_parts(session, own)
            base, current = self.models[self.base], self.current
            narrowed = current is not None and not set(current.activities) >= set(base.activities)
            if not (len(own) or len(wear.examples) or dropped or narrowed):
                raise InputError(
                    f"There is no usable {sensors} data yet. Record each activity for 10 to 60 s."
                )
            # Exactly the base's wearers, so that the base is the record of whose data was used.
            others = wearers_of(session, self.base.id).keys() - {self.wearer.id}
            community = load_community(session, list(others), sensors, budgets.community_windows)
            settings = learning_settings(session)
        if self.base.comes_from_starter:
            community = Examples.concat([community, Origin.of(base).corpus])
        return _Given(own, wear, dropped, community, settings)

    def _outcomes(self, given: _Given) -> Iterator[Outcome]:
        return personalize(
            given.own,
            wear=given.wear.examples,
            dropped=given.dropped,
            base=self.models[self.base],
            population=list(self.models.values()),
            community=given.community,
            current=self.current,
            settings=given.settings,
            rng=np.random.default_rng(0),
        )

    def _commit(self, outcome: Outcome) -> bool:
        with self.claim.write() as session:
            wearer = self._unchanged_wearer(session)
            released = outcome.released and not wearer.holds_release
            if released:
                self._release(session, wearer, outcome)
            record_outcome(session, self.claim.id, wearer, outcome, released=released)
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
                score=measured(outcome, outcome.accuracy),
                recipe=self.base.recipe,
            )
        releases.issue(
            session,
            wearer,
            stage=outcome.stage,
            set_id=module_set.id,
            mask=outcome.model.mask_bytes,
            base_id=self.base.id,
            accuracy=measured(outcome, outcome.accuracy),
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
