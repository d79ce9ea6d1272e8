"""The Global Trainer: keeps each sensor profile's population in step with the community's data."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from actiserv import InputError, Model, ModelError
from actiserv_core.signal.grid import PROFILES, Profile
from actiserv_learning.examples import Examples
from actiserv_learning.growing import Origin, forgotten_of_study
from actiserv_learning.likeness import alike_groups
from actiserv_learning.population import Candidate, fittest, plan_subsets, train_candidate
from actiserv_learning.settings import Settings
from actiserv_server.activities.service import renamed
from actiserv_server.installation.locks import lock_community
from actiserv_server.jobs.claims import Claim
from actiserv_server.jobs.training import request_round
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.growth import note_round
from actiserv_server.releases.recovery import reissue
from actiserv_server.releases.retirement import forget_old_sets
from actiserv_server.sets.population import add_set, base_of, bytes_of, population_of, wearers_of
from actiserv_server.sets.starters import adapt_starter, shipped_starter_id
from actiserv_server.sets.tables import ModuleSet
from actiserv_server.wearers.tables import LOOSE_FILES, Wearer
from actiserv_workers.recipe import learning_settings, recipe_of, starter_under
from actiserv_workers.sampling import (
    IS_USABLE,
    choose_members,
    load_community,
    with_shared_activities,
)
from actiserv_workers.stored_sets import load_population
from actiserv_workers.windows import cut_pending

_FEWEST_WEARERS = 2


class _OvertakenError(Exception):
    """A wearer withdrew, or the base was retired, while the round was training."""


class _ForgetfulError(Exception):
    """A new base would lose what the set in force can do."""


def run_round(claim: Claim) -> dict[str, Any]:
    """Returns, for each profile, what was trained or what is missing."""
    with claim.write() as session:
        note_round(session)
    with claim.read() as session:
        settings = learning_settings(session)
        # Revisions are read before windows, so a change in between leaves the sets marked stale.
        members = {p: choose_members(session, p, claim.settings.round_wearers) for p in PROFILES}
        in_use = set(session.scalars(select(Wearer.sensors).filter_by(has_device=True).distinct()))
    cut_pending(claim, StoredRecording.source == "import")
    cut_pending(claim, IS_USABLE)
    richest = next((p for p in PROFILES if len(members[p]) >= _FEWEST_WEARERS), PROFILES[0])
    wanted = in_use | {richest}
    report: dict[str, Any] = {}
    try:
        for sensors in sorted(PROFILES, key=lambda sensors: sensors not in wanted):
            part = _Round(claim, sensors, members[sensors], settings)
            report[sensors] = part.run() if sensors in wanted else part.stand_by()
    except _OvertakenError:
        with claim.write() as session:
            request_round(session, at_once=True)
        return {"overtaken": True}
    with claim.write() as session:
        lock_community(session)
        forget_old_sets(session)
        reissue(session)
    return report


@dataclass
class _Round:
    claim: Claim
    sensors: Profile
    members: Mapping[str, int]
    settings: Settings

    def stand_by(self) -> dict[str, Any]:
        """No device has this profile. A passable base is enough until the first one joins."""
        with self.claim.read() as session:
            base = base_of(session, self.sensors)
            gone = wearers_of(session, base.id).keys() - self.members.keys()
        outgrown = len(self.members) >= 2 * base.wearer_count
        if base.recipe == recipe_of(self.settings) and not gone and not outgrown:
            return {"base": base.id, "wearers": base.wearer_count, "subsets_tried": 0}
        return self.run(with_subsets=False)

    def run(self, *, with_subsets: bool = True) -> dict[str, Any]:
        try:
            base_id = self._current_base() or self._train_base()
        except _ForgetfulError as error:
            with self.claim.write() as session:
                lock_community(session)
                adapt_starter(session, self._starter, recipe=recipe_of(self.settings))
            return {"kept": str(error)}
        except InputError as error:
            with self.claim.write() as session:
                lock_community(session)
                _leave_population(session, population_of(session, self.sensors))
                adapt_starter(session, self._starter, recipe=recipe_of(self.settings))
            return {"missing": str(error)}
        tried = self._try_subsets(base_id) if with_subsets else 0
        return {"base": base_id, "wearers": len(self.members), "subsets_tried": tried}

    @cached_property
    def _community(self) -> Examples:
        with self.claim.read() as session:
            budget, chosen = self.claim.settings.round_windows, self.settings.activities
            community = load_community(session, list(self.members), self.sensors, budget)
            if chosen is not None:
                return community.take(np.isin(community.activity, chosen))
            # What the set in force knows stays, however few of a growing community record it.
            base = base_of(session, self.sensors)
            kept = [] if self._has_study and base.comes_from_starter else base.activities
            return with_shared_activities(session, community, kept)

    @cached_property
    def _has_study(self) -> bool:
        imported = select(Wearer.id).where(Wearer.id.in_(self.members), Wearer.study != LOOSE_FILES)
        with self.claim.read() as session:
            return session.scalar(imported.limit(1)) is not None

    @cached_property
    def _starter(self) -> Model:
        """Less the activities that were removed, or that the community has under a new name."""
        with self.claim.read() as session:
            former = renamed(session)
        gone = [old for old, new in former.items() if new in (None, *self._community.activities)]
        return starter_under(self.settings, self.sensors, without=gone)

    @cached_property
    def _origin(self) -> Origin | None:
        """None where the sets are a study's own, or the operator wants nothing of the starter's."""
        wanted = set(self.settings.activities or self._starter.activities)
        inherited = wanted.intersection(self._starter.activities)
        if self._has_study and self.settings.activities:
            grows = bool(inherited - set(self._community.activities))
        else:
            grows = not self._has_study
        return Origin.of(self._starter) if grows and len(inherited) > 1 else None

    @cached_property
    def _alike(self) -> list[frozenset[str]]:
        return alike_groups(self._community)

    @cached_property
    def _rng(self) -> np.random.Generator:
        """Seeded by history: a repeated job repeats its sets, and a later round makes others."""
        with self.claim.read() as session:
            earlier = select(func.count(ModuleSet.id)).filter_by(
                sensors=self.sensors, owner_id=None
            )
            return np.random.default_rng(session.scalars(earlier).one())

    def _current_base(self) -> int | None:
        grows = self._origin is not None
        for member in load_population(self.claim, self.sensors):
            with self.claim.read() as session:
                origin_id = shipped_starter_id(session, self.sensors) if grows else None
                fresh = self._made_of(session, member) == set(self.members)
            if member.kind == "base" and fresh and member.parent_id == origin_id:
                return member.id
        return None

    def _train_base(self) -> int:
        self._require_enough()
        with self.claim.read() as session:
            in_force = base_of(session, self.sensors)
            rival = Model.from_bytes(bytes_of(in_force))
        base = self._train(self._wearers(), rival)
        if lost := self._forgotten(base.model, in_force, rival):
            raise _ForgetfulError(lost)
        with self.claim.write() as session:
            lock_community(session)
            consenting = select(Wearer.id).where(Wearer.id.in_(self.members), Wearer.consent)
            if set(session.scalars(consenting)) != set(self.members):
                raise _OvertakenError
            population = population_of(session, self.sensors)
            _leave_population(session, [m for m in population if not self._made_of(session, m)])
            return add_set(
                session,
                base.model,
                "base",
                self.members,
                score=base.score,
                base_score=base.rival_score,
                parent_id=self._origin and shipped_starter_id(session, self.sensors),
                recipe=recipe_of(self.settings),
            ).id

    def _train(self, wearers: frozenset[str], rival: Model) -> Candidate:
        return train_candidate(
            self._community,
            wearers,
            self.settings,
            self._rng,
            origin=self._origin,
            rival=rival,
            alike=wearers in self._alike,
        )

    def _forgotten(self, new: Model, in_force: ModuleSet, old: Model) -> str | None:
        """An operator who imports a study, or changes the settings, asks for another set."""
        same_recipe = in_force.kind == "base" and in_force.recipe == recipe_of(self.settings)
        if self._origin:
            grown = new.family == self._starter.family and self.settings.max_features is None
            rivals = [self._starter] * grown + [old] * (same_recipe and in_force.comes_from_starter)
            return next(filter(None, (self._origin.forgotten(new, each) for each in rivals)), None)
        if not same_recipe or in_force.comes_from_starter:
            return None
        with self.claim.read() as session:
            served = wearers_of(session, in_force.id)
        return forgotten_of_study(new, old, self._community.of_wearers(served))

    def _try_subsets(self, base_id: int) -> int:
        """Train untried subsets of the wearers, and keep the fittest of them and the old."""
        everyone, tried = self._wearers(), self._tried()
        untried = plan_subsets(everyone, {everyone, *tried, *self._alike}, self._rng)
        untried += [wearers for wearers in self._alike if wearers not in tried]
        old = self._old_candidates()
        bases = [candidate.model for member, candidate in old.items() if member.kind == "base"]
        fresh = [c for base in bases for each in untried if (c := self._train_subset(each, base))]
        survivors = fittest([*old.values(), *fresh], len(everyone)) if old else []
        kept = {candidate.wearers for candidate in survivors}
        with self.claim.write() as session:
            lock_community(session)
            if base_of(session, self.sensors).id != base_id:
                raise _OvertakenError
            _leave_population(
                session, [m for m in old if m.kind == "subset" and old[m].wearers not in kept]
            )
            for candidate in fresh:
                self._add_subset(session, candidate, base_id, kept=candidate.wearers in kept)
        return len(untried)

    def _train_subset(self, wearers: frozenset[str], base: Model) -> Candidate | None:
        try:
            return self._train(wearers, base)
        except (InputError, ModelError):
            return None

    def _add_subset(self, session: Session, found: Candidate, base_id: int, *, kept: bool) -> None:
        add_set(
            session,
            found.model,
            "subset",
            {wearer_id: self.members[wearer_id] for wearer_id in found.wearers},
            state="active" if kept else "replaced",
            score=found.score,
            base_score=found.rival_score,
            base_id=base_id,
            recipe=recipe_of(self.settings),
        )

    def _old_candidates(self) -> dict[ModuleSet, Candidate]:
        models, alike = load_population(self.claim, self.sensors), self._alike
        with self.claim.read() as session:
            return {
                member: Candidate(
                    model,
                    self._wearers() if member.kind == "base" else self._made_of(session, member),
                    member.score or 0.0,
                    alike=self._made_of(session, member) in alike,
                )
                for member, model in models.items()
            }

    def _tried(self) -> set[frozenset[str]]:
        subsets = select(ModuleSet).filter_by(sensors=self.sensors, kind="subset")
        with self.claim.read() as session:
            surviving = session.scalars(subsets.where(ModuleSet.data.is_not(None))).all()
            return {self._made_of(session, member) for member in surviving} - {frozenset()}

    def _made_of(self, session: Session, member: ModuleSet) -> frozenset[str]:
        """A set's wearers, or nobody if its data or the settings have changed since."""
        wearers = wearers_of(session, member.id)
        fresh = (
            member.recipe == recipe_of(self.settings) and wearers.items() <= self.members.items()
        )
        return frozenset(wearers if fresh else ())

    def _wearers(self) -> frozenset[str]:
        return frozenset(self._community.wearers)

    def _require_enough(self) -> None:
        count = len(self.members)
        if count < _FEWEST_WEARERS:
            raise InputError(
                f"Consenting wearers with {self.sensors} data: {count}. A community set needs "
                f"{_FEWEST_WEARERS}, so the starter serves. Import a study, or invite wearers."
            )
        if len(self._wearers()) < _FEWEST_WEARERS:
            raise InputError(
                f"Fewer than {_FEWEST_WEARERS} wearers have recorded an activity that is shared, "
                "so the starter serves. Share or choose the activities that they recorded."
            )


def _leave_population(session: Session, members: list[ModuleSet]) -> None:
    leaving = update(ModuleSet).where(ModuleSet.id.in_([member.id for member in members]))
    session.execute(leaving.filter_by(state="active").values(state="replaced"))
