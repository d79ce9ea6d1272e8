"""What a route can ask for."""

from collections.abc import AsyncIterator
from typing import Annotated

from anyio import CancelScope, to_thread
from fastapi import Depends, Path, Request
from sqlalchemy.orm import Session

from actiserv_server.http.schemas import KEY, LARGEST_ID
from actiserv_server.wearers.service import find_wearer
from actiserv_server.wearers.tables import Wearer


async def _transaction(request: Request) -> AsyncIterator[Session]:
    # Waiting here, not in the pool, leaves threads free for the requests that hold connections.
    async with request.app.state.turns:
        session: Session = request.app.state.sessions()
        try:
            yield session
            await to_thread.run_sync(session.commit)
        finally:
            if session.in_transaction():
                with CancelScope(shield=True):
                    await to_thread.run_sync(session.rollback)
            session.close()


Transaction = Annotated[Session, Depends(_transaction, scope="function")]
"""Committed before the answer is sent, so that an acknowledgement means "stored"."""


async def _current_wearer(request: Request, session: Transaction) -> Wearer:
    wearer: Wearer = request.state.wearer
    session.add(wearer)
    return wearer


def _named_wearer(wearer_id: Annotated[str, Path(pattern=KEY)], session: Transaction) -> Wearer:
    return find_wearer(session, wearer_id)


CurrentWearer = Annotated[Wearer, Depends(_current_wearer)]
NamedWearer = Annotated[Wearer, Depends(_named_wearer)]
"""The wearer in an operator's path."""

ChosenId = Annotated[
    str,
    Path(
        pattern=KEY,
        description="Chosen by the sender. Repeating a request stores nothing more; "
        "the same id with other content is a 409.",
    ),
]
RowId = Annotated[int, Path(ge=1, le=LARGEST_ID)]
