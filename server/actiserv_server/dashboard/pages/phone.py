from fastapi import APIRouter, Response

from actiserv_server.dashboard.rendering import render

router = APIRouter(include_in_schema=False)


@router.get("/phone")
def show_phone() -> Response:
    """The same for everyone. Its script joins with the invite, and then uses the device API."""
    return render("phone")
