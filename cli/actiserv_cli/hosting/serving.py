"""Answering requests on a socket, from this process or from several."""

import multiprocessing
import os
import signal
import socket
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

import uvicorn
from fastapi import FastAPI, Response
from uvicorn.supervisors import Multiprocess

from actiserv_server.app import create_app
from actiserv_server.logs import configure_logging
from actiserv_server.operations.metrics import SHARED_FOLDER
from actiserv_server.settings import Settings

_REQUEST_DRAIN_S = 5
# A process imports for some seconds before it answers its supervisor, longer on a busy machine.
_SILENT_S = 60


@dataclass(frozen=True)
class Site:
    settings: Settings
    certificate: Path | None
    key: Path | None
    authority: str

    def serve(self, listener: socket.socket, *, processes: int) -> None:
        """Until a signal. Of several processes, one that dies is replaced."""
        config = uvicorn.Config(
            self._app if processes == 1 else self._app_of_child,
            factory=True,
            workers=processes,
            ssl_certfile=self.certificate,
            ssl_keyfile=self.key,
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=_REQUEST_DRAIN_S,
            timeout_worker_healthcheck=_SILENT_S,
        )
        if processes == 1:
            uvicorn.Server(config).run([listener])
            return
        with TemporaryDirectory(prefix="actiserv-metrics-") as folder:
            os.environ[SHARED_FOLDER] = folder
            Multiprocess(config, sockets=[listener]).run()

    def _app(self) -> FastAPI:
        app = create_app(self.settings)
        if self.authority:

            @app.get("/authority.pem", include_in_schema=False)
            def download_authority() -> Response:
                # At this type a phone offers to install it.
                return Response(self.authority, media_type="application/x-x509-ca-cert")

        return app

    def _app_of_child(self) -> FastAPI:
        configure_logging()
        Thread(target=_leave_with_the_parent, daemon=True).start()
        return self._app()


def _leave_with_the_parent() -> None:
    """Left behind by a kill, this process would keep the port from the next start."""
    if parent := multiprocessing.parent_process():
        parent.join()
        signal.raise_signal(signal.SIGTERM)
