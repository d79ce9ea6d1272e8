"""What a route can ask for."""

from collections.abc import AsyncIterator, Awaitable, Callable
from functools import wraps
from typing import Annotated, ParamSpec, TypeVar, cast

from anyio import CancelScope, to_thread
from fastapi import Depends, Path, Request
from sqlalchemy.orm import Session

from actiserv_server.http.schemas import KEY, LARGEST_ID

P = ParamSpec("P")
Answer = TypeVar("Answer")


async def _transaction(request: Request) -> AsyncIterator[Session]:
    # Waiting here, not in the pool, leaves threads free for the requests that hold connections.
    async with request.app.state.turns:
        session: Session = request.app.state.sessions()
        try:
            if wearer := getattr(request.state, "wearer", None):
                session.add(wearer)
            yield session
            if session.in_transaction():
                await to_thread.run_sync(session.commit)
        finally:
            if session.in_transaction():
                with CancelScope(shield=True):
                    await to_thread.run_sync(session.rollback)
            session.close()


Transaction = Annotated[Session, Depends(_transaction, scope="function")]
"""Committed before the answer is sent, so that an acknowledgement means "stored"."""


def busy(route: Callable[P, Answer]) -> Callable[P, Awaitable[Answer]]:
    """Run a route and commit its `session` in one trip to a thread, where FastAPI would make three.

    That saves a fifth of a small request, and SQLite's one writer never waits for the event loop.
    """

    @wraps(route)
    async def in_one_trip(*arguments: P.args, **named: P.kwargs) -> Answer:
        def run_and_commit() -> Answer:
            answer = route(*arguments, **named)
            cast(Session, named["session"]).commit()
            return answer

        return await to_thread.run_sync(run_and_commit)

    return in_one_trip


ChosenId = Annotated[
    str,
    Path(
        pattern=KEY,
        description="Chosen by the sender. Repeating a request stores nothing more; "
        "the same id with other content is a 409.",
    ),
]
RowId = Annotated[int, Path(ge=1, le=LARGEST_ID)]
