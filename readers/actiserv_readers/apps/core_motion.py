"""Home-made iOS apps, which write Core Motion's fields under more or less its own names."""

from actiserv_readers.apps.app import App, Clues
from actiserv_readers.findings import Verdict


def _sign(clues: Clues) -> Verdict | None:
    """Frameworks for both platforms have borrowed the names, but not the unit."""
    return Verdict("apple", "as Core Motion writes it") if clues.in_g else None


APP = App(
    "core_motion",
    "Core Motion",
    names=(
        r"\buseracceleration[xy]\b|\bgravity[xy]g?\b.*\brotationrate[xy]"
        r"|\b(attitude|gravity|rotationrate).*\b(u|user)acc"
    ),
    units="g",
    sign=_sign,
)
