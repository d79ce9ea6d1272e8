from fastapi import Response

from actiserv_server.dashboard import scores
from actiserv_server.dashboard.forms import guarded_router
from actiserv_server.dashboard.minutes import seconds_by_activity
from actiserv_server.dashboard.pages.jobs import workers_by_role
from actiserv_server.dashboard.screen import Screen
from actiserv_server.operations.status import status
from actiserv_server.wearers.tables import Wearer

router = guarded_router()


@router.get("/")
def show_overview(screen: Screen) -> Response:
    session = screen.session
    worst_first = scores.standings().order_by(scores.SCORE.asc().nulls_last(), Wearer.id)
    struggling = screen.sheet(worst_first.where(scores.needs_attention()), size=5)
    lowest = session.execute(worst_first.where(scores.SCORE.is_not(None)).limit(5)).all()
    mean_score, scored = scores.mean_score(session)
    return screen.show(
        "overview",
        totals=status(session),
        mean_score=mean_score,
        scored=scored,
        stages=scores.scores_by_stage(session),
        seconds=seconds_by_activity(session),
        struggling=struggling,
        lowest=lowest,
        workers=workers_by_role(session),
    )
