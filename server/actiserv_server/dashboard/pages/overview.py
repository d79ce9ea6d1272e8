from datetime import date, timedelta
from typing import Any

from fastapi import Response
from sqlalchemy import func, select

from actiserv_server.dashboard import presence, scores
from actiserv_server.dashboard.forms import guarded_router
from actiserv_server.dashboard.pages.community import kept_bases, last_round
from actiserv_server.dashboard.pages.jobs import workers_by_role
from actiserv_server.dashboard.screen import Screen
from actiserv_server.days import service as days
from actiserv_server.days.schemas import Date
from actiserv_server.releases.freezing import freeze_of
from actiserv_server.wearers.tables import Wearer

router = guarded_router()

_FIRST_DATE = date(1970, 1, 1)


@router.get("/")
def show_overview(screen: Screen, until: Date | None = None) -> Response:
    session = screen.session
    grid = _grid(screen, until)
    stages = scores.scores_by_stage(session)
    worst_first = scores.standings().order_by(scores.SCORE.asc().nulls_last(), Wearer.id)
    silent = select(Wearer).where(presence.has_gone_silent())
    return screen.show(
        "overview",
        grid=grid,
        people=presence.count_people(session),
        silent=screen.sheet(silent.order_by(presence.LAST_HEARD, Wearer.id), "silent", size=5),
        struggling=screen.sheet(worst_first.where(scores.needs_attention()), "needy", size=5),
        stages=stages,
        measured=sum(row.wearers for row in stages),
        mean_score=scores.mean_score(stages),
        failed_files=session.scalar(select(func.count()).where(presence.file_has_failed())),
        freeze=freeze_of(session),
        kept=kept_bases(last_round(session)),
        workers=workers_by_role(session),
    )


def _grid(screen: Screen, asked: date | None) -> dict[str, Any] | None:
    """Four weeks up to the day asked for, or to the newest that anyone has."""
    if (newest := days.newest_date(screen.session)) is None:
        return None
    dates = presence.dates_up_to(max(min(asked or newest, newest), _FIRST_DATE))
    since, until, step = dates[0], dates[-1], timedelta(days=len(dates))
    wearers = screen.sheet(presence.grid_wearers(since, until), size=15)
    return {
        "dates": dates,
        "wearers": wearers,
        "cells": days.grid(screen.session, [wearer.id for wearer in wearers.rows], since, until),
        "wear": presence.wear_within(screen.session, since, until),
        "valid_day_h": days.day_rules(screen.session).valid_day_h,
        "earlier": until - step if presence.has_days_before(screen.session, since) else None,
        "later": until + step if until < newest else None,
    }
