"""Sensor Logger, which keeps each platform's sign unless it is told to standardise."""

from actiserv_readers.apps.app import App, Clues
from actiserv_readers.findings import Verdict
from actiserv_readers.units import squash


def _sign(clues: Clues) -> Verdict | None:
    if clues.in_g:
        return Verdict("apple", "Sensor Logger writes g only on Apple's devices")
    if clues.metadata.sign:
        return Verdict(clues.metadata.sign, "by the platform and standardisation in the metadata")
    if squash(clues.table.name).startswith("totalacc"):
        return Verdict("android", "only Android has TotalAcceleration")
    if "messageId" in (names := clues.table.layout.names):
        pushed = "android" if "accuracy" in names else "apple"
        return Verdict(pushed, "only Android pushes an accuracy", inferred=pushed == "apple")
    return None


APP = App(
    "sensor_logger",
    "Sensor Logger",
    names=r"\b(secondselapsed|messageid)\b",
    gravity=False,
    other_units="g",
    sign=_sign,
    exports_every_sensor=True,
    gravity_hint="Switch on Gravity in the app, and name the whole export rather than one file.",
)
