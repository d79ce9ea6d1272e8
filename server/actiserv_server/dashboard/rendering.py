"""Templates, and the headers that every page is sent with."""

from fastapi.responses import HTMLResponse, Response
from jinja2 import Environment, PackageLoader, StrictUndefined

from actiserv_core.palette import NO_ACTIVITY, activity_colours
from actiserv_server.dashboard import wording
from actiserv_server.dashboard.scores import FEWEST_WINDOWS, POOR
from actiserv_server.dashboard.strips import COLUMNS

PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}

_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= wording.FILTERS
_TEMPLATES.globals |= {"NO_ACTIVITY": NO_ACTIVITY, "POOR": POOR, "COLUMNS": COLUMNS}
_TEMPLATES.globals |= {"FEWEST_WINDOWS": FEWEST_WINDOWS, "activity_colours": activity_colours}


def render(template: str, *, status: int = 200, **context: object) -> HTMLResponse:
    page = _TEMPLATES.get_template(f"{template}.html").render(context)
    return HTMLResponse(page.encode(errors="replace"), status, PAGE_HEADERS)


def svg_image(svg: str) -> Response:
    return Response(svg, headers=PAGE_HEADERS, media_type="image/svg+xml")
