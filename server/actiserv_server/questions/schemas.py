from datetime import datetime, timedelta, timezone
from typing import Self

from pydantic import Field

from actiserv_core.signal.grid import WINDOW_S
from actiserv_server.http.schemas import View
from actiserv_server.questions.tables import Question, State


class QuestionView(View):
    id: int
    start: datetime = Field(description="In the zone that the wear came with.")
    end: datetime
    guess: str = Field(description="What the wearer's model takes it for.")

    @classmethod
    def of(cls, question: Question) -> Self:
        at = question.window_at.astimezone(timezone(timedelta(seconds=question.utc_offset_s)))
        reach = timedelta(seconds=question.reach_s)
        end = at + timedelta(seconds=WINDOW_S) + reach
        return cls(id=question.id, start=at - reach, end=end, guess=question.guess)


class QuestionRecord(View):
    id: int
    state: State
    guess: str
    window_at: datetime
    created_at: datetime
    closed_at: datetime | None
