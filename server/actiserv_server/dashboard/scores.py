"""How well recognition works, and for whom.

Every score is from a wearer's held-back data, which changes from one job to the next. Only the
scores of one outcome may therefore be compared.
"""

from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, case, func, select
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
_CHECK, _TWIN = aliased(Outcome), aliased(Release)
# A rollback, the end of a freeze and a restored backup all repeat a release under a new number.
_ITS_OWN_CHECK = (
    select(func.max(Outcome.id))
    .join(_TWIN, (_TWIN.wearer_id == Outcome.wearer_id) & (_TWIN.number == Outcome.release_number))
    .where(_TWIN.set_id == Release.set_id, _TWIN.mask.is_not_distinct_from(Release.mask))
)
# No outcome releases the base, but each one scores it.
_ANY_CHECK_SINCE = select(func.max(Outcome.id)).where(Outcome.created_at >= Release.created_at)
_OF_THE_BASE, _OF_ANOTHER = (
    found.where(Outcome.wearer_id == Release.wearer_id, WAS_CHECKED)
    .correlate(Release)
    .scalar_subquery()
    for found in (_ANY_CHECK_SINCE, _ITS_OWN_CHECK)
)
_CHECK_ID = case((_IS_BASE, _OF_THE_BASE), else_=_OF_ANOTHER)
SCORE = case((_IS_BASE, _CHECK.base_accuracy), else_=_CHECK.accuracy)
_IS_EVIDENCE = (_CHECK.checked >= FEWEST_WINDOWS) & ~Release.withdrawn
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
        _CHECK.base_accuracy.label("base_score"),
        _CHECK.checked.label("checked"),
    )


def needs_attention() -> ColumnElement[bool]:
    return (SCORE < POOR) | _problem().is_not(None)


def scores_by_stage(session: Session) -> list[StageScore]:
    means = _with_checks(
        Release.stage, func.count(), func.avg(SCORE), func.avg(_CHECK.base_accuracy)
    ).where(IS_EXPECTED, _IS_EVIDENCE, _CHECK.base_accuracy.is_not(None))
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
