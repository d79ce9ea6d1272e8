"""Physics Toolbox Sensor Suite, which keeps each platform's sign."""

from actiserv_readers.apps.app import App, Clues
from actiserv_readers.findings import Verdict
from actiserv_readers.units import squash


def _sign(clues: Clues) -> Verdict:
    is_apple = clues.has_dates or "gftotal" in map(squash, clues.table.layout.names)
    reason = "the app's layout on that platform is like this file's"
    return Verdict("apple" if is_apple else "android", reason, inferred=True)


APP = App(
    "physics_toolbox",
    "Physics Toolbox",
    preamble=r"#\s*sensor:",
    names=r"\bgf[xy]\b|\b(atotal|atms2)\b|\bax(ms2)?\b.*\btime\b.*\bwx",
    gravity=False,
    time_units="s",
    sign=_sign,
)
