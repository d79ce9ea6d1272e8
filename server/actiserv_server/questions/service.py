"""Which questions stand. The Personal Trainer chooses them; answers arrive as feedback."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import bindparam, delete, func, select
from sqlalchemy.orm import Session

from actiserv_server.questions.schemas import QuestionView
from actiserv_server.questions.tables import Question
from actiserv_server.storage.base import now
from actiserv_server.storage.engine import settings_of

AT_ONCE = 5

_MOST_CLOSED = 200
_OPEN = (
    select(Question)
    .filter_by(wearer_id=bindparam("wearer"), state="open")
    .order_by(Question.rank, Question.id)
)


def open_questions(session: Session, wearer_id: str) -> list[QuestionView]:
    return [QuestionView.of(each) for each in session.scalars(_OPEN, {"wearer": wearer_id})]


def room_for(session: Session, wearer_id: str) -> int:
    """How many may stand now. Those answered or skipped within a day count against that day."""
    today = select(func.count()).where(
        Question.wearer_id == wearer_id,
        Question.state.in_(("answered", "skipped")),
        Question.closed_at > now() - timedelta(days=1),
    )
    left = settings_of(session).questions_a_day - session.scalars(today).one()
    return max(min(left, AT_ONCE), 0)


def offer(session: Session, wearer_id: str, wanted: Sequence[Question]) -> None:
    """Let the first of these stand in place of the open ones. One asked before keeps its id."""
    rows = select(Question).filter_by(wearer_id=wearer_id).order_by(Question.id.desc())
    earlier = session.scalars(rows).all()
    for question in earlier:
        if question.state == "open":
            question.state = "lapsed"
    known = {question.window_at: question for question in earlier}
    room = room_for(session, wearer_id)
    unsettled = [new for new in wanted if known.get(new.window_at, new).closed_at is None]
    for rank, new in enumerate(unsettled[:room]):
        question = known.get(new.window_at, new)
        question.state, question.rank, question.guess = "open", rank, new.guess
        session.add(question)
    session.flush()
    old = [question.id for question in earlier if question.state != "open"][_MOST_CLOSED:]
    session.execute(delete(Question).where(Question.id.in_(old)))
