from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Response
from sqlalchemy import Select, func

from actiserv_server.dashboard import presence, scores
from actiserv_server.dashboard.forms import guarded_router
from actiserv_server.dashboard.screen import Screen
from actiserv_server.dashboard.spreadsheets import csv_file
from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.schemas import PRINTABLE
from actiserv_server.wearers.tables import Wearer

router = guarded_router()

_ORDERS: dict[str, Any] = {
    "name": func.coalesce(Wearer.external_id, Wearer.name),
    "heard": presence.LAST_HEARD.desc(),
    "score": scores.SCORE.asc().nulls_last(),
    "labelled": scores.LABELLED_S.desc(),
    "joined": Wearer.created_at.desc(),
}


class _Choice:
    def __init__(
        self,
        search: Annotated[str, Query(max_length=200, pattern=PRINTABLE)] = "",
        only: Literal["", "attention", "silent", "device", "imported"] = "",
        order: Literal["name", "score", "labelled", "heard", "joined"] = "joined",
    ) -> None:
        self.search, self.only, self.order = search.strip(), only, order

    def rows(self) -> Select[*tuple[Any, ...]]:
        rows = scores.standings().order_by(_ORDERS[self.order], Wearer.id)
        if self.search:
            named = Wearer.name.icontains(self.search, autoescape=True)
            named |= Wearer.external_id.icontains(self.search, autoescape=True)
            rows = rows.where(named | (Wearer.id == self.search) | (Wearer.study == self.search))
        groups = {
            "attention": scores.needs_attention(),
            "silent": presence.is_silent(),
            "device": Wearer.has_device,
            "imported": Wearer.study.is_not(None),
        }
        return rows.where(groups[self.only]) if self.only else rows


Choice = Annotated[_Choice, Depends()]


@router.get("/wearers")
def show_wearers(choice: Choice, screen: Screen) -> Response:
    return screen.show("wearers", choice=choice, wearers=screen.sheet(choice.rows()))


@router.get("/wearers.csv")
def download_wearers(choice: Choice, session: Transaction) -> Response:
    header = ["id", "name", "study", "consent"]
    header += ["stage", "check_score", "labelled_s", "problem", "base_score", "checked_windows"]
    header += ["external_id", "last_contact"]
    rows = (
        [w.id, w.name, w.study, w.consent, *standing, w.external_id, w.seen_at]
        for w, *standing in session.execute(choice.rows())
    )
    return csv_file("wearers", header, rows)
