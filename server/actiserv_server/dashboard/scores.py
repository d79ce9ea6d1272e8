"""How well recognition works, and for whom. Every score is from a wearer's held-back data."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, Select, case, func, select
from sqlalchemy.orm import Session, aliased

from actiserv_server.feedback.tables import Report
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.tables import STAGES, Outcome, Release, Stage
from actiserv_server.storage.base import now
from actiserv_server.wearers.tables import Wearer

POOR = 0.8
PROBLEM_LASTS = timedelta(days=14)

# With too little data to hold any back, both are zero.
WAS_CHECKED = (Outcome.accuracy > 0) | (Outcome.previous_accuracy > 0)
_IN_FORCE = (Release.wearer_id == Wearer.id) & (Release.number == Wearer.release_number)
# The base is checked only as the score that `selected` has to beat.
_BASE_SCORE = (
    select(Outcome.previous_accuracy)
    .where(Outcome.wearer_id == Wearer.id, Outcome.stage == "selected", WAS_CHECKED)
    .order_by(Outcome.id.desc())
    .limit(1)
    .scalar_subquery()
)
SCORE = func.coalesce(Release.accuracy, _BASE_SCORE)
LABELLED_S = (
    select(func.coalesce(func.sum(StoredRecording.labelled_s), 0))
    .where(StoredRecording.wearer_id == Wearer.id)
    .scalar_subquery()
)


@dataclass(frozen=True)
class StageScore:
    stage: Stage
    accuracy: float | None
    checked: int
    holders: int


def standings() -> Select[*tuple[Any, ...]]:
    """Each wearer, with the stage and score of their release and any problem that they reported."""
    return select(
        Wearer,
        Release.stage,
        SCORE.label("score"),
        LABELLED_S.label("labelled_s"),
        _problem().label("problem"),
        _BASE_SCORE.label("base_score"),
    ).outerjoin(Release, _IN_FORCE)


def needs_attention() -> ColumnElement[bool]:
    return (SCORE < POOR) | _problem().is_not(None)


def mean_score(session: Session) -> tuple[float | None, int]:
    """Over the releases in force, and how many wearers have a score."""
    both = select(func.avg(SCORE), func.count(SCORE)).select_from(Wearer)
    mean, count = session.execute(both.outerjoin(Release, _IN_FORCE)).one()
    return mean, count


def scores_by_stage(session: Session) -> list[StageScore]:
    """Each wearer's latest check of each stage, released or not: leaving some out would flatter."""
    latest = select(func.max(Outcome.id).label("id")).where(WAS_CHECKED)
    ids = latest.group_by(Outcome.wearer_id, Outcome.stage).subquery()
    means = select(
        Outcome.stage, func.avg(Outcome.accuracy), func.avg(Outcome.previous_accuracy), func.count()
    )
    checks: dict[Stage, tuple[float | None, int]] = dict.fromkeys(STAGES, (None, 0))
    for stage, accuracy, before, count in session.execute(
        means.join(ids, ids.c.id == Outcome.id).group_by(Outcome.stage)
    ):
        checks[stage] = accuracy, count
        if stage == "selected":
            checks["base"] = before, count
    held = select(Release.stage, func.count()).join(Wearer, _IN_FORCE).group_by(Release.stage)
    holders = dict(session.execute(held).all())
    return [StageScore(stage, *checks[stage], holders.get(stage, 0)) for stage in STAGES]


def holder_count(set_id: Any) -> ColumnElement[int]:
    """How many wearers' releases in force are of this set."""
    holders = select(func.count()).select_from(Release).join(Wearer, _IN_FORCE)
    return holders.where(Release.set_id == set_id).scalar_subquery()


def _problem() -> ColumnElement[str]:
    """The note of their latest report, unless it says that all is well."""
    report = aliased(Report)
    return (
        select(case((~report.works, report.note)))
        .where(report.wearer_id == Wearer.id)
        .where(report.created_at > now() - PROBLEM_LASTS)
        .order_by(report.id.desc())
        .limit(1)
        .scalar_subquery()
    )
