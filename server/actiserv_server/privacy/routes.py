from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import IO

from fastapi import Response
from fastapi.responses import StreamingResponse
from sqlalchemy.orm import Session

from actiserv_server.audit.service import record
from actiserv_server.http.dependencies import Transaction
from actiserv_server.http.downloads import file_route
from actiserv_server.http.routers import admin_router, wearer_router
from actiserv_server.privacy.erasure import erase
from actiserv_server.privacy.export import export_wearer
from actiserv_server.settings import MIB
from actiserv_server.wearers.dependencies import CurrentWearer, NamedWearer
from actiserv_server.wearers.tables import Wearer

own = wearer_router("privacy")
admin = admin_router("privacy")


@own.get("/me/export", **file_route("application/zip"))
def export_me(wearer: CurrentWearer, session: Transaction) -> Response:
    """Everything stored about the wearer, as a study."""
    return export_response(session, wearer)


@own.delete("/me", status_code=204)
def erase_me(wearer: CurrentWearer, session: Transaction) -> None:
    """Delete the wearer, their data, and every set that was made with it. It cannot be undone."""
    erase(session, wearer)


@admin.get("/wearers/{wearer_id}/export", **file_route("application/zip"))
def export_any_wearer(wearer: NamedWearer, session: Transaction) -> Response:
    """Everything stored about the wearer, as a study."""
    response = export_response(session, wearer)
    record(session, "export", wearer_id=wearer.id)
    return response


@admin.delete("/wearers/{wearer_id}", status_code=204)
def erase_any_wearer(wearer: NamedWearer, session: Transaction) -> None:
    """Delete the wearer, their data, and every set that was made with it. It cannot be undone."""
    erase(session, wearer)


def export_response(session: Session, wearer: Wearer) -> Response:
    # A file with no name leaves nothing behind, even if the process is killed.
    archive = TemporaryFile()  # noqa: SIM115
    export_wearer(session, wearer, archive)
    headers = {
        "Content-Disposition": f'attachment; filename="{wearer.id}.zip"',
        "Content-Length": str(archive.tell()),
        "Cache-Control": "no-store",
    }
    return StreamingResponse(_drained(archive), media_type="application/zip", headers=headers)


def _drained(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(lambda: file.read(MIB), b"")
