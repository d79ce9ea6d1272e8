from typing import Annotated

from fastapi import Depends, Request

from actiserv_server.staff.roles import Staff


async def _asking(request: Request) -> Staff:
    staff: Staff = request.state.staff
    return staff


Asking = Annotated[Staff, Depends(_asking)]
"""Who calls a route under `/v1/admin`. Their role has been checked against its path."""
