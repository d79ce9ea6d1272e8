"""The files that pages load: their own, and the JavaScript SDK's."""

from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI, Response
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

_HERE = Path(__file__).parent
# A wheel has the SDK inside this package, and a checkout beside it.
_SDK = _HERE / "sdk" if (_HERE / "sdk").is_dir() else _HERE.parents[2] / "client_sdk/javascript/src"

# The first that matches is taken. Under /static/sdk, they lie as in the npm package.
_FOLDERS = {
    "/static/sdk/src": _SDK,
    "/static/sdk/starters": Path(str(files("actiserv_core") / "starters")),
    "/static": _HERE / "static",
}


class _Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        # Browsers ask each time, so that an upgrade never mixes old scripts with new pages.
        response.headers["Cache-Control"] = "no-cache"
        return response


def add_assets(app: FastAPI) -> None:
    for address, folder in _FOLDERS.items():
        app.mount(address, _Assets(directory=folder))


def every_asset() -> dict[str, Path]:
    """By address."""
    return {
        f"{address}/{path.relative_to(folder).as_posix()}": path
        for address, folder in _FOLDERS.items()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not path.name.startswith(".")
    }
