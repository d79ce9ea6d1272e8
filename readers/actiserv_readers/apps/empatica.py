"""The Empatica E4 wristband, whose ACC.csv has its start and its rate in the first two rows."""

from actiserv_readers.apps.app import App

APP = App(
    "empatica",
    "Empatica E4",
    preamble=r"\Astart: .*\nrate: 32 Hz\Z",
    units="64",
    exports_every_sensor=True,
)
