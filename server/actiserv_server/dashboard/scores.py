"""How well recognition works, and for whom.

Every score is from a wearer's held-back data, which changes from one job to the next. Only the
scores of one outcome may therefore be compared.
"""

from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Integer, Select, case, cast, func, null, select
from sqlalchemy.orm import Session, aliased, outerjoin

from actiserv_server.dashboard.presence import IS_EXPECTED
from actiserv_server.feedback.tables import Report
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases.tables import STAGES, Outcome, Release, Stage
from actiserv_server.storage.base import now
from actiserv_server.wearers.tables import Wearer

POOR = 0.8
FEWEST_WINDOWS = 20
"""That make a score count as evidence."""
PROBLEM_LASTS = timedelta(days=14)

# With too little data to hold any back, both are null, or zero if 0.1.0 stored them.
WAS_CHECKED = (Outcome.accuracy > 0) | (Outcome.previous_accuracy > 0)
_IN_FORCE = (Release.wearer_id == Wearer.id) & (Release.number == Wearer.release_number)
_IS_BASE = Release.stage == "base"
# No outcome releases the base, but each one scores it.
_SCORES_THE_RELEASE = (Outcome.release_number == Release.number) | (
    _IS_BASE & (Outcome.created_at >= Release.created_at)
)
_CHECK = aliased(Outcome)
_CHECK_ID = (
    select(func.max(Outcome.id))
    .where(Outcome.wearer_id == Release.wearer_id, WAS_CHECKED, _SCORES_THE_RELEASE)
    .correlate(Release)
    .scalar_subquery()
)
_BASE_SCORE = (
    select(func.max(Outcome.previous_accuracy))
    .where(Outcome.wearer_id == _CHECK.wearer_id, Outcome.job_id == _CHECK.job_id)
    .where(Outcome.stage == "selected")
    .correlate(_CHECK)
    .scalar_subquery()
)
_WINDOWS = cast(null(), Integer)
# A rollback has no outcome of its own, only the score of the release that it repeats.
SCORE = case((_IS_BASE, _BASE_SCORE), else_=func.coalesce(_CHECK.accuracy, Release.accuracy))
_IS_EVIDENCE = (_WINDOWS >= FEWEST_WINDOWS) & ~Release.withdrawn
LABELLED_S = (
    select(func.coalesce(func.sum(StoredRecording.labelled_s), 0))
    .where(StoredRecording.wearer_id == Wearer.id)
    .scalar_subquery()
)


class StageScore(NamedTuple):
    """Means over the wearers who hold a release of one stage, and whose score is evidence."""

    stage: Stage
    wearers: int
    score: float
    base_score: float


def standings() -> Select[*tuple[Any, ...]]:
    """Each wearer, with the stage and score of their release and any problem that they reported."""
    return _with_checks(
        Wearer,
        Release.stage,
        SCORE.label("score"),
        LABELLED_S.label("labelled_s"),
        _problem().label("problem"),
        _BASE_SCORE.label("base_score"),
        _WINDOWS.label("checked"),
    )


def needs_attention() -> ColumnElement[bool]:
    return (SCORE < POOR) | _problem().is_not(None)


def scores_by_stage(session: Session) -> list[StageScore]:
    means = _with_checks(Release.stage, func.count(), func.avg(SCORE), func.avg(_BASE_SCORE)).where(
        IS_EXPECTED, _IS_EVIDENCE, _BASE_SCORE.is_not(None)
    )
    found = [StageScore(*row) for row in session.execute(means.group_by(Release.stage))]
    return sorted(found, key=lambda row: STAGES.index(row.stage))


def mean_score(stages: list[StageScore]) -> float | None:
    wearers = sum(row.wearers for row in stages)
    return sum(row.score * row.wearers for row in stages) / wearers if wearers else None


def checks_of_releases(
    session: Session, wearer: Wearer, numbers: list[int]
) -> dict[int | None, Outcome]:
    released = select(Outcome).where(Outcome.wearer_id == wearer.id, WAS_CHECKED)
    found = session.scalars(released.where(Outcome.release_number.in_(numbers)))
    return {outcome.release_number: outcome for outcome in found}


def holder_count(set_id: Any) -> ColumnElement[int]:
    """How many wearers' releases in force are of this set."""
    holders = select(func.count()).select_from(Release).join(Wearer, _IN_FORCE)
    return holders.where(Release.set_id == set_id).scalar_subquery()


def _with_checks(*columns: Any) -> Select[*tuple[Any, ...]]:
    releases = outerjoin(Wearer, Release, _IN_FORCE)
    return select(*columns).select_from(releases.outerjoin(_CHECK, _CHECK.id == _CHECK_ID))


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
