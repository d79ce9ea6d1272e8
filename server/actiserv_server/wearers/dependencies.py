"""The wearers that a route can ask for."""

from typing import Annotated

from fastapi import Depends, Path, Request

from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.schemas import KEY
from actiserv_server.wearers.service import find_wearer
from actiserv_server.wearers.tables import Wearer


async def _current_wearer(request: Request) -> Wearer:
    wearer: Wearer = request.state.wearer
    return wearer


def _named_wearer(wearer_id: Annotated[str, Path(pattern=KEY)], session: Transaction) -> Wearer:
    return find_wearer(session, wearer_id)


CurrentWearer = Annotated[Wearer, Depends(_current_wearer)]
NamedWearer = Annotated[Wearer, Depends(_named_wearer)]
"""The wearer in an operator's path."""
