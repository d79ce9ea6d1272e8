"""A wearer's page. Each tab reads only what it shows."""

from collections.abc import Callable
from typing import Any, Literal

from fastapi import Response
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from actiserv_server.dashboard import drawings, scores
from actiserv_server.dashboard.forms import guarded_router
from actiserv_server.dashboard.minutes import seconds_by_activity
from actiserv_server.dashboard.pages.data import NEWEST_FILES
from actiserv_server.dashboard.screen import Screen
from actiserv_server.dashboard.strips import lay_out
from actiserv_server.days.service import days_of
from actiserv_server.days.tables import RECORDED, Day
from actiserv_server.feedback.tables import Correction, Report
from actiserv_server.questions.tables import Question
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.releases import service as releases
from actiserv_server.releases.tables import Outcome, Release
from actiserv_server.wear.service import summary_of
from actiserv_server.wearers.dependencies import NamedWearer
from actiserv_server.wearers.tables import Wearer

router = guarded_router()

Tab = Literal["days", "recordings", "model", "settings"]


@router.get("/wearers/{wearer_id}")
def show_wearer(wearer: NamedWearer, screen: Screen, tab: Tab | None = None) -> Response:
    # Someone imported with a study has recordings, and no days unless a file of theirs was sent.
    tab = tab or ("recordings" if wearer.study and not wearer.seen_at else "days")
    context = _TABS[tab](screen, wearer)
    return screen.show(
        f"wearer/{tab}",
        wearer=wearer,
        here=f"/wearers/{wearer.id}",
        tabs=list(_TABS),
        tab=tab,
        standing=screen.session.execute(scores.standings().where(Wearer.id == wearer.id)).one(),
        **context,
    )


def _days(screen: Screen, wearer: Wearer) -> dict[str, Any]:
    days = days_of(screen.session, wearer)
    dates = select(Day.date).where(RECORDED, Day.wearer_id == wearer.id)
    shown = screen.sheet(dates.order_by(Day.date.desc()), size=7)
    return {
        "days": days,
        "shown": shown,
        "layouts": [lay_out(screen.session, wearer, day) for day in shown.rows],
        "files": screen.sheet(NEWEST_FILES.where(Wearer.id == wearer.id), "files", size=5),
    }


def _recordings(screen: Screen, wearer: Wearer) -> dict[str, Any]:
    own = StoredRecording.wearer_id == wearer.id
    recordings = select(StoredRecording).where(own, StoredRecording.source != "correction")
    corrections = select(Correction).filter_by(wearer_id=wearer.id)
    return {
        "seconds": seconds_by_activity(screen.session, own),
        **screen.sheets(
            recordings=recordings.order_by(StoredRecording.id.desc()),
            corrections=corrections.order_by(Correction.recording_id.desc()),
        ),
    }


def _model(screen: Screen, wearer: Wearer) -> dict[str, Any]:
    release, own = releases.latest_release(screen.session, wearer), {"wearer_id": wearer.id}
    lists = screen.sheets(
        releases=select(Release).filter_by(**own).order_by(Release.number.desc()),
        outcomes=select(Outcome).filter_by(**own).order_by(Outcome.id.desc()),
        reports=select(Report).filter_by(**own).order_by(Report.id.desc()),
    )
    asked = select(Question.state, func.count()).filter_by(**own)
    numbers = [row.number for row in lists["releases"].rows]
    return {
        "release": release,
        "wear": summary_of(screen.session, wearer.id),
        "questions": dict(screen.session.execute(asked.group_by(Question.state)).all()),
        "can_run": releases.can_run,
        "checks": scores.checks_of_releases(screen.session, wearer, numbers),
        **_insides(screen.session, wearer, release),
        **lists,
    }


def _insides(session: Session, wearer: Wearer, release: Release | None) -> dict[str, Any]:
    """The mask in force, with the check and the search that led to it, or else the latest."""
    recent = select(Outcome).filter_by(wearer_id=wearer.id).where(scores.WAS_CHECKED)
    if release is not None:
        # A rollback repeats an earlier release under a new number.
        same = select(Release.number).filter_by(
            wearer_id=wearer.id, set_id=release.set_id, mask=release.mask
        )
        recent = recent.order_by(Outcome.release_number.in_(same).desc().nulls_last())
    outcomes = session.scalars(recent.order_by(Outcome.id.desc()).limit(6)).all()
    search = next((outcome for outcome in outcomes if len(outcome.fitness) > 1), None)
    has_mask = release is not None and release.mask is not None and not release.withdrawn
    mask = releases.model_of(release).mask_bits if release and has_mask else None
    return {
        "check": next(iter(outcomes), None),
        "search": search,
        "curve": search and drawings.curve_of(search.fitness),
        "mask": mask,
        "cleared": "" if mask is None else drawings.cleared_cells(mask),
    }


_TABS: dict[Tab, Callable[[Screen, Wearer], dict[str, Any]]] = {
    "days": _days,
    "recordings": _recordings,
    "model": _model,
    "settings": lambda _screen, _wearer: {},
}
