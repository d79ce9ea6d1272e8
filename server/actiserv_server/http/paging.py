"""Lists that grow are answered a page at a time."""

from typing import Annotated, Any, TypeVar

from fastapi import Depends, Query
from pydantic import BaseModel
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.schemas import LARGEST_ID, Page

Shown = TypeVar("Shown", bound=BaseModel)


class Pager:
    def __init__(
        self,
        session: Transaction,
        limit: Annotated[int, Query(ge=1, le=1000)] = 100,
        offset: Annotated[int, Query(ge=0, le=LARGEST_ID)] = 0,
    ) -> None:
        self._session: Session = session
        self._limit = limit
        self._offset = offset

    def __call__(self, rows: Select[Any], view: type[Shown]) -> Page[Shown]:
        counting = select(func.count()).select_from(rows.order_by(None).subquery())
        found = self._session.scalars(rows.limit(self._limit).offset(self._offset))
        items = [view.model_validate(row) for row in found]
        return Page(items=items, total=self._session.execute(counting).scalar_one())


Paging = Annotated[Pager, Depends()]
