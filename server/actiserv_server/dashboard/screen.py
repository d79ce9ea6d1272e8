"""What a signed-in page is made with: its frame, its lists and its notices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import quote, unquote, urlencode

from fastapi import Depends, Request, Response
from fastapi.responses import RedirectResponse
from sqlalchemy import Select, func, select

from actiserv_server.activities.colours import colours_of
from actiserv_server.dashboard.rendering import render
from actiserv_server.dashboard.sign_ins import FormToken, SignedIn
from actiserv_server.http.dependencies import Transaction
from actiserv_server.jobs.queue import count_jobs
from actiserv_server.recordings.tables import StoredRecording

_NOTICE = "actiserv_notice"
_LONGEST_NOTICE = 300


@dataclass(frozen=True)
class Sheet:
    """One page of a list. `key` is the query parameter that turns it."""

    rows: Sequence[Any]
    total: int
    number: int
    last: int
    key: str


@dataclass
class _Screen:
    request: Request
    staff: SignedIn
    form_token: FormToken
    session: Transaction

    def show(self, template: str, **context: object) -> Response:
        suspects = select(func.count()).where(StoredRecording.state == "suspect")
        response = render(
            template,
            status=200,
            form_token=self.form_token,
            staff=self.staff,
            link=self.link,
            can_reload=self.request.method == "GET",
            notice=unquote(self.request.cookies.get(_NOTICE, "")),
            colours=colours_of(self.session),
            job_counts=count_jobs(self.session),
            suspect_count=self.session.scalar(suspects),
            **context,
        )
        if _NOTICE in self.request.cookies:
            response.delete_cookie(_NOTICE)
        return response

    def done(self, notice: str, path: str) -> Response:
        """Go to a page that says what was done, so that reloading does not do it again."""
        response = RedirectResponse(path, 303)
        text = quote(notice[:_LONGEST_NOTICE], safe="")
        response.set_cookie(_NOTICE, text, max_age=60, httponly=True)
        return response

    def sheet(self, rows: Select[*tuple[Any, ...]], key: str = "page", *, size: int = 25) -> Sheet:
        """The page that the address asks for, or the nearest that exists."""
        one_column = rows.with_only_columns(1, maintain_column_froms=True).order_by(None)
        total = self.session.scalars(select(func.count()).select_from(one_column.subquery())).one()
        last = max(math.ceil(total / size), 1)
        asked = self.request.query_params.get(key, "")[:9]
        number = min(max(int(asked), 1), last) if asked.isdecimal() else 1
        found = self.session.execute(rows.limit(size).offset((number - 1) * size))
        single = len(found.keys()) == 1
        return Sheet(found.scalars().all() if single else found.all(), total, number, last, key)

    def sheets(self, **lists: Select[*tuple[Any, ...]]) -> dict[str, Sheet]:
        """Short lists that share a page, each turned by its own name."""
        return {key: self.sheet(rows, key, size=6) for key, rows in lists.items()}

    def link(self, **changes: object) -> str:
        """This page's address with some parameters changed; None takes one away."""
        query = {**self.request.query_params, **changes}
        return "?" + urlencode({name: value for name, value in query.items() if value is not None})


Screen = Annotated[_Screen, Depends()]
